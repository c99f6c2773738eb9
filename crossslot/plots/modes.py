"""Pictures of the transverse electric field of guide modes."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from crossslot.constants import Array
from crossslot.plots.canvas import new_figure
from crossslot.sections import Modes, Outline, Shape
from crossslot.sections.locating import holds

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PIXELS = 110
ARROWS_EVERY = 7
# The field is infinite at a re-entrant corner, so the colours end at this percentile of it.
BRIGHTEST = 99


def draw_modes(
    shape: Shape, modes: Modes, titles: Sequence[str] = (), columns: int = 4
) -> "Figure":
    """One panel a mode: |E| in colour, and E as arrows."""
    loops = shape.outline.loops
    rims = [np.concatenate([edge.points(np.arange(24) / 24) for edge in loop]) for loop in loops]
    grid, rim = _grid(shape.outline), rims[0]
    inside = holds(shape.outline, grid)
    fields = np.full((*grid.shape, len(modes)), np.nan, complex)
    e_x, e_y, _ = modes.fields(grid[inside])
    fields[inside] = e_x + 1j * e_y

    rows, steps = ((np.arange(n) - n // 2) % ARROWS_EVERY == 0 for n in grid.shape)
    chosen = inside & np.outer(rows, steps)
    columns, aspect = min(columns, len(modes)), np.ptp(rim.imag) / np.ptp(rim.real)
    width = min(3.0, 12 / columns)
    size = width, width * min(aspect, 2) + 0.35
    figure, panels = new_figure(-(-len(modes) // columns), columns, size, aspect="equal")
    for axes in panels:
        axes.set_axis_off()
    for axes, title, field in zip(
        panels, titles or modes.names, np.moveaxis(fields, 2, 0), strict=False
    ):
        top = np.nanpercentile(abs(field), BRIGHTEST)
        axes.pcolormesh(
            grid.real, grid.imag, abs(field), vmin=0, vmax=top, cmap="Oranges", rasterized=True
        )
        for each in rims:
            axes.fill(each.real, each.imag, fill=False, linewidth=1, clip_on=False)
        arrows = field[chosen] / np.maximum(abs(field[chosen]), top)
        scale = 1 / (0.9 * ARROWS_EVERY * abs(grid[0, 1] - grid[0, 0]))
        axes.quiver(
            grid[chosen].real,
            grid[chosen].imag,
            arrows.real,
            arrows.imag,
            pivot="middle",
            scale=scale,
            scale_units="xy",
            width=0.005,
        )
        axes.set_title(title, fontsize="medium")
    return figure


def _grid(outline: Outline) -> Array:
    """Pixel centres `[y, x]`, odd in number so that one lies on each middle line."""
    low, high = outline.bounds
    sides = (high - low).real, (high - low).imag
    counts = (max(round(PIXELS * side / max(sides)), 9) | 1 for side in sides)
    x, y = ((np.arange(n) + 0.5) / n * side for n, side in zip(counts, sides, strict=True))
    return low + x + 1j * y[:, None]
