"""Functions of the radius in a unit circle, for one azimuthal order: Bessel modes and layers."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ive, jv

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.quadrature import graded
from crossslot.sections.circle_modes import bessel_at_radii, bessel_norms, first_zeros

# Closer than this share to a mode's own kc, Lommel's quotient is replaced by its limit.
_COINCIDENT = 2e-8
# A layer is 0 after so many nepers.
_FADED = 40


@dataclass(frozen=True)
class Radial:
    """The potentials R of the first `count` modes of one kind and `order`, and Ritz vectors that
    span the layers I_m(rate rho). They are normalised as a circle's true modes are.

    A TM layer is a potential, less the harmonic function that makes it 0 at the rim. A TE layer
    is a curl, and its potential has no slope there.
    """

    is_te: bool
    order: int
    count: int
    rates: tuple[float, ...]

    @property
    def wavenumbers(self) -> Array:
        return self._ritz[0]

    @property
    def depth(self) -> int:
        return math.ceil(math.log(max((4.0, *self.rates)), 4))

    @property
    def degree(self) -> int:
        """Of a polynomial that is as hard to integrate, away from the rim."""
        return 8 * self.count + 4 * self.order

    def profiles(self, rho: Array) -> Array:
        """`[4, P, M]`: R, R', m R / rho and, for TE, -laplace R."""
        return np.asarray(self._raw(rho) @ self._ritz[1])

    def spectra(self, x: Array, cylinder: Array) -> Array:
        """`[2, X, M]`: the products of the fields with the TE, and with the TM, field of the
        potential J_m(x rho), by eq. (20).

        `cylinder` holds J_m(x) and J_(m+1)(x), or another cylinder function in their place.
        """
        m, x, (here, next_up) = self.order, x[:, None], cylinder[:, :, None]
        zeros, (at_zeros, next_at_zeros) = self._zeros, self._rim_of_modes
        apart = (zeros - x) * (zeros + x)
        is_own = abs(zeros - x) < _COINCIDENT * zeros
        modes = (zeros * next_at_zeros * here - x * at_zeros * next_up) / np.where(is_own, 1, apart)
        modes = np.where(is_own, 1 / self._norms, modes)
        rates, excess = np.array(self.rates), self._excess
        layers = (excess * here + x * next_up) / (rates**2 + x**2)
        if self.is_te:
            raw = zeros**2 * modes, (m == 0) * 2 * excess / rates**2 * next_up / x - layers
        else:
            raw = modes, layers - next_up / x
        sources = np.hstack(raw) @ self._ritz[1] / self.wavenumbers
        if self.is_te:
            return np.array([sources / x, m * self._rim_values / self.wavenumbers * here / x])
        return np.array([0 * sources, x * sources])

    @cached_property
    def _zeros(self) -> Array:
        return first_zeros(self.is_te, self.order, self.count)

    @cached_property
    def _norms(self) -> Array:
        return bessel_norms(self.is_te, self.order, self._zeros)

    @cached_property
    def _rim_of_modes(self) -> Array:
        return np.asarray(jv(self.order + np.arange(2)[:, None], self._zeros) * self._norms)

    @cached_property
    def _rim_values(self) -> Array:
        return np.asarray(self.profiles(np.ones(1))[0, 0])

    @cached_property
    def _excess(self) -> Array:
        """Of each layer's slope at the rim over that of rho^m, where both are 1."""
        rates = np.array(self.rates)
        return np.asarray(rates * ive(self.order + 1, rates) / ive(self.order, rates))

    def _raw(self, rho: Array) -> Array:
        m, zeros, rates = self.order, self._zeros, np.array(self.rates)
        rho = np.maximum(rho, 1e-9)[:, None]
        mode, next_mode = (bessel_at_radii(m + up, zeros, rho[:, 0]) * self._norms for up in (0, 1))
        reached = np.nonzero(rates * (1 - rho) < _FADED)
        fading = (np.exp(np.maximum(rates * (rho - 1), -_FADED)) / ive(m, rates))[reached]
        layer, next_layer = np.zeros((2, len(rho), len(rates)))
        for up, values in enumerate((layer, next_layer)):
            values[reached] = _scaled_bessel_i(m + up, (rates * rho)[reached]) * fading
        slope = m * layer / rho + rates * next_layer
        if not self.is_te:
            value, slope, source = layer - rho**m, slope - m * rho ** (m - 1), 0 * layer
        else:
            power, rim_slope = m or 2, m + self._excess
            value = (layer - rim_slope * rho**power / power) / rates**2
            slope = (slope - rim_slope * rho ** (power - 1)) / rates**2
            source = (m == 0) * 2 * rim_slope / rates**2 - layer
        value = np.hstack([mode, value])
        slope = np.hstack([m * mode / rho - zeros * next_mode, slope])
        return np.array([value, slope, m * value / rho, np.hstack([zeros**2 * mode, source])])

    @cached_property
    def _ritz(self) -> tuple[Array, Array]:
        count, combinations = self.count, np.eye(self.count + len(self.rates))
        if not self.rates:
            return self._zeros, combinations
        rho, weights = radial_rule(self.depth + 1, 9, 2 * self.degree)
        value, slope, across, source = self._raw(rho) * np.sqrt(weights)[:, None]
        field = np.vstack([slope, across])
        norm, energy = (field, source) if self.is_te else (value, field)
        span = combinations[:, count:].copy()
        span[:count] = (
            -norm[:, :count].T @ norm[:, count:] / np.sum(norm[:, :count] ** 2, 0)[:, None]
        )
        span = span @ np.linalg.inv(np.linalg.qr(norm @ span, mode="r"))
        _, falling, rotation = np.linalg.svd(energy @ span, full_matrices=False)
        combinations[:, count:] = span @ rotation[::-1].T * (falling[::-1] if self.is_te else 1)
        return np.append(self._zeros, falling[::-1]), combinations


def _scaled_bessel_i(order: int, x: Array) -> Array:
    """exp(-x) I(x). Hankel's series is ten times quicker than SciPy, where it is as exact."""
    steps, is_large = np.arange(1, 19), x > 25 + order**2 / 3
    terms = np.cumprod(np.append(1, ((2 * steps - 1) ** 2 - 4 * order**2) / (8 * steps)))
    values = np.empty_like(x)
    values[is_large] = np.polyval(terms[::-1], 1 / x[is_large]) / np.sqrt(math.tau * x[is_large])
    values[~is_large] = ive(order, x[~is_large])
    return values


@kept(512)
def radial(is_te: bool, order: int, count: int, rates: tuple[float, ...]) -> Radial:
    return Radial(is_te, order, count, rates)


def radial_rule(depth: int, count: int, degree: int) -> tuple[Array, Array]:
    """For integrals times rho up to 1, graded towards the rim as by `graded`."""
    nodes, weights = graded(depth, count, 2 * degree)
    rho = 2 * nodes[nodes > 0.5] - 1
    return rho, 2 * rho * weights[nodes > 0.5]
