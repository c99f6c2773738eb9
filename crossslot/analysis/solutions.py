"""One model's solutions with all of their unknowns, at a few of a sweep's frequencies."""

import math
from collections.abc import Callable, Iterator
from copy import copy

import numpy as np

from crossslot.analysis.cores import Cores
from crossslot.assembly import Model, Response
from crossslot.assembly.iteration import is_worth_iterating, iterate
from crossslot.assembly.model import Unknowns
from crossslot.assembly.shares import carried_fields
from crossslot.constants import Array
from crossslot.network import Network
from crossslot.parallel import Outcome

_BATCH_BYTES = 24e6
# Above this, one frequency's matrices keep all cores busy, and only one is held at a time.
_SHARED_BYTES = 7e8
_ITERATED_AT_ONCE = 8


class Solutions:
    """A model with large apertures is iterated to `tolerance`, and `error` is the most that this
    has left in S. Frequencies are given by their numbers in `k0`."""

    def __init__(self, model: Model, k0: Array, cores: Cores, tolerance: float) -> None:
        self.model, self.k0, self.cores, self._tolerance = model, k0, cores, tolerance
        self.is_iterated, self.error = is_worth_iterating(model), 0.0
        self._waves: dict[int, Array] = {}
        self._kept: dict[int, tuple[Unknowns, int]] = {}
        self._start: Unknowns | None = None

    def of(self, model: Model) -> "Solutions":
        """Another model's, at the same frequencies."""
        return Solutions(model, self.k0, self.cores, self._tolerance)

    def at(self, k0: Array) -> "Solutions":
        """The same model's at other frequencies. An iteration there starts from those kept here."""
        other = copy(self)
        other.k0, other._waves, other._kept = k0, {}, {}
        other._start = self._first_guess()
        return other

    def _first_guess(self) -> Unknowns | None:
        return self.unknowns(self.indices) if self.is_iterated and self._kept else self._start

    @property
    def indices(self) -> Array:
        """Of those that were kept."""
        return np.array(list(self._kept), int)

    def unknowns(self, indices: Array) -> Unknowns:
        kept = [self._kept[index] for index in indices.tolist()]
        return {label: np.array([each[label][i] for each, i in kept]) for label in kept[0][0]}

    def keep(self, indices: Array, like: "Solutions | None" = None) -> list[tuple[Array, Response]]:
        """Solve those that are new. Another model's solutions may be `like` them."""
        missing, responses = np.setdiff1d(indices, self.indices), []
        if like and self.is_iterated and not self._kept:
            start = carried_fields(self.model, like.model, like.unknowns(like.indices))
            solved = self.each_batch(
                lambda batch: self.solved(batch, start, other_level=like._waves_at(batch)), missing
            )
        else:
            solved = self.solve(missing)
        for batch, (response, unknowns) in solved:
            self._kept.update({index: (unknowns, i) for i, index in enumerate(batch.tolist())})
            self._waves.update(zip(batch.tolist(), response.waves, strict=True))
            responses.append((batch, response))
        return responses

    def adjoint(self, indices: Array) -> Unknowns:
        """At frequencies that were kept."""
        if self.model.plan.is_reciprocal:
            return self.unknowns(indices)
        return self.solved(indices, self.unknowns(indices), transposed=True)[1]

    def solve(self, indices: Array) -> Iterator[tuple[Array, tuple[Response, Unknowns]]]:
        """In batches, and without keeping them."""
        start = self._first_guess() if len(indices) else None
        return self.each_batch(lambda batch: self.solved(batch, start), indices)

    def each_batch(
        self, work: Callable[[Array], Outcome], indices: Array, reduced: Network | None = None
    ) -> Iterator[tuple[Array, Outcome]]:
        """`work` on some frequencies, with the whole network or a `reduced` one: in as few batches
        as memory allows, but in one for each core where that pays."""
        if not len(indices):
            return
        network = reduced or self.model.network
        if self.is_iterated and not reduced:  # its work is with products that read large matrices
            batches = np.array_split(indices, math.ceil(len(indices) / _ITERATED_AT_ONCE))
            outcomes = self.cores.map(work, batches, is_large=True)
            yield from ((batch, found) for found, batch in zip(outcomes, batches, strict=True))
            return
        is_worth_sharing = network.operations * len(indices) > network.overhead
        # The sources that cannot be projected stay whole.
        memory = max(network.memory, self.model.network.memory / 4 * (not self.is_iterated))
        count = max(
            math.ceil(len(indices) * memory / _BATCH_BYTES), self.cores.count * is_worth_sharing, 1
        )
        batches = np.array_split(indices, min(count, len(indices)))
        is_large = network.memory > _SHARED_BYTES or (len(batches) == 1 and is_worth_sharing)
        # Threads whose batches are mostly Python would only hinder each other.
        is_mostly_python = network.operations * len(batches[0]) < network.overhead / 2
        cores = Cores(1) if is_mostly_python else self.cores
        outcomes = cores.map(work, batches, is_large)
        yield from ((batch, found) for found, batch in zip(outcomes, batches, strict=True))

    def _waves_at(self, indices: Array) -> Array | None:
        known = [self._waves[index] for index in indices.tolist() if index in self._waves]
        return np.array(known) if len(known) == len(indices) else None

    def solved(
        self,
        indices: Array,
        start: Unknowns | None = None,
        transposed: bool = False,
        other_level: Array | None = None,
    ) -> tuple[Response, Unknowns]:
        """One batch, in this thread."""
        k0 = self.k0[indices]
        if self.is_iterated and (
            found := iterate(self.model, k0, self._tolerance, start, transposed, other_level)
        ):
            self.error = max(self.error, found.error)
            return found.response, found.unknowns
        return self.model.solve_inside(k0, transposed)
