"""What a guide will cost; the factors are fitted to the benchmark's parts."""

from collections.abc import Mapping

from crossslot.apertures import Symmetry
from crossslot.levels import Geometric
from crossslot.sections import Circle, Profile, Rectangle
from crossslot.solvers.guide.resolution import GuideRule
from crossslot.solvers.interface import Cost
from crossslot.structure.regions import GuideRegion

# The apertures of a guide that meet in one matrix, and their functions in a sweep.
_NEARBY_APERTURES, _SWEPT_FUNCTIONS = 6, 40
_MESH_SECONDS = Geometric(0.15, 2.5)


def guide_cost(
    region: GuideRegion,
    symmetry: Symmetry,
    rule: GuideRule,
    sizes: Mapping[int, int],
    has_grids: bool,
) -> Cost:
    """The work on grids counts with their apertures."""
    shape, share = region.section.shape, 2 ** sum(map(abs, symmetry.parity))
    waves = shape.outline.area * rule.wave_limit**2 / 5 / share
    if isinstance(shape, Circle) and symmetry.orders:
        waves = len(symmetry.orders) * rule.wave_limit * shape.radius / min(share, 2)
    apertures = region.apertures
    counts = sorted(sizes[aperture.index] for aperture in apertures)[-_NEARBY_APERTURES:]
    # A sweep confines each aperture to a few functions, and a turned one has dense integrals.
    swept = Cost.of_matrix(3 * waves + sum(min(count, _SWEPT_FUNCTIONS) for count in counts))
    turned = [sizes[each.index] for each in apertures if not each.placement.is_square_on]
    building = 0.004 * len(apertures) * len(counts) * bool(region.side_apertures)
    building += 4e-8 * max(turned, default=0) ** 3 * isinstance(shape, Rectangle)
    memory = 4000 * max(turned, default=0) ** 2 * isinstance(shape, Rectangle)
    if not has_grids:
        building += 1.5e-6 * sum(counts) ** 2
        building += _MESH_SECONDS(rule.level) * isinstance(shape, Profile)
        memory += 100 * sum(counts) ** 2
    return Cost(building, swept.solving, swept.memory + memory)
