"""One model over all frequencies: solved at each, or at a few and interpolated."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from crossslot.analysis.ports import cutoff_wavenumbers
from crossslot.analysis.sampled import CHECKS_IN_A_ROW, Sampled
from crossslot.analysis.solutions import Solutions
from crossslot.assembly import Response
from crossslot.assembly.reduction import reduced_spans
from crossslot.constants import Array
from crossslot.network import Network, ProjectedNetwork

# Sweeps that are cheaper than so many rounds of sampling are solved at every point.
_USUAL_ROUNDS = 10
# A network of more operations is reduced. Each attempt may lose this share of the tolerance.
_WORTH_REDUCING, _REDUCTION_LOSSES = 2e8, (4e-2, 1e-3, 3e-5)


def is_cheap(network: Network, points: int) -> bool:
    return network.operations * points < _USUAL_ROUNDS * network.overhead


class Sweep(Sampled):
    """`solved` lists the points that need no interpolation. `reduction_error` comes on top of
    `error` at every point."""

    def __init__(self, solutions: Solutions, report: Callable[[int, int], None]) -> None:
        super().__init__(solutions.k0)
        self.solutions, self.model, self._report = solutions, solutions.model, report
        self.solved: list[int] = []
        self._shapes: list[tuple[int, ...]] = []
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

    @property
    def unsolved_error(self) -> float:
        """What reduction and iteration leave at every point."""
        return self.reduction_error + self.solutions.error

    def elsewhere(self, k0: Array) -> Response:
        """Solved at other frequencies, by the network that gave the sweep's own samples."""
        solutions, indices = self.solutions.at(k0), np.arange(len(k0))
        parts = [response for _, response in self._responses(solutions, indices)]
        self.solutions.error = max(self.solutions.error, solutions.error)
        self._report(len(self.solved), len(self.k0))
        return Response(*map(np.concatenate, zip(*parts, strict=True)))

    def complete(self, tolerance: float, hints: list[int]) -> None:
        """Reach `tolerance` everywhere; 0 solves every point. `hints` are points to start from."""
        kept = len(self.solutions.indices)
        is_fresh = np.isinf(self.error).sum() > kept + CHECKS_IN_A_ROW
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
        return self.model.network.operations > _WORTH_REDUCING and not is_cheap(
            self.model.network, len(self.k0)
        )

    @property
    def network(self) -> Network:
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
        solves_all = not self._reduced and is_cheap(self.model.network, len(self.k0))
        if not tolerance or solves_all or not self.model.plan.is_analytic:
            self._solve(everything)
            return
        if not np.isfinite(self.error).all():
            self._solve(np.array(hints[:-CHECKS_IN_A_ROW], int))
        self._interpolate_between(cutoff_wavenumbers(self.model), tolerance)

    def keep_unknowns(self, indices: Array, like: "Sweep | None" = None) -> None:
        """Solve at these frequencies in full, and keep every unknown in `solutions`."""
        for batch, response in self.solutions.keep(indices, like.solutions if like else None):
            if not self._reduced:
                self._store(batch, response)

    def _solve(self, indices: Array) -> None:
        indices = np.unique(indices[self.error[indices] > 0])
        for batch, response in self._responses(self.solutions, indices):
            self._store(batch, response)

    def _responses(self, solutions: Solutions, indices: Array) -> Iterator[tuple[Array, Response]]:
        if solutions.is_iterated and not self._reduced:
            return ((batch, response) for batch, (response, _) in solutions.solve(indices))
        return solutions.each_batch(
            lambda batch: self.model.solve(solutions.k0[batch], self._reduced),
            indices,
            self.network,
        )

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
