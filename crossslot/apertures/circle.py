"""The basis of a circle: Bessel modes and boundary layers, one azimuthal order at a time."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.special import erfc, hankel1e, jv

from crossslot.apertures.basis import RitzModes, StaticForms
from crossslot.apertures.radial import Radial, radial, radial_rule
from crossslot.apertures.resolution import STATIC_NEPERS, RadialRule
from crossslot.apertures.sampled import SampledBasis
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.quadrature import composite
from crossslot.sections import Modes, Placement
from crossslot.sections.circle_modes import CircleModes, bessel_norms, family_modes

# From wavenumbers `[X]`, the weights `[2, K, X]` of the TE and of the TM part of K forms.
Kernel = Callable[[Array], Array]

# Beyond this argument Bessel functions lose their digits, and no layer has any energy left.
_LARGEST_ARGUMENT = 5e8


@dataclass(frozen=True, eq=False)
class LayeredCircleModes(CircleModes, RitzModes):
    """Modes of a circle, with the `Radial` functions of `families` in place of Bessel's."""

    families: tuple[Radial, ...]

    @property
    def is_true(self) -> Array:
        is_true = np.zeros(len(self), bool)
        for family, members in self._members:
            is_true[members] = self.n[members] <= family.count
        return is_true

    @property
    def unscaled(self) -> object:
        return self.families

    def profiles(self, rho: Array) -> Array:
        profiles = np.zeros((4, len(rho), len(self)))
        for family, members in self._members:
            profiles[..., members] = family.profiles(rho)[..., self.n[members] - 1]
        return profiles

    def spectra(self, order: int, k: Array, is_mean: bool = False) -> Array:
        """`[2, X, M]`, for its modes of this order: the products with the TE and the TM field of
        J_m(k r), but for their `turns`. With `is_mean` they are complex, and the real part of one
        times another's conjugate is the mean of their product over its oscillation in k."""
        x, orders = k * self.radius, order + np.arange(2)[:, None]
        cylinder = hankel1e(orders, x) / math.sqrt(2) if is_mean else jv(orders, x)
        spectra = np.zeros((2, len(k), len(self)), cylinder.dtype)
        for family, members in self._members:
            if family.order == order:
                spectra[..., members] = family.spectra(x, cylinder)[..., self.n[members] - 1]
        return self.radius * spectra[..., self.m == order]

    def summed(self, order: int, k: Array, weights: Array, is_mean: bool = False) -> Array:
        """`[K, M, M]`: the sum over k of its spectra's products, times `weights` `[2, K, X]`."""
        spectra = np.concatenate(self.spectra(order, k, is_mean))
        weights = np.concatenate(weights, axis=1)
        if is_mean:
            spectra, weights = np.vstack([spectra.real, spectra.imag]), np.tile(weights, 2)
        return np.asarray(spectra.T * weights[:, None] @ spectra)

    def overlap(self, other: Modes, placement: Placement) -> Array:
        assert isinstance(other, CircleModes)
        ratio = self.radius / other.radius

        def with_true_modes(order: int) -> Array:
            k, is_te = other.kc[other.m == order], other.is_te[other.m == order]
            norms = bessel_norms(is_te, order, k * other.radius) / other.radius
            return np.asarray(np.where(is_te[:, None], *self.spectra(order, k)) * norms[:, None])

        def with_layers(order: int) -> Array:
            assert isinstance(other, LayeredCircleModes)
            return np.block(
                [
                    [_products(theirs, ours, ratio) for ours in self._of(order)]
                    for theirs in other._of(order)
                ]
            )[np.ix_(other._places(order), self._places(order))]

        is_layered = isinstance(other, LayeredCircleModes)
        return self.by_order(with_layers if is_layered else with_true_modes, other, placement)

    def _of(self, order: int) -> list[Radial]:
        return [family for family in self.families if family.order == order]

    def _places(self, order: int) -> Array:
        """Of its modes of this order, among all the functions of its families in a row."""
        first = self._of(order)[0]
        return np.asarray(
            (self.n - 1 + (self.is_te != first.is_te) * len(first.wavenumbers))[self.m == order]
        )

    @cached_property
    def _members(self) -> list[tuple[Radial, Array]]:
        found = [
            (family, np.flatnonzero((self.is_te == family.is_te) & (self.m == family.order)))
            for family in self.families
        ]
        return [(family, members) for family, members in found if len(members)]


def layered_circle_modes(radius: float, rules: list[RadialRule]) -> LayeredCircleModes:
    families = tuple(radial(*rule) for rule in rules)
    plain = family_modes(radius, [(each.is_te, each.order, each.wavenumbers) for each in families])
    return LayeredCircleModes(**vars(plain), families=families)


@kept(512)
def _products(outer: Radial, inner: Radial, ratio: float) -> Array:
    """Of the fields' radial parts, where the inner circle has `ratio` times the outer's radius."""
    if ratio == 1 and outer.is_te != inner.is_te:
        return np.zeros((len(outer.wavenumbers), len(inner.wavenumbers)))
    rho, weights = radial_rule(max(outer.depth, inner.depth), 8, outer.degree + inner.degree)
    fields = []
    for family, radii in ((outer, ratio * rho), (inner, rho)):
        _, slope, across, _ = family.profiles(radii) / family.wavenumbers
        fields.append(np.vstack([across, slope] if family.is_te else [slope, across]))
    return np.asarray(ratio * fields[0].T * np.tile(weights, 2) @ fields[1])


class Handover(NamedTuple):
    """Between the wavenumbers `start` and `stop`, a sum or an integral of oscillating terms fades
    out, and the integral of their mean fades in; eq. (21)."""

    start: float
    stop: float
    nepers: float

    @classmethod
    def of(
        cls, modes: LayeredCircleModes, order: int, least: float, gap: float, nepers: float
    ) -> "Handover":
        """Beyond `least`, for terms that oscillate no slower than exp(2j k `gap`)."""
        start = max(
            least, 1.2 * modes.kc[modes.is_true].max(initial=0), 1.5 * (order + 2) / modes.radius
        )
        return cls(start, start + 2 * nepers / gap, nepers)

    def exact_share(self, k: Array) -> Array:
        position = (2 * k - self.start - self.stop) / (self.stop - self.start)
        return np.asarray(erfc(math.sqrt(self.nepers) * position) / 2)

    def exact_rule(self, lowest: float, radius: float) -> tuple[Array, Array]:
        """Nodes and weights for the integral of k dk from `lowest`, of the terms themselves."""
        k, weights = composite(np.linspace(lowest, self.stop, 4), 10, 0.7 * radius)
        return k, weights * k * self.exact_share(k)

    def mean_form(self, modes: LayeredCircleModes, order: int, kernel: Kernel) -> Array:
        end = min(300 * max(modes.kc.max(), self.stop), _LARGEST_ARGUMENT / modes.radius)
        panels = np.geomspace(self.stop, end, 1 + math.ceil(math.log(end / self.stop)))
        k, weights = composite(np.append(np.linspace(self.start, self.stop, 7)[:-1], panels), 6)
        return modes.summed(order, k, kernel(k) * (weights * k * (1 - self.exact_share(k))), True)


def beyond(
    modes: LayeredCircleModes, order: int, lowest: float, kernel: Kernel, nepers: float
) -> Array:
    """`[K, M, M]`: the half-space's integral of `kernel` over all k from `lowest` on."""
    handover = Handover.of(modes, order, lowest, modes.radius, nepers)
    k, weights = handover.exact_rule(lowest, modes.radius)
    return np.asarray(
        modes.summed(order, k, kernel(k) * weights) + handover.mean_form(modes, order, kernel)
    )


class CircleBasis(SampledBasis):
    modes: LayeredCircleModes

    @cached_property
    def static_forms(self) -> StaticForms:
        def kernel(k: Array) -> Array:
            return np.array([[k, 1 / k], [0 * k, 1 / k]])

        nepers = STATIC_NEPERS(self.level) + 4
        curls, fields = self.modes.by_order(
            lambda order: beyond(self.modes, order, 0.0, kernel, nepers), self.modes, Placement()
        )
        return StaticForms(curls, fields)

    def samples(self, density: float, is_smooth: bool) -> tuple[Array, Array]:
        modes = self.modes
        depth, degree = (
            max(getattr(each, part) for each in modes.families) for part in ("depth", "degree")
        )
        rho, weights = radial_rule(depth, 5, int(3 * density * modes.radius) + degree // 2)
        return self.round_samples(modes, rho, weights, density)

    def overlap(self, modes: Modes, placement: Placement) -> Array:
        is_concentric = abs(placement.centre) < self.outline.tolerance
        if modes is not self.modes and isinstance(modes, CircleModes) and is_concentric:
            return self.modes.overlap(modes, placement)
        return super().overlap(modes, placement)
