"""From a netlist to its result."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from crossslot import caching
from crossslot.analysis import ports
from crossslot.analysis.cores import Cores
from crossslot.analysis.cost import plan_of
from crossslot.analysis.data_errors import approximation_errors, unfinished_iterations
from crossslot.analysis.far_field import with_field_errors
from crossslot.analysis.knife_edges import knife_edges
from crossslot.analysis.nudges import Nudge
from crossslot.analysis.outcome import plain_result
from crossslot.analysis.pinning import NodeLevels, group_levels, node_levels
from crossslot.analysis.refinement import Progress, Refined, Refinement
from crossslot.analysis.sensitivity import doubtful_slopes, sensitivity_of
from crossslot.analysis.solutions import Solutions
from crossslot.analysis.verdicts.coverage import solved_frequencies
from crossslot.analysis.verdicts.verdict import Judgement, doubts
from crossslot.analysis.waiting import finish
from crossslot.assembly import Response
from crossslot.constants import LIGHT_SPEED, Array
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
    by which S is differentiated as well. Specifications are judged on the way, over their whole
    bands; one whose margin lies inside its uncertainty is refined further, or draws a warning.
    """
    names = netlist.matching(sensitivity)
    return simulation_of(
        netlist, level, accuracy, every_point, jobs, progress, time_limit, names
    ).result


class Simulation(NamedTuple):
    """A `result`, the `levels` that it reached, and the `judgement` of its specifications."""

    result: Result
    levels: NodeLevels
    judgement: Judgement | None


def simulate_at(
    netlist: Netlist, pinned: int | NodeLevels | None, **options: Any
) -> tuple[Result, NodeLevels]:
    """The result and the levels of the `simulation_of` a netlist."""
    return simulation_of(netlist, pinned, **options)[:2]


def simulation_of(
    netlist: Netlist,
    pinned: int | NodeLevels | None,
    accuracy: float | None = None,
    every_point: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
    time_limit: float | None = None,
    varied: Sequence[str] = (),
) -> Simulation:
    """As `simulate`. The levels that it reaches can be `pinned` for the same netlist with slightly
    different sizes, which then skips the climb to them."""
    caching.trim()
    progress, accuracy = progress or (lambda *_: None), accuracy or netlist.accuracy
    nudges = [Nudge.of(netlist, name) for name in varied]
    for nudge in nudges:
        nudge.require_slope()
    frequency = solved_frequencies(netlist)

    def judge(refined: Refined) -> Judgement:
        from crossslot.analysis.verdicts.judge import Judge

        with refinement.cores.blas(is_large=False):
            return Judge(netlist, accuracy, progress, refined).judgement()

    try:
        plan = plan_of(replace(netlist, frequency=frequency))
        refinement = Refinement(
            plan,
            math.tau * frequency / LIGHT_SPEED,
            accuracy,
            every_point,
            None if pinned is None else group_levels(plan, pinned),
            Cores(jobs),
            progress,
            judge if netlist.specifications else None,
        )
        refined, early_end = finish(refinement, time_limit)
    except GeometryError as refusal:
        raise InputError(Problem(str(refusal), Place(str(netlist.path or "")))) from refusal
    own = np.flatnonzero(np.isin(frequency, netlist.frequency))
    result = _result(netlist, refinement, refined, own, progress)
    if early_end:
        result = replace(
            result, warnings=(*result.warnings, f"the {early_end} ended the refinement")
        )
    if early_end == "interruption":
        raise Interrupted(result)
    if nudges:
        solutions = Solutions(refined.model, refinement.k0[own], refinement.cores, accuracy / 160)
        coarse, factor = refined.coarse.model, refined.law.factor
        slopes = sensitivity_of(
            solutions, coarse, factor, result.error, nudges, every_point, progress
        )
        warnings = (*result.warnings, *doubtful_slopes(slopes, nudges))
        result = replace(result, sensitivity=slopes, warnings=warnings)
    return Simulation(result, node_levels(refined.model), refined.judgement)


def _result(
    netlist: Netlist, refinement: Refinement, refined: Refined, own: Array, progress: Progress
) -> Result:
    """At the sweep's `own` points among those that were solved."""
    model, k0, cores = refined.model, refinement.k0[own], refinement.cores
    response, solved = Response(*(each[own] for each in refined.response)), refined.error[own]
    result = plain_result(netlist, model, k0, response, cores, progress)
    approximate = approximation_errors(model, k0, cores)
    added = sum(approximate.values(), np.zeros(len(k0)))
    error, limiting_block = solved + added, ""
    if added.max() > max(solved.max(), refinement.accuracy - solved.max()):
        limiting_block = max(approximate, key=lambda name: approximate[name].max())
    elif error.max() > refinement.accuracy:
        limiting_block = refined.limiting_block
    unlisted = ports.port_warnings(model, k0, response, refinement.accuracy)
    warnings = (*netlist.warnings, *plug_ins().faults, *knife_edges(model.plan), *unlisted)
    undecided = doubts(refined.judgement.verdicts if refined.judgement else ())
    result = replace(
        result,
        error=error,
        accuracy=refinement.accuracy,
        limiting_block=limiting_block,
        warnings=tuple(map(str, (*warnings, *unfinished_iterations(model), *undecided))),
        solves=len({*refined.fine.solved} & {*own.tolist()}),
        extremes=refined.judgement.stored() if refined.judgement else None,
    )
    coarse = refined.coarse
    return with_field_errors(
        result, netlist, coarse.model, k0, coarse.at(own), refined.law.factor, cores
    )
