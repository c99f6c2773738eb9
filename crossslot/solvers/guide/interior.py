"""What lies between a guide's two ends."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from crossslot.network import Source
from crossslot.solvers.waves import Waves
from crossslot.structure.regions import PlacedAperture

Coupling = tuple[Source | None, PlacedAperture, PlacedAperture]


class Discontinuity(NamedTuple):
    """An element over `apertures` that waves pass or end at, from `start` to `stop` along the
    guide. An open end has no `source`."""

    source: Source | None
    apertures: Sequence[PlacedAperture]
    start: float
    stop: float


class Interior(NamedTuple):
    """The `waves`, the discontinuities from the first end to the last, and the couplings of pairs
    of apertures through all other modes."""

    waves: Waves
    discontinuities: list[Discontinuity]
    couplings: list[Coupling]


def numbered(
    couplings: Sequence[Coupling], numbers: Mapping[PlacedAperture, int]
) -> tuple[tuple[Source, int, int], ...]:
    """Those among some apertures, with their `numbers`."""
    return tuple(
        (source, numbers[a], numbers[b])
        for source, a, b in couplings
        if source and a in numbers and b in numbers
    )
