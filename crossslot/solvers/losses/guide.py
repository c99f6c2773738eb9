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
from crossslot.solvers.guide.interior import Coupling, numbered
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
        couplings: Sequence[Coupling],
        closed: Sequence[int],
        length: float,
    ) -> "LossyGuide":
        """Of this `length`, with those of the region's ends that count as `closed`."""
        in_ends = [region.end_apertures(end) if end in closed else [] for end in (0, 1)]
        first, last = (
            End(
                end not in closed, tuple(placed[a] for a in inside), any(a.is_whole for a in inside)
            )
            for end, inside in enumerate(in_ends)
        )
        limits = LossRule.of(region, rule, bool(symmetry.orders) or symmetry.index != (None, None))
        members = in_ends[0] + in_ends[1]
        needs_modes = bool(members) and (first.has_plate or last.has_plate)
        higher = modes_beyond(waves, limits.plate_wavenumber * needs_modes, rule.level, symmetry)
        return cls(waves, higher, length, (first, last), numbered(couplings, members), limits)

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

    def is_in(self, end: int) -> Array:
        """`[functions, 1]`"""
        first = sum(each.basis.size for each in self.ends[0].apertures)
        return np.asarray((np.arange(self.size)[:, None] >= first) == bool(end))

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
