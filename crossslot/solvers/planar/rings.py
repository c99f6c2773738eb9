"""The circle around a screw, on which one layer of the mesh meets its radial waves."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from crossslot.constants import Array
from crossslot.solvers.planar.resolution import SPARE_ORDERS
from crossslot.structure.planar import Screw

if TYPE_CHECKING:
    from crossslot.solvers.rods.basis import RodBasis


def on_circle(orders: Array | int, rates: Array, radius: float) -> Array:
    """z and G of eq. (46), for waves K_m(`rates` r)."""
    from scipy.special import ive, kve

    from crossslot.solvers.rods.radial import falling_off

    x = radius * rates
    inward = radius * ive(orders, x) * kve(orders, x) * np.exp(-1j * x.imag)
    return np.array([falling_off(orders, x) / radius, inward])


@dataclass(frozen=True)
class Ring:
    """Its channels are those of a rod's families: with z = phase exp(j m phi), u goes round as
    Re z, and w as Re jz. Orders up to the `highest` are driven, and a few more see an empty disc.
    With a `parity`, only the upper half is meshed."""

    screw: Screw
    kt: float
    highest: int
    parity: int

    @cached_property
    def channels(self) -> list[tuple[bool, int, complex]]:
        """Whether each is one of w, and its order and phase."""
        return [
            (is_w, order, phase)
            for is_w in (False, True)[: 1 + bool(self.kt)]
            for order in range(self.highest + SPARE_ORDERS + 1)
            for phase, parity in ((1 + 0j, 1), (1j, -1))
            if parity * self.parity >= 0 and (order or is_w == (parity < 0))
        ]

    @cached_property
    def is_w(self) -> Array:
        return np.array([is_w for is_w, _, _ in self.channels])

    @cached_property
    def orders(self) -> Array:
        return np.array([order for _, order, _ in self.channels])

    @property
    def driven(self) -> Array:
        return np.asarray(self.orders <= self.highest)

    @property
    def filled(self) -> Array:
        """About the slope over the value of each channel's static field in an empty disc."""
        radius = self.screw.body.radius
        return np.asarray((np.hypot(self.orders + 1, self.kt * radius) - 1) / radius)

    def waves_of(self, of_w: int) -> tuple[tuple[int, ...], tuple[complex, ...]]:
        """The orders of one scalar, and the phases with which it is Re z."""
        own = [each for each in self.channels if each[0] == of_w]
        return tuple(order for _, order, _ in own), tuple(1j**of_w * phase for *_, phase in own)

    def meets(self, basis: "RodBasis") -> Array:
        """`[driven, N]`: which of a rod's functions have each channel."""
        families = [(each.currents.order, each.phase) for each in basis.families]
        own = [[each[1:] == family for family in families] for each in self.channels]
        return np.repeat(own, [each.currents.size for each in basis.families], axis=1)[self.driven]

    def constants(self, rates: Array) -> Array:
        """`[2, F, driven]`: z + `filled`, and G; see `on_circle`."""
        falling, inward = on_circle(
            self.orders[self.driven], rates[:, None], self.screw.body.radius
        )
        return np.array([falling + self.filled[self.driven], inward])

    def rows_of(self, order: int, phase: complex) -> list[tuple[int, int]]:
        """For a family: its scalars, each with its row among the driven channels."""
        driven = [each for each in self.channels if each[1] <= self.highest]
        return [
            (int(each[0]), row) for row, each in enumerate(driven) if each[1:] == (order, phase)
        ]

    def within(self, amplitudes: Array, rate: complex, offsets: Array) -> Array:
        """`[3, 2, P]`: u and w, and their slopes by x and y, of the waves I_m(`rate` r) that have
        these `amplitudes` on the circle."""
        from scipy.special import iv

        radius, found = self.screw.body.radius, np.zeros((3, 2, len(offsets)), complex)
        for (is_w, order, phase), amplitude in zip(self.channels, amplitudes, strict=True):
            orders = order + np.array([[-1], [0], [1]])
            turns = 1j**is_w * phase * np.exp(1j * orders * np.angle(offsets))
            scale = (
                amplitude / np.sqrt(np.pi * radius * (1 + (not order))) / iv(order, rate * radius)
            )
            radial = scale * iv(orders, rate * abs(offsets))
            even, odd = radial * turns.real, radial * turns.imag
            found[:, int(is_w)] += (
                even[1],
                rate / 2 * (even[2] + even[0]),
                rate / 2 * (odd[2] - odd[0]),
            )
        return found
