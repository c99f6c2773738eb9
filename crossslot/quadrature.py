"""Quadrature rules, and polynomials for projection and interpolation."""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre as polynomials

from crossslot.constants import Array


@lru_cache(maxsize=512)
def gauss(count: int) -> tuple[Array, Array]:
    """Nodes and weights on (0, 1)."""
    nodes, weights = polynomials.leggauss(count)
    return (nodes + 1) / 2, weights / 2


def composite(breaks: Array, count: int, density: float = 0.0) -> tuple[Array, Array]:
    """Gauss rules between `breaks`: `count` nodes each, and `density` more per unit length."""
    lengths = np.diff(breaks)
    rules = [gauss(count + int(density * length)) for length in lengths]
    nodes = [
        start + size * rule[0] for start, size, rule in zip(breaks, lengths, rules, strict=False)
    ]
    weights = [size * rule[1] for size, rule in zip(lengths, rules, strict=True)]
    return np.concatenate(nodes), np.concatenate(weights)


@lru_cache(maxsize=512)
def graded(depth: int, count: int, degree: int = 0) -> tuple[Array, Array]:
    """A rule on (0, 1) for a polynomial of `degree` times layers as thin as 4^-depth."""
    breaks = np.array([0, *0.5 * 0.25 ** np.arange(depth, -1, -1)])
    # A polynomial's zeros crowd towards the ends as the square root of the distance.
    counts = count + (0.45 * degree * np.diff(np.sqrt(breaks))).astype(int)
    pieces = [composite(breaks[i : i + 2], int(n)) for i, n in enumerate(counts)]
    nodes, weights = map(np.concatenate, zip(*pieces, strict=True))
    return np.concatenate([nodes, 1 - nodes[::-1]]), np.concatenate([weights, weights[::-1]])


def crowded(finest: float, density: float, even: float) -> tuple[Array, Array]:
    """A rule on (0, 1) with about `density` nodes for each factor e in the distance from an end,
    down to the distance `finest`, and `even` times as many more spread evenly."""
    return _logistic_rule(math.ceil(math.log(2 + 1 / finest)), density, math.ceil(even))


@lru_cache(maxsize=1024)
def _logistic_rule(depth: int, density: float, even: int) -> tuple[Array, Array]:
    """Gauss's rule in t + even x, where x is a logistic function of t from -depth to depth."""
    span, scale = 2 * depth + even, 2 * math.tanh(depth / 2)
    targets, weights = gauss(math.ceil(density * span) + 1)
    table = np.linspace(-depth, depth, 400)
    t = np.interp(span * (targets - 0.5), table + even * np.tanh(table / 2) / scale, table)
    for _ in range(3):
        x, slope = np.tanh(t / 2) / scale, 0.5 / scale / np.cosh(t / 2) ** 2
        t -= (t + even * x - span * (targets - 0.5)) / (1 + even * slope)
    return 0.5 + x, span * weights * slope / (1 + even * slope)


def legendre(positions: Array, low: float, high: float, count: int) -> Array:
    """`[..., count]`: the orthonormal polynomials of the interval from `low` to `high`."""
    scaled = (2 * positions - low - high) / (high - low)
    norms = np.sqrt((2 * np.arange(count) + 1) / (high - low))
    return np.asarray(polynomials.legvander(scaled, count - 1) * norms)


def lobatto(low: float, high: float, count: int) -> Array:
    return np.asarray(low + (high - low) * np.sin(np.linspace(0, np.pi / 2, count)) ** 2)


def nodes_for_waves(radians: float) -> int:
    """The Lobatto nodes that give exp(j x) to about 1e-7 for x within so many `radians` of 0."""
    return math.ceil(radians + 5.2 * radians ** (1 / 3)) + 4


def lagrange(nodes: Array, points: Array) -> Array:
    """`[P, nodes]`: the weights of the polynomial through Lobatto `nodes`."""
    weights = (-1.0) ** np.arange(len(nodes))
    weights[[0, -1]] /= 2
    offsets = points[:, None] - nodes
    terms = weights / np.where(offsets == 0, 1e-200, offsets)
    return np.asarray(terms / terms.sum(axis=1, keepdims=True))


def cardinal(shares: Array, count: int) -> Array:
    """`[..., count]`: the polynomials that are 1 at one of the Gauss nodes on (0, 1)."""
    return np.asarray(polynomials.legvander(2 * shares - 1, count - 1) @ _cardinal_series(count))


@lru_cache(maxsize=256)
def _cardinal_series(count: int) -> Array:
    nodes, weights = gauss(count)
    moments = polynomials.legvander(2 * nodes - 1, count - 1).T * weights
    return np.asarray(moments * (2 * np.arange(count)[:, None] + 1))
