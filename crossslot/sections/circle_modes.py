"""The modes of a circle, in closed form."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from crossslot.constants import Array
from crossslot.sections.modes import Modes, index_name, mode_order


@dataclass(frozen=True, eq=False)
class CircleModes(Modes):
    """The potential is the real part of `weight` J_m(kc r) exp(j m phi)."""

    m: Array
    weight: Array
    labels: Array

    def fields(self, points: Array) -> Array:
        below, at, above = (self._harmonic(points, shift) for shift in (-1, 0, 1))
        along_x, along_y = (below - above).real / 2, -(below + above).imag / 2
        return np.array(
            [
                np.where(self.is_te, -along_y, along_x),
                np.where(self.is_te, along_x, along_y),
                -self.kc * self.is_te * at.real,
            ]
        )

    def potentials(self, points: Array) -> Array:
        return self._harmonic(points, 0).real

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.labels.tolist())

    def _harmonic(self, points: Array, shift: int) -> Array:
        from scipy.special import jv

        radii, radius_of = np.unique(abs(points), return_inverse=True)
        order = self.m + shift
        radial = jv(order, np.outer(radii, self.kc))[radius_of]
        return self.weight * radial * np.exp(1j * np.outer(np.angle(points), order))


def circle_cutoff(is_te: bool, m: int, n: int) -> float:
    """kc times the radius."""
    return float(_zeros(is_te, m, n)[-1])


@lru_cache(maxsize=1024)
def _zeros(is_te: bool, m: int, count: int) -> Array:
    from scipy.special import jn_zeros, jnp_zeros

    return np.asarray((jnp_zeros if is_te else jn_zeros)(m, count))


@lru_cache(maxsize=64)
def circle_modes(radius: float, kc_max: float) -> CircleModes:
    from scipy.special import jv

    limit = kc_max * radius * (1 + 1e-9)
    rows = [
        (zero, is_te, m, n, partner)
        for is_te in (True, False)
        for m in range(int(limit) + 1)
        for n, zero in enumerate(_zeros(is_te, m, int((limit - m) / np.pi) + 2), 1)
        for partner in range(1 + (m > 0))
        if zero <= limit
    ]
    table = np.array(rows, float).reshape(-1, 5)
    table = table[mode_order(table[:, 0], (1 - table[:, 1], table[:, 4]))]
    zero, (te, orders, counts, partners) = table[:, 0], table[:, 1:].T.astype(int)
    names = tuple(
        index_name("TE" if is_te else "TM", m, n) + "s" * partner
        for is_te, m, n, partner in zip(te, orders, counts, partners, strict=True)
    )
    rim = np.where(te, jv(orders, zero) * np.sqrt(1 - (orders / zero) ** 2), jv(orders + 1, zero))
    weight = np.sqrt(np.where(orders, 2, 1) / np.pi) / (radius * abs(rim)) * 1j**partners
    of_potential = np.column_stack([(-1) ** (orders + partners), (-1) ** partners])
    parity = of_potential * (1 - 2 * te)[:, None]
    return CircleModes(zero / radius, te == 1, parity, orders, weight, np.array(names))
