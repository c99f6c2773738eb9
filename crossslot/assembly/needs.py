"""What the geometry around an aperture asks of its functions."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from crossslot.apertures import BasisNeeds, Symmetry
from crossslot.apertures.needs import GridLines, GridRequest, NearbyEdge
from crossslot.sections import Outline
from crossslot.solvers.interface import ApertureNeeds
from crossslot.structure.clearance import box_gaps, clearances
from crossslot.structure.layout import Aperture
from crossslot.structure.regions import PlacedAperture, Region

# An edge counts as nearby within this share of the aperture's size. A basis can afford only a few
# of them; its sines follow the others.
_NEARBY, _MOST_NEARBY_EDGES = 1 / 6, 3
_DENSER = 1.4


def geometric_needs(
    twins: Sequence[Aperture], symmetry: Symmetry, requests: Iterable[GridRequest | None]
) -> BasisNeeds:
    """Of apertures that share one basis. The wavenumbers are left for their regions to fill in."""
    edges = [_edges(aperture) for aperture in twins]
    is_sharp = any(is_sharp for _, is_sharp in edges)
    if lines := _grid_lines(twins[0].shape.outline, list(requests)):
        return BasisNeeds(wavenumber=0.0, is_sharp=is_sharp, symmetry=symmetry, lines=lines)
    return BasisNeeds(
        wavenumber=0.0,
        has_edge=(any(has[0] for has, _ in edges), any(has[1] for has, _ in edges)),
        is_sharp=is_sharp,
        symmetry=symmetry,
        gap=_gap(twins),
        rod_distance=_rod_distance(twins),
        nearby_edges=_sharpest_edges(twins),
    )


def with_media(
    needs: BasisNeeds, asked: Mapping[PlacedAperture, ApertureNeeds], k0: float
) -> BasisNeeds:
    """With what its regions ask. A denser medium on the wide side of an edge makes the field there
    nearly as singular as at a knife edge."""
    indices = [each.refractive_index for each in asked.values()]
    wide = [each.refractive_index for placed, each in asked.items() if not placed.is_whole]
    return replace(
        needs,
        wavenumber=k0 * max(indices),
        true_modes=max(each.true_modes for each in asked.values()),
        is_integrated=any(each.integrates for each in asked.values()),
        is_sharp=needs.is_sharp or max(wide, default=0) > _DENSER * min(indices),
    )


def _grid_lines(outline: Outline, requests: list[GridRequest | None]) -> GridLines | None:
    made = [request for request in requests if request]
    if len(made) < len(requests) or not any(request.is_wanted for request in made):
        return None
    from crossslot.apertures.grid.resolution import merged_lines, suits_a_grid

    lines = merged_lines(outline, *(request.lines() for request in made))
    return lines if suits_a_grid(outline, lines) else None


def _edges(aperture: Aperture) -> tuple[list[bool], bool]:
    """`has_edge` and `is_sharp` of its `BasisNeeds`."""
    outline = aperture.shape.outline
    width = 2 * outline.area / outline.perimeter
    across = [clearances(region)[placed].across for region, placed in aperture.sides]
    # An edge that is flush on both sides is none, unless another opening comes close to it.
    is_seam = all(placed.is_whole for _, placed in aperture.sides)
    is_disturbed = any(
        gap < outline.size / 4 and (is_seam or any(each.axis != 2 for each in region.apertures))
        for (region, _), gap in zip(aperture.sides, across, strict=True)
    )
    has_edge, is_sharp = [False, False], False
    for edge in outline.edges:
        flush = aperture.is_flush(edge)
        if not all(flush) or is_disturbed:
            has_edge[int(abs(edge.heading(0.5).real) > 0.5)] = True
        is_thick = any(
            is_flush and not (placed.is_whole and gap < width / 20)
            for is_flush, (_, placed), gap in zip(flush, aperture.sides, across, strict=True)
        )
        is_sharp |= not is_thick and not all(flush)
    return has_edge, is_sharp


def _gap(twins: Sequence[Aperture]) -> float:
    """To the nearest aperture that is no twin; rounded, so that like places share a basis."""
    gaps = [
        min(clearances(region)[placed].beside, clearances(region)[placed].across)
        for aperture in twins
        for region, placed in aperture.sides
        if not all(other.is_whole for other in region.apertures)
    ]
    size = twins[0].shape.outline.size
    share = min(gaps, default=math.inf) / size
    return size * 1.5 ** round(math.log(max(share, 0.01), 1.5)) if share < 0.4 else math.inf


def _rod_distance(twins: Sequence[Aperture]) -> float:
    """Rounded like the gap."""
    size, sides = twins[0].shape.outline.size, (side for each in twins for side in each.sides)
    share = min(clearances(region)[placed].rod for region, placed in sides) / size
    return size * 1.2 ** round(math.log(max(share, 0.01), 1.2)) if share < 0.4 else math.inf


def _sharpest_edges(twins: Sequence[Aperture]) -> tuple[tuple[NearbyEdge, ...], ...]:
    """Along each axis, as far as they differ."""
    found = [
        _nearby_edges(region, placed)
        for aperture in twins
        for region, placed in aperture.sides
        if clearances(region)[placed].across < _NEARBY * aperture.shape.outline.size
    ]
    kept: tuple[list[NearbyEdge], list[NearbyEdge]] = [], []
    for axis in (0, 1):
        for edge in sorted((edge for each in found for edge in each[axis]), key=lambda e: e[::-1]):
            if all(abs(edge.offset - other.offset) > edge.distance for other in kept[axis]):
                kept[axis].append(edge)
    return tuple(tuple(along[:_MOST_NEARBY_EDGES]) for along in kept)


def _nearby_edges(region: Region, aperture: PlacedAperture) -> list[list[NearbyEdge]]:
    """Along the aperture's own x and y: where the edges of others fall on it."""
    found: list[list[NearbyEdge]] = [[], []]
    if not aperture.placement.is_square_on:
        return found
    box = clearances(region)[aperture].box
    for other in (other for other in region.apertures if other is not aperture):
        their_box = clearances(region)[other].box
        gap = float(box_gaps(box, their_box[None])[0])
        # An edge in a wall at right angles meets this one only in a point.
        least = 0.006 if other.axis == aperture.axis else 0.06
        for axis in (0, 1):
            along = (aperture.axis + 1 + axis) % 3
            length, middle = np.ptp(box[along]), box[along].mean()
            if gap >= _NEARBY * length or other.axis == along:
                continue
            own_axis = int(abs(aperture.placement.turn(1j**axis).imag) > 0.5)
            found[own_axis] += [
                NearbyEdge(round(offset, 6), round(max(gap / length, least), 6))
                for offset in abs(their_box[along] - middle) / length
                if offset < 0.5 - max(gap / length, 0.005)
            ]
    return found
