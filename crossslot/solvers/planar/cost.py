"""What a planar part will cost; the factors are fitted to milled irises and their screws."""

import math

from crossslot.solvers.band import Band
from crossslot.solvers.interface import Cost
from crossslot.solvers.planar.resolution import PlanarRule, layers_for_screws
from crossslot.solvers.planar.stack import screw_needs
from crossslot.structure.planar import Planar

# For each node, and for each node of each scalar.
_SECONDS, _BYTES = (1.5e-5, 1.5e-5), (8000, 1500)
_SECONDS_PER_SCALAR = 4e-4
_CELLS_PER_EDGE, _CELLS_PER_TIP, _CELLS_PER_DISC = 3, 20, 40


def planar_cost(part: Planar, band: Band, parity: int, is_uniform: bool, level: int) -> Cost:
    """One that `is_uniform` has a single layer."""
    k = band.highest * part.section.refractive_index
    rule = PlanarRule.at(part, band.highest, 2 * k, level)
    cells = 4 * part.outline.area / rule.sizing.step**2 + _CELLS_PER_EDGE * len(part.outline.edges)
    cells += _CELLS_PER_TIP * len(rule.sizing.tips) + _CELLS_PER_DISC * len(part.discs)
    nodes = cells * rule.degree**2 / (1 + abs(parity))
    scalars = 1 if is_uniform else 1 + 4 * k * part.depth / math.pi
    if part.screws:
        scalars = 2 * layers_for_screws(part, band.highest, level) - 1
    costs, size = list[Cost](), 0.0
    for screw in part.screws:
        from crossslot.solvers.rods.cost import basis_cost

        functions, own = basis_cost(screw.body, screw_needs(part, screw, band, parity), level)
        costs, size = [*costs, own], size + functions
    building, memory = (nodes * (mesh + each * scalars) for mesh, each in (_SECONDS, _BYTES))
    costs += [Cost(building, _SECONDS_PER_SCALAR * scalars, memory), Cost.of_matrix(size)]
    return Cost(*map(sum, zip(*costs, strict=True)))
