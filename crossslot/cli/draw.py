"""`crossslot draw`"""

from pathlib import Path

import click

from crossslot.cli import options
from crossslot.cli.console import say, warn


@click.command()
@click.argument("source", metavar="NETLIST", type=options.FILE)
@options.output_option("NAME-geometry.png; .svg and .pdf work too")
@options.set_option
def command(source: Path, output: Path | None, overrides: dict[str, str]) -> None:
    """Draw a netlist's geometry, with its port names (extra 'plot').

    \b
    Example:
      crossslot draw crossed-slot-pair.yaml -o pair.svg
    """
    from crossslot.formats.atomic import check_outputs
    from crossslot.netlist import load_netlist
    from crossslot.plots.canvas import save_figure
    from crossslot.plots.geometry import draw
    from crossslot.structure.placing import open_loops

    netlist = load_netlist(source, overrides)
    output = output or Path(f"{source.stem}-geometry.png")
    check_outputs([output], netlist.inputs)
    for warning in open_loops(netlist.circuit):
        warn(warning)
    save_figure(draw(netlist.circuit, netlist.title), output)
    say(f"wrote {output}")
