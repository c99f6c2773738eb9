"""What each size's tolerance does, as bars."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from crossslot.constants import Array
from crossslot.plots.canvas import literal, new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

MOST_BARS, MOST_PANELS = 40, 4


def effect_bars(names: Sequence[str], panels: Mapping[str, Array], title: str) -> "Figure":
    """Each panel has a value for each of the ranked `names`."""
    shown, count = list(map(literal, names[:MOST_BARS])), min(len(panels), MOST_PANELS)
    figure, row = new_figure(1, count, (3.6, 1.4 + 0.26 * len(shown)))
    for number, (axes, (label, values)) in enumerate(zip(row, panels.items(), strict=False)):
        axes.barh(range(len(shown)), values[: len(shown)], color=f"C{min(number, 1)}")
        axes.set_yticks(range(len(shown)), shown)
        axes.set_xlabel(literal(label))
        axes.invert_yaxis()
        axes.grid(axis="x", alpha=0.3)
    figure.suptitle(literal(title))
    return figure
