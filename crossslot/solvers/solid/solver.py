"""The solver of a solid."""

from collections.abc import Mapping

from crossslot.apertures import Symmetry
from crossslot.levels import LevelRange
from crossslot.sections import Section
from crossslot.solvers.interface import Cost
from crossslot.solvers.meshed.elements import EdgeElements
from crossslot.solvers.meshed.solver import MeshSolver
from crossslot.solvers.solid.cost import solid_cost
from crossslot.solvers.solid.resolution import ERROR_RATIO, SolidRule
from crossslot.structure.regions import PartRegion, Region
from crossslot.structure.solid import Solid


class SolidSolver(MeshSolver):
    name = "finite elements"
    error_ratio = ERROR_RATIO

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, PartRegion) and isinstance(region.part, Solid)

    @property
    def materials(self) -> Section:
        return self._part.materials

    @property
    def levels(self) -> LevelRange:
        return LevelRange(finest=4)

    def cost(self, rule: int, sizes: Mapping[int, int]) -> Cost:
        return solid_cost(self._part, self.band.highest, SolidRule.at(rule))

    def elements(self, limits: tuple[float, ...], level: int) -> EdgeElements:
        from crossslot.solvers.solid.elements import SolidElements  # a plan needs no NGSolve

        return SolidElements(self._part, self.band.highest, limits, SolidRule.at(level))

    @property
    def _part(self) -> Solid:
        assert isinstance(self.region.part, Solid)
        return self.region.part
