"""Electrical sizes: the limits on them, and the wrong units that they give away."""

from collections.abc import Iterator

import numpy as np

from crossslot import limits
from crossslot.constants import LIGHT_SPEED
from crossslot.errors import Problem
from crossslot.keys import Units
from crossslot.keys.sections import describe
from crossslot.netlist.report import Report
from crossslot.netlist.wiring import Unit
from crossslot.sections import Section
from crossslot.structure import Bend, Ground, Guide, Part, Taper
from crossslot.structure.loft import Loft
from crossslot.structure.planar import Planar
from crossslot.structure.solid import Solid

_DOUBTFUL_WAVELENGTHS = 1e-3


def check_sizes(unit: Unit, frequency: float, units: Units, report: Report) -> None:
    """At the highest frequency. One wrong unit spoils many blocks, so only the first is named."""
    wavelength, verdicts = LIGHT_SPEED / frequency, set()
    ports = {unit.section(terminal) for terminal in unit.ports.values()}
    for name, part in unit.parts.items():
        place = unit.places[unit.owners[name]]
        for subject, size, verdict in _faults(part, wavelength, ports):
            if verdict not in verdicts:
                verdicts.add(verdict)
                named = describe(subject.shape, units) if isinstance(subject, Section) else subject
                cause = (
                    f"{named} is {size:.3g} wavelengths across at "
                    f"{units.show(frequency, 'frequency')}, {verdict} Bare numbers are in "
                    f"{units.length} and {units.frequency}"
                )
                report.add(Problem(cause, place))
        is_tiny = isinstance(part, Guide) and 0 < part.length < _DOUBTFUL_WAVELENGTHS * wavelength
        if is_tiny and units.length != "m":
            report.warn(
                "a length is below a thousandth of a wavelength; bare lengths are in "
                f"{units.length}, not in metres",
                place,
            )


def _faults(
    part: Part, wavelength: float, ports: set[Section]
) -> Iterator[tuple[Section | str, float, str]]:
    """What is too large or too small, its size in wavelengths, and the verdict."""
    for section in (face.section for face in (*part.fronts, *part.backs)):
        size = section.shape.outline.size * section.refractive_index / wavelength
        if size > limits.SECTION_WAVELENGTHS:
            yield section, size, _too_large(limits.SECTION_WAVELENGTHS)
        elif size < limits.SMALLEST_SECTION_WAVELENGTHS or (
            size < limits.SMALLEST_PORT_WAVELENGTHS and section in ports
        ):
            yield section, size, "far too small to guide a wave; is a size typed in metres?"
    if (size := _extent(part) / wavelength) > limits.PART_WAVELENGTHS:
        yield "the block", size, _too_large(limits.PART_WAVELENGTHS)
    if isinstance(part, Ground) and part.lattice:
        size = max(part.lattice.width, part.lattice.height) / wavelength
        if size > limits.SECTION_WAVELENGTHS:
            yield "the cell", size, _too_large(limits.SECTION_WAVELENGTHS)
    if isinstance(part, Ground) and (plates := part.plates):
        size = max(plates.gap, plates.mouth, plates.flare) / wavelength
        if size > limits.SECTION_WAVELENGTHS:
            yield "the horn", size, _too_large(limits.SECTION_WAVELENGTHS)
    if (
        isinstance(part, Planar)
        and (size := part.outline.size / wavelength) > limits.SECTION_WAVELENGTHS
    ):
        yield "the outline", size, _too_large(limits.SECTION_WAVELENGTHS)
    if isinstance(part, Solid):
        size = float(np.ptp(part.drawing.corners, axis=(0, 1)).max()) / wavelength
        if size > limits.SOLID_WAVELENGTHS:
            yield (
                "the solid",
                size,
                f"and the limit is {limits.SOLID_WAVELENGTHS}; is its file's unit right?",
            )


def _too_large(limit: int) -> str:
    return f"and the limit is {limit}; is a frequency typed in hertz or megahertz?"


def _extent(part: Part) -> float:
    """The length over which a part's fields must be resolved; a plain line has none."""
    if isinstance(part, Bend):
        return part.radius * part.angle
    if isinstance(part, Taper | Loft) or (isinstance(part, Guide) and (part.openings or part.rods)):
        return part.length
    centres = [face.placement.centre for face in (*part.fronts, *part.backs)]
    return max((abs(centre - centres[0]) for centre in centres), default=0.0)
