"""A rational function through vector samples, by the AAA algorithm.

Y. Nakatsukasa, O. Sete and L. N. Trefethen, SIAM J. Sci. Comput. 40 (2018). All entries share
their poles and weights, so a symmetric S stays symmetric.
"""

from dataclasses import dataclass

import numpy as np

from crossslot.constants import Array

_MOST_COLUMNS = 12


@dataclass(frozen=True)
class Rational:
    """In barycentric form, on the samples numbered `support`."""

    support: list[int]
    weights: Array

    def mixture(self, x: Array, points: Array) -> Array:
        """`[P, support]`: the share of each support sample at `points`."""
        offsets = points[:, None] - x[self.support]
        terms = (self.weights + 1e-100) / np.where(offsets == 0, 1e-200, offsets)
        return np.asarray(terms / terms.sum(axis=1, keepdims=True))

    def poles(self, x: Array, values: Array) -> tuple[Array, Array]:
        """Its poles, and the size of the largest residue at each. In t = 1 / (x - centre) they are
        the eigenvalues of a matrix, beside one at t = 0."""
        nodes = x[self.support]
        centre = nodes.mean() + 1j * (np.ptp(nodes) or 1)
        t = 1 / (nodes - centre)
        weights = self.weights * t
        roots = np.linalg.eigvals(np.diag(t) - np.outer(weights, t) / weights.sum())
        poles = centre + 1 / roots[abs(roots * centre.imag) > 1e-6]
        offsets = poles[:, None] - nodes
        terms = self.weights / (offsets := np.where(offsets == 0, 1e-100, offsets))
        residues = abs(terms @ values[self.support]).max(axis=1, initial=0)
        return poles, residues / np.maximum(abs(np.sum(terms / offsets, axis=1)), 1e-300)


def principal_columns(values: Array) -> Array:
    """A few combinations of the columns that keep the distances between the rows."""
    if values.shape[1] <= _MOST_COLUMNS:
        return values
    mixer = np.random.default_rng(0).normal(size=(values.shape[1], _MOST_COLUMNS))
    return np.asarray(values @ mixer / np.sqrt(_MOST_COLUMNS))


def fit(
    x: Array, values: Array, sampled: list[int], start: list[int], tolerance: float
) -> Rational:
    """Through `values[sampled]` at `x[sampled]`, adding to the support `start` as needed."""
    support = list(start) or sampled[:1]
    sizes = np.linalg.svd(values[sampled] - values[sampled[0]], compute_uv=False)
    rank = max(int(np.sum(sizes > 1e-3 * sizes[0])), 1)
    while True:
        rest = [index for index in sampled if index not in support]
        loewner = (values[rest, :, None] - values[support].T) / (x[rest, None, None] - x[support])
        triangle = np.linalg.qr(loewner.reshape(-1, len(support)), mode="r")
        rational = Rational(support, np.linalg.svd(triangle)[2][-1].conj())
        misses = abs(rational.mixture(x, x[rest]) @ values[support] - values[rest]).max(axis=1)
        if misses.max() < tolerance or (len(rest) - 1) * min(rank, 4) < len(support) + 1:
            return rational
        support = [*support, rest[int(np.argmax(misses))]]


def next_samples(
    x: Array, sampled: list[int], now: Array, before: Array | None, count: int = 2
) -> list[int]:
    """Where the last two models differ most; and, of the other gaps between samples, in those
    where the model travels furthest, which finds a resonance as soon as a pole hints at it."""
    travel = np.cumsum(np.append(0, np.linalg.norm(np.diff(now, axis=0), axis=1)))
    path = travel / max(travel[-1], 1e-300) + np.arccos(1 - 2 * x) / np.pi
    room = abs(path[:, None] - path[sampled]).min(axis=1)
    doubt = room if before is None else np.linalg.norm(now - before, axis=1) + 1e-300
    chosen = [int(np.argmax(np.where(room > 0, doubt, -1)))]
    while len(chosen) < count:
        room = np.minimum(room, abs(path - path[chosen[-1]]))
        chosen.append(int(np.argmax(room)))
    return chosen
