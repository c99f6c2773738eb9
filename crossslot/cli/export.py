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
    help="A name that ends in .sNp (Touchstone 1), .ts (Touchstone 2.1), .mat or .csv. Repeatable.",
)
@options.touchstone_version_option
@views.table_option
@options.entry_option
@options.drive_option
@views.phi_option
def command(
    source: Path,
    outputs: tuple[Path, ...],
    touchstone_version: str | None,
    table: str,
    entries: tuple[str, ...],
    drive: str | None,
    phi: float | None,
) -> None:
    """Write a stored result as Touchstone, MATLAB or CSV.

    Touchstone holds the whole S-matrix. So does CSV, unless an option chooses other columns.
    A .mat file holds all of a result, or of a study.

    \b
    Example:
      crossslot export iris-filter.h5 -o iris-filter.s2p -o iris-filter.mat
    """
    from crossslot.formats.atomic import check_outputs
    from crossslot.formats.hdf5 import read_result
    from crossslot.formats.tables import s_columns, write_csv
    from crossslot.formats.touchstone_writer import choose_version, is_touchstone, write_touchstone

    check_outputs(outputs, inputs=[source])
    is_whole = table == "s" and not entries and drive is None and phi is None
    if is_whole and all(map(_is_mat, outputs)):
        for output in outputs:
            _write_mat(source, output)
            say(f"wrote {output}")
        return
    result = read_result(source)
    for output in (output for output in outputs if output.suffix.lower() != ".csv"):
        if not (is_touchstone(output) or _is_mat(output)):
            raise click.UsageError(f"{output.name!r} must end in .sNp, .ts, .mat or .csv")
        if not is_whole:
            raise click.UsageError("--table, --entry, --drive and --phi are for CSV files only")
        if is_touchstone(output):
            choose_version(output, len(result.ports), touchstone_version)
    for output in outputs:
        if is_touchstone(output):
            write_touchstone(result, output, touchstone_version)
        elif _is_mat(output):
            _write_mat(source, output)
        elif is_whole:
            write_csv(s_columns(result), output)
        else:
            write_csv(views.columns_of(result, table, entries, drive, phi), output)
        say(f"wrote {output}")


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
