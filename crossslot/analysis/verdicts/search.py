"""The highest value of a function over a band, from a grid that follows its course."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array

# Between two samples, the function is taken to bend at most so many times as much as beside them.
_MORE_BENT = 2.0
# A gap of the grid is cut at most so many times, which also ends the search at a jump.
_DEEPEST, _MOST_ROUNDS = 9, 40


class Search(NamedTuple):
    """The `values` at all `points` that were tried. None between them exceeds the highest by more
    than `doubt`."""

    points: Array
    values: Array
    doubt: float


def highest(
    function: Callable[[Array], Array], grid: Array, values: Array, tolerance: float, pieces: int
) -> Search:
    """Each gap in which the function may rise above its highest value, by more than `tolerance`, is
    cut into so many `pieces`. It has the `values` on the `grid`."""
    depths, doubt = np.zeros(len(grid) - 1, int), 0.0
    for rounds_left in range(_MOST_ROUNDS, -1, -1):
        if len(grid) < 3 or not np.isfinite(values.max()):
            break
        rises = np.where(depths < _DEEPEST, _ceilings(grid, values) - values.max(), 0)
        rises[np.diff(grid) < 1e-13 * pieces * grid[1:]] = 0
        doubt = max(float(rises.max()), 0)
        if doubt <= tolerance or not rounds_left:
            break
        gaps = np.argsort(-rises)[: 4 * pieces]
        gaps = np.repeat(np.sort(gaps[rises[gaps] > tolerance]), pieces - 1)
        shares = np.resize(np.arange(1, pieces) / pieces, len(gaps))
        points = grid[gaps] + shares * np.diff(grid)[gaps]
        depths[gaps] += 1
        grid, values, depths = (
            np.insert(known, gaps + 1, new)
            for known, new in ((grid, points), (values, function(points)), (depths, depths[gaps]))
        )
    return Search(grid, values, doubt)


def _ceilings(grid: Array, values: Array) -> Array:
    """For each gap, the top of a parabola through its ends."""
    values = np.maximum(values, values[np.isfinite(values)].min())
    widths, rises = np.diff(grid), np.diff(values)
    bends = np.pad(abs(np.diff(rises / widths)) / (widths[1:] + widths[:-1]), 1, "edge")
    arches = _MORE_BENT * np.maximum(bends[1:], bends[:-1]) * widths**2
    excess = np.maximum(arches - abs(rises), 0) ** 2 / (4 * arches + 1e-300)
    return np.asarray(np.maximum(values[1:], values[:-1]) + excess)
