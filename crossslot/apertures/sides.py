"""Functions of one variable along a rectangle's side: standing waves and boundary layers."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.quadrature import graded
from crossslot.sections.rectangle_modes import standing_waves

CORRELATION_DEPTH = 11
_POINTS_IN_CACHE = 2048


@dataclass(frozen=True)
class Side:
    """Functions s_m on (0, 1) that vanish at both ends, and c_m = s_m' / k_m, both orthonormal.

    The first are `waves` sines. The rest span exp(-rate x) from each end, for each of `rates`.
    Each of the complex `poles` adds log(x - pole), which follows an edge that passes close by.
    Even and odd functions alternate, as the sines do.
    """

    waves: int
    rates: tuple[float, ...]
    poles: tuple[complex, ...] = ()

    @property
    def depth(self) -> int:
        return math.ceil(math.log(max((4.0, *self.rates)), 4))

    @property
    def degree(self) -> int:
        """Of a polynomial that is as hard to integrate, away from the ends."""
        return 8 * self.waves + int(max((5 / pole.imag for pole in self.poles), default=0))

    def rule(self, degree: int = 0) -> tuple[Array, Array]:
        return graded(self.depth, 7 + len(self.rates) // 2, degree + self.degree)

    @property
    def wavenumbers(self) -> Array:
        return self._ritz[0]

    def values(self, x: Array) -> Array:
        """`[..., 2 M]`: every c_m, then every s_m."""
        wavenumbers, combinations = self._ritz
        flat, count = x.ravel(), len(wavenumbers)
        matrices = combinations / np.append(np.inf, wavenumbers[1:]), combinations
        values = np.empty((len(flat), 2, count))
        for start in range(0, len(flat), _POINTS_IN_CACHE):
            chunk = slice(start, start + _POINTS_IN_CACHE)
            for half, raw in enumerate(self._raw(flat[chunk])):
                values[chunk, half] = raw @ matrices[half]
        values[:, 0, 0] = 1
        return values.reshape(*x.shape, -1)

    def transforms(self, theta: Array) -> tuple[Array, Array]:
        """`[T, M]` each: the integrals of c_m and of s_m times exp(j theta x), without poles."""
        angles, rates = theta[:, None], np.array(self.rates)
        orders = np.pi * np.arange(self.waves + 1)
        turn, is_slow = np.exp(1j * angles), abs(theta) < orders[-1] + 1
        quotients = angles / np.where(is_slow[:, None], 1, angles**2 - orders**2)
        cosines = 1j * quotients * (1 - turn * np.cos(orders))
        cosines[is_slow] = (
            _mean_wave(angles[is_slow] + orders) + _mean_wave(angles[is_slow] - orders)
        ) / 2
        near = (
            (turn * np.exp(-rates) - 1) * (rates + 1j * angles) * (rates / (angles**2 + rates**2))
        )
        far, constant = turn * near.conj(), cosines[:, :1]
        raw = [
            math.sqrt(2) * orders * cosines,
            near - far,
            near + far - 2 * np.expm1(-rates) * constant,
        ]
        slopes = np.hstack(raw) @ self._ritz[1]
        sines = slopes * (1j / np.where(angles, angles, np.inf))
        slopes[:, 1:] *= 1 / self.wavenumbers[1:]
        slopes[:, :1] = constant
        return slopes, sines

    def _raw(self, x: Array) -> tuple[Array, Array]:
        cosines, sines = standing_waves(1.0, self.waves + 1, x)
        slopes, values = [cosines * np.pi * np.arange(self.waves + 1)], [sines]
        (near, near_slopes), (far, far_slopes) = self._local(x), self._local(1 - x)
        ends = self._local(np.array([0.0, 1.0]))[0]
        for sign in (1, -1):
            at_start = ends[0] + sign * ends[1]
            values.append(near + sign * far - np.outer(1 + (sign - 1) * x, at_start))
            slopes.append(near_slopes - sign * far_slopes - (sign - 1) * at_start)
        return np.hstack(slopes), np.hstack(values)

    def _local(self, x: Array) -> tuple[Array, Array]:
        rates, offsets = np.array(self.rates), x[:, None] - np.array(self.poles, complex)
        layers, logs = np.exp(-np.outer(x, rates)), np.log(offsets)
        return (
            np.hstack([layers, logs.real, logs.imag]),
            np.hstack([-rates * layers, (1 / offsets).real, (1 / offsets).imag]),
        )

    @cached_property
    def _ritz(self) -> tuple[Array, Array]:
        x, weights = graded(self.depth + 1, 16, 2 * self.degree)
        slopes, values = (part * np.sqrt(weights)[:, None] for part in self._raw(x))
        first, layers = self.waves + 1, len(self.rates) + 2 * len(self.poles)
        wavenumbers = np.pi * np.arange(first + 2 * layers)
        combinations = np.eye(len(wavenumbers))
        for is_odd in range(2 if layers else 0):
            span = np.eye(len(wavenumbers))[:, first + is_odd * layers :][:, :layers]
            span[:first] = -values[:, :first].T @ values @ span
            span = span @ np.linalg.inv(np.linalg.qr(values @ span, mode="r"))
            _, rising, rotation = np.linalg.svd(slopes @ span, full_matrices=False)
            slots = slice(first + (first + is_odd + 1) % 2, None, 2)
            wavenumbers[slots], combinations[:, slots] = rising[::-1], span @ rotation[::-1].T
        return wavenumbers, combinations

    @cached_property
    def autocorrelation(self) -> tuple[Array, Array]:
        """Distances and a table as from `correlation`, for the functions in `values`."""
        count = 7 + len(self.rates) // 3
        (near, near_weights), (far, far_weights) = (
            graded(depth, count, self.degree) for depth in (CORRELATION_DEPTH, self.depth)
        )
        u = np.append(near[near < 0.5], far[far > 0.5])
        weights = np.append(near_weights[near < 0.5], far_weights[far > 0.5])
        nodes, node_weights = self.rule()
        pieces = np.array_split(u, math.ceil(len(u) * len(nodes) / (2 * _POINTS_IN_CACHE)))
        sampled = (self.values(each[:, None] + np.outer(1 - each, nodes)) for each in pieces)
        # The points x - u are the mirror images of the points x, and each function is even or odd.
        alternating = (-1.0) ** np.arange(len(self.wavenumbers))
        table = np.concatenate([(each.mT * node_weights) @ each[:, ::-1] for each in sampled])
        table *= np.append(alternating, -alternating)
        return u, (weights * (1 - u))[:, None, None] * (table + table.mT)


@kept(128)
def side(waves: int, rates: tuple[float, ...], poles: tuple[complex, ...] = ()) -> Side:
    return Side(waves, rates, poles)


def _mean_wave(theta: Array) -> Array:
    """Of exp(j theta x) over (0, 1)."""
    return np.asarray(np.exp(0.5j * theta) * np.sinc(theta / math.tau))
