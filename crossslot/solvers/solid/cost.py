"""What a solid will cost; the factors are fitted to tees and irises."""

import numpy as np

from crossslot.solvers.interface import Cost
from crossslot.solvers.solid import resolution
from crossslot.solvers.solid.resolution import SolidRule
from crossslot.structure.solid import Solid


def solid_cost(part: Solid, k0: float, rule: SolidRule) -> Cost:
    drawing = part.drawing
    longest = [resolution.longest_edge(k0 * abs(each) ** 0.5) for each in part.permittivities]
    large = sum(
        12 * volume / edge**3 for volume, edge in zip(drawing.volumes, longest, strict=True)
    )
    lengths = [np.linalg.norm(np.diff(drawing.wires[i], axis=0), axis=1).sum() for i in part.sharp]
    segments = sum(3 + each / (resolution.AT_SHARP_EDGES * min(longest)) for each in lengths)
    small = len(drawing.corners) + segments * (20 + 30 * rule.layers)
    unknowns = (large + small) * (rule.order + 1) ** 3 / 1.3
    return Cost(1 + 1.2e-4 * unknowns + 4e-10 * unknowns**2, 3e-3, 3e8 + 1.4e4 * unknowns)
