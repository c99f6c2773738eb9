"""`crossslot draw`"""

from pathlib import Path
from typing import TYPE_CHECKING

import click

from crossslot.cli import options
from crossslot.cli.console import say, warn
from crossslot.errors import GeometryError, InputError, Place, Problem

if TYPE_CHECKING:
    from crossslot.structure import Circuit


@click.command()
@click.argument("source", metavar="NETLIST", type=options.FILE)
@options.output_option("NAME-geometry.png; .svg, .pdf and .step work too")
@options.set_option
def command(source: Path, output: Path | None, overrides: dict[str, str]) -> None:
    """Draw a netlist's geometry, with its port names (extra 'plot').

    A .step file holds the air of a closed netlist as solids, in mm; it needs no extra.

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
    if output.suffix.lower() in (".step", ".stp"):
        _write_solids(netlist.circuit, output)
    else:
        save_figure(draw(netlist.circuit, netlist.title), output)
    say(f"wrote {output}")


def _write_solids(circuit: "Circuit", output: Path) -> None:
    from crossslot.formats.step import write_step
    from crossslot.space.closed import closed_air
    from crossslot.structure.placing import rounding_misfit

    volumes, notes = closed_air(circuit)
    if not volumes:
        raise InputError("the netlist has no length, and so no air; add a line")
    try:
        clashes = write_step(volumes, output, rounding_misfit(circuit))
    except GeometryError as error:
        raise InputError(Problem(f"cannot write: {error}", Place(str(output)))) from None
    for one, other in clashes:
        cause = (
            f"this block and {other} touch or pass through each other, so the file is not the "
            "part that is simulated"
        )
        warn(Problem(cause, circuit.places.get(one, Place())))
    for note in notes:
        say(note)
