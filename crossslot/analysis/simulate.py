"""From a netlist to its result."""

import math
from dataclasses import replace

import numpy as np

from crossslot import caching
from crossslot.analysis import ports
from crossslot.analysis.cores import Cores
from crossslot.analysis.cost import plan_of
from crossslot.analysis.data_errors import approximation_errors
from crossslot.analysis.knife_edges import knife_edges
from crossslot.analysis.refinement import Progress, Refined, Refinement
from crossslot.analysis.waiting import finish
from crossslot.assembly import Levels, Model, Plan
from crossslot.assembly.symmetry import Node
from crossslot.constants import FREE_SPACE_IMPEDANCE, LIGHT_SPEED, Array
from crossslot.errors import GeometryError, InputError, Place, Problem
from crossslot.netlist import Netlist
from crossslot.results.result import Apertures, FarField, PeakFields, Result
from crossslot.solvers.registry import plug_ins

# The level of each aperture, then of each region; None where a region only follows its apertures.
NodeLevels = tuple[int | None, ...]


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
) -> Result:
    """Sweep a netlist, refining until the estimated error of S is within `accuracy`.

    A missed accuracy is no exception: see `Result.is_accurate`. `every_point` turns the adaptive
    sweep off, `jobs` is the number of cores to use, and `level` (0 or more) pins one for all.
    `progress` is called with a stage's name, and how many of its steps are done, of how many.
    After `time_limit` seconds, refinement ends with the last complete sweep; with a limit,
    `progress` is called from another thread.
    """
    return simulate_at(netlist, level, accuracy, every_point, jobs, progress, time_limit)[0]


def simulate_at(
    netlist: Netlist,
    pinned: int | NodeLevels | None,
    accuracy: float | None = None,
    every_point: bool = False,
    jobs: int | None = None,
    progress: Progress | None = None,
    time_limit: float | None = None,
) -> tuple[Result, NodeLevels]:
    """As `simulate`, but it also gives the levels that it reached. Those can be `pinned` for the
    same netlist with slightly different sizes, which then skips the climb to them."""
    caching.trim()
    progress = progress or (lambda *_: None)
    k0 = math.tau * np.asarray(netlist.frequency) / LIGHT_SPEED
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
    reached = tuple(
        refined.model.levels[plan.group_of[node]] if node in plan.group_of else None
        for node in _nodes(plan)
    )
    result = _result(netlist, refinement, refined, progress)
    if early_end:
        result = replace(
            result, warnings=(*result.warnings, f"the {early_end} ended the refinement")
        )
    if early_end == "interruption":
        raise Interrupted(result)
    return result, reached


def _nodes(plan: Plan) -> list[Node]:
    return [*range(len(plan.layout.apertures)), *plan.layout.regions]


def group_levels(plan: Plan, pinned: int | NodeLevels) -> Levels:
    """Levels that were reached on another layout count as their finest."""
    if isinstance(pinned, int):
        return plan.uniform(pinned)
    if [level is not None for level in pinned] != [node in plan.group_of for node in _nodes(plan)]:
        return plan.uniform(max(filter(None, pinned), default=1))
    known = {
        node: level for node, level in zip(_nodes(plan), pinned, strict=True) if level is not None
    }
    return tuple(
        max(group.levels.coarsest, *(known[node] for node in group.members))
        for group in plan.groups
    )


def _result(
    netlist: Netlist, refinement: Refinement, refined: Refined, progress: Progress
) -> Result:
    model, response, k0 = refined.model, refined.response, refinement.k0
    s = ports.scattering_matrix(model, k0, response)
    _require_finite(netlist, s)
    approximate = approximation_errors(model, k0, refinement.cores)
    added = sum(approximate.values(), np.zeros(len(k0)))
    error, limiting_block = refined.error + added, ""
    if added.max() > max(refined.error.max(), refinement.accuracy - refined.error.max()):
        limiting_block = max(approximate, key=lambda name: approximate[name].max())
    elif error.max() > refinement.accuracy:
        limiting_block = refined.limiting_block
    count, shift = s.shape[1], ports.deembedding(model, k0)
    gamma, admittance = (part[:, :count] for part in ports.channel_constants(model, k0))
    far_field, apertures = _radiated_fields(
        netlist, model, k0, response.fields * shift[:, None], refinement.cores
    )
    unlisted = ports.port_warnings(model, k0, response, refinement.accuracy)
    return Result(
        peak_fields=_peak_fields(netlist, refinement, model, progress),
        frequency=netlist.frequency,
        s=s,
        ports=netlist.circuit.labels,
        error=error,
        cutoff=ports.cutoff_wavenumbers(model)[:count] * LIGHT_SPEED / math.tau,
        propagation=gamma,
        impedance=FREE_SPACE_IMPEDANCE / admittance * ports.impedance_factors(model),
        power=ports.power_shares(model, k0, response),
        accuracy=refinement.accuracy,
        radiation=response.radiation * shift[:, None] * shift.conj()[:, :, None]
        if model.radiators
        else None,
        far_field=far_field,
        apertures=apertures,
        aperture_area=model.radiators[0].area if far_field else 0.0,
        absorbed=ports.absorbed_by_block(model, k0, response),
        excitation=netlist.excitation,
        limiting_block=limiting_block,
        warnings=tuple(
            map(str, (*netlist.warnings, *plug_ins().faults, *knife_edges(model.plan), *unlisted))
        ),
        level=max(model.levels, default=1),
        solves=refined.solves,
        title=netlist.title,
        netlist=netlist.text,
        overrides=netlist.overrides,
    )


def _peak_fields(
    netlist: Netlist, refinement: Refinement, model: Model, progress: Progress
) -> PeakFields | None:
    if not any(
        each.quantity == "breakdown_power" and each.covers(netlist.frequency).any()
        for each in netlist.specifications
    ):
        return None
    from crossslot.analysis.field import peak_fields

    return peak_fields(netlist, model, refinement.k0, refinement.cores, progress)


def _radiated_fields(
    netlist: Netlist, model: Model, k0: Array, coefficients: Array, cores: Cores
) -> tuple[FarField | None, Apertures | None]:
    if len(model.radiators) != 1:
        return None, None
    (radiator,) = model.radiators
    apertures = Apertures(*radiator.apertures(coefficients, k0))
    if netlist.far_field is None:
        return None, apertures
    theta, phi = netlist.far_field
    batches = np.array_split(np.arange(len(k0)), min(cores.count, len(k0)))
    parts = cores.map(
        lambda batch: radiator.far_field(
            coefficients[batch], k0[batch], np.radians(theta), np.radians(phi)
        ),
        batches,
    )
    e_theta, e_phi = map(np.concatenate, zip(*parts, strict=True))
    return FarField(theta, phi, e_theta, e_phi), apertures


def _require_finite(netlist: Netlist, s: Array) -> None:
    is_bad = ~np.isfinite(s).all(axis=(1, 2))
    if is_bad.any():
        moved = [port for port in netlist.circuit.ports if port.deembed]
        cause = f"S has no finite value at {netlist.frequency[is_bad][0] / 1e9:g} GHz"
        if moved:
            raise InputError(
                Problem(f"{cause}: 'deembed' is too long for a mode below cut-off", moved[0].place)
            )
        raise InputError(Problem(cause, Place(str(netlist.path or ""))))
