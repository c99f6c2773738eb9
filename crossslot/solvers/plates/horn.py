"""The cross-section of plates and horn. For each ky it has two scalar problems, eq. (35)."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import kv

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.quadrature import graded
from crossslot.solvers.plates.flare import Flare
from crossslot.solvers.plates.profiles import Profiles
from crossslot.solvers.plates.resolution import HornRule
from crossslot.structure import Plates

# Whether it is E_y, and not H_y; and its first order.
_FAMILIES = (False, 0), (False, 1), (True, 1), (True, 2)
# The rule for the kernel's logarithm goes on for so many steps below the thinnest layer.
_DEEPER = 2
_ENTRIES_AT_ONCE = 500_000


class Answer(NamedTuple):
    """One family's field for a unit drive of each of its first modes, `[Q, P, N]`: of E_y on the
    floor, or of the downward slope of H_y. `returning` waves start from the plates' upper edge,
    where the slope is `throat` downwards; at the mouth it is `slopes` upwards."""

    gamma: Array
    returning: Array
    throat: Array
    slopes: Array
    values: Array


class Family:
    """The fields of one kind and parity. Its functions are orthonormal at each end."""

    def __init__(self, plates: Plates, profiles: Profiles, echoing: int) -> None:
        self.plates, self.profiles, self.is_soft = plates, profiles, profiles.is_soft
        self.orders = profiles.orders[profiles.orders <= echoing]
        self.flare: Flare | None = None
        self.correlations = np.zeros((2, 0, 0, 0))

    def answer(self, squares: Array, kernels: Array) -> Answer:
        """`kernels` `[Q, D]` are the half-space's, with their weights."""
        size, outside = len(self.profiles), self._half_space(squares, kernels)
        inside, passed = outside, -np.eye(size)
        if self.flare:
            z = self.flare.impedances(squares)
            passed = -np.linalg.solve(z[:, size:, size:] + outside, z[:, size:, :size])
            inside = z[:, :size, :size] + z[:, :size, size:] @ passed
        gamma = np.sqrt((2 * self.profiles.wavenumbers / self.plates.gap) ** 2 - squares[:, None])
        column = gamma[:, :, None]
        crossing = np.exp(-column * self.plates.length)
        twice = crossing**2 * (-1 if self.is_soft else 1)
        rising = crossing * np.eye(size, len(self.orders)) / (1 if self.is_soft else column)
        system = column * (1 - twice) * inside + (1 + twice) * np.eye(size)
        throat = np.linalg.solve(system, 2 * column * rising)
        slopes = passed @ throat
        returning = (inside @ throat - throat / column) / 2
        return Answer(gamma, returning, throat, slopes, -outside @ slopes)

    def echo(self, answer: Answer) -> Array:
        """`[Q, N, N]`: what the horn adds to the floor's H_y, or to its downward slope of E_y."""
        gamma = answer.gamma[:, : len(self.orders), None]
        found = 2 * np.exp(-gamma * self.plates.length) * answer.returning[:, : len(self.orders)]
        return np.asarray(-gamma * found if self.is_soft else found)

    def _half_space(self, squares: Array, kernels: Array) -> Array:
        """Its values at the mouth for unit downward slopes."""

        def form(table: Array) -> Array:
            real, imaginary = np.tensordot(np.array([kernels.real, kernels.imag]), table, 1)
            return np.asarray(real + 1j * imaginary)

        values = form(self.correlations[0])
        if not self.is_soft:
            return values
        slopes = form(self.correlations[1]) * (2 / self.plates.mouth) ** 2
        return np.linalg.inv(slopes - squares[:, None, None] * values)


class Horn:
    """For squares of kt = sqrt(k0^2 - ky^2) from `k`^2 down to -`limit`^2, and below that axis."""

    def __init__(self, plates: Plates, rule: HornRule, k: float, limit: float) -> None:
        self.plates = plates
        sets = [Profiles(*kind, rule.across, rule.layers[0]) for kind in _FAMILIES]
        self.families = [Family(plates, each, rule.echoing) for each in sets]
        self.families = [family for family in self.families if len(family.orders)]
        # A rule for distances, as shares of a width.
        self._shares, self._weights = graded(sets[0].depth + _DEEPER, 6, sets[0].degree // 2)
        along = [Profiles(False, first, rule.along, rule.layers[1]) for first in (0, 1)]
        for family in self.families:
            family.correlations = family.profiles.correlations(2 * self._shares)
            if plates.flare:
                family.flare = Flare(plates, family.profiles, along, k, limit)

    def kernels(self, squares: Array, width: float) -> Array:
        """`[Q, D]`: the half-space's over this width, with the weights of the `correlations`."""
        values = kv(0, np.outer(np.sqrt(-squares), width * self._shares))
        return np.asarray(values * self._weights * 2 * width / math.pi)

    def answers(self, squares: Array, families: list[Family] | None = None) -> list[Answer]:
        """Of these `families`, or of all."""
        count = 1 + len(squares) * len(self.families[0].profiles) ** 2 // _ENTRIES_AT_ONCE
        chunks = []
        for some in np.array_split(squares, count):
            kernels = self.kernels(some, self.plates.mouth)
            chunks.append([family.answer(some, kernels) for family in families or self.families])
        return [
            Answer(*map(np.concatenate, zip(*parts, strict=True)))
            for parts in zip(*chunks, strict=True)
        ]


horn_of = kept(8)(Horn)
