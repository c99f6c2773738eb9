"""Raising the level of each aperture and region until the error of S is small enough."""

import importlib
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from crossslot.analysis.comparison import Comparison
from crossslot.analysis.cores import Cores
from crossslot.analysis.cost import (
    MEMORY_LIMIT,
    cost_at,
    kind_of_work,
    require_affordable,
    step_seconds,
)
from crossslot.analysis.estimate import ErrorLaw, History, near_resonance
from crossslot.analysis.solutions import Solutions
from crossslot.analysis.steering import groups_to_refine, seconds_to_reach
from crossslot.analysis.sweep import Sweep
from crossslot.analysis.verdicts.verdict import Judgement
from crossslot.assembly import Levels, Model, Plan, Response
from crossslot.constants import Array
from crossslot.sections import Profile

Progress = Callable[[str, int, int], None]

_PROBES = 4
# No step is taken that would last longer; nor, if the accuracy is out of reach, the second.
_LONGEST_SECONDS, _LONGEST_IN_VAIN = 400, 40
_SALVAGE_SECONDS = 3
# Where S changes this many times more than at any probe, other groups may be the cause.
_UNPROBED = 1.5
# Interpolating this closely keeps a lossless S unitary to 1e-9.
_UNITARY_TOLERANCE = 5e-11
# An undecided verdict is judged again at most so often, if each time leaves no more than this share
# of its indecision. Each time aims at an uncertainty so many times smaller than the margin.
_DECIDING_ROUNDS, _DECIDING_GAIN, _DECIDING_SPARE = 3, 0.8, 1.5
# A step to that end may take so many seconds, or so many times as long as the accuracy took.
_DECIDING_SECONDS, _DECIDING_COST = 10, 4


@dataclass(frozen=True)
class Refined:
    """The complete `fine` sweep with its `response`. Its `error` follows by the `law` from its
    distance from the `coarse` sweep, and `unsolved` is what iteration and reduction add to that.
    `limiting_block` has the largest share. `judgement` is what the refinement's judge made of
    it."""

    fine: Sweep
    coarse: Sweep
    response: Response
    error: Array
    law: ErrorLaw
    unsolved: float
    limiting_block: str
    judgement: Judgement | None = None

    @property
    def model(self) -> Model:
        return self.fine.model


class Refinement:
    """With `pinned` levels, those are the finest, whatever the estimate. Otherwise it goes on past
    the `accuracy` while its `judge` has an undecided verdict, as far as that is quick."""

    def __init__(
        self,
        plan: Plan,
        k0: Array,
        accuracy: float,
        every_point: bool,
        pinned: Levels | None,
        cores: Cores,
        progress: Progress,
        judge: Callable[[Refined], Judgement] | None = None,
    ) -> None:
        self.plan, self.k0, self.accuracy, self.every_point = plan, k0, accuracy, every_point
        self.is_pinned, self.cores, self.progress = pinned is not None, cores, progress
        self.levels = plan.settled(pinned or tuple(group.levels.first for group in plan.groups))
        self.histories = list(map(History, plan.groups, self.levels))
        # Shares steer, and weigh the groups' factors. With neither to do, their cost is spared.
        self._needs_shares = len(plan.groups) > 1 and (
            not self.is_pinned or len({history.factor for history in self.histories}) > 1
        )
        count = len(k0) if len(k0) < 2 * _PROBES else _PROBES
        self.probes = np.unique(np.linspace(0, len(k0) - 1, count).round().astype(int))
        self._tolerance = min(accuracy / 40, 3e-5)  # of interpolation and reduction
        self.best: Refined | None = None
        self._quick_to_sweep: tuple[Comparison, list[History]] | None = None
        self._reached = ""
        self._judge, self._goal = judge, accuracy
        self._indecisions: list[float] = []
        self._law, self._longest = ErrorLaw(), float(_LONGEST_SECONDS)

    def run(self, sweeps_every_level: bool = False) -> Refined:
        """Meanwhile, `best` is the last sweep that was complete. If it `sweeps_every_level`, each
        is judged before it counts as complete."""
        require_affordable(self.plan, self.levels, len(self.k0))
        if _is_meshed(self.plan):
            importlib.import_module("scipy.linalg")  # now, so that its threads are limited too
        started, comparison = time.monotonic(), self._compare(None)
        while True:
            # A few frequencies often show that the levels are not enough, and spare their sweep.
            error = self._estimate(comparison, comparison.change(self.probes))
            if comparison.sweep_seconds < _SALVAGE_SECONDS:
                self._quick_to_sweep = comparison, list(map(replace, self.histories))
            finer = self._finer(error)
            # A long run keeps a result in hand, where that costs little beside the time so far.
            is_due = _SALVAGE_SECONDS < comparison.sweep_seconds < (time.monotonic() - started) / 4
            if finer is None or sweeps_every_level or is_due:
                refined = self._sweep_through(comparison)
                self.best = self.best if sweeps_every_level else refined
                if (finer := self._finer(refined.error)) is None:
                    refined = self._unitary(comparison, refined)
                if self._judge and (finer is None or sweeps_every_level):
                    refined = replace(refined, judgement=self._judge(refined))
                self.best = refined
                if (finer := finer or self._finer_to_decide(refined)) is None:
                    return refined
            self.levels = finer
            comparison = self._compare(comparison.fine)

    def _unitary(self, comparison: Comparison, refined: Refined) -> Refined:
        if not self.plan.is_lossless or self.every_point:
            return refined
        error = refined.error - comparison.fine.error
        comparison.fine.complete(_UNITARY_TOLERANCE, [])
        return self._complete(comparison, error)

    def _finer_to_decide(self, refined: Refined) -> Levels | None:
        """Levels at which the uncertainties should fall inside the margins, if there is hope."""
        indecision = refined.judgement.indecision if refined.judgement else 0.0
        is_gaining = not self._indecisions or indecision < _DECIDING_GAIN * self._indecisions[-1]
        if indecision < 1 or not is_gaining or len(self._indecisions) == _DECIDING_ROUNDS:
            return None
        if not self._indecisions:
            seconds = cost_at(self.plan, self.levels, len(self.k0)).seconds
            self._longest = min(max(_DECIDING_SECONDS, _DECIDING_COST * seconds), self._longest)
        self._indecisions.append(indecision)
        self._goal = float(refined.error.max()) / (_DECIDING_SPARE * indecision)
        return self._finer(refined.error)

    def salvage(self) -> None:
        """After an interruption: sweep the last levels for which that is soon done."""
        if self._quick_to_sweep:
            comparison, self.histories = self._quick_to_sweep
            self.levels = comparison.fine.model.levels
            self.best = self._sweep_through(comparison)

    def _sweep_through(self, comparison: Comparison) -> Refined:
        """Complete both sweeps, and estimate the error at every frequency."""
        change = comparison.swept_change(0 if self.every_point else self._tolerance)
        error = self._estimate(comparison, change)
        is_missed = error.max() > self._goal and not self.is_pinned
        doubtful = comparison.spikes()
        if is_missed or change.max() > _UNPROBED * change[self.probes].max():
            doubtful.append(int(np.argmax(change)))
        self.probes = np.union1d(self.probes, np.array(doubtful, int))
        error = self._estimate(comparison, change)
        return self._complete(comparison, error + comparison.fine.unsolved_error)

    def _complete(self, comparison: Comparison, error: Array) -> Refined:
        fine = comparison.fine
        response, block = fine.at(np.arange(len(self.k0))), self._limiting_block(comparison)
        self._quick_to_sweep = None
        return Refined(
            fine,
            comparison.coarse,
            response,
            error + fine.error,
            self._law,
            fine.unsolved_error,
            block,
        )

    def _report(self, stage: str, done: int, total: int) -> None:
        self.progress(stage + self._reached, done, total)

    def _compare(self, last: Sweep | None) -> Comparison:
        """The present levels with those one below."""
        coarser = tuple(
            level - 1 if level > group.levels.coarsest else level + 1
            for level, group in zip(self.levels, self.plan.groups, strict=True)
        )
        wanted = list(dict.fromkeys((coarser, self.levels)))
        self._report("setting up", 0, 1)
        work = kind_of_work(self.plan, self.levels)
        is_large = work == "dense"
        if last is None and work == "coarse":
            sweeps = dict(zip(wanted, self.cores.map(self._sweep, wanted), strict=True))
        else:  # the cores share each model's regions, or each matrix
            report = partial(self._report, "setting up")
            share = map if work == "fine" else partial(self.cores.map, is_large=is_large)
            with self.cores.blas(is_large):
                sweeps = {
                    each: last
                    if last and each == last.model.levels
                    else self._sweep(each, report=report, share=share)
                    for each in wanted
                }
            sweeps[coarser].keep_unknowns(self.probes, last)
        return Comparison(sweeps[coarser], sweeps[self.levels], self._needs_shares)

    def _sweep(self, levels: Levels, **building: Any) -> Sweep:
        model = Model(self.plan, levels, **building, finds_absorption=levels == self.levels)
        solutions = Solutions(model, self.k0, self.cores, self._tolerance / 4)
        return Sweep(solutions, partial(self._report, f"level {max(levels, default=1)}"))

    def _estimate(self, comparison: Comparison, change: Array) -> Array:
        shares = comparison.shares(self.probes)
        for history, level, share in zip(self.histories, self.levels, shares, strict=True):
            history.record(level, dict(zip(self.probes.tolist(), share.tolist(), strict=True)))
        probed = comparison.change(self.probes)
        self._law = ErrorLaw.of(self.histories, probed.max())
        error = self._law(change)
        at_probes = slice(None) if len(change) == len(self.probes) else self.probes
        error[at_probes] = near_resonance(
            error[at_probes], probed, comparison.field_growth(self.probes)
        )
        self._reached = f", error so far {error.max():.1e}"
        return error

    def _finer(self, error: Array) -> Levels | None:
        """The next levels; None if these are enough, or no others would help or be affordable."""
        if self.is_pinned or error.max() <= self._goal or not self.histories:
            return None
        errors = self._group_errors()
        errors *= error.max() / max(errors.sum(), 1e-300)
        floors = np.array([history.floor for history in self.histories])
        ratios = np.array([group.error_ratio for group in self.plan.groups])
        left = np.array([(h.group.levels.finest - h.level) * h.can_improve for h in self.histories])
        seconds = np.array(step_seconds(self.plan, self.levels, len(self.k0)))
        if error.max() <= floors.max():  # then the shares say nothing of who is at fault
            errors = 0 * errors
        longest, overhead = self._longest, cost_at(self.plan, self.levels, 0).seconds / 3
        if seconds_to_reach(errors, ratios, seconds, self._goal) > 3 * _LONGEST_SECONDS:
            longest = min(longest, _LONGEST_IN_VAIN)
        while True:
            chosen = groups_to_refine(errors, ratios, seconds, left, self._goal, overhead)
            chosen |= (floors > max(self._goal, errors[left == 0].sum())) & (left > 0)
            if not chosen.any():
                return None
            finer = self.plan.settled(tuple((self.levels + chosen).tolist()))
            cost = cost_at(self.plan, finer, len(self.k0))
            if cost.memory < MEMORY_LIMIT and cost.seconds < longest:
                return finer
            left[np.argmax(seconds * chosen)] = 0

    def _group_errors(self) -> Array:
        return np.array([history.factor * history.change for history in self.histories])

    def _limiting_block(self, comparison: Comparison) -> str:
        if self.is_pinned or not self.histories:
            return ""
        errors = np.maximum(self._group_errors(), [history.floor for history in self.histories])
        members = self.plan.groups[int(np.argmax(errors))].members
        return self.plan.owner(max(members, key=comparison.largest_share))


def _is_meshed(plan: Plan) -> bool:
    """Whether any shape has no closed forms."""
    faces = (face for part in plan.circuit.parts.values() for face in (*part.fronts, *part.backs))
    shapes = {face.section.shape for face in faces} | {each.shape for each in plan.layout.apertures}
    return any(isinstance(shape, Profile) for shape in shapes)
