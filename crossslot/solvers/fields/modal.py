"""Fields that are sums of a guide's modes."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from crossslot.constants import Array
from crossslot.sections import Modes, Section
from crossslot.sections.modes import propagation
from crossslot.solvers.fields.narrow import Narrow
from crossslot.solvers.fields.vectors import nothing

# A mode is left out where it has lost this much.
_NEPERS = 11.0
# The first few planes go by themselves, as they need far more modes than the rest.
_FIRST_PLANES, _PLANES_AT_ONCE, _VALUES_AT_ONCE = 6, 96, 1_500_000

# From some rising z, the modes that count there, and their V and I `[M, Z]`.
Lines = Callable[[Array], tuple[Modes, Array, Array]]


@dataclass(frozen=True, eq=False)
class ModalField:
    """Eq. (32)."""

    lines: Lines
    k0: float
    permittivity: complex

    def __call__(self, points: Array) -> Array:
        field = nothing(points)
        z, plane = np.unique(points[:, 2].round(13), return_inverse=True)
        starts = 0, *range(_FIRST_PLANES, len(z), _PLANES_AT_ONCE)
        for first, stop in pairwise((*starts, len(z)) if len(z) else ()):
            modes, voltages, currents = self.lines(z[first:stop])
            if not len(modes):
                continue
            chosen = np.flatnonzero((plane >= first) & (plane < stop))
            across = (points[chosen, 0] + 1j * points[chosen, 1]).round(13)
            across, spot = np.unique(across, return_inverse=True)
            step = max(_VALUES_AT_ONCE // max(len(modes), 2 * voltages.shape[1]), 1)
            for start in range(0, len(across), step):
                is_in = (spot >= start) & (spot < start + step)
                values = self._on_planes(modes, across[start : start + step], voltages, currents)
                field[:, chosen[is_in]] = values[
                    :, :, spot[is_in] - start, plane[chosen[is_in]] - first
                ].mT
        return field

    def _on_planes(self, modes: Modes, across: Array, voltages: Array, currents: Array) -> Array:
        """`[2, 3, P, Z]`"""
        by_voltage, by_current = np.split(
            modes.superposed(across, np.hstack([voltages, currents])), 2, axis=2
        )
        axial = np.zeros_like(by_voltage[2])
        if len(tm := np.flatnonzero(~modes.is_te)):
            axial = modes.select(tm).superposed_potential(across, modes.kc[tm, None] * currents[tm])
        return np.array(
            [
                [by_voltage[0], by_voltage[1], 1j * axial / (self.k0 * self.permittivity)],
                [-by_current[1], by_current[0], 1j * by_voltage[2] / self.k0],
            ]
        )


@dataclass(frozen=True, eq=False)
class FromPlane:
    """`Lines` of modes with these `amplitudes` of V at z = 0, and a wall at `depth`.

    They leave out the `narrow` Gaussians. Those that `are_waves` have only that term, as the
    network gives the rest.
    """

    modes: Modes
    amplitudes: Array
    k0: float
    section: Section
    depth: float = math.inf
    narrow: Narrow | None = None
    are_waves: Array | None = None
    guard: float = 1e-7

    def field(self) -> ModalField:
        return ModalField(self, self.k0, self.section.permittivity)

    def __call__(self, z: Array) -> tuple[Modes, Array, Array]:
        permittivity, z = self.section.permittivity, z.clip(0, self.depth)
        gamma = propagation(self.modes.kc, np.array([self.k0]), permittivity, self.guard)[0]
        is_narrow = self.narrow is not None and z[0] < self.narrow.reach
        kept = np.flatnonzero(((gamma.real * z[0] < _NEPERS) | is_narrow) & (self.amplitudes != 0))
        gamma, modes = gamma[kept, None], self.modes.select(kept)
        direct, echo = np.exp(-gamma * z), np.zeros(1)
        if math.isfinite(self.depth):
            direct /= -np.expm1(-2 * gamma * self.depth)
            echo = direct * np.exp(-2 * gamma * (self.depth - z))
        green = np.array([(direct + echo) / gamma, echo - direct])
        if self.are_waves is not None:
            green[:, self.are_waves[kept]] = 0
        if self.narrow and is_narrow:
            green -= self.narrow.of_modes(gamma[:, 0], z)
        jk, amplitudes = 1j * self.k0, self.amplitudes[kept, None]
        shunt = np.where(modes.is_te[:, None], gamma**2 / jk, jk * permittivity)
        return modes, -amplitudes * green[1], amplitudes * shunt * green[0]
