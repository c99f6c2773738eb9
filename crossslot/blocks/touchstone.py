import math
from typing import Annotated

import numpy as np

from crossslot import limits
from crossslot.blocks import Assembly, Block
from crossslot.blocks._measured import Measured, crossed_gaps
from crossslot.constants import FREE_SPACE_IMPEDANCE, LIGHT_SPEED, Array
from crossslot.errors import Place, Problem
from crossslot.formats.touchstone_reader import Touchstone, has_references, parse_touchstone
from crossslot.keys import (
    Keys,
    Mistakes,
    Names,
    Read,
    Scope,
    SectionKey,
    choice,
    entries,
    mistake_at,
)
from crossslot.keys.fields import TEXT
from crossslot.keys.mistakes import Collector
from crossslot.keys.sections import section_modes
from crossslot.sections import Rectangle, Section
from crossslot.sections.modes import propagation
from crossslot.structure import Face
from crossslot.text import one_line

_COARSE_STEP = 0.5  # in S from one point of a file to the next
_GAIN_IN_NOISE = 1.02
# A guide's impedance by each definition, over its wave impedance times its height over its width.
_OF_TE10 = {"power-voltage": 2.0, "power-current": math.pi**2 / 8, "voltage-current": math.pi / 2}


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
        for gap in crossed_gaps(data.frequency, sweep)[:1]:
            low, high = (scope.units.show(end, "frequency") for end in gap)
            cause = f"this file has a gap from {low} to {high}, so the sweep's S is a guess there"
            scope.reading.warnings[Problem(cause, Place(one_line(str(value))))] = None
    return data


class MeasuredPort(Keys):
    """A flange, which takes one of the file's ports for each of `modes`: by default the lowest."""

    section: SectionKey
    modes: Names = ()


class TouchstoneBlock(Block):
    """A measured part. Give one `section` for ports 1 to N, or `ports` in the file's order.

    With `impedance`, the file's resistances are real, and stand against that of the guides.
    """

    file: Annotated[Touchstone, Read(_read_data, TEXT)]
    section: SectionKey | None = None
    ports: Annotated[dict[str, MeasuredPort], entries(MeasuredPort)] | None = None
    impedance: Annotated[str, choice("wave", *_OF_TE10)] | None = None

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
        data = self.file
        if self.impedance or any(mode == "TEM" for _, mode in rows):
            data = self._renormalised([(ports[name][0], mode) for name, mode in rows])
        assembly = Assembly.of(Measured(data, faces, tuple(rows)))
        assembly.warnings += _doubts(data)
        return assembly

    def _renormalised(self, modes: list[tuple[Section, str]]) -> Touchstone:
        """To the waves of these modes. Without an `impedance`, only those that are TEM."""
        if not has_references(self.file.resistances, len(modes)):
            raise mistake_at(
                "impedance", cause="the file gives no positive resistance for each port"
            )
        is_known = self.file.frequency > 0
        frequency, s = self.file.frequency[is_known], self.file.s[is_known]
        ohms = np.column_stack(
            [self._ohms(*mode, math.tau * frequency / LIGHT_SPEED) for mode in modes]
        )
        is_real = [bool(self.impedance) or mode == "TEM" for _, mode in modes]
        ratio = np.sqrt(np.where(is_real, np.array(self.file.resistances) / ohms, 1))[:, :, None]
        unit = np.eye(len(modes))
        voltages, currents = ratio * (unit + s), (unit - s) / ratio
        try:
            return Touchstone(frequency, (voltages - currents) @ np.linalg.inv(voltages + currents))
        except np.linalg.LinAlgError:
            raise mistake_at(
                "impedance", cause="against this one, the part has no finite S"
            ) from None

    def _ohms(self, section: Section, mode: str, k0: Array) -> Array:
        shape = section.shape
        gamma = propagation(np.array([shape.find_mode(mode)[1]]), k0, section.permittivity)[:, 0]
        wave = (
            1j * k0 / gamma if mode.startswith("TE") else gamma / (1j * k0 * section.permittivity)
        )
        wave = wave * shape.impedance_factor(mode)
        if self.impedance in _OF_TE10 and mode != "TEM":
            if not (isinstance(shape, Rectangle) and mode == "TE10"):
                cause = f"only a rectangle's TE10 has a {self.impedance} impedance; take 'wave'"
                raise mistake_at("impedance", cause=cause)
            wave *= _OF_TE10[self.impedance] * shape.height / shape.width
        return np.asarray(FREE_SPACE_IMPEDANCE * wave)

    def _ports(self, count: int) -> dict[str, tuple[Section, tuple[str, ...]]]:
        if self.section and not self.ports:
            return {str(number): (self.section, ()) for number in range(1, count + 1)}
        if self.ports and not self.section:
            return {name: (port.section, port.modes) for name, port in self.ports.items()}
        raise Mistakes("give either 'section', which all ports share, or 'ports'")


def _doubts(data: Touchstone) -> list[str]:
    doubts, s = [], data.s
    if data.is_in_ohms:
        doubts.append(
            "the file's values are in ohms, but its waves are taken as those of the guides; "
            "say which impedance of a guide they stand against, as in 'impedance: wave'"
        )
    if abs(np.diff(s, axis=0)).max(initial=0) > _COARSE_STEP:
        doubts.append(
            "S changes so much between the file's points that values between them are unreliable"
        )
    if (gain := (abs(s) ** 2).sum(axis=1).max()) > _GAIN_IN_NOISE:
        doubts.append(f"the part is not passive: it gives out up to {gain:.3g} times the power")
    return doubts
