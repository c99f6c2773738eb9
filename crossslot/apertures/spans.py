"""Piecewise polynomials along one axis, on which an aperture's functions are projected."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.quadrature import gauss, legendre


class Division(NamedTuple):
    """An interval is cut at the shares `cuts`, and each cell has `order` polynomials."""

    order: int = 1
    cuts: tuple[float, ...] = ()


Divisions = tuple[Division, Division]


class Span(NamedTuple):
    """Orthonormal functions from `low` to `high`; with no length, a point source."""

    low: float
    high: float
    division: Division = Division()

    @property
    def length(self) -> float:
        return self.high - self.low

    @property
    def terms(self) -> int:
        return self.division.order * (1 + len(self.division.cuts))

    @property
    def cells(self) -> list["Span"]:
        ends = [
            self.low,
            *(self.low + share * self.length for share in self.division.cuts),
            self.high,
        ]
        return [Span(*pair, Division(self.division.order)) for pair in pairwise(ends)]

    @property
    def finest(self) -> float:
        """The smallest detail that its functions have."""
        return min(cell.length for cell in self.cells) / self.division.order**2 or math.inf

    def shifted(self, by: float) -> "Span":
        return Span(self.low + by, self.high + by, self.division)

    def mirrored(self, wall: float) -> tuple["Span", Array]:
        """The image in a wall, and the matrix from the image's functions to those mirrored."""
        order, cuts = self.division
        image = Span(
            2 * wall - self.high,
            2 * wall - self.low,
            Division(order, tuple(1 - cut for cut in cuts[::-1])),
        )
        return image, np.kron(np.eye(1 + len(cuts))[::-1], np.diag((-1.0) ** np.arange(order)))

    def gap(self, other: "Span") -> float:
        return max(other.low - self.high, self.low - other.high, 0.0)

    def values(self, positions: Array) -> Array:
        if not self.length:
            return np.ones((*positions.shape, 1))
        if not self.division.cuts:
            return legendre(positions, self.low, self.high, self.terms)
        owner = np.searchsorted(self.division.cuts, (positions - self.low) / self.length)
        return np.concatenate(
            [
                cell.values(positions.clip(cell.low, cell.high)) * (owner == i)[..., None]
                for i, cell in enumerate(self.cells)
            ],
            axis=-1,
        )

    def sampling(self, count: int) -> tuple[Array, Array]:
        """`count` nodes in each cell, and the matrix that takes values there to moments."""
        if not self.length:
            return np.array([self.low]), np.ones((1, 1))
        nodes, weights = gauss(count)
        positions = np.concatenate([cell.low + cell.length * nodes for cell in self.cells])
        return positions, self.values(positions).T * np.outer(
            [cell.length for cell in self.cells], weights
        ).ravel()

    def wave_sampling(self, wavenumber: float) -> tuple[Array, Array]:
        """A `sampling` that is exact for waves up to `wavenumber`."""
        return self.sampling(4 * int(self.division.order / 6 + wavenumber * self.length / 10) + 16)
