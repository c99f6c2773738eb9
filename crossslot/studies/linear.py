"""A tolerance analysis from one design and its sensitivities."""

from dataclasses import dataclass, replace

import numpy as np

from crossslot.analysis.cores import Cores
from crossslot.analysis.simulate import simulate_at
from crossslot.analysis.tangent import Design
from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.netlist import Netlist
from crossslot.results.result import Result
from crossslot.studies.crew import Progress
from crossslot.studies.sampling import Plan
from crossslot.studies.specifications import at_judged_points, check_specifications

# So many samples are also solved in full: those that are predicted to move furthest.
CHECKS = 3
# The share of their change that the prediction may miss.
MOST_DEPARTURE = 0.2


@dataclass(frozen=True, eq=False)
class LinearOutcome:
    """`names` are ranked by `changes`: the most that each parameter moves an entry of S at its
    tolerance, or the far field as a share of its peak. `losses` `[P, specifications]` is the margin
    that it then costs. `margins` is `[samples, specifications]`.

    `departure` is the share of the checked samples' change that the prediction missed; it is
    infinite if one of them cannot exist.
    """

    names: list[str]
    changes: Array
    losses: Array
    margins: Array
    departure: float
    nominal: Result

    @property
    def is_linear(self) -> bool:
        return self.departure <= MOST_DEPARTURE


def linear_study(
    netlist: Netlist, plan: Plan, accuracy: float | None, jobs: int | None, progress: Progress
) -> LinearOutcome:
    names, cores, accuracy = list(plan.tolerances), Cores(jobs), accuracy or netlist.accuracy
    # Set to their own values, parameters no longer follow each other.
    apart = netlist.with_parameters({name: netlist.parameters[name] for name in names})
    judged = at_judged_points(apart, accuracy)
    nominal, levels = simulate_at(judged, None, jobs=jobs, progress=progress)
    design = Design(judged, levels, cores)
    tangent = design.tangent(names, progress)

    def margins(result: Result) -> Array:
        return np.array([verdict.margin for verdict in check_specifications(judged, result)])

    changes, losses = [], []
    for move in np.diag(list(plan.tolerances.values())):
        ends = tangent.at(move), tangent.at(-move)
        changes.append(max(_distance(end, design.result) for end in ends))
        with np.errstate(invalid="ignore"):
            losses.append(margins(design.result) - np.minimum(*map(margins, ends)))
    points, sampled, reaches = plan.points(), [], []
    moves = [np.array(list(point.offsets.values())) for point in points]
    for done, move in enumerate(moves):
        progress("samples", done, len(moves))
        predicted = tangent.at(move)
        sampled.append(margins(predicted))
        reaches.append(_distance(predicted, design.result))
    departures = []
    for done, number in enumerate(np.argsort(reaches)[-CHECKS:].tolist()):
        progress("checks", done, CHECKS)
        try:
            moved = points[number].applied_to(apart)
            alike = replace(moved, frequency=judged.frequency, far_field=judged.far_field)
            true = Design(alike, levels, cores).result
        except InputError:
            departures.append(np.inf)
            continue
        missed = _distance(tangent.at(moves[number]), true)
        departures.append(missed / max(_distance(true, design.result), accuracy))
    rank = np.argsort(changes, kind="stable")[::-1]
    return LinearOutcome(
        [names[i] for i in rank],
        np.array(changes)[rank],
        np.array(losses)[rank],
        np.array(sampled),
        max(departures),
        nominal,
    )


def _distance(a: Result, b: Result) -> float:
    distance = float(abs(a.s - b.s).max())
    if a.far_field and b.far_field:
        x, y = a.far_field, b.far_field
        change = np.hypot(abs(x.e_theta - y.e_theta), abs(x.e_phi - y.e_phi)).max()
        return max(distance, float(change / np.sqrt(y.gain.max() + 1e-300)))
    return distance
