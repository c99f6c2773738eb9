"""Two sweeps of one circuit at different levels: how far S differs, and which group causes it."""

from collections import defaultdict

import numpy as np

from crossslot.analysis.cost import USUAL_SOLVES
from crossslot.analysis.estimate import ERROR_FLOOR, LARGEST_ERROR
from crossslot.analysis.ports import deembedding, scattering_matrix
from crossslot.analysis.sweep import Sweep
from crossslot.assembly.shares import error_shares
from crossslot.assembly.symmetry import Node
from crossslot.constants import Array
from crossslot.solvers.interface import OPERATIONS_PER_SECOND

# Shares are found for the entries of S that change most, up to this many.
_MOST_ENTRIES = 16
# A change that departs from its neighbours' this many times more than is usual may be a resonance.
_SPIKE, _MOST_SPIKES = 30, 2


class Comparison:
    """Unless it `finds_shares`, all groups count as equal causes."""

    def __init__(self, coarse: Sweep, fine: Sweep, finds_shares: bool) -> None:
        self.coarse, self.fine, self._finds_shares = coarse, fine, finds_shares
        self._plan = fine.model.plan
        self._shares: dict[int, Array] = {}
        self._largest: dict[Node, float] = defaultdict(float)

    def change(self, indices: Array) -> Array:
        """The largest distance in S at these frequencies, whose `shares` may be asked for next."""
        self.coarse.keep_unknowns(indices)
        self.fine.keep_unknowns(indices, self.coarse)
        return np.asarray(self._distances(indices).max(axis=(1, 2)))

    def swept_change(self, tolerance: float) -> Array:
        """The same at every frequency. Both sweeps are completed to `tolerance`."""
        self.fine.complete(tolerance, self.coarse.solved)
        self.coarse.complete(tolerance, self.fine.solved)
        distances = self._distances(np.arange(len(self.fine.k0))).max(axis=(1, 2))
        return np.asarray(distances + self.coarse.error * (self.coarse is not self.fine))

    @property
    def sweep_seconds(self) -> float:
        """About what `swept_change` would take."""
        networks = (sweep.model.network for sweep in (self.coarse, self.fine))
        operations = sum(network.operations + network.overhead for network in networks)
        return min(len(self.fine.k0), USUAL_SOLVES) * operations / OPERATIONS_PER_SECOND

    def spikes(self) -> list[int]:
        """Of complete sweeps: frequencies at which the change of S leaves its smooth course."""
        everything = np.arange(len(self.fine.k0))
        difference = self.fine.at(everything).waves - self.coarse.at(everything).waves
        bends = abs(np.diff(difference, 2, axis=0)).max(axis=(1, 2), initial=0)
        padded = np.pad(bends, 1)
        is_peak = (bends >= padded[:-2]) & (bends > padded[2:])
        is_spike = is_peak & (bends > _SPIKE * np.median(padded) + ERROR_FLOOR)
        return [int(i) + 1 for i in np.argsort(-bends) if is_spike[i]][:_MOST_SPIKES]

    def field_growth(self, indices: Array) -> Array:
        """The size of the fine model's fields and waves over the coarse one's, for the drive at
        which that is largest."""
        coarse, fine = (
            sum(np.sum(abs(values) ** 2, axis=1) for values in each.unknowns(indices).values())
            for each in (self.coarse.solutions, self.fine.solutions)
        )
        return np.asarray(np.sqrt(np.nan_to_num(np.divide(fine, coarse), nan=1).max(axis=1)))

    def shares(self, indices: Array) -> Array:
        """`[groups, indices]`: the largest change that each group causes."""
        change = self.change(indices)
        if not self._finds_shares:
            return np.tile(change / max(len(self._plan.groups), 1), (len(self._plan.groups), 1))
        missing = np.array([index for index in indices.tolist() if index not in self._shares], int)
        for batch, by_node in self.fine.solutions.each_batch(self._node_shares, missing):
            by_group: dict[int, Array] = defaultdict(lambda: np.zeros((1, 1)))
            for node, share in by_node.items():
                by_group[self._plan.group_of[node]] = by_group[self._plan.group_of[node]] + share
                self._largest[node] = max(self._largest[node], abs(share).max())
            sizes = np.zeros((len(self._plan.groups), len(batch)))
            for group, share in by_group.items():
                sizes[group] = np.nan_to_num(
                    abs(share).max(axis=1), nan=LARGEST_ERROR, posinf=LARGEST_ERROR
                )
            self._shares.update(zip(batch.tolist(), sizes.T, strict=True))
        return np.column_stack([self._shares[index] for index in indices.tolist()])

    def largest_share(self, node: Node) -> float:
        return self._largest[node]

    def _node_shares(self, indices: Array) -> dict[Node, Array]:
        k0, model = self.fine.k0[indices], self.fine.model
        distances = self._distances(indices).max(axis=0)
        largest = np.argsort(-distances, axis=None)[:_MOST_ENTRIES]
        entries = np.array(np.unravel_index(largest, distances.shape))
        adjoint, solution = (
            self.fine.solutions.adjoint(indices),
            self.coarse.solutions.unknowns(indices),
        )
        shares = error_shares(self.coarse.model, model, k0, adjoint, solution, entries)
        with np.errstate(over="ignore", invalid="ignore"):
            shift = deembedding(model, k0)[:, entries].prod(axis=1)
            return {node: share * shift for node, share in shares.items()}

    def _distances(self, indices: Array) -> Array:
        """0 where the fine S is not finite, since that ends the run with its own message."""
        coarse, fine = (
            scattering_matrix(sweep.model, sweep.k0[indices], sweep.at(indices))
            for sweep in (self.coarse, self.fine)
        )
        with np.errstate(invalid="ignore"):
            distances = np.nan_to_num(abs(coarse - fine), nan=LARGEST_ERROR, posinf=LARGEST_ERROR)
        return np.where(np.isfinite(fine), distances, 0.0)
