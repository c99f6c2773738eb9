"""Pictures of the field on a plane through a circuit."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from crossslot.analysis.field import Field
from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.extras import require
from crossslot.plots.canvas import literal
from crossslot.space.air import METAL
from crossslot.space.cuts import VIEWS, Cut

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

MM = 1e3
LABELS = {"E": "|E| (V/m)", "H": "|H| (A/m)", "J": "wall current (A/m)"}
METAL_COLOUR, UNKNOWN_COLOUR = (0.78, 0.78, 0.8, 1), (1, 1, 1, 1)
# In inches: the largest panel, and the room to its left, right, bottom and top.
LARGEST, MARGINS = np.array([7.2, 5.5]), (0.7, 1.3, 0.55, 0.4)
# The field has no bound at an edge, so the colours end at this percentile of the pixels.
BRIGHTEST = 99.9
LOGARITHMIC_RANGE, ARROWS = 1e3, 500


def default_cut(field: Field) -> tuple[int, float]:
    """The plane y = 0 or x = 0 of the first port, whichever meets more of the regions."""
    air = field.inner.scene.air
    return max((1, 0), key=lambda axis: len(Cut(air, axis, 0.0).volumes)), 0.0


def draw_field(
    field: Field,
    plane: tuple[int, float],
    quantities: Sequence[str] = ("E",),
    is_logarithmic: bool = False,
    title: str = "",
) -> "Figure":
    """A panel for each of the `quantities`, which are keys of `LABELS`."""
    cut, letter = Cut(field.inner.scene.air, *plane), "xyz"[plane[0]]
    where = f"{letter} = {round(MM * plane[1], 3) + 0:g} mm"
    if (cut.numbers == METAL).all():
        low, high = MM * cut.air.bounds[:, cut.axis]
        raise InputError(
            f"the cut at {where} lies in metal; the air is between {low:.5g} and {high:.5g} mm"
        )
    sides = np.ptp(cut.extent, axis=1)
    figure, panels = _panels(sides, len(quantities))
    outline, view = cut.outline(), list(VIEWS[cut.axis])
    if {"E", "H"} & {*quantities}:
        in_cut = dict(zip("EH", _sampled(field, cut.points, cut.numbers), strict=True))
    for (axes, bar), quantity in zip(panels, quantities, strict=True):
        vectors = _wall_currents(field, cut) if quantity == "J" else in_cut[quantity]
        _paint(axes, bar, cut, np.linalg.norm(vectors, axis=2), LABELS[quantity], is_logarithmic)
        for strokes, style in zip(outline, ("black", "C0"), strict=True):
            gaps = np.full((len(strokes), 1, 2), np.nan)
            line = MM * np.hstack([strokes, gaps]).reshape(-1, 2)
            axes.plot(
                *line.T,
                style,
                linewidth=1.1 if style == "black" else 2.5,
                scalex=False,
                scaley=False,
            )
        if quantity == "J":
            _add_arrows(axes, MM * cut.points[..., view], vectors[..., view])
        if quantity == "E" and abs(field.peak.place[cut.axis] - cut.position) < 1e-6 * sides.max():
            axes.plot(
                *MM * field.peak.place[view],
                "o",
                color="cyan",
                fillstyle="none",
                scalex=False,
                scaley=False,
            )
        axes.set(xlabel=f"{'xyz'[view[0]]} (mm)", ylabel=f"{'xyz'[view[1]]} (mm)")
    facts = f"{field.power:g} W at {field.frequency / 1e9:g} GHz, {where}"
    figure.suptitle(
        literal(f"{title}: {facts}" if title else facts),
        fontsize="medium",
        wrap=True,
        y=1 - 0.1 / figure.get_figheight(),
    )
    return figure


def _panels(sides: Array, count: int) -> "tuple[Figure, list[tuple[Axes, Axes]]]":
    """Each with its colour bar. They are placed by hand, which is far quicker than a layout."""
    require("matplotlib")
    from matplotlib.figure import Figure

    (left, right, below, above), (width, height) = MARGINS, sides * (LARGEST / sides).min()
    row = max(height, 1.3)
    size = np.array([max(width + left + right, 6.5), count * (row + below) + above])
    figure, left, panels = Figure(tuple(size)), (size[0] - width + left - right) / 2, []
    for bottom in (below + row) * np.arange(count)[::-1] + below:
        boxes = (
            (left, bottom + (row - height) / 2, width, height),
            (left + width + 0.12, bottom, 0.14, row),
        )
        axes, bar = (figure.add_axes(tuple(box / np.tile(size, 2))) for box in boxes)
        panels.append((axes, bar))
    return figure, panels


def _sampled(field: Field, points: Array, numbers: Array) -> Array:
    values = field.inner.at(points.reshape(-1, 3), numbers.ravel())
    return np.asarray(math.sqrt(field.power) * values.reshape(2, *points.shape))


def _wall_currents(field: Field, cut: Cut) -> Array:
    """n x H. A wall's slope follows from its depth; at a step in that, it counts as flat."""
    points, numbers = cut.walls()
    normals = np.cross(np.gradient(points, axis=1), np.gradient(points, axis=0))
    normals /= np.linalg.norm(normals, axis=2, keepdims=True)
    magnetic = _sampled(field, points, numbers)[1]
    is_stepped = abs(np.sum(normals * magnetic, axis=2)) > 0.05 * np.linalg.norm(magnetic, axis=2)
    normals[is_stepped] = cut.towards_viewer
    normals[cut.is_on_near_wall] *= -1
    currents = np.cross(normals, magnetic)
    sizes = [np.linalg.norm(each, axis=2, keepdims=True) for each in (magnetic, currents)]
    return np.asarray(currents * (sizes[0] / np.maximum(sizes[1], 1e-300)))


def _paint(
    axes: "Axes", bar: "Axes", cut: Cut, sizes: Array, label: str, is_logarithmic: bool
) -> None:
    from matplotlib import colormaps
    from matplotlib.colors import LogNorm, Normalize

    known = sizes[np.isfinite(sizes)]
    top = float(np.percentile(known, BRIGHTEST)) if known.any() else 1.0
    norm = LogNorm(top / LOGARITHMIC_RANGE, top) if is_logarithmic else Normalize(0, top)
    colours = colormaps["inferno"](norm(np.clip(np.nan_to_num(sizes), norm.vmin, top)), bytes=True)
    colours[np.isnan(sizes)] = 255 * np.array(UNKNOWN_COLOUR)
    colours[cut.numbers == METAL] = 255 * np.array(METAL_COLOUR)
    image = axes.imshow(
        colours,
        "inferno",
        norm,
        origin="lower",
        extent=tuple(MM * cut.extent.ravel()),
        interpolation="bilinear",
    )
    axes.figure.colorbar(image, bar, label=label)


def _add_arrows(axes: "Axes", places: Array, vectors: Array) -> None:
    """At the instant when the currents are strongest."""
    vectors, step = np.nan_to_num(vectors), max(round(math.sqrt(places[..., 0].size / ARROWS)), 1)
    now = (vectors * np.exp(-0.5j * np.angle(np.sum(vectors**2)))).real
    places, now = (
        each[step // 2 :: step, step // 2 :: step].reshape(-1, 2) for each in (places, now)
    )
    sizes = np.linalg.norm(now, axis=1)
    if (is_shown := sizes > 0.03 * sizes.max()).any():
        longest = np.maximum(sizes[is_shown], np.percentile(sizes[is_shown], 70))
        scale = 1.1 / abs(places[1] - places[0]).max()
        arrows = (now[is_shown] / longest[:, None]).T
        axes.quiver(
            *places[is_shown].T,
            *arrows,
            color="white",
            pivot="middle",
            scale=scale,
            scale_units="xy",
            units="inches",
            width=0.012,
        )
