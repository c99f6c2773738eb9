"""The field over a ground plane."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossslot.apertures.sheet import Sheet
from crossslot.constants import Array
from crossslot.solvers.fields.narrow import WIDE_REACH, Narrow, NarrowField
from crossslot.solvers.fields.vectors import nothing, of_potentials, placed, summed
from crossslot.solvers.half_space.coupling import wide_kernels
from crossslot.solvers.half_space.periodic import lattice_points
from crossslot.solvers.interface import Field
from crossslot.solvers.unknowns import Driven
from crossslot.structure import Lattice
from crossslot.structure.frames import in_space
from crossslot.structure.regions import HalfSpace

# Narrow Gaussians end at this share of an aperture or a cell, or at 1/k.
_WIDEST_GAUSSIAN = 0.125
_PAIRS_AT_ONCE, _TABLE_PER_SPREAD = 300_000, 60
# Beyond their reach, the kernel varies over an aperture as a wave of this over its size, and k.
_DISTANT_WAVES = 3.0


def sky_field(region: HalfSpace, driven: Driven) -> Field:
    """Eq. (33)."""
    if lattice := region.ground.lattice:
        return summed(_periodic(region, lattice, driven))
    parts = []
    for aperture in region.apertures:
        sheet = driven.sheet(aperture.index)
        narrow = Narrow(min(_WIDEST_GAUSSIAN * sheet.outline.size, 1 / driven.k0), sheet.standoff)
        both = NarrowField(sheet, narrow, driven.k0, 1), _WideField(sheet, narrow, driven.k0)
        parts.append(placed(summed(both), region.aperture_frame(aperture)))
    return summed(parts)


@dataclass(frozen=True, eq=False)
class _WideField:
    """All but the `narrow` Gaussians of one aperture, in its own frame."""

    sheet: Sheet
    narrow: Narrow
    k0: float

    def __call__(self, points: Array) -> Array:
        field, gaps = nothing(points), self.sheet.gaps(points)
        is_near = gaps < max(self.narrow.reach, self.sheet.outline.size / 2)
        for is_chosen, (sources, strengths), kernel in (
            (is_near, self._near_sources, self._tabled),
            (~is_near, self._distant_sources, self._whole),
        ):
            chosen = np.flatnonzero(is_chosen)
            for chunk in np.array_split(chosen, 1 + len(chosen) * len(sources) // _PAIRS_AT_ONCE):
                x, y, z = points[chunk].T
                offsets = x[:, None] - sources.real, y[:, None] - sources.imag
                value, slope = kernel(np.sqrt(offsets[0] ** 2 + offsets[1] ** 2 + z[:, None] ** 2))
                kernels = value, slope * offsets[0], slope * offsets[1], slope * z[:, None]
                potentials = np.stack([strengths @ each.T for each in kernels], axis=1)
                field[:, chunk] = of_potentials(potentials, self.k0, 1)
        return field

    @cached_property
    def _near_sources(self) -> tuple[Array, Array]:
        return self.sheet.sources(WIDE_REACH / self.narrow.spread)

    @cached_property
    def _distant_sources(self) -> tuple[Array, Array]:
        return self.sheet.sources(self.k0 + _DISTANT_WAVES / self.sheet.outline.size)

    def _whole(self, distances: Array) -> tuple[Array, Array]:
        """The kernel, and its slope over the distance."""
        value = np.exp(-1j * self.k0 * distances) / (math.tau * distances)
        return value, -value * (1j * self.k0 + 1 / distances) / distances

    def _tabled(self, distances: Array) -> tuple[Array, Array]:
        step, table = self._table
        place = (distances / step).astype(int)
        share = distances / step - place
        value, slope = (each[place] + share * (each[place + 1] - each[place]) for each in table)
        return value, slope

    @cached_property
    def _table(self) -> tuple[float, Array]:
        step = self.narrow.spread / _TABLE_PER_SPREAD
        radii = np.arange(0, 1.6 * self.sheet.outline.size + self.narrow.reach, step)
        values = wide_kernels(radii[None], np.array([self.k0]), self.narrow.spread)[0, 0]
        return step, np.array([values, 2 * np.gradient(values, radii**2, edge_order=2)])


def _periodic(region: HalfSpace, lattice: Lattice, driven: Driven) -> Iterator[Field]:
    periods, k0 = (lattice.width, lattice.height), driven.k0
    scan = k0 * math.sin(lattice.theta) * np.exp(1j * lattice.phi)
    spread = min(_WIDEST_GAUSSIAN * min(periods), 1 / k0)
    limit = WIDE_REACH / spread + k0
    wavevectors = scan + lattice_points([math.tau / period for period in periods], limit)
    for aperture in region.apertures:
        sheet, frame = driven.sheet(aperture.index), region.aperture_frame(aperture)
        narrow = Narrow(spread, sheet.standoff)
        points, strengths = sheet.sources(limit)
        strengths = np.vstack([frame[:2, :2] @ strengths[:2], np.linalg.det(frame) * strengths[2]])
        x, y, _ = in_space(frame, points).T
        spectra = strengths @ np.exp(1j * np.outer(x - 1j * y, wavevectors).real)
        yield _FloquetField(wavevectors, spectra / math.prod(periods), narrow, k0)
        near = placed(NarrowField(sheet, narrow, k0, 1), frame)
        yield _Repeated(
            near, periods, scan, abs(aperture.placement.centre) + sheet.outline.size + narrow.reach
        )


@dataclass(frozen=True, eq=False)
class _FloquetField:
    """Plane waves with these `spectra` `[3, W]`, less their `narrow` Gaussians."""

    wavevectors: Array
    spectra: Array
    narrow: Narrow
    k0: float

    def __call__(self, points: Array) -> Array:
        field, k = nothing(points), self.wavevectors
        squares = abs(k) ** 2 - self.k0**2
        gamma = np.sqrt(
            np.where(abs(squares) < 1e-10 * self.k0**2, 1e-10 * self.k0**2, squares) + 0j
        )
        for chunk in np.array_split(
            np.arange(len(points)), 1 + len(points) * len(k) // _PAIRS_AT_ONCE
        ):
            x, y, z = points[chunk].T
            whole = np.exp(-np.outer(gamma, z))
            value, slope = np.array([whole / gamma[:, None], -whole]) - self.narrow.of_modes(
                gamma, z.clip(0)
            )
            phases = np.exp(-1j * np.outer(k, x - 1j * y).real)
            value *= phases
            kernels = (
                value,
                -1j * k.real[:, None] * value,
                -1j * k.imag[:, None] * value,
                slope * phases,
            )
            potentials = np.stack([self.spectra @ each for each in kernels], axis=1)
            field[:, chunk] = of_potentials(potentials, self.k0, 1)
        return field


@dataclass(frozen=True, eq=False)
class _Repeated:
    """A `field` that ends within `reach` of the origin, in every cell."""

    field: Field
    periods: tuple[float, float]
    scan: complex
    reach: float

    def __call__(self, points: Array) -> Array:
        total, home = nothing(points), np.round(points[:, :2] / self.periods) * self.periods
        for shift in lattice_points(self.periods, self.reach + max(self.periods)).tolist():
            moves = np.column_stack(
                [home + np.array([shift.real, shift.imag]), np.zeros(len(home))]
            )
            phases = np.exp(-1j * moves[:, :2] @ [self.scan.real, self.scan.imag])
            total += self.field(points - moves) * phases[:, None]
        return total
