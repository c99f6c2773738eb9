"""The one style of the report's figures: our results are lines, and references are rings."""

from typing import TYPE_CHECKING

from numpy.typing import ArrayLike

from crossslot.plots.canvas import new_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PAGE_WIDTH = 12.0


def panels(x_label: str, *y_labels: str) -> "tuple[Figure, list[Axes]]":
    """A row with one panel for each of `y_labels`."""
    figure, row = new_figure(1, len(y_labels), (PAGE_WIDTH / max(len(y_labels), 2), 3.6))
    for axes, y_label in zip(row, y_labels, strict=True):
        axes.set(xlabel=x_label, ylabel=y_label)
        axes.grid(alpha=0.3)
    return figure, row


def plot_points(
    axes: "Axes", x: ArrayLike, y: ArrayLike, colour: str = "black", label: str = ""
) -> None:
    axes.plot(x, y, "o", color=colour, markerfacecolor="none", label=label)
