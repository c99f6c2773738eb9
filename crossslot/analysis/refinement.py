"""Raising the level of refinement until two levels agree."""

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

_FINEST_LEVEL = 7
_FINEST_MESHED_LEVEL = 6
_LONGEST_SECONDS = 900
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
        coarse, fine = self.cores.map(partial(Model, self.plan), (level - 1, level))
        sweep = self._swept(coarse, level - 1, [])
        changes: list[Array] = []
        while True:
            before, sweep = sweep, self._swept(fine, level, sweep.solved)
            changes.append(_distance(before, sweep))
            error = self._estimate(changes) + sweep.error
            if error.max() <= self.accuracy or not self._may_refine(level, changes):
                break
            level += 1
            self.progress("setting up", 0, 1)
            with self.cores.blas(is_large=level > 2):
                fine = Model(self.plan, level)
        if self.plan.is_conservative and not self.every_point:
            sweep.complete(_UNITARY_TOLERANCE, [])
        return Refined(sweep, self._estimate(changes) + sweep.error, level)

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
        """Meshed apertures are costly, and often good enough at level 0; a draft, level -1, shows
        that. Other parts know no draft."""
        is_meshed = any(
            not isinstance(aperture.shape, Rectangle) for aperture in self.plan.layout.apertures
        )
        has_others = any(isinstance(part, Scatterer) for part in self.plan.circuit.parts.values())
        return 0 if is_meshed and not has_others else 1

    def _swept(self, model: Model, level: int, hints: list[int]) -> Sweep:
        sweep = Sweep(model, self.k0, self.cores, partial(self.progress, f"level {level}"))
        sweep.complete(0 if self.every_point else min(self.accuracy / 40, 3e-5), hints)
        return sweep

    def _estimate(self, changes: list[Array]) -> Array:
        """A level is three to five times better than the one before, so the change between them
        bounds its error. The change before that guards against two levels agreeing by chance."""
        earlier = changes[-2] / 20 if len(changes) > 1 else 0
        return np.asarray(
            np.maximum(changes[-1], earlier) + _ERROR_FLOOR * bool(self.plan.layout.apertures)
        )

    def _may_refine(self, level: int, changes: list[Array]) -> bool:
        layout = self.plan.layout
        shapes = [aperture.shape for aperture in layout.apertures] + [
            s.section.shape for s in layout.stretches
        ]
        finest = (
            _FINEST_LEVEL
            if all(isinstance(shape, Rectangle) for shape in shapes)
            else _FINEST_MESHED_LEVEL
        )
        if (
            self.pinned is not None
            or level >= finest
            or self._estimate(changes).max() < 2 * _ERROR_FLOOR
        ):
            return False
        cost = cost_at(self.plan, level + 1, len(self.k0))
        return cost.memory < MEMORY_LIMIT and cost.seconds < _LONGEST_SECONDS


def _distance(one: Sweep, two: Sweep) -> Array:
    first, second = (
        scattering_matrix(sweep.model, sweep.k0, sweep.response) for sweep in (one, two)
    )
    return np.asarray(abs(first - second).max(axis=(1, 2)))
