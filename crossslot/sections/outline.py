"""Closed outlines of lines and arcs: their measures and their intersections."""

import cmath
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import pairwise, product

from crossslot.errors import GeometryError
from crossslot.sections.curves import Edge
from crossslot.sections.placement import MIRROR_X, Placement

RELATIVE_TOLERANCE = 1e-8
MIRROR_Y = Placement(angle=math.pi, mirrored=True)


@dataclass(frozen=True)
class Outline:
    """A simple closed curve that runs anticlockwise. So many of its last `edges` as `of_hole` run
    clockwise around a hole."""

    edges: tuple[Edge, ...]
    of_hole: int = 0

    @property
    def loops(self) -> list[tuple[Edge, ...]]:
        count = len(self.edges) - self.of_hole
        return [loop for loop in (self.edges[:count], self.edges[count:]) if loop]

    @classmethod
    def polygon(
        cls, corners: Sequence[complex], radii: Sequence[float] = (), keeps_corners: bool = False
    ) -> "Outline":
        """Through anticlockwise `corners`, each rounded by its entry in `radii`. Unless it
        `keeps_corners`, straight edges in a row become one."""
        count = len(corners)
        arcs = [
            _fillet(
                corners[i - 1], corners[i], corners[(i + 1) % count], radii[i] if radii else 0.0
            )
            for i in range(count)
        ]
        edges = []
        for i, arc in enumerate(arcs):
            following = arcs[(i + 1) % count]
            left = ((following.start - arc.end) / (corners[(i + 1) % count] - corners[i])).real
            if left < -RELATIVE_TOLERANCE:
                raise GeometryError("the radius does not fit: two rounded corners would overlap")
            if arc.sweep:
                edges.append(arc)
            if left > RELATIVE_TOLERANCE:
                edges.append(Edge(arc.end, following.start))
        return cls(_joined(edges, keeps_corners))

    @classmethod
    def through(cls, edges: list[Edge], keeps_corners: bool = False) -> "Outline":
        """Each begins about where the last ends."""
        return cls(_joined(edges, keeps_corners))

    @cached_property
    def area(self) -> float:
        return sum(
            (e.start.conjugate() * e.end).imag / 2
            + (e.radius**2 * (e.sweep - math.sin(e.sweep)) / 2 if e.sweep else 0)
            for e in self.edges
        )

    @cached_property
    def perimeter(self) -> float:
        return sum(edge.length for edge in self.edges)

    @cached_property
    def bounds(self) -> tuple[complex, complex]:
        """The lower left and the upper right corner of the bounding box."""
        points = [edge.start for edge in self.edges]
        for edge in (edge for edge in self.edges if edge.sweep):
            extremes = (edge.centre + edge.radius * 1j**quarter for quarter in range(4))
            points += [point for point in extremes if 0 < edge.parameter(point) < 1]
        xs, ys = [point.real for point in points], [point.imag for point in points]
        return complex(min(xs), min(ys)), complex(max(xs), max(ys))

    @property
    def size(self) -> float:
        """The diagonal of the bounding box."""
        return abs(self.bounds[1] - self.bounds[0])

    @property
    def tolerance(self) -> float:
        return RELATIVE_TOLERANCE * self.size

    @cached_property
    def is_rectilinear(self) -> bool:
        """Whether every edge runs along x or y."""
        return all(
            not edge.sweep and abs((edge.heading(0) ** 2).imag) < 1e-9 for edge in self.edges
        )

    @cached_property
    def mirrors(self) -> tuple[bool, bool]:
        """Whether it is its own image in the line x = 0, and in the line y = 0."""
        return self.equals(self.placed(MIRROR_X)), self.equals(self.placed(MIRROR_Y))

    def placed(self, placement: Placement) -> "Outline":
        edges = [e.placed(placement) for loop in self.loops for e in loop[:: placement.handedness]]
        return Outline(
            tuple(e.reversed() if placement.mirrored else e for e in edges), self.of_hole
        )

    def corner_angles(self) -> list[float]:
        """The inner angle at the start of each edge."""
        return [
            math.pi - cmath.phase(edge.heading(0) / loop[i - 1].heading(1))
            for loop in self.loops
            for i, edge in enumerate(loop)
        ]

    def distance(self, point: complex) -> float:
        return min(edge.distance(point) for edge in self.edges)

    def encloses(self, point: complex) -> bool:
        """For a point that is not on the outline."""
        return sum(edge.subtended(point) for edge in self.edges) > math.pi

    def equals(self, other: "Outline") -> bool:
        if self == other:
            return True
        if abs(self.area - other.area) > self.tolerance * self.perimeter:
            return False
        return all(
            self.distance(edge.point(t)) < self.tolerance for edge in other.edges for t in (0, 0.5)
        )

    def crosses_itself(self) -> bool:
        for i, first in enumerate(self.edges):
            for j, second in enumerate(self.edges[:i]):
                joints = [first.start] * (j == i - 1) + [first.end] * (i - j == len(self.edges) - 1)
                if any(
                    all(abs(point - joint) > 10 * self.tolerance for joint in joints)
                    for point in first.meeting_points(second, self.tolerance)
                ):
                    return True
        return False

    def contains(self, other: "Outline") -> bool:
        """Whether `other` lies inside; the two may touch."""
        spare = other.bounds[0] - self.bounds[0], self.bounds[1] - other.bounds[1]
        if min(min(side.real, side.imag) for side in spare) < -40 * other.tolerance:
            return False
        if self.is_rectilinear and len(self.edges) == 4:
            return True
        shared = sum(piece.area for piece in intersection(self, other))
        return shared > other.area - 10 * other.tolerance * other.perimeter

    def overlaps(self, other: "Outline") -> bool:
        """Whether the two share an area; touching is no overlap."""
        return bool(intersection(self, other))


def share_an_edge(first: Outline, second: Outline) -> bool:
    """Whether they touch along a line."""
    slack = 10 * first.tolerance
    for ours, theirs in product(first.edges, second.edges):
        points = ours.meeting_points(theirs, slack)
        if any(abs(point - points[0]) > 1e3 * slack for point in points):
            return True
    return False


def intersection(first: Outline, second: Outline) -> tuple[Outline, ...]:
    """The separate pieces of the area that both enclose."""
    for one, two in ((first, second), (second, first)):
        gap = two.bounds[0] - one.bounds[1]
        if max(gap.real, gap.imag) > 0:
            return ()
    return _intersection(first, second)


@lru_cache(maxsize=1024)
def _intersection(first: Outline, second: Outline) -> tuple[Outline, ...]:
    tolerance = min(first.tolerance, second.tolerance)
    edges = [
        *_inner_edges(first, second, tolerance, keep_shared=True),
        *_inner_edges(second, first, tolerance, keep_shared=False),
    ]
    pieces, holes = list[Outline](), list[Outline]()
    while edges:
        loop = [edges.pop(0)]
        while edges and abs(loop[-1].end - loop[0].start) > 20 * tolerance:
            # Where pieces touch in a point, the sharpest left turn stays in this piece.
            following = min(
                edges,
                key=lambda edge: (
                    max(abs(edge.start - loop[-1].end), 20 * tolerance),
                    -cmath.phase(edge.heading(0) / loop[-1].heading(1)),
                ),
            )
            edges.remove(following)
            loop.append(following)
        piece = Outline(_joined(loop))
        if len(piece.edges) > 1 and abs(piece.area) > 10 * tolerance * piece.perimeter:
            (pieces if piece.area > 0 else holes).append(piece)
    for hole in holes:
        pieces = [
            Outline(each.edges + hole.edges, each.of_hole + len(hole.edges))
            if each.encloses(hole.edges[0].point(0.5))
            else each
            for each in pieces
        ]
    return tuple(pieces)


def _inner_edges(
    outline: Outline, other: Outline, tolerance: float, keep_shared: bool
) -> Iterator[Edge]:
    """The stretches of `outline` that bound its intersection with `other`."""
    for edge in outline.edges:
        cuts = [0.0]
        slack = 10 * tolerance / edge.length
        for t in sorted(
            edge.parameter(point)
            for rival in other.edges
            for point in edge.meeting_points(rival, tolerance)
        ):
            if cuts[-1] + slack < t < 1 - slack:
                cuts.append(t)
        for span in pairwise([*cuts, 1.0]):
            piece = edge.piece(*span)
            middle = piece.point(0.5)
            nearest = min(other.edges, key=lambda rival: rival.distance(middle))
            if nearest.distance(middle) > tolerance:
                if other.encloses(middle):
                    yield piece
            elif (
                keep_shared
                and (piece.heading(0.5) / nearest.heading(nearest.parameter(middle))).real > 0
            ):
                yield piece


def _fillet(before: complex, corner: complex, after: complex, radius: float) -> Edge:
    inwards, onwards = (
        (corner - before) / abs(corner - before),
        (after - corner) / abs(after - corner),
    )
    turn = cmath.phase(onwards / inwards) if radius else 0.0
    setback = radius * abs(math.tan(turn / 2))
    if setback <= RELATIVE_TOLERANCE * abs(after - corner):
        return Edge(corner, corner)
    return Edge(corner - setback * inwards, corner + setback * onwards, turn)


def _joined(edges: list[Edge], keeps_corners: bool = False) -> tuple[Edge, ...]:
    """Close the gaps that rounding leaves, and make one edge of straight ones in a row."""

    def continues(edge: Edge, previous: Edge) -> bool:
        return (
            not (edge.sweep or previous.sweep) and abs(edge.heading(0) - previous.heading(0)) < 1e-9
        )

    kept = [
        edge for i, edge in enumerate(edges) if keeps_corners or not continues(edge, edges[i - 1])
    ]
    return tuple(
        Edge(edge.start, following.start, edge.sweep)
        for edge, following in zip(kept, kept[1:] + kept[:1], strict=True)
    )
