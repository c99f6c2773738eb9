"""The sharp edges of the metal, at which the field has no finite value."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossslot.apertures.sheet import standoff
from crossslot.constants import Array
from crossslot.sections import Circle
from crossslot.sections.curves import Edge
from crossslot.space.air import METAL, Air
from crossslot.space.volumes import Chart, Duct, Funnel, Lump, Slab, Trench, unit_grid
from crossslot.structure import Guide, Taper
from crossslot.structure.frames import from_frame, in_space

# A curved edge is followed in pieces that turn by no more than this.
_TURN, _PIECES_ALONG_A_PART = math.radians(3), 48


@dataclass(frozen=True, eq=False)
class SharpEdge:
    """The line through `points` `[P, 3]`, in a `block`. The field is taken `distance` from it."""

    points: Array
    distance: float
    block: str

    @cached_property
    def chart(self) -> Chart:
        """Of the tube at that distance: along it, twice around it, and nothing."""
        length = np.linalg.norm(np.diff(self.points, axis=0), axis=1).sum()
        return Chart(self._on_tube, np.array([length, 0, 0]))

    @cached_property
    def box(self) -> tuple[Array, Array]:
        """The lowest and the highest coordinates within that distance."""
        return self.points.min(axis=0) - self.distance, self.points.max(axis=0) + self.distance

    def gaps(self, points: Array) -> Array:
        starts, steps = self.points[:-1], np.diff(self.points, axis=0)
        offsets = points[:, None] - starts
        shares = (np.sum(offsets * steps, axis=2) / np.sum(steps**2, axis=1)).clip(0, 1)
        return np.asarray(np.linalg.norm(offsets - shares[..., None] * steps, axis=2).min(axis=1))

    def _on_tube(self, coordinates: Array) -> Array:
        steps = np.diff(self.points, axis=0)
        along = coordinates[:, 0] * len(steps)
        piece = along.astype(int).clip(0, len(steps) - 1)
        tangents = steps[piece] / np.linalg.norm(steps[piece], axis=1, keepdims=True)
        first = np.cross(tangents, np.eye(3)[np.argmin(abs(steps).max(axis=0))])
        first /= np.linalg.norm(first, axis=1, keepdims=True)
        angles = 2 * math.tau * coordinates[:, 1:2]
        around = np.cos(angles) * first + np.sin(angles) * np.cross(tangents, first)
        centres = self.points[piece] + (along - piece)[:, None] * steps[piece]
        return np.asarray(centres + self.distance * around)


def sharp_edges(air: Air, distance: float) -> Iterator[SharpEdge]:
    """Of apertures, of rods, of sections into which metal juts, and where a wall has a kink."""
    flush = []
    for aperture in air.layout.apertures:
        (region, placed), outline = aperture.sides[0], aperture.shape.outline
        frame, wanted = (
            air.frames[region] @ region.aperture_frame(placed),
            standoff(outline, distance),
        )
        for edge in outline.edges:
            found = SharpEdge(in_space(frame, _followed(edge)), wanted, aperture.blocks[0])
            if aperture.is_on_probe(edge):
                continue
            if not all(aperture.is_flush(edge)):
                yield found
            elif any(each.axis != 2 for at, _ in aperture.sides for each in at.apertures):
                flush.append(found)
    yield from (edge for edge in flush if _juts_out(air, edge))
    for trench in (volume for volume in air.volumes if isinstance(volume, Trench)):
        yield from (SharpEdge(ends, distance, trench.region.owner) for ends in trench.rims())
    for slab in (volume for volume in air.volumes if isinstance(volume, Slab)):
        for edge, angle in zip(slab.part.outline.edges, slab.part.angles, strict=True):
            if angle > math.pi + 1e-6:
                points = slab.place(np.array(edge.start), np.array([0.0, 1.0]))
                yield SharpEdge(points, standoff(slab.part.outline, distance), slab.region.owner)
    for funnel in (volume for volume in air.volumes if isinstance(volume, Funnel)):
        yield from (SharpEdge(each, distance, funnel.region.owner) for each in _creases(funnel))
    for lump in (volume for volume in air.volumes if isinstance(volume, Lump)):
        for wire in (lump.part.drawing.wires[number] for number in lump.part.sharp):
            yield SharpEdge(from_frame(lump.frame, wire), distance, lump.region.owner)
    for volume in air.volumes:
        for rod in (rod for rod in volume.rods if not rod.body.is_through):
            rim = Circle(rod.body.radius).outline
            points = np.concatenate(
                [_followed(edge)[:-1] for edge in rim.edges] + [[rim.edges[0].start]]
            )
            owner = rod.owner or volume.region.owner
            yield SharpEdge(volume.around(rod, points, np.ones(1)), standoff(rim, distance), owner)
    for duct in (volume for volume in air.volumes if isinstance(volume, Duct)):
        outline, lines = duct.outline, []
        shares = np.linspace(0, 1, 2 if isinstance(duct.part, Guide) else _PIECES_ALONG_A_PART)
        for edge, angle in zip(outline.edges, outline.corner_angles(), strict=True):
            if angle > math.pi + 1e-6:
                lines.append(duct.place(np.full(len(shares), edge.start), shares))
            if isinstance(duct.part, Taper) and duct.part.profile == "linear":
                lines += [duct.place(_followed(edge), np.full(1, end)) for end in (0.0, 1.0)]
        for points in lines:
            yield SharpEdge(points, standoff(outline, distance), duct.block_at(points.mean(axis=0)))


def _creases(funnel: Funnel) -> Iterator[Array]:
    """Along it where metal juts in at either end, and around the ends of a linear one."""
    walls, shares = funnel.part.walls, np.linspace(0, 1, _PIECES_ALONG_A_PART)
    for before, pair in zip([walls[-1], *walls], walls, strict=False):
        if any(
            (b.heading(0) / a.heading(1)).imag < -1e-6 for a, b in zip(before, pair, strict=True)
        ):
            yield funnel.on_wall(pair, 0 * shares, shares)
        if funnel.part.profile == "linear":
            for end, edge in enumerate(pair):
                yield funnel.on_wall(pair, np.linspace(0, 1, len(_followed(edge))), np.full(1, end))


def _juts_out(air: Air, edge: SharpEdge) -> bool:
    """Whether air lies around more than half of it; the wall that it is flush with may be open."""
    coordinates = (unit_grid(np.array([9, 8, 1])) * [8, 7, 0] + [0.5, 0.5, 0]) / [9, 16, 1]
    is_air = air.locate(edge.chart.place(coordinates)) != METAL
    return bool(is_air.reshape(9, 8).sum(axis=1).max() > 4)


def _followed(edge: Edge) -> Array:
    return edge.points(np.linspace(0, 1, 2 + int(abs(edge.sweep) / _TURN)))
