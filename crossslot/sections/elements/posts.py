"""Patches that tile an outline with round posts in it."""

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crossslot.sections.curves import Edge
from crossslot.sections.elements.patches import Patch, quartered
from crossslot.sections.elements.triangulation import short_edges, triangles_within
from crossslot.sections.outline import Outline

# Rings around a post grow by at most this factor, and fill this share of the room beside it.
_RING_RATIO, _RINGED_ROOM = 2.5, 0.4


class Disc(NamedTuple):
    """A hole, unless it has a `permittivity`."""

    centre: complex
    radius: float
    permittivity: complex | None = None

    def arcs(self, count: int, radius: float | None = None) -> list[Edge]:
        """Anticlockwise."""
        turns = np.exp(1j * math.tau * np.arange(count) / count)
        points = (self.centre + (radius or self.radius) * turns).tolist()
        return [Edge(*ends, math.tau / count) for ends in pairwise([*points, points[0]])]

    def room(self, outline: Outline, discs: Sequence["Disc"]) -> float:
        """To the outline, or to another of the `discs`."""
        gaps = [abs(each.centre - self.centre) - each.radius for each in discs if each is not self]
        return min([outline.distance(self.centre), *gaps]) - self.radius


@lru_cache(maxsize=64)
def tile_with_posts(outline: Outline, discs: tuple[Disc, ...]) -> list[tuple[Patch, int]]:
    """Each with the number of the disc that it lies in, or -1."""
    holes, patches = [], []
    for number, disc in enumerate(discs):
        room = disc.room(outline, discs)
        outer = disc.radius + _RINGED_ROOM * room
        count = 8 * math.ceil(math.pi / 4 * math.sqrt(outer / room))
        # The last ring is a polygon, as an arc could turn a slim triangle beside it inside out.
        chords = [Edge(arc.start, arc.end) for arc in disc.arcs(count, outer)]
        holes.append([chord.reversed() for chord in chords[::-1]])
        steps = math.ceil(math.log(outer / disc.radius, _RING_RATIO))
        rings = [disc.arcs(2 * count, each) for each in np.geomspace(disc.radius, outer, steps + 1)]
        rings[-1] = [chord.piece(*half) for chord in chords for half in ((0, 0.5), (0.5, 1))]
        patches += [
            (Patch(Edge(near.start, far.start), Edge(near.end, far.end), near, far), -1)
            for pair in pairwise(rings)
            for near, far in zip(*pair, strict=True)
        ]
        if disc.permittivity is not None:
            wedges = [
                (arc, Edge(arc.end, disc.centre), Edge(disc.centre, arc.start))
                for arc in disc.arcs(count)
            ]
            patches += [(patch, number) for patch in quartered(wedges)]
    rim = short_edges(outline, [arc.start for hole in holes for arc in hole])
    return [(patch, -1) for patch in quartered(triangles_within(rim, holes))] + patches
