"""`crossslot modes`."""

import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from crossslot.cli.console import print_json, print_table, say
from crossslot.cli.options import FILE, hertz, json_option
from crossslot.errors import InputError

if TYPE_CHECKING:
    from crossslot.sections import Modes, Section

MOST_MODES = 300
MOST_PICTURES = 48
LEVEL = 3  # at which numerical cut-offs are good to about 1e-6
WALLS = {1: "m", -1: "e", 0: "x"}


@click.command("modes")
@click.argument("section")
@click.option(
    "--count",
    "-n",
    type=click.IntRange(1, MOST_MODES),
    metavar="N",
    help="List the lowest N modes.  [default: 12]",
)
@click.option(
    "--below", type=hertz, metavar="GHZ", help="List those that travel at this frequency."
)
@click.option(
    "--plot", "picture", type=FILE, metavar="FILE", help="Draw their fields (extra 'plot')."
)
@json_option
def command(
    section: str, count: int | None, below: float | None, picture: Path | None, as_json: bool
) -> None:
    """List a section's modes, and draw their fields.

    SECTION is a standard name, or a mapping as in a netlist, in mm. A family is the kind of mode
    and its walls at x = 0 and y = 0: e for electric, m for magnetic, x for neither.

    \b
    Example:
      crossslot modes WR-90
      crossslot modes "{shape: cross, span: 8, arm: 1.5}" -n 8 --plot cross.png
    """
    from crossslot.netlist import read_section

    if count and below is not None:
        raise click.UsageError("give either --count or --below")
    if picture:
        _check_picture(picture)
    is_bare_mapping = re.match(r"\s*\w+\s*:", section)
    guide = read_section(f"{{{section}}}" if is_bare_mapping else section)
    modes = _lowest(guide, count or 12) if below is None else _travelling(guide, below)
    rows = _rows(guide, modes)
    if as_json:
        print_json(rows)
    else:
        _print(rows)
    if picture:
        _draw(guide, modes, rows, picture)
        say(f"wrote {picture}", err=as_json)


def _check_picture(path: Path) -> None:
    from crossslot.extras import require
    from crossslot.formats.atomic import check_outputs
    from crossslot.plots.canvas import image_format

    image_format(path)
    check_outputs([path])
    require("matplotlib")


def _hertz_per_wavenumber(section: "Section") -> float:
    from crossslot.constants import LIGHT_SPEED

    return LIGHT_SPEED / (math.tau * section.refractive_index)


def _lowest(section: "Section", count: int) -> "Modes":
    import numpy as np

    return section.shape.first_modes(count, LEVEL).select(np.arange(count))


def _travelling(section: "Section", frequency: float) -> "Modes":
    outline, kc_max = section.shape.outline, frequency / _hertz_per_wavenumber(section)
    if not 0 < kc_max < math.inf:
        raise InputError("--below takes a positive frequency")
    # Weyl's law, or in a narrow section the half-waves along it.
    if kc_max > MOST_MODES * min(
        math.sqrt(math.tau / MOST_MODES / outline.area), math.pi / outline.size
    ):
        raise InputError(f"more than about {MOST_MODES} modes travel at {frequency / 1e9:g} GHz")
    modes = section.shape.modes(kc_max, LEVEL)
    if not len(modes):
        lowest = _lowest(section, 1).kc[0] * _hertz_per_wavenumber(section)
        raise InputError(f"no mode travels below {lowest / 1e9:.6g} GHz")
    return modes


def _rows(section: "Section", modes: "Modes") -> list[dict[str, Any]]:
    return [
        {
            "mode": name,
            "family": ("TE" if is_te else "TM") + "".join(WALLS[sign] for sign in parity),
            "cutoff_hz": kc * _hertz_per_wavenumber(section),
            "kc_per_m": kc,
        }
        for name, is_te, kc, parity in zip(
            modes.names, modes.is_te, modes.kc, modes.parity, strict=True
        )
    ]


def _print(rows: list[dict[str, Any]]) -> None:
    print_table(
        ("mode", "family", "cut-off (GHz)", "kc (1/m)"),
        [
            (r["mode"], r["family"], f"{r['cutoff_hz'] / 1e9:.5f}", f"{r['kc_per_m']:.3f}")
            for r in rows
        ],
    )


def _draw(section: "Section", modes: "Modes", rows: list[dict[str, Any]], path: Path) -> None:
    import numpy as np

    from crossslot.cli.console import warn
    from crossslot.plots.canvas import save_figure
    from crossslot.plots.modes import draw_modes

    if len(rows) > MOST_PICTURES:
        warn(f"only the lowest {MOST_PICTURES} modes are drawn")
    titles = [f"{row['mode']}, {row['cutoff_hz'] / 1e9:.5g} GHz" for row in rows[:MOST_PICTURES]]
    save_figure(draw_modes(section.shape, modes.select(np.arange(len(titles))), titles), path)
