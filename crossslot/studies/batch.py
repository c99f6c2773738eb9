"""Netlists run to their output files. One that fails does not stop the others."""

import os
import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count, pairwise
from pathlib import Path

import numpy as np

from crossslot.analysis import simulate
from crossslot.analysis.verdicts.coverage import stretch_of
from crossslot.analysis.verdicts.verdict import Verdict
from crossslot.constants import Array
from crossslot.errors import InputError, Place, Problem
from crossslot.formats.atomic import Claims
from crossslot.formats.hdf5 import write_result
from crossslot.formats.touchstone_writer import choose_version, write_touchstone
from crossslot.netlist import Netlist, load_netlist
from crossslot.netlist.one_block import block_alone
from crossslot.results.joining import joined
from crossslot.results.result import Result
from crossslot.structure.placing import open_loops
from crossslot.studies.crew import Progress
from crossslot.studies.specifications import check_specifications, with_doubts
from crossslot.studies.workers import failure_of, run_tasks

# What Windows allows in no file's name.
_NO_FILE_NAME = re.compile(r'[<>:"/\\|?*]')
# With the seconds that it took.
Answer = tuple[Result | InputError, float]


@dataclass(frozen=True)
class Settings:
    """`output` and `touchstone` are files, or folders that take a file for each netlist.
    With `block`, only that block is solved."""

    overrides: Mapping[str, str]
    output: Path
    touchstone: Path | None = None
    touchstone_version: str | None = None
    accuracy: float | None = None
    every_point: bool = False
    jobs: int | None = None
    scheduler: str | None = None
    block: str | None = None
    time_limit: float | None = None
    sensitivity: Sequence[str] = ()


@dataclass
class Run:
    """One netlist on its way. `problems` are what stopped it."""

    source: Path
    netlist: Netlist | None = None
    outputs: list[Path] = field(default_factory=list)
    result: Result | None = None
    verdicts: list[Verdict] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    seconds: float = 0.0

    def attempt(self, step: Callable[[], None]) -> None:
        started = time.perf_counter()
        try:
            step()
        except InputError as error:
            here = Place(str(self.source))
            self.problems += [p if str(p.place) else Problem(p.cause, here) for p in error.problems]
        self.seconds += time.perf_counter() - started


def prepare(sources: Sequence[Path], settings: Settings, report: Path | None = None) -> list[Run]:
    """Read every netlist and check every output, before anything is solved or written."""
    runs = [Run(source) for source in sources]
    for run in runs:
        run.attempt(partial(_load, run, settings))
    inputs = [*sources, *(path for run in runs if run.netlist for path in run.netlist.inputs)]
    claims = Claims(inputs)
    claims.add([report])
    for run in runs:
        run.attempt(partial(_claim_outputs, run, settings, claims))
    return runs


def _load(run: Run, settings: Settings) -> None:
    run.netlist = load_netlist(run.source, settings.overrides)
    if settings.block is not None:
        run.netlist = block_alone(run.netlist, settings.block)
    run.netlist.matching(settings.sensitivity)
    run.warnings = list(map(str, (*run.netlist.warnings, *open_loops(run.netlist.circuit))))


def _claim_outputs(run: Run, settings: Settings, claims: Claims) -> None:
    stem = "-".join(filter(None, [run.source.stem, _NO_FILE_NAME.sub("_", settings.block or "")]))
    run.outputs = [_inside(settings.output, f"{stem}.h5")]
    if settings.touchstone and run.netlist:
        modes = len(run.netlist.circuit.labels)
        run.outputs.append(_inside(settings.touchstone, f"{stem}.s{modes}p"))
        choose_version(run.outputs[1], modes, settings.touchstone_version)
    claims.add(run.outputs)


def _inside(path: Path, name: str) -> Path:
    return path / name if os.path.isdir(path) else path


def execute(runs: Sequence[Run], settings: Settings, progress: Progress) -> Iterator[Run]:
    """Yield each run as it ends, with its files written."""
    yield from [run for run in runs if run.problems]
    ready = {i: run.netlist for i, run in enumerate(runs) if run.netlist and not run.problems}
    solve = partial(
        _solve,
        accuracy=settings.accuracy,
        every_point=settings.every_point,
        time_limit=settings.time_limit,
        sensitivity=settings.sensitivity,
    )
    if len(runs) > 1:
        if ready:
            progress("netlists", 0, len(ready))
        answers = run_tasks(solve, ready, settings.jobs, settings.scheduler, progress)
    elif settings.scheduler and ready:
        answers = iter([(0, _solve_by_bands(solve, ready[0], settings.scheduler, progress))])
    else:
        answers = run_tasks(partial(solve, progress=progress), ready, settings.jobs)
    for done, (number, found) in enumerate(answers, 1):
        run, (answer, seconds) = runs[number], _answer(found)
        run.seconds += seconds
        run.attempt(partial(_finish, run, answer, settings))
        yield run
        if done < len(ready):
            progress("netlists", done, len(ready))


def _answer(found: Answer | InputError) -> Answer:
    return (found, 0.0) if isinstance(found, InputError) else found


def keep_interrupted(runs: Sequence[Run], result: Result) -> Path:
    """Write what an interrupted run had reached, beside its output and over no file."""
    run = next(run for run in runs if not (run.result or run.problems))
    output = (
        run.outputs[0]
        if run.outputs[0].is_file() or not run.outputs[0].exists()
        else Path(run.source.name)
    )
    names = (f"{output.stem}-interrupted{f'-{n}' * (n > 1)}.h5" for n in count(1))
    path = next(path for path in map(output.with_name, names) if not os.path.lexists(path))
    write_result(result, path)
    return path


def _solve(
    netlist: Netlist,
    cores: int | None,
    accuracy: float | None,
    every_point: bool,
    time_limit: float | None,
    sensitivity: Sequence[str],
    progress: Progress | None = None,
) -> Answer:
    started = time.perf_counter()
    answer: Result | InputError
    try:
        answer = simulate(
            netlist,
            accuracy=accuracy,
            every_point=every_point,
            jobs=cores,
            progress=progress,
            time_limit=time_limit,
            sensitivity=sensitivity,
        )
    except Exception as error:
        answer = failure_of(error)
    return answer, time.perf_counter() - started


def _solve_by_bands(
    solve: Callable[..., Answer], netlist: Netlist, scheduler: str, progress: Progress
) -> Answer:
    """Each of a cluster's threads refines and sweeps one stretch of the frequencies."""
    from crossslot.studies.cluster import cluster_threads

    started, frequency = time.perf_counter(), netlist.frequency
    count = min(cluster_threads(scheduler, progress), len(frequency))
    parts = np.array_split(frequency, count)
    # Each answers for the specifications up to the next one's first frequency.
    ends = [*(float(part[0]) for part in parts), netlist.span[1]]
    bands = dict(enumerate(zip(parts, pairwise(ends), strict=True)))
    results: dict[int, Result] = {}
    progress("parts of the sweep", 0, count)
    solve = partial(_solve_band, solve, netlist)
    for number, found in run_tasks(solve, bands, None, scheduler, progress):
        if isinstance(answer := _answer(found)[0], InputError):
            return answer, time.perf_counter() - started
        results[number] = answer
        progress("parts of the sweep", len(results), count)
    return joined([results[number] for number in range(count)]), time.perf_counter() - started


def _solve_band(
    solve: Callable[..., Answer],
    netlist: Netlist,
    band: tuple[Array, tuple[float, float]],
    cores: int,
) -> Answer:
    return solve(stretch_of(netlist, *band), cores)


def _finish(run: Run, answer: Result | InputError, settings: Settings) -> None:
    if isinstance(answer, InputError):
        raise answer
    assert run.netlist is not None
    run.warnings = list(dict.fromkeys([*run.warnings, *with_doubts(run.netlist, answer).warnings]))
    result = replace(answer, warnings=tuple(run.warnings))
    write_result(result, run.outputs[0])
    for path in run.outputs[1:]:
        write_touchstone(result, path, settings.touchstone_version)
    run.verdicts = check_specifications(run.netlist, result)
    run.result = result
