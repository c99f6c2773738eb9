"""Apertures with grids in a guide's ends: eq. (9), over all modes of a grid that holds theirs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from crossslot.apertures import PlacedBasis, Symmetry
from crossslot.apertures.grid.basis import GridBasis
from crossslot.apertures.grid.families import Grid, outline_grid, rectangle_grid
from crossslot.apertures.grid.resolution import grid_partitions, merged_lines, whole_lines
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import Operator, Permutation
from crossslot.sections import IDENTITY, Modes, Rectangle
from crossslot.solvers.guide.evanescent import ModalForm, ModalSum
from crossslot.solvers.guide.grid_lines import placed_lines
from crossslot.solvers.guide.resolution import RECTANGLE_GRID_LEAD, GuideRule
from crossslot.solvers.resolution import KernelRule
from crossslot.solvers.waves import overlap
from crossslot.structure.regions import GuideRegion, PlacedAperture

# With fewer than this share of the modes crossing a guide, their overlaps are written out.
_FEW_CROSSING = 0.1


@dataclass(frozen=True)
class GridSeries:
    """Of a guide whose `waves` are its lowest modes, or in a rectangle those with fewer
    half-waves than the `box`. `length` is infinite if an end is open, and there is
    no `grid` if its one aperture fills the other."""

    grid: Grid | None
    waves: Modes
    box: tuple[int, int] | None
    permittivity: complex
    length: float
    rule: KernelRule

    def weights(self, grid: Grid, is_used: Array, factor: Callable[[Array], Array]) -> Array:
        """`[K, M]`: j k0 times the wave admittances, and a `factor` of gamma L."""
        squares = self.rule.squares(self.permittivity)[:, None]
        gamma, weights = (
            np.sqrt(grid.kc[is_used] ** 2 - squares),
            np.zeros((len(squares), len(grid.kc))),
        )
        admittances = np.where(grid.is_te[is_used], gamma, -squares / gamma)
        weights[:, is_used] = admittances * factor(gamma * min(self.length, 1e100))
        return weights

    def is_wave(self, grid: Grid) -> Array:
        if not self.box:
            return np.asarray(np.argsort(np.argsort(grid.kc, kind="stable")) < len(self.waves))
        masks = []
        for family in grid.families:
            x, y = (
                _half_waves(factors.shape[1], family.is_te, sign) < count
                for factors, sign, count in zip(
                    family.factors, family.parity, self.box, strict=True
                )
            )
            masks.append(np.outer(x, y).ravel())
        return np.concatenate(masks)


def guide_grid(
    region: GuideRegion,
    bases: Mapping[PlacedAperture, PlacedBasis],
    rule: GuideRule,
    symmetry: Symmetry,
) -> Grid | None:
    """With the lines of those apertures that have a grid. One that fills an end is summed in its
    own modes, and here only as far as it reaches the other end."""
    outline, lines, is_sharp = region.section.shape.outline, [], False
    for aperture, (basis, placement) in bases.items():
        if isinstance(basis, GridBasis) and not (aperture.is_whole and region.open_ends):
            own = whole_lines(basis.outline, basis.lines)
            lines.append(placed_lines(own, placement, region.length * aperture.is_whole, outline))
            is_sharp |= basis.is_sharp
    if not lines:
        return None
    is_rectangle = isinstance(region.section.shape, Rectangle)
    level = rule.level, RECTANGLE_GRID_LEAD * is_rectangle
    partitions = grid_partitions(
        outline, merged_lines(outline, *lines), rule.wave_limit, is_sharp, *level
    )
    if is_rectangle:
        return rectangle_grid(partitions, symmetry.parity)
    return outline_grid(outline, partitions, symmetry.parity)


@kept(256)
def grid_coupling(
    series: GridSeries, a: PlacedBasis, b: PlacedBasis, is_across: bool, is_filled: bool
) -> ModalForm | None:
    """Between apertures in one end, or across the guide; None if that is too long. An end
    `is_filled` if `a` and `b` are one aperture that takes all of it."""
    grid, squares, terms = series.grid, series.rule.squares(series.permittivity), []
    assert isinstance(a.basis, GridBasis)
    has_own_term = is_filled and a.basis.modes.grid is not grid
    if has_own_term:
        own = a.basis.modes
        is_used = np.zeros(len(own), bool)
        is_used[own.numbers] = np.sum(overlap(series.waves, a) ** 2, axis=0) < 0.5
        same = Permutation(own.numbers)
        terms.append(ModalSum(series.weights(own.grid, is_used, np.ones_like), same, same))
    if grid and (is_across or has_own_term):
        path = series.length * (1 if is_across else 2)
        reach = math.hypot((series.rule.decay + 2) / path, math.sqrt(squares[-1]))
        is_used = ~series.is_wave(grid) & (grid.kc < reach)
        # -csch between the two ends, and coth - 1 in one of them.
        weights = series.weights(
            grid,
            is_used,
            lambda x: 2 * (-np.exp(-x) if is_across else np.exp(-2 * x)) / -np.expm1(-2 * x),
        )
        terms += (
            [_crossing(weights, is_used, _operator(grid, a), _operator(grid, b))]
            if is_used.any()
            else []
        )
    elif grid:
        weights = series.weights(grid, ~series.is_wave(grid), lambda x: 1 / np.tanh(x))
        terms.append(ModalSum(weights, _operator(grid, a), _operator(grid, b)))
    return ModalForm(squares, tuple(terms), series.permittivity) if terms else None


def _crossing(weights: Array, is_used: Array, first: Operator, second: Operator) -> ModalSum:
    if is_used.mean() > _FEW_CROSSING or isinstance(first, Permutation):
        return ModalSum(weights, first, second)
    used = np.flatnonzero(is_used)
    left, right = (_rows(each, tuple(used.tolist())) for each in (first, second))
    return ModalSum(weights[:, used], left, right)


@kept(64)
def _rows(operator: Operator, numbers: tuple[int, ...]) -> Array:
    return (operator.T @ np.equal.outer(np.arange(operator.shape[0]), numbers).astype(float)).T


def _operator(grid: Grid, aperture: PlacedBasis) -> Operator:
    basis, placement = aperture
    assert isinstance(basis, GridBasis)
    if basis.modes.grid is grid and placement == IDENTITY:
        return Permutation(basis.modes.numbers)
    return basis.modes.operator(grid, placement)


def _half_waves(count: int, is_cosine: bool, parity: int) -> Array:
    """Of the first cosines or sines with this parity of the field."""
    return np.asarray(2 * np.arange(count) + (1 if parity > 0 else 2 * (not is_cosine)))
