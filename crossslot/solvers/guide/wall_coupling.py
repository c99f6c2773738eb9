"""How apertures in the walls of a rectangular guide meet the modes that travel as waves.

This is W of eq. (11), for the end walls and for the side walls.
"""

import math
from copy import copy

import numpy as np

from crossslot.apertures.kernels import correlation
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.network import matrix_of
from crossslot.network.projection import spans_by_block
from crossslot.sections.modes import propagation
from crossslot.sections.rectangle_modes import RectangleModes
from crossslot.solvers.guide.bodies import ProjectedBody
from crossslot.solvers.guide.greens_function import (
    GreensFunction,
    ProjectedBasis,
    Sources,
    wave_moments,
)
from crossslot.solvers.waves import EndWall, Waves


@kept(512)
def end_wall(green: GreensFunction, waves: Waves, bases: tuple[ProjectedBasis, ...]) -> EndWall:
    modes = _rectangular(waves)
    overlaps = []
    for projected in bases:
        along_x, along_y = profiles(green, projected.sources, modes.m, modes.n)[:2, :, 0]
        a, b, _ = modes.amplitudes[:, :, None]
        overlaps.append(projected.side * (b * along_x - a * along_y))
    return EndWall.of(waves, overlaps)


class SideWallCoupling:
    """Side-wall apertures, and then `bodies`, between z = 0 and `length`.

    Rows: their functions, the waves that enter at 0, and those that enter at `length`.
    """

    def __init__(
        self,
        green: GreensFunction,
        waves: Waves,
        bases: tuple[ProjectedBasis, ...],
        bodies: tuple[ProjectedBody, ...],
    ) -> None:
        self.waves, self.modes = waves, _rectangular(waves)
        self.green, self.bases, self.bodies = green, bases, bodies
        sources = [each.sources for each in bases] + [each.sources for each in bodies]
        self.sources = sources
        self.spans = [source.spans[2] for source in sources]
        self.length = max(span.high for span in self.spans)
        # The pair (0, 0) is no mode, but holds the local part of the field.
        pairs = np.column_stack([np.append(0, self.modes.m), np.append(0, self.modes.n)])
        (m, n), pair_of = (part.T for part in np.unique(pairs, axis=0, return_inverse=True))
        self.pair_of = pair_of.ravel()[1:]
        self.pairs = m, n
        self.kc = math.pi * np.hypot(m / green.width, n / green.height)
        self.profiles = [profiles(green, source, m, n) for source in sources]
        self.electric = [profiles(green, each.electric, m, n, is_electric=True) for each in bodies]
        self.tables = {
            (i, j): correlation(a, b)
            for i, a in enumerate(self.spans)
            for j, b in enumerate(self.spans[: i + 1])
        }
        self.series, self.shunt = [], []
        a, b, c = self.modes.amplitudes[:, :, None, None]
        for profile in self.profiles:
            along_x, along_y, along_z, _ = profile[:, self.pair_of]
            self.series.append(a * along_y - b * along_x)
            self.shunt.append(c * along_z)

    def projected(self, rows: list[Array], columns: list[Array]) -> "SideWallCoupling":
        spans = spans_by_block(rows[:-2], [profile.shape[-1] for profile in self.profiles])
        confined = copy(self)
        confined.profiles, confined.series, confined.shunt = (
            [part @ span for part, span in zip(parts, spans, strict=True)]
            for parts in (self.profiles, self.series, self.shunt)
        )
        own = zip(self.electric, spans[len(self.bases) :], strict=True)
        confined.electric = [part @ span for part, span in own]
        return confined

    def __call__(self, k0: Array) -> Array:
        gamma, admittance = self.waves.ideal(k0)
        forwards, backwards = (
            self._coupling(k0, gamma, np.sqrt(admittance), way) for way in (1, -1)
        )
        through = np.exp(-gamma * self.length)
        # Of a mode that hardly decays, the part that carries power is written with the very
        # couplings of the ports, and only the rest comes from the kernel.
        pair_gamma = propagation(self.kc, k0, self.waves.section.permittivity, self.waves.guard)
        is_split = (pair_gamma.real * self.length < 0.5) | (self.kc == 0)
        scale = np.divide(-1, through, np.zeros_like(through), where=is_split[:, self.pair_of])
        carried = (forwards * scale[:, :, None]).mT @ backwards
        total = (
            self._kernel_form(k0, pair_gamma, is_split) / (1j * k0[:, None, None])
            + carried
            + carried.mT
        )
        count = len(self.modes)
        direct = np.tile(through, 2)[:, :, None] * np.roll(np.eye(2 * count), count, axis=0)
        return matrix_of(total, np.concatenate([forwards, backwards], axis=1), direct)

    def _coupling(self, k0: Array, gamma: Array, root: Array, way: int) -> Array:
        """`[F, M, N]`: minus half the integral of M . H of unit waves that go this `way` in z."""
        parts = []
        for span, series, shunt in zip(self.spans, self.series, self.shunt, strict=True):
            positions, to_moments = span.wave_sampling(float(abs(gamma).max(initial=0)))
            travelled = positions if way > 0 else self.length - positions
            moments = (np.exp(-gamma[..., None] * travelled) @ to_moments.T)[:, :, None]
            parts.append(
                -0.5
                * (
                    way * root[..., None] * (moments @ series)[:, :, 0]
                    - (moments @ shunt)[:, :, 0] / (1j * k0[:, None] * root)[..., None]
                )
            )
        return np.concatenate(parts, axis=2)

    def _kernel_form(self, k0: Array, gamma: Array, is_split: Array) -> Array:
        permittivity = self.waves.section.permittivity
        strengths = np.column_stack([*3 * [-permittivity * k0**2], np.ones(len(k0))])
        blocks = {}
        for (i, j), (distances, table) in self.tables.items():
            path = gamma[..., None] * abs(distances)
            kernel = np.where(
                is_split[..., None], -np.sinh(path * is_split[..., None]), np.exp(-path)
            )
            first, second, factors = self.profiles[i], self.profiles[j], strengths
            if j >= len(self.bases):
                first, second = (self.electric[each - len(self.bases)] for each in (i, j))
                factors = strengths * (permittivity * k0**2)[:, None]
            weighted = factors[:, :, None, None] * (kernel / (2 * gamma[..., None]))[:, None]
            matrices = np.tensordot(weighted if permittivity.imag else weighted.real, table, 1)
            shared = np.any(first, axis=(1, 2, 3)) & np.any(second, axis=(1, 2, 3))
            rows = first[shared].reshape(-1, first.shape[-1])
            blocks[i, j] = rows.T @ (matrices[:, shared] @ second[shared]).reshape(
                len(k0), len(rows), second.shape[-1]
            )
        count = len(self.spans)
        return np.block(
            [
                [blocks[i, j] if j <= i else blocks[j, i].mT for j in range(count)]
                for i in range(count)
            ]
        )


@kept(512)
def side_wall_coupling(
    green: GreensFunction,
    waves: Waves,
    bases: tuple[ProjectedBasis, ...],
    bodies: tuple[ProjectedBody, ...],
) -> SideWallCoupling:
    return SideWallCoupling(green, waves, bases, bodies)


def profiles(
    green: GreensFunction, sources: Sources, m: Array, n: Array, is_electric: bool = False
) -> Array:
    """`[4, pairs, z terms, N]`: M_x, M_y, M_z and div M, against their standing waves m and n.
    An electric source has sines for cosines, and cosines for sines."""
    across = [
        wave_moments(axis, span, count)
        for axis, span, count in zip(green.axes, sources.spans, green.splits, strict=False)
    ]
    along = np.eye(sources.spans[2].terms)
    found = np.zeros((4, len(m), len(along), sources.charge.core.shape[-1]))
    for part, tensor in (*sources.currents.items(), (3, sources.charge)):
        found[part] = tensor.contracted(
            [*(each[int((part == axis) != is_electric)] for axis, each in enumerate(across)), along]
        )[m, n]
    return found


def _rectangular(waves: Waves) -> RectangleModes:
    assert isinstance(waves.modes, RectangleModes)
    return waves.modes
