"""The faces of each volume on its own. They point out of it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from crossslot.constants import Array
from crossslot.space.boundary.curves import SAMPLES, Curve, curve_along
from crossslot.space.boundary.surfaces import Plane, Surface, frame_at, surface_of
from crossslot.space.boundary.walls import Swept, Tube, Wall, outer_tubes, rod_tubes


@dataclass(frozen=True, eq=False)
class Face:
    """Seen from outside, it lies to the left of its `loops`, the first of which is the outer one.

    A wall has a point in its `middle`, and belongs to a `tube`.
    """

    surface: Surface
    loops: list[list[Curve]]
    faces_along_normal: bool = True
    may_be_port: bool = False
    middle: Array | None = None
    tube: Tube | None = None

    @property
    def curves(self) -> list[Curve]:
        return [curve for loop in self.loops for curve in loop]


def faces_of(volume: Swept, slack: float) -> Iterator[tuple[complex | None, list[Face]]]:
    """With the permittivity that they enclose. A rod's are also given inside out, for its hole."""
    tubes = outer_tubes(volume)
    filling = tubes[0].permittivity
    yield from ((filling, _faces(tube, slack)) for tube in tubes)
    for rod in (rod for rod in rod_tubes(volume) if rod.permittivity != filling):
        yield filling, _faces(rod, slack, is_hole=True)
        yield rod.permittivity, _faces(rod, slack)


def _faces(tube: Tube, slack: float, is_hole: bool = False) -> list[Face]:
    first, ahead = (_rim(tube, share) for share in (0, 1e-3))
    if (_area(first) @ (ahead - first).sum(axis=0) < 0) != is_hole:
        tube = tube.between(1, 0)
    return [*_wall_faces(tube, slack), _end_face(tube, 0, slack), _end_face(tube, 1, slack)]


def _wall_faces(tube: Tube, slack: float) -> Iterator[Face]:
    for number, wall in enumerate(tube.walls):
        sides = [_side(wall, *ends, slack) for ends in pairwise([0, 1, 1 + 1j, 1j, 0])]
        # On the axis of the tightest bend, a side shrinks to a point, and a wall to a line.
        sides = [side for side in sides if math.dist(side.start, side.end) > slack]
        if sides and max(math.dist(side.middle, sides[0].middle) for side in sides) > slack:
            surface, is_along = surface_of(wall, slack)
            middle = wall(*np.full((2, 1), 0.5))[0]
            yield Face(surface, [sides], is_along, number in tube.ports, middle, tube)


def _end_face(tube: Tube, end: int, slack: float) -> Face:
    rim, sense = _rim(tube, end), 2 * end - 1
    start, stop = (1j * end, 1 + 1j * end)[::sense]
    loops = [[_side(wall, start, stop, slack) for wall in loop[::sense]] for loop in tube.loops]
    plane = Plane(frame_at(rim[0], sense * _area(rim), rim[1] - rim[0]))
    return Face(plane, loops, may_be_port=not tube.ports)


def _side(wall: Wall, start: complex, end: complex, slack: float) -> Curve:
    """Between two places on it, each across + j along."""

    def place(shares: Array) -> Array:
        places = start + (end - start) * shares
        return wall(places.real, places.imag)

    return curve_along(place, slack)


def _rim(tube: Tube, share: float) -> Array:
    """Points on its outer loop."""
    return np.concatenate([wall(SAMPLES, np.full(len(SAMPLES), share)) for wall in tube.loops[0]])


def _area(rim: Array) -> Array:
    """As a vector, around which the closed `rim` runs anticlockwise."""
    return np.asarray(np.cross(rim[:-1] - rim[0], rim[1:] - rim[0]).sum(axis=0) / 2)
