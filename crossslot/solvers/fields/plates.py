"""The field between two plates, in their horn, and over it."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.sections.rectangle_modes import standing_waves
from crossslot.solvers.fields.narrow import Narrow, NarrowField
from crossslot.solvers.fields.vectors import nothing, of_potentials, placed, summed
from crossslot.solvers.interface import Field
from crossslot.solvers.plates.coupling import images
from crossslot.solvers.plates.horn import Answer, Family
from crossslot.solvers.plates.kernel import Kernel
from crossslot.solvers.plates.radiation import drives, floor_spectra
from crossslot.solvers.plates.resolution import smooth_step
from crossslot.solvers.unknowns import Driven
from crossslot.structure.frames import in_plane
from crossslot.structure.regions import BetweenPlates

# Over the mouth, plane waves count until they lose so many nepers, and at most up to so many k.
_NEPERS, _FASTEST_WAVE = 9.0, 40.0
# A path is made for this many times the distance that it is first needed for.
_SPARE_EXTENT = 1.3


def plates_field(region: BetweenPlates, kernel: Kernel, driven: Driven) -> Field:
    parts = []
    for aperture in region.apertures:
        sheet, frame = driven.sheet(aperture.index), region.aperture_frame(aperture)
        narrow = Narrow(kernel.rule.spread, sheet.standoff)
        own = NarrowField(sheet, narrow, driven.k0, 1)
        parts += [
            placed(own, in_plane(image) @ frame, sign)
            for sign, image in images(region.plates.gap, narrow.reach)
        ]
    return _PlatesField(region, kernel, driven, summed(parts))


class _PlatesField:
    """Eq. (33) up to the plates' upper edge, with the horn's echo; and eq. (35) beyond."""

    def __init__(
        self, region: BetweenPlates, kernel: Kernel, driven: Driven, narrow: Field
    ) -> None:
        self.region, self.kernel, self.driven, self.narrow = region, kernel, driven, narrow
        self._spectrum: _Spectrum | None = None

    def __call__(self, points: Array) -> Array:
        field, plates = nothing(points), self.region.plates
        if not len(points):
            return field
        spectrum, is_low = self._reaching(points[:, 1]), points[:, 2] <= plates.length
        if is_low.any():
            field[:, is_low] = self.narrow(points[is_low])
        heights, layer = np.unique(points[:, 2].round(13), return_inverse=True)
        order = np.argsort(layer, kind="stable")
        for z, chosen in zip(heights, np.split(order, np.cumsum(np.bincount(layer))), strict=False):
            x, y, exact = points[chosen].T
            is_among_plates = exact[0] <= plates.length
            field[:, chosen] += spectrum.layer(x, y, z, is_among_plates)
        return field

    def _reaching(self, y: Array) -> "_Spectrum":
        centres = [each.placement.centre.imag for each in self.region.apertures]
        size = max(each.shape.outline.size for each in self.region.apertures)
        extent = max(y.max() - min(centres), max(centres) - y.min()) + size
        if self._spectrum is None or self._spectrum.extent < extent:
            self._spectrum = _Spectrum(
                self.region, self.kernel, self.driven, _SPARE_EXTENT * extent
            )
        return self._spectrum


class _Scalar(NamedTuple):
    """E_y or H_y at one height, as `amplitudes` `[Q, P]` of `functions` `[2, X, P]` of x, which
    come with their slopes. That by z is of the amplitudes `rises`, less `shear` times that by x."""

    is_soft: bool
    amplitudes: Array
    rises: Array
    functions: Array
    shear: Array | float = 0.0


@dataclass(frozen=True, eq=False)
class _Spectrum:
    """The solved field as waves along y, for places within `extent` of every aperture."""

    region: BetweenPlates
    kernel: Kernel
    driven: Driven
    extent: float

    def layer(self, x: Array, y: Array, z: float, is_among_plates: bool) -> Array:
        """`[2, P, 3]` at one height, without the narrow Gaussians."""
        (x, column), (y, row) = (np.unique(each.round(13), return_inverse=True) for each in (x, y))
        (ky, weights), k, plates = self._path, self.driven.k0, self.region.plates
        phases = np.exp(-1j * np.outer(y, ky)) * weights / math.tau
        crossed = z if not is_among_plates else 2 * plates.length - z
        is_heard = abs(ky.real) < self.kernel.rule.echo_limit(crossed)
        heard, along = (phases * self.kernel.rule.window(abs(ky.real)))[:, is_heard], ky[is_heard]
        operators = np.array(
            [heard, *(heard * each / (1j * (k**2 - along**2)) for each in (along, k))]
        )
        field = np.zeros((2, len(row), 3), complex)

        def at_points(series: Array, functions: Array) -> Array:
            if len(x) * len(y) < 20 * len(row):
                return np.asarray((series @ functions.T)[..., row, column])
            return np.asarray(np.sum(series[..., row, :] * functions[column], axis=-1))

        for scalar in self._scalars(x, z, is_heard, is_among_plates):
            values, slopes = scalar.functions
            series = operators @ scalar.amplitudes
            by_x = at_points(series[1:], slopes)
            by_z = at_points(operators[1:] @ scalar.rises, values)
            by_z -= (scalar.shear * np.ones(len(x)))[column] * by_x
            own, sense = (0, 1) if scalar.is_soft else (1, -1)
            field[own] += np.column_stack([by_x[0], at_points(series[0], values), by_z[0]])
            field[1 - own, :, ::2] += sense * np.column_stack([by_z[1], -by_x[1]])
        if is_among_plates:
            functions, sources = self._direct(x, z)
            potentials = [
                [
                    at_points(phases @ amplitudes[0], across[0]),
                    at_points(phases @ amplitudes[0], across[1]),
                    at_points(-1j * ky * phases @ amplitudes[0], across[0]),
                    at_points(phases @ amplitudes[1], across[0]),
                ]
                for amplitudes, across in zip(sources, functions[[0, 1, 0]], strict=True)
            ]
            field += of_potentials(np.array(potentials), k, 1)
        return field

    def _direct(self, x: Array, z: float) -> tuple[Array, Array]:
        """Between endless plates: the cosines and the sines with their slopes `[2, 2, X, M]`, and
        the wide potentials of e_x, e_y and curl e with theirs `[3, 2, Q, M]`."""
        kx, ky, gap = self.kernel.kx, self._path[0][:, None], self.region.plates.gap
        cosines, sines = standing_waves(gap, len(kx), x + gap / 2)
        gamma = np.sqrt(kx**2 + ky**2 - self.driven.k0**2)
        whole = np.exp(-gamma * z)
        wide = np.array([whole / gamma, -whole])
        wide -= np.tensordot(self._narrow.heights(np.array([max(z, 0)]))[..., 0], self._fading, 1)
        along_x, along_y = self._floor[..., 0].swapaxes(0, 1)
        sources = np.array([along_x, along_y, kx * along_y + 1j * ky * along_x])
        return np.array([[cosines, -kx * sines], [sines, kx * cosines]]), sources[:, None] * wide

    def _scalars(self, x: Array, z: float, is_heard: Array, is_low: bool) -> Iterator[_Scalar]:
        plates = self.region.plates
        half = float(plates.half_width(np.array(z)))
        for number, (family, whole) in enumerate(self._answers):
            answer = Answer(*(part[is_heard] for part in whole))
            if z > plates.height and not is_low:
                yield self._over_the_mouth(family, answer, x, z, is_heard)
                continue
            functions = family.profiles((x / half).clip(-1, 1))
            functions[1] /= half
            if is_low or not family.flare:
                down = answer.returning * np.exp(answer.gamma * min(z - plates.length, 0))
                up = answer.returning * np.exp(-answer.gamma * (z + plates.length))
                up *= -1 if family.is_soft else 1
                rises = answer.gamma * (down - up)
                yield _Scalar(family.is_soft, down + up, rises, functions / math.sqrt(half))
            else:
                found = family.flare.at_height(self._in_flare[number], z - plates.length)
                amplitudes, rises = found[:, is_heard]
                yield _Scalar(family.is_soft, amplitudes, rises, functions, x * plates.slope / half)

    def _over_the_mouth(
        self, family: Family, answer: Answer, x: Array, z: float, is_heard: Array
    ) -> _Scalar:
        """As plane waves, along a path in kx like that in ky."""
        k, plates = self.driven.k0, self.region.plates
        half, height = plates.mouth / 2, z - plates.height
        limit = min(math.hypot(2 * k, _NEPERS / height), _FASTEST_WAVE * k)
        extent = half + abs(x).max()
        kx, weights = self.kernel.rule.path(extent, 1.5 * limit, k)
        weights = weights * smooth_step(2 * kx.real / limit - 2) / math.pi
        gamma = np.sqrt(kx**2 - (k**2 - self._path[0][is_heard, None] ** 2))
        transforms = math.sqrt(half) * family.profiles.transforms(kx * half).T
        rising = (
            answer.values @ transforms if family.is_soft else -answer.slopes @ transforms / gamma
        )
        amplitudes, phases = rising * np.exp(-gamma * height) * weights, np.outer(x, kx)
        cosines, sines = np.cos(phases), np.sin(phases)
        functions = (
            (cosines, -kx * sines)
            if family.profiles.parity > 0
            else (-1j * sines, -1j * kx * cosines)
        )
        return _Scalar(family.is_soft, amplitudes, -gamma * amplitudes, np.array(functions))

    @cached_property
    def _path(self) -> tuple[Array, Array]:
        """For both signs of ky."""
        rule = self.kernel.rule
        limit = max(rule.wide_limit, rule.echo_limit(self.region.plates.length))
        ky, weights = rule.path(self.extent, limit, self.driven.k0)
        return np.append(ky, -ky), np.tile(weights, 2)

    @cached_property
    def _floor(self) -> Array:
        apertures = self.region.apertures
        values = np.concatenate([self.driven.coefficients(each.index) for each in apertures])
        bases = list(map(self.driven.placed, apertures))
        return floor_spectra(self.kernel, bases, values[:, None], self._path[0])

    @cached_property
    def _answers(self) -> list[tuple[Family, Answer]]:
        """For the solved field; each part is `[Q, P]`."""
        ky, k, horn, found = self._path[0], self.driven.k0, self.kernel.horn, []
        half = ky[: len(ky) // 2]
        squares = k**2 - np.where(half.real < 2 * self.kernel.rule.echo, half, half[0]) ** 2
        for family, answer in zip(horn.families, horn.answers(squares), strict=True):
            driving = drives(self.kernel, family, k, ky, self._floor)
            parts = ((np.tile(part, (2, 1, 1)) @ driving)[..., 0] for part in answer[1:])
            found.append((family, Answer(np.tile(answer.gamma, (2, 1)), *parts)))
        return found

    @cached_property
    def _in_flare(self) -> list[Array]:
        squares = self.driven.k0**2 - self._path[0] ** 2
        return [
            family.flare.coefficients(squares, np.hstack([answer.throat, answer.slopes]))
            for family, answer in self._answers
            if family.flare
        ]

    @cached_property
    def _narrow(self) -> Narrow:
        return Narrow(self.kernel.rule.spread, self.driven.standoff)

    @cached_property
    def _fading(self) -> Array:
        """`[S, Q, M]`: of each narrow Gaussian."""
        squares = self.kernel.kx**2 + self._path[0][:, None] ** 2 - self.driven.k0**2
        return np.asarray(np.exp(-(self._narrow.rule[0][:, None, None] ** 2) * squares))
