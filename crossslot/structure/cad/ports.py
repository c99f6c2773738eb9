"""The section and the frame of a port on a flat face."""

import cmath
import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np

from crossslot.constants import MM, Array
from crossslot.errors import GeometryError
from crossslot.sections import Circle, Coax, Outline, Placement, Rectangle, Shape
from crossslot.sections.curves import Edge
from crossslot.sections.shapes import simplest_shape
from crossslot.structure.cad.reading import coarse_model
from crossslot.structure.cad.shapes import IN_USE, edge_points, edges_of, faces_of, outer_faces
from crossslot.structure.solid import Drawing

# As shares of a face's size: how far a port's point may lie off it, and how exact it must be.
_NEARBY, _EXACT = 1e-3, 2e-6


class PortFace(NamedTuple):
    """With the numbers of its `face` and its `solid`. The `frame`'s z points outwards."""

    face: int
    solid: int
    shape: Shape
    frame: Array


def port_face(drawing: Drawing, point: Array, up: Array, is_front: bool) -> PortFace:
    """The frame's z points into the solid at a front."""
    from netgen import occ

    def distance(shape: Any, place: Array) -> float:
        return float(shape.Distance(occ.Vertex(occ.Pnt(*(MM * place).tolist()))) / MM)

    with IN_USE:
        shape = coarse_model(drawing.text)[0]
        faces, outer = faces_of(shape), outer_faces(shape)
        gaps = {number: distance(faces[number], point) for number in outer}
        near = [n for n in outer if gaps[n] < _NEARBY * math.sqrt(faces[n].mass) / MM] or _around(
            faces, outer, point
        )
        flat = [(n, normal) for n in near if (normal := _normal(faces[n])) is not None]
        if len(flat) != 1:
            raise GeometryError(_miss(len(flat), len(near), min(gaps.values())))
        ((number, normal),) = flat
        rim = [edge_points(edge, 9) for edge in edges_of(faces[number])]
        solid, step = (
            list(shape.solids)[outer[number]],
            _NEARBY * np.ptp(np.concatenate(rim), axis=0).max(),
        )
        middle = _inner_point(drawing, number)
        if (distance(solid, middle + step * normal) > step / 2) == is_front:
            normal = -normal
    upwards = up - (up @ normal) * normal
    if np.linalg.norm(upwards) <= 0.5 * np.linalg.norm(up):
        raise GeometryError("'up' must lie in the port's face")
    frame = np.eye(4)
    frame[:3, 1] = upwards / np.linalg.norm(upwards)
    frame[:3, 0], frame[:3, 2] = np.cross(frame[:3, 1], normal), normal
    section, centre = _section([each @ (frame[:3, 0] + 1j * frame[:3, 1]) for each in rim])
    frame[:3, 3] = frame[:3, :3] @ [centre.real, centre.imag, middle @ normal]
    return PortFace(number, outer[number], section, frame.round(14))


def _around(faces: list[Any], outer: dict[int, int], point: Array) -> list[int]:
    """The faces whose centroid it is: that of a coaxial port lies in its inner conductor."""
    gaps = {n: np.linalg.norm(np.array(tuple(faces[n].center)) - MM * point) for n in outer}
    return [
        n
        for n in outer
        if gaps[n] < _NEARBY * math.sqrt(faces[n].mass) and len(faces[n].wires) == 2
    ]


def _miss(flat: int, near: int, gap: float) -> str:
    if flat:
        return "the point lies on an edge between flat faces; move it into one"
    if near:
        return "the point lies on a curved face, and a port needs a flat one"
    return f"the point lies on no flat face; the nearest face is {MM * gap:.4g} mm away"


def _surface_points(drawing: Drawing, face: int) -> Array:
    import ngsolve as ng

    mesh = coarse_model(drawing.text)[1]
    places = mesh.MapToAllElements(
        ng.IntegrationRule([(1 / 3, 1 / 3)], [1]), mesh.Boundaries(f"f{face}")
    )
    return np.asarray(ng.CF((ng.x, ng.y, ng.z))(places) / MM)


def _inner_point(drawing: Drawing, face: int) -> Array:
    return np.asarray(_surface_points(drawing, face)[0])


def _normal(face: Any) -> Array | None:
    """None unless the face is flat."""
    points = np.concatenate(
        [edge_points(edge, 9) for edge in edges_of(face)] + [np.array([tuple(face.center)]) / MM]
    )
    _, sizes, axes = np.linalg.svd(points - points.mean(axis=0), full_matrices=False)
    return np.asarray(axes[2]) if sizes[2] < _EXACT * sizes[1] else None


def _section(rim: list[Array]) -> tuple[Shape, complex]:
    """From points along each edge: the shape, and where its centre lies."""
    edges = [edge for points in rim for edge in _edges(points)]
    size = np.ptp(np.concatenate(rim).real) + np.ptp(np.concatenate(rim).imag)
    if all(edge.sweep and abs(edge.centre - edges[0].centre) < _EXACT * size for edge in edges):
        inner, outer = (_tidy(pick(edge.radius for edge in edges)) for pick in (min, max))
        return (Circle(outer) if outer - inner < _EXACT * size else Coax(outer, inner)), edges[
            0
        ].centre
    loop = [edges.pop()]
    while edges and abs(loop[-1].end - loop[0].start) > _EXACT * size:
        ways = ((edge, way) for edge in edges for way in (edge, edge.reversed()))
        found, following = min(ways, key=lambda pair: abs(pair[1].start - loop[-1].end))
        edges.remove(found)
        loop.append(following)
    if edges:
        raise GeometryError("a port's face can have no hole, unless it is a coaxial line")
    if Outline(tuple(loop)).area < 0:
        loop = [edge.reversed() for edge in loop[::-1]]
    outline = Outline.through(loop)
    centre = sum(outline.bounds) / 2
    shape = simplest_shape(outline.placed(Placement(-centre)))
    return Rectangle(_tidy(shape.width), _tidy(shape.height)) if isinstance(
        shape, Rectangle
    ) else shape, centre


def _edges(points: Array) -> list[Edge]:
    """A straight edge, or an arc in pieces of at most a quarter turn."""
    start, end, size = complex(points[0]), complex(points[-1]), abs(np.diff(points)).sum()
    if abs(end - start) > (1 - 1e-10) * size:
        return [Edge(start, end)]
    a, b = points[3] - start, points[6] - start
    centre = start + (abs(a) ** 2 * b - abs(b) ** 2 * a) / (
        a.conjugate() * b - a * b.conjugate() or 1e-300
    )
    if np.ptp(abs(points - centre)) > _EXACT * size:
        raise GeometryError("a port's face must be bounded by straight lines and arcs of circles")
    sweep = float(np.angle((points[1:] - centre) / (points[:-1] - centre)).sum())
    count = math.ceil(abs(sweep) / (math.pi / 2) - 1e-6)
    ends = [
        complex(centre + (start - centre) * cmath.rect(1, sweep * i / count))
        for i in range(count + 1)
    ]
    return [Edge(a, b, sweep / count) for a, b in pairwise(ends)]


def _tidy(size: float) -> float:
    """Without the rounding of a file, so that it equals the size of a netlist's section."""
    short = float(f"{size:.5g}")
    return short if abs(short / size - 1) < _EXACT / 4 else float(f"{size:.11g}")
