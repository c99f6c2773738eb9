"""`crossslot show`"""

import math
from pathlib import Path

import click

from crossslot.cli import options, views
from crossslot.cli.console import print_json, print_table, say, warn
from crossslot.text import one_line

MOST_SIDE_BY_SIDE = 8
# By the end of a column's name.
FORMATS = {
    "error": ".1e",
    "dB": "z.3f",
    "deg": "z.2f",
    "_db": "z.2f",
    "_mm": "z.2f",
    "dbi": "z.2f",
    "dbic": "z.2f",
}


@click.command()
@click.argument("source", metavar="RESULT", type=options.FILE)
@views.table_option
@options.entry_option
@options.drive_option
@views.phi_option
@views.edge_option
@views.polarisation_option
@options.frequency_option
@options.json_option
def command(
    source: Path,
    table: str,
    entries: tuple[str, ...],
    drive: str | None,
    phi: float | None,
    edge: float | None,
    polarisation: str | None,
    frequencies: tuple[float, ...],
    as_json: bool,
) -> None:
    """Print a stored result as a table.

    \b
    Example:
      crossslot show iris-filter.h5 --entry S11 --entry S21 --frequency 11
    """
    from crossslot.formats.hdf5 import read_result
    from crossslot.results.entries import nearest_point
    from crossslot.results.joining import at_points

    result = read_result(source)
    if frequencies:
        points = {nearest_point(result.frequency, wanted) for wanted in frequencies}
        result = at_points(result, sorted(points))
    columns = dict(views.columns_of(result, table, entries, drive, phi, edge, polarisation))
    for warning in result.warnings:
        warn(warning)
    if as_json:
        print_json(columns)
        return
    if result.title:
        say(one_line(result.title))
    cells = [[f"{value / 1e9:.9g}" for value in columns.pop("frequency_hz")]]
    cells += [_cells(name, values.tolist()) for name, values in columns.items()]
    headers = ["GHz", *columns]
    if table == "antenna" and len(cells[0]) <= MOST_SIDE_BY_SIDE:
        first, *others = ([header, *row] for header, row in zip(headers, cells, strict=True))
        print_table(first, others)
    else:
        print_table(headers, zip(*cells, strict=True))


def _cells(name: str, values: list[float] | list[str]) -> list[str]:
    style = next((style for end, style in FORMATS.items() if name.endswith(end)), "z.6f")
    return [
        value if isinstance(value, str) else "-" if math.isnan(value) else format(value, style)
        for value in values
    ]
