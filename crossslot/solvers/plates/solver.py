"""The elements of the space between two plates."""

from collections.abc import Mapping

import numpy as np

from crossslot.apertures import PlacedBasis, Symmetry
from crossslot.levels import Geometric
from crossslot.network import Label, Source
from crossslot.solvers.half_space.radiation import GroundRadiation
from crossslot.solvers.half_space.solver import CoupledApertures
from crossslot.solvers.interface import Cost, Inside, WaveNeeds
from crossslot.solvers.plates.coupling import ArrayCoupling, pair_of
from crossslot.solvers.plates.kernel import Kernel
from crossslot.solvers.plates.radiation import HornRadiation
from crossslot.solvers.plates.resolution import PlatesRule, uneven_error
from crossslot.solvers.unknowns import Driven
from crossslot.structure import Terminal
from crossslot.structure.clearance import clearances
from crossslot.structure.regions import BetweenPlates, PlacedAperture, Region

_SECONDS_PER_FLARE_CUBE, _SECONDS_PER_MOUTH_ENTRY = 1.2e-9, 6e-4
_SECONDS_OF_IMAGES = 0.3


class PlatesSolver(CoupledApertures[Kernel]):
    name = "plates and horn"
    region: BetweenPlates

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, BetweenPlates)

    def usual_error(self, aperture: PlacedAperture) -> Geometric | None:
        return uneven_error(self.region, aperture.shape.outline)

    def rule(self, level: int, ends: Mapping[Terminal, WaveNeeds]) -> Kernel:
        along = [around.box[1] for around in clearances(self.region).values()]
        rule = PlatesRule.at(self.region, self.band, level)
        return Kernel(self.region.plates, rule, float(f"{1.06 * np.ptp(along):.2g}"))

    def cost(self, rule: Kernel, sizes: Mapping[int, int]) -> Cost:
        cost, horn = self._cost(rule.rule.half_space, sizes), rule.rule.horn
        across = horn.across / 2 + horn.layers[0] + 1
        flare = across * (horn.along + 2 * horn.layers[1] + 3) * bool(rule.plates.flare)
        return Cost(
            cost.building + _SECONDS_PER_FLARE_CUBE * flare**3 + _SECONDS_OF_IMAGES,
            cost.solving + _SECONDS_PER_MOUTH_ENTRY * across**2,
            cost.memory + 100 * flare**2,
        )

    def _pair(self, rule: Kernel, a: PlacedBasis, b: PlacedBasis) -> Source:
        return pair_of(rule, a, b)

    def _array(
        self, rule: Kernel, leading: list[PlacedBasis], skipped: frozenset[tuple[int, int]]
    ) -> Source:
        pairs = {
            (i, j): pair_of(rule, a, b)
            for i, a in enumerate(leading)
            for j, b in enumerate(leading[:i])
            if (i, j) not in skipped
        }
        return ArrayCoupling([each.basis.size for each in leading], pairs)

    def _radiation(
        self, rule: Kernel, bases: list[PlacedBasis], labels: list[Label]
    ) -> GroundRadiation:
        return HornRadiation(self.region, bases, labels, rule)

    def _inside(self, rule: Kernel, driven: Driven) -> Inside:
        from crossslot.solvers.fields.plates import plates_field

        return Inside(plates_field(self.region, rule, driven))
