"""What a guide's rods will cost; the factors are fitted to screws, probes and ceramic rods."""

import math
from collections.abc import Sequence

from crossslot.solvers.interface import Cost
from crossslot.solvers.rods.resolution import RodNeeds, projection_terms
from crossslot.structure.rods import RodBody

# Those that meet in one matrix.
_NEARBY_RODS = 4


def basis_cost(body: RodBody, needs: RodNeeds, level: int) -> tuple[float, Cost]:
    """About how many functions a rod has, and what it takes to find them."""
    is_volume, area = body.permittivity is not None, math.tau * body.radius * body.depth
    size = 12 * 1.5**level * (1 + is_volume * (1 + math.sqrt(needs.contrast)))
    size += 0.1 * area * ((0.3 + 0.9 * level) / max(needs.gap, body.depth / 30)) ** 2
    seconds = 0.1 * 3.0**level if is_volume and not body.is_through else 0.07 * 1.8**level
    return size, Cost(seconds, 3e-4, 3e7 * seconds)


def rods_cost(rods: Sequence[tuple[RodBody, RodNeeds]], apertures: int, level: int) -> Cost:
    building, solving, memory, sizes = 0.0, 0.0, 0.0, list[float]()
    for body, needs in rods:
        size, own = basis_cost(body, needs, level)
        sides = 2 * body.radius, 2 * body.radius, body.depth
        entries = size * math.prod(
            projection_terms(each, needs.k, needs.gap, level) for each in sides
        )
        neighbours = min(len(rods), _NEARBY_RODS) - 1 + apertures
        building += own.building + 2.5e-6 * entries * (1 + neighbours / 2)
        solving += own.solving
        memory, sizes = max(memory, 500 * entries + own.memory), [*sizes, size]
    swept = Cost.of_matrix(sum(sorted(sizes)[-_NEARBY_RODS:]))
    return Cost(building, swept.solving + solving, swept.memory + memory)
