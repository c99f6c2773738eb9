"""Values over a sweep, from a few samples and a rational function through them."""

from abc import ABC, abstractmethod
from itertools import pairwise

import numpy as np

from crossslot.analysis.rational import Rational, fit, next_samples, principal_columns
from crossslot.constants import Array

CHECKS_IN_A_ROW = 4
# Sweeps shorter than this are solved at every point.
_SHORT_SWEEP = 16
_MOST_SAMPLES = 64


class Sampled(ABC):
    """`error` `[F]` is that of the interpolation: 0 where solved, and infinite where unknown."""

    def __init__(self, k0: Array) -> None:
        self.k0, self.error = k0, np.full(len(k0), np.inf)
        self._values = np.zeros((len(k0), 0), complex)

    @abstractmethod
    def _solve(self, indices: Array) -> None:
        """Fill these rows of the values, unless their error is already 0."""

    def _interpolate_between(self, cutoffs: Array, tolerance: float) -> None:
        """S goes as a square root at the ports' cut-offs, which no rational function follows."""
        everything = np.arange(len(self.k0))
        for segment in np.split(everything, np.searchsorted(self.k0, np.unique(cutoffs))):
            if len(segment) and self.error[segment].max() > tolerance:
                self._interpolate(segment, tolerance)

    def _interpolate(self, segment: Array, tolerance: float) -> None:
        """Add samples where the model is least sure, until several in a row bring no news."""
        if len(segment) < _SHORT_SWEEP:
            self._solve(segment)
            return
        k0 = self.k0[segment]
        x = (k0 - k0[0]) / (k0[-1] - k0[0])
        self._solve(
            segment[abs(x[:, None] - np.array([0, 0.1, 1 / 3, 2 / 3, 0.9, 1])).argmin(axis=0)]
        )
        misses: list[float] = []
        rational, before = Rational([], np.zeros(0)), None
        while True:
            sampled = np.flatnonzero(self.error[segment] == 0).tolist()
            if len(sampled) < 4 or len(sampled) > min(0.75 * len(x), _MOST_SAMPLES):
                self._subdivide(segment, tolerance)
                return
            known = np.zeros((len(x), principal_columns(self._values[:1]).shape[1]), complex)
            known[sampled] = principal_columns(self._values[segment[sampled]])
            rational = fit(x, known, sampled, rational.support, tolerance / 10)
            mixture, support = rational.mixture(x, x), segment[rational.support]
            if len(misses) >= CHECKS_IN_A_ROW and max(misses[-CHECKS_IN_A_ROW:]) < tolerance:
                rest = self.error[segment] > 0
                self._values[segment[rest]] = mixture[rest] @ self._values[support]
                self.error[segment[rest]] = max(*misses[-CHECKS_IN_A_ROW:], 1e-15)
                return
            now = mixture @ known[rational.support]
            chosen = next_samples(x, sampled, now, before)
            self._solve(segment[chosen])
            misses += (
                abs(mixture[chosen] @ self._values[support] - self._values[segment[chosen]])
                .max(axis=1)
                .tolist()
            )
            before = now

    def _subdivide(self, segment: Array, tolerance: float) -> None:
        if np.mean(self.error[segment] == 0) > 0.5 or len(segment) < 2 * _SHORT_SWEEP:
            self._solve(segment)
            return
        for start, stop in pairwise((0, len(segment) // 2, len(segment))):
            self._interpolate(segment[start:stop], tolerance)
