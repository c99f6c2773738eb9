"""A netlist solved at many points of its parameters, into one file."""

import base64
import hashlib
import json
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from crossslot.analysis.pinning import NodeLevels
from crossslot.analysis.simulate import simulate_at
from crossslot.analysis.verdicts.coverage import without_unused_far_field
from crossslot.analysis.verdicts.quantities import UNITS
from crossslot.analysis.verdicts.verdict import without_doubts
from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.formats.container import Field, write_container
from crossslot.formats.hdf5 import MATRIX, SWEEP_LAYOUT
from crossslot.limits import S_VALUES
from crossslot.netlist import Netlist
from crossslot.results.result import Result
from crossslot.studies.crew import Progress
from crossslot.studies.journal import Journal
from crossslot.studies.sampling import Plan, Point
from crossslot.studies.specifications import check_specifications
from crossslot.studies.workers import failure_of, run_tasks
from crossslot.version import __version__

Record = dict[str, Any]

BY_SPECIFICATION = ("point", "specification")
LAYOUT = SWEEP_LAYOUT | {
    "point": Field(("point",), "1", "number of the point; samples run fastest", int),
    "parameter": Field(("parameter",), "", "parameter that the study changes", str),
    "specification": Field(("specification",), "", "name of the specification", str),
    "specification_unit": Field(("specification",), "", "unit of its values and margins", str),
    "values": Field(("point", "parameter"), "the netlist's", "value of the parameter"),
    "s": Field(("point", *MATRIX), "1", "S-parameters", complex),
    "error": Field(("point",), "1", "estimated largest error of S over the sweep"),
    "worst": Field(BY_SPECIFICATION, "specification_unit", "worst value in the band"),
    "margin": Field(BY_SPECIFICATION, "specification_unit", "margin; negative for a miss"),
    "uncertainty": Field(BY_SPECIFICATION, "specification_unit", "uncertainty of the worst value"),
    "decided": Field(("point",), "1", "0 if its uncertainties leave `passed` open", np.int8),
    "passed": Field(("point",), "1", "1 if solved, with every specification met", np.int8),
    "problem": Field(("point",), "", "why the point was not solved; its numbers are NaN", str),
}


@dataclass(frozen=True, eq=False)
class Outcome:
    """By point; `resumed` counts those that an earlier, interrupted run had finished."""

    error: Array
    margin: Array
    uncertainty: Array
    passed: Array
    decided: Array
    problems: list[str]
    warnings: list[str]
    resumed: int


def run_study(
    netlist: Netlist,
    plan: Plan,
    output: Path,
    *,
    accuracy: float | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = lambda *_: None,
) -> Outcome:
    """Solve each point that the journal beside `output` lacks, then write `output`."""
    _check_size(netlist, plan)
    points, accuracy = plan.points(), accuracy or netlist.accuracy
    journal = Journal(_journal_path(output, netlist, points, accuracy))
    records = journal.read()
    resumed = len(records)
    tasks = {index: point for index, point in enumerate(points) if index not in records}
    progress("points", resumed, len(points))
    levels = None if plan.grid else _nominal_levels(netlist, accuracy, jobs)
    solve = partial(
        _solve_point, netlist=netlist, names=plan.names, accuracy=accuracy, levels=levels
    )
    for index, record in run_tasks(solve, tasks, jobs, scheduler, progress):
        if isinstance(record, InputError):
            record = _unsolved(points[index], netlist, plan.names) | {"problem": str(record)}
        journal.append(index, record)
        records[index] = record
        progress("points", len(records), len(points))
    ordered = [records[index] for index in range(len(points))]
    arrays = _arrays(netlist, plan, ordered)
    if all(arrays["problem"]):
        journal.remove()
        raise InputError(
            f"no point of the study could be solved; the first: {arrays['problem'][0]}"
        )
    write_container(output, LAYOUT, arrays, _attributes(netlist, plan, accuracy))
    journal.remove()
    warnings = list(dict.fromkeys(w for record in ordered for w in record.get("warnings", ())))
    names = ("error", "margin", "uncertainty", "passed", "decided", "problem")
    error, margin, uncertainty, passed, decided, problems = (arrays[name] for name in names)
    return Outcome(error, margin, uncertainty, passed, decided, problems, warnings, resumed)


def is_decided(margin: Array, uncertainty: Array) -> Array:
    """For each row: whether one specification is surely missed, or else all are surely met."""
    return np.asarray((margin < -uncertainty).any(axis=1) | ~(margin <= uncertainty).any(axis=1))


def _nominal_levels(netlist: Netlist, accuracy: float, jobs: int | None) -> NodeLevels | None:
    """Samples near the nominal design need about its refinement, so they skip the climb to it."""
    try:
        nominal, levels = simulate_at(
            without_unused_far_field(netlist), None, accuracy=accuracy, jobs=jobs
        )
    except Exception as error:
        raise failure_of(error) from None
    return levels if nominal.is_accurate and nominal.level > 1 else None


def _unsolved(point: Point, netlist: Netlist, names: list[str]) -> Record:
    parameters = {**netlist.parameters, **point.values}
    return {"values": [parameters[n] + point.offsets.get(n, 0) for n in names]}


def _solve_point(
    point: Point,
    cores: int,
    netlist: Netlist,
    names: list[str],
    accuracy: float,
    levels: NodeLevels | None,
) -> Record:
    """Plain data, which the journal keeps exactly. A point that fails is recorded as such."""
    record = _unsolved(point, netlist, names)
    try:
        changed = point.applied_to(netlist)
        record["values"] = [changed.parameters[name] for name in names]
        _check_comparable(netlist, changed)
        solve = partial(
            simulate_at, without_unused_far_field(changed), accuracy=accuracy, jobs=cores
        )
        result = solve(levels)[0]
        if levels and not (result.is_accurate and _is_settled(changed, result)):
            result = solve(None)[0]
        if not np.isfinite(result.s).all():
            raise InputError("the solver gave values that are not finite")
        verdicts = check_specifications(changed, result)
    except Exception as error:
        return record | {"problem": str(failure_of(error))}
    return record | {
        "s": base64.b64encode(result.s.astype("<c16").tobytes()).decode(),
        "error": float(result.error.max()),
        "worst": [verdict.value for verdict in verdicts],
        "margin": [verdict.margin for verdict in verdicts],
        "uncertainty": [verdict.uncertainty for verdict in verdicts],
        "warnings": without_doubts(result.warnings),
    }


def _is_settled(netlist: Netlist, result: Result) -> bool:
    return all(verdict.is_decided for verdict in check_specifications(netlist, result))


def _check_comparable(netlist: Netlist, changed: Netlist) -> None:
    if not np.array_equal(netlist.frequency, changed.frequency):
        raise InputError("this point changes the sweep, and one file holds one sweep")
    if netlist.circuit.labels != changed.circuit.labels:
        raise InputError("this point changes the port modes, and one file holds one set of them")


def _check_size(netlist: Netlist, plan: Plan) -> None:
    count = plan.count * len(netlist.frequency) * len(netlist.circuit.labels) ** 2
    if count > S_VALUES:
        raise InputError(
            f"the study would hold {count} values of S; the limit is {S_VALUES}; "
            "take fewer points or frequencies"
        )


def _journal_path(output: Path, netlist: Netlist, points: list[Point], accuracy: float) -> Path:
    """Named after all that decides the answers, so that only the same study resumes from it."""
    settings = (
        __version__,
        [*LAYOUT],
        netlist.text,
        sorted(netlist.overrides.items()),
        accuracy,
        points,
    )
    digest = hashlib.sha256(ascii(settings).encode())
    for path in netlist.source.files.paths:
        digest.update(path.read_bytes())
    return output.with_name(f"{output.name}.{digest.hexdigest()[:12]}.journal")


def _arrays(netlist: Netlist, plan: Plan, records: list[Record]) -> dict[str, Any]:
    labels, specifications = netlist.circuit.labels, netlist.specifications
    s = np.full((len(records), len(netlist.frequency), len(labels), len(labels)), np.nan, complex)
    for index, record in enumerate(records):
        if "s" in record:
            s[index].flat = np.frombuffer(base64.b64decode(record["s"]), "<c16")
    unknown = [np.nan] * len(specifications)
    margin = np.array([record.get("margin", unknown) for record in records])
    uncertainty = np.array([record.get("uncertainty", unknown) for record in records])
    problems = [record.get("problem", "") for record in records]
    return {
        "frequency": netlist.frequency,
        "to_port": labels,
        "from_port": labels,
        "point": np.arange(len(records)),
        "parameter": plan.names,
        "specification": [specification.name for specification in specifications],
        "specification_unit": [UNITS[specification.quantity] for specification in specifications],
        "values": np.array([record["values"] for record in records]),
        "s": s,
        "error": np.array([record.get("error", np.nan) for record in records]),
        "worst": np.array([record.get("worst", unknown) for record in records]),
        "margin": margin,
        "uncertainty": uncertainty,
        "decided": is_decided(margin, uncertainty),
        "passed": (margin >= 0).all(axis=1) & (np.array(problems) == ""),
        "problem": problems,
    }


def _attributes(netlist: Netlist, plan: Plan, accuracy: float) -> dict[str, Any]:
    return {
        "content": "study",
        "program_version": __version__,
        "title": netlist.title,
        "netlist": netlist.text,
        "overrides": json.dumps(dict(netlist.overrides)),
        "accuracy": accuracy,
        "plan": json.dumps(vars(plan)),
    }


def yield_interval(passed: int, count: int) -> tuple[float, float]:
    """Wilson's 95 % interval for the share that would pass in production."""
    z2 = 1.96**2
    middle = (passed + z2 / 2) / (count + z2)
    reach = (z2 * (passed * (count - passed) / count + z2 / 4)) ** 0.5 / (count + z2)
    return max(0.0, middle - reach), min(1.0, middle + reach)
