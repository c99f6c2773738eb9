"""Four-sided patches that tile an outline, each the image of a unit square."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from crossslot.constants import Array
from crossslot.sections.curves import Edge
from crossslot.sections.elements.triangulation import Triangle, centre_of, triangulate
from crossslot.sections.outline import Outline

# A triangle's map is singular at its tip.
_OFF_THE_TIP = 1e-9


@dataclass(frozen=True)
class Patch:
    """`bottom` and `top` run along u, at v = 0 and 1; `left` and `right` run along v.
    A triangle's `left` is one point."""

    bottom: Edge
    top: Edge
    left: Edge
    right: Edge

    @property
    def sides(self) -> tuple[Edge, Edge, Edge, Edge]:
        return self.bottom, self.top, self.left, self.right

    def map(self, u: Array, v: Array) -> tuple[Array, Array, Array]:
        """Points, and their derivatives by u and v (Gordon and Hall's blending)."""
        origin = self.bottom.start
        along_u, along_v = self.bottom.end - origin, self.top.start - origin
        twist = self.top.end - self.top.start - along_u
        by_u, by_v = along_u + twist * v, along_v + twist * u
        points = origin + along_u * u + by_v * v
        for index, side in enumerate(self.sides):
            if side.sweep:
                t, other = (u, v) if index < 2 else (v, u)
                share, slope = (other, 1) if index % 2 else (1 - other, -1)
                chord = side.end - side.start
                bulge = side.points(t) - side.start - chord * t
                changes = share * (side.velocities(t) - chord), slope * bulge
                points = points + share * bulge
                by_u, by_v = by_u + changes[index > 1], by_v + changes[index < 2]
        return points, by_u, by_v

    def excess(self, points: Array) -> Array:
        """How far each point lies beyond the sides; not positive inside."""
        beyond = []
        for side, sense in zip(self.sides, (1, -1, -1, 1), strict=True):
            if side.start == side.end:
                continue
            outside = -sense * ((points - side.start) * side.heading(0.5).conjugate()).imag
            if bulge := sense * np.sign(side.sweep):
                of_arc = bulge * (abs(points - side.centre) - side.radius)
                outside = (np.minimum if bulge > 0 else np.maximum)(outside, of_arc)
            beyond.append(outside)
        return np.asarray(np.max(beyond, axis=0))

    def invert(self, points: Array) -> tuple[Array, Array]:
        """u and v of points in the patch, by Newton's method."""
        u, v = np.full((2, len(points)), 0.5)
        least = _OFF_THE_TIP * (self.left.start == self.left.end)
        for _ in range(30):
            reached, by_u, by_v = self.map(u, v)
            miss, area = points - reached, (by_u.conjugate() * by_v).imag
            step_u, step_v = (
                (miss.conjugate() * by_v).imag / area,
                (by_u.conjugate() * miss).imag / area,
            )
            before = u, v
            u, v = np.clip(u + step_u, least, 1), np.clip(v + step_v, 0, 1)
            if max(abs(u - before[0]).max(), abs(v - before[1]).max()) < 1e-6:
                break
        return u, v


def tile(outline: Outline) -> list[Patch]:
    """Patches that meet side to side."""
    if outline.is_rectilinear:
        return _grid_cells(outline)
    if outline.of_hole:
        return _ring_cells(outline)
    if arc := _rounded_corner(outline):
        return _around_corner(outline.bounds[0], arc)
    return quartered(triangulate(outline))


def quartered(triangles: Iterable[Triangle]) -> list[Patch]:
    """Three four-sided patches for each."""
    patches = []
    for triangle in triangles:
        centre = centre_of(triangle)
        for i in range(3):
            bottom, left = triangle[i].piece(0, 0.5), triangle[i - 1].piece(0.5, 1).reversed()
            patches.append(Patch(bottom, Edge(left.end, centre), left, Edge(bottom.end, centre)))
    return patches


def _ring_cells(outline: Outline) -> list[Patch]:
    """Of a coaxial line."""
    outer, inner = outline.loops
    pairs = zip((edge.reversed() for edge in inner[::-1]), outer, strict=True)
    return [Patch(Edge(a.start, b.start), Edge(a.end, b.end), a, b) for a, b in pairs]


def _rounded_corner(outline: Outline) -> Edge | None:
    """The arc, if this is a rectangle whose upper right corner alone is rounded, as the sector of
    a round-ended slot is. Triangles would take four times the patches."""
    arcs = [edge for edge in outline.edges if edge.sweep]
    if len(arcs) != 1 or abs(arcs[0].sweep - math.pi / 2) > 1e-9:
        return None
    (arc,), (low, high) = arcs, outline.bounds
    area = (high - low).real * (high - low).imag - (1 - math.pi / 4) * arc.radius**2
    is_in_corner = abs(arc.start + arc.end - arc.centre - high) < outline.tolerance
    return arc if is_in_corner and math.isclose(outline.area, area, rel_tol=1e-9) else None


def _around_corner(low: complex, arc: Edge) -> list[Patch]:
    """A grid with lines through the arc's centre and halfway from there to the walls. Its corner
    cell is left out, and the two beside that one share the arc."""
    xs, ys = (
        [centre + arc.radius * step for step in _steps((start - centre) / arc.radius)]
        for start, centre in ((low.real, arc.centre.real), (low.imag, arc.centre.imag))
    )
    inner, first, second = complex(xs[-2], ys[-2]), arc.piece(0, 0.5), arc.piece(0.5, 1).reversed()
    diagonal, right, top = Edge(inner, first.end), complex(xs[-2], ys[-3]), complex(xs[-3], ys[-2])
    patches = [
        _cell(complex(x0, y0), complex(x1, y1))
        for x0, x1 in pairwise(xs)
        for y0, y1 in pairwise(ys)
        if abs(complex(x1, y1) - inner) < 1e-9 * arc.radius or x1 <= xs[-3] or y1 <= ys[-3]
    ]
    return [
        *patches,
        Patch(Edge(right, arc.start), diagonal, Edge(right, inner), first),
        Patch(Edge(top, inner), second, Edge(top, arc.end), diagonal),
    ]


def _steps(start: float) -> list[float]:
    """From the arc's centre, in radii. A long side is cut where the corner's field has faded."""
    return [start] * (start < -1e-7) + [-1.0] * (start < -2.5) + [0.0, 0.5, 1.0]


def _cell(low: complex, high: complex) -> Patch:
    right, top = complex(high.real, low.imag), complex(low.real, high.imag)
    return Patch(Edge(low, right), Edge(top, high), Edge(low, top), Edge(right, high))


def _grid_cells(outline: Outline) -> list[Patch]:
    corners = np.array([edge.start for edge in outline.edges])
    xs, ys = (
        values[np.diff(values, prepend=-np.inf) > outline.tolerance]
        for values in (np.sort(corners.real), np.sort(corners.imag))
    )
    cells = [
        (complex(x0, y0), complex(x1, y1)) for x0, x1 in pairwise(xs) for y0, y1 in pairwise(ys)
    ]
    return [_cell(low, high) for low, high in cells if outline.encloses((low + high) / 2)]
