"""Functions of one variable between the lines of a grid: polynomials and boundary layers."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre as polynomials

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import block_diagonal
from crossslot.quadrature import graded


@dataclass(frozen=True)
class Layered:
    """Orthonormal functions on (0, 1): polynomials up to `degree`, and exp(-rate d) for the
    distance d from each end. All but the last one span their derivatives."""

    degree: int
    rates: tuple[tuple[float, ...], tuple[float, ...]]

    def __len__(self) -> int:
        return self.degree + 1 + sum(map(len, self.rates))

    @property
    def fastest(self) -> float:
        return max((1.0, *self.rates[0], *self.rates[1]))

    def values(self, x: Array) -> Array:
        return np.asarray(self._raw(x)[0] @ _orthonormal(self)[0])

    @property
    def derivative(self) -> Array:
        """From a function's coefficients to its derivative's."""
        return _orthonormal(self)[1]

    def _raw(self, x: Array) -> tuple[Array, Array]:
        rates, powers = np.concatenate(self.rates), polynomials.legvander(2 * x - 1, self.degree)
        senses = np.repeat([1, -1], [len(each) for each in self.rates])
        layers = np.exp(-np.minimum(rates * np.where(senses > 0, x[:, None], 1 - x[:, None]), 200))
        slopes = 2 * powers[:, :-1] @ polynomials.legder(np.eye(self.degree + 1))
        return (
            np.hstack([powers[:, :-1], layers, powers[:, -1:]]),
            np.hstack([slopes[:, :-1], -senses * rates * layers, slopes[:, -1:]]),
        )


@kept(1024)
def _orthonormal(functions: Layered) -> tuple[Array, Array]:
    x, weights = graded(_depth(functions.fastest) + 1, 14, 4 * functions.degree)
    values, slopes = (part * np.sqrt(weights)[:, None] for part in functions._raw(x))
    unit, triangle = np.linalg.qr(values)
    combinations = np.linalg.inv(triangle)
    derivative = unit.T @ slopes @ combinations
    derivative[-1] = 0
    return combinations, derivative


class Continuous(NamedTuple):
    """The `coefficients` `[X, n]` of continuous functions, each of which lies in the intervals
    `first` and `last` alone."""

    coefficients: Array
    first: Array
    last: Array


@dataclass(frozen=True)
class Partition:
    """The functions of all `intervals` between `breaks`, each 0 outside its own.

    If it `is_mirrored`, the breaks begin at 0, and the functions go on as even or as odd ones.
    """

    breaks: tuple[float, ...]
    intervals: tuple[Layered, ...]
    is_mirrored: bool

    @cached_property
    def owner(self) -> Array:
        """`[X]`: each function's interval."""
        return np.repeat(np.arange(len(self.intervals)), list(map(len, self.intervals)))

    @cached_property
    def is_slope(self) -> Array:
        """`[X]`: those that span the derivatives."""
        return np.asarray(np.diff(self.owner, append=-1) == 0)

    @cached_property
    def derivative(self) -> Array:
        lengths = np.diff(self.breaks)
        return block_diagonal(
            [a.derivative / b for a, b in zip(self.intervals, lengths, strict=True)]
        )

    @property
    def whole_breaks(self) -> Array:
        """On both sides of the mirror."""
        breaks = np.array(self.breaks)
        return np.append(-breaks[:0:-1], breaks) if self.is_mirrored else breaks

    @property
    def fastest(self) -> float:
        return float(
            max(np.array([each.fastest for each in self.intervals]) / np.diff(self.breaks))
        )

    @property
    def degree(self) -> int:
        return max(each.degree for each in self.intervals)

    def values(self, x: Array) -> Array:
        """`[P, X]`, of the even functions; the odd ones are these times the sign of x."""
        x = abs(x) if self.is_mirrored else x
        owner = np.searchsorted(self.breaks[1:-1], x)
        values = np.zeros((len(x), len(self.owner)))
        for i, (low, high) in enumerate(pairwise(self.breaks)):
            share = (x - low) / (high - low)
            inside = np.flatnonzero((owner == i) & (abs(share - 0.5) < 0.5 + 1e-9))
            values[np.ix_(inside, self.owner == i)] = self.intervals[i].values(
                share[inside].clip(0, 1)
            ) / math.sqrt((high - low) * (1 + self.is_mirrored))
        return values

    def by_sign(self, x: Array) -> dict[int, Array]:
        """The `values` of the even (1) and the odd (-1) functions; without a mirror, under 0."""
        values = self.values(x)
        return {1: values, -1: values * np.sign(x)[:, None]} if self.is_mirrored else {0: values}

    def continuous(self, sign: int) -> Continuous:
        """Those that vanish at the outer ends, and at the mirror unless they are even."""
        hats, bubbles = [], []
        for functions, length in zip(self.intervals, np.diff(self.breaks), strict=True):
            ends = functions.values(np.array([0.0, 1.0])) / math.sqrt(length)
            hats.append(np.linalg.pinv(ends))
            bubbles.append(np.linalg.svd(ends)[2][2:].T)
        halves, count = block_diagonal(hats), len(self.intervals)
        joined = halves[:, ::2] + np.pad(halves[:, 1:-1:2], ((0, 0), (1, 0)))
        joints = np.arange(int(sign <= 0), count)
        inner = np.repeat(np.arange(count), [each.shape[1] for each in bubbles])
        coefficients = np.hstack([joined[:, joints], block_diagonal(bubbles)])
        return Continuous(
            coefficients / np.linalg.norm(coefficients, axis=0),
            np.append(np.maximum(joints - 1, 0), inner),
            np.append(joints, inner),
        )

    def rule(self, breaks: Array, fastest: float, degree: int) -> tuple[Array, Array]:
        """Over its whole range, for products with functions that have these `breaks`, layers no
        faster than that, and this `degree` between the breaks."""
        own, nodes, weights = self.whole_breaks, [], []
        ends = np.union1d(own, breaks[(breaks > own[0]) & (breaks < own[-1])])
        for low, high in pairwise(ends):
            if high - low > 1e-11 * (own[-1] - own[0]):
                depth = _depth((high - low) * (self.fastest + fastest))
                shares, sizes = graded(depth, 9, 2 * (self.degree + degree))
                nodes.append(low + (high - low) * shares)
                weights.append((high - low) * sizes)
        return np.concatenate(nodes), np.concatenate(weights)


def _depth(rate: float) -> int:
    return math.ceil(math.log(max(rate, 4) / 2, 4))
