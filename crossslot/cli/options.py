"""Options that mean the same in every command."""

import math
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import click

from crossslot.limits import FINEST_ACCURACY

Decorator = Callable[[Callable[..., None]], Callable[..., None]]


class _File(click.Path):
    """Whoever opens the file says what is wrong with it. This catches what a Path would hide."""

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Path:
        if value == "":
            self.fail("the path is empty", param, ctx)
        if str(value).endswith(("/", os.sep)) and not os.path.isdir(value):
            self.fail(f"the folder {value!r} does not exist", param, ctx)
        return Path(value)


FILE = _File()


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


def hertz(text: str) -> float:
    """A frequency in GHz, or with its unit."""
    number, scale = text.strip().lower(), 1e9
    for unit, factor in (("thz", 1e12), ("ghz", 1e9), ("mhz", 1e6), ("khz", 1e3), ("hz", 1.0)):
        if number.endswith(unit):
            number, scale = number.removesuffix(unit), factor
            break
    try:
        return float(number) * scale
    except ValueError:
        raise click.BadParameter(f"{text!r} is not a frequency, such as 9.5 or 9500MHz") from None


def assignment_option(
    flag: str, metavar: str, text: str, *names: str, required: bool = False
) -> Decorator:
    return click.option(
        flag,
        *names,
        metavar=metavar,
        multiple=True,
        required=required,
        callback=assignments,
        help=text,
    )


set_option = assignment_option(
    "--set", "NAME=VALUE", "Override a parameter. Repeat it for several.", "overrides"
)
accuracy_option = click.option(
    "--accuracy",
    type=click.FloatRange(FINEST_ACCURACY, 1, max_open=True),
    callback=finite,
    metavar="ERROR",
    help="Wanted error of each S entry, in place of the netlist's.",
)
jobs_option = click.option(
    "--jobs",
    "-j",
    type=click.IntRange(1, 1024),
    metavar="N",
    help="Cores to use.  [default: OMP_NUM_THREADS, or all]",
)
scheduler_option = click.option(
    "--scheduler", metavar="ADDRESS", help="Work on this Dask cluster (extra 'cluster')."
)
json_option = click.option("--json", "as_json", is_flag=True, help="Print JSON, for scripts.")
junit_option = click.option("--junit", type=FILE, metavar="FILE", help="Write a JUnit report.")
drive_option = click.option(
    "--drive",
    metavar="PORT",
    help="The port to drive.  [default: the excitation, or the first port]",
)
entry_option = click.option(
    "--entry",
    "-e",
    "entries",
    multiple=True,
    metavar="ENTRY",
    help="An entry of S, as S21 or as TO,FROM by port name. Repeat it for several.",
)
frequency_option = click.option(
    "--frequency",
    "-f",
    "frequencies",
    type=hertz,
    multiple=True,
    metavar="GHZ",
    help="Take the sweep point nearest to this. Repeat it for several.",
)
touchstone_version_option = click.option(
    "--touchstone-version",
    type=click.Choice(["1", "2.1"]),
    help="[default: 1 for .sNp, 2.1 for .ts]",
)


def output_option(default: str) -> Decorator:
    return click.option(
        "--output", "-o", type=FILE, metavar="FILE", help=f"Where to write.  [default: {default}]"
    )


def refuse_netlist_name(output: Path | None) -> None:
    """`-o *.yaml`, with the output's name forgotten, would write over the first netlist."""
    if output and output.suffix.lower() in (".yaml", ".yml"):
        raise click.UsageError(f"{output.name!r} is a netlist's name; give the output another")


strict_option = click.option(
    "--strict",
    is_flag=True,
    help="Exit with 1 where the accuracy is not reached, or a specification is undecided.",
)


def time_limit_option(text: str) -> Decorator:
    kind = click.FloatRange(0, 1e6, min_open=True)
    return click.option("--time-limit", type=kind, callback=finite, metavar="SECONDS", help=text)
