"""One model over all frequencies: solved at each, or at a few and interpolated."""

import math
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from crossslot.analysis.ports import cutoff_wavenumbers
from crossslot.analysis.rational import Rational, fit, principal_columns
from crossslot.analysis.solutions import Solutions
from crossslot.assembly import Response
from crossslot.assembly.reduction import reduced_spans
from crossslot.constants import Array
from crossslot.network import Network, ProjectedNetwork

# Sweeps shorter than this, or cheaper than so many rounds of sampling, are solved at every point.
_SHORT_SWEEP = 16
_USUAL_ROUNDS = 10
_MOST_SAMPLES = 64
_CHECKS_IN_A_ROW = 4
# A network of more operations is reduced. Each attempt may lose this share of the tolerance.
_WORTH_REDUCING, _REDUCTION_LOSSES = 2e8, (4e-2, 1e-3, 3e-5)


class Sweep:
    """`error` `[F]` is that of the interpolation, and `solved` lists the points that need none.
    `reduction_error` comes on top at every point."""

    def __init__(self, solutions: Solutions, report: Callable[[int, int], None]) -> None:
        self.solutions, self.model, self.k0 = solutions, solutions.model, solutions.k0
        self.error, self._report = np.full(len(self.k0), np.inf), report
        self.solved: list[int] = []
        self._shapes: list[tuple[int, ...]] = []
        self._values = np.zeros((len(self.k0), 0), complex)
        self._scales: list[float] = []
        self._reduced: ProjectedNetwork | None = None
        self.reduction_error = 0.0

    def at(self, indices: Array) -> Response:
        """At these frequencies, which are solved now unless the sweep already has them."""
        self._solve(indices[np.isinf(self.error[indices])])
        ends = np.cumsum([math.prod(shape) for shape in self._shapes])
        parts = np.split(self._values[indices], ends[:-1], axis=1)
        return Response(
            *(
                part.reshape(len(part), *shape) * scale
                for part, shape, scale in zip(parts, self._shapes, self._scales, strict=True)
            )
        )

    def complete(self, tolerance: float, hints: list[int]) -> None:
        """Reach `tolerance` everywhere; 0 solves every point. `hints` are points to start from."""
        kept = len(self.solutions.indices)
        is_fresh = np.isinf(self.error).sum() > kept + _CHECKS_IN_A_ROW
        if tolerance and is_fresh and self._is_costly and kept:
            for share in _REDUCTION_LOSSES:
                if not self._reduce(share * tolerance):
                    break
                self._fill(tolerance, hints)
                self.reduction_error = self._check_reduction()
                if self.reduction_error < 2 * tolerance + 3 * self.solutions.error:
                    return
            if self._reduced:
                self._start_afresh(None)
        self._fill(tolerance, hints)

    @property
    def _is_costly(self) -> bool:
        return self.model.network.operations > _WORTH_REDUCING and not self._is_cheap(
            self.model.network
        )

    def _is_cheap(self, network: Network) -> bool:
        return network.operations * len(self.k0) < _USUAL_ROUNDS * network.overhead

    @property
    def _network(self) -> Network:
        return (self._reduced or self.model).network

    def _reduce(self, loss: float) -> bool:
        """Confine the apertures to the fields of the solved frequencies, if that saves enough."""
        spans = reduced_spans(self.model, self.solutions.unknowns(self.solutions.indices), loss)
        reduced = ProjectedNetwork(self.model.network, spans)
        if is_worth_it := reduced.network.operations < 0.6 * self.model.network.operations:
            self._start_afresh(reduced)
        return is_worth_it

    def _start_afresh(self, reduced: ProjectedNetwork | None) -> None:
        """A rational model needs samples that all come from one network."""
        self._reduced, self.reduction_error, self.solved = reduced, 0.0, []
        self.error[:] = np.inf

    def _check_reduction(self) -> float:
        """Its error where S changes fastest, as a resonance magnifies it most there."""
        waves = self.at(np.arange(len(self.k0))).waves
        steps = abs(np.diff(waves, axis=0)).max(axis=(1, 2)) / np.diff(self.k0)
        speed = np.maximum(np.append(steps, 0), np.append(0, steps))
        distance = abs(np.arange(len(self.k0))[:, None] - self.solutions.indices).min(axis=1)
        point = int(
            np.argmax((np.nan_to_num(speed) + 1e-300) * np.minimum(distance, len(self.k0) / 8))
        )
        ((_, exact),) = self.solutions.keep(np.array([point]))
        return float(abs(exact.waves[0] - waves[point]).max())

    def _fill(self, tolerance: float, hints: list[int]) -> None:
        everything = np.arange(len(self.k0))
        is_cheap = not self._reduced and self._is_cheap(self.model.network)
        if not tolerance or is_cheap or not self.model.plan.is_analytic:
            self._solve(everything)
            return
        if not np.isfinite(self.error).all():
            self._solve(np.array(hints[:-_CHECKS_IN_A_ROW], int))
        # S goes as a square root at the cut-offs of the ports, which no rational function follows.
        for segment in np.split(
            everything, np.searchsorted(self.k0, np.unique(cutoff_wavenumbers(self.model)))
        ):
            if len(segment) and self.error[segment].max() > tolerance:
                self._interpolate(segment, tolerance)

    def keep_unknowns(self, indices: Array, like: "Sweep | None" = None) -> None:
        """Solve at these frequencies in full, and keep every unknown in `solutions`."""
        for batch, response in self.solutions.keep(indices, like.solutions if like else None):
            if not self._reduced:
                self._store(batch, response)

    def _solve(self, indices: Array) -> None:
        indices = np.unique(indices[self.error[indices] > 0])
        if self.solutions.is_iterated and not self._reduced:
            for batch, (response, _) in self.solutions.solve(indices):
                self._store(batch, response)
            return
        for batch, response in self.solutions.each_batch(
            lambda batch: self.model.solve(self.k0[batch], self._reduced), indices, self._network
        ):
            self._store(batch, response)

    def _store(self, batch: Array, response: Response) -> None:
        if not self._shapes:
            self._shapes = [part.shape[1:] for part in response]
            self._scales = [1.0, 1.0, max(float(np.linalg.norm(response.fields)), 1.0), 1.0]
            self._values = np.zeros((len(self.k0), sum(map(math.prod, self._shapes))), complex)
        self._values[batch] = np.hstack(
            [
                part.reshape(len(batch), -1) / scale
                for part, scale in zip(response, self._scales, strict=True)
            ]
        )
        self.solved += batch[self.error[batch] > 0].tolist()
        self.error[batch] = 0
        self._report(len(self.solved), len(self.k0))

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
            if len(misses) >= _CHECKS_IN_A_ROW and max(misses[-_CHECKS_IN_A_ROW:]) < tolerance:
                rest = self.error[segment] > 0
                self._values[segment[rest]] = mixture[rest] @ self._values[support]
                self.error[segment[rest]] = max(*misses[-_CHECKS_IN_A_ROW:], 1e-15)
                return
            now = mixture @ known[rational.support]
            chosen = _next_samples(x, sampled, now, before)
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


def _next_samples(x: Array, sampled: list[int], now: Array, before: Array | None) -> list[int]:
    """Where the last two models differ most; and, of the other gaps between samples, in the one
    where the model travels furthest, which finds a resonance as soon as a pole hints at it."""
    travel = np.cumsum(np.append(0, np.linalg.norm(np.diff(now, axis=0), axis=1)))
    path = travel / max(travel[-1], 1e-300) + np.arccos(1 - 2 * x) / np.pi
    room = abs(path[:, None] - path[sampled]).min(axis=1)
    doubt = room if before is None else np.linalg.norm(now - before, axis=1) + 1e-300
    first = int(np.argmax(np.where(room > 0, doubt, -1)))
    second = int(np.argmax(np.minimum(room, abs(path - path[first]))))
    return [first, second]
