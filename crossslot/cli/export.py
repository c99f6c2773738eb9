"""`crossslot export`"""

from pathlib import Path

import click

from crossslot.cli import options, views
from crossslot.cli.console import say


@click.command()
@click.argument("source", metavar="RESULT", type=options.FILE)
@click.option(
    "--output",
    "-o",
    "outputs",
    type=options.FILE,
    metavar="FILE",
    required=True,
    multiple=True,
    help="A name that ends in .sNp (Touchstone 1), .ts (Touchstone 2.1), .mat, .cut or .csv. "
    "Repeatable.",
)
@options.touchstone_version_option
@views.table_option
@options.entry_option
@options.drive_option
@views.phi_option
@views.edge_option
@views.polarisation_option
@options.frequency_option
def command(
    source: Path,
    outputs: tuple[Path, ...],
    touchstone_version: str | None,
    table: str,
    entries: tuple[str, ...],
    drive: str | None,
    phi: float | None,
    edge: float | None,
    polarisation: str | None,
    frequencies: tuple[float, ...],
) -> None:
    """Write a stored result as Touchstone, MATLAB, TICRA cuts or CSV.

    Touchstone holds the whole S-matrix. So does CSV, unless an option chooses other columns.
    A .mat file holds all of a result, or of a study, and a .cut file the pattern.

    \b
    Example:
      crossslot export iris-filter.h5 -o iris-filter.s2p -o iris-filter.mat
    """
    from crossslot.formats.atomic import check_outputs
    from crossslot.formats.hdf5 import read_result
    from crossslot.formats.tables import s_columns, write_csv
    from crossslot.formats.ticra import write_cut
    from crossslot.formats.touchstone_writer import choose_version, is_touchstone, write_touchstone
    from crossslot.results.entries import nearest_point

    check_outputs(outputs, inputs=[source])
    is_plain = table == "s" and not entries and (phi, edge, polarisation) == (None, None, None)
    is_whole = is_plain and drive is None
    if frequencies and not all(map(_is_cut, outputs)):
        raise click.UsageError("--frequency is for .cut files only")
    if is_whole and all(map(_is_mat, outputs)):
        for output in outputs:
            _write_mat(source, output)
            say(f"wrote {output}")
        return
    result = read_result(source)
    for output in (output for output in outputs if output.suffix.lower() != ".csv"):
        if not (is_touchstone(output) or _is_mat(output) or _is_cut(output)):
            raise click.UsageError(f"{output.name!r} must end in .sNp, .ts, .mat, .cut or .csv")
        if not (is_plain if _is_cut(output) else is_whole):
            raise click.UsageError("options that choose columns are for CSV files only")
        if is_touchstone(output):
            choose_version(output, len(result.ports), touchstone_version)
    for output in outputs:
        if is_touchstone(output):
            write_touchstone(result, output, touchstone_version)
        elif _is_mat(output):
            _write_mat(source, output)
        elif _is_cut(output):
            points = [nearest_point(result.frequency, wanted) for wanted in frequencies]
            write_cut(result, output, drive, points or range(len(result.frequency)))
        elif is_whole:
            write_csv(s_columns(result), output)
        else:
            write_csv(
                views.columns_of(result, table, entries, drive, phi, edge, polarisation), output
            )
        say(f"wrote {output}")


def _is_cut(path: Path) -> bool:
    return path.suffix.lower() == ".cut"


def _is_mat(path: Path) -> bool:
    return path.suffix.lower() == ".mat"


def _write_mat(source: Path, output: Path) -> None:
    from crossslot.formats import hdf5
    from crossslot.formats.container import content_of, read_container
    from crossslot.formats.matlab import write_mat
    from crossslot.studies import study

    if content_of(source) == "study":
        write_mat(output, *read_container(source, study.LAYOUT, "study"))
    else:
        hdf5.read_result(source)  # which tells if anything is missing
        write_mat(output, *read_container(source, hdf5.LAYOUT | hdf5.DERIVED_LAYOUT, "result"))
