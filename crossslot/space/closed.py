"""The air of a closed circuit, as volumes that a CAD program can join."""

import math
from collections.abc import Iterator
from itertools import combinations

from crossslot.errors import InputError, Place, Problem
from crossslot.sections.outline import share_an_edge
from crossslot.space.air import Air
from crossslot.space.volumes import Volume
from crossslot.structure import Circuit, Ground, Load, Terminal
from crossslot.structure.layout import Layout, lay_out
from crossslot.structure.parts import has_known_shape
from crossslot.structure.regions import GuideRegion, PartRegion
from crossslot.structure.rods import LEAST_ROOM


def closed_air(circuit: Circuit) -> tuple[list[Volume], list[str]]:
    """And a note for each port or load that does not lie at its reference plane."""
    layout = lay_out(circuit)
    if problems := list(dict.fromkeys(_obstacles(circuit, layout))):
        raise InputError(*problems)
    leads, notes = {}, []
    names = {
        region: f"the load {region.owner}"
        for region in layout.regions
        if isinstance(region, PartRegion) and isinstance(region.part, Load)
    } | {
        region: f"port {port.name}"
        for region, port in zip(layout.ports, circuit.ports, strict=True)
    }
    for terminal, guide in layout.feeding.items():
        if (name := names.get(layout.fed[terminal])) is None:
            continue
        assert isinstance(guide, GuideRegion)
        beyond = -guide.length
        if not _has_clear_face(guide, terminal):
            beyond = leads[terminal] = math.ceil(1e3 * guide.section.shape.outline.size / 2) / 1e3
        if beyond > guide.section.shape.outline.tolerance:
            notes.append(f"the face of {name} lies {1e3 * beyond:.6g} mm further out")
    volumes = Air(circuit, layout, leads, math.inf).volumes
    return volumes, notes


def _has_clear_face(guide: GuideRegion, port: Terminal) -> bool:
    """A port in a wall or before a plate has no face; one that a rod touches cannot be meshed."""
    if abs(guide.length) <= guide.section.shape.outline.tolerance:
        return all(guide.ends)
    z = 0.0 if guide.ends[0] and guide.ends[0].terminal == port else guide.length
    return all(abs(rod.box[2] - z).min() > LEAST_ROOM * rod.body.radius for rod in guide.rods)


def _obstacles(circuit: Circuit, layout: Layout) -> Iterator[Problem]:
    def problem(block: str, cause: str) -> Problem:
        return Problem(f"a STEP file cannot hold {cause}", circuit.places.get(block, Place()))

    for name, part in circuit.parts.items():
        if isinstance(part, Ground):
            yield problem(circuit.owner(name), "the open space into which this block radiates")
        elif not has_known_shape(part):
            yield problem(circuit.owner(name), "this block, whose shape is unknown")
    sheets = [each for each in layout.apertures if each.has_knife_edge]
    for region in layout.regions:
        for one, two in combinations(region.apertures, 2):
            outlines = (each.shape.outline.placed(each.placement) for each in (one, two))
            if (one.axis, one.side) == (two.axis, two.side) and share_an_edge(*outlines):
                sheets.append(layout.apertures[one.index])
    for aperture in sheets:
        yield problem(aperture.blocks[0], "this block's sheet of no thickness; give it one")
