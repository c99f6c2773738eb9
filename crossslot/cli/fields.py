"""`crossslot fields`"""

import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from crossslot.cli import options
from crossslot.cli.console import print_json, print_table, progress_report, say, warn
from crossslot.errors import InputError

if TYPE_CHECKING:
    from crossslot.analysis.field import Field
    from crossslot.constants import Array
    from crossslot.netlist import Netlist

POSITIVE = click.FloatRange(0, min_open=True)


@click.command()
@click.argument("source", metavar="NETLIST", type=options.FILE)
@click.option(
    "--frequency",
    "-f",
    type=options.hertz,
    metavar="GHZ",
    help="[default: the middle of the sweep]",
)
@click.option(
    "--power",
    type=POSITIVE,
    default=1.0,
    callback=options.finite,
    metavar="WATTS",
    show_default=True,
    help="The incident power.",
)
@options.drive_option
@options.output_option("none; a .png, .svg or .pdf picture, or a .vtu file")
@click.option(
    "--show",
    "quantities",
    type=click.Choice(["E", "H", "J"], case_sensitive=False),
    multiple=True,
    help="|E|, |H| or the wall current. Repeat it for several.  [default: E]",
)
@click.option(
    "--cut",
    metavar="AXIS=VALUE",
    help="The picture's plane; VALUE may be `peak`.  [default: y=0 or x=0]",
)
@click.option("--log", "is_logarithmic", is_flag=True, help="Colour over 60 dB, not linearly.")
@click.option(
    "--at", "probes", metavar="X,Y,Z", multiple=True, help="Probe this point; repeatable."
)
@click.option(
    "--limit",
    type=POSITIVE,
    callback=options.finite,
    metavar="V/M",
    help="The field at which the gas breaks down.  [default: 3e6]",
)
@click.option(
    "--edge-distance",
    metavar="LENGTH",
    help="Take the peak no nearer to a sharp edge.  [default: 1/300 of the wavelength]",
)
@options.set_option
@options.accuracy_option
@options.json_option
@options.jobs_option
def command(
    source: Path,
    frequency: float | None,
    output: Path | None,
    quantities: tuple[str, ...],
    cut: str | None,
    is_logarithmic: bool,
    probes: tuple[str, ...],
    limit: float | None,
    edge_distance: str | None,
    overrides: dict[str, str],
    as_json: bool,
    **settings: Any,
) -> None:
    """Find the field inside, its peak, and the power at which air breaks down.

    Lengths are in the netlist's unit, and places in the axes of `crossslot draw`.

    \b
    Example:
      crossslot fields iris-filter.yaml -f 10.95 -o field.png --show E --show J
      crossslot fields iris-filter.yaml -f 10.95 --power 500 --at 0,0,9
    """
    from crossslot.analysis.field import solve_field
    from crossslot.constants import AIR_BREAKDOWN
    from crossslot.formats.atomic import check_outputs
    from crossslot.netlist import load_netlist

    if not _is_picture(output) and (quantities or cut or is_logarithmic):
        raise click.UsageError("--show, --cut and --log are for a picture; name one with -o")
    netlist = load_netlist(source, overrides)
    check_outputs([output], netlist.inputs)
    points, plane = (
        [_point(netlist, text) for text in probes],
        _plane(netlist, cut) if cut else None,
    )
    with progress_report() as progress:
        field = solve_field(
            netlist,
            float(netlist.frequency[[0, -1]].mean()) if frequency is None else frequency,
            edge_distance=_length(netlist, "--edge-distance", edge_distance)
            if edge_distance
            else None,
            probes=points,
            progress=progress,
            **settings,
        )
    for warning in field.warnings:
        warn(warning)
    data = _data(field, points, limit or AIR_BREAKDOWN)
    if not as_json:
        _print(netlist, data)
    if output and _is_picture(output):
        from crossslot.plots.canvas import save_figure
        from crossslot.plots.fields import default_cut, draw_field

        axis, position = plane or default_cut(field)
        shown = list(dict.fromkeys(quantities)) or ["E"]
        save_figure(
            draw_field(
                field,
                (axis, field.peak.place[axis] if position is None else position),
                shown,
                is_logarithmic,
                netlist.title,
            ),
            output,
        )
    elif output:
        field.write_vtu(output)
    if as_json:
        print_json(data | {"output": output and str(output)})
    elif output:
        say(f"wrote {output}")


def _is_picture(output: Path | None) -> bool:
    """It also refuses any other name, or a missing extra, before anything is solved."""
    from crossslot.extras import require
    from crossslot.plots.canvas import FORMATS

    suffix = output.suffix.lower()[1:] if output else ""
    if output and suffix not in (*FORMATS, "vtu"):
        raise click.UsageError(f"{output.name!r} must end in .png, .svg, .pdf or .vtu")
    if output:
        require("meshio" if suffix == "vtu" else "matplotlib")
    return suffix in FORMATS


def _length(netlist: "Netlist", flag: str, text: str) -> float:
    try:
        return netlist.evaluate(text, "length") * netlist.units.size("length")
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


def _point(netlist: "Netlist", text: str) -> list[float]:
    if text.count(",") != 2:
        raise click.BadParameter(f"write X,Y,Z, not {text!r}", param_hint="--at")
    return [_length(netlist, "--at", part) for part in text.split(",")]


def _plane(netlist: "Netlist", text: str) -> tuple[int, float | None]:
    """None stands for the peak's place."""
    axis, _, value = (part.strip() for part in text.partition("="))
    if axis.lower() not in ("x", "y", "z") or not value:
        raise click.BadParameter(f"write a plane such as y=0, not {text!r}", param_hint="--cut")
    return "xyz".index(axis.lower()), None if value == "peak" else _length(netlist, "--cut", value)


def _data(field: "Field", points: list[list[float]], limit: float) -> dict[str, Any]:
    def vector(values: "Array") -> dict[str, Any]:
        return {"magnitude": math.hypot(*abs(values)), "real": values.real, "imag": values.imag}

    peak = field.peak
    return {
        "frequency_hz": field.frequency,
        "power": field.power,
        "peak_field": peak.field,
        "peak_place_m": peak.place.round(12) + 0,
        "peak_block": peak.block,
        "peak_change": field.peak_change,
        "edge_distance_m": peak.edge_distance,
        "breakdown_field": limit,
        "breakdown_power": field.breakdown_power(limit),
        "probes": [
            {
                "place_m": point,
                "block": field.block_at(point),
                "e": vector(e),
                "h": vector(h),
                "change": change,
            }
            for point, e, h, change in zip(
                points, *field.at(points), field.change_at(points), strict=True
            )
        ],
        "warnings": field.warnings,
    }


def _print(netlist: "Netlist", data: dict[str, Any]) -> None:
    unit, size = netlist.units.length, netlist.units.size("length")

    def place(point: "Array") -> str:
        return ", ".join(f"{round(value / size, 4) + 0:.5g}" for value in point)

    def change(share: float) -> str:
        return f"the last level changed it by {100 * share:.2f} %"

    say(f"{data['power']:g} W at {data['frequency_hz'] / 1e9:g} GHz")
    where = f"at ({place(data['peak_place_m'])}) {unit}, in {data['peak_block']}"
    say(f"peak field  {_figure(data['peak_field'])} V/m {where}; {change(data['peak_change'])}")
    if distance := data["edge_distance_m"]:
        say(f"{'':12}taken {distance / size:.3g} {unit} from a sharp edge, where it has no bound")
    power, limit = (_figure(data[f"breakdown_{key}"]) for key in ("power", "field"))
    say(f"breakdown   {power} W, at {limit} V/m")
    for probe in data["probes"]:
        where = f"at ({place(probe['place_m'])}) {unit}, in {probe['block']}"
        say(f"\n{where}; {change(probe['change'])}")
        rows = [
            [
                name,
                _figure(each["magnitude"]),
                *(
                    _phasor(x, y, each["magnitude"])
                    for x, y in zip(each["real"], each["imag"], strict=True)
                ),
            ]
            for name, each in (("E (V/m)", probe["e"]), ("H (A/m)", probe["h"]))
        ]
        print_table(["", "magnitude", "x", "y", "z"], rows, indent="  ")


def _figure(value: float) -> str:
    return f"{float(f'{value:.4g}'):,.10g}"


def _phasor(real: float, imag: float, whole: float) -> str:
    size = math.hypot(real, imag)
    return (
        f"{_figure(size)} at {math.degrees(math.atan2(imag, real)):.1f} deg"
        if size > 1e-9 * whole
        else "0"
    )
