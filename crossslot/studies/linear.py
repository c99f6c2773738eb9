"""A tolerance analysis from one design and its sensitivities."""

from dataclasses import dataclass, replace

import numpy as np

from crossslot.analysis.cores import Cores
from crossslot.analysis.simulate import simulation_of
from crossslot.analysis.tangent import Design
from crossslot.analysis.verdicts.coverage import at_judged_points
from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.netlist import Netlist
from crossslot.results.hemisphere import resampled
from crossslot.results.result import Result
from crossslot.studies.band_grid import BandGrid, margins_on_grid
from crossslot.studies.crew import Progress
from crossslot.studies.sampling import Plan
from crossslot.studies.specifications import check_specifications

# So many samples are also solved in full: those that are predicted to move furthest.
CHECKS = 3
# The share of their change that the prediction may miss.
MOST_DEPARTURE = 0.2


@dataclass(frozen=True, eq=False)
class LinearOutcome:
    """`names` are ranked by `changes`: the most that each parameter moves an entry of S at its
    tolerance, or the far field as a share of its peak. `losses` `[P, specifications]` is the margin
    that it then costs. `margins` is `[samples, specifications]`. The
    `uncertainties` of those are the nominal design's, and what the prediction missed in the checked
    samples; that falls as the square of a sample's change.

    `departure` is the share of the checked samples' change that the prediction missed; it is
    infinite if one of them cannot exist.
    """

    names: list[str]
    changes: Array
    losses: Array
    margins: Array
    uncertainties: Array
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
    apart = replace(apart, accuracy=accuracy)
    judged = at_judged_points(apart)
    nominal, levels, judgement = simulation_of(judged, None, jobs=jobs, progress=progress)
    grid = BandGrid.of(judged, judgement).halved() if judgement else BandGrid([])
    design = Design(apart, levels, cores, grid.sampled)
    tangent = design.tangent(names, progress, is_checked=True)

    def margins(result: Result) -> Array:
        return np.array([each.min() for each in margins_on_grid(design.netlist, result)])

    changes, losses, own = [], [], margins(design.result)
    for move in np.diag(list(plan.tolerances.values())):
        ends = tangent.at(move), tangent.at(-move)
        changes.append(max(_distance(end, design.result) for end in ends))
        with np.errstate(invalid="ignore"):
            losses.append(own - np.minimum(*map(margins, ends)))
    points, sampled, reaches = plan.points(), [], []
    moves = [np.array(list(point.offsets.values())) for point in points]
    for done, move in enumerate(moves):
        progress("samples", done, len(moves))
        predicted = tangent.at(move)
        sampled.append(margins(predicted))
        reaches.append(_distance(predicted, design.result))
    departures, missed_margins = [], [np.zeros(len(own))]
    for done, number in enumerate(np.argsort(reaches)[-CHECKS:].tolist()):
        progress("checks", done, CHECKS)
        try:
            true = Design(points[number].applied_to(apart), levels, cores, grid.sampled).result
        except InputError:
            departures.append(np.inf)
            continue
        with np.errstate(invalid="ignore"):
            missed_margins.append(
                abs(margins(true) - sampled[number]) / (reaches[number] ** 2 + 1e-100)
            )
        missed = _distance(tangent.at(moves[number]), true)
        departures.append(missed / max(_distance(true, design.result), accuracy))
    rank = np.argsort(changes, kind="stable")[::-1]
    return LinearOutcome(
        [names[i] for i in rank],
        np.array(changes)[rank],
        np.array(losses)[rank],
        np.array(sampled),
        np.outer(np.square(reaches), np.nan_to_num(missed_margins, posinf=1e9).max(axis=0))
        + [verdict.uncertainty for verdict in check_specifications(judged, nominal)],
        max(departures),
        nominal,
    )


def _distance(a: Result, b: Result) -> float:
    distance = float(abs(a.s - b.s).max())
    if a.pattern and b.pattern:
        own, other = resampled(a.pattern, b.pattern), np.array([b.pattern.e_x, b.pattern.e_y])
        change, peak = (np.linalg.norm(each, axis=0).max() for each in (own - other, other))
        return max(distance, float(change / (peak + 1e-300)))
    return distance
