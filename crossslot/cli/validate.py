"""`crossslot validate`."""

import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import click

from crossslot.cli.console import Progress, complain, print_json, print_table, progress_report, say
from crossslot.cli.options import FILE, json_option, junit_option
from crossslot.errors import InputError, Place, Problem

if TYPE_CHECKING:
    from crossslot.validate import Case, Outcome


@click.command("validate")
@click.argument("names", metavar="[CASE]...", nargs=-1)
@click.option("--list", "only_list", is_flag=True, help="List the cases, and run none.")
@click.option("--details", is_flag=True, help="Print the figures behind each check too.")
@json_option
@junit_option
@click.option(
    "--report", type=FILE, metavar="DIR", help="Write index.html, with figures (extra 'plot')."
)
def command(
    names: tuple[str, ...],
    only_list: bool,
    details: bool,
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
    from crossslot.results.atomic import check_outputs
    from crossslot.validate import run_case, select_cases

    cases = select_cases(names)
    if only_list:
        if junit or report:
            raise click.UsageError("--list runs nothing, so it writes no --junit and no --report")
        _list(cases, as_json)
        return
    page = _page_in(report) if report else None
    check_outputs([junit, page])
    with progress_report() as progress:
        outcomes = []
        for case in cases:
            progress("checking", len(outcomes), len(cases))
            outcomes.append(run_case(case))
    if as_json:
        print_json(_as_data(outcomes))
    else:
        _print(outcomes, details)
    if junit:
        _write_junit(junit, outcomes)
    if page:
        with progress_report() as progress:
            _write_page(page, outcomes, progress)
        say(f"wrote {page}", err=as_json)
    sys.exit(0 if all(outcome.passed for outcome in outcomes) else 1)


def _list(cases: Sequence["Case"], as_json: bool) -> None:
    if as_json:
        print_json([_described(case) for case in cases])
    else:
        rows = [(case.name, case.thesis or "-", case.summary) for case in cases]
        print_table(("case", "thesis", "what it checks"), rows)


def _described(case: "Case") -> dict[str, str]:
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
    from crossslot.validate.report import HEADERS, cells, tally

    rows = [
        (outcome.case.name, *cells(check), *[check.detail] * details)
        for outcome in outcomes
        for check in outcome.checks
    ]
    print_table(("case", *HEADERS, *["detail"] * details), rows)
    for outcome in outcomes:
        if outcome.fault:
            complain(f"{outcome.case.name}: {outcome.fault}")
    say(f"\n{tally(outcomes)}")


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
    from crossslot.results.junit import TestCase, write_junit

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


def _write_page(path: Path, outcomes: Sequence["Outcome"], progress: Progress) -> None:
    from crossslot.results.atomic import write_file
    from crossslot.validate.report import page, picture

    pictures: dict[str, str] = {}
    for outcome in outcomes:
        progress("drawing", len(pictures), len(outcomes))
        pictures[outcome.case.name] = picture(outcome.case)
    write_file(path, page(outcomes, pictures))
