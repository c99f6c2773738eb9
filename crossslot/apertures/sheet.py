"""One solved field of an aperture, as piecewise polynomials on a grid, and its smoothed images."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np

from crossslot.apertures.basis import Basis
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.quadrature import cardinal, composite, gauss
from crossslot.sections import Outline
from crossslot.sections.locating import crossings

# A Gaussian ends at this many spreads, and that many points integrate it.
REACH, _WINDOW_POINTS = 7.5, 20
# The polynomials of a cell. Cells shrink by that ratio towards an edge along x or y,
_ORDER, _RATIO = 5, 3.0
# and the rule that fills them goes on for so many more steps.
_DEEPER = 5
# Any other edge crosses cells of this many times its standoff, of which there are so many at most.
_CELL_OVER_STANDOFF, _MOST_CELLS = 2.5, 40
_SAMPLES_AT_ONCE = 4000


def standoff(outline: Outline, wanted: float) -> float:
    """The distance from its edge at which the field is still resolved; a narrow gap has room for
    less than is `wanted`."""
    return min(wanted, outline.area / outline.perimeter / 2)


@dataclass(frozen=True, eq=False)
class Cells:
    """Along one axis: the polynomials that are 1 at one of the Gauss points between `breaks`."""

    breaks: Array

    @cached_property
    def rule(self) -> tuple[Array, Array]:
        return composite(self.breaks, _ORDER)

    def weights(self, x: Array, weights: Array) -> tuple[Array, Array]:
        """`[P, order]` each: the functions of each point's cell, and its share in their values."""
        cell = np.searchsorted(self.breaks[1:-1], x)
        numbers = _ORDER * cell[:, None] + np.arange(_ORDER)
        values = cardinal((x - self.breaks[cell]) / np.diff(self.breaks)[cell], _ORDER)
        return numbers, values * weights[:, None] / self.rule[1][numbers]

    def smoothed(self, x: Array, spread: float) -> Array:
        """`[2, P, X]`: the functions convolved with a Gaussian, and their slopes."""
        low = np.maximum(self.breaks[:-1], x[:, None] - REACH * spread)
        high = np.minimum(self.breaks[1:], x[:, None] + REACH * spread)
        point, cell = np.nonzero(high > low)
        nodes, weights = gauss(_WINDOW_POINTS)
        widths = (high - low)[point, cell, None]
        sources = low[point, cell, None] + widths * nodes
        offsets = (sources - x[point, None]) / (2 * spread)
        kernel = np.exp(-(offsets**2)) * widths * weights / (2 * math.sqrt(math.pi) * spread)
        shares = (sources - self.breaks[cell, None]) / np.diff(self.breaks)[cell, None]
        result = np.zeros((2, *low.shape, _ORDER))
        kernels = np.stack([kernel, kernel * offsets / spread], axis=1)
        result[:, point, cell] = (kernels @ cardinal(shares, _ORDER)).swapaxes(0, 1)
        return result.reshape(2, len(x), -1)

    def coarse(self, wavenumber: float) -> tuple[Array, Array]:
        """A few points, and the matrix to weights there that act on waves as the functions do."""
        low, length = self.breaks[0], float(np.ptp(self.breaks))
        count = 4 + math.ceil(0.6 * wavenumber * length)
        x, weights = composite(self.breaks, _ORDER + 1, 1.2 * count / length)
        numbers, shares = self.weights(x, weights)
        functions = np.zeros((len(x), len(self.rule[0])))
        np.put_along_axis(functions, numbers, shares * self.rule[1][numbers], axis=1)
        return low + length * gauss(count)[0], cardinal((x - low) / length, count).T @ functions


@dataclass(frozen=True, eq=False)
class Sheet:
    """`values` `[3, X, Y]` are those of e_x, e_y and curl e, resolved up to `standoff` from an
    edge."""

    outline: Outline
    cells: tuple[Cells, Cells]
    values: Array
    standoff: float

    def sources(self, wavenumber: float) -> tuple[Array, Array]:
        """Complex points, and `[3, P]` strengths that stand for it up to this wavenumber."""
        (x, to_x), (y, to_y) = (each.coarse(wavenumber) for each in self.cells)
        return np.add.outer(x, 1j * y).ravel(), (to_x @ self.values @ to_y.T).reshape(3, -1)

    def gaps(self, points: Array) -> Array:
        """From `[P, 3]` points of its own frame to its bounding box."""
        low, high = (np.array([each.real, each.imag, 0]) for each in self.outline.bounds)
        return np.asarray(np.linalg.norm(points - points.clip(low, high), axis=1))

    def smoothed(self, x: Array, y: Array, spread: float) -> Array:
        """`[3, 3, P]`: each of the three convolved with a Gaussian, and its slopes by x and y."""
        (x, row), (y, column) = (np.unique(each.round(13), return_inverse=True) for each in (x, y))
        along_x, along_y = self.cells[0].smoothed(x, spread), self.cells[1].smoothed(y, spread)
        halfway = (along_x[:, None] @ self.values.view(float)).view(complex)
        if len(x) * len(y) < 20 * len(row):
            pairs = [(halfway[i] @ along_y[j].T)[:, row, column] for i, j in _SLOPES]
        else:
            pairs = [
                np.einsum("cpy,py->cp", halfway[i][:, row], along_y[j][column]) for i, j in _SLOPES
            ]
        return np.stack(pairs, axis=1)


_SLOPES = (0, 0), (1, 0), (0, 1)


def sheets(basis: Basis, coefficients: Array, wavenumber: float, wanted: float) -> Iterator[Sheet]:
    """One for each column of `coefficients`, with the `wanted` standoff."""
    outline, distance = basis.outline, standoff(basis.outline, wanted)
    cells, points, gather = _sampling(outline, 2.0 ** math.ceil(math.log2(wavenumber)), distance)
    amplitudes = basis.mixture @ coefficients if basis.is_mixed else coefficients
    values = np.zeros(
        (len(cells[0].rule[0]) * len(cells[1].rule[0]), 3, amplitudes.shape[1]), complex
    )
    for chunk in np.array_split(np.arange(len(points)), 1 + len(points) // _SAMPLES_AT_ONCE):
        found = basis.modes.superposed(points[chunk], amplitudes).swapaxes(0, 1)
        values += (gather[:, chunk] @ found.reshape(len(chunk), -1)).reshape(values.shape)
    for each in values.T:
        yield Sheet(outline, cells, each.reshape(3, len(cells[0].rule[0]), -1).copy(), distance)


@kept(16)
def _sampling(outline: Outline, wavenumber: float, distance: float) -> tuple:
    """The cells, points inside the outline, and the sparse matrix from there to the cells."""
    from scipy.sparse import csc_array

    step = 2.5 / wavenumber
    if not outline.is_rectilinear:
        step = min(step, max(_CELL_OVER_STANDOFF * distance, outline.size / _MOST_CELLS))
    lines = [_lines(outline, axis) for axis in (0, 1)]
    cells = tuple(Cells(_graded(each, step, distance / 2)) for each in lines)
    finest = distance / 2 / _RATIO**_DEEPER
    corners = [edge.start.real for edge in outline.edges]
    breaks = np.concatenate(
        [cells[0].breaks, _graded(lines[0], math.inf, finest, distance), corners]
    )
    x, along_x = composite(_distinct(breaks, outline), _ORDER)
    along_y, rows = np.union1d(cells[1].breaks, _graded(lines[1], math.inf, finest, distance)), []
    for i, ends in enumerate(crossings(outline, x)):
        for low, high in ends[~np.isnan(ends)].reshape(-1, 2):
            inner = along_y[(along_y > low) & (along_y < high)]
            ends = _graded(np.array([low, high]), math.inf, finest, distance)
            y, weights = composite(_distinct(np.append(inner, ends), outline), _ORDER)
            rows.append(np.array([np.full(len(y), i), y, weights]))
    column, y, weights = np.concatenate(rows, axis=1)
    (in_x, across), (in_y, up) = cells[0].weights(x, along_x), cells[1].weights(y, weights)
    column, count = column.astype(int), len(cells[1].rule[0])
    places = (count * in_x[column, :, None] + in_y[:, None]).ravel()
    layout = (
        (across[column, :, None] * up[:, None]).ravel(),
        places,
        _ORDER**2 * np.arange(len(y) + 1),
    )
    shape = len(cells[0].rule[0]) * count, len(y)
    return cells, x[column] + 1j * y, csc_array(layout, shape=shape)


def _lines(outline: Outline, axis: int) -> Array:
    """Where its box ends along an axis, and where edges run across that."""
    direction = 1j**axis
    across = [
        edge.start
        for edge in outline.edges
        if not edge.sweep and abs((edge.heading(0) / direction).real) < 1e-9
    ]
    return _distinct((np.array([*outline.bounds, *across]) / direction).real, outline)


def _distinct(values: Array, outline: Outline) -> Array:
    values = np.sort(values)
    return np.asarray(values[np.diff(values, prepend=-np.inf) > 10 * outline.tolerance])


def _graded(lines: Array, step: float, finest: float, coarsest: float = math.inf) -> Array:
    """Breaks that close in on the `lines`, from `coarsest` away, and are at most `step` apart."""
    breaks = [lines[:1]]
    for low, high in pairwise(lines):
        reach = min((high - low) / 2.5, step, coarsest)
        count = max(math.floor(math.log(reach / finest, _RATIO)) + 1, 0)
        near = np.append(0, finest * _RATIO ** np.arange(count))
        middle = np.linspace(low + near[-1], high - near[-1], 2 + int((high - low) / step))
        breaks += [low + near[1:], middle[1:-1], high - near[::-1]]
    return np.concatenate(breaks)
