"""Options that mean the same in every command."""

import math
from collections.abc import Sequence
from pathlib import Path

import click

# Whoever opens the file says what is wrong with it, so click checks nothing.
FILE = click.Path(path_type=Path, readable=False)


def assignments(
    _context: click.Context, parameter: click.Parameter, texts: Sequence[str]
) -> dict[str, str]:
    """Read a repeated `NAME=VALUE` option."""
    values: dict[str, str] = {}
    for text in texts:
        name, _, value = (piece.strip() for piece in text.partition("="))
        if not (name and value):
            raise click.BadParameter(f"write {parameter.metavar}, not {text!r}")
        if name in values:
            raise click.BadParameter(f"{name!r} is given twice")
        values[name] = value
    return values


def finite(_context: click.Context, _option: click.Parameter, value: float | None) -> float | None:
    """Click's ranges let NaN through."""
    if value is not None and not math.isfinite(value):
        raise click.BadParameter(f"{value} is not a finite number")
    return value


set_option = click.option(
    "--set",
    "overrides",
    metavar="NAME=VALUE",
    multiple=True,
    callback=assignments,
    help="Override a parameter. Repeat it for several.",
)
accuracy_option = click.option(
    "--accuracy",
    type=click.FloatRange(0, 1, min_open=True, max_open=True),
    callback=finite,
    metavar="ERROR",
    help="Wanted error of each S entry, in place of the netlist's.",
)
jobs_option = click.option(
    "--jobs", "-j", type=click.IntRange(1, 1024), metavar="N", help="Cores to use.  [default: all]"
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Work on this Dask cluster (extra 'cluster')."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
junit_option = click.option("--junit", type=FILE, metavar="FILE", help="Write a JUnit report.")
drive_option = click.option(
    "--drive",
    metavar="PORT",
    help="The port that feeds the antenna.  [default: the excitation, or the first port]",
)
