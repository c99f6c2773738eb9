"""The field of an aperture in a guide's end, in all modes but the waves."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product

import numpy as np

from crossslot.apertures import Symmetry
from crossslot.apertures.sheet import standoff
from crossslot.constants import Array
from crossslot.linear_algebra import complex_product
from crossslot.sections import Circle, Modes, Outline, Rectangle
from crossslot.sections.circle_modes import CircleModes
from crossslot.sections.locating import nearest
from crossslot.sections.resolution import cutoff_of_count
from crossslot.solvers.fields.modal import FromPlane
from crossslot.solvers.fields.narrow import WIDE_REACH, Narrow, NarrowField
from crossslot.solvers.fields.vectors import mirror, placed, summed
from crossslot.solvers.guide.modes import grid_of_modes, guide_modes
from crossslot.solvers.interface import Field
from crossslot.solvers.unknowns import Driven
from crossslot.solvers.waves import Waves, overlap
from crossslot.structure.regions import GuideRegion, PlacedAperture

# A series along one line reaches this over the standoff, within so many modes. Its last terms fade
# out, since it would ring at an edge.
_ROW_REACH, _LONGEST_ROW, _FADING = 14.0, 3000, 9.0
# Ritz vectors are smoothed over this share of the standoff.
_SMOOTHING = 0.1
# Any other leaves the rest to narrow Gaussians, which are at most this share of a rectangle's side.
_WIDEST_GAUSSIAN = 0.1
_SERIES_MODES = {Rectangle: 1500, Circle: 800}
_MESHED_MODES, _OVER_WAVES = 300, 2.3


def end_frame(region: GuideRegion, end: int) -> Array:
    """The guide's x and y, with z pointing into it from this end."""
    return mirror(2, region.length / 2) if end else np.eye(4)


def wall_images(field: Field, region: GuideRegion, axes: tuple[int, ...]) -> Iterator[Field]:
    """A field, and its first images in the flat walls across these axes."""
    choices = [
        [np.eye(4), *(mirror(axis, wall) for wall in region.walls[axis] if math.isfinite(wall))]
        for axis in axes
    ]
    for first, second in product(*choices):
        yield placed(field, first @ second, np.sign(np.linalg.det(first @ second)))


def widest_gaussian(waves: Waves) -> float:
    shape = waves.section.shape
    limit = cutoff_of_count(shape.outline, _SERIES_MODES.get(type(shape), _MESHED_MODES))
    if isinstance(shape, Rectangle):
        limit = min(limit, WIDE_REACH / _WIDEST_GAUSSIAN / min(shape.width, shape.height))
    return float(WIDE_REACH / max(limit, _OVER_WAVES * waves.modes.kc.max(initial=0)))


@dataclass(frozen=True)
class Fringes:
    """Of a guide's ends. `complete` are all modes of its grid or its radial mesh, if it has one."""

    region: GuideRegion
    symmetry: Symmetry
    waves: Waves
    complete: Modes | None
    driven: Driven

    def of(self, aperture: PlacedAperture) -> Field:
        shape, basis = self.region.section.shape, self.driven.placed(aperture).basis
        frame = end_frame(self.region, int(aperture.side > 0))
        if aperture.is_whole:
            return placed(self._own(aperture), self.region.aperture_frame(aperture))
        if self.complete is not None and basis.has_grid:
            return placed(self._on_grid(aperture, self.complete), frame)
        if isinstance(self.complete, CircleModes):
            amplitudes = self._amplitudes(aperture, self.complete) * ~self._are_waves(self.complete)
            return placed(self._smoothed(aperture, self.complete, amplitudes), frame)
        limit = _ROW_REACH / standoff(basis.outline, self.driven.standoff)
        if isinstance(shape, Rectangle) and self.symmetry.index != (None, None):
            x, y = (
                1 + (min(int(limit * side / math.pi), _LONGEST_ROW) if fixed is None else fixed)
                for side, fixed in zip(
                    (shape.width, shape.height), self.symmetry.index, strict=True
                )
            )
            return placed(self._row(aperture, grid_of_modes(shape, (x, y), self.symmetry)), frame)
        is_concentric = isinstance(shape, Circle) and aperture.is_concentric_in(self.region)
        if is_concentric and isinstance(basis.modes, CircleModes):
            orders = tuple(np.unique(basis.modes.m).tolist())
            limit = min(limit, math.pi * _LONGEST_ROW / len(orders) / shape.outline.size)
            modes = guide_modes(shape, limit, 0, Symmetry(self.symmetry.parity, orders=orders))
            return placed(self._row(aperture, modes), frame)
        return self._split(aperture, frame)

    @property
    def _depth(self) -> float:
        return math.inf if self.region.open_ends else self.region.length

    def _modal(self, modes: Modes, amplitudes: Array) -> Field:
        return FromPlane(
            modes, amplitudes, self.driven.k0, self.region.section, self._depth
        ).field()

    def _are_waves(self, modes: Modes) -> Array:
        is_low = modes.kc <= 1.1 * self.waves.modes.kc.max(initial=0)
        is_low[is_low] = np.isin(modes.select(np.flatnonzero(is_low)).names, self.waves.modes.names)
        return np.asarray(is_low)

    def _own(self, aperture: PlacedAperture) -> Field:
        """An aperture that fills the end brings all the modes that it needs."""
        own = self.driven.placed(aperture)
        in_waves = np.sum(own.basis.unmixed(overlap(self.waves.modes, own)) ** 2, axis=0)
        values = self.driven.coefficients(aperture.index)
        amplitudes = own.basis.mixture @ values if own.basis.is_mixed else values
        return self._smoothed(aperture, own.basis.modes, amplitudes * (in_waves < 0.5))

    def _on_grid(self, aperture: PlacedAperture, modes: Modes) -> Field:
        from crossslot.apertures.grid.modes import GridModes

        (basis, placement), values = (
            self.driven.placed(aperture),
            self.driven.coefficients(aperture.index),
        )
        assert isinstance(modes, GridModes)
        assert isinstance(basis.modes, GridModes)
        columns = np.column_stack([values.real, values.imag])
        amplitudes = (basis.modes.operator(modes.grid, placement) @ columns)[modes.numbers] @ [
            1,
            1j,
        ]
        amplitudes[: len(self.waves)] = 0
        return self._smoothed(aperture, modes, amplitudes)

    def _smoothed(self, aperture: PlacedAperture, modes: Modes, amplitudes: Array) -> Field:
        """The thinnest layers hold the energy at an edge, but would only add noise elsewhere."""
        spread = _SMOOTHING * standoff(aperture.shape.outline, self.driven.standoff)
        return self._modal(modes, amplitudes * np.exp(-(np.minimum(modes.kc * spread, 30) ** 2)))

    def _amplitudes(self, aperture: PlacedAperture, modes: Modes) -> Array:
        values = self.driven.coefficients(aperture.index)
        products = overlap(modes, self.driven.placed(aperture))
        return complex_product(products, values[:, None])[:, 0]

    def _row(self, aperture: PlacedAperture, modes: Modes) -> Field:
        fading = np.exp(-_FADING * (modes.kc / modes.kc.max()) ** 6) * ~self._are_waves(modes)
        return self._modal(modes, self._amplitudes(aperture, modes) * fading)

    def _split(self, aperture: PlacedAperture, frame: Array) -> Field:
        """Eq. (33)."""
        region, section, k0 = self.region, self.region.section, self.driven.k0
        sheet, spread = self.driven.sheet(aperture.index), widest_gaussian(self.waves)
        narrow = Narrow(spread, sheet.standoff, self._depth)
        modes = guide_modes(section.shape, WIDE_REACH / spread, 1, self.symmetry)
        if modes.is_smooth:
            points, (along_x, along_y, _) = sheet.sources(WIDE_REACH / spread)
            theirs, (u, v) = (
                modes.fields(aperture.placement(points)),
                map(aperture.placement.turn, (1 + 0j, 1j)),
            )
            amplitudes = (u.real * along_x + v.real * along_y) @ theirs[0]
            amplitudes += (u.imag * along_x + v.imag * along_y) @ theirs[1]
        else:
            amplitudes = self._amplitudes(aperture, modes)
        wide = FromPlane(
            modes, amplitudes, k0, section, self._depth, narrow, self._are_waves(modes)
        )
        near = placed(
            NarrowField(sheet, narrow, k0, section.permittivity), region.aperture_frame(aperture)
        )
        if isinstance(section.shape, Rectangle):
            return summed([placed(wide.field(), frame), *wall_images(near, region, (0, 1))])
        return summed([placed(wide.field(), frame), near, _Reflected(near, section.shape.outline)])


@dataclass(frozen=True, eq=False)
class _Reflected:
    """The image of a short-ranged field in the nearest piece of a wall, as if that were flat."""

    field: Field
    outline: Outline

    def __call__(self, points: Array) -> Array:
        across = points[:, 0] + 1j * points[:, 1]
        feet, tangents = nearest(self.outline, across)
        images = feet + tangents**2 * (across - feet).conj()
        values = self.field(np.column_stack([images.real, images.imag, points[:, 2]]))
        normals = np.column_stack([tangents.imag, -tangents.real, np.zeros(len(points))])
        mirrored = values - 2 * np.sum(values * normals, axis=2, keepdims=True) * normals
        return np.asarray(mirrored * np.array([-1, 1])[:, None, None])
