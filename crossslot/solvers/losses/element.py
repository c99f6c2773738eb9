"""The element that adds to a guide all loss that its `Line` leaves out."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import block_diagonal
from crossslot.solvers.losses.apertures import ApertureLoss
from crossslot.solvers.losses.edges import loss_strength
from crossslot.solvers.losses.guide import LossyGuide
from crossslot.solvers.losses.side_walls import (
    Course,
    Fringe,
    Stretch,
    along_walls,
    between_waves,
    fringes_of,
    wave_courses,
)
from crossslot.solvers.waves import Waves

_MOST_REMEMBERED = 8


@dataclass(frozen=True, eq=False)
class WallLoss:
    """Rows: the apertures' functions, the waves that enter the guide's line at its start, and those
    that enter at its end.

    `openings` hold, for each plate, the share of the waves' h . h that lies on metal, and their
    products `[K, M, functions]` with the rest of h in its apertures. With a `span`, the functions
    are these combinations of the apertures' own.
    """

    guide: LossyGuide
    apertures: ApertureLoss
    fringes: list[Fringe]
    openings: dict[int, tuple[Array, Array]]
    span: Array | None = None
    _last: list[tuple[bytes, Any]] = field(default_factory=lambda: [(b"", None)], init=False)
    overhead: ClassVar[float] = 4e7

    @property
    def size(self) -> int:
        return self.guide.size if self.span is None else self.span.shape[1]

    @property
    def operations(self) -> float:
        return 6.0 * len(self.guide.wavenumbers) * self.size**3

    def projected(self, rows: list[Array], columns: list[Array]) -> "WallLoss":
        span = block_diagonal(rows[:-2])
        followed = self.apertures.edges.followed(span) if self.span is None else span
        return replace(
            self,
            fringes=[each._replace(amplitudes=each.of(followed)) for each in self.fringes],
            openings={
                end: (metal, rest @ followed) for end, (metal, rest) in self.openings.items()
            },
            span=span if self.span is None else self.span @ span,
        )

    def applied(self, k0: Array, values: Array, transposed: bool) -> Array:
        if self.span is not None or "_values" in vars(self):
            return np.asarray(self(k0) @ values)
        fields, waves = np.split(values, [self.size], axis=1)
        between, across = self._with_waves(k0)
        own = self.apertures.applied(k0, fields)
        rows = own + across.mT @ waves, across @ fields + between @ waves
        return np.asarray(
            np.concatenate(rows, axis=1) * loss_strength(self.guide.waves.section, k0)
        )

    def __call__(self, k0: Array) -> Array:
        between, across = self._with_waves(k0)
        own = np.tensordot(self.guide.at_nodes(k0), self._values, 1)
        return np.asarray(
            np.block([[own, across.mT], [across, between]])
            * loss_strength(self.guide.waves.section, k0)
        )

    @cached_property
    def _values(self) -> Array:
        return self.apertures.between(np.eye(self.size) if self.span is None else self.span)

    def _with_waves(self, k0: Array) -> tuple[Array, Array]:
        """The shares of the error, and each round of an iteration, ask again for the same few."""
        key, last = self._last[0]
        if key != k0.tobytes():
            last = self._wave_products(k0)
            self._last[0] = (k0.tobytes(), last) if len(k0) <= _MOST_REMEMBERED else (b"", None)
        return last

    def _wave_products(self, k0: Array) -> tuple[Array, Array]:
        """h . h between the waves, `[F, 2M, 2M]`, and with the functions."""
        guide, waves, at_nodes = self.guide, self.guide.waves, self.guide.at_nodes(k0)
        stretch, ways, on_wall = (
            Stretch.of(guide),
            wave_courses(waves, k0),
            guide.traces(waves.modes),
        )
        gamma, forms, voltage, _ = ways[0]
        between = between_waves(stretch, waves, ways, on_wall.products(on_wall))
        across = np.zeros((len(k0), 2 * len(waves), self.size), complex)
        for fringe in self.fringes:
            profile = Course.of(guide, fringe.end, at_nodes @ fringe.gamma, at_nodes @ fringe.forms)
            with_fringe = on_wall.products(fringe.traces)
            form = np.concatenate(along_walls(stretch, ways, profile, with_fringe), axis=1)
            across += fringe.back(form.mT, self.size).mT
        for end, (metal, rest) in self.openings.items():
            fields = [forms * voltage, -forms * voltage * np.exp(-gamma * guide.length)]
            at_plate = np.concatenate(fields[:: 1 - 2 * end], axis=1)[:, :, None]
            between += at_plate * np.tile(metal, (2, 2)) * at_plate.mT
            across -= at_plate * np.tile(np.tensordot(at_nodes, rest, 1), (1, 2, 1))
        if self.span is None:
            across = self.apertures.edges.followed(across.mT, is_transposed=True).mT
        return between, across


@dataclass(frozen=True)
class WaveLoss:
    """The same for a line that ends at no wall; its rows are the waves alone."""

    waves: Waves
    stretch: Stretch

    def __call__(self, k0: Array) -> Array:
        ways, products = wave_courses(self.waves, k0), self.waves.wall_products
        between = between_waves(self.stretch, self.waves, ways, products)
        return np.asarray(between * loss_strength(self.waves.section, k0))


@kept(256)
def wall_loss(guide: LossyGuide) -> WallLoss:
    fringes, openings = fringes_of(guide), {}
    apertures = ApertureLoss(guide, fringes)
    for end in (end for end in (0, 1) if guide.ends[end].has_plate):
        amplitudes = guide.amplitudes(guide.waves.modes, end)
        opened = apertures.opened(end, amplitudes.T)
        metal = np.eye(len(amplitudes)) - amplitudes @ opened
        openings[end] = metal, apertures.currents(guide.wavenumbers, opened[None]).mT
    return WallLoss(guide, apertures, fringes, openings)
