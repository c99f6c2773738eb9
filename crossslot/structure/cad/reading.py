"""From the text of a STEP file to a drawing, and its sharp edges."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection
from functools import lru_cache
from itertools import combinations
from typing import Any

import numpy as np

from crossslot import limits
from crossslot.constants import MM, Array
from crossslot.errors import GeometryError
from crossslot.structure.cad.shapes import (
    IN_USE,
    edge_points,
    edges_of,
    filling_of,
    has_length,
    meshed,
    open_shape,
    outer_faces,
)
from crossslot.structure.solid import Drawing

# Faces that meet at a smaller angle count as one smooth wall.
_SMOOTH = math.radians(6)
_WIRE_POINTS = 33


def read_drawing(text: str) -> Drawing:
    _check_text(text)
    with IN_USE:
        shape, mesh = coarse_model(text)
        corners = np.array(
            [[mesh[each].point for each in element.vertices] for element in mesh.Elements()]
        )
        return Drawing(
            text,
            tuple(solid.mass / MM**3 for solid in shape.solids),
            tuple(map(filling_of, shape.solids)),
            tuple(_wire(edge) for edge in edges_of(shape)),
            corners / MM,
        )


@lru_cache(maxsize=8)
def coarse_model(text: str) -> tuple[Any, Any]:
    """Its shape, and a curved mesh that only follows that."""
    shape = open_shape(text)
    for solid in shape.solids:
        # A seam is passed twice, like any other edge of a closed shell.
        uses = Counter(edge for face in solid.faces for edge in face.edges)
        if solid.mass <= 0 or any(count % 2 and has_length(edge) for edge, count in uses.items()):
            raise GeometryError("the STEP file's solid is open: its faces do not enclose it")
    return shape, meshed(shape, grading=0.8)


def _check_text(text: str) -> None:
    """OpenCASCADE may crash on an entity that is missing."""
    if not text.lstrip().startswith("ISO-10303-21"):
        raise GeometryError("this is no STEP file: it does not begin with ISO-10303-21")
    if "END-ISO-10303-21" not in text:
        raise GeometryError("the STEP file is damaged: its end is missing")
    data = re.sub(r"'[^']*'|/\*.*?\*/", "", text, flags=re.DOTALL)
    if missing := set(re.findall(r"#([0-9]+)", data)) - set(re.findall(r"#([0-9]+)\s*=", data)):
        raise GeometryError(
            f"the STEP file is damaged: it lacks the entity #{min(missing, key=int)}"
        )
    if (faces := data.count("ADVANCED_FACE")) > limits.STEP_FACES:
        raise GeometryError(
            f"the STEP file has {faces} faces, and the limit is {limits.STEP_FACES}"
        )


def _wire(edge: Any) -> Array:
    points = edge_points(edge, _WIRE_POINTS)
    is_straight = np.linalg.norm(points[-1] - points[0]) > (1 - 1e-9) * edge.mass / MM
    return points[[0, -1]] if is_straight else points


def sharp_wires(drawing: Drawing, ports: Collection[int]) -> tuple[int, ...]:
    """The edges around which air lies for more than half a turn, with the guides that go on from
    the faces with the numbers `ports`; and the edges of a filling that lie clear of all metal."""
    import ngsolve as ng

    with IN_USE:
        shape, mesh = coarse_model(drawing.text)
        outer, angles, normals = outer_faces(shape), _angles(mesh, drawing.corners), _normals(mesh)
        sharp = set()
        for segment in mesh.Elements(ng.BBND):
            ends = frozenset(each.nr for each in segment.vertices)
            walls = [each for each in normals[ends] if each[0] in outer] or normals[ends]
            cosines = [float(abs(a @ b)) for (_, a), (_, b) in combinations(walls, 2)]
            if _juts_out(
                angles[ends], cosines, sum(face in ports for face, _ in walls), walls[0][0] in outer
            ):
                sharp.add(int(segment.mat[1:]))
    return tuple(sorted(sharp))


def _juts_out(angle: float, cosines: list[float], ports: int, is_outer: bool) -> bool:
    """From the `angle` of flat elements, which only tells the side, and the `cosines` between the
    true normals of the faces. So many of those are `ports`."""
    if ports:
        return ports > 1 or (angle > math.pi / 2 and max(cosines, default=0) > math.sin(_SMOOTH))
    is_knife = is_outer and angle > 1.75 * math.pi
    return is_knife or (angle > math.pi and min(cosines, default=1) < math.cos(_SMOOTH))


def _angles(mesh: Any, corners: Array) -> dict[frozenset[int], float]:
    """Of the air around each edge of the mesh, by its two vertices."""
    numbers = np.array([[each.nr for each in element.vertices] for element in mesh.Elements()])
    total: dict[frozenset[int], float] = defaultdict(float)
    for i, j in combinations(range(4), 2):
        along = corners[:, j] - corners[:, i]
        first, second = (
            np.cross(along, corners[:, k] - corners[:, i]) for k in {0, 1, 2, 3} - {i, j}
        )
        angles = np.arctan2(
            np.linalg.norm(np.cross(first, second), axis=1), np.sum(first * second, axis=1)
        )
        for ends, angle in zip(numbers[:, [i, j]].tolist(), angles.tolist(), strict=True):
            total[frozenset(ends)] += angle
    return total


def _normals(mesh: Any) -> dict[frozenset[int], list[tuple[int, Array]]]:
    """At the middle of each edge of the surface: the faces there, with their normals."""
    import ngsolve as ng

    middles = ng.IntegrationRule([(0, 0.5), (0.5, 0), (0.5, 0.5)], [1, 1, 1])
    values = ng.specialcf.normal(3)(mesh.MapToAllElements(middles, ng.BND)).reshape(-1, 3, 3)
    found = defaultdict(list)
    for element, normals in zip(mesh.Elements(ng.BND), values, strict=True):
        corners = [each.nr for each in element.vertices]
        for opposite, normal in zip(corners, normals, strict=True):
            found[frozenset(corners) - {opposite}].append((int(element.mat[1:]), normal))
    return found


def is_inside(drawing: Drawing, points: Array) -> Array:
    """Which of the `[P, 3]` points lie in one of its solids."""
    with IN_USE:
        return (
            np.asarray(coarse_model(drawing.text)[1](*(MM * points).T)["nr"] >= 0)
            if len(points)
            else np.zeros(0, bool)
        )
