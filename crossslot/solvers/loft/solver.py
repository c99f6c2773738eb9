"""The solver of a loft."""

from collections.abc import Mapping

from crossslot.apertures import Symmetry
from crossslot.levels import LevelRange
from crossslot.sections import Section
from crossslot.solvers.interface import Cost
from crossslot.solvers.loft.mesh import section_mesh
from crossslot.solvers.loft.resolution import LoftRule
from crossslot.solvers.meshed.elements import EdgeElements
from crossslot.solvers.meshed.solver import MeshSolver
from crossslot.structure.loft import Loft
from crossslot.structure.regions import PartRegion, Region

# For each entry of a cell's matrix; and for each unknown, times the square of those in one plane.
_SECONDS_PER_ENTRY, _BYTES_PER_ENTRY, _SECONDS_TO_FACTORISE = 2e-7, 70, 4e-11


class LoftSolver(MeshSolver):
    name = "loft"

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, PartRegion) and isinstance(region.part, Loft)

    def keeps_mirror(self, axis: int) -> bool:
        return self._part.mirrors[axis]

    @property
    def materials(self) -> Section:
        return self._part.start

    @property
    def levels(self) -> LevelRange:
        return LevelRange(finest=5)

    def cost(self, rule: int, sizes: Mapping[int, int]) -> Cost:
        own, (x, y) = LoftRule.at(self._part, self.band.highest, 0.0, rule), self.symmetry.parity
        mesh, degree = section_mesh(self._part, (bool(x), bool(y)), own)[1], own.grading.degree
        across = sum((len(u) - 1) * (len(v) - 1) for u, v in mesh.cuts)
        cells = across * (len(own.breaks) - 1)
        entries, unknowns = cells * (3 * degree * (degree + 1) ** 2) ** 2, 3 * cells * degree**3
        plane = 2 * degree**2 * min(across, 4 * across**0.5 * len(own.breaks))
        seconds = _SECONDS_PER_ENTRY * entries + _SECONDS_TO_FACTORISE * unknowns * plane**2
        return Cost(0.2 + seconds, 1e-3, _BYTES_PER_ENTRY * entries + 4 * unknowns * plane)

    def elements(self, limits: tuple[float, ...], level: int) -> EdgeElements:
        from crossslot.solvers.loft.elements import LoftElements

        rule = LoftRule.at(self._part, self.band.highest, max(limits), level)
        return LoftElements(self._part, self.symmetry.parity, rule)

    @property
    def _part(self) -> Loft:
        assert isinstance(self.region.part, Loft)
        return self.region.part
