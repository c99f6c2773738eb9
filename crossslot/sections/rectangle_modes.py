"""The modes of a rectangle, in closed form."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossslot.constants import Array
from crossslot.linear_algebra import complex_product
from crossslot.sections.modes import Modes, index_name, mode_order


@dataclass(frozen=True, eq=False)
class RectangleModes(Modes):
    """e_x = A c_m(x) s_n(y), e_y = B s_m(x) c_n(y) and curl e = C c_m(x) c_n(y).

    c and s are the orthonormal cosines and sines across the guide.
    """

    width: float
    height: float
    m: Array
    n: Array

    @property
    def is_smooth(self) -> bool:
        return type(self) is RectangleModes

    def wavenumbers(self, axis: int) -> Array:
        """Of the cosines along one axis, by index."""
        count = 1 + (self.m, self.n)[axis].max(initial=0)
        return np.arange(count) * np.pi / (self.width, self.height)[axis]

    def factors(self, axis: int, positions: Array) -> tuple[Array, Array]:
        """c and s along one axis, `[P, index]`, at positions measured from the centre."""
        length = (self.width, self.height)[axis]
        return standing_waves(length, len(self.wavenumbers(axis)), positions + length / 2)

    @cached_property
    def amplitudes(self) -> Array:
        """`[3, M]`: A, B and C."""
        kx, ky = self.wavenumbers(0)[self.m], self.wavenumbers(1)[self.n]
        te = np.array([-ky, kx, self.kc**2]) * np.where(self.m == 0, -1, 1)
        return np.where(self.is_te, te, np.array([kx, ky, 0 * kx])) / self.kc

    def fields(self, points: Array) -> Array:
        (cx, sx), (cy, sy) = self._sampled(points)
        return np.array([cx * sy, sx * cy, cx * cy]) * self.amplitudes[:, None]

    def superposed(self, points: Array, amplitudes: Array) -> Array:
        """In one row of modes, the factor along the other axis is common to all."""
        if not (self.is_smooth and len(self) and np.ptp(self.n) == 0):
            return super().superposed(points, amplitudes)
        x, row = np.unique(points.real, return_inverse=True)
        phases = np.outer(x + self.width / 2, self.m * np.pi / self.width)
        scaled = (self.amplitudes * np.sqrt(np.where(self.m, 2, 1) / self.width))[
            ..., None
        ] * amplitudes
        cx, sx = np.cos(phases), np.sin(phases)
        cy, sy = (each[:, self.n[:1]] for each in self.factors(1, points.imag))
        factors = zip((cx, sx, cx), scaled, (sy, cy, cy), strict=True)
        return np.array([complex_product(a, part)[row] * b for a, part, b in factors])

    def potentials(self, points: Array) -> Array:
        (cx, sx), (cy, sy) = self._sampled(points)
        return np.where(self.is_te, -cx * cy * np.sign(self.amplitudes[2]), sx * sy)

    @property
    def names(self) -> tuple[str, ...]:
        rows = np.column_stack([self.is_te, self.m, self.n]).tolist()
        return tuple(index_name("TE" if is_te else "TM", m, n) for is_te, m, n in rows)

    def _sampled(self, points: Array) -> tuple[list[Array], list[Array]]:
        return (
            [factor[:, self.m] for factor in self.factors(0, points.real)],
            [factor[:, self.n] for factor in self.factors(1, points.imag)],
        )


def standing_waves(length: float, count: int, positions: Array) -> tuple[Array, Array]:
    """The first orthonormal cosines and sines on (0, length), `[P, count]` each."""
    phase = np.outer(positions, np.arange(count) * np.pi / length)
    norm = np.sqrt(np.where(np.arange(count), 2, 1) / length)
    return norm * np.cos(phase), norm * np.sin(phase)


def modes_on_grid(
    width: float, height: float, kx: Array, ky: Array, kc_max: float = np.inf
) -> RectangleModes:
    """Those that two lists of wavenumbers make, in order."""
    is_te, m, n = np.indices((2, len(kx), len(ky))).reshape(3, -1)
    kc = np.hypot(kx[m], ky[n])
    kept = np.flatnonzero((np.where(is_te, m + n, m * n) > 0) & (kc <= kc_max * (1 + 1e-9)))
    kept = kept[mode_order(kc[kept], (1 - is_te[kept], n[kept]))]
    parity = np.column_stack([2 * (m % 2) - 1, 2 * (n % 2) - 1])
    return RectangleModes(kc, is_te == 1, parity, width, height, m, n).select(kept)


def rectangle_modes(width: float, height: float, kc_max: float) -> RectangleModes:
    """Every mode with kc up to `kc_max`."""
    kx, ky = (
        np.arange(1 + int(kc_max * side / np.pi + 1e-9)) * np.pi / side for side in (width, height)
    )
    return modes_on_grid(width, height, kx, ky, kc_max)
