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
