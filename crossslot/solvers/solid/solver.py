"""The element of a solid."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from crossslot.apertures import Symmetry
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.levels import LevelRange
from crossslot.linear_algebra import block_diagonal
from crossslot.network import Source
from crossslot.sections import Modes
from crossslot.solvers.band import Band
from crossslot.solvers.interface import Cost, Feed, GuideFeed, Inside
from crossslot.solvers.part import FieldPartSolver
from crossslot.solvers.solid.cost import solid_cost
from crossslot.solvers.solid.resolution import SolidRule, wave_limit
from crossslot.structure.regions import PartRegion, Region
from crossslot.structure.solid import Solid

if TYPE_CHECKING:  # a plan needs no NGSolve
    from crossslot.solvers.solid.model import SolidModel

Problem = tuple[Solid, Band, tuple[float, ...], int]


@kept(64)
def _model(*problem: Any) -> "SolidModel":
    """It is small, and outlives its mesh."""
    from crossslot.solvers.solid.model import meshed_solid

    return meshed_solid(*problem).model


@dataclass(frozen=True, eq=False)
class _Chosen:
    """S over the waves of the feeds, from that of the `problem`'s `model`. `choice` takes the
    one to the other, and `carried` names each port's modes that both have."""

    problem: Problem
    model: "SolidModel"
    choice: Array
    carried: Mapping[str, set[str]]

    def __call__(self, k0: Array) -> Array:
        return np.asarray(self.choice.T @ self.model(k0) @ self.choice)


class SolidSolver(FieldPartSolver):
    name = "finite elements"
    precedence = 0
    is_reciprocal = True

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, PartRegion) and isinstance(region.part, Solid)

    @property
    def is_lossless(self) -> bool:
        return self._part.materials.is_lossless

    @property
    def levels(self) -> LevelRange:
        return LevelRange(finest=4)

    def cost(self, rule: int, sizes: Mapping[int, int]) -> Cost:
        return solid_cost(self._part, self.band.highest, SolidRule.at(rule))

    def scattering(self, modes: Mapping[str, Modes], level: int) -> Source:
        return self._chosen(list(modes.values()), [math.inf] * len(modes), level)

    def fed_by(self, feeds: Sequence[Feed], level: int) -> Source:
        """Each wave that is driven costs solves, so those that cannot arrive are left to fade."""
        return self._chosen(
            [each.modes for each in feeds],
            [each.arriving if isinstance(each, GuideFeed) else math.inf for each in feeds],
            level,
        )

    def _chosen(self, modes: list[Modes], arriving: list[float], level: int) -> _Chosen:
        limits = []
        for port, own, highest in zip(self._part.ports, modes, arriving, strict=True):
            k = self.band.highest * abs(port.section.permittivity) ** 0.5
            limits.append(wave_limit(k, own.kc[own.kc <= highest].max(initial=own.kc[0])))
        problem = self._part, self.band, tuple(limits), level
        model, blocks, carried = _model(*problem), [], {}
        for port, own, waves in zip(self._part.ports, modes, model.waves, strict=True):
            blocks.append(np.array(waves.names)[:, None] == np.array(own.names))
            carried[port.name] = {*waves.names} & {*own.names}
        return _Chosen(problem, model, block_diagonal(blocks), carried)

    def inside(self, source: Source, k0: float, entering: Array) -> Inside:
        from crossslot.solvers.solid.field import SolidField
        from crossslot.solvers.solid.model import meshed_solid

        assert isinstance(source, _Chosen)
        field = SolidField(meshed_solid(*source.problem), k0, source.choice @ entering)
        spills = dict(field.spills(source.carried))
        return Inside(field, {end: spills[end.port] for end in self.region.terminals})

    @property
    def _part(self) -> Solid:
        assert isinstance(self.region.part, Solid)
        return self.region.part
