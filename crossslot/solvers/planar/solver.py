"""The element of a planar part."""

from collections.abc import Mapping

import numpy as np

from crossslot.apertures import Symmetry
from crossslot.constants import Array
from crossslot.levels import Geometric, LevelRange
from crossslot.network import Source
from crossslot.sections import Modes
from crossslot.solvers.interface import Cost, Inside
from crossslot.solvers.part import FieldPartSolver
from crossslot.solvers.planar.cost import planar_cost
from crossslot.solvers.planar.forms import can_be_halved
from crossslot.solvers.planar.resolution import CRAMPED_RATIO, is_cramped
from crossslot.solvers.planar.stack import Chosen, stack_of
from crossslot.structure.planar import Planar
from crossslot.structure.regions import PartRegion, Region


class PlanarSolver(FieldPartSolver):
    name = "planar"
    precedence = 0
    is_reciprocal = True
    has_dense_work = False

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, PartRegion) and isinstance(region.part, Planar)

    def keeps_mirror(self, axis: int) -> bool:
        return not self._part.screws if axis == self._part.axis else self._part.is_mirrored

    def uniform_size(self, axis: int) -> float | None:
        return self._part.depth if axis == self._part.axis and not self._part.screws else None

    @property
    def is_lossless(self) -> bool:
        fillings = [complex(post.permittivity or 1) for post in self._part.posts]
        fillings += [complex(screw.body.permittivity or 1) for screw in self._part.screws]
        return self._part.section.is_lossless and not any(each.imag for each in fillings)

    @property
    def levels(self) -> LevelRange:
        return LevelRange(finest=6)

    @property
    def error_ratio(self) -> float:
        return CRAMPED_RATIO if is_cramped(self._part, self.band.highest) else super().error_ratio

    @property
    def least_error(self) -> Geometric | None:
        if not self._part.screws:
            return None
        from crossslot.solvers.rods.resolution import USUAL_ERROR

        return USUAL_ERROR

    def cost(self, rule: int, sizes: Mapping[int, int]) -> Cost:
        is_uniform = self.symmetry.index[self._part.axis] is not None
        return planar_cost(self._part, self.band, self._parity, is_uniform, rule)

    def scattering(self, modes: Mapping[str, Modes], level: int) -> Chosen:
        """Each port gets the waves of that of its shape which has most, so more parts are equal."""
        part, shared, places, start = self._part, [], [], 0
        for name, own in modes.items():
            alike = (
                modes[each] for each in modes if part.face(each).section == part.face(name).section
            )
            shared.append(max((each for each in alike if {*own.names} <= {*each.names}), key=len))
            places += [start + shared[-1].index(mode) for mode in own.names]
            start += len(shared[-1])
        stack = stack_of(part, tuple(shared), self.band, self._parity, level)
        return Chosen(stack, np.array(places), modes)

    def shortfall(self, source: Source) -> float:
        assert isinstance(source, Chosen)
        return sum(layer.shortfall for layer in source.stack.layers)

    @property
    def _parity(self) -> int:
        return self.symmetry.parity[1 - self._part.axis] * can_be_halved(self._part)

    def inside(self, source: Source, k0: float, entering: Array) -> Inside:
        from crossslot.solvers.planar.field import stack_field

        assert isinstance(source, Chosen)
        waves = np.zeros(source.stack.size, complex)
        waves[source.places] = entering
        field, spills = stack_field(source.stack, k0, waves, source.modes)
        return Inside(field, {end: spills[end.port] for end in self.region.terminals})

    @property
    def _part(self) -> Planar:
        assert isinstance(self.region.part, Planar)
        return self.region.part
