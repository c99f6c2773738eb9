"""Where the field in a guide's end is singular, or nearly so, if all edges run along x or y."""

import math
from collections.abc import Iterator
from functools import partial

from crossslot.apertures.needs import GridLine, GridLines, GridRequest
from crossslot.sections import Outline, Placement, Profile
from crossslot.sections.curves import Edge
from crossslot.structure.clearance import box_gap
from crossslot.structure.regions import GuideRegion, PlacedAperture

# Another aperture's edge gets a line if it is nearer than this share of the aperture's size.
_NEARBY = 1 / 6


def grid_request(region: GuideRegion, aperture: PlacedAperture) -> GridRequest | None:
    """None if a grid cannot hold this aperture and the guide's section. Rectangles alone are
    quicker without one."""
    if not region.is_plain or not (
        region.section.shape.outline.is_rectilinear and _is_aligned(aperture)
    ):
        return None
    shapes = (
        region.section.shape,
        aperture.shape,
        *(each.shape for each in _neighbours(region, aperture)),
    )
    return GridRequest(
        partial(_lines, region, aperture), any(isinstance(each, Profile) for each in shapes)
    )


def _neighbours(region: GuideRegion, aperture: PlacedAperture) -> list[PlacedAperture]:
    reach = _NEARBY * aperture.shape.outline.size
    return [
        each
        for each in region.apertures
        if each is not aperture
        and _is_aligned(each)
        and (each.side == aperture.side or region.length < reach)
    ]


def _lines(region: GuideRegion, aperture: PlacedAperture) -> GridLines:
    """In the aperture's own frame: its edges that are not flush, the section's corners that jut
    in, and its neighbours' edges."""
    section, outline = region.section.shape.outline, aperture.shape.outline
    back, lines = aperture.placement.inverse(), tuple[list[GridLine], list[GridLine]](([], []))
    walls = section.placed(back)
    for edge in outline.edges:
        if max(walls.distance(edge.point(t)) for t in (0.01, 0.5, 0.99)) > 10 * outline.tolerance:
            _enter(lines, edge, 0.0)
    for corner in _jutting_corners(walls):
        distance = outline.distance(corner)
        for axis, position in enumerate((corner.real, corner.imag)):
            lines[axis].append(GridLine(position, distance * (distance > outline.tolerance)))
    for other in _neighbours(region, aperture):
        depth = region.length * (other.side != aperture.side)
        for edge in other.shape.outline.placed(back @ other.placement).edges:
            _enter(lines, edge, math.hypot(depth, _lateral_gap(outline, edge)))
    return _nearby(lines, outline)


def placed_lines(
    lines: GridLines, placement: Placement, depth: float, outline: Outline
) -> GridLines:
    """As an `outline` sees them from this `depth`, in whose plane they are placed square on."""
    placed = tuple[list[GridLine], list[GridLine]](([], []))
    for own, along in enumerate(lines):
        axis = int(abs(placement.turn(1j**own).imag) > 0.5)
        for position, distance in along:
            at = (placement(position * 1j**own) / 1j**axis).real
            placed[axis].append(GridLine(at, math.hypot(distance, depth)))
    return _nearby(placed, outline)


def _nearby(lines: tuple[list[GridLine], list[GridLine]], outline: Outline) -> GridLines:
    reach = _NEARBY * outline.size
    return GridLines(*(tuple(line for line in each if line.distance < reach) for each in lines))


def _is_aligned(aperture: PlacedAperture) -> bool:
    return aperture.shape.outline.is_rectilinear and aperture.placement.is_square_on


def _enter(lines: tuple[list[GridLine], list[GridLine]], edge: Edge, distance: float) -> None:
    axis = int(abs(edge.heading(0).real) > 0.5)
    lines[axis].append(GridLine((edge.start.real, edge.start.imag)[axis], distance))


def _jutting_corners(outline: Outline) -> Iterator[complex]:
    for edge, angle in zip(outline.edges, outline.corner_angles(), strict=True):
        if angle > 1.1 * math.pi:
            yield edge.start


def _lateral_gap(outline: Outline, edge: Edge) -> float:
    """From the edge to the outline's bounding box."""
    xs, ys = sorted((edge.start.real, edge.end.real)), sorted((edge.start.imag, edge.end.imag))
    return box_gap(outline.bounds, (complex(xs[0], ys[0]), complex(xs[1], ys[1])))
