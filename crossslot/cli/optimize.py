"""`crossslot optimize`"""

import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING

import click

from crossslot.cli import options
from crossslot.cli.console import print_json, print_table, progress_report, say, warn
from crossslot.errors import InputError, Place, Problem

if TYPE_CHECKING:
    from crossslot.netlist import Netlist

EVALUATIONS_PER_PARAMETER = 80


@click.command()
@click.argument("source", metavar="NETLIST", type=options.FILE)
@options.output_option("NAME-tuned.yaml, beside the netlist")
@options.assignment_option(
    "--vary",
    "NAMES=BOUNDS",
    "Tune these parameters within LOW:HIGH, or within a reach such as 5% or 0.3mm of their "
    "values. NAMES may be a,b or 'w*'. Repeatable.",
    required=True,
)
@click.option(
    "--evaluations",
    type=click.IntRange(1),
    metavar="N",
    help=f"Stop after so many.  [default: {EVALUATIONS_PER_PARAMETER} a parameter and start]",
)
@click.option(
    "--starts",
    type=click.IntRange(1, 1000),
    default=1,
    metavar="N",
    help="Search from the netlist's values, and from N - 1 others that are spread over the bounds.",
)
@options.time_limit_option("End with the best design within this time.")
@options.strict_option
@options.set_option
@options.accuracy_option
@options.json_option
@options.jobs_option
def command(
    source: Path,
    output: Path | None,
    vary: dict[str, str],
    evaluations: int | None,
    starts: int,
    time_limit: float | None,
    strict: bool,
    overrides: dict[str, str],
    accuracy: float | None,
    as_json: bool,
    jobs: int | None,
) -> None:
    """Tune parameters to the specifications.

    It writes the netlist with the widest margin that it found, comments kept, and exits with 1
    if that still misses a specification. Ctrl-C writes the best design so far.

    \b
    Example:
      crossslot optimize iris-filter.yaml --vary w1,w2,w3=5% --vary l1=14:15 -o tuned.yaml
    """
    from dataclasses import replace

    from crossslot.analysis import simulate
    from crossslot.analysis.verdicts.coverage import without_unused_far_field
    from crossslot.cli.summary import failures, print_verdicts, verdict_data, warnings_of
    from crossslot.formats.atomic import check_outputs, write_file
    from crossslot.netlist import load_netlist
    from crossslot.studies.optimize import Ending, optimize
    from crossslot.studies.sampling import by_parameter, read_bounds
    from crossslot.studies.specifications import check_specifications

    netlist = load_netlist(source, overrides)
    netlist = replace(netlist, accuracy=accuracy or netlist.accuracy)
    bounds = by_parameter(netlist, vary, read_bounds)
    output = output or source.with_name(f"{source.stem}-tuned.yaml")
    check_outputs([output], netlist.inputs)
    # A rehearsal, so that no search is lost to a netlist that cannot be written back.
    _rewritten(netlist, {name: netlist.parameters[name] for name in bounds}, output)
    started = time.monotonic()
    with progress_report() as progress:
        allowance = evaluations or EVALUATIONS_PER_PARAMETER * len(bounds) * starts
        optimum = optimize(netlist, bounds, allowance, jobs, progress, time_limit, starts)
    tuned = _rewritten(netlist, optimum.values, output)
    write_file(output, tuned.text)
    if optimum.ending is Ending.INTERRUPTION:
        say(f"wrote the best design so far to {output}; its margin was {optimum.margin}", err=True)
        raise KeyboardInterrupt
    left = time_limit and max(started + time_limit - time.monotonic(), 2 * optimum.run_seconds)
    result = simulate(
        without_unused_far_field(tuned), accuracy=accuracy, jobs=jobs, time_limit=left
    )
    verdicts = check_specifications(tuned, result)
    has_passed = not failures(verdicts, result, strict)
    for warning in warnings_of(result):
        warn(warning)
    ended = f"ended after {optimum.evaluations} evaluations: {optimum.ending.value}"
    if not optimum.is_converged:
        warn(f"the search {ended}")
    if as_json:
        print_json(
            {
                "passed": has_passed,
                "output": str(output),
                "evaluations": optimum.evaluations,
                "converged": optimum.is_converged,
                "ending": optimum.ending.name.lower(),
                "start": optimum.start,
                "parameters": optimum.values,
                "specifications": list(map(verdict_data, verdicts)),
            }
        )
    else:
        say(ended + f"; the best design is from start {optimum.start}" * (starts > 1))
        _print_parameters(netlist, tuned, bounds)
        print_verdicts(verdicts)
        say(f"wrote {output}")
    sys.exit(int(not has_passed))


def _rewritten(netlist: "Netlist", values: dict[str, float], output: Path) -> "Netlist":
    """The netlist as it will be read from `output`, so that what is reported is what is saved."""
    from crossslot.netlist import parse_netlist, rewrite_parameters

    text = rewrite_parameters(netlist, values)
    try:
        return parse_netlist(text, file=str(output), folder=output.parent)
    except InputError as error:
        cause = "the tuned netlist would not work from here; keep it beside the files it reads"
        raise InputError(Problem(cause, Place(str(output))), *error.problems) from error


def _print_parameters(
    netlist: "Netlist", tuned: "Netlist", bounds: dict[str, tuple[float, float]]
) -> None:
    rows = []
    for name, (low, high) in bounds.items():
        value = tuned.parameters[name]
        is_at_bound = min(value - low, high - value) < 1e-3 * (high - low)
        numbers = (netlist.parameters[name], value, low, high)
        rows.append([name, *(f"{n:.6g}" for n in numbers), "at its bound" * is_at_bound])
    print_table(["parameter", "start", "tuned", "low", "high", ""], rows, indent="  ")
