"""`crossslot validate`."""

import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

import click

from crossslot.cli.console import complain, print_json, print_table, progress_report, say
from crossslot.cli.options import FILE, jobs_option, json_option, junit_option
from crossslot.errors import InputError, Place, Problem

if TYPE_CHECKING:
    from crossslot.validate import Case, Outcome

Value = TypeVar("Value")


@click.command("validate")
@click.argument("names", metavar="[CASE]...", nargs=-1)
@click.option("--list", "only_list", is_flag=True, help="List the cases, and run none.")
@click.option("--details", is_flag=True, help="Print the figures behind each check too.")
@jobs_option
@json_option
@junit_option
@click.option(
    "--report", type=FILE, metavar="DIR", help="Write index.html, with figures (extra 'plot')."
)
def command(
    names: tuple[str, ...],
    only_list: bool,
    details: bool,
    jobs: int | None,
    as_json: bool,
    junit: Path | None,
    report: Path | None,
) -> None:
    """Check the simulator against independent results.

    Each check gives its error, its limit, its time and its kind of evidence: a closed form, a
    published figure, finite elements or self-consistency. Exits with 1 if any fails.

    \b
    Example:
      crossslot validate crossed-slot-pair step --report validation-report
    """
    from crossslot.formats.atomic import check_outputs, write_file
    from crossslot.validate import run_case, select_cases
    from crossslot.validate.report import html_page, picture, tally

    cases = select_cases(names)
    if only_list:
        if junit or report:
            raise click.UsageError("--list runs nothing, so it writes no --junit and no --report")
        _list(cases, as_json)
        return
    cases = _runnable(cases, are_named=bool(names))
    page = _page_in(report) if report else None
    check_outputs([junit, page])
    start = time.perf_counter()
    outcomes = _for_each("checking", run_case, cases, jobs)
    seconds = time.perf_counter() - start
    if as_json:
        print_json(_as_data(outcomes))
    else:
        _print(outcomes, details)
        say(f"\n{tally(outcomes, seconds)}")
    if junit:
        _write_junit(junit, outcomes)
    if page:
        write_file(page, html_page(outcomes, _for_each("drawing", picture, cases, jobs), seconds))
        say(f"wrote {page}", err=as_json)
    sys.exit(0 if all(outcome.passed for outcome in outcomes) else 1)


def _runnable(cases: Sequence["Case"], are_named: bool) -> list["Case"]:
    from crossslot.extras import EXTRAS, is_installed, require

    lacking = [case for case in cases if case.needs and not is_installed(case.needs)]
    for case in lacking:
        if are_named:
            require(case.needs)
        say(f"left out {case.name}, which needs the extra '{EXTRAS[case.needs]}'", err=True)
    return [case for case in cases if case not in lacking]


def _for_each(
    stage: str, work: Callable[["Case"], Value], cases: Sequence["Case"], jobs: int | None
) -> list[Value]:
    from crossslot.studies.workers import run_tasks

    done: dict[int, Value] = {}
    with progress_report() as progress:
        for index, value in run_tasks(partial(_task, work), dict(enumerate(cases)), jobs):
            if isinstance(value, InputError):
                raise InputError(f"the case {cases[index].name}: {value}")
            done[index] = value
            progress(stage, len(done), len(cases))
    return [done[index] for index in range(len(cases))]


def _task(work: Callable[["Case"], Value], case: "Case", _cores: int) -> Value:
    return work(case)


def _list(cases: Sequence["Case"], as_json: bool) -> None:
    if as_json:
        print_json([_described(case) for case in cases])
    else:
        rows = [(case.name, case.thesis or "-", case.summary) for case in cases]
        print_table(("case", "thesis", "what it checks"), rows)


def _described(case: "Case") -> dict[str, object]:
    return {"name": case.name, "thesis": case.thesis, "summary": case.summary}


def _page_in(folder: Path) -> Path:
    from crossslot.extras import require

    require("matplotlib")
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        cause = f"cannot make this folder: {error.strerror or error}"
        raise InputError(Problem(cause, Place(str(folder)))) from error
    return folder / "index.html"


def _print(outcomes: Sequence["Outcome"], details: bool) -> None:
    from crossslot.validate.report import HEADERS, cells

    rows = [
        (outcome.case.name, *cells(check), *[check.detail] * details)
        for outcome in outcomes
        for check in outcome.checks
    ]
    print_table(("case", *HEADERS, *["detail"] * details), rows)
    for outcome in outcomes:
        if outcome.fault:
            complain(f"{outcome.case.name}: {outcome.fault}")


def _as_data(outcomes: Sequence["Outcome"]) -> dict[str, object]:
    from dataclasses import asdict

    cases = [
        _described(outcome.case)
        | {
            "passed": outcome.passed,
            "seconds": outcome.seconds,
            "fault": outcome.fault or None,
            "checks": [asdict(check) | {"passed": check.passed} for check in outcome.checks],
        }
        for outcome in outcomes
    ]
    return {"passed": all(outcome.passed for outcome in outcomes), "cases": cases}


def _write_junit(path: Path, outcomes: Sequence["Outcome"]) -> None:
    from crossslot.formats.junit import TestCase, write_junit

    tests = []
    for outcome in outcomes:
        group = outcome.case.name
        for check in outcome.checks:
            figures = f"error {check.error:.3g}, limit {check.limit:.3g} {check.unit}".strip()
            output = "; ".join(filter(None, (check.evidence, figures, check.detail)))
            failure = "" if check.passed else figures
            tests.append(TestCase(check.name, check.seconds, failure, output=output, group=group))
        if outcome.fault:
            tests.append(TestCase("runs to its end", 0, error=outcome.fault, group=group))
    write_junit(path, "crossslot validate", tests)
