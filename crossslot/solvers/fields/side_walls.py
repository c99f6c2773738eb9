"""The field of apertures in a rectangular guide's side walls, but for the waves that leave them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from crossslot.apertures.kernels import Tensor
from crossslot.apertures.spans import Span
from crossslot.constants import Array
from crossslot.sections.modes import propagation
from crossslot.sections.rectangle_modes import standing_waves
from crossslot.solvers.fields.fringes import wall_images, widest_gaussian
from crossslot.solvers.fields.narrow import WIDE_REACH, Narrow, NarrowField
from crossslot.solvers.fields.vectors import nothing, placed, summed
from crossslot.solvers.guide.bodies import ProjectedBody
from crossslot.solvers.guide.greens_function import Axis, wave_moments
from crossslot.solvers.guide.pairs import PATTERNS, convolved, pair_fields, travelling
from crossslot.solvers.guide.wall_coupling import SideWallCoupling, profiles
from crossslot.solvers.interface import Field
from crossslot.solvers.unknowns import Driven
from crossslot.structure.frames import in_space
from crossslot.structure.regions import GuideRegion, PlacedAperture

# The modes that are no waves are followed until they have lost this much.
_NEPERS = 7.0
_POINTS_AT_ONCE = 3000


def side_field(
    region: GuideRegion,
    coupling: SideWallCoupling,
    apertures: Sequence[PlacedAperture],
    in_bodies: Sequence[Array],
    start: float,
    driven: Driven,
) -> Field:
    """Of one group of apertures, and of bodies with these values, whose `coupling` begins at
    `start`; eq. (33)."""
    wide = _WideField(region, coupling, apertures, in_bodies, start, driven)
    return summed([wide, *wide.narrow_fields()])


@dataclass(frozen=True, eq=False)
class _WideField:
    """The wide Gaussians. For the pairs that hold no waves, they are the standing waves of a box
    that reaches to the guide's ends, or until the field has faded."""

    region: GuideRegion
    coupling: SideWallCoupling
    apertures: Sequence[PlacedAperture]
    in_bodies: Sequence[Array]
    start: float
    driven: Driven

    def narrow_fields(self) -> Iterator[Field]:
        for aperture in self.apertures:
            sheet = self.driven.sheet(aperture.index)
            narrow = Narrow(self._spread, sheet.standoff)
            near = NarrowField(sheet, narrow, self.driven.k0, self.region.section.permittivity)
            frame = self.region.aperture_frame(aperture)
            yield from wall_images(placed(near, frame), self.region, (1 - aperture.axis, 2))
        for body, values in self._bodies:
            medium = self.driven.k0, self.region.section.permittivity
            around = body.near_field(values, *medium, self._spread)
            yield from wall_images(around, self.region, (1 - body.axis, 2))

    @property
    def _bodies(self) -> list[tuple[ProjectedBody, Array]]:
        moved = (each.moved(self.start) for each in self.coupling.bodies)
        return list(zip(moved, self.in_bodies, strict=True))

    def __call__(self, points: Array) -> Array:
        field, (low, high) = nothing(points), self._box[2]
        inside = np.flatnonzero((points[:, 2] > low - 1e-12) & (points[:, 2] < high + 1e-12))
        inside = inside[np.argsort(points[inside, 2])]
        for first in range(0, len(inside), _POINTS_AT_ONCE):
            chosen = inside[first : first + _POINTS_AT_ONCE]
            z, plane = np.unique(points[chosen, 2].round(13), return_inverse=True)
            by_pair = self._on_planes(z)
            along_x, along_y = (self._standing(axis, points[chosen, axis]) for axis in (0, 1))
            for kind, component in np.ndindex(2, 3):
                in_x, in_y = PATTERNS[kind, component]
                halfway = (
                    along_x[in_x][:, None] @ by_pair[kind, component].transpose(2, 0, 1)[plane]
                )
                field[kind, chosen, component] = np.sum(halfway[:, 0] * along_y[in_y], axis=1)
        field[1] /= 1j * self.driven.k0
        return field

    @cached_property
    def _spread(self) -> float:
        return widest_gaussian(self.coupling.waves)

    @property
    def _square(self) -> complex:
        return self.region.section.permittivity * self.driven.k0**2

    @cached_property
    def _box(self) -> Array:
        box, (m, n) = self.region.walls.copy(), self.coupling.pairs
        kc = math.pi * min((m.max() + 1) / np.ptp(box[0]), (n.max() + 1) / np.ptp(box[1]))
        reach = max(_NEPERS / math.sqrt(kc**2 - abs(self._square)), Narrow(self._spread, 0).reach)
        box[2] = np.clip([self.start - reach, self.start + self.coupling.length + reach], *box[2])
        return box

    @cached_property
    def _wavenumbers(self) -> list[Array]:
        return [
            np.arange(0, WIDE_REACH / self._spread + math.pi / side, math.pi / side)
            for side in np.ptp(self._box, axis=1)
        ]

    def _standing(self, axis: int, positions: Array) -> tuple[Array, Array]:
        low, high = self._box[axis]
        return standing_waves(high - low, len(self._wavenumbers[axis]), positions - low)

    @cached_property
    def _series(self) -> Array:
        """`[4, m, n, p]`: the potentials' coefficients."""
        total = np.zeros((4, *map(len, self._wavenumbers)), complex)
        for aperture in self.apertures:
            frame = self.region.aperture_frame(aperture)
            points, (*along, curl) = self.driven.sheet(aperture.index).sources(
                WIDE_REACH / self._spread
            )
            currents = np.cross(frame[:3, 2], np.transpose(along) @ frame[:3, :2].T)
            strengths = *currents.T, -np.linalg.det(frame) * curl
            waves = list(map(self._standing, range(3), in_space(frame, points).T))
            for part, strength in enumerate(strengths):
                x, y, z = (each[int(axis == part)] for axis, each in enumerate(waves))
                across = (x[:, :, None] * y[:, None]).reshape(len(x), -1)
                total[part] += (across.T @ (strength[:, None] * z)).reshape(total.shape[1:])
        for body, values in self._bodies:
            spans, currents_of, _ = body.resolved(WIDE_REACH / self._spread)
            moments = [
                wave_moments(Axis(*ends), span, len(k))
                for ends, span, k in zip(self._box.tolist(), spans, self._wavenumbers, strict=True)
            ]
            for part, (factors, core) in currents_of.items():
                matrices = [each[int(axis == part)] for axis, each in enumerate(moments)]
                total[part] += Tensor(factors, core @ values[:, None]).contracted(matrices)[..., 0]
        kx, ky, kz = np.ix_(*self._wavenumbers)
        squares = kx**2 + ky**2 + kz**2 - complex(self._square)
        total[:, *self.coupling.pairs], squares[self.coupling.pairs] = 0, 1
        return np.asarray(total * np.exp(-squares * self._spread**2) / squares)

    def _on_planes(self, z: Array) -> Array:
        """`[2, 3, m, n, Z]`"""
        (kx, ky, kz), (cosines, sines) = self._wavenumbers, self._standing(2, z)
        both = np.array(
            [[cosines, -kz * sines]] * 2 + [[sines, kz * cosines], [cosines, -kz * sines]]
        )
        potentials = (self._series[:, None, :] @ both.mT[:, :, None]).swapaxes(0, 1)
        potentials[:, :, *self.coupling.pairs] = self._of_waves(z)
        return pair_fields(kx[:, None, None], ky[:, None], self._square, *potentials)

    @cached_property
    def _wave_sources(self) -> list[tuple[Span, Array, float]]:
        """For each aperture and body: its profiles along a span, and its standoff."""
        coupling, driven, found = self.coupling, self.driven, []
        for each, span, profile in zip(
            self.apertures, coupling.spans, coupling.profiles, strict=False
        ):
            values = profile @ driven.coefficients(each.index)[:, None]
            found.append((span, values, driven.sheet(each.index).standoff))
        for body, values in zip(coupling.bodies, self.in_bodies, strict=True):
            sources = body.resolved(WIDE_REACH / self._spread)
            profile = profiles(coupling.green, sources, *coupling.pairs)
            found.append((sources.spans[2], profile @ values[:, None], driven.standoff))
        return found

    def _of_waves(self, z: Array) -> Array:
        """`[2, 4, pairs, Z]`: less the narrow Gaussians, and only beside the apertures the rest."""
        coupling, k0 = self.coupling, np.array([self.driven.k0])
        gamma = propagation(
            coupling.kc, k0, self.region.section.permittivity, coupling.waves.guard
        )[0]
        total, z = np.zeros((2, 4, len(gamma), len(z)), complex), z - self.start
        # In a wall across z, the potential of M_z is odd, and the slopes of the others.
        in_mirror = np.outer([1, -1], [1, 1, -1, 1])[:, :, None, None]
        for span, sources, standoff in self._wave_sources:
            narrow = Narrow(self._spread, standoff)
            terms = [(z, is_beside(z, coupling.length), travelling(gamma), np.ones(1))]
            walls = [wall - self.start for wall in self.region.walls[2] if math.isfinite(wall)]
            for at, signs in [(z, np.ones(1)), *((2 * wall - z, in_mirror) for wall in walls)]:
                is_near = (at > span.low - narrow.reach) & (at < span.high + narrow.reach)
                terms.append((at, is_near, partial(narrow.of_modes, gamma), -signs / 2))
            for at, is_used, kernel, factor in terms:
                if is_used.any():
                    found = convolved(span, at[is_used], kernel)[:, None] @ sources
                    total[..., is_used] += factor * found[..., 0]
        return total


def is_beside(z: Array, length: float) -> Array:
    """Between 0 and `length`, where the lines of waves do not reach."""
    return np.asarray((z > 1e-12) & (z < length - 1e-12))
