import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Annotated

import numpy as np

from crossslot import limits
from crossslot.blocks import Assembly, Block
from crossslot.constants import LIGHT_SPEED, Array
from crossslot.formats.touchstone_reader import Touchstone, parse_touchstone
from crossslot.keys import Keys, Mistakes, Names, Read, Scope, SectionKey, entries, mistake_at
from crossslot.keys.mistakes import Collector
from crossslot.keys.sections import section_modes
from crossslot.sections import Modes, Section
from crossslot.structure import Face, Scatterer

_COARSE_STEP = 0.5  # in S from one point of a file to the next
_GAIN_IN_NOISE = 1.02


@dataclass(frozen=True)
class Measured(Scatterer):
    """Tabulated S; `rows` gives the port and the mode of each row. Other modes are matched."""

    data: Touchstone
    faces: tuple[Face, ...]
    rows: tuple[tuple[str, str], ...]

    @property
    def fronts(self) -> tuple[Face, ...]:
        return self.faces[:1]

    @property
    def backs(self) -> tuple[Face, ...]:
        return self.faces[1:]

    @property
    def scatters_higher_modes(self) -> bool:
        return False

    @property
    def is_analytic(self) -> bool:
        return False

    def solver(
        self, modes: Mapping[str, Modes], k0_max: float, level: int
    ) -> Callable[[Array], Array]:
        wanted = [(face.name, mode) for face in self.faces for mode in modes[face.name].names]
        given = np.array([i for i, row in enumerate(self.rows) if row in wanted], int)
        places = np.array([wanted.index(self.rows[i]) for i in given], int)
        interpolated = _interpolation(self.data.frequency, self.data.s[:, given[:, None], given])

        def scattering(k0: Array) -> Array:
            s = np.zeros((len(k0), len(wanted), len(wanted)), complex)
            s[:, places[:, None], places] = interpolated(k0 * LIGHT_SPEED / math.tau)
            return s

        return scattering


def _interpolation(frequency: Array, s: Array) -> Callable[[Array], Array]:
    if len(frequency) == 1:
        return lambda _: s
    from scipy.interpolate import CubicSpline

    spline = CubicSpline(frequency, s)
    return lambda points: spline(np.clip(points, frequency[0], frequency[-1]))


def _read_data(value: object, scope: Scope) -> Touchstone:
    """The file, which must cover the sweep."""
    data = scope.reading.files.read(scope.folder, value, limits.TOUCHSTONE_BYTES, parse_touchstone)
    if (sweep := scope.reading.frequency) is not None:
        ends = [data.frequency[0], data.frequency[-1], sweep[0], sweep[-1]]
        if ends[2] < ends[0] * (1 - 1e-9) or ends[3] > ends[1] * (1 + 1e-9):
            low, high, start, stop = (scope.units.show(end, "frequency") for end in ends)
            raise Mistakes(
                f"the file covers {low} to {high}, but the sweep runs from {start} to "
                f"{stop}; measured data are never extrapolated"
            )
    return data


class MeasuredPort(Keys):
    """A flange, which takes one of the file's ports for each of `modes`: by default the lowest."""

    section: SectionKey
    modes: Names = ()


class TouchstoneBlock(Block):
    """A measured part. Give one `section` for ports 1 to N, or `ports` in the file's order."""

    file: Annotated[Touchstone, Read(_read_data, {"type": "string"})]
    section: SectionKey | None = None
    ports: Annotated[dict[str, MeasuredPort], entries(MeasuredPort)] | None = None

    def assemble(self) -> Assembly:
        count, collector = self.file.s.shape[-1], Collector()
        ports, rows = self._ports(count), []
        for name, (section, modes) in ports.items():
            with collector.at("ports", name, "modes"):
                rows += [(name, mode) for mode in section_modes(section, modes)]
        collector.finish()
        if len(rows) != count:
            raise mistake_at(
                "ports", cause=f"list {len(rows)} mode(s), but the file has {count} ports"
            )
        faces = tuple(Face(name, section) for name, (section, _) in ports.items())
        assembly = Assembly.of(Measured(self.file, faces, tuple(rows)))
        assembly.warnings += self._doubts()
        return assembly

    def _ports(self, count: int) -> dict[str, tuple[Section, tuple[str, ...]]]:
        if self.section and not self.ports:
            return {str(number): (self.section, ()) for number in range(1, count + 1)}
        if self.ports and not self.section:
            return {name: (port.section, port.modes) for name, port in self.ports.items()}
        raise Mistakes("give either 'section', which all ports share, or 'ports'")

    def _doubts(self) -> list[str]:
        doubts, s = [], self.file.s
        if abs(np.diff(s, axis=0)).max(initial=0) > _COARSE_STEP:
            doubts.append(
                "S changes so much between the file's points that values between them "
                "are unreliable"
            )
        if (gain := (abs(s) ** 2).sum(axis=1).max()) > _GAIN_IN_NOISE:
            doubts.append(f"the part is not passive: it gives out up to {gain:.3g} times the power")
        return doubts
