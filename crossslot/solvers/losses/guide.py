"""A guide whose apertures lie in its ends, as its losses see it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crossslot.apertures import PlacedBasis, Symmetry
from crossslot.constants import Array
from crossslot.network import Source
from crossslot.quadrature import lagrange, lobatto
from crossslot.sections import IDENTITY, Modes
from crossslot.solvers.guide.modes import modes_beyond
from crossslot.solvers.guide.resolution import GuideRule
from crossslot.solvers.losses.resolution import LossRule
from crossslot.solvers.walls import Traces, traces
from crossslot.solvers.waves import Waves, overlap
from crossslot.structure.regions import GuideRegion, PlacedAperture


class End(NamedTuple):
    """Of a guide: open, or a wall with `apertures`, one of which may fill it."""

    is_open: bool
    apertures: tuple[PlacedBasis, ...] = ()
    is_filled: bool = False

    @property
    def has_plate(self) -> bool:
        return not (self.is_open or self.is_filled)


@dataclass(frozen=True)
class LossyGuide:
    """`higher` modes follow the `waves`. `couplings` are the elements of all but the waves, each
    with the numbers of its two apertures, counted through both `ends`."""

    waves: Waves
    higher: Modes
    length: float
    ends: tuple[End, End]
    couplings: tuple[tuple[Source, int, int], ...]
    rule: LossRule

    @classmethod
    def of(
        cls,
        region: GuideRegion,
        rule: GuideRule,
        symmetry: Symmetry,
        waves: Waves,
        placed: Mapping[PlacedAperture, PlacedBasis],
        couplings: Sequence[tuple[Source | None, PlacedAperture, PlacedAperture]],
    ) -> "LossyGuide":
        in_ends = [region.end_apertures(end) for end in (0, 1)]
        first, last = (
            End(bool(is_open), tuple(placed[a] for a in inside), any(a.is_whole for a in inside))
            for is_open, inside in zip(region.ends, in_ends, strict=True)
        )
        limits = LossRule.of(region, rule, bool(symmetry.orders) or symmetry.index != (None, None))
        needs_modes = bool(region.apertures) and (first.has_plate or last.has_plate)
        higher = modes_beyond(waves, limits.plate_wavenumber * needs_modes, rule.level, symmetry)
        number = (in_ends[0] + in_ends[1]).index
        pairs = tuple((source, number(a), number(b)) for source, a, b in couplings if source)
        return cls(waves, higher, region.length, (first, last), pairs, limits)

    @cached_property
    def apertures(self) -> tuple[PlacedBasis, ...]:
        return self.ends[0].apertures + self.ends[1].apertures

    @cached_property
    def places(self) -> list[slice]:
        """Of each aperture's functions, among all."""
        stops = np.cumsum([0, *(each.basis.size for each in self.apertures)]).tolist()
        return [slice(*stops[i : i + 2]) for i in range(len(self.apertures))]

    @property
    def size(self) -> int:
        return sum(each.basis.size for each in self.apertures)

    def numbers(self, end: int) -> range:
        first = len(self.ends[0].apertures)
        return range(first, len(self.apertures)) if end else range(first)

    def amplitudes(self, modes: Modes, end: int) -> Array:
        """`[M, functions]`: of the `modes`, at this end."""
        matrix = np.zeros((len(modes), self.size))
        for i in self.numbers(end):
            matrix[:, self.places[i]] = overlap(modes, self.apertures[i])
        return matrix

    @cached_property
    def wavenumbers(self) -> Array:
        """The nodes in k0, at which what is smooth in frequency is known."""
        lowest, highest = self.rule.band
        return np.sqrt(lobatto(lowest**2, highest**2, self.rule.nodes if highest > lowest else 1))

    def at_nodes(self, k0: Array) -> Array:
        """`[F, K]`: the weights that interpolate between them."""
        return lagrange(self.wavenumbers**2, k0**2)

    @property
    def squares(self) -> Array:
        return np.asarray(self.waves.section.permittivity.real * self.wavenumbers**2)

    def traces(self, modes: Modes, placement: PlacedBasis | None = None) -> Traces:
        outline, at = (
            self.waves.section.shape.outline,
            placement.placement if placement else IDENTITY,
        )
        return traces(modes, outline, self.rule.wall_wavenumber, at)
