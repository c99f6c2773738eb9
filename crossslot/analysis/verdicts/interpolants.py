"""Vector functions of the wavenumber over a stretch of a band, from as few solutions as will do."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from crossslot.analysis.rational import Rational, fit, next_samples, principal_columns
from crossslot.analysis.sampled import CHECKS_IN_A_ROW
from crossslot.constants import Array

Interval = tuple[float, float]

# New samples are chosen among so many in each interval, and those around sharp poles.
_CANDIDATES = 257
# A fit starts from at least and at most so many samples, and is given up at the third number.
_FEWEST, _MOST_KNOWN, _MOST_SAMPLES = 6, 48, 96
# While a fit misses by more than this, each round adds a quarter to its samples.
_FAR_OFF = 1e-2
# Misses that do not halve within so many samples are the solver's own noise.
_PATIENCE = 8
# Points around a pole, in its half-widths.
_AROUND_A_POLE = np.tan(np.pi * (np.arange(15) - 7) / 15)
_AROUND_A_POLE = np.append(_AROUND_A_POLE, np.outer([-1, 1], 3.0 ** np.arange(2, 9)))
# A pole is sharp if its half-width is below this share of the stretch.
_SHARP = 0.02


class Samples:
    """The solutions so far, by wavenumber. `solve` gives `[F, columns]`."""

    def __init__(self, solve: Callable[[Array], Array], k0: Array, values: Array) -> None:
        self._solve, self._known = solve, dict(zip(k0.tolist(), values, strict=True))

    def __len__(self) -> int:
        return len(self._known)

    def within(self, low: float, high: float) -> Array:
        return np.array(sorted(k for k in self._known if low <= k <= high))

    def __call__(self, k0: Array) -> Array:
        if missing := sorted({k for k in k0.tolist() if k not in self._known}):
            self._known.update(zip(missing, self._solve(np.array(missing)), strict=True))
        return np.array([self._known[k] for k in k0.tolist()])


class Aim(NamedTuple):
    """An interpolant should reach the `tolerance`; where noise stops it, `enough` will do."""

    tolerance: float
    enough: float


class Interpolant(ABC):
    """It holds in its `intervals`. At the `nodes`, straight lines would follow it, and the
    `resonances` are its sharp poles. Its samples lie about `spacing` apart."""

    intervals: Sequence[Interval]
    nodes: Array
    spacing: float
    resonances: Array = np.zeros(0, complex)

    @abstractmethod
    def __call__(self, k0: Array) -> Array:
        """`[F, columns]`"""

    @abstractmethod
    def error(self, k0: Array) -> Array:
        """`[F, columns]`, or `[F, 1]` for all."""


class RationalStretch(Interpolant):
    """One rational function between two `cutoffs`. Its variable x takes the square roots out of S,
    which no rational function of the wavenumber would follow. `hints` are wavenumbers to sample.

    Samples are added until several in a row bring no news, and each sharp pole has one of its own.
    A resonance that is still unseen then has a tail below the tolerance at its nearest samples.
    """

    def __init__(
        self,
        samples: Samples,
        intervals: Sequence[Interval],
        cutoffs: Interval,
        aim: Aim,
        hints: Array,
    ) -> None:
        self.intervals, self._aim = intervals, aim
        low, high = intervals[0][0], intervals[-1][1]
        k0 = self._first_samples(samples, cutoffs, hints)
        width = max(k0[-1], high) - min(k0[0], low)
        self._ends = max(cutoffs[0], low - 4 * width), min(cutoffs[1], high + 4 * width)
        starts, stops = self._x(np.transpose(intervals))
        even = self._k0(np.linspace(starts, stops, _CANDIDATES))
        self._even = even.clip(*np.transpose(intervals)).T.ravel()
        self._rational, self._misses = Rational([], np.zeros(0)), list[float]()
        previous: Callable[[Array], Array] | None = None
        while True:
            self._fit(k0, samples(k0))
            unseen = self._unsampled_poles(k0)
            self.is_converged = self._has_converged() and not len(unseen)
            if self.is_converged or len(k0) >= _MOST_SAMPLES:
                break
            chosen = unseen if self._has_converged() else self._chosen(k0, previous)
            self._misses += abs(self(chosen) - samples(chosen)).max(axis=1).tolist()
            k0, previous = np.append(k0, chosen), self._frozen()
        self._miss = max(self._misses[-CHECKS_IN_A_ROW:], default=2.0)
        self.is_converged |= self._miss < aim.enough
        self.spacing = sum(b - a for a, b in intervals) / max(self._holds(k0).sum(), 1)

    def __call__(self, k0: Array) -> Array:
        return self._frozen()(k0)

    def error(self, k0: Array) -> Array:
        return np.full((len(k0), 1), min(self._miss, 2.0) + 1e-13)

    def _frozen(self) -> Callable[[Array], Array]:
        rational, x, values = self._rational, self._sampled, self._values[self._rational.support]
        return lambda k0: np.asarray(rational.mixture(x, self._x(k0)) @ values)

    def _x(self, k0: Array) -> Array:
        above, below = np.sqrt(np.maximum([k0 - self._ends[0], self._ends[1] - k0], 0))
        return np.asarray(above / (above + below))

    def _k0(self, x: Array) -> Array:
        low, high = self._ends
        return np.asarray(low + (high - low) * x**2 / (x**2 + (1 - x) ** 2))

    def _holds(self, k0: Array) -> Array:
        return np.any([(low <= k0) & (k0 <= high) for low, high in self.intervals], axis=0)

    def _first_samples(self, samples: Samples, cutoffs: Interval, hints: Array) -> Array:
        """Known solutions beyond the intervals help, unless there are enough within their reach."""
        low, high = self.intervals[0][0], self.intervals[-1][1]
        known = samples.within(low, high)
        if len(known) < 2 * _FEWEST and len(beyond := samples.within(*cutoffs)) <= _MOST_KNOWN:
            known = beyond
        if len(known) > _MOST_KNOWN:
            known = known[np.linspace(0, len(known) - 1, _MOST_KNOWN // 2).round().astype(int)]
        more = np.linspace(low, high, _FEWEST if len(known) < _FEWEST else 2)
        k0 = np.sort(np.concatenate([known, more, hints[self._holds(hints)]]))
        return np.asarray(k0[np.diff(k0, prepend=0) > 1e-11 * k0])

    def _fit(self, k0: Array, values: Array) -> None:
        self._sampled, self._values, few = self._x(k0), values, principal_columns(values)
        start, tolerance = self._rational.support, self._aim.tolerance / 10
        self._rational = fit(self._sampled, few, list(range(len(k0))), start, tolerance)
        x, residues = self._rational.poles(self._sampled, few)
        heights = residues / np.maximum(abs(x.imag), 1e-13)
        is_sharp = (abs(x.imag) < _SHARP * np.ptp(self._sampled)) & (abs(x.real - 0.5) < 0.5)
        self.resonances = self._k0(x[is_sharp & (heights > self._aim.enough)])
        around = self.resonances.real[:, None] + self.resonances.imag[:, None] * _AROUND_A_POLE
        nodes = np.sort(np.append(self._even, around[self._holds(around)]))
        self.nodes = nodes[np.diff(nodes, prepend=0) > 1e-13 * nodes]

    def _has_converged(self) -> bool:
        misses = self._misses
        if len(misses) < CHECKS_IN_A_ROW:
            return False
        latest = max(misses[-CHECKS_IN_A_ROW:])
        earlier = max(misses[-CHECKS_IN_A_ROW - _PATIENCE : -_PATIENCE], default=math.inf)
        return latest < self._aim.tolerance or earlier / 2 < latest < self._aim.enough

    def _unsampled_poles(self, k0: Array) -> Array:
        """A fit may have a false pole between two samples, which one at its middle exposes."""
        poles = self.resonances[self._holds(self.resonances.real)]
        gaps = abs(poles.real[:, None] - k0).min(axis=1)
        return np.asarray(poles.real[gaps > 3 * abs(poles.imag) + 1e-11 * poles.real])

    def _chosen(self, k0: Array, previous: Callable[[Array], Array] | None) -> Array:
        own = k0[self._holds(k0)]
        is_new = abs(self.nodes[:, None] - own).min(axis=1) > 1e-11 * self.nodes
        points = np.sort(np.append(self.nodes[is_new], own))
        now = principal_columns(self(points))
        before = principal_columns(previous(points)) if previous else None
        is_far_off = max(self._misses[-2:], default=0) > _FAR_OFF
        count = max(2, len(k0) // 4 * is_far_off) if previous else CHECKS_IN_A_ROW
        places = np.searchsorted(points, own).tolist()
        shares = np.linspace(0, 1, len(points))
        return np.asarray(points[next_samples(shares, places, now, before, count)])


class CubicStretch(Interpolant):
    """Cubics through each four neighbouring samples, for what no rational function follows. Gaps
    between the `first` samples are halved until their middles are predicted, or there are `most`.
    A weak wave is held to a share of itself: the `tolerance` counts from the size `strong` on."""

    def __init__(
        self, samples: Samples, first: Array, tolerance: float, strong: float, most: int
    ) -> None:
        self.intervals, self.nodes = [(float(first[0]), float(first[-1]))], first
        self._values = samples(first)
        self._misses = np.full((len(first) - 1, self._values.shape[1]), 2.0)
        gaps = np.arange(len(first) - 1)
        while len(gaps) and (len(self.nodes) + len(gaps) <= most or self.nodes is first):
            middles = (self.nodes[gaps] + self.nodes[gaps + 1]) / 2
            values = samples(middles)
            self._misses[gaps] = misses = abs(self(middles) - values)
            self.nodes = np.insert(self.nodes, gaps + 1, middles)
            self._values = np.insert(self._values, gaps + 1, values, axis=0)
            self._misses = np.insert(self._misses, gaps + 1, misses, axis=0)
            is_open = (misses > tolerance * (abs(values) / strong).clip(1e-4, 1)).any(axis=1)
            halves = (gaps + np.arange(len(gaps)))[is_open]
            halves = halves[np.diff(self.nodes)[halves] > 1e-9 * first[0]]
            gaps = np.ravel([halves, halves + 1], "F")
        self.spacing = float(np.ptp(first)) / len(self.nodes)

    def __call__(self, k0: Array) -> Array:
        start = (self._gap(k0) - 1).clip(0, len(self.nodes) - 4)
        own, unit = start[:, None] + np.arange(4), np.eye(4, dtype=bool)
        nodes = self.nodes[own]
        apart = np.where(unit, 1, nodes[:, :, None] - nodes[:, None])
        weights = np.prod(np.where(unit, 1, (k0[:, None] - nodes)[:, None] / apart), axis=2)
        return np.asarray((weights[:, None] @ self._values[own])[:, 0])

    def error(self, k0: Array) -> Array:
        return np.asarray(self._misses[self._gap(k0)] + 1e-13)

    def _gap(self, k0: Array) -> Array:
        return np.searchsorted(self.nodes[1:-1], k0)
