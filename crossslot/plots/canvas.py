"""Matplotlib figures, made without pyplot so that no screen and no global state is needed."""

import io
from pathlib import Path
from typing import TYPE_CHECKING, Any

from crossslot.errors import InputError, Place, Problem
from crossslot.extras import require
from crossslot.formats.atomic import write_file
from crossslot.text import one_line

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

FORMATS = ("png", "svg", "pdf")


def new_figure(
    rows: int = 1, columns: int = 1, size: tuple[float, float] = (7.0, 4.2), **subplot_kw: Any
) -> "tuple[Figure, list[Axes]]":
    """A grid of panels, each `size` inches, and its axes row by row."""
    require("matplotlib")
    from matplotlib.figure import Figure

    figure = Figure(figsize=(columns * size[0], rows * size[1]), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, subplot_kw=subplot_kw).flat)


def literal(text: str) -> str:
    """`text` such that matplotlib draws it as it stands.

    A pair of dollars would start mathtext, and a leading underscore would hide a legend entry.
    """
    text = one_line(text).replace("$", r"\$")
    return f" {text}" if text.startswith("_") else text


def image_format(path: Path) -> str:
    suffix = path.suffix.lower().removeprefix(".")
    if suffix not in FORMATS:
        raise InputError(Problem("a picture's name ends in .png, .svg or .pdf", Place(str(path))))
    return suffix


def figure_bytes(figure: "Figure", file_format: str) -> bytes:
    import warnings

    buffer = io.BytesIO()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from")
        figure.savefig(buffer, format=file_format, dpi=130)
    return buffer.getvalue()


def save_figure(figure: "Figure", path: Path) -> None:
    write_file(path, figure_bytes(figure, image_format(path)))


def line_style(colour: int, dashes: int) -> dict[str, Any]:
    return {"color": f"C{colour % 10}", "linestyle": ("-", "--", ":", "-.")[dashes % 4]}


def add_legend(axes: "Axes") -> None:
    """Beside the panel, where it hides no curve."""
    axes.legend(loc="upper left", bbox_to_anchor=(1.01, 1), fontsize="small", frameon=False)
