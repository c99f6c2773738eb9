"""Finite elements of high degree along one line: a radius, or the axis of a rod."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.quadrature import composite, legendre

# Breaks that are closer than this share of their distance from 0, or of a unit, are one.
_SAME_BREAK = 1e-11


@dataclass(frozen=True)
class LineMesh:
    """Cells between `breaks`. The continuous functions have their `degrees`, and the broken ones,
    which hold their slopes, one less."""

    breaks: tuple[float, ...]
    degrees: tuple[int, ...]

    @classmethod
    def even(cls, breaks: Iterable[float], degree: int) -> "LineMesh":
        """With one degree throughout; the `breaks` may come in any order, and twice."""
        ordered = np.sort(list(breaks))
        is_new = np.diff(ordered, prepend=-np.inf) > _SAME_BREAK * np.maximum(abs(ordered), 1)
        return cls(tuple(ordered[is_new].tolist()), (degree,) * (int(is_new.sum()) - 1))

    @classmethod
    def graded(
        cls,
        low: float,
        high: float,
        layers: tuple[int, int],
        ratio: float,
        degree: int,
        waves: float = 0.0,
    ) -> "LineMesh":
        """With so many `layers` at each end, each a `ratio` thinner and a degree lower than the
        last. The middle has the `degree`, and a cell one more for every two radians of `waves`."""
        first, last = ((high - low) / 2 * ratio ** -np.arange(1.0, each + 1) for each in layers)
        breaks = np.array([low, *(low + first[::-1]), *(high - last), high])
        degrees = degree - np.array([*range(layers[0], 0, -1), *range(layers[1] + 1)])
        degrees = np.maximum(degrees, 2) + (waves * np.diff(breaks) / 2).astype(int)
        return cls(tuple(breaks.tolist()), tuple(degrees.tolist()))

    @property
    def size(self) -> int:
        """Of the broken functions; there is one more continuous one."""
        return sum(self.degrees)

    def rule(self, others: Iterable[float] = (), extra: int = 2) -> tuple[Array, Array]:
        """For products with functions that have `others` as their breaks."""
        inner = (each for each in others if self.breaks[0] < each < self.breaks[-1])
        breaks = LineMesh.even((*self.breaks, *inner), 0).breaks
        return composite(np.array(breaks), max(self.degrees) + extra)

    def broken(self, x: Array) -> Array:
        """`[P, size]`: each cell's orthonormal polynomials."""
        values, cells = np.zeros((len(x), self.size)), np.searchsorted(self.breaks[1:-1], x)
        starts, x = np.cumsum([0, *self.degrees]), x.clip(self.breaks[0], self.breaks[-1])
        for cell in np.unique(cells).tolist():
            ends, inside = self.breaks[cell : cell + 2], cells == cell
            own = legendre(x[inside], ends[0], ends[1], self.degrees[cell])
            values[inside, starts[cell] : starts[cell + 1]] = own
        return values

    def continuous(self, x: Array) -> Array:
        """`[P, size + 1]`. Only the first is not 0 at the start, and only the last at the end."""
        return np.asarray(self.raised.broken(x) @ self.embedding)

    def slopes(self, x: Array) -> Array:
        return np.asarray(self.broken(x) @ self.derivative)

    @cached_property
    def raised(self) -> "LineMesh":
        """Whose broken functions hold the continuous ones of this."""
        return LineMesh(self.breaks, tuple(degree + 1 for degree in self.degrees))

    @cached_property
    def derivative(self) -> Array:
        """`[size, size + 1]`: from the continuous functions to their slopes. Those inside a cell
        are the integrals of its polynomials."""
        matrix, start = np.zeros((self.size, self.size + 1)), 0
        for (low, high), degree in zip(pairwise(self.breaks), self.degrees, strict=True):
            inner, scale = np.arange(start + 1, start + degree), (high - low) ** -0.5
            matrix[start, [start, start + degree]] = -scale, scale
            matrix[inner, inner], start = scale, start + degree
        return matrix

    @cached_property
    def embedding(self) -> Array:
        """From the continuous functions to the broken ones of the `raised` mesh."""
        matrix, start, row = np.zeros((self.raised.size, self.size + 1)), 0, 0
        for (low, high), degree in zip(pairwise(self.breaks), self.degrees, strict=True):
            n, half = np.arange(1, degree), math.sqrt(high - low) / 2
            hats = np.array([[1, 1], [-(3**-0.5), 3**-0.5]])
            matrix[row : row + 2, [start, start + degree]] = half * hats
            matrix[row + n + 1, start + n] = half / np.sqrt((2 * n + 1) * (2 * n + 3))
            matrix[row + n - 1, start + n] = -half / np.sqrt((2 * n + 1) * (2 * n - 1))
            start, row = start + degree, row + degree + 1
        return matrix


def growing(
    start: float, first: float, stop: float, ratio: float, longest: float = math.inf
) -> list[float]:
    """Breaks from `start` to `stop`, whose distances from it grow by `ratio` from `first` on, but
    in steps of at most `longest`."""
    breaks, distance, length = [start], first, abs(stop - start)
    while distance < length / (1 + 0.3 * min(1, longest / distance)):
        breaks.append(start + math.copysign(distance, stop - start))
        distance += min(distance * (ratio - 1), longest)
    return [*breaks, stop]


def ritz_pairs(norm: Array, energy: Array) -> tuple[Array, Array]:
    """The rising square roots of the eigenvalues, and vectors of unit norm, of two forms that are
    given as sums of squares of these rows. Squaring them would lose the thin layers' digits."""
    scale = 1 / np.linalg.norm(norm, axis=0)
    to_unit = scale[:, None] * np.linalg.inv(np.linalg.qr(norm * scale, mode="r"))
    _, falling, rotation = np.linalg.svd(energy @ to_unit, full_matrices=False)
    return falling[::-1], to_unit @ rotation[::-1].T


class LineWaves(NamedTuple):
    """Orthonormal standing waves on a `mesh`, through which any function of the Laplacian acts."""

    mesh: LineMesh
    wavenumbers: Array
    vectors: Array

    def values(self, x: Array) -> Array:
        return np.asarray(self.mesh.continuous(x) @ self.vectors)

    def slopes(self, x: Array) -> Array:
        return np.asarray(self.mesh.slopes(x) @ self.vectors)


@kept(256)
def radial_waves(mesh: LineMesh, order: int, is_fixed: bool = True) -> LineWaves:
    """Of this azimuthal order, from the axis to a fixed wall, or a free one."""
    r, weights = mesh.rule(extra=3)
    free = np.eye(mesh.size + 1)[:, int(order > 0) : mesh.size + 1 - is_fixed]
    roots = np.sqrt(r * weights)[:, None]
    values, slopes = (roots * each(r) @ free for each in (mesh.continuous, mesh.slopes))
    wavenumbers, vectors = ritz_pairs(values, np.vstack([slopes, order * values / r[:, None]]))
    return LineWaves(mesh, wavenumbers, free @ vectors)


@kept(256)
def straight_waves(mesh: LineMesh, is_fixed: bool) -> LineWaves:
    """Between two fixed walls, or two free ones."""
    free = np.eye(mesh.size + 1)[:, slice(1, -1) if is_fixed else slice(None)]
    slopes = np.vstack([mesh.derivative, np.zeros(mesh.size + 1)])
    wavenumbers, vectors = ritz_pairs(mesh.embedding @ free, slopes @ free)
    return LineWaves(mesh, wavenumbers, free @ vectors)
