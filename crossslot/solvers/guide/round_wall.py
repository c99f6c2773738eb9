"""A meshed aperture in a round guide's end, however close to the wall; eqs. (28) to (30)."""

import math

import numpy as np
from scipy.special import ive, kve

from crossslot.apertures import Basis
from crossslot.apertures.rim import Rim
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.parallel import spread
from crossslot.sections import Modes, Placement
from crossslot.sections.circle_modes import circle_modes
from crossslot.solvers.guide.evanescent import EvanescentForm
from crossslot.solvers.guide.resolution import RimRule

# Points along the edge for each radian of the highest azimuthal order.
_POINTS_PER_RADIAN = 0.45
# The weights of rates up to this many times the known modes' kc are fitted,
_FITTED_BELOW = 5.0
# and the sum goes on past the last rate until its terms have lost this much.
_TAIL_NEPERS = 20.0


@kept(64)
def rim_coupling(
    basis: Basis, centre: complex, radius: float, permittivity: complex, rule: RimRule
) -> EvanescentForm:
    """Of an aperture with itself, in an endless guide whose axis is at `centre` in its plane."""
    assert basis.rim
    rim, own, squares = basis.rim, basis.modes, rule.kernel.squares(permittivity)
    rates = rule.rates(float(own.kc.max()))
    all_rates, weights = _resolvent_sum(rates, rule.known, squares)
    # Past the last rate, the changes fall as its third power for TE, and as its first for TM.
    last, used = len(rates) - 1, weights[..., : len(rates)].copy()
    falls = (rates[last] / all_rates[last:]) ** np.array([3, 1])[:, None, None]
    used[..., last] = np.sum(weights[..., last:] * falls, axis=2)
    wall, changes = _Wall(rim, centre, radius, rule), np.empty((2, len(rates), len(own), len(own)))
    spread(lambda i: _widen(rim, wall, rates[i], changes[:, i]), range(len(rates)))
    values = np.tensordot(used, changes, ((0, 2), (0, 1)))

    def fitted(modes: Modes) -> Array:
        return np.where(modes.is_te, *(weights @ _resolvents(modes.kc, all_rates).T))

    def exact(modes: Modes, lowest: float) -> Array:
        kc = np.maximum(modes.kc, math.sqrt(2 * squares[-1]))
        return np.asarray(_forms(kc, modes.is_te, squares) * (modes.kc > lowest * (1 + 1e-9)))

    each = np.arange(len(own))
    values[:, each, each] += np.where(own.kc > rule.known, exact(own, 0), fitted(own))
    known = circle_modes(radius, rule.known)
    products = basis.unmixed(basis.overlap(known, Placement(-centre)))
    values += (products.T * (exact(known, rule.last_wave) - fitted(known))[:, None]) @ products
    return EvanescentForm(squares, basis.mixed(basis.mixed(values).mT), permittivity)


def _forms(kc: Array, is_te: Array | bool, squares: Array) -> Array:
    gamma = np.sqrt(kc**2 - squares[:, None])
    return np.where(is_te, gamma, -squares[:, None] / gamma)


def _resolvents(kc: Array, rates: Array) -> Array:
    return np.asarray(kc[:, None] ** 2 / (kc[:, None] ** 2 + rates**2))


def _resolvent_sum(rates: Array, lowest: float, squares: Array) -> tuple[Array, Array]:
    """More rates, and weights `[2, K, rates]` that give the forms of TE and of TM from the kc
    `lowest` on. They are the trapezoidal rule's for eq. (28), with the first few fitted."""
    step = math.log(rates[1] / rates[0])
    rates = rates[0] * np.exp(step * np.arange(len(rates) + _TAIL_NEPERS // step))
    tau = np.sqrt(rates**2 + squares[:, None])
    weights = 2 / math.pi * step * np.array([tau, squares[:, None] / tau])
    kc = lowest * np.geomspace(1, 1e3, 80)
    free, resolvents = np.sum(rates < _FITTED_BELOW * lowest), _resolvents(kc, rates)
    for each, is_te in zip(weights, (True, False), strict=True):
        care = (1 / kc if is_te else kc**0)[:, None]
        missing = _forms(kc, is_te, squares).T - resolvents @ each.T
        each[:, :free] += np.linalg.lstsq(care * resolvents[:, :free], care * missing)[0].T
    return rates, weights


def _widen(rim: Rim, wall: "_Wall", rate: float, changes: Array) -> None:
    """Fill in `changes` `[2, M, M]`: what the resolvents of TE and of TM gain when the guide widens
    from the aperture's own shape to the circle, eq. (29)."""
    kc, is_te = rim.modes.kc, rim.modes.is_te
    of_potential = is_te * kc / (kc**2 + rate**2)
    of_flux = np.where(is_te, 1, rate**2 / (kc**2 + rate**2))
    changes[:] = 0
    for chosen, fluxes, potentials in rim.in_free_space(rate):
        block, outer = np.ix_(chosen, chosen), np.outer(kc[chosen], kc[chosen])
        changes[0][block], changes[1][block] = -outer * fluxes - rate**2 * potentials, fluxes
    if wall.is_reached(rate):
        free, fixed = wall.forms(rate)
        changes[0] += free
        changes[1] -= fixed
    for change, factors in zip(changes, (of_potential, of_flux), strict=True):
        change *= factors
        change *= factors[:, None]


class _Wall:
    """What the round wall adds to the kernel K0, one azimuthal order at a time; eq. (30)."""

    def __init__(self, rim: Rim, centre: complex, radius: float, rule: RimRule) -> None:
        self.rim, self.radius, self.nepers = rim, radius, rule.kernel.nepers
        self.gap = max(radius - abs(rim.rule[0] - centre).max(), 0)
        self.orders = np.arange(rule.orders(radius, self.gap))[:, None]
        points, normals, self.gather = rim.finer(_POINTS_PER_RADIAN * len(self.orders) / radius)
        self.r = np.maximum(abs(points - centre), 1e-12 * radius)
        outwards = np.exp(1j * np.angle(points - centre))
        self.normals, self.turns = normals / outwards, np.exp(1j * self.orders * np.angle(outwards))

    def is_reached(self, rate: float) -> bool:
        return bool(2 * rate * self.gap < self.nepers)

    def forms(self, rate: float) -> tuple[Array, Array]:
        """`[M, M]` each: of the potentials at a free wall, and of the fluxes at a fixed one."""
        m, x = self.orders, rate * np.append(self.r, self.radius)
        ratios = _ratios_of_i(x, len(m))
        first = ive(0, x[:-1]) / ive(0, x[-1]) * np.exp(x[:-1] - x[-1])
        sizes = np.cumprod(np.vstack([first, ratios[:-1, :-1] / ratios[:-1, -1:]]), axis=0)
        sizes[sizes < 1e-30] = 0
        waves = sizes * self.turns
        slopes = m * (self.normals / self.r)
        slopes.real += ratios[:, :-1] * (rate * self.normals.real)
        slopes *= waves
        inside = m + x[-1] * ratios[:, -1:]
        outside = x[-1] * _ratios_of_k(float(x[-1]), len(m))[:, None] - m
        strength = np.where(m, 2, 1) / math.tau / (inside + outside)
        return (
            self._summed(slopes, strength * outside / inside, self.rim.potential),
            self._summed(waves, strength, self.rim.flux),
        )

    def _summed(self, tests: Array, weights: Array, values: Array) -> Array:
        moments = self.gather @ np.ascontiguousarray(tests.T).view(float)
        amplitudes = (moments * np.sqrt(np.repeat(weights, 2))).T @ values
        return np.asarray(amplitudes.T @ amplitudes)


def _ratios_of_i(x: Array, count: int) -> Array:
    """`[count, X]`: I_m+1 / I_m. Where I underflows, the recurrence soon forgets its start."""
    last = count + 8
    below = ive(last, x)
    ratio = np.where(below > 1e-280, ive(last + 1, x) / np.maximum(below, 1e-280), 0)
    ratio = np.where(ratio, ratio, x / (last + 1 + np.hypot(last + 1, x)))
    ratios = np.empty((last, len(x)))
    for m in range(last - 1, -1, -1):
        ratio = ratios[m] = x / (2 * (m + 1) + x * ratio)
    return ratios[:count]


def _ratios_of_k(x: float, count: int) -> Array:
    """K_m+1 / K_m."""
    ratios = [float(kve(1, x) / kve(0, x))]
    for m in range(1, count):
        ratios.append(1 / ratios[-1] + 2 * m / x)
    return np.array(ratios)
