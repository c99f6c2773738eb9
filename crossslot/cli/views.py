"""The tables that `show` prints and `export` writes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from crossslot.formats.tables import Columns
    from crossslot.results.result import Result

table_option = click.option(
    "--table",
    "-t",
    type=click.Choice(
        ["s", "power", "losses", "active", "antenna", "pattern", "slots"], case_sensitive=False
    ),
    default="s",
    help="S-parameters (the default), where the power goes, what each block absorbs, active "
    "reflection, antenna figures, the far field, or slot amplitudes.",
)
phi_option = click.option(
    "--phi", type=float, metavar="DEGREES", help="Take the antenna figures in this plane."
)


def columns_of(
    result: "Result", table: str, entries: Sequence[str], drive: str | None, phi: float | None
) -> "Columns":
    from crossslot.formats import tables
    from crossslot.results.entries import chosen_entries, port_index

    if entries and table != "s":
        raise click.UsageError("--entry goes with --table s")
    if phi is not None and table != "antenna":
        raise click.UsageError("--phi goes with --table antenna")
    port = 0 if drive is None else port_index(result.ports, drive)
    builders = {
        "s": lambda: tables.polar_columns(result, chosen_entries(result.ports, entries, port)),
        "power": lambda: tables.power_columns(result, port),
        "losses": lambda: tables.loss_columns(result, port),
        "active": lambda: tables.active_columns(result, drive),
        "antenna": lambda: tables.antenna_columns(result, drive, phi),
        "pattern": lambda: tables.pattern_columns(result, drive),
        "slots": lambda: tables.slot_columns(result, drive),
    }
    return builders[table]()
