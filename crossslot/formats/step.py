"""Solids of air as a STEP file, by OpenCASCADE (extra `fem`). Lengths there are in mm."""

import tempfile
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import add
from pathlib import Path
from typing import Any

import numpy as np

from crossslot.constants import MM, Array
from crossslot.formats.atomic import write_file
from crossslot.sections.curves import Edge
from crossslot.space.volumes import Duct, Funnel, Lump, Slab, Volume
from crossslot.structure import Bend, Guide, Taper
from crossslot.structure.cad.shapes import open_shape, silenced
from crossslot.structure.frames import from_frame
from crossslot.structure.loft import Loft
from crossslot.structure.rods import PlacedRod

# A taper that twists or curves is lofted through this many sections, and more for each radian.
_STATIONS, _STATIONS_PER_RADIAN = 13, 8
_ALONG = np.linspace(0, 1, 17)


def write_step(volumes: Iterable[Volume], path: Path) -> None:
    """Those of one filling are fused."""
    from netgen import occ

    by_filling: dict[complex, list[Any]] = {}
    for volume in volumes:
        for permittivity, solid in _solids(volume):
            by_filling.setdefault(permittivity, []).append(solid)
    solids = []
    for permittivity, pieces in by_filling.items():
        for solid in reduce(add, pieces).UnifySameDomain().solids:
            solid.name = "air" if permittivity == 1 else f"permittivity {permittivity.real:g}"
            solids.append(solid)
    with tempfile.TemporaryDirectory() as folder, silenced():
        occ.Compound(solids).WriteStep(str(draft := Path(folder) / "part.step"))
        data = draft.read_bytes()
    write_file(path, data)


def _solids(volume: Volume) -> list[tuple[complex, Any]]:
    if isinstance(volume, Lump):
        return list(zip(volume.part.permittivities, _moved(volume).solids, strict=True))
    if isinstance(volume, Funnel):
        return [(volume.part.start.permittivity, _lofted(volume))]
    assert isinstance(volume, Duct | Slab)
    rods = [(rod.body.permittivity, _cylinder(volume, rod)) for rod in volume.rods]
    if isinstance(volume, Duct):
        whole, section = _swept(volume), volume.part.face("1").section
    else:
        whole, section = _extruded(volume, volume.part.outline.edges), volume.part.section
        rods += [(post.permittivity, _extruded(volume, post.arcs(2))) for post in volume.part.posts]
    for _, rod in rods:
        whole -= rod
    fillings = [(permittivity, rod) for permittivity, rod in rods if permittivity is not None]
    return [(section.permittivity, whole), *fillings]


def _moved(lump: Lump) -> Any:
    from netgen import occ

    x, _, z, origin = lump.frame[:3].T
    seat = occ.Axes(_point(origin), n=occ.Dir(*z.tolist()), h=occ.Dir(*x.tolist()))
    return occ.gp_Trsf.Transformation(seat).Inverted()(open_shape(lump.part.drawing.text))


def _cylinder(volume: Volume, rod: PlacedRod) -> Any:
    from netgen import occ

    foot, tip = volume.around(rod, np.zeros(2, complex), np.array([0.0, 1.0]))
    axis = occ.Dir(*(tip - foot).tolist())
    return occ.Cylinder(_point(foot), axis, MM * rod.body.radius, MM * rod.body.depth)


def _swept(duct: Duct) -> Any:
    from netgen import occ

    part, edges = duct.part, duct.outline.edges
    if isinstance(part, Guide):
        outer, *holes = duct.outline.loops
        solid = _extruded(duct, outer)
        for hole in holes:
            solid -= _extruded(duct, [edge.reversed() for edge in hole[::-1]])
        return solid
    if isinstance(part, Bend):
        centre, axis = part.radius * part.towards, 1j * part.towards
        pivot = from_frame(duct.frame, np.array([centre.real, centre.imag, 0]))
        direction = duct.frame[:3, :2] @ [axis.real, axis.imag]
        turn = occ.Axis(_point(pivot), occ.Dir(*direction.tolist()))
        return occ.Face(_wire(duct, edges, 0.0)).Revolve(turn, np.degrees(part.angle))
    return occ.ThruSections([_wire(duct, edges, share) for share in _stations(part)])


def _lofted(funnel: Funnel) -> Any:
    from netgen import occ

    def wire(share: float) -> Any:
        return occ.Wire(
            [_curve(funnel.on_wall(pair, _ALONG, np.full(1, share))) for pair in funnel.part.walls]
        )

    return occ.ThruSections(list(map(wire, _stations(funnel.part))))


def _stations(part: Taper | Loft) -> list[float]:
    is_ruled = part.profile == "linear" and not part.placement.angle
    count = 2 if is_ruled else _STATIONS + int(_STATIONS_PER_RADIAN * abs(part.placement.angle))
    return list(np.linspace(0, 1, count))


def _extruded(volume: Duct | Slab, edges: Sequence[Edge]) -> Any:
    from netgen import occ

    start, stop = volume.place(np.zeros(2, complex), np.array([0.0, 1.0]))
    step = occ.Vec(*(MM * (stop - start)).tolist())
    return occ.Prism(occ.Face(_wire(volume, edges, 0.0)), step)


def _wire(volume: Duct | Slab, edges: Sequence[Edge], share: float) -> Any:
    """At this share of the way."""
    from netgen import occ

    shares = np.full(len(_ALONG), share)
    return occ.Wire([_curve(volume.place(edge.points(_ALONG), shares)) for edge in edges])


def _curve(points: Array) -> Any:
    """A line, an arc, or else a spline."""
    from netgen import occ

    steps = np.diff(points, axis=0)
    lengths, bends = (np.linalg.norm(each, axis=1) for each in (steps, np.diff(steps, axis=0)))
    if bends.max() < 1e-9 * lengths.max():
        return occ.Segment(*map(_point, points[::16]))
    if np.ptp(lengths) < 1e-9 * lengths.max():
        return occ.ArcOfCircle(*map(_point, points[::8]))
    return occ.SplineInterpolation(list(map(_point, points)))


def _point(place: Array) -> Any:
    from netgen import occ

    return occ.Pnt(*(MM * place).round(10).tolist())
