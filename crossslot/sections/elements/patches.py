"""Four-sided patches that tile an outline, each the image of a unit square."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from crossslot.constants import Array
from crossslot.sections.curves import Edge
from crossslot.sections.elements.triangulation import centre_of, triangulate
from crossslot.sections.outline import Outline


@dataclass(frozen=True)
class Patch:
    """`bottom` and `top` run along u, at v = 0 and 1; `left` and `right` run along v."""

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
            if side.sweep:
                outside = np.sign(side.sweep) * (abs(points - side.centre) - side.radius)
            else:
                outside = -((points - side.start) * side.heading(0).conjugate()).imag
            beyond.append(sense * outside)
        return np.asarray(np.max(beyond, axis=0))

    def invert(self, points: Array) -> tuple[Array, Array]:
        """u and v of points in the patch, by Newton's method."""
        u, v = np.full((2, len(points)), 0.5)
        for _ in range(30):
            reached, by_u, by_v = self.map(u, v)
            miss, area = points - reached, (by_u.conjugate() * by_v).imag
            step_u, step_v = (
                (miss.conjugate() * by_v).imag / area,
                (by_u.conjugate() * miss).imag / area,
            )
            before = u, v
            u, v = np.clip(u + step_u, 0, 1), np.clip(v + step_v, 0, 1)
            if max(abs(u - before[0]).max(), abs(v - before[1]).max()) < 1e-6:
                break
        return u, v


def tile(outline: Outline) -> list[Patch]:
    """Patches that meet side to side."""
    if outline.is_rectilinear:
        return _grid_cells(outline)
    patches = []
    for triangle in triangulate(outline):
        centre = centre_of(triangle)
        for i in range(3):
            bottom, left = triangle[i].piece(0, 0.5), triangle[i - 1].piece(0.5, 1).reversed()
            patches.append(Patch(bottom, Edge(left.end, centre), left, Edge(bottom.end, centre)))
    return patches


def _grid_cells(outline: Outline) -> list[Patch]:
    corners = np.array([edge.start for edge in outline.edges])
    xs, ys = (
        values[np.diff(values, prepend=-np.inf) > outline.tolerance]
        for values in (np.sort(corners.real), np.sort(corners.imag))
    )
    cells = [
        (complex(x0, y0), complex(x1, y0), complex(x0, y1), complex(x1, y1))
        for x0, x1 in pairwise(xs)
        for y0, y1 in pairwise(ys)
    ]
    return [
        Patch(Edge(a, b), Edge(c, d), Edge(a, c), Edge(b, d))
        for a, b, c, d in cells
        if outline.encloses((a + d) / 2)
    ]
