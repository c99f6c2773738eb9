"""Cutting an outline into a few well-shaped triangles."""

import cmath
import math
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, pairwise

import numpy as np

from crossslot.errors import GeometryError
from crossslot.sections.curves import Edge
from crossslot.sections.outline import Outline

Triangle = tuple[Edge, Edge, Edge]
Corners = tuple[int, int, int]
# The third corner of the triangle to the left of each edge.
Apexes = dict[tuple[int, int], int]
_LONGEST_ARC = math.pi / 4
_WIDEST_CORNER = math.radians(165)


def triangulate(outline: Outline) -> list[Triangle]:
    """Anticlockwise triangles, whose sides on the outline keep their curvature."""
    return triangles_within(short_edges(outline))


def triangles_within(rim: Sequence[Edge]) -> list[Triangle]:
    points, rings, edges = numbered([rim])

    def side(i: int, j: int) -> Edge:
        return edges.get((i, j)) or Edge(points[i], points[j])

    corners = corners_of(delaunay(points, rings))
    triangles = [(side(a, b), side(b, c), side(c, a)) for a, b, c in corners]
    return [piece for triangle in triangles for piece in _without_flat_corners(triangle)]


def numbered(
    loops: Sequence[Sequence[Edge]],
) -> tuple[list[complex], list[list[int]], dict[tuple[int, int], Edge]]:
    """The corners of all loops, each loop's numbers among them, and the edges by their ends."""
    edges, ends = [edge for loop in loops for edge in loop], accumulate(map(len, loops), initial=0)
    rings = [list(range(*pair)) for pair in pairwise(ends)]
    pairs = (pair for ring in rings for pair in pairwise([*ring, ring[0]]))
    return [edge.start for edge in edges], rings, dict(zip(pairs, edges, strict=True))


def delaunay(points: list[complex], rings: list[list[int]]) -> Apexes:
    triangles = _clipped_ears(points, _bridged(points, rings))
    apex = {(t[i - 2], t[i - 1]): t[i] for t in triangles for i in range(3)}
    flip(points, apex, list(apex))
    return apex


def corners_of(apex: Apexes) -> list[Corners]:
    """Each triangle once, anticlockwise."""
    return sorted((a, b, c) for (a, b), c in apex.items() if a < min(b, c))


def centre_of(triangle: Triangle) -> complex:
    return sum(side.point(0.5) for side in triangle) / 3


def short_edges(
    outline: Outline, inner: Sequence[complex] = (), arcs_only: bool = False
) -> list[Edge]:
    """Halve edges until none is long, or bulges far, beside its distance from other corners, or
    from some `inner` points."""
    corners = [*(edge.start for edge in outline.edges), *inner]

    def pieces(edge: Edge, whole: Edge, depth: int) -> list[Edge]:
        if arcs_only and not edge.sweep:
            return [edge]
        room = min(
            (edge.distance(corner) for corner in corners if corner not in (whole.start, whole.end)),
            default=edge.length,
        )
        bulge = edge.length * abs(edge.sweep) / 8
        is_short = edge.length < 5 * room and bulge < room / 6
        if depth == 7 or (is_short and abs(edge.sweep) < 1.01 * _LONGEST_ARC):
            return [edge]
        return [
            piece
            for span in pairwise((0, 0.5, 1))
            for piece in pieces(edge.piece(*span), whole, depth + 1)
        ]

    return [piece for edge in outline.edges for piece in pieces(edge, edge, 0)]


def _sine(a: complex, b: complex, c: complex) -> float:
    """Positive where a, b, c turn left."""
    return math.sin(cmath.phase((c - b) / (b - a)))


def _bridged(points: list[complex], loops: list[list[int]]) -> list[int]:
    """One ring, which goes out to each hole and back by the shortest bridge that is clear."""
    ring, *holes = loops
    while holes:
        chords = [(loop[i - 1], loop[i]) for loop in (ring, *holes) for i in range(len(loop))]
        once = [i for i, count in Counter(ring).items() if count == 1]
        bridges = sorted(
            ((i, j, hole) for hole in holes for j in hole for i in once),
            key=lambda bridge: abs(points[bridge[0]] - points[bridge[1]]),
        )
        i, j, hole = next(each for each in bridges if _is_clear(points, *each[:2], chords))
        holes.remove(hole)
        there, start = ring.index(i), hole.index(j)
        ring = [*ring[: there + 1], *hole[start:], *hole[: start + 1], *ring[there:]]
    return ring


def _is_clear(points: list[complex], i: int, j: int, chords: list[tuple[int, int]]) -> bool:
    bridge = Edge(points[i], points[j])
    return not any(
        bridge.meeting_points(Edge(points[a], points[b]), 1e-9 * bridge.length)
        for a, b in chords
        if not {a, b} & {i, j}
    )


def _clipped_ears(points: list[complex], ring: list[int]) -> list[Corners]:
    triangles = []
    while len(ring) > 2:
        in_order = [(ring[i - 2], ring[i - 1], ring[i]) for i in range(len(ring))]
        ears = sorted(in_order, key=lambda ear: abs(points[ear[0]] - points[ear[2]]))
        ear = next((ear for ear in ears if _is_ear(points, ear, ring)), None)
        if ear is None:
            raise GeometryError("the outline is too narrow somewhere to be meshed")
        triangles.append(ear)
        del ring[in_order.index(ear) - 1]
    return triangles


def _is_ear(points: list[complex], ear: Corners, ring: list[int]) -> bool:
    a, b, c = (points[i] for i in ear)
    others = np.array([points[i] for i in ring if i not in ear], complex)
    depths = [((others - p) / (q - p)).imag for p, q in ((a, b), (b, c), (c, a))]
    return _sine(a, b, c) > 1e-7 and not np.any(np.min(depths, axis=0) > -1e-9)


def flip(points: list[complex], apex: Apexes, doubtful: list[tuple[int, int]]) -> None:
    """Swap diagonals, from the `doubtful` ones on, until the triangulation is Delaunay's."""
    while doubtful:
        a, b = doubtful.pop()
        if (a, b) not in apex or (b, a) not in apex:
            continue
        c, d = apex[a, b], apex[b, a]
        pa, pb, pc, pd = (points[i] for i in (a, b, c, d))
        if cmath.phase((pb - pc) / (pa - pc)) + cmath.phase((pa - pd) / (pb - pd)) > math.pi + 1e-6:
            del apex[a, b], apex[b, a]
            apex.update(
                {(t[i - 2], t[i - 1]): t[i] for t in ((a, d, c), (b, c, d)) for i in range(3)}
            )
            doubtful += [(a, d), (d, b), (b, c), (c, a)]


def _without_flat_corners(triangle: Triangle) -> list[Triangle]:
    """Two sides on one smooth curve make a corner that no element can map: split it."""
    turns = [
        abs(cmath.phase(triangle[i].heading(0) / triangle[i - 1].heading(1)))
        for i in range(3)
        if triangle[i].sweep or triangle[i - 1].sweep
    ]
    if all(turn > math.pi - _WIDEST_CORNER for turn in turns):
        return [triangle]
    return around_centre(triangle)


def around_centre(triangle: Triangle) -> list[Triangle]:
    centre = centre_of(triangle)
    return [(side, Edge(side.end, centre), Edge(centre, side.start)) for side in triangle]
