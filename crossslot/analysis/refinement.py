"""Raising the level of refinement until two levels agree."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from crossslot.analysis.cores import Cores
from crossslot.analysis.cost import MEMORY_LIMIT, cost_at, require_affordable
from crossslot.analysis.ports import scattering_matrix
from crossslot.analysis.sweep import Sweep
from crossslot.assembly import Model, Plan
from crossslot.constants import Array
from crossslot.sections import Rectangle
from crossslot.structure import Scatterer

Progress = Callable[[str, int, int], None]

_PROBES = 4
_FINEST_LEVEL = 7
_LONGEST_SECONDS = 400
# What the guards at cut-offs and resonances, and the rules of quadrature, may leave.
_ERROR_FLOOR = 2e-7
# Interpolating this closely keeps a lossless S unitary to 1e-9.
_UNITARY_TOLERANCE = 5e-11


@dataclass(frozen=True)
class Refined:
    sweep: Sweep
    error: Array
    level: int


@dataclass(frozen=True)
class Refinement:
    """With `pinned`, that level is the finest, whatever the estimate."""

    plan: Plan
    k0: Array
    accuracy: float
    every_point: bool
    pinned: int | None
    cores: Cores
    progress: Progress

    def run(self) -> Refined:
        level = max(self.pinned or 0, self._first_level())
        require_affordable(self.plan, level, len(self.k0))
        self.progress("setting up", 0, 1)
        if self.plan.is_meshed:
            importlib.import_module("scipy.linalg")  # now, so that its threads are limited too
        coarse, fine = self.cores.map(self._sweep, (level - 1, level))
        earlier = None
        while True:
            # A few frequencies often show that a level is not enough, and spare its sweep.
            probes = np.unique(np.linspace(0, len(self.k0) - 1, _PROBES).round().astype(int))
            change = self._change(coarse, fine, probes)
            is_last = not self._may_refine(level, float(change.max()), earlier)
            if is_last or self._estimate(change, earlier, level).max() <= self.accuracy:
                change = self._swept_change(coarse, fine)
                error = self._estimate(change, earlier, level)
                is_last = not self._may_refine(level, float(change.max()), earlier)
                if is_last or (error + fine.error).max() <= self.accuracy:
                    break
            level, earlier = level + 1, float(change.max())
            self.progress("setting up", 0, 1)
            with self.cores.blas(is_large=level > 2):
                coarse, fine = fine, self._sweep(level)
        if self.plan.is_conservative and not self.every_point:
            fine.complete(_UNITARY_TOLERANCE, [])
        return Refined(fine, error + fine.error, level)

    def limiting_block(self, refined: Refined) -> str:
        """By bisection: the block whose coarsening changes S most, where the error is largest."""
        worst = int(np.argmax(refined.error))
        k0 = self.k0[[worst]]
        reference = refined.sweep.model.solve(k0).waves[:, : len(self.plan.circuit.labels)]

        def change(blocks: list[str]) -> float:
            model = Model(self.plan, refined.level, dict.fromkeys(blocks, refined.level - 1))
            return float(abs(model.solve(k0).waves[:, : reference.shape[1]] - reference).max())

        blocks = self.plan.blocks
        while len(blocks) > 1:
            blocks = max(blocks[: len(blocks) // 2], blocks[len(blocks) // 2 :], key=change)
        return blocks[0]

    def _first_level(self) -> int:
        """A few crosses are costly, and often good enough at level 0; a draft, level -1, shows
        that. Scatterers know no draft."""
        apertures = self.plan.layout.apertures
        parts = self.plan.circuit.parts.values()
        if len(apertures) > 8 or any(isinstance(part, Scatterer) for part in parts):
            return 1
        is_meshed = any(not isinstance(aperture.shape, Rectangle) for aperture in apertures)
        return 0 if is_meshed and self._is_rectilinear else 1

    def _sweep(self, level: int) -> Sweep:
        model = Model(self.plan, level)
        return Sweep(model, self.k0, self.cores, partial(self.progress, f"level {level}"))

    def _swept_change(self, coarse: Sweep, fine: Sweep) -> Array:
        """Complete the fine sweep, and compare at every frequency."""
        tolerance = 0 if self.every_point else min(self.accuracy / 40, 3e-5)
        fine.complete(tolerance, coarse.solved)
        everything = np.arange(len(self.k0))
        if (
            self.plan.is_narrow_band_array
            and not self.every_point
            and len(fine.solved) == len(self.k0)
        ):
            # The cells' errors add up smoothly, so every third point shows them.
            some = np.union1d(everything[::3], everything[-1:])
            change = self._change(coarse, fine, some)
            return np.maximum(change[everything // 3], change[np.searchsorted(some, everything)])
        coarse.complete(tolerance, fine.solved)
        return np.asarray(self._change(coarse, fine, everything) + coarse.error)

    def _change(self, coarse: Sweep, fine: Sweep, indices: Array) -> Array:
        """The largest distance in S, at each of the frequencies numbered `indices`."""
        first, second = (
            scattering_matrix(sweep.model, self.k0[indices], sweep.at(indices))
            for sweep in (coarse, fine)
        )
        with np.errstate(invalid="ignore"):
            return np.nan_to_num(abs(first - second).max(axis=(1, 2)), posinf=0)

    def _estimate(self, change: Array, earlier: float | None, level: int) -> Array:
        """A level is three to five times better than the one before, so the change between them
        bounds its error. The `earlier` change shows two levels that agree by chance, and levels
        that gain less than they should."""
        if earlier is None:
            factor = 1.0 if level else 5.0
        else:
            ratio = max(float(change.max()), 1e-100) / max(earlier, 1e-100)
            factor = max(0.7, 1 / (8 * ratio), ratio / max(1 - ratio, ratio / 2))
        # Errors of opposite sign can also cancel in the change, so no level claims more than it
        # usually gives.
        usual = 3e-4 * 4.0**-level if self._is_rectilinear else 1e-3 * 3.0**-level
        floor = max(usual, _ERROR_FLOOR) if self.plan.layout.apertures else 0.0
        return np.asarray(np.maximum(factor * change, floor))

    @property
    def _is_rectilinear(self) -> bool:
        return all(aperture.shape.outline.is_rectilinear for aperture in self.plan.layout.apertures)

    def _may_refine(self, level: int, change: float, earlier: float | None) -> bool:
        is_spent = self._estimate(np.array([change]), earlier, level)[0] <= _ERROR_FLOOR
        has_stalled = level > 3 and earlier is not None and change > earlier
        if (
            self.pinned is not None
            or level >= _FINEST_LEVEL - self.plan.is_meshed
            or is_spent
            or has_stalled
        ):
            return False
        cost = cost_at(self.plan, level + 1, len(self.k0))
        return cost.memory < MEMORY_LIMIT and cost.seconds < _LONGEST_SECONDS
