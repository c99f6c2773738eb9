"""One model over all frequencies: solved at each, or at a few and interpolated."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import pairwise

import numpy as np

from crossslot.analysis.cores import Cores, Outcome
from crossslot.analysis.ports import cutoff_wavenumbers
from crossslot.analysis.rational import Rational, fit, principal_columns
from crossslot.assembly import Model, Response
from crossslot.assembly.model import Unknowns
from crossslot.constants import Array
from crossslot.network import Tables
from crossslot.quadrature import lobatto

_BATCH_BYTES = 24e6
# Above this, one frequency's matrices keep all cores busy, and only one is held at a time.
_SHARED_BYTES = 7e8
# Sweeps shorter than this, or cheaper than so many rounds of sampling, are solved at every point.
_SHORT_SWEEP = 16
_USUAL_ROUNDS = 10
_MOST_SAMPLES = 64
_CHECKS_IN_A_ROW = 4
# Up to this ratio of frequencies, so many nodes follow a cell of about a wavelength.
_NARROW_BAND, _TABLE_NODES = 1.12, 7


class Sweep:
    """`error` `[F]` is that of the interpolation, and `solved` lists the points that need none.
    `table_error` comes on top at every point."""

    def __init__(
        self, model: Model, k0: Array, cores: Cores, report: Callable[[int, int], None]
    ) -> None:
        self.model, self.k0, self._cores, self._report = model, k0, cores, report
        self.error = np.full(len(k0), np.inf)
        self.solved: list[int] = []
        self._shapes: list[tuple[int, ...]] = []
        self._values = np.zeros((len(k0), 0), complex)
        self._scales: list[float] = []
        self._tables: Tables | None = None
        self.table_error = 0.0
        self._unknowns: dict[int, tuple[Unknowns, int]] = {}

    @property
    def is_large(self) -> bool:
        """Whether its frequencies go one at a time."""
        return self.model.network.memory > _SHARED_BYTES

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
        everything = np.arange(len(self.k0))
        network = self.model.network
        is_cheap = network.operations * len(self.k0) < _USUAL_ROUNDS * network.overhead
        if not tolerance or is_cheap or not self.model.plan.is_analytic:
            self._solve(everything)
            return
        if not self.model.plan.is_lossless:  # else the tables' error would show as a loss
            self._tabulate(tolerance)
        if not np.isfinite(self.error).all():
            self._solve(np.array(hints[:-_CHECKS_IN_A_ROW], int))
        # S goes as a square root at the cut-offs of the ports, which no rational function follows.
        for segment in np.split(
            everything, np.searchsorted(self.k0, np.unique(cutoff_wavenumbers(self.model)))
        ):
            if len(segment) and self.error[segment].max() > tolerance:
                self._interpolate(segment, tolerance)

    def keep_unknowns(self, indices: Array) -> None:
        """Solve at these frequencies, and keep every unknown."""
        missing = np.array(
            [index for index in indices.tolist() if index not in self._unknowns], int
        )
        for batch, (response, unknowns) in self._each(self.model.solve_inside, missing):
            self._store(batch, response)
            self._unknowns.update({index: (unknowns, i) for i, index in enumerate(batch.tolist())})

    def unknowns(self, indices: Array) -> Unknowns:
        """Those that were kept."""
        kept = [self._unknowns[index] for index in indices.tolist()]
        return {label: np.array([each[label][i] for each, i in kept]) for label in kept[0][0]}

    def batches(self, indices: Array) -> list[Array]:
        """As few as memory allows, but one for each core where that pays."""
        if not len(indices):
            return []
        network = self.model.network
        is_worth_sharing = network.operations * len(indices) > network.overhead
        count = max(
            math.ceil(len(indices) * network.memory / _BATCH_BYTES),
            self._cores.count * is_worth_sharing,
            1,
        )
        return np.array_split(indices, min(count, len(indices)))

    def _each(
        self, work: Callable[[Array], Outcome], indices: Array
    ) -> Iterator[tuple[Array, Outcome]]:
        if batches := self.batches(indices):
            outcomes = self._cores.map(work, [self.k0[batch] for batch in batches], self.is_large)
            yield from ((batch, found) for found, batch in zip(outcomes, batches, strict=True))

    def _solve(self, indices: Array) -> None:
        solve = partial(self.model.solve, tables=self._tables)
        for batch, response in self._each(solve, np.unique(indices[self.error[indices] > 0])):
            self._store(batch, response)

    def _store(self, batch: Array, response: Response) -> None:
        if not self._shapes:
            self._shapes = [part.shape[1:] for part in response]
            self._scales = [1.0, 1.0, max(float(np.linalg.norm(response.fields)), 1.0)]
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

    def _tabulate(self, tolerance: float) -> None:
        """Over a narrow band, interpolate the small sub-networks, if a solved point agrees."""
        lowest, highest = self.model.plan.band
        inner = np.array([i for i in self.solved if 0 < i < len(self.k0) - 1][:1], int)
        is_open = np.isinf(self.error).sum() > 2 * _TABLE_NODES
        if highest > _NARROW_BAND * lowest or not (is_open and len(inner)):
            return
        with self._cores.blas(is_large=True):
            tables = self.model.network.tabulate(lobatto(lowest, highest, _TABLE_NODES), tolerance)
            miss = abs(self.model.solve(self.k0[inner], tables).waves - self.at(inner).waves).max()
        if miss < tolerance:
            self._tables, self.table_error = tables, float(miss)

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
