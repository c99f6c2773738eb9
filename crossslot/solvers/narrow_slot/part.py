"""A length of rectangular guide whose narrow slots radiate into a half-space, as a two-port."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from crossslot.constants import Array
from crossslot.sections import Modes, Rectangle, Section
from crossslot.sections.modes import same_names
from crossslot.solvers.narrow_slot.arms import MOST_SINES, SINES_PER_WIDTH, Samples, Slot
from crossslot.structure import Face, Scatterer, Wall

NORMALS: dict[Wall, complex] = {"top": 1j, "bottom": -1j, "right": 1, "left": -1}
# The largest error of S, times length over width, for a plain slot and for a cross.
ERROR_BY_ARMS = {1: 0.2, 2: 1.2}


@dataclass(frozen=True)
class NarrowSlots(Scatterer):
    """The guide is empty and lossless, and the slotted `wall` goes on as the ground plane."""

    shape: Rectangle
    length: float
    wall: Wall
    slots: tuple[Slot, ...]

    @property
    def fronts(self) -> tuple[Face, ...]:
        return (Face("1", Section(self.shape)),)

    @property
    def backs(self) -> tuple[Face, ...]:
        return (Face("2", Section(self.shape)),)

    @property
    def radiates(self) -> bool:
        return True

    @property
    def model_error(self) -> float:
        """A bound on the distance from the full-wave solver, from validation/narrow_slot_study."""
        return sum(
            ERROR_BY_ARMS[len(slot.arms)] / min(slot.slenderness, MOST_SINES / SINES_PER_WIDTH)
            for slot in self.slots
        )

    @property
    def wall_size(self) -> tuple[float, float]:
        """The wall's width, and its distance from the opposite one."""
        sides = self.shape.width, self.shape.height
        return sides if self.wall in ("top", "bottom") else sides[::-1]

    def solver(
        self, modes: Mapping[str, Modes], k0_max: float, level: int
    ) -> Callable[[Array], Array]:
        from crossslot.solvers.narrow_slot.equation import SlotEquation

        equation = SlotEquation(self.slots, *self.wall_size, k0_max, level)

        def scattering(k0: float) -> Array:
            drive = np.hstack(
                [self.drive(equation.samples, modes[port], k0, port) for port in "12"]
            )
            currents = np.linalg.solve(equation.inside(k0) + equation.outside(k0), drive)
            return self._unslotted(modes["1"], modes["2"], k0) + drive.T @ currents / 2

        return lambda wavenumbers: np.array([scattering(float(k0)) for k0 in wavenumbers])

    def drive(self, samples: Samples, modes: Modes, k0: float, port: str) -> Array:
        """`[B, M]`: the integral of H . m for a unit wave of each mode into `port`."""
        heading, normal = (1 if port == "1" else -1), NORMALS[self.wall]
        e_x, e_y, curl = modes.fields(normal * (self.wall_size[1] / 2 - 1j * samples.points.imag))
        gamma, root = modes.propagation(np.array([k0])), np.sqrt(modes.admittance(np.array([k0])))
        wave = np.exp(-gamma * (self.length / 2 + heading * samples.points.real[:, None]))
        h_along = -curl / (1j * k0 * root)
        h_across = -heading * root * (e_x * normal.real + e_y * normal.imag)
        return samples.along.T @ (h_along * wave) + samples.across.T @ (h_across * wave)

    def _unslotted(self, first: Modes, second: Modes, k0: float) -> Array:
        is_same = same_names(second, first)
        through = is_same * np.exp(-first.propagation(np.array([k0])) * self.length)
        count = len(first)
        s = np.zeros((count + len(second),) * 2, complex)
        s[count:, :count], s[:count, count:] = through, through.T
        return s
