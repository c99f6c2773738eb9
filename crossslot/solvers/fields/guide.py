"""The field inside a uniform guide."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from crossslot.constants import Array
from crossslot.network import Label, Wave
from crossslot.sections import Modes
from crossslot.solvers.fields.fringes import Fringes, end_frame
from crossslot.solvers.fields.modal import FromPlane, ModalField
from crossslot.solvers.fields.side_walls import is_beside, side_field
from crossslot.solvers.fields.vectors import placed, summed
from crossslot.solvers.guide.interior import Discontinuity, Interior
from crossslot.solvers.guide.wall_coupling import SideWallCoupling
from crossslot.solvers.interface import Field
from crossslot.solvers.unknowns import Driven
from crossslot.solvers.waves import EndWall, Waves
from crossslot.structure.regions import GuideRegion


def guide_field(fringes: Fringes, interior: Interior) -> Field:
    region, waves, driven = fringes.region, fringes.waves, fringes.driven
    discontinuities = interior.discontinuities
    parts = [fringes.of(each) for each in region.apertures if each.axis == 2]
    for source, apertures, start, _, rods in discontinuities[1:-1]:
        assert isinstance(source, SideWallCoupling)
        in_rods = [driven.unknowns[interior.bodies[rod].label] for rod in rods]
        parts.append(
            _when_needed(partial(side_field, region, source, apertures, in_rods, start, driven))
        )
    if Label(Wave((region, 0), 1), len(waves)) in driven.unknowns:
        lines = _Travelling(region, waves, discontinuities, driven)
        return summed([*parts, ModalField(lines, driven.k0, region.section.permittivity)])
    return summed([*parts, *_between_walls(region, waves, discontinuities, driven)])


def _when_needed(make: "partial[Field]") -> Field:
    made = cache(make)
    return lambda points: made()(points)


def _between_walls(
    region: GuideRegion, waves: Waves, ends: Sequence[Discontinuity], driven: Driven
) -> Iterator[Field]:
    """Waves that have no rows in the network follow from the apertures alone."""
    for end, (wall, apertures, *_) in enumerate(ends):
        assert isinstance(wall, EndWall)
        values = np.concatenate([[], *(driven.coefficients(each.index) for each in apertures)])
        lines = FromPlane(
            waves.modes,
            wall.overlap @ values,
            driven.k0,
            region.section,
            region.length,
            guard=waves.guard,
        )
        yield placed(lines.field(), end_frame(region, end))


@dataclass(frozen=True, eq=False)
class _Travelling:
    """`Lines` of the waves that enter each line, and each group of openings between two lines."""

    region: GuideRegion
    waves: Waves
    discontinuities: Sequence[Discontinuity]
    driven: Driven

    def __call__(self, z: Array) -> tuple[Modes, Array, Array]:
        k0, inner = np.array([self.driven.k0]), self.discontinuities[1:-1]
        bounds = np.array([0, *(at for each in inner for at in each[2:4]), self.region.length])
        stretch = 2 * np.searchsorted([(each.start + each.stop) / 2 for each in inner], z)
        for i, each in enumerate(inner):
            stretch[is_beside(z - each.start, each.stop - each.start)] = 2 * i + 1
        gamma, admittance = (each[0, :, None] for each in self.waves.actual(k0))
        onwards, back = (
            self._entering(stretch + end, 1 - end) * np.exp(-_bounded(gamma * distance))
            for end, distance in enumerate((z - bounds[stretch], bounds[stretch + 1] - z))
        )
        root = np.sqrt(admittance)
        return self.waves.modes, (onwards + back) / root, (onwards - back) * root

    def _entering(self, links: Array, end: int) -> Array:
        labels = (Label(Wave((self.region, link), end), len(self.waves)) for link in links.tolist())
        return np.transpose([self.driven.unknowns[label] for label in labels])


def _bounded(path: Array) -> Array:
    """Beyond a port, the waves that do not enter would overflow before their 0 counts."""
    return np.asarray(np.maximum(path.real, -200) + 1j * path.imag)
