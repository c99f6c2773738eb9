"""Bounded parameters tuned until the smallest margin of the specifications is largest."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import OptimizeResult, least_squares, minimize

from crossslot.analysis.simulate import NodeLevels, simulate_at
from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.netlist import Netlist
from crossslot.studies.crew import Progress
from crossslot.studies.specifications import Verdict, check_specifications, without_unused_far_field

FINEST_LEVEL = 3
# Both are shares of a parameter's range. The step is far above the solver's noise.
DIFFERENCE_STEP = 5e-4
SMALLEST_MOVE = 1e-4
# An excess is 0 at a bound, and 1 when a wave is twice as strong as the bound allows.
FIRST_AIM = -0.2
SMALLEST_GAIN = 5e-4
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
        _approach(search)
        before, ending = search.least.max(), _centre(search)
        # A fresh start forgets the curvature that has led SLSQP astray.
        while not ending.success and search.least.max() < before - SMALLEST_GAIN:
            before, ending = search.least.max(), _centre(search)
        shortfall = "" if ending.success else f"SciPy's SLSQP reports: {ending.message}"
    except _AllowanceSpent:
        shortfall = "--evaluations allows more"
    values = {name: _rounded(v, *bounds[name]) for name, v in search.values(search.best).items()}
    return Optimum(values, len(search.seen), shortfall)


def _rounded(value: float, low: float, high: float) -> float:
    """To the digits that the search resolves."""
    decimals = math.ceil(-math.log10(SMALLEST_MOVE * (high - low)))
    return min(max(round(value, decimals), low), high)


class _Search:
    """The excesses over the bounds as a function on the unit cube, with the best point seen."""

    def __init__(
        self,
        netlist: Netlist,
        bounds: Mapping[str, tuple[float, float]],
        allowance: int,
        jobs: int | None,
        progress: Progress,
    ) -> None:
        self.netlist, self.allowance, self.jobs, self.progress = netlist, allowance, jobs, progress
        self.names = list(bounds)
        self.low, self.high = np.transpose(list(bounds.values()))
        start = np.array([netlist.parameters[name] for name in self.names])
        self.best = np.clip((start - self.low) / (self.high - self.low), 0, 1)
        self.levels = self._sufficient_levels()
        self.least = self._solve(self.best)
        self.seen = {self.best.tobytes(): self.least}

    def values(self, x: Array) -> dict[str, float]:
        return dict(zip(self.names, (self.low + x * (self.high - self.low)).tolist(), strict=True))

    def excess(self, x: Array) -> Array:
        x = np.clip(x, 0, 1)
        if (key := x.tobytes()) not in self.seen:
            if len(self.seen) >= self.allowance:
                raise _AllowanceSpent
            self.seen[key] = excess = self._solve_if_possible(x)
            if excess.max() < self.least.max():
                self.best, self.least = x, excess
            self.progress("evaluations", len(self.seen), self.allowance)
        return self.seen[key]

    def slopes(self, x: Array) -> Array:
        """One parameter moves at a time, so only the blocks that it touches are solved again."""
        here, columns = self.excess(x), []
        for share, axis in zip(x, np.eye(len(x)), strict=True):
            # Stepping towards the middle stays in bounds; the other way escapes bad geometry.
            step = DIFFERENCE_STEP if share < 0.5 else -DIFFERENCE_STEP
            if self.excess(x + step * axis).min() == LARGEST_EXCESS:
                step = -step
            columns.append((self.excess(x + step * axis) - here) / step)
        return np.transpose(columns)

    def _sufficient_levels(self) -> NodeLevels:
        """The same refinement for the whole search keeps the objective smooth."""
        reached = simulate_at(self._trial(self.best), None, every_point=True, jobs=self.jobs)[1]
        return tuple(level and min(level, FINEST_LEVEL) for level in reached)

    def _trial(self, x: Array) -> Netlist:
        trial = without_unused_far_field(self.netlist.with_parameters(self.values(x)))
        trial = replace(trial, accuracy=self.netlist.accuracy)
        if any(specification.quantity == "group_delay" for specification in trial.specifications):
            return trial
        judged = np.any([s.covers(trial.frequency) for s in trial.specifications], axis=0)
        return replace(trial, frequency=trial.frequency[judged])

    def _solve(self, x: Array) -> Array:
        trial = self._trial(x)
        result = simulate_at(trial, self.levels, every_point=True, jobs=self.jobs)[0]
        return np.concatenate(list(map(_excess, check_specifications(trial, result))))

    def _solve_if_possible(self, x: Array) -> Array:
        """A geometry that cannot exist misses every bound by far, which turns the search back."""
        try:
            excess = self._solve(x)
        except InputError:
            return np.full_like(self.least, LARGEST_EXCESS)
        if excess.shape != self.least.shape:
            raise InputError("a tuned parameter may not change which points lie in a band")
        return excess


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


def _approach(search: _Search) -> None:
    """However it ends, the centring goes on from its best point."""

    def residuals(x: Array) -> Array:
        return np.maximum(search.excess(x) - FIRST_AIM, 0)

    def slopes(x: Array) -> Array:
        return search.slopes(x) * (residuals(x) > 0)[:, None]

    # Shifted by 1, since SciPy sizes its first step by the start, which may be a corner at 0.
    least_squares(
        lambda y: residuals(y - 1),
        search.best + 1,
        lambda y: slopes(y - 1),
        bounds=(1, 2),
        xtol=SMALLEST_MOVE,
        ftol=1e-3,
    )


def _centre(search: _Search) -> OptimizeResult:
    """Minimise t, with every excess below t."""
    count = len(search.best)
    ceiling = {
        "type": "ineq",
        "fun": lambda z: z[-1] - search.excess(z[:-1]),
        "jac": lambda z: np.column_stack([-search.slopes(z[:-1]), np.ones(len(search.least))]),
    }
    return minimize(
        lambda z: z[-1],
        np.append(search.best, search.least.max()),
        jac=lambda _: np.eye(count + 1)[-1],
        method="SLSQP",
        bounds=[(0, 1)] * count + [(None, None)],
        constraints=ceiling,
        options={"ftol": SMALLEST_GAIN, "maxiter": search.allowance},
    )
