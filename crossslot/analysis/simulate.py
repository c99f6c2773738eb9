"""From a netlist to its result."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from crossslot import caching
from crossslot.analysis import ports
from crossslot.analysis.cores import Cores
from crossslot.analysis.cost import plan_of
from crossslot.analysis.data_errors import approximation_errors, unfinished_iterations
from crossslot.analysis.knife_edges import knife_edges
from crossslot.analysis.nudges import Nudge
from crossslot.analysis.outcome import plain_result
from crossslot.analysis.pinning import NodeLevels, group_levels, node_levels
from crossslot.analysis.refinement import Progress, Refined, Refinement
from crossslot.analysis.sensitivity import doubtful_slopes, sensitivity_of
from crossslot.analysis.solutions import Solutions
from crossslot.analysis.waiting import finish
from crossslot.constants import LIGHT_SPEED
from crossslot.errors import GeometryError, InputError, Place, Problem
from crossslot.netlist import Netlist
from crossslot.results.result import Result
from crossslot.solvers.registry import plug_ins


class Interrupted(KeyboardInterrupt):
    """Ctrl-C, with the last `result` that was complete."""

    def __init__(self, result: Result) -> None:
        super().__init__()
        self.result = result


def simulate(
    netlist: Netlist,
    *,
    accuracy: float | None = None,
    every_point: bool = False,
    jobs: int | None = None,
    level: int | None = None,
    progress: Progress | None = None,
    time_limit: float | None = None,
    sensitivity: str | Sequence[str] = (),
) -> Result:
    """Sweep a netlist, refining until the estimated error of S is within `accuracy`.

    A missed accuracy is no exception: see `Result.is_accurate`. `every_point` turns the adaptive
    sweep off, `jobs` is the number of cores to use, and `level` (0 or more) pins one for all.
    `progress` is called with a stage's name, and how many of its steps are done, of how many.
    After `time_limit` seconds, refinement ends with the last complete sweep; with a limit,
    `progress` is called from another thread. `sensitivity` names the parameters, with wildcards,
    by which S is differentiated as well.
    """
    names = netlist.matching(sensitivity)
    return simulate_at(netlist, level, accuracy, every_point, jobs, progress, time_limit, names)[0]


def simulate_at(
    netlist: Netlist,
    pinned: int | NodeLevels | None,
    accuracy: float | None = None,
    every_point: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
    time_limit: float | None = None,
    varied: Sequence[str] = (),
) -> tuple[Result, NodeLevels]:
    """As `simulate`, but it also gives the levels that it reached. Those can be `pinned` for the
    same netlist with slightly different sizes, which then skips the climb to them."""
    caching.trim()
    progress = progress or (lambda *_: None)
    k0 = math.tau * np.asarray(netlist.frequency) / LIGHT_SPEED
    nudges = [Nudge.of(netlist, name) for name in varied]
    for nudge in nudges:
        nudge.require_slope()
    try:
        plan = plan_of(netlist)
        refinement = Refinement(
            plan,
            k0,
            accuracy or netlist.accuracy,
            every_point,
            None if pinned is None else group_levels(plan, pinned),
            Cores(jobs),
            progress,
        )
        refined, early_end = finish(refinement, time_limit)
    except GeometryError as refusal:
        raise InputError(Problem(str(refusal), Place(str(netlist.path or "")))) from refusal
    result = _result(netlist, refinement, refined, progress)
    if early_end:
        result = replace(
            result, warnings=(*result.warnings, f"the {early_end} ended the refinement")
        )
    if early_end == "interruption":
        raise Interrupted(result)
    if nudges:
        solutions = Solutions(refined.model, k0, refinement.cores, refinement.accuracy / 160)
        slopes = sensitivity_of(
            solutions, refined.coarse, refined.factor, result.error, nudges, every_point, progress
        )
        warnings = (*result.warnings, *doubtful_slopes(slopes, nudges))
        result = replace(result, sensitivity=slopes, warnings=warnings)
    return result, node_levels(refined.model)


def _result(
    netlist: Netlist, refinement: Refinement, refined: Refined, progress: Progress
) -> Result:
    model, response, k0 = refined.model, refined.response, refinement.k0
    result = plain_result(netlist, model, k0, response, refinement.cores, progress)
    approximate = approximation_errors(model, k0, refinement.cores)
    added = sum(approximate.values(), np.zeros(len(k0)))
    error, limiting_block = refined.error + added, ""
    if added.max() > max(refined.error.max(), refinement.accuracy - refined.error.max()):
        limiting_block = max(approximate, key=lambda name: approximate[name].max())
    elif error.max() > refinement.accuracy:
        limiting_block = refined.limiting_block
    unlisted = ports.port_warnings(model, k0, response, refinement.accuracy)
    warnings = (*netlist.warnings, *plug_ins().faults, *knife_edges(model.plan), *unlisted)
    warnings += (*unfinished_iterations(model),)
    return replace(
        result,
        error=error,
        accuracy=refinement.accuracy,
        limiting_block=limiting_block,
        warnings=tuple(map(str, warnings)),
        solves=refined.solves,
    )
