"""Gaussian kernels between functions of one variable.

Every Green's function here is a sum of Gaussians, by 1/kappa = 2/sqrt(pi) times the integral of
exp(-kappa^2 s^2) over s, and a Gaussian is a product of one factor for each axis.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from crossslot.apertures.spans import Span
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.quadrature import gauss, graded, legendre

# A Gaussian of spread s is negligible beyond this many s.
REACH = 9.0
# The Gaussians and the functions that are taken at once, so that their products stay in the cache.
_TERMS, _FUNCTIONS = 24, 24
_ROUNDING = 1e-12
# A core with more entries than this is searched for blocks of zeros.
_LARGE_CORE = 500_000


def gaussian(distances: Array, spreads: Array) -> Array:
    """`[S, D]`: the function whose Fourier transform is exp(-k^2 s^2)."""
    s = spreads[:, None]
    return np.asarray(
        np.exp(-np.minimum((distances / (2 * s)) ** 2, 200)) / (2 * math.sqrt(math.pi) * s)
    )


def spread_rule(smallest: float, largest: float, step: float) -> tuple[Array, Array]:
    """Nodes and weights for an integral over s from 0, by the trapezoidal rule in log s.

    Its error is about exp(-pi^2 / (2 step)). Below `smallest` the integrand is taken as constant.
    """
    count = max(math.ceil(math.log(largest / smallest) / step), 1)
    spreads = largest * np.exp(step * np.arange(-count, 1))
    weights = step * spreads
    weights[0] /= 1 - math.exp(-step)
    return spreads, weights


def bounded_spreads(smallest: float, largest: float, step: float) -> tuple[Array, Array]:
    """The same for an integral that ends at `largest`, by Gauss's rule in log s."""
    smallest = min(smallest / 4, largest / 2)
    span = math.log(largest / smallest)
    nodes, weights = gauss(math.ceil(1.2 * span / step) + 3)
    spreads = smallest * np.exp(span * nodes)
    return np.append(smallest / 2, spreads), np.append(smallest, span * weights * spreads)


def correlation(a: Span, b: Span) -> tuple[Array, Array]:
    """Distances u and a table `[U, a, b]`; a kernel k(x - x') has the matrix sum of k(u) table."""
    if a.division.cuts or b.division.cuts:
        return _cell_by_cell(a, b)
    unit = max(a.length, b.length)
    if not unit:
        return np.array([a.low - b.low]), np.ones((1, 1, 1))
    scaled = (
        Span(
            round((span.low - a.low) / unit, 12),
            round((span.high - a.low) / unit, 12),
            span.division,
        )
        for span in (a, b)
    )
    distances, table = (_large_tables if a.terms * b.terms > _LARGE_TABLE else _tables)(*scaled)
    return distances * unit, table * (unit if a.length and b.length else math.sqrt(unit))


def _cell_by_cell(a: Span, b: Span) -> tuple[Array, Array]:
    distances, tables = [], []
    for (i, first), (j, second) in product(enumerate(a.cells), enumerate(b.cells)):
        u, table = correlation(first, second)
        distances.append(u)
        tables.append(np.zeros((len(u), a.terms, b.terms)))
        tables[-1][:, i * first.terms :, j * second.terms :][:, : first.terms, : second.terms] = (
            table
        )
    return np.concatenate(distances), np.concatenate(tables)


def _unit_correlation(a: Span, b: Span) -> tuple[Array, Array]:
    first, last = a.low - b.high, a.high - b.low
    kinks = {first, last, a.low - b.low, a.high - b.high, min(max(first, 0), last)}
    finest = min(a.finest, b.finest) / 8
    rules = []
    for low, high in pairwise(sorted(kinks)):
        if high - low > 1e-11:
            nearest = max(min(abs(low), abs(high)) / 4, finest)
            depth = max(math.ceil(math.log((high - low) / nearest, 4)), 0)
            nodes, weights = graded(depth, 6, 2 * (a.terms + b.terms))
            rules.append((low + (high - low) * nodes, (high - low) * weights))
    u, weights = map(np.concatenate, zip(*rules, strict=True))
    if a.length and b.length:
        start, stop = np.maximum(a.low, b.low + u), np.minimum(a.high, b.high + u)
        nodes, node_weights = gauss((a.terms + b.terms) // 2)
        x = start[:, None] + np.outer(stop - start, nodes)
        products = (a.values(x).mT * node_weights) @ b.values(x - u[:, None])
        return u, (weights * (stop - start))[:, None, None] * products
    return u, weights[:, None, None] * a.values(b.low + u)[:, :, None] * b.values(a.low - u)[
        :, None
    ]


# A table with more pairs of terms than this takes tens of megabytes, so few of them are kept.
_LARGE_TABLE = 1500
_tables, _large_tables = kept(96)(_unit_correlation), kept(4)(_unit_correlation)


def gaussian_matrices(a: Span, b: Span, spreads: Array) -> Array:
    """`[S, a, b]` on an endless line."""
    if not len(spreads) or a.gap(b) > REACH * spreads.max():
        return np.zeros((len(spreads), a.terms, b.terms))
    if a.division.cuts or b.division.cuts:
        return np.block(
            [[gaussian_matrices(first, second, spreads) for second in b.cells] for first in a.cells]
        )
    distances, table = correlation(a, b)
    return np.tensordot(gaussian(distances, spreads), table, 1)


def image_matrices(a: Span, b: Span, spreads: Array, wall: float) -> Array:
    """`[S, a, b]` between `a` and the mirror image of `b` in a wall."""
    image, to_mirrored = b.mirrored(wall)
    return np.asarray(gaussian_matrices(a, image, spreads) @ to_mirrored)


def cell_matrices(breaks: Array, sense: int, count: int, spreads: Array) -> Array:
    """`[S, C count, C count]`: Gaussians of x - sense x' between the cells' Lagrange polynomials.

    These are orthonormal, on `count` Gauss nodes in each cell.
    """
    i, j = np.triu_indices(len(breaks) - 1)
    a0, a1 = breaks[i], breaks[i + 1]
    b0, b1 = np.sort([sense * breaks[j], sense * breaks[j + 1]], axis=0)
    kinks = np.sort([a0 - b1, a0 - b0, a1 - b1, a1 - b0], axis=0)
    lengths = np.diff(kinks, axis=0)
    nearest = np.maximum(np.minimum(abs(kinks[1:]), abs(kinks[:-1])), 2 * spreads[0])
    depths = np.ceil(np.log(np.maximum(lengths / nearest, 1)) / math.log(4)).astype(int)
    nodes, weights = gauss(count)
    to_lagrange = legendre(nodes, 0, 1, count).T * np.sqrt(weights)
    blocks = np.zeros((len(i), len(spreads), count**2))
    for depth in np.unique(depths):
        piece, pair = np.nonzero(depths == depth)
        shares, share_weights = graded(int(depth), 6, 2 * count)
        u = kinks[piece, pair, None] + np.outer(lengths[piece, pair], shares)
        pa0, pa1, pb0, pb1 = (ends[pair, None] for ends in (a0, a1, b0, b1))
        low, high = np.maximum(pa0, pb0 + u), np.minimum(pa1, pb1 + u)
        x = low[..., None] + (high - low)[..., None] * nodes
        first = legendre((x - pa0[..., None]) / (pa1 - pa0)[..., None], 0, 1, count)
        second = legendre((x - (u + pb0)[..., None]) / (pb1 - pb0)[..., None], 0, 1, count)
        table = (first * weights[:, None]).mT @ second
        scale = (
            (high - low)
            * np.outer(lengths[piece, pair], share_weights)
            / np.sqrt((pa1 - pa0) * (pb1 - pb0))
        )
        kernel = gaussian(u.ravel(), spreads).reshape(-1, *u.shape).swapaxes(0, 1) * scale[:, None]
        np.add.at(blocks, pair, kernel @ table.reshape(*u.shape, -1))
    blocks = to_lagrange.T @ blocks.reshape(len(i), -1, count, count) @ to_lagrange[:, ::sense]
    matrices = np.zeros((len(breaks) - 1, len(breaks) - 1, len(spreads), count, count))
    matrices[i, j], matrices[j, i] = blocks, blocks.mT
    return matrices.transpose(2, 0, 3, 1, 4).reshape(len(spreads), (len(breaks) - 1) * count, -1)


class Tensor(NamedTuple):
    """N functions of several variables: `core` `[r1, r2, ..., N]` in terms of each axis's
    `factors`, which are `[polynomials, r]`."""

    factors: tuple[Array, ...]
    core: Array

    @classmethod
    def of(cls, core: Array) -> "Tensor":
        """From the coefficients of all polynomials, less those that a symmetry leaves out."""
        sizes, factors = abs(core), []
        for axis, count in enumerate(core.shape[:-1]):
            largest = np.moveaxis(sizes, axis, 0).reshape(count, -1).max(axis=1)
            is_used = largest >= _ROUNDING * largest.max()
            factors.append(np.eye(count)[:, is_used])
            core = core.compress(is_used, axis)
        return cls(tuple(factors), core)

    def scaled(self, by: float) -> "Tensor":
        return Tensor(self.factors, by * self.core)

    def contracted(self, matrices: Sequence[Array]) -> Array:
        """`[m1, m2, ..., N]`: with an `[m, polynomials]` matrix applied along each axis."""
        result = self.core
        for axis, (matrix, factor) in enumerate(zip(matrices, self.factors, strict=True)):
            result = np.moveaxis(np.tensordot(matrix @ factor, result, (1, axis)), 0, axis)
        return result


def separable_form(a: Tensor, b: Tensor, kernels: Sequence[Array], weights: Array) -> Array:
    """`[W, Na, Nb]` for the kernels: sum over t of weights[w, t] times each axis's kernels[t]."""
    shape = len(weights), a.core.shape[-1], b.core.shape[-1]
    total = np.zeros(
        shape, np.result_type(weights, a.core, b.core, *kernels, *a.factors, *b.factors)
    )
    add_separable_form(total, a, b, kernels, weights)
    return total


def add_separable_form(
    total: Array, a: Tensor, b: Tensor, kernels: Sequence[Array], weights: Array
) -> None:
    """One matrix at a time, since fresh memory for all of them costs as much as their sums."""
    small = [
        fa.T @ kernel @ fb for fa, kernel, fb in zip(a.factors, kernels, b.factors, strict=True)
    ]
    for matrix, form in zip(total, _forms(a.core, b.core, small, weights), strict=True):
        matrix += form


def _forms(a: Array, b: Array, kernels: list[Array], weights: Array) -> Iterator[Array]:
    rows, columns, count = a[..., 0].size, b[..., 0].size, b.shape[-1]
    if (ours := _single_terms(a)) and (theirs := _single_terms(b)):
        scales, wholes = np.outer(ours[1], theirs[1]), _whole_kernels(kernels, weights)
        return (whole[ours[0]].take(theirs[0], axis=1) * scales for whole in wholes)
    left, right = _rows_picker(a), _rows_picker(b)
    whole_cost = len(weights) * rows * columns * (weights.shape[1] + count + 60)
    stepwise_cost = weights.shape[1] * count * max(rows, columns) * (sum(a.shape[:-1]) + 60)
    if whole_cost < stepwise_cost or np.count_nonzero(b) <= count:
        return (left(right(whole.T).T) for whole in _whole_kernels(kernels, weights))
    return map(left, _axis_by_axis(kernels, weights, b))


def _single_terms(core: Array) -> tuple[Array, Array] | None:
    """If each function is one term, their numbers and their coefficients."""
    flat = core.reshape(-1, core.shape[-1])
    if np.count_nonzero(flat) > flat.shape[1] or np.count_nonzero(flat, axis=0).max() > 1:
        return None
    return (flat != 0).argmax(axis=0), flat.sum(axis=0)


def _rows_picker(core: Array) -> Callable[[Array], Array]:
    """The product with the transposed core, which only picks rows if each function is one term."""
    if terms := _single_terms(core):
        return lambda matrix: terms[1][:, None] * matrix[terms[0]]
    flat = core.reshape(-1, core.shape[-1])
    return _by_halves(flat) if flat.size > _LARGE_CORE else lambda matrix: flat.T @ matrix


def _by_halves(flat: Array) -> Callable[[Array], Array]:
    """`flat.T @ matrix`. Functions that are even under a half turn, and those that are odd, each
    have half of the terms."""
    is_alike = ~flat[flat[:, 0] == 0].any(axis=0)
    halves = []
    for functions in (is_alike, ~is_alike):
        terms = flat[:, functions].any(axis=1)
        halves.append((functions, terms, flat[np.ix_(terms, functions)].T))

    def multiply(matrix: Array) -> Array:
        result = np.empty((flat.shape[1], matrix.shape[1]), np.result_type(flat, matrix))
        for functions, terms, half in halves:
            result[functions] = half @ matrix[terms]
        return result

    return multiply


def _whole_kernels(kernels: list[Array], weights: Array) -> Iterator[Array]:
    """For each row of `weights`, the kernels summed into one matrix."""
    count = weights.shape[1]
    *minor, major = order = np.argsort([matrices[0].size for matrices in kernels])
    rest = np.ones((count, 1))
    for axis in minor:
        rest = (rest[:, :, None] * kernels[axis].reshape(count, 1, -1)).reshape(count, -1)
    shape = [size for axis in order for size in kernels[axis].shape[1:]]
    places = 2 * np.argsort(order)
    rows = math.prod(matrices.shape[1] for matrices in kernels)
    for row in weights:
        whole = (rest.T @ (row[:, None] * kernels[major].reshape(count, -1))).reshape(shape)
        yield whole.transpose(*places, *(places + 1)).reshape(rows, -1)


def _axis_by_axis(kernels: list[Array], weights: Array, core: Array) -> Array:
    """`[W, a, N]`: the kernels applied to `core`, one axis after the other."""
    weights = weights * math.prod(each[:, 0, 0] for each in kernels if each[0].size == 1)
    kernels = [each for each in kernels if each[0].size > 1]
    # An axis that shrinks to one row goes first, which leaves the order of the others.
    order = sorted(range(len(kernels)), key=lambda axis: kernels[axis].shape[1] > 1)
    core = core.reshape(*(each.shape[2] for each in kernels), -1).transpose(*order, -1)
    kernels = [kernels[axis] for axis in order]
    rows, count = math.prod(each.shape[1] for each in kernels), core.shape[-1]
    chunks = np.array_split(np.arange(weights.shape[1]), math.ceil(weights.shape[1] / _TERMS))
    blocks = []
    for block in np.array_split(core, math.ceil(count / _FUNCTIONS), axis=-1):
        block, total = np.ascontiguousarray(block), np.zeros((1, 1))
        for chunk in chunks:
            applied, done = block[None], 1
            for matrices in kernels:
                applied = applied.reshape(len(applied), done, matrices.shape[2], -1)
                applied, done = matrices[chunk, None] @ applied, done * matrices.shape[1]
            applied = np.broadcast_to(applied, (len(chunk), *applied.shape[1:]))
            total = total + weights[:, chunk] @ applied.reshape(len(chunk), -1)
        blocks.append(total.reshape(len(weights), rows, -1))
    return np.concatenate(blocks, axis=-1)
