"""The loss at the edges of apertures, which their functions cannot follow; eq. (27)."""

from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from crossslot.apertures import Basis
from crossslot.constants import Array
from crossslot.linear_algebra import real_product
from crossslot.sections import Section
from crossslot.solvers.band import Band
from crossslot.solvers.losses.resolution import edge_weights


class Edges:
    """Of `bases` whose functions stand in a row. They may be followed by `others`, so many
    each, which have no edges and no openings. Each method takes `[..., functions, D]`."""

    def __init__(
        self, bases: Sequence[Basis], section: Section, band: Band, others: Sequence[int] = ()
    ) -> None:
        self.bases = bases
        ends = accumulate((*(basis.size for basis in bases), *others), initial=0)
        self.places = [slice(*pair) for pair in pairwise(ends)]
        self._shares, self._tails, self._curls = [], [], []
        for basis in bases:
            share, tail = edge_weights(basis, section, band)
            curl = basis.modes.is_te * basis.modes.kc**2
            if basis.is_mixed:
                share = np.linalg.solve(basis.mixture, share[:, None] * basis.mixture)
                tail, curl = (basis.mixture.T * each @ basis.mixture for each in (tail, curl))
            self._shares.append(share)
            self._tails.append(tail)
            self._curls.append(curl)
        for size in others:
            self._shares.append(np.ones(size))
            self._tails.append(np.zeros(size))
            self._curls.append(np.zeros(size))

    def followed(self, columns: Array, is_transposed: bool = False) -> Array:
        """Without what lies close to an edge."""
        return self._weighted(columns, [each.T if is_transposed else each for each in self._shares])

    def tails(self, columns: Array) -> Array:
        """h . h of that rest, on one face of the edges."""
        return self._weighted(columns, self._tails)

    def curls(self, columns: Array) -> Array:
        """The square of curl e, which h . h over a whole wall tends to."""
        return self._weighted(columns, self._curls)

    def opened(self, currents: Array) -> Array:
        """From the projections of h on the functions, its coefficients."""
        parts = [
            np.linalg.solve(basis.mixture.T @ basis.mixture, currents[..., place, :])
            if basis.is_mixed
            else currents[..., place, :]
            for basis, place in zip(self.bases, self.places, strict=False)
        ]
        parts += [0 * currents[..., place, :] for place in self.places[len(parts) :]]
        return np.concatenate([currents[..., :0, :], *parts], axis=-2)

    def on_metal(self, whole: Array, currents: Array) -> Array:
        """`[K, N, N]`, from h . h over the `whole` wall less the square of curl e, and from the
        projections of h on the functions."""
        unit = np.eye(whole.shape[-1])
        metal = whole + self.curls(unit) - currents.mT @ self.opened(currents)
        return np.asarray(self.followed(self.followed(metal, True).mT, True) + self.tails(unit))

    def _weighted(self, columns: Array, weights: list[Array]) -> Array:
        parts = [
            each[:, None] * columns[..., place, :]
            if each.ndim == 1
            else real_product(each, columns[:, place])
            if columns.ndim == 3
            else each @ columns[place]
            for each, place in zip(weights, self.places, strict=True)
        ]
        return np.concatenate([columns[..., :0, :], *parts], axis=-2)


def loss_strength(section: Section, k0: Array) -> Array:
    """`[F, 1, 1]`: from h . h to an element's matrix, eq. (25)."""
    return np.asarray(-section.surface_impedance(k0) / (2 * k0**2))[:, None, None]
