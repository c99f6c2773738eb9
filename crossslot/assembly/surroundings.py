"""What lies around an aperture, which decides how finely it must be resolved."""

import cmath
import math
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from crossslot.apertures.rectangle import is_square_on
from crossslot.apertures.sides import Shadow
from crossslot.constants import Array
from crossslot.sections import IDENTITY, Placement, Shape
from crossslot.structure.layout import Aperture, Layout, Mount, Region, Sky, Stretch


class Surroundings(NamedTuple):
    """Of a mount: its bounding box `[3, 2]`, and the gaps to its nearest neighbour in the same
    plane, to that in any other plane, and to the nearest wall that it does not touch."""

    box: Array
    beside: float
    across: float
    wall: float


def wall_position(region: Region, mount: Mount) -> float:
    return (
        0.0 if isinstance(region, Sky) else float(_extent(region)[mount.axis, int(mount.side > 0)])
    )


def survey(layout: Layout, region: Region) -> list[Surroundings]:
    """For each of the region's mounts."""
    boxes = _boxes(layout, region, IDENTITY)
    if isinstance(region, Sky) and len(region.mounts) > 1:
        # A ground plane has no axes of its own: take those that part the boxes best.
        first, second = (mount.placement for mount in region.mounts[:2])
        options = [
            _boxes(layout, region, Placement(angle=-angle))
            for angle in (first.angle, cmath.phase(second.centre - first.centre))
        ]
        boxes = min(
            options,
            key=lambda boxes: round(
                float(
                    np.mean(
                        [1 / (box_gaps(box, boxes) / np.ptp(box[0]) + 0.05) for box in boxes[:20]]
                    )
                ),
                6,
            ),
        )
    planes = np.array([mount.axis * 3 + mount.side for mount in region.mounts])
    found = []
    for i, box in enumerate(boxes):
        gaps = box_gaps(box, boxes)
        gaps[i] = math.inf
        to_walls = abs(_walls(region) - box) if isinstance(region, Stretch) else np.zeros(0)
        is_beside = planes == planes[i]
        found.append(
            Surroundings(
                box,
                gaps[is_beside].min(),
                gaps[~is_beside].min(initial=math.inf),
                to_walls[to_walls > 1e-7 * np.ptp(box, axis=1).max()].min(initial=math.inf),
            )
        )
    return found


def _boxes(layout: Layout, region: Region, frame: Placement) -> Array:
    boxes = np.zeros((len(region.mounts), 3, 2))
    for box, mount in zip(boxes, region.mounts, strict=True):
        placement = frame @ mount.placement
        turn = Placement(0j, placement.angle, placement.mirrored).rounded()
        corners = placement.centre + np.array(_bounds(layout.apertures[mount.aperture].shape, turn))
        box[:] = np.roll(
            [np.full(2, wall_position(region, mount)), corners.real, corners.imag],
            mount.axis,
            axis=0,
        )
    return boxes


def box_gaps(box: Array, boxes: Array) -> Array:
    beyond = np.maximum(boxes[..., 0] - box[:, 1], box[:, 0] - boxes[..., 1])
    return np.asarray(np.linalg.norm(np.maximum(beyond, 0), axis=1))


def edge_demands(aperture: Aperture, surveys: list[Surroundings]) -> tuple[tuple[bool, bool], bool]:
    """`has_edge` and `is_sharp` of a `Demand`, given the surroundings on each side."""
    outline = aperture.shape.outline
    width = 2 * outline.area / outline.perimeter
    # An edge that is flush on both sides is none, unless another opening comes close to it.
    is_seam = all(mount.is_whole for _, mount in aperture.sides)
    is_disturbed = any(
        around.across < outline.size / 4
        and isinstance(region, Stretch)
        and (is_seam or region.taps)
        for (region, _), around in zip(aperture.sides, surveys, strict=True)
    )
    has_edge, is_sharp = [False, False], False
    for edge in outline.edges:
        flush = [
            _is_flush(region, mount, edge.point(0.5), outline.tolerance)
            for region, mount in aperture.sides
        ]
        if not all(flush) or is_disturbed:
            has_edge[int(abs(edge.heading(0.5).real) > 0.5)] = True
        is_thick = any(
            is_flush and not (mount.is_whole and around.across < width / 20)
            for is_flush, (_, mount), around in zip(flush, aperture.sides, surveys, strict=True)
        )
        is_sharp |= not is_thick and not all(flush)
    return (has_edge[0], has_edge[1]), is_sharp


def plane_walls(stretch: Stretch, mount: Mount) -> Array:
    """`[2, 2]`: where walls bound a mount's plane, along its x and its y."""
    return np.roll(_walls(stretch), -mount.axis, axis=0)[1:]


def shadows(
    region: Region, mount: Mount, surroundings: Mapping[Mount, Surroundings]
) -> list[list[Shadow]]:
    """Along the aperture's own x and y: where the edges of apertures close by fall on it."""
    found: list[list[Shadow]] = [[], []]
    if not isinstance(region, Stretch) or not is_square_on(mount.placement):
        return found
    box = surroundings[mount].box
    for other in (other for other in region.mounts if other is not mount):
        their_box = surroundings[other].box
        gap = float(box_gaps(box, their_box[None])[0])
        # An edge in a wall at right angles meets this one only in a point.
        least_blur = 0.006 if other.axis == mount.axis else 0.06
        for axis in (0, 1):
            along = (mount.axis + 1 + axis) % 3
            length, middle = np.ptp(box[along]), box[along].mean()
            own_axis = int(abs(mount.placement.turn(1j**axis).imag) > 0.5)
            for offset in abs(their_box[along] - middle) / length:
                if (
                    gap < length / 6
                    and offset < 0.5 - max(gap / length, 0.005)
                    and other.axis != along
                ):
                    found[own_axis].append(
                        Shadow(round(offset, 6), round(max(gap / length, least_blur), 6))
                    )
    return found


def _is_flush(region: Region, mount: Mount, point: complex, tolerance: float) -> bool:
    """Whether a wall of the region rises from this point of the aperture's rim."""
    if isinstance(region, Sky):
        return False
    placed = mount.placement(point)
    if mount.axis == 2:
        return region.section.shape.outline.distance(placed) < 10 * tolerance
    walls = plane_walls(region, mount)
    return bool(abs(walls - [[placed.real], [placed.imag]]).min() < 10 * tolerance)


@lru_cache(maxsize=1024)
def _bounds(shape: Shape, turn: Placement) -> tuple[complex, complex]:
    return shape.outline.placed(turn).bounds


def _extent(stretch: Stretch) -> Array:
    low, high = stretch.section.shape.outline.bounds
    return np.array([[low.real, high.real], [low.imag, high.imag], [0, stretch.length]])


def _walls(stretch: Stretch) -> Array:
    walls = _extent(stretch)
    walls[2] = np.where([way is None for way in stretch.exits], walls[2], [-math.inf, math.inf])
    return walls
