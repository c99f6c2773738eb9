"""One model's response at any frequency of the bands that its specifications cover."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from crossslot.analysis.ports import cutoff_wavenumbers
from crossslot.analysis.sweep import Sweep, is_cheap
from crossslot.analysis.verdicts.interpolants import (
    Aim,
    CubicStretch,
    Interpolant,
    Interval,
    RationalStretch,
    Samples,
)
from crossslot.assembly import Model, Response
from crossslot.constants import LIGHT_SPEED, Array

# What is interpolated, `[F, columns]`, from a model's response at some wavenumbers.
Columns = Callable[[Model, Array, Response], Array]

# A wave below this size has an error in proportion to itself, unless it is a difference of two.
STRONG_WAVE = 1 / 30
# Samples keep this share away from a cut-off, where power waves have no value.
_OFF_CUTOFF = 1e-10
# So many solutions may go into the bands of a costly network, and of a cheap one.
_MOST_SOLUTIONS, _MOST_CHEAP_SOLUTIONS = 1000, 40_000
# A network is cheap if so many solutions take little longer than a few.
_USUAL_SOLUTIONS = 100
# Cubics start from so many even steps.
_FIRST_STEPS = 32
# A derivative is an interpolant's difference, to either side, over this share of the room to the
# nearest pole; but between those shares of the frequency.
_OF_THE_ROOM, _SHORTEST_STEP, _LONGEST_STEP = 1e-3, 1e-10, 3e-7
# It is taken no nearer to a cut-off than this share, as an interpolant's error has a root there.
_SLOPE_OFF_CUTOFF = 1e-5


def merged(intervals: Sequence[Interval]) -> list[Interval]:
    """In rising order, with those that overlap as one."""
    found: list[Interval] = []
    for low, high in sorted(intervals):
        if found and low <= found[-1][1]:
            found[-1] = found[-1][0], max(found[-1][1], high)
        else:
            found.append((low, high))
    return found


class BandResponse:
    """Over the `intervals` of wavenumbers, and at the points of the complete `sweep`. `hints` are
    the sharp resonances of another model, near which this one has its own."""

    def __init__(
        self, sweep: Sweep, columns: Columns, intervals: Sequence[Interval], aim: Aim, hints: Array
    ) -> None:
        self.sweep, self._aim, self._hints = sweep, aim, hints
        model, k0 = sweep.model, sweep.k0
        self._swept = columns(model, k0, sweep.at(np.arange(len(k0))))
        self._samples = Samples(
            lambda others: columns(model, others, sweep.elsewhere(others)),
            k0[sweep.error == 0],
            self._swept[sweep.error == 0],
        )
        self._is_cheap = is_cheap(sweep.network, _USUAL_SOLUTIONS)
        self._most = len(k0) + (_MOST_CHEAP_SOLUTIONS if self._is_cheap else _MOST_SOLUTIONS)
        self._stretches: list[Interpolant] = []
        self._cutoffs = sorted(set(cutoff_wavenumbers(model).tolist()))
        for low, high in pairwise([0, *self._cutoffs, np.inf]):
            ends = low * (1 + _OFF_CUTOFF), high * (1 - _OFF_CUTOFF)
            if own := _clipped(merged(intervals), *ends):
                self._stretches += self._covering(own, (low, high))

    def _covering(self, intervals: list[Interval], cutoffs: Interval) -> Iterator[Interpolant]:
        """A rational function where one will do. A costly network is then tried in two halves."""
        if self.sweep.model.plan.is_analytic:
            whole = RationalStretch(self._samples, intervals, cutoffs, self._aim, self._hints)
            if whole.is_converged or len(self._samples) > self._most:
                yield whole
                return
            if not self._is_cheap:
                middle = whole.nodes[len(whole.nodes) // 2]
                for half in ((0, middle), (middle, np.inf)):
                    if own := _clipped(intervals, *half):
                        yield from self._covering(own, cutoffs)
                return
        knots = math.tau / LIGHT_SPEED * self.sweep.model.plan.circuit.knots
        for low, high in intervals:
            known = [knots[(low < knots) & (knots < high)], self._samples.within(low, high)]
            first = np.sort(np.concatenate([np.linspace(low, high, _FIRST_STEPS + 1), *known]))
            first = first[np.diff(first, prepend=0) > 1e-4 * (high - low) / len(first)]
            yield CubicStretch(self._samples, first, self._aim.enough, STRONG_WAVE, self._most)

    def __call__(self, k0: Array) -> Array:
        """`[F, columns]`"""
        values = self._swept[self._nearest_point(k0)]
        for stretch, own in self._owners(k0):
            values[own] = stretch(k0[own])
        return np.asarray(values)

    def slope(self, k0: Array, widened: float = 1.0) -> Array:
        """`[F, columns]`: the derivative along the wavenumber; NaN outside the intervals. With a
        `widened` step it is the same, unless it has no bound, as at a cut-off."""
        slopes = np.full((len(k0), self._swept.shape[1]), np.nan, complex)
        for stretch, own in self._owners(k0):
            ends = [0, *self._cutoffs, np.inf]
            above = int(np.searchsorted(ends, stretch.intervals[0][1]))
            keep = _SLOPE_OFF_CUTOFF * widened**2
            k = k0[own].clip(ends[above - 1] * (1 + keep), ends[above] * (1 - keep))
            room = _OF_THE_ROOM * abs(k[:, None] - stretch.resonances).min(axis=1, initial=np.inf)
            step = widened * room.clip(_SHORTEST_STEP * k, _LONGEST_STEP * k)
            slopes[own] = (stretch(k + step) - stretch(k - step)) / (2 * step[:, None])
        return slopes

    def error(self, k0: Array) -> Array:
        """`[F, columns]`: that of the interpolation."""
        errors = self.sweep.error[self._nearest_point(k0), None] + np.zeros(self._swept.shape[1])
        for stretch, own in self._owners(k0):
            errors[own] = stretch.error(k0[own])
        return np.asarray(errors)

    def spacing(self, k0: Array) -> Array:
        """About how far apart the solved wavenumbers lie there."""
        spacings = k0.copy()
        for stretch, own in self._owners(k0):
            spacings[own] = stretch.spacing
        return spacings

    def nodes(self, low: float, high: float) -> Array:
        """Wavenumbers from `low` to `high`, between which the response is nearly straight."""
        every = np.sort(np.concatenate([[low], *(each.nodes for each in self._stretches)]))
        inside = every[(every > low * (1 + 1e-12)) & (every < high * (1 - 1e-12))]
        inside = inside[np.diff(inside, prepend=0) > 1e-13 * inside]
        return np.concatenate([[low], inside, [high] * (high > low)])

    @property
    def resonances(self) -> Array:
        return np.concatenate([np.zeros(0), *(each.resonances for each in self._stretches)])

    def _nearest_point(self, k0: Array) -> Array:
        return np.searchsorted((self.sweep.k0[1:] + self.sweep.k0[:-1]) / 2, k0)

    def _owners(self, k0: Array) -> Iterator[tuple[Interpolant, Array]]:
        slack = 2 * _OFF_CUTOFF * k0
        for stretch in self._stretches:
            own = [(low <= k0 + slack) & (k0 - slack <= high) for low, high in stretch.intervals]
            if (is_own := np.any(own, axis=0)).any():
                yield stretch, is_own


def _clipped(intervals: Sequence[Interval], low: float, high: float) -> list[Interval]:
    own = ((max(start, low), min(stop, high)) for start, stop in intervals)
    return [(start, stop) for start, stop in own if stop > start * (1 + 1e-9)]
