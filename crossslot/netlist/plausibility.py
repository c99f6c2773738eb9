"""Electrical sizes: the limits on them, and the wrong units that they give away."""

from collections.abc import Iterator

from crossslot import limits
from crossslot.constants import LIGHT_SPEED
from crossslot.errors import Problem
from crossslot.keys import Units
from crossslot.keys.sections import describe
from crossslot.netlist.report import Report
from crossslot.netlist.wiring import Unit
from crossslot.sections import Section
from crossslot.structure import Bend, Ground, Guide, Part, Taper


def check_sizes(unit: Unit, frequency: float, units: Units, report: Report) -> None:
    """At the highest frequency. Each cause is reported once, at the first block that has it."""
    ports = {unit.section(terminal) for terminal in unit.ports.values()}
    judge, causes = _Judge(frequency, units, ports), set()
    for name, part in unit.parts.items():
        place = unit.places[unit.owners[name]]
        for cause in judge.faults(part):
            if cause not in causes:
                causes.add(cause)
                report.add(Problem(cause, place))
        is_tiny = isinstance(part, Guide) and 0 < part.length < 1e-3 * judge.wavelength
        if is_tiny and units.length != "m":
            report.warn(
                f"a length is below a thousandth of a wavelength; bare lengths are in "
                f"{units.length}, not in metres",
                place,
            )


class _Judge:
    def __init__(self, frequency: float, units: Units, ports: set[Section]) -> None:
        self.wavelength = LIGHT_SPEED / frequency
        self._units, self._ports = units, ports
        self._at = f"at {units.show(frequency, 'frequency')}"
        self._hint = f"bare numbers are in {units.length} and {units.frequency}"

    def faults(self, part: Part) -> Iterator[str]:
        for face in (*part.fronts, *part.backs):
            yield from self._section_faults(face.section)
        if (extent := _extent(part) / self.wavelength) > limits.PART_WAVELENGTHS:
            yield (
                f"the block spans {extent:.3g} wavelengths {self._at}, and the limit is "
                f"{limits.PART_WAVELENGTHS}; {self._hint}"
            )
        if isinstance(part, Ground) and part.lattice:
            size = max(part.lattice.width, part.lattice.height) / self.wavelength
            if size > limits.SECTION_WAVELENGTHS:
                yield (
                    f"the cell is {size:.3g} wavelengths across {self._at}, and the limit is "
                    f"{limits.SECTION_WAVELENGTHS}; {self._hint}"
                )

    def _section_faults(self, section: Section) -> Iterator[str]:
        size = section.shape.outline.size * section.refractive_index / self.wavelength
        if size > limits.SECTION_WAVELENGTHS:
            verdict = (
                f"and the limit is {limits.SECTION_WAVELENGTHS}; {self._hint}: is a "
                "frequency typed in hertz or megahertz, or a size in a smaller unit?"
            )
        elif size < limits.SMALLEST_SECTION_WAVELENGTHS or (
            size < limits.SMALLEST_PORT_WAVELENGTHS and section in self._ports
        ):
            verdict = (
                f"far too small to guide a wave; {self._hint}: is a size typed in metres, "
                "or a frequency in a larger unit?"
            )
        else:
            return
        yield (
            f"{describe(section.shape, self._units)} is {size:.3g} wavelengths across "
            f"{self._at}, {verdict}"
        )


def _extent(part: Part) -> float:
    """The length over which a part's fields must be resolved; a plain line has none."""
    if isinstance(part, Bend):
        return part.radius * part.angle
    if isinstance(part, Taper) or (isinstance(part, Guide) and part.openings):
        return part.length
    centres = [face.placement.centre for face in (*part.fronts, *part.backs)]
    return max((abs(centre - centres[0]) for centre in centres), default=0.0)
