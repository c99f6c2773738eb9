"""Volumes and their rods as tubes: walls that run side by side from one flat end to another."""

import math
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.sections.curves import Edge
from crossslot.sections.elements.posts import Disc
from crossslot.space.volumes import Duct, Funnel, Slab
from crossslot.structure import Bend, Guide

Swept = Duct | Slab | Funnel
# From shares across a wall and along it, `[P]` each, to `[P, 3]` points.
Wall = Callable[[Array, Array], Array]


class Tube(NamedTuple):
    """The walls on each loop of a section. Those with the numbers `ports` are open."""

    loops: list[list[Wall]]
    permittivity: complex | None
    ports: Sequence[int] = ()

    @property
    def walls(self) -> list[Wall]:
        return [wall for loop in self.loops for wall in loop]

    def between(self, start: float, stop: float) -> "Tube":
        """From one share of the way to another."""

        def piece(wall: Wall, across: Array, along: Array) -> Array:
            return wall(across, start + (stop - start) * along)

        return self._replace(loops=[[partial(piece, wall) for wall in loop] for loop in self.loops])


def grid_on(wall: Wall, across: Array, along: Array) -> Array:
    """`[across, along, 3]`"""
    points = wall(np.repeat(across, len(along)), np.tile(along, len(across)))
    return points.reshape(len(across), len(along), 3)


def section_size(volume: Swept) -> float:
    return max(end.section.shape.outline.size for end in (*volume.part.fronts, *volume.part.backs))


def outer_tubes(volume: Swept) -> list[Tube]:
    """A bend comes in pieces of at most half a turn."""
    part, filling = volume.part, volume.part.fronts[0].section.permittivity
    if isinstance(volume, Funnel):
        return [Tube([[partial(volume.on_wall, pair) for pair in volume.part.walls]], filling)]
    if isinstance(volume, Slab):
        ports = [edge for _, edge in volume.part.ports]
        return [Tube([_walls(volume.place, volume.part.outline.edges)], filling, ports)]
    # The tightest bend shrinks to a point between two quarters of a circle.
    loops = [_with_long_arcs(e) if isinstance(part, Guide) else e for e in volume.outline.loops]
    tube = Tube([_walls(volume.place, loop) for loop in loops], filling)
    count = math.ceil(part.angle / math.pi * (1 - 1e-9)) if isinstance(part, Bend) else 1
    return [tube.between(*ends) for ends in pairwise(np.linspace(0, 1, count + 1))]


def rod_tubes(volume: Swept) -> Iterator[Tube]:
    for rod in volume.rods:
        circle = Disc(0j, rod.body.radius).arcs(2)
        yield Tube([_walls(partial(volume.around, rod), circle)], rod.body.permittivity)
    if isinstance(volume, Slab):
        for post in volume.part.posts:
            yield Tube([_walls(volume.place, post.arcs(2))], post.permittivity)


def _walls(place: Callable[[Array, Array], Array], edges: Sequence[Edge]) -> list[Wall]:
    """`place` takes points of the section, and shares of the way."""

    def wall(edge: Edge, across: Array, along: Array) -> Array:
        return place(edge.points(across), along)

    return [partial(wall, edge) for edge in edges]


def _with_long_arcs(loop: Sequence[Edge]) -> Sequence[Edge]:
    """Those in a row on one circle are joined, up to half a turn."""

    def continues(edge: Edge, last: Edge) -> bool:
        are_arcs = bool(last.sweep and edge.sweep)
        return are_arcs and abs(last.centre - edge.centre) < 1e-9 * edge.length

    first = next((i for i, edge in enumerate(loop) if not continues(edge, loop[i - 1])), 0)
    edges = [loop[first]]
    for edge in (*loop[first + 1 :], *loop[:first]):
        sweep = edges[-1].sweep + edge.sweep
        is_joined = continues(edge, edges[-1]) and abs(sweep) < math.pi * (1 + 1e-9)
        edges.append(Edge(edges.pop().start, edge.end, sweep) if is_joined else edge)
    return edges
