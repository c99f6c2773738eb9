"""What lies between a guide's two ends."""

from collections.abc import Iterable, Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from crossslot.network import Element, Label, Source
from crossslot.solvers.guide.bodies import ProjectedBody
from crossslot.solvers.interface import OwnFunctions
from crossslot.solvers.unknowns import ApertureField
from crossslot.solvers.waves import Waves
from crossslot.structure.regions import PlacedAperture
from crossslot.structure.rods import PlacedRod

Member = PlacedAperture | PlacedRod
Coupling = tuple[Source | None, Member, Member]


class Body(NamedTuple):
    """A rod's `functions` under their `label`, and the element of its `material`, if it has one."""

    projected: ProjectedBody
    label: Label
    functions: OwnFunctions
    material: Element | None


class Discontinuity(NamedTuple):
    """An element over `apertures` and then `rods` that waves pass or end at, from `start` to `stop`
    along the guide. An open end has no `source`."""

    source: Source | None
    apertures: Sequence[PlacedAperture]
    start: float
    stop: float
    rods: Sequence[PlacedRod] = ()

    @property
    def members(self) -> list[Member]:
        return [*self.apertures, *self.rods]


class Interior(NamedTuple):
    """The `waves`, the discontinuities from the first end to the last, and the couplings of pairs
    of apertures or rods through all other modes."""

    waves: Waves
    discontinuities: list[Discontinuity]
    couplings: list[Coupling]
    bodies: Mapping[PlacedRod, Body] = MappingProxyType({})

    def labels(
        self, members: Iterable[Member], fields: Mapping[int, ApertureField]
    ) -> tuple[Label, ...]:
        each_one = (
            (self.bodies[each].label,) if isinstance(each, PlacedRod) else fields[each.index].labels
            for each in members
        )
        return tuple(label for labels in each_one for label in labels)


def numbered(
    couplings: Sequence[Coupling], members: Sequence[Member]
) -> tuple[tuple[Source, int, int], ...]:
    """Those among some `members`, with their numbers."""
    numbers = {member: i for i, member in enumerate(members)}
    return tuple(
        (source, numbers[a], numbers[b])
        for source, a, b in couplings
        if source and a in numbers and b in numbers
    )
