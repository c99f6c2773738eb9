"""Gaussian kernels between functions of one variable.

Every Green's function here is a sum of Gaussians, by 1/kappa = 2/sqrt(pi) times the integral of
exp(-kappa^2 s^2) over s, and a Gaussian is a product of one factor for each axis.
"""

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.quadrature import gauss, graded, legendre

# A Gaussian of spread s is negligible beyond this many s.
REACH = 9.0


class Span(NamedTuple):
    """The first `count` orthonormal polynomials of an interval; with no length, a point source."""

    low: float
    high: float
    terms: int = 1

    @property
    def length(self) -> float:
        return self.high - self.low

    @property
    def finest(self) -> float:
        """The smallest detail that its functions have."""
        return self.length / self.terms**2 if self.length else math.inf

    def shifted(self, by: float) -> "Span":
        return Span(self.low + by, self.high + by, self.terms)

    def gap(self, other: "Span") -> float:
        return max(other.low - self.high, self.low - other.high, 0.0)

    def values(self, positions: Array) -> Array:
        if not self.length:
            return np.ones((*positions.shape, 1))
        return legendre(positions, self.low, self.high, self.terms)

    def sampling(self, count: int) -> tuple[Array, Array]:
        """Nodes, and the `[terms, nodes]` matrix that takes a function's values to its moments."""
        if not self.length:
            return np.array([self.low]), np.ones((1, 1))
        nodes, weights = gauss(count)
        positions = self.low + self.length * nodes
        return positions, self.values(positions).T * weights * self.length

    def wave_moments(self, exponents: Array) -> Array:
        """`[..., terms]`: the moments of exp(exponent (x - low))."""
        largest = float(abs(exponents).max(initial=0)) * self.length
        positions, to_moments = self.sampling(4 * int(self.terms / 6 + largest / 10) + 16)
        return np.asarray(np.exp(exponents[..., None] * (positions - self.low)) @ to_moments.T)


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
    unit = max(a.length, b.length)
    if not unit:
        return np.array([a.low - b.low]), np.ones((1, 1, 1))
    scaled = (
        Span(*(round((end - a.low) / unit, 12) for end in span[:2]), span.terms) for span in (a, b)
    )
    distances, table = _unit_correlation(*scaled)
    return distances * unit, table * (unit if a.length and b.length else math.sqrt(unit))


@lru_cache(maxsize=48)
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
        return u, weights[:, None, None] * shifted_products(
            a.values,
            b.values,
            np.maximum(a.low, b.low + u),
            np.minimum(a.high, b.high + u),
            u,
            gauss((a.terms + b.terms) // 2),
        )
    return u, weights[:, None, None] * a.values(b.low + u)[:, :, None] * b.values(a.low - u)[
        :, None
    ]


def shifted_products(
    first: Callable[[Array], Array],
    second: Callable[[Array], Array],
    low: Array,
    high: Array,
    shifts: Array,
    rule: tuple[Array, Array],
) -> Array:
    """`[U, a, b]`: the integral of first(x) second(x - shift) from `low` to `high`."""
    x = low[:, None] + np.outer(high - low, rule[0])
    weighted = first(x) * np.outer(high - low, rule[1])[:, :, None]
    return np.asarray(weighted.mT @ second(x - shifts[:, None]))


def gaussian_matrices(a: Span, b: Span, spreads: Array) -> Array:
    """`[S, a, b]` on an endless line."""
    if not len(spreads) or a.gap(b) > REACH * spreads.max():
        return np.zeros((len(spreads), a.terms, b.terms))
    distances, table = correlation(a, b)
    return np.tensordot(gaussian(distances, spreads), table, 1)


def image_matrices(a: Span, b: Span, spreads: Array, wall: float) -> Array:
    """`[S, a, b]` between `a` and the mirror image of `b` in a wall."""
    image = Span(2 * wall - b.high, 2 * wall - b.low, b.terms)
    return np.asarray(gaussian_matrices(a, image, spreads) * (-1) ** np.arange(b.terms))


class Tensor(NamedTuple):
    """N functions of several variables: `core` `[r1, r2, ..., N]` in terms of each axis's
    `factors`, which are `[polynomials, r]`."""

    factors: tuple[Array, ...]
    core: Array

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
    small = [
        fa.T @ kernel @ fb for fa, kernel, fb in zip(a.factors, kernels, b.factors, strict=True)
    ]
    count, axes = weights.shape[1], len(small)
    *minor, major = np.argsort([matrices[0].size for matrices in small])
    rest = np.ones((count, 1))
    for axis in minor:
        rest = (rest[:, :, None] * small[axis].reshape(count, 1, -1)).reshape(count, -1)
    order = [major, *minor]
    shape = [size for axis in order for size in small[axis].shape[1:]]
    left, right = (t.core.transpose(*order, axes).reshape(-1, t.core.shape[-1]) for t in (a, b))
    forms = []
    for row in weights:
        whole = ((small[major].reshape(count, -1).T * row) @ rest).reshape(shape)
        whole = whole.transpose(*range(0, 2 * axes, 2), *range(1, 2 * axes, 2))
        forms.append(left.T @ (whole.reshape(len(left), len(right)) @ right))
    return np.array(forms)
