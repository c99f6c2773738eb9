"""The simplest surface that holds a wall."""

import math
from typing import NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from crossslot.constants import Array
from crossslot.space.boundary.curves import SAMPLES, Segment, fitted
from crossslot.space.boundary.walls import Wall, grid_on
from crossslot.structure.frames import to_frame


class Plane(NamedTuple):
    """The x-y plane of a `frame`, with the normal z."""

    frame: Array


class Cone(NamedTuple):
    """Around a `frame`'s z, along which the `radius` grows at an `angle`; a cylinder if that is 0.
    Its normal points away from the axis."""

    frame: Array
    radius: float
    angle: float


class Torus(NamedTuple):
    """Around a `frame`'s z. Its normal points out of the tube."""

    frame: Array
    radius: float
    tube: float


class SplineSurface(NamedTuple):
    """With `[U, V, 3]` control points. Its normal is the product of its two directions."""

    controls: Array
    knots: tuple[Array, Array]
    degrees: tuple[int, int]


Surface = Plane | Cone | Torus | SplineSurface


def frame_at(origin: Array, z: Array, towards: Array) -> Array:
    """Right-handed, with its x as near `towards` as can be."""
    z = z / np.linalg.norm(z)
    y = np.cross(z, towards)
    y = y / np.linalg.norm(y)
    frame = np.eye(4)
    frame[:3] = np.column_stack([np.cross(y, z), y, z, origin])
    return frame


def surface_of(wall: Wall, slack: float) -> tuple[Surface, bool]:
    """And whether its normal is that of the wall, the product of the wall's two directions."""
    grid = grid_on(wall, SAMPLES, SAMPLES)
    half = len(SAMPLES) // 2
    middle = grid[half, half]
    across, along = (
        np.diff(line[[half - 1, half + 1]], axis=0)[0] for line in (grid[:, half], grid[half])
    )
    normal = np.cross(across, along)
    frame = frame_at(middle, normal, across)
    if abs(to_frame(frame, grid)[..., 2]).max() < slack:
        return Plane(frame), True
    for rings in (grid, grid.swapaxes(0, 1)):
        if found := _revolved(rings, slack):
            return found[0], bool(found[1] @ normal > 0)
    return _spline(wall, slack), True


def _revolved(rings: Array, slack: float) -> tuple[Cone | Torus, Array] | None:
    """From `[rings, points, 3]`, with a vector on the side of the normal in the wall's middle."""
    half = len(rings) // 2
    arc = Segment.through(rings[half], slack)
    if not (arc and arc.angle):
        return None
    # The surface's seam lies opposite the wall.
    outwards = (arc.middle - arc.centre) / arc.radius
    frame = frame_at(arc.centre, arc.axis, -outwards)
    x, y, z = np.moveaxis(to_frame(frame, rings), 2, 0)
    meridians = np.stack([np.hypot(x, y), z, np.zeros_like(z)], axis=2)
    profile = Segment.through(meridians[:, 0], slack)
    if not profile or np.ptp(meridians, axis=1).max() > slack:
        return None
    if profile.angle:
        radius, height, _ = profile.centre
        frame[:3, 3] += height * arc.axis
        normal = arc.middle - frame[:3, 3] - radius * outwards
        is_ring = radius > profile.radius + slack
        return (Torus(frame, radius, profile.radius), normal) if is_ring else None
    growth, rise, _ = profile.end - profile.start
    angle = math.atan2(abs(growth), abs(rise)) * (abs(growth) > slack)
    frame = frame_at(arc.centre, math.copysign(1, growth * rise) * arc.axis, -outwards)
    return Cone(frame, arc.radius, angle), outwards


def _spline(wall: Wall, slack: float) -> SplineSurface:
    across = fitted(lambda shares: grid_on(wall, shares, SAMPLES), slack)
    nodes = np.linspace(0, 1, len(across.c))
    along = fitted(lambda shares: grid_on(wall, nodes, shares).swapaxes(0, 1), slack)
    controls = make_interp_spline(nodes, along.c.swapaxes(0, 1), k=across.k).c
    return SplineSurface(controls, (across.t, along.t), (across.k, along.k))
