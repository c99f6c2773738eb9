"""`crossslot run`"""

import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from crossslot.cli import options
from crossslot.cli.console import complain, print_json, progress_report, say, warn
from crossslot.text import one_line

if TYPE_CHECKING:
    from crossslot.studies.batch import Run


@click.command()
@click.argument("sources", metavar="NETLIST...", nargs=-1, required=True, type=options.FILE)
@options.output_option("NAME.h5; a folder takes one file for each netlist")
@options.set_option
@click.option(
    "--block",
    metavar="NAME",
    help="Solve this block alone, with the modes that propagate in its ports.",
)
@options.accuracy_option
@options.strict_option
@options.time_limit_option("End each netlist with the best result within this time.")
@click.option("--every-point", is_flag=True, help="Solve every frequency; fit no rational model.")
@click.option(
    "--sensitivity",
    multiple=True,
    metavar="NAMES",
    help="Also give the slope of S along these parameters, as a,b or 'w*'.",
)
@click.option(
    "--touchstone",
    type=options.FILE,
    metavar="FILE",
    help="Also write this .sNp or .ts, or into this folder.",
)
@options.touchstone_version_option
@options.json_option
@options.junit_option
@options.jobs_option
@options.scheduler_option
def command(
    sources: tuple[Path, ...],
    output: Path | None,
    strict: bool,
    as_json: bool,
    junit: Path | None,
    **settings: Any,
) -> None:
    """Simulate netlists, and write each result as HDF5.

    It exits with 1 if a specification is missed, and with 2 if a netlist cannot be run. The
    other netlists are run all the same.

    \b
    Example:
      crossslot run crossed-slot-pair.yaml --set pitch=9.5 --touchstone pair.s2p
      crossslot run crossed-slot-pair.yaml --block feed
      crossslot run iris-filter.yaml --sensitivity 'w*,l*'
      crossslot run designs/*.yaml -o results --junit report.xml
    """
    _check_destinations(output, settings["touchstone"], many=len(sources) > 1)
    options.refuse_netlist_name(output)
    options.refuse_netlist_name(junit)

    from crossslot.analysis.simulate import Interrupted
    from crossslot.cli.summary import misses, run_data
    from crossslot.studies import batch

    plan = batch.Settings(output=output or Path(), **settings)
    runs = batch.prepare(sources, plan, junit)
    told = {id(run): len(run.warnings) for run in runs}
    for warning in (warning for run in runs for warning in run.warnings):
        warn(warning)
    with progress_report() as progress:
        try:
            for run in batch.execute(runs, plan, progress):
                progress.clear()
                _tell(
                    run, run.warnings[told[id(run)] :], strict, quiet=as_json, named=len(runs) > 1
                )
        except Interrupted as stop:
            progress.clear()
            path, error = batch.keep_interrupted(runs, stop.result), stop.result.error.max()
            say(
                f"wrote the last complete result to {one_line(str(path))}; "
                f"its estimated error is {error:.1e}",
                err=True,
            )
            raise
    errors = sum(bool(run.problems) for run in runs)
    failed = sum(bool(misses(run, strict)) for run in runs)
    if as_json:
        print_json({"passed": not (errors or failed), "runs": [run_data(r, strict) for r in runs]})
    elif len(runs) > 1:
        passed = len(runs) - errors - failed
        say(f"{len(runs)} netlists: {passed} passed, {failed} failed, {errors} could not be run")
    if junit:
        _write_report(junit, runs, strict)
    sys.exit(2 if errors else 1 if failed else 0)


def _check_destinations(output: Path | None, touchstone: Path | None, many: bool) -> None:
    for flag, path in (("--output", output), ("--touchstone", touchstone)):
        if many and path and not os.path.isdir(path):
            raise click.UsageError(
                f"with several netlists, {flag} is a folder that exists; {str(path)!r} is not"
            )


def _tell(run: "Run", warnings: list[str], strict: bool, quiet: bool, named: bool) -> None:
    from crossslot.cli.summary import accuracy_miss, print_summary

    prefix = f"{run.source}: " if named else ""
    for problem in run.problems:
        complain(problem)
    for warning in warnings:
        warn(warning if warning.startswith(str(run.source)) else prefix + warning)
    if run.result is not None:
        if not quiet:
            print_summary(run, run.result)
        if not run.result.is_accurate:
            (complain if strict else warn)(prefix + accuracy_miss(run.result))


def _write_report(path: Path, runs: "list[Run]", strict: bool) -> None:
    from crossslot.cli.summary import misses, verdict_line
    from crossslot.formats.junit import TestCase, write_junit

    cases = [
        TestCase(
            str(run.source),
            run.seconds,
            failure="\n".join(misses(run, strict)),
            error="\n".join(map(str, run.problems)),
            output="\n".join(run.warnings),
        )
        for run in runs
    ]
    verdicts = (f"{run.source}: {verdict_line(each)}" for run in runs for each in run.verdicts)
    write_junit(path, "crossslot run", cases, "\n".join(verdicts))
