"""What a guide's rods will cost; the factors are fitted to screws, probes and ceramic rods."""

import math
from collections.abc import Sequence

from crossslot.solvers.interface import Cost
from crossslot.solvers.rods.resolution import RodNeeds, projection_terms
from crossslot.structure.rods import RodBody

# Those that meet in one matrix.
_NEARBY_RODS = 4


def rods_cost(rods: Sequence[tuple[RodBody, RodNeeds]], apertures: int, level: int) -> Cost:
    building, memory, sizes = 0.0, 0.0, list[float]()
    for body, needs in rods:
        is_volume = body.permittivity is not None
        area = math.tau * body.radius * body.depth
        size = 12 * 1.5**level * (1 + is_volume * (1 + math.sqrt(needs.contrast)))
        size += 0.1 * area * ((0.3 + 0.9 * level) / max(needs.gap, body.depth / 30)) ** 2
        sides = 2 * body.radius, 2 * body.radius, body.depth
        entries = size * math.prod(
            projection_terms(each, needs.k, needs.gap, level) for each in sides
        )
        own = 0.1 * 3.0**level if is_volume and not body.is_through else 0.07 * 1.8**level
        building += own + 4e-6 * entries * (1 + (min(len(rods), _NEARBY_RODS) - 1 + apertures) / 2)
        memory, sizes = max(memory, 500 * entries + 3e7 * own), [*sizes, size]
    swept = Cost.of_matrix(sum(sorted(sizes)[-_NEARBY_RODS:]))
    return Cost(building, swept.solving + 3e-4 * len(rods), swept.memory + memory)
