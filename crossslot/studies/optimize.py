"""Bounded parameters tuned until the smallest margin of the specifications is largest."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossslot.analysis.cores import Cores
from crossslot.analysis.simulate import simulate_at
from crossslot.analysis.tangent import Design, Tangent
from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.netlist import Netlist
from crossslot.results.result import Result
from crossslot.studies.crew import Progress
from crossslot.studies.descent import LEAST_SQUARES, MINIMAX, Goal, descend
from crossslot.studies.specifications import Verdict, at_judged_points, check_specifications

FINEST_LEVEL = 3
# All are shares of a parameter's range.
FIRST_REACH, SAME_SLOPES, SMALLEST_MOVE = 0.5, 0.03, 1e-4
# An excess is 0 at a bound, and 1 when a wave is twice as strong as the bound allows.
APPROACH_GAIN, SMALLEST_GAIN = 5e-2, 5e-4
# Of the descent on each model. A pattern's figures are costly even there.
ROUNDS, ROUNDS_ON_A_PATTERN = 6, 2
LARGEST_EXCESS = 1e3
# The miss that weighs as much as such a doubling, for a lone bound of these units.
SCALES = {"deg": 10.0, "": 0.2, "mm": 5.0}


@dataclass(frozen=True)
class Optimum:
    """`shortfall` tells why the search ended before it had converged."""

    values: dict[str, float]
    evaluations: int
    shortfall: str = ""

    @property
    def is_converged(self) -> bool:
        return not self.shortfall


class _AllowanceSpent(Exception):
    pass


def optimize(
    netlist: Netlist,
    bounds: Mapping[str, tuple[float, float]],
    most_evaluations: int,
    jobs: int | None = None,
    progress: Progress = lambda *_: None,
) -> Optimum:
    """Least squares first, which finds its way from afar; then minimax, which centres it."""
    if not netlist.specifications:
        raise InputError("there is nothing to aim at: add `specifications` to the netlist")
    search = _Search(netlist, bounds, most_evaluations, jobs, progress)
    try:
        search.improve(LEAST_SQUARES, APPROACH_GAIN)
        search.improve(MINIMAX, SMALLEST_GAIN)
        shortfall = ""
    except _AllowanceSpent:
        shortfall = "--evaluations allows more"
    values = {name: _rounded(v, *bounds[name]) for name, v in search.values(search.best.x).items()}
    return Optimum(values, search.evaluations, shortfall)


def _rounded(value: float, low: float, high: float) -> float:
    """To the digits that the search resolves."""
    decimals = math.ceil(-math.log10(SMALLEST_MOVE * (high - low)))
    return min(max(round(value, decimals), low), high)


class _Point:
    """A design at `x` in the unit cube. A geometry that cannot exist is no such point."""

    def __init__(self, x: Array, design: Design, names: list[str]) -> None:
        self.x, self.design, self._names, self.has_borrowed = x, design, names, False
        self.excess = self.excess_of(design.result)

    @cached_property
    def tangent(self) -> Tangent:
        return self.design.tangent(self._names)

    def borrow_slopes(self, neighbour: "_Point") -> None:
        self.tangent, self.has_borrowed = (
            Tangent(self.design.result, neighbour.tangent.slopes),
            True,
        )

    def excess_of(self, result: Result) -> Array:
        return np.concatenate(list(map(_excess, check_specifications(self.design.netlist, result))))


class _Search:
    """A trust region around the `present` point. Inside it, S and the far field are linear, while
    the specifications' figures follow from them exactly."""

    def __init__(
        self,
        netlist: Netlist,
        bounds: Mapping[str, tuple[float, float]],
        allowance: int,
        jobs: int | None,
        progress: Progress,
    ) -> None:
        self.netlist, self.allowance, self.progress = netlist, allowance, progress
        self.names, self.cores = list(bounds), Cores(jobs)
        self.low, high = np.transpose(list(bounds.values()))
        self.range = high - self.low
        start = np.array([netlist.parameters[name] for name in self.names])
        x = np.clip((start - self.low) / self.range, 0, 1)
        # The same refinement for the whole search keeps the objective smooth.
        trial = at_judged_points(netlist.with_parameters(self.values(x)), netlist.accuracy)
        reached = simulate_at(trial, None, every_point=True, jobs=jobs)[1]
        self.levels = tuple(level and min(level, FINEST_LEVEL) for level in reached)
        self.evaluations, self.reach = 1, FIRST_REACH
        self.present = self.best = _Point(x, Design(trial, self.levels, self.cores), self.names)

    def values(self, x: Array) -> dict[str, float]:
        return dict(zip(self.names, (self.low + x * self.range).tolist(), strict=True))

    def improve(self, goal: Goal, least_gain: float) -> None:
        """Until the model promises less than `least_gain`, or that share of a large merit."""
        self.reach = max(self.reach, FIRST_REACH / 10)
        while self.reach > SMALLEST_MOVE / 2:
            here, merit = self.present, goal.merit(self.present.excess)
            move, hoped = descend(
                self._modelled,
                goal,
                np.maximum(-here.x, -self.reach),
                np.minimum(1 - here.x, self.reach),
                ROUNDS_ON_A_PATTERN if here.design.result.far_field else ROUNDS,
            )
            size = float(abs(move).max())
            is_confined = size > 0.99 * self.reach and self.reach < FIRST_REACH / 100
            if merit - hoped <= least_gain * max(merit, 1) * (not is_confined):
                return
            there = self._solved(np.clip(here.x + move, 0, 1))
            ratio = (merit - goal.merit(there.excess)) / (merit - hoped) if there else -1.0
            if there and ratio > 0:
                self.present = there
                if ratio > 0.6 and size < SAME_SLOPES and not here.has_borrowed:
                    there.borrow_slopes(here)
            if ratio <= 0 and here.has_borrowed:
                self.present = _Point(here.x, here.design, self.names)
            elif ratio < 0.25:
                self.reach = size / 3
            elif ratio > 0.6:
                self.reach = max(self.reach, 2 * size)

    def _modelled(self, move: Array) -> Array:
        return self.present.excess_of(self.present.tangent.at(move * self.range))

    def _solved(self, x: Array) -> _Point | None:
        if self.evaluations >= self.allowance:
            raise _AllowanceSpent
        self.evaluations += 1
        self.progress("evaluations", self.evaluations, self.allowance)
        try:
            moved = self.netlist.with_parameters(self.values(x))
            design = Design(at_judged_points(moved, self.netlist.accuracy), self.levels, self.cores)
        except InputError:
            return None
        point = _Point(x, design, self.names)
        if point.excess.shape != self.best.excess.shape:
            raise InputError("a tuned parameter may not change which points lie in a band")
        if point.excess.max() < self.best.excess.max():
            self.best = point
        return point


def _excess(verdict: Verdict) -> Array:
    """Margins on one scale. Levels count as ratios of waves, which stay smooth at a null."""
    specification = verdict.specification
    above, below = specification.above, specification.below
    if verdict.unit.startswith("dB"):
        return np.minimum(10 ** (-np.maximum(verdict.margins, -100) / 20) - 1, LARGEST_EXCESS)
    if above is not None and below is not None and below > above:
        scale = (below - above) / 2
    else:
        scale = SCALES.get(verdict.unit) or abs(above or below or 1)
    return np.clip(-verdict.margins / scale, -LARGEST_EXCESS, LARGEST_EXCESS)
