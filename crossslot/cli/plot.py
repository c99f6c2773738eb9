"""`crossslot plot`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from crossslot.cli import options, views
from crossslot.cli.console import say

if TYPE_CHECKING:
    from crossslot.plots.s_parameters import Sweep
    from crossslot.results.result import Result

KINDS = ("magnitude", "phase", "delay", "smith", "pattern", "map", "uv", "feed", "slots")


@click.command()
@click.argument("sources", metavar="FILE...", nargs=-1, required=True, type=options.FILE)
@options.output_option("NAME.png; .svg and .pdf work too")
@click.option(
    "--kind",
    "-k",
    "kinds",
    type=click.Choice(KINDS, case_sensitive=False),
    multiple=True,
    default=["magnitude"],
    help="What to draw; repeat it for more panels. 'delay' is group delay, 'map' is gain over "
    "angle and frequency, and 'uv' its contours over all directions.  [default: magnitude]",
)
@options.entry_option
@options.drive_option
@options.frequency_option
@click.option("--phi", "planes", type=float, multiple=True, help="The plane of a cut. Repeatable.")
@click.option("--circular", is_flag=True, help="Split a pattern into right and left hand.")
@click.option("--cross", is_flag=True, help="Split it into co- and cross-polar (Ludwig 3).")
@views.polarisation_option
@views.edge_option
@click.option("--title", help="[default: that of the first result]")
def command(
    sources: tuple[Path, ...],
    output: Path | None,
    kinds: tuple[str, ...],
    entries: tuple[str, ...],
    drive: str | None,
    frequencies: tuple[float, ...],
    planes: tuple[float, ...],
    circular: bool,
    cross: bool,
    polarisation: str | None,
    edge: float | None,
    title: str | None,
) -> None:
    """Plot results, and measured Touchstone files (extra 'plot').

    \b
    Example:
      crossslot plot iris-filter.h5 measured.s2p -k magnitude -k delay -o filter.svg
      crossslot plot meander.h5 -k pattern -f 33.5 -f 34.3 -f 35.1 --phi 0
    """
    from crossslot.formats.atomic import check_outputs
    from crossslot.plots import canvas
    from crossslot.plots.feeds import feed_plots
    from crossslot.plots.patterns import ANTENNA_PLOTS, View
    from crossslot.plots.s_parameters import S_PLOTS

    output = output or Path(f"{sources[0].stem}.png")
    canvas.image_format(output)
    check_outputs([output], inputs=sources)
    view = View(
        drive, frequencies, planes, circular, cross or bool(polarisation), polarisation, edge
    )
    known = ANTENNA_PLOTS | feed_plots(view)
    painters = [(kind, paint) for kind in kinds for paint in known.get(kind, [None])]
    figure, panels = canvas.new_figure(
        len(painters), size=(8.5, 4.6 if len(painters) == 1 else 3.6)
    )
    sweeps, results = _read(sources)
    for axes, (kind, paint) in zip(panels, painters, strict=True):
        if paint is None:
            S_PLOTS[kind](axes, sweeps, entries)
        elif results:
            paint(axes, results, view)
        else:
            raise click.UsageError(f"--kind {kind} needs a result file; Touchstone holds only S")
    if title is None:
        title = next((result.title for result in results.values()), "")
    figure.suptitle(canvas.literal(title))
    canvas.save_figure(figure, output)
    say(f"wrote {output}")


def _read(sources: tuple[Path, ...]) -> "tuple[list[Sweep], dict[str, Result]]":
    from crossslot.formats.hdf5 import read_result
    from crossslot.formats.touchstone_writer import is_touchstone
    from crossslot.plots.s_parameters import Sweep, measured_sweep

    names_differ = len({source.name for source in sources}) == len(sources)
    sweeps, results = [], {}
    for source in sources:
        name = source.name if names_differ else str(source)
        if is_touchstone(source):
            sweeps.append(measured_sweep(name, source))
        else:
            results[name] = result = read_result(source)
            sweeps.append(Sweep(name, result.frequency, result.s, result.ports))
    return sweeps, results
