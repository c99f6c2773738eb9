"""Parts that other people have measured. Each table names its source and its doubts."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from crossslot.analysis import simulate
from crossslot.constants import Array
from crossslot.results.result import Result
from crossslot.validate.drawing import panels, plot_points
from crossslot.validate.inputs import GHZ, reference_netlist, reference_rows, swept
from crossslot.validate.model import Case, Check, Evidence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# From the table `[F, to, from]` alone: how far a true |S| may lie from it, and why.
Doubt = Callable[[Array], tuple[float, str]]


def _hybrid_doubt(table: Array) -> tuple[float, str]:
    reading = np.nanmax(table * (10 ** (np.where(table > 0.5, 0.015, 0.5) / 20) - 1))
    power = (table[:, :, 0] ** 2).sum(axis=1)
    loss = (table[:, :, 0].max(axis=1) * (power**-0.5 - 1)).max()
    return reading + loss, f"{reading:.4f} of reading, and {loss:.4f} of loss in unknown metal"


def _shim_doubt(table: Array) -> tuple[float, str]:
    """A part of so little loss reflects alike at both ends, so their difference is noise."""
    noise = np.sqrt(np.mean((table[:, 0, 0] - table[:, 1, 1]) ** 2) / 2)
    return 3 * noise + 0.005, f"three times the scatter of {noise:.4f}, and 0.005 from a standard"


def _open_doubt(table: Array) -> tuple[float, str]:
    """An aperture has no resonance in its band, so what a parabola leaves is noise."""
    points, values = np.arange(len(table)), table[:, 0, 0]
    noise = (values - np.polyval(np.polyfit(points, values, 2), points)).std(ddof=3)
    return 3 * noise, f"three times the scatter of {noise:.4f}"


def _solved_and_measured(name: str) -> tuple[Result, Array]:
    """The table is NaN where nothing was measured."""
    rows = reference_rows(name, "measured")
    gigahertz = sorted({float(row["frequency_ghz"]) for row in rows})
    result = simulate(swept(reference_netlist(name, "measured"), gigahertz))
    table = np.full(result.s.shape, np.nan)
    for row in rows:
        point = gigahertz.index(float(row["frequency_ghz"]))
        target, source = (result.ports.index(row[end]) for end in ("to", "from"))
        table[point, target, source] = float(row["magnitude"])
    return result, table


def _checks(name: str, doubt: Doubt) -> Iterator[Check]:
    result, table = _solved_and_measured(name)
    distances, (limit, reason) = abs(abs(result.s) - table)[np.isfinite(table)], doubt(table)
    detail = f"the median is {np.median(distances):.4f}; the limit is {reason}"
    yield Check("|S|", Evidence.MEASUREMENT, distances.max(), limit, detail=detail)


def _figure(name: str) -> "Figure":
    result, table = _solved_and_measured(name)
    figure, (small, large) = panels("frequency (GHz)", "|S|, below 0.5", "|S|, above 0.5")
    for number, (target, source) in enumerate(np.argwhere(np.isfinite(table[0]))):
        axes, colour = large if table[0, target, source] > 0.5 else small, f"C{number}"
        label = f"{result.ports[source]} to {result.ports[target]}"
        axes.plot(result.frequency / GHZ, abs(result.s[:, target, source]), colour, label=label)
        plot_points(axes, result.frequency / GHZ, table[:, target, source], colour)
        axes.legend(fontsize="x-small")
    large.set_visible(large.has_data())
    return figure


CASES = tuple(
    Case(name, summary, partial(_checks, name, doubt), partial(_figure, name))
    for name, summary, doubt in (
        ("short-slot-hybrid", "Hildebrand's measured hybrid in WR-75", _hybrid_doubt),
        ("shim", "A measured WR-15 shim between WR-12 guides", _shim_doubt),
        ("radiating-open", "The measured open end of WR-1.5, at 500 to 750 GHz", _open_doubt),
    )
)
