"""A round guide with concentric round apertures: its modes far below cut-off, by eq. (9)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from crossslot.apertures import Basis, PlacedBasis
from crossslot.apertures.circle import Handover, LayeredCircleModes
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.sections import IDENTITY
from crossslot.sections.circle_modes import bessel_norms, zeros_up_to
from crossslot.solvers.guide.evanescent import EvanescentForm
from crossslot.solvers.resolution import KernelRule


@dataclass(frozen=True)
class BesselSeries:
    """The modes with kc above `split`. `length` is infinite if an end is open."""

    radius: float
    split: float
    permittivity: complex
    length: float
    rule: KernelRule

    def forms(self, kc: Array) -> Array:
        """`[2, K, X]`: j k0 times the wave admittance of TE and of TM."""
        squares = self.rule.squares(self.permittivity)[:, None]
        gamma = np.sqrt(kc**2 - squares)
        return np.array([gamma, -squares / gamma])

    def terms(self, order: int, limit: float) -> tuple[Array, Array]:
        """The kc up to `limit`, and the `forms` of each one's kind, times its squared norm."""
        zeros = [zeros_up_to(is_te, order, limit * self.radius) for is_te in (True, False)]
        is_te = np.repeat([True, False], [len(each) for each in zeros])
        x = np.concatenate(zeros)
        is_te, x = (part[x > self.split * self.radius * (1 + 1e-9)] for part in (is_te, x))
        norms = bessel_norms(is_te, order, x) / self.radius
        return x / self.radius, self.forms(x / self.radius) * norms**2 * np.array([is_te, ~is_te])[
            :, None
        ]


@kept(512)
def coupling(
    series: BesselSeries, a: PlacedBasis, b: PlacedBasis, is_across: bool, is_filled: bool
) -> EvanescentForm | None:
    """Of one aperture with itself, or across the guide; None if that is too long. An end
    `is_filled` by an aperture of the guide's own radius."""
    first, second, is_self = _modes(a.basis), _modes(b.basis), not is_across
    squares = series.rule.squares(series.permittivity)
    reach = math.hypot(
        (series.rule.decay + 2) / series.length / (1 + is_self), math.sqrt(squares[-1])
    )

    def by_the_other_end(order: int) -> Array:
        kc, weights = series.terms(order, reach)
        path = series.forms(kc)[0] * series.length
        # coth - 1 in one end, and -csch between the two.
        weights = (
            weights * 2 * (np.exp(-2 * path) if is_self else -np.exp(-path)) / -np.expm1(-2 * path)
        )
        if is_self:
            return first.summed(order, kc, weights)
        left, right = (np.concatenate(each.spectra(order, kc)) for each in (first, second))
        return np.asarray(left.T * np.concatenate(weights, axis=1)[:, None] @ right)

    values = _semi_infinite(replace(series, length=math.inf), first, is_filled) if is_self else None
    if reach > series.split and {*first.m} & {*second.m}:
        echo = second.by_order(by_the_other_end, first, a.placement.inverse() @ b.placement)
        values = echo if values is None else values + echo
    if values is None:
        return None
    return EvanescentForm(squares, b.basis.mixed(a.basis.mixed(values.mT).mT), series.permittivity)


@kept(256)
def _semi_infinite(series: BesselSeries, modes: LayeredCircleModes, is_filled: bool) -> Array:
    if is_filled:
        is_beyond = modes.kc > series.split * (1 + 1e-9)
        forms = np.where(modes.is_te, *series.forms(np.maximum(modes.kc, series.split))) * is_beyond
        return np.asarray(forms[:, None] * np.eye(len(modes)))
    gap = min(modes.radius, series.radius - modes.radius)

    def form(order: int) -> Array:
        handover = Handover.of(modes, order, series.split, gap, series.rule.nepers)
        kc, weights = series.terms(order, handover.stop)
        exact = modes.summed(order, kc, weights * handover.exact_share(kc))
        return np.asarray(exact + handover.mean_form(modes, order, series.forms))

    return modes.by_order(form, modes, IDENTITY)


def _modes(basis: Basis) -> LayeredCircleModes:
    assert isinstance(basis.modes, LayeredCircleModes)
    return basis.modes
