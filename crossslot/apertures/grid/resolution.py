"""Which lines a grid has, and which functions between them, at each level."""

import math
from itertools import pairwise

import numpy as np

from crossslot.apertures.grid.families import Partitions, cells_inside
from crossslot.apertures.grid.partition import Layered, Partition
from crossslot.apertures.needs import BasisNeeds, GridLine, GridLines
from crossslot.apertures.resolution import LAYER_SPACING, layer_rates
from crossslot.levels import Geometric, Linear
from crossslot.sections import Outline

# Between two lines: the polynomials' degree, and more for each radian of the highest wave.
GRID_DEGREE, GRID_DEGREE_PER_RADIAN = Linear(2.0, 0.6), 0.35
# Layers at a line, and one more for each factor e^this by which the interval exceeds the smallest.
GRID_LAYERS, GRID_SLENDERNESS_PER_LAYER = Linear(2, 1), 1.5
# Their error falls as exp(-sqrt(count)), so from this level on each level adds two.
DOUBLE_GRID_LAYERS_FROM = 3
# Their base rate in eq. (5), times the interval's length, beyond the polynomials' degree.
GRID_BASE_RATE = 0.5
# An edge at some distance needs the rates up to this over that distance.
NEARBY_RATE = Geometric(3.0, 1.4)
# With more functions than this in one family at level 1, a mesh is quicker than a grid.
LARGEST_GRID = 1200


def merged_lines(outline: Outline, *sets: GridLines) -> GridLines:
    """In order, with the outline's own, and on one side of its mirrors. A line whose edge is
    further away than another line is left to that one."""
    merged, digits = [], 3 - math.floor(math.log10(outline.tolerance))
    for axis, is_mirrored in enumerate(outline.mirrors):
        low, high, *corners = (
            (point.real, point.imag)[axis]
            for point in (*outline.bounds, *(edge.start for edge in outline.edges))
        )
        wanted = [
            GridLine(at, 0.0) for at in corners if min(at - low, high - at) > outline.tolerance
        ]
        wanted += sorted(
            (line for each in sets for line in each[axis]), key=lambda line: line[::-1]
        )
        kept = {0.0 if is_mirrored else low: math.inf, high: math.inf}
        for position, distance in wanted:
            position = abs(position) if is_mirrored else position
            nearest = min(kept, key=lambda at: abs(at - position))
            offset = abs(nearest - position)
            if offset < 10 * outline.tolerance:
                kept[nearest] = min(kept[nearest], distance)
            elif offset < distance / 2 or not low < position < high:
                kept[nearest] = min(kept[nearest], max(distance, offset))
            else:
                kept[position] = distance
        merged.append(
            tuple(GridLine(round(at, digits), float(f"{kept[at]:.3g}")) for at in sorted(kept))
        )
    return GridLines(*merged)


def whole_lines(outline: Outline, lines: GridLines) -> GridLines:
    """Of `merged_lines`, those that have an edge, on both sides of the mirrors."""
    return GridLines(
        *(
            tuple(
                GridLine(sign * position, distance)
                for position, distance in along
                for sign in (1, -1)[: 1 + is_mirrored]
                if math.isfinite(distance)
            )
            for along, is_mirrored in zip(lines, outline.mirrors, strict=True)
        )
    )


def grid_partitions(
    outline: Outline, lines: GridLines, kc_max: float, is_sharp: bool, level: int, lead: int = 0
) -> Partitions:
    """Between `merged_lines`, for true modes up to `kc_max`; it may `lead` by some levels."""
    level, smallest = level + lead, _smallest_feature(lines, outline.mirrors)
    partitions = []
    for along, is_mirrored in zip(lines, outline.mirrors, strict=True):
        intervals = []
        for ends in pairwise(along):
            length = ends[1].position - ends[0].position
            degree = round(GRID_DEGREE(level) + GRID_DEGREE_PER_RADIAN * kc_max * length)
            slenderness = math.log(max(length / smallest, 1))
            count = GRID_LAYERS(level) + is_sharp + round(slenderness / GRID_SLENDERNESS_PER_LAYER)
            count += max(level - DOUBLE_GRID_LAYERS_FROM, 0)
            rates = layer_rates(GRID_BASE_RATE + degree, count, LAYER_SPACING[is_sharp])
            low, high = (_rates_for(rates, end.distance / length, level) for end in ends)
            intervals.append(Layered(degree, (low, high)))
        partitions.append(
            Partition(tuple(line.position for line in along), tuple(intervals), is_mirrored)
        )
    return partitions[0], partitions[1]


def aperture_partitions(outline: Outline, needs: BasisNeeds, level: int) -> Partitions:
    assert needs.lines
    kc_max = max(2 * needs.wavenumber, needs.true_modes)
    return grid_partitions(outline, needs.lines, kc_max, needs.is_sharp, level)


def family_size(outline: Outline, partitions: Partitions) -> int:
    """About the number of modes of one kind and parity."""
    x, y = (np.array([len(each) - 1 for each in partition.intervals]) for partition in partitions)
    return int(x @ cells_inside(outline, partitions) @ y)


def suits_a_grid(outline: Outline, lines: GridLines) -> bool:
    return family_size(outline, grid_partitions(outline, lines, 0.0, False, 1)) <= LARGEST_GRID


def _rates_for(rates: tuple[float, ...], distance: float, level: int) -> tuple[float, ...]:
    """Those of an edge's `rates` that are left at this `distance` from it."""
    return tuple(rate for rate in rates if rate * distance < NEARBY_RATE(level))


def _smallest_feature(lines: GridLines, mirrors: tuple[bool, bool]) -> float:
    """The least distance from an edge to the next line with one, or to a wall."""
    gaps = [math.inf]
    for along, is_mirrored in zip(lines, mirrors, strict=True):
        edges = [line.position for line in along if not line.distance]
        others = np.array(
            [*edges, along[-1].position, *([] if is_mirrored else [along[0].position])]
        )
        distances = abs(
            np.subtract.outer(edges, np.append(others, -others) if is_mirrored else others)
        )
        gaps += distances[distances > 0].tolist()
    return min(gaps)
