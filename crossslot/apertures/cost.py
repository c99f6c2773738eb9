"""What an aperture's basis will cost, without building it."""

import math
from typing import NamedTuple

from crossslot.apertures.needs import BasisNeeds
from crossslot.apertures.resolution import meshed_rule, radial_rules, ring_meshes, side_rules
from crossslot.caching import kept
from crossslot.sections import Circle, Coax, Rectangle, Shape
from crossslot.sections.elements.mesh import build_mesh

# With more functions, BLAS does most of the work.
_DENSE_SIZE = 300


@kept(1024)
def estimated_size(shape: Shape, needs: BasisNeeds, level: int) -> int:
    """About the size of `build_basis`."""
    share = 2 ** sum(map(abs, needs.symmetry.parity))
    if needs.lines:
        return math.prod(_grid_families(shape, needs, level))
    if isinstance(shape, Rectangle):
        counts = [
            1 + rule.sines + 2 * len(rule.rates) + 4 * len(rule.poles) if index is None else 2
            for rule, index in zip(
                side_rules(shape, needs, level), needs.symmetry.index, strict=True
            )
        ]
        return math.ceil(1.5 * counts[0] * counts[1] / share)
    if isinstance(shape, Circle):
        rules = radial_rules(shape.radius, needs, level)
        count = sum((rule.modes + len(rule.rates)) * (1 + (rule.order > 0)) for rule in rules)
        return math.ceil(count / (min(share, 2) if needs.symmetry.orders else share))
    if isinstance(shape, Coax):
        meshes = ring_meshes(shape, needs, level)
        return math.ceil(sum(mesh.size * (4 if m else 2) for m, mesh in meshes.items()) / share)
    outline, meshed = shape.outline, meshed_rule(shape.outline, needs, level)
    along_edges = len(outline.edges) * (2 + 0.3 * level) + needs.wavenumber * outline.perimeter / 2
    modes = outline.area * meshed.kc_max**2 / math.tau
    return math.ceil((modes + (2 * len(meshed.rates) - 1) * along_edges) / share)


class BasisCost(NamedTuple):
    """To build a basis and its integrals, and to solve a few frequencies with it. It `is_dense` if
    that is mostly the work of BLAS on large matrices."""

    seconds: float
    memory: float
    is_dense: bool


@kept(1024)
def estimated_cost(shape: Shape, needs: BasisNeeds, level: int) -> BasisCost:
    """The factors are fitted to the benchmark's parts, on one core of its machine."""
    size = estimated_size(shape, needs, level)
    if needs.lines:  # its guides have grids of about the same size
        family = _grid_families(shape, needs, level)[1]
        seconds = size * (5e-5 + 1e-6 * family + 6e-10 * family**2)
        return BasisCost(seconds, 60 * size * family, family > _DENSE_SIZE / 2)
    memory, is_dense = 200 * size**2, size > _DENSE_SIZE
    if isinstance(shape, Circle):
        families = len(radial_rules(shape.radius, needs, level))
        return BasisCost(0.003 * families * 1.2**level + 2e-6 * size**2, memory, is_dense)
    if isinstance(shape, Coax):
        return BasisCost(0.02 * 1.6**level + 2e-6 * size**2, memory, is_dense)
    if isinstance(shape, Rectangle):
        is_uniform = needs.symmetry.index != (None, None)
        sides = 0.003 + 0.0006 * 4.0**level if is_uniform else 0.03 * 1.55**level
        return BasisCost(sides + 1.8e-6 * size**2, memory, is_dense)
    grading = meshed_rule(shape.outline, needs, level).grading
    cells = sum((len(u) - 1) * (len(v) - 1) for u, v in build_mesh(shape.outline, grading).cuts)
    entries = cells * grading.degree**2 * size
    seconds, size_in_bytes = (7e-6, 500) if needs.is_integrated else (1.5e-6, 200)
    return BasisCost(0.1 + seconds * entries, memory + size_in_bytes * entries, False)


def _grid_families(shape: Shape, needs: BasisNeeds, level: int) -> tuple[int, int]:
    """Their number, and the size of each."""
    from crossslot.apertures.grid.families import parities
    from crossslot.apertures.grid.resolution import aperture_partitions, family_size

    partitions = aperture_partitions(shape.outline, needs, level)
    count = 2 * len(parities(partitions, needs.symmetry.parity))
    return count, family_size(shape.outline, partitions)
