"""A guide of any shape with apertures in its ends: the modes far below cut-off, by eq. (9)."""

import math
from dataclasses import dataclass, replace

import numpy as np

from crossslot.apertures import Basis, PlacedBasis
from crossslot.apertures.basis import plane_forms
from crossslot.apertures.kernels import bounded_spreads
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.quadrature import gauss
from crossslot.sections import Modes
from crossslot.solvers.guide.evanescent import EvanescentForm
from crossslot.solvers.guide.resolution import SERIES_TERMS_PER_SPREAD, SeriesRule
from crossslot.solvers.waves import EndWall, Waves, overlap

# They integrate exp(-x^2) up to x = 4 within 1e-10.
_SPREAD_NODES = 14


@dataclass(frozen=True)
class ModalSeries:
    """The first `split` of `modes` travel as waves. `length` is infinite if an end is open.

    `is_complete` tells that the modes resolve the finest detail of every aperture.
    """

    modes: Modes
    split: int
    permittivity: complex
    length: float
    rule: SeriesRule
    is_complete: bool = False


@kept(512)
def series_coupling(
    series: ModalSeries, a: PlacedBasis, b: PlacedBasis, is_across: bool, is_filled: bool
) -> EvanescentForm | None:
    """Between apertures in one end, or across the guide; None if they are too far apart.

    An end `is_filled` if `a` and `b` are one aperture that takes all of it.
    """
    echo = by_other_end(series, a, b, is_across)
    if is_across:
        return echo
    alone = semi_infinite(replace(series, length=math.inf), a, b, is_filled)
    return replace(alone, values=alone.values + echo.values) if echo else alone


def by_other_end(
    series: ModalSeries, a: PlacedBasis, b: PlacedBasis, is_across: bool
) -> EvanescentForm | None:
    """What the guide's finite length adds to `semi_infinite`."""
    kernel = series.rule.kernel
    squares = kernel.squares(series.permittivity)
    reach = math.hypot((kernel.decay + 2) / series.length, math.sqrt(squares[-1]))
    crossing = slice(series.split, int(np.searchsorted(series.modes.kc, reach)))
    if crossing.stop <= crossing.start:
        return None
    first, second = (overlap(series.modes, placed)[crossing] for placed in (a, b))
    gamma, forms = modal_forms(series.modes, crossing, squares)
    echo = np.exp(-gamma * series.length)
    # -csch between the two ends, and coth - 1 between apertures in one end.
    factors = 2 * (-echo if is_across else echo**2) / -np.expm1(-2 * gamma * series.length)
    return EvanescentForm(squares, _summed(first, forms * factors, second), series.permittivity)


@kept(256)
def semi_infinite(
    series: ModalSeries, a: PlacedBasis, b: PlacedBasis, is_filled: bool
) -> EvanescentForm:
    """Between apertures in one end, as if there were no other; that serves any length."""
    squares, rest = series.rule.kernel.squares(series.permittivity), slice(series.split, None)
    first, second = (overlap(series.modes, placed) for placed in (a, b))
    if is_filled:
        values = own_form(a.basis, first[: series.split], squares)
    elif series.is_complete:
        # The terms fall as 1/kc^3, so all that are left out make a third of the last octave.
        is_last = series.modes.kc[rest] > series.modes.kc[-1] / 2
        forms = modal_forms(series.modes, rest, squares)[1] * (1 + is_last / 3)
        values = _summed(first[rest], forms, second[rest])
    else:
        values = _endless_form(series, a, b, squares)
    return EvanescentForm(squares, values, series.permittivity)


@kept(512)
def series_wall(series: ModalSeries, waves: Waves, apertures: tuple[PlacedBasis, ...]) -> EndWall:
    return EndWall.of(waves, [overlap(series.modes, each)[: series.split] for each in apertures])


def modal_forms(modes: Modes, chosen: slice | Array, squares: Array) -> tuple[Array, Array]:
    """gamma, and j k0 times the wave admittance, `[K, M]` each."""
    gamma = np.sqrt(modes.kc[chosen] ** 2 - squares[:, None])
    return gamma, np.where(modes.is_te[chosen], gamma, -squares[:, None] / gamma)


def own_form(basis: Basis, wave_overlap: Array, squares: Array) -> Array:
    """Of an endless guide with the aperture's own shape. It leaves out the modes that travel
    as waves, whose products with the basis are `wave_overlap`."""
    rest = np.flatnonzero(np.sum(basis.unmixed(wave_overlap) ** 2, axis=0) < 0.5)
    return _summed(
        basis.mixture[rest], modal_forms(basis.modes, rest, squares)[1], basis.mixture[rest]
    )


def _summed(first: Array, factors: Array, second: Array) -> Array:
    if max(np.count_nonzero(part, axis=1).max(initial=0) for part in (first, second)) > 1:
        return np.asarray((first.T * factors[:, None]) @ second)
    # A basis's own modes meet one function each.
    values = np.zeros((len(factors), first.shape[1], second.shape[1]))
    places = np.arange(len(factors))[:, None], abs(first).argmax(axis=1), abs(second).argmax(axis=1)
    np.add.at(values, places, factors * first.sum(axis=1) * second.sum(axis=1))
    return values


def _endless_form(series: ModalSeries, a: PlacedBasis, b: PlacedBasis, squares: Array) -> Array:
    """The sum over all higher modes, of which only the first are known, eq. (10).

    In 1/gamma, as a sum of Gaussians, the known modes give all the wide ones. The narrow
    ones see the guide as a half-space, but for a wall's share that vanishes with their spread.
    """
    modes, split, rule = series.modes, series.split, series.rule
    first, second = (overlap(modes, placed) for placed in (a, b))
    kc, spread = modes.kc, rule.spread / modes.kc.max()
    # The wall's share d(s) = p s + q s^2 is fitted at two spreads, and integrated from 0.
    samples, sample_weights = spread * np.array([1, 1.5]), spread * np.array([5 / 6, -2 / 9])
    nodes, shares = gauss(_SPREAD_NODES)
    spreads, weights = (
        np.append(spread * nodes, samples),
        np.append(spread * shares, -sample_weights),
    )
    gaussians = np.exp(-(kc**2 - squares[:, None])[:, :, None] * spreads**2)
    forms = (
        (squares[:, None] - modes.is_te * kc**2) * (gaussians @ weights) * 2 / math.sqrt(math.pi)
    )
    forms[:, split:] += modal_forms(modes, slice(split, None), squares)[1]
    density = SERIES_TERMS_PER_SPREAD / spread
    divisions = [basis.plain_divisions(at, density, rule.terms) for basis, at in (a, b)]
    projections = [
        basis.projection(at, division)
        for (basis, at), division in zip((a, b), divisions, strict=True)
    ]
    finest = min(span.finest for projection in projections for span in projection.spans)
    narrow, weights = bounded_spreads(finest / 4, spread, rule.kernel.step)
    spreads, weights = np.append(narrow, samples), np.append(weights, -sample_weights)
    local = plane_forms(
        projections[0], projections[1], spreads, weights * np.exp(np.outer(squares, spreads**2))
    )
    values = _summed(first, forms, second) + local.at(squares)
    if a == b:
        a.basis.correction(a.placement, divisions[0], rule.kernel.step).add_to(values, squares)
    return np.asarray(values)
