"""The tables that `show` prints and `export` writes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, TypeVar

import click

from crossslot.cli.console import say, warn

if TYPE_CHECKING:
    from crossslot.formats.tables import Columns
    from crossslot.results.antenna import AntennaFigures
    from crossslot.results.feed import FeedFigures
    from crossslot.results.result import Result

Figures = TypeVar("Figures", "AntennaFigures", "FeedFigures")

table_option = click.option(
    "--table",
    "-t",
    type=click.Choice(
        ["s", "power", "losses", "active", "antenna", "feed", "pattern", "slots"],
        case_sensitive=False,
    ),
    default="s",
    help="S-parameters (the default), where the power goes, what each block absorbs, active "
    "reflection, antenna figures, a feed's figures by plane, the "
    "far field, or slot amplitudes.",
)
phi_option = click.option(
    "--phi", type=float, metavar="DEGREES", help="Take the antenna figures in this plane."
)
edge_option = click.option(
    "--edge",
    type=float,
    metavar="DEGREES",
    help="The theta at which a feed sees its reflector's rim.",
)
polarisation_option = click.option(
    "--polarisation",
    metavar="x|y|right|left|DEGREES",
    help="The co-polar one.  [default: the nearest at the peak]",
)


def columns_of(
    result: "Result",
    table: str,
    entries: Sequence[str],
    drive: str | None,
    phi: float | None,
    edge: float | None = None,
    polarisation: str | None = None,
) -> "Columns":
    from crossslot.formats import tables
    from crossslot.results.antenna import antenna_figures
    from crossslot.results.entries import chosen_entries, port_index
    from crossslot.results.feed import feed_figures

    if entries and table != "s":
        raise click.UsageError("--entry goes with --table s")
    for name, value, takers in (
        ("--phi", phi, ("antenna", "feed")),
        ("--edge", edge, ("feed",)),
        ("--polarisation", polarisation, ("antenna", "feed", "pattern")),
    ):
        if value is not None and table not in takers:
            raise click.UsageError(f"{name} goes with --table {' or '.join(takers)}")
    port = 0 if drive is None else port_index(result.ports, drive)
    builders = {
        "s": lambda: tables.polar_columns(result, chosen_entries(result.ports, entries, port)),
        "power": lambda: tables.power_columns(result, port),
        "losses": lambda: tables.loss_columns(result, port),
        "active": lambda: tables.active_columns(result, drive),
        "antenna": lambda: tables.antenna_columns(
            result, _told(antenna_figures(result, drive, phi, polarisation))
        ),
        "feed": lambda: tables.feed_columns(
            result, _told(feed_figures(result, drive, phi, edge, polarisation))
        ),
        "pattern": lambda: tables.pattern_columns(result, drive, polarisation),
        "slots": lambda: tables.slot_columns(result, drive),
    }
    return builders[table]()


def _told(figures: Figures) -> Figures:
    """With a word on where they come from, unless that is the field itself."""
    if figures.is_sampled:
        say(
            "note: these figures come from the stored samples alone, as the result does not hold "
            "the whole field for this drive and these frequencies",
            err=True,
        )
    for warning in figures.warnings:
        warn(warning)
    return figures
