"""The modes of a circle, in closed form."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial import chebyshev

from crossslot.constants import Array
from crossslot.linear_algebra import complex_product
from crossslot.sections.modes import Modes, index_name, mode_order
from crossslot.sections.placement import Placement

# The axis is sampled at this share of the radius, where R / rho still has its digits.
_OFF_CENTRE = 1e-8
# In a sum of modes, points whose radii agree in so many digits share their Bessel functions.
_RING_DIGITS = 8


@dataclass(frozen=True, eq=False)
class CircleModes(Modes):
    """Mode `n` of order `m` has the potential R(r) Re(phase exp(j m phi)), with R = J_m(kc r)
    normalised. `phase` is 1, or j for the partner."""

    radius: float
    m: Array
    n: Array
    phase: Array

    @property
    def is_smooth(self) -> bool:
        return type(self) is CircleModes

    def profiles(self, rho: Array) -> Array:
        """`[4, P, M]` at radii `rho` of the unit circle: R, R', m R / rho and -laplace R."""
        zeros, rho = self.kc * self.radius, np.maximum(rho, _OFF_CENTRE)
        value, below = (bessel_at_radii(self.m - down, zeros, rho) for down in (0, 1))
        across = value * self.m / rho[:, None]
        profiles = np.array([value, zeros * below - across, across, zeros**2 * value])
        profiles *= bessel_norms(self.is_te, self.m, zeros)
        return profiles

    def values(self, rho: Array) -> Array:
        """R alone."""
        if not self.is_smooth:
            return self.profiles(rho)[0]
        zeros = self.kc * self.radius
        return bessel_at_radii(self.m, zeros, rho) * bessel_norms(self.is_te, self.m, zeros)

    def components(self, rho: Array) -> Array:
        """`[3, P, M]`: of e_r, e_phi and curl e on the unit circle. With z = `turns` exp(j m phi),
        they go round as Re z, Re jz and Re jz."""
        _, slope, across, source = self.profiles(rho) / (self.kc * self.radius)
        radial, azimuthal = np.where(self.is_te, across, slope), np.where(self.is_te, slope, across)
        return np.array([radial, azimuthal, -source * self.is_te])

    def turns(self, placement: Placement | None = None) -> Array:
        """Of unit size; see `components`. Those of one order are orthogonal as plane vectors."""
        turns = self.phase * np.where(self.is_te, -1j, 1)
        if placement and placement.mirrored:
            turns = turns.conj() * (-1.0) ** self.m
        return np.asarray(turns * np.exp(-1j * self.m * (placement.angle if placement else 0)))

    def by_order(
        self, form: Callable[[int], Array], other: "CircleModes", placement: Placement
    ) -> Array:
        """`[..., other, M]` from each order's radial `form`; this is placed in `other`."""
        blocks = {order: form(order) for order in sorted({*self.m.tolist()} & {*other.m.tolist()})}
        first = next(iter(blocks.values()), np.zeros((0, 0)))
        total = np.zeros((*first.shape[:-2], len(other), len(self)), first.dtype)
        for order, block in blocks.items():
            total[
                ..., np.flatnonzero(other.m == order)[:, None], np.flatnonzero(self.m == order)
            ] = block
        return np.asarray(total * np.outer(other.turns().conj(), self.turns(placement)).real)

    def fields(self, points: Array) -> Array:
        rho, ring, round_about = self._polar(points, self.m)
        radial, azimuthal, curl = self.components(rho)[:, ring]
        z = round_about * self.turns()
        return self._cartesian(points, radial * z.real, -azimuthal * z.imag, -curl * z.imag)

    def potentials(self, points: Array) -> Array:
        rho, ring, round_about = self._polar(points, self.m)
        return np.asarray(self.values(rho)[ring] * (round_about * self.phase).real)

    def superposed(self, points: Array, amplitudes: Array) -> Array:
        rho, ring, round_about = self._polar(points, np.unique(self.m), _RING_DIGITS)
        turns = self.turns()
        sums = (
            self._by_ring(part, factor * turns, amplitudes, ring, round_about)
            for part, factor in zip(self.components(rho), (1, 1j, 1j), strict=True)
        )
        return self._cartesian(points, *sums)

    def superposed_potential(self, points: Array, amplitudes: Array) -> Array:
        rho, ring, round_about = self._polar(points, np.unique(self.m), _RING_DIGITS)
        return self._by_ring(self.values(rho), self.phase, amplitudes, ring, round_about)

    def _by_ring(
        self, radial: Array, turns: Array, amplitudes: Array, ring: Array, round_about: Array
    ) -> Array:
        """`[P, D]`: each order is summed once for each radius, and only then taken round."""
        total = np.zeros((len(ring), amplitudes.shape[1]), complex)
        for order, around in zip(np.unique(self.m), round_about.T, strict=True):
            for share, angular in ((turns.real, around.real), (-turns.imag, around.imag)):
                if len(own := np.flatnonzero((self.m == order) & (share != 0))):
                    summed = complex_product(radial[:, own], share[own, None] * amplitudes[own])
                    total += summed[ring] * angular[:, None]
        return total

    def _cartesian(self, points: Array, radial: Array, azimuthal: Array, curl: Array) -> Array:
        outwards = np.exp(1j * np.angle(points))[:, None]
        along_x = radial * outwards.real - azimuthal * outwards.imag
        along_y = radial * outwards.imag + azimuthal * outwards.real
        return np.array([along_x, along_y, curl / self.radius])

    @property
    def names(self) -> tuple[str, ...]:
        rows = zip(self.is_te, self.m.tolist(), self.n.tolist(), self.phase, strict=True)
        return tuple(
            index_name("TE" if is_te else "TM", m, n) + "s" * bool(phase.imag)
            for is_te, m, n, phase in rows
        )

    def _polar(self, points: Array, m: Array, digits: int = 14) -> tuple[Array, Array, Array]:
        """The distinct radii, that of each point, and exp(j m phi) normalised over the section."""
        rho = abs(points) / self.radius
        _, first, ring = np.unique(rho.round(digits), return_index=True, return_inverse=True)
        rho = rho[first].round(14)
        orders, order_of = np.unique(m, return_inverse=True)
        norms = np.sqrt(np.where(orders, 1, 0.5) / math.pi) / self.radius
        return rho, ring, (np.exp(1j * np.outer(np.angle(points), orders)) * norms)[:, order_of]


def bessel_at_radii(orders: Array | int, zeros: Array, rho: Array) -> Array:
    """`[P, M]`: J(zeros rho); for many radii, through a polynomial that is exact to rounding."""
    from scipy.special import jv

    column = np.arange(len(zeros))
    if not isinstance(orders, int):  # partners share their profile
        pairs, column = np.unique(zeros + 1j * orders, return_inverse=True)
        orders, zeros = pairs.imag, pairs.real
    count = 16 + int(0.6 * zeros.max(initial=0))
    if len(rho) < 2 * count:
        return _bessel(orders, np.outer(rho, zeros))[:, column.ravel()]
    nodes = chebyshev.chebpts1(count)
    to_series = np.cos(np.outer(np.arange(count), np.arccos(nodes))) * 2 / count
    to_series[0] /= 2
    series = to_series @ jv(orders, np.outer((nodes + 1) / 2, zeros))
    angles = np.arccos(np.clip(2 * rho - 1, -1, 1))
    return np.asarray(np.cos(np.outer(angles, np.arange(count))) @ series[:, column.ravel()])


def _bessel(orders: Array | int, x: Array) -> Array:
    """Those of a body of revolution's usual orders have routines that are ten times quicker."""
    from scipy.special import j0, j1, jv

    if np.size(orders) == 0 or np.ptp(orders) or not -1 <= (order := int(np.max(orders))) <= 2:
        return np.asarray(jv(orders, x))
    if order < 2:
        return np.asarray(j1(order * x) if order else j0(x))
    values = 2 * j1(x) / np.maximum(x, 1) - j0(x)
    values[x < 1] = jv(2, x[x < 1])
    return np.asarray(values)


def bessel_norms(is_te: Array | bool, m: Array | int, zeros: Array) -> Array:
    """The factors that give J_m(zeros rho) a unit integral of its square times rho, up to 1."""
    from scipy.special import jv

    rim = jv(m + np.logical_not(is_te), zeros) * np.sqrt(1 - is_te * (m / zeros) ** 2)
    return np.asarray(math.sqrt(2) / abs(rim))


def circle_cutoff(is_te: bool, m: int, n: int) -> float:
    """kc times the radius."""
    return float(first_zeros(is_te, m, n)[-1])


def first_zeros(is_te: bool, m: int, count: int) -> Array:
    """Of J_m' or of J_m, without 0."""
    return _zeros(is_te, m, 2 ** max(count - 1, 7).bit_length())[:count]


def zeros_up_to(is_te: bool, m: int, limit: float) -> Array:
    zeros = first_zeros(is_te, m, max(int((limit - m) / math.pi), 0) + 2)
    return np.asarray(zeros[zeros <= limit * (1 + 1e-9)])


@lru_cache(maxsize=2048)
def _zeros(is_te: bool, m: int, count: int) -> Array:
    """SciPy's take a time that grows as count^2, so the later ones start from McMahon's series."""
    from scipy.special import jv

    first = _exact_zeros(m, min(count, 32 + 2 * m))[is_te]
    beta = math.pi * (
        np.arange(len(first) + 1, count + 1) + m / 2 - 0.25 - is_te * (0.5 - (m == 0))
    )
    x = beta - (4 * m**2 + (3 if is_te else -1)) / (8 * beta)
    for _ in range(2 + (m > 3)):
        value = jv(m, x)
        slope = m / x * value - jv(m + 1, x)
        x = x - (slope / (-slope / x - (1 - (m / x) ** 2) * value) if is_te else value / slope)
    return np.concatenate([first, x])


@lru_cache(maxsize=1024)
def _exact_zeros(m: int, count: int) -> tuple[Array, Array]:
    """Of J_m and of J_m'."""
    from scipy.special import jnyn_zeros

    of_value, of_slope, _, _ = jnyn_zeros(m, count)
    return of_value, of_slope


def family_modes(radius: float, families: list[tuple[bool, int, Array]]) -> CircleModes:
    """With their partners and in order, from each family's kind, order, and kc times the radius."""
    table = np.concatenate(
        [np.zeros((0, 5))]
        + [
            np.column_stack(
                np.broadcast_arrays(zeros, is_te, m, 1 + np.arange(len(zeros)), partner)
            )
            for is_te, m, zeros in families
            for partner in range(1 + (m > 0))
        ]
    )
    table = table[mode_order(table[:, 0], (1 - table[:, 1], table[:, 4]))]
    te, orders, counts, partners = table[:, 1:].T.astype(int)
    of_potential = np.column_stack([(-1) ** (orders + partners), (-1) ** partners])
    parity = of_potential * (1 - 2 * te)[:, None]
    phase = np.where(partners, 1j, 1)
    return CircleModes(table[:, 0] / radius, te == 1, parity, radius, orders, counts, phase)


@lru_cache(maxsize=256)
def circle_modes(
    radius: float, kc_max: float, orders: tuple[int, ...] | None = None
) -> CircleModes:
    """Every mode up to `kc_max`; of these azimuthal `orders` alone, if any are given."""
    limit = kc_max * radius
    return family_modes(
        radius,
        [
            (is_te, m, zeros_up_to(is_te, m, limit))
            for is_te in (True, False)
            for m in orders or range(int(limit) + 1)
        ],
    )
