"""How near an aperture is to the other apertures and to the walls of its region."""

import cmath
import math
from functools import lru_cache
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from crossslot.constants import Array
from crossslot.sections import IDENTITY, Placement, Shape
from crossslot.structure.regions import GuideRegion, PlacedAperture, Region
from crossslot.structure.rods import PlacedRod


class Clearance(NamedTuple):
    """An aperture's bounding box `[3, 2]`, and the gaps to its nearest neighbour in the same
    plane, to that in any other plane or a rod, and to the nearest wall that it does not touch.
    A rod's field is no finer on it than that of a charge `rod` away."""

    box: Array
    beside: float
    across: float
    wall: float
    rod: float = math.inf


_known: WeakKeyDictionary[Region, dict[PlacedAperture, Clearance]] = WeakKeyDictionary()


def clearances(region: Region) -> dict[PlacedAperture, Clearance]:
    if region not in _known:
        _known[region] = _measured(region)
    return _known[region]


def _measured(region: Region) -> dict[PlacedAperture, Clearance]:
    boxes = _boxes(region, IDENTITY)
    if not region.has_axes and len(region.apertures) > 1:
        first, second = (aperture.placement for aperture in region.apertures[:2])
        angles = first.angle, cmath.phase(second.centre - first.centre)
        boxes = min((_boxes(region, Placement(angle=-angle)) for angle in angles), key=_crowding)
    planes = np.array([aperture.axis * 3 + aperture.side for aperture in region.apertures])
    found = {}
    for i, (aperture, box) in enumerate(zip(region.apertures, boxes, strict=True)):
        gaps = box_gaps(box, boxes)
        gaps[i] = math.inf
        to_walls, is_beside = abs(region.walls - box), planes == planes[i]
        rods = region.rods if isinstance(region, GuideRegion) else []
        to_rods = {
            rod: box_gaps(box, rod.box[None])[0] for rod in rods if not _is_ring(aperture, rod)
        }
        found[aperture] = Clearance(
            box,
            gaps[is_beside].min(),
            gaps[~is_beside].min(initial=min(to_rods.values(), default=math.inf)),
            to_walls[to_walls > 1e-7 * np.ptp(box, axis=1).max()].min(initial=math.inf),
            min(
                (gap + min(rod.body.radius / 2, 2 * gap) for rod, gap in to_rods.items()),
                default=math.inf,
            ),
        )
    return found


def rings_around(region: GuideRegion, rod: PlacedRod) -> list[PlacedAperture]:
    """The coaxial openings on the rod's axis."""
    return [each for each in region.apertures if _is_ring(each, rod)]


def _is_ring(aperture: PlacedAperture, rod: PlacedRod) -> bool:
    outline, offset = aperture.shape.outline, aperture.placement.centre - rod.centre
    return bool(outline.of_hole) and aperture.axis == rod.axis and abs(offset) < outline.tolerance


def rod_gap(region: GuideRegion, rod: PlacedRod) -> float:
    """To the nearest aperture or other rod, or to its image in a wall beside it. The `rings_around`
    it do not count."""
    boxes = [clearances(region)[each].box for each in region.apertures if not _is_ring(each, rod)]
    to_rods = [rod.gap(each) for each in region.rods if each is not rod]
    to_walls = np.delete(abs(region.walls - rod.box), rod.axis, axis=0).min()
    return float(
        box_gaps(rod.box, np.reshape(boxes, (-1, 3, 2))).min(initial=min([2 * to_walls, *to_rods]))
    )


def box_gap(a: tuple[complex, complex], b: tuple[complex, complex]) -> float:
    """Between two boxes in a plane, each given by its lowest and its highest corner."""
    beyond = b[0] - a[1], a[0] - b[1], 0j
    return math.hypot(max(side.real for side in beyond), max(side.imag for side in beyond))


def box_gaps(box: Array, boxes: Array) -> Array:
    beyond = np.maximum(boxes[..., 0] - box[:, 1], box[:, 0] - boxes[..., 1])
    return np.asarray(np.linalg.norm(np.maximum(beyond, 0), axis=1))


def _crowding(boxes: Array) -> float:
    """Least in the axes that part the boxes best."""
    closeness = [1 / (box_gaps(box, boxes) / np.ptp(box[0]) + 0.05) for box in boxes[:20]]
    return round(float(np.mean(closeness)), 6)


def _boxes(region: Region, frame: Placement) -> Array:
    boxes = np.zeros((len(region.apertures), 3, 2))
    for box, aperture in zip(boxes, region.apertures, strict=True):
        placement = frame @ aperture.placement
        turn = Placement(0j, placement.angle, placement.mirrored).rounded()
        corners = placement.centre + np.array(_bounds(aperture.shape, turn))
        in_wall = [np.full(2, region.wall_position(aperture)), corners.real, corners.imag]
        box[:] = np.roll(in_wall, aperture.axis, axis=0)
    return boxes


@lru_cache(maxsize=1024)
def _bounds(shape: Shape, turn: Placement) -> tuple[complex, complex]:
    return shape.outline.placed(turn).bounds
