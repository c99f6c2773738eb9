"""`crossslot synthesize`"""

import os
import shlex
import sys
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from crossslot.cli import options
from crossslot.cli.console import print_json, print_table, progress_report, say, warn
from crossslot.errors import InputError

if TYPE_CHECKING:
    from crossslot.synthesis.draft import Draft

MOST_ROWS = 30
ARRAY_RETURN_LOSSES = 25.0, 20.0
# What is done with a design, and so no part of the command that makes it.
_HANDLING = ("output", "table", "as_json", "jobs", "strict")


def length(text: str) -> float:
    """In mm, or with its unit."""
    from crossslot.keys import Mistakes, Units
    from crossslot.keys.arithmetic import evaluate
    from crossslot.limits import SHORTEST_SIZE

    try:
        value, kind = evaluate(str(text), {}, Units())
    except Mistakes as error:
        raise click.BadParameter(str(error)) from None
    if kind not in ("", "length") or not (value == 0 or 1e3 * SHORTEST_SIZE <= value < 1e4):
        raise click.BadParameter(f"{text!r} is no length, such as 1.27 or 0.05in")
    return float(f"{value:.12g}")


def size(text: str) -> float:
    if not (value := length(text)):
        raise click.BadParameter("it must be above 0")
    return value


def gigahertz(text: str) -> float:
    if not 0 < (value := options.hertz(str(text))) < 1e14:
        raise click.BadParameter(f"{text!r} is not a frequency above 0")
    return float(f"{value / 1e9:.12g}")


def band(text: str | tuple[float, float]) -> tuple[float, float]:
    if isinstance(text, tuple):
        return text
    edges = [gigahertz(piece) for piece in text.split(":")]
    if len(edges) != 2 or edges[1] < (1 + 1e-4) * edges[0]:
        raise click.BadParameter("write LOW:HIGH, as in 10.9:11.1, at least 0.01 % apart")
    return edges[0], edges[1]


def plates(text: str | tuple[float, ...]) -> tuple[float, ...]:
    sizes = text if isinstance(text, tuple) else tuple(map(length, text.split(":")))
    if len(sizes) != 4:
        raise click.BadParameter("write four lengths, as in 7.1:10:30:24")
    return sizes


def _option(flag: str, kind: Any, metavar: str, text: str, **more: Any) -> options.Decorator:
    """It is required, unless it has a default."""
    is_number = isinstance(kind, click.FloatRange)
    more["show_default" if "default" in more else "required"] = True
    callback = options.finite if is_number else None
    return click.option(flag, type=kind, metavar=metavar, help=text, callback=callback, **more)


def _handled(name: str) -> options.Decorator:
    def decorate(function: Callable[..., None]) -> Callable[..., None]:
        table = click.option(
            "--table", type=options.FILE, metavar="FILE", help="Also write the sizes, as CSV."
        )
        for each in (
            options.jobs_option,
            options.json_option,
            options.strict_option,
            table,
            options.output_option(name),
        ):
            function = each(function)
        return function

    return decorate


_GUIDE = "A standard name, or a rectangle as in a netlist."
_TAPER = "uniform, chebyshev:DB, taylor:DB, taylor:DB:NBAR, or a .csv file of amplitudes."


@click.group("synthesize")
def command() -> None:
    """Design a part from its requirement.

    Each writes a netlist with its sizes as parameters and the request as specifications. It exits
    with 1 if that misses one, and with 2 if the request cannot be met. Lengths are in mm and
    frequencies in GHz, unless they carry a unit.

    \b
    Example:
      crossslot synthesize filter --help
    """


@command.command("filter")
@_option("--guide", str, "SECTION", _GUIDE)
@_option("--band", band, "LOW:HIGH", "The pass band.")
@_option("--return-loss", click.FloatRange(3, 45), "DB", "In all of that band.")
@_option("--order", click.IntRange(2, 16), "N", "The number of cavities.")
@_option("--thickness", length, "LENGTH", "Of the irises.")
@_option("--tool-radius", length, "LENGTH", "Of the cutter, in each corner.", default="0")
@click.option(
    "--metal",
    default="",
    metavar="METAL",
    help="Design with these walls: a name, or S/m.  [default: perfect, with the loss for copper]",
)
@_handled("filter.yaml")
def iris_filter(guide: str, metal: str, **given: Any) -> None:
    """A Chebyshev band-pass of inductive irises.

    \b
    Example:
      crossslot synthesize filter --guide WR-90 --band 10.9:11.1 --return-loss 24 --order 6 \\
        --thickness 2 -o filter.yaml
    """
    from crossslot.synthesis.filter_netlist import FilterRequest, read_metal
    from crossslot.synthesis.guide import Guide
    from crossslot.synthesis.iris_filter import synthesize_filter

    request = FilterRequest(Guide.read(guide), metal=read_metal(metal), **_request(given))
    _deliver(synthesize_filter, request, "filter.yaml", None, given)


@command.command("slot-array")
@_option("--guide", str, "SECTION", _GUIDE)
@_option("--frequency", gigahertz, "GHZ", "At which it is resonant.")
@_option("--slots", click.IntRange(1, 64), "N", "In each row.")
@_option("--rows", click.IntRange(1, 32), "N", "Several get a crossing feed.", default=1)
@_option("--taper", str, "TAPER", _TAPER, default="uniform")
@_option("--width", size, "LENGTH", "Of the slots.")
@_option("--thickness", length, "LENGTH", "Of the walls.")
@click.option("--round-ends", "has_round_ends", is_flag=True, help="As a cutter leaves them.")
@click.option(
    "--return-loss",
    type=click.FloatRange(3, 45),
    callback=options.finite,
    metavar="DB",
    help="To specify.  [default: {:g} for a row, else {:g}]".format(*ARRAY_RETURN_LOSSES),
)
@_handled("slot-array.yaml")
def slot_array(guide: str, taper: str, return_loss: float | None, **given: Any) -> None:
    """A resonant array of longitudinal slots.

    \b
    Example:
      crossslot synthesize slot-array --guide WR-90 --frequency 9.375 --slots 12 \\
        --taper chebyshev:30 --width 1.6 --thickness 1.27 -o array.yaml
    """
    from crossslot.synthesis.array_netlist import ArrayRequest
    from crossslot.synthesis.guide import Guide
    from crossslot.synthesis.slot_array import synthesize_slot_array
    from crossslot.synthesis.tapers import Taper

    request = ArrayRequest(
        Guide.read(guide),
        taper=Taper.read(taper),
        return_loss=return_loss or ARRAY_RETURN_LOSSES[given["rows"] > 1],
        **_request(given),
    )
    _deliver(synthesize_slot_array, request, "slot-array.yaml", request.taper.path, given)


@command.command("meander")
@_option("--taper", str, "TAPER", _TAPER)
@_option("--side-lobes", click.FloatRange(-60, 60), "DB", "To specify, at mid-band.")
@_option("--load", click.FloatRange(1, 90), "PERCENT", "Of the power, left at most.", default=10)
@_option("--pairs", click.IntRange(4, 90), "N", "Of crossed slots; one in each run.", default=30)
@_option("--guide", str, "SECTION", _GUIDE, default="{shape: rect, width: 7.1, height: 3.55}")
@_option("--band", band, "LOW:HIGH", "Its middle is designed for.", default="33.5:35.1")
@_option("--run", size, "LENGTH", "Of each straight guide.", default="22.1")
@_option("--pitch", size, "LENGTH", "From run to run.", default="4.2")
@_option("--spacing", size, "LENGTH", "Within a pair.", default="3.5")
@_option("--arm", size, "LENGTH", "The width of a cross's arms.", default="0.5")
@_option("--thickness", length, "LENGTH", "Of the slotted wall.", default="0.4")
@_option("--plates", plates, "GAP:LENGTH:FLARE:MOUTH", "And their horn.", default="7.1:10:30:24")
@_handled("meander.yaml")
def meander(guide: str, taper: str, load: float, side_lobes: float, **given: Any) -> None:
    """A frequency-scanned meander of crossed slots, by default the thesis's.

    \b
    Example:
      crossslot synthesize meander --taper taylor:26 --side-lobes 23 -o meander-tapered.yaml
    """
    from crossslot.synthesis.guide import Guide
    from crossslot.synthesis.meander import synthesize_meander
    from crossslot.synthesis.meander_netlist import MeanderRequest
    from crossslot.synthesis.tapers import Taper

    request = MeanderRequest(
        Guide.read(guide),
        taper=Taper.read(taper),
        load=load / 100,
        side_lobes=-abs(side_lobes),
        **_request(given),
    )
    _deliver(synthesize_meander, request, "meander.yaml", request.taper.path, given)


def _request(given: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in given.items() if key not in _HANDLING}


def _deliver(
    synthesize: "Callable[..., Draft]",
    request: object,
    usual_name: str,
    read: Path | None,
    given: Mapping[str, Any],
) -> None:
    from crossslot.cli.summary import failures, print_verdicts, verdict_data, warnings_of
    from crossslot.formats.atomic import check_outputs, write_file
    from crossslot.formats.tables import write_csv
    from crossslot.studies.specifications import check_specifications

    output, table = given["output"] or Path(usual_name), given["table"]
    if not given["output"] and os.path.lexists(output):
        raise InputError(f"{usual_name} exists; give -o to replace it, or to name another file")
    options.refuse_netlist_name(table)
    check_outputs([output, table], [read] if read else [])
    with progress_report() as progress:
        draft = synthesize(request, given["jobs"], progress)
    write_file(output, f"# Made by: {_command_line()}\n{draft.netlist.text}")
    if table:
        write_csv(draft.sizes, table)
    result, verdicts = draft.result, check_specifications(draft.netlist, draft.result)
    is_met, written = not failures(verdicts, result, given["strict"]), filter(None, [output, table])
    for warning in warnings_of(result):
        warn(warning.replace("<netlist>", str(output)))
    if given["as_json"]:
        told = {"passed": is_met, "output": str(output), "parameters": draft.netlist.parameters}
        print_json({**told, **draft.figures, "specifications": list(map(verdict_data, verdicts))})
    else:
        say(draft.netlist.title)
        if len(rows := list(zip(*draft.sizes.values(), strict=True))) <= MOST_ROWS:
            print_table(list(draft.sizes), rows, indent="  ")
        for note in draft.notes:
            say(f"  {note}")
        print_verdicts(verdicts)
        say(f"wrote {', '.join(map(str, written))}")
    sys.exit(int(not is_met))


def _command_line() -> str:
    """With the options that were given, in their plain form."""
    context = click.get_current_context()
    words = ["crossslot", "synthesize", str(context.info_name)]
    for option in (each for each in context.command.params if each.name not in _HANDLING):
        value = context.params[str(option.name)]
        if context.get_parameter_source(str(option.name)) != click.core.ParameterSource.DEFAULT:
            pieces = value if isinstance(value, tuple) else [value] * (value is not True)
            text = ":".join(f"{x:.12g}" if isinstance(x, float) else str(x) for x in pieces)
            words += [option.opts[0], *filter(None, [" ".join(text.split())])]
    return shlex.join(words)
