"""The basis of a rectangle: products of standing waves and boundary layers along each side."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from crossslot.apertures.basis import Basis, Statics, free_spreads
from crossslot.apertures.kernels import Tensor, gaussian, separable_form
from crossslot.apertures.spans import Span
from crossslot.constants import Array
from crossslot.quadrature import graded
from crossslot.sections import Placement, Rectangle
from crossslot.sections.rectangle_modes import RectangleModes, index_grid, standing_waves

_CORRELATION_DEPTH = 11


class Shadow(NamedTuple):
    """An edge that passes `offset` from the middle of a side, at the distance `blur`; both are
    shares of the side's length."""

    offset: float
    blur: float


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
        slopes, values = (part @ combinations for part in self._raw(x.ravel()))
        slopes[:, 1:] /= wavenumbers[1:]
        slopes[:, 0] = 1
        return np.hstack([slopes, values]).reshape(*x.shape, -1)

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
            graded(depth, count, self.degree) for depth in (_CORRELATION_DEPTH, self.depth)
        )
        u = np.append(near[near < 0.5], far[far > 0.5])
        weights = np.append(near_weights[near < 0.5], far_weights[far > 0.5])
        nodes, node_weights = self.rule()
        values = self.values(u[:, None] + np.outer(1 - u, nodes))
        # The points x - u are the mirror images of the points x, and each function is even or odd.
        alternating = (-1.0) ** np.arange(len(self.wavenumbers))
        table = (values.mT * node_weights) @ values[:, ::-1] * np.append(alternating, -alternating)
        return u, (weights * (1 - u))[:, None, None] * (table + table.mT)


@lru_cache(maxsize=128)
def side(waves: int, rates: tuple[float, ...], poles: tuple[complex, ...] = ()) -> Side:
    return Side(waves, rates, poles)


@dataclass(frozen=True, eq=False)
class LayeredModes(RectangleModes):
    """Modes of a rectangle, with `Side` functions in place of sines and cosines."""

    sides: tuple[Side, Side]

    def wavenumbers(self, axis: int) -> Array:
        return self.sides[axis].wavenumbers / (self.width, self.height)[axis]

    def factors(self, axis: int, positions: Array) -> tuple[Array, Array]:
        length = (self.width, self.height)[axis]
        cosines, sines = np.hsplit(self.sides[axis].values(positions / length + 0.5), 2)
        return cosines / math.sqrt(length), sines / math.sqrt(length)

    def select(self, indices: Array) -> "LayeredModes":
        return LayeredModes(
            *self._selected(indices),
            self.width,
            self.height,
            self.m[indices],
            self.n[indices],
            self.sides,
        )


def layered_modes(shape: Rectangle, sides: tuple[Side, Side]) -> LayeredModes:
    names, kc, is_te, m, n = index_grid(
        sides[0].wavenumbers / shape.width, sides[1].wavenumbers / shape.height
    )
    parity = np.column_stack([2 * (m % 2) - 1, 2 * (n % 2) - 1])
    return LayeredModes(names, kc, is_te, parity, shape.width, shape.height, m, n, sides)


class RectangleBasis(Basis):
    """Each function is a product, so its integrals are products of integrals along the sides."""

    modes: LayeredModes

    def has_layers(self, placement: Placement, axis: int) -> bool:
        return bool(self.modes.sides[int(abs(placement.turn(1j**axis).imag) > 0.5)].rates)

    def most_terms(self, placement: Placement) -> int:
        return 110 if is_square_on(placement) else super().most_terms(placement)

    @cached_property
    def statics(self) -> Statics:
        lengths = self.modes.width, self.modes.height
        finest = 0.02 / max(self.modes.wavenumbers(axis).max() for axis in (0, 1))
        spreads, weights = free_spreads(finest, 8 * self.outline.size, 0.28)
        kernels = []
        for length, functions in zip(lengths, self.modes.sides, strict=True):
            u, table = functions.autocorrelation
            sampled = gaussian(u, spreads / length)
            # A Gaussian too narrow for the rule is the identity.
            is_narrow = spreads / length < 0.3 * 4.0**-_CORRELATION_DEPTH
            matrices = np.tensordot(sampled, table, 1)
            matrices[is_narrow] = matrices[np.argmin(is_narrow)]
            kernels.append(matrices)
        parts = self._tensors([np.eye(kernel.shape[1]) for kernel in kernels])
        x, y, curls = (
            separable_form(part, part, kernels, 2 / math.sqrt(math.pi) * weights[None])[0]
            for part in parts
        )
        return Statics(curls, x + y)

    def samples(self, density: float) -> tuple[Array, Array]:
        rules = []
        for length, functions in zip(
            (self.modes.width, self.modes.height), self.modes.sides, strict=True
        ):
            nodes, weights = graded(
                functions.depth, 5, int(3 * density * length) + functions.degree
            )
            rules.append((length * (nodes[nodes > 0.5] - 0.5), length * weights[nodes > 0.5]))
        (x, weights_x), (y, weights_y) = rules
        points = np.add.outer(x, 1j * y).ravel()
        return points, self.modes.fields(points) * np.outer(weights_x, weights_y).reshape(-1, 1)

    def projected(self, turn: Placement, spans: tuple[Span, Span]) -> tuple[Tensor, Tensor, Tensor]:
        if not is_square_on(turn):
            return super().projected(turn, spans)
        images = turn.turn(1 + 0j), turn.turn(1j)
        is_swapped = abs(images[0].imag) > 0.5
        senses = [round(image.real + image.imag) for image in images]
        moments = []
        for axis, functions in enumerate(self.modes.sides):
            span = spans[axis != is_swapped]
            nodes, weights = functions.rule(2 * span.terms)
            polynomials = span.values(senses[axis] * span.length * (nodes - 0.5))
            moments.append(
                math.sqrt(span.length) * polynomials.T * weights @ functions.values(nodes)
            )
        u, v, curl = (
            part.scaled(sign)
            for part, sign in zip(self._tensors(moments), (*senses, turn.handedness), strict=True)
        )
        if is_swapped:
            v, u, curl = (
                Tensor(part.factors[::-1], part.core.swapaxes(0, 1)) for part in (u, v, curl)
            )
        return u, v, curl

    def _tensors(self, moments: list[Array]) -> list[Tensor]:
        """e_x, e_y and curl e, given some moments of every c and s along each side."""
        (used_m, m), (used_n, n) = (
            np.unique(i, return_inverse=True) for i in (self.modes.m, self.modes.n)
        )
        cx, sx = (half[:, used_m] for half in np.hsplit(moments[0], 2))
        cy, sy = (half[:, used_n] for half in np.hsplit(moments[1], 2))
        cores = np.zeros((3, len(used_m), len(used_n), self.size))
        cores[:, m, n, np.arange(self.size)] = self.modes.amplitudes
        return [Tensor(*pair) for pair in zip(((cx, sy), (sx, cy), (cx, cy)), cores, strict=True)]


def is_square_on(placement: Placement) -> bool:
    return abs(math.sin(2 * placement.angle)) < 1e-10
