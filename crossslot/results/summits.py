"""The local maxima of a far field that is known at the nodes of two angles."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.linear_algebra import complex_product
from crossslot.results.panels import Panels

# The grid has so many steps for each node, which is about five from one null to the next.
_STEPS_PER_NODE = 3
# The best sample of a lobe then lies at most this far below its summit.
GRID_LOSS_DB = 0.5
# Newton's method moves at most so many steps of the grid at once, and ends at a move this short.
_LONGEST_MOVE, _LAST_MOVE, _MOST_MOVES = 3.0, 1e-6, 60


class Summits(NamedTuple):
    """Local maxima, the highest first: their angles `[K, 2]`, their amplitudes, and the second
    derivatives `[K, 2, 2]` of the amplitude's logarithm."""

    places: Array
    amplitudes: Array
    curvatures: Array


class Relief:
    """The length of a `field` `[components, alpha, beta]`, which is known at the nodes of two
    `axes`. `grid` holds it at the closer `angles`."""

    def __init__(self, field: Array, axes: tuple[Panels, Panels]) -> None:
        self.field, self._axes = field, axes
        alpha, values = axes[0].sampled(field.mT, _STEPS_PER_NODE * axes[0].count)
        beta, values = axes[1].sampled(values.mT, _STEPS_PER_NODE * axes[1].count)
        self.angles, self._steps = (alpha, beta), (np.gradient(alpha), np.gradient(beta))
        self.grid = np.sqrt(np.sum(values.real**2 + values.imag**2, axis=0))

    def places(self, cells: Array) -> Array:
        """Alpha and beta of the `cells` `[K, 2]`."""
        return np.column_stack([each[at] for each, at in zip(self.angles, cells.T, strict=True)])

    def steps(self, cells: Array) -> Array:
        """The grid's steps in alpha and beta there."""
        return np.column_stack([each[at] for each, at in zip(self._steps, cells.T, strict=True)])

    @cached_property
    def cells(self) -> Array:
        """`[K, 2]`: the grid's local maxima, the highest first."""
        grid = self.grid
        padded = np.pad(grid, 1)
        across = np.maximum(np.maximum(padded[:-2], padded[2:]), padded[1:-1])
        is_top = grid >= np.maximum(np.maximum(across[:, :-2], across[:, 2:]), across[:, 1:-1])
        for pole in (0, -1):  # all of its cells are one direction
            is_top[:, pole] &= np.arange(len(grid)) == np.argmax(grid[:, 1 + 3 * pole])
        is_top.flat[np.argmax(grid)] = True
        cells = np.argwhere(is_top)
        return cells[np.argsort(-grid[is_top], kind="stable")]

    def highest(self, cells: Array, count: int) -> Summits:
        """Above the first `count` of these `cells`, and above all that may beat the very first."""
        heights = self.grid[*cells.T]
        rivals = np.sum(heights >= heights[:1] * 10 ** (-GRID_LOSS_DB / 20)) if heights.any() else 0
        return self._climbed(cells[: max(count, rivals)])

    def _climbed(self, cells: Array) -> Summits:
        """By Newton's method within a trust region, in units of the grid's steps."""
        if not len(cells):
            return Summits(np.zeros((0, 2)), np.zeros(0), np.zeros((0, 2, 2)))
        places, steps = self.places(cells), self.steps(cells)
        logarithms, slopes, curvatures = self._expansion(places)
        reach, active = np.ones(len(places)), np.arange(len(places))
        for _ in range(_MOST_MOVES):
            here = places[active]
            is_free = (abs(here) < math.pi / 2) | (slopes[active] * here < 0)
            scale = steps[active] * is_free
            bends, axes = np.linalg.eigh(curvatures[active] * scale[:, None] * scale[:, :, None])
            uphill = ((slopes[active] * scale)[:, None] @ axes)[:, 0]
            moves = uphill / np.maximum(-bends, abs(uphill) / reach[active, None] + 1e-11)
            lengths = abs(moves).max(axis=1, initial=0)
            goes_on = lengths > _LAST_MOVE
            if not goes_on.any():
                break
            moved = here + scale * (axes @ moves[:, :, None])[:, :, 0]
            active, lengths = active[goes_on], lengths[goes_on]
            moved = moved[goes_on].clip(-math.pi / 2, math.pi / 2)
            found = self._expansion(moved)
            is_higher = found[0] >= logarithms[active] - 1e-14
            for known, new in zip(
                (places, logarithms, slopes, curvatures), (moved, *found), strict=True
            ):
                known[active[is_higher]] = new[is_higher]
            reach[active] = np.where(
                is_higher, np.minimum(2 * reach[active], _LONGEST_MOVE), lengths / 4
            )
        order = np.argsort(-logarithms, kind="stable")
        apart = abs(places[order, None] - places[order]) / steps[order]
        order = order[~np.tril(apart.max(axis=2, initial=0) < 0.5, -1).any(axis=1)]
        return Summits(places[order], np.exp(logarithms[order]), curvatures[order])

    def _expansion(self, places: Array) -> tuple[Array, Array, Array]:
        """The amplitude's logarithm at `places`, with its gradient and its second derivatives."""
        first, second = (axis.weights(at, 2) for axis, at in zip(self._axes, places.T, strict=True))
        halfway = complex_product(second.reshape(-1, second.shape[2]), self.field.mT)
        terms = first @ halfway.reshape(len(self.field), -1, 3, first.shape[2]).mT
        field, slopes = terms[..., 0, 0], terms[..., [1, 0], [0, 1]]
        bends = terms[..., [[2, 1], [1, 0]], [[0, 1], [1, 2]]]
        power = np.sum(abs(field) ** 2, axis=0) + 1e-200
        gradient = np.sum(field.conj()[..., None] * slopes, axis=0).real / power[:, None]
        products = field.conj()[..., None, None] * bends
        products += slopes.conj()[..., None] * slopes[..., None, :]
        curvature = products.sum(axis=0).real / power[:, None, None]
        return np.log(power) / 2, gradient, curvature - 2 * gradient[:, :, None] * gradient[:, None]

    def joined_to(self, place: Array, least: float) -> Array:
        """A mask of the cells that are reached from a summit without falling below `least`."""
        from scipy.ndimage import label

        cell = [np.argmin(abs(each - at)) for each, at in zip(self.angles, place, strict=True)]
        regions, _ = label(self.grid >= min(least, self.grid[*cell]), np.ones((3, 3)))
        return np.asarray(regions == regions[*cell])

    def apart_from(self, place: Array, dip_db: float) -> Array:
        """The `cells` from which every way to a summit dips by more than `dip_db`. That is tested
        down to the first such cell; a lower one is only known not to be joined at its level."""
        cells = self.cells
        while len(cells):
            least = self.grid[*cells[0]] * 10 ** (-dip_db / 20)
            is_joined = self.joined_to(place, least)[*cells.T]
            cells = cells[~is_joined]
            if not is_joined[0]:
                break
        return cells
