"""Contours of a pattern over u and v, and a feed's figures over frequency."""

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.plots.canvas import add_legend, line_style, literal
from crossslot.plots.patterns import GAIN_LABEL, RANGE_DB, View
from crossslot.results.antenna import antenna_figures
from crossslot.results.cuts import all_planes, plane_cut
from crossslot.results.drive import driven_pattern
from crossslot.results.entries import decibels, magnitude_db, nearest_point
from crossslot.results.feed import UNITS, feed_figures
from crossslot.results.polarisation import co_and_cross
from crossslot.results.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

CONTOUR_STEP_DB, FEWEST_PLANES = 2.5, 4


def plot_contours(part: str, axes: "Axes", results: Mapping[str, Result], view: View) -> None:
    """Of the whole gain, or of its `part` 'co' or 'cross'; all have the scale of the whole."""
    if len(results) > 1 or len(view.frequencies) > 1:
        raise InputError("contours show one frequency of one result")
    (result,) = results.values()
    pattern = driven_pattern(result, view.drive)
    point = nearest_point(result.frequency, next(iter(view.frequencies), None))
    planes = all_planes(pattern.phi)
    if len(planes) < FEWEST_PLANES or np.sum(abs(pattern.theta) <= 90) < 2:
        raise InputError(
            f"contours need a far field with {FEWEST_PLANES} planes or more, such as {{theta: "
            "{start: -90, stop: 90, step: 1}, phi: {start: 0, stop: 175, step: 5}}"
        )
    whole = levels = decibels(pattern.gain[point])
    if part:
        levels = magnitude_db(co_and_cross(pattern, view.polarisation)[part == "cross"][point])
    places, values = [], []
    for cut in (plane_cut(pattern.theta, pattern.phi, plane) for plane in planes.tolist()):
        is_above = abs(cut.angles) <= 90
        places.append(np.sin(np.radians(cut.angles[is_above])) * np.exp(1j * np.radians(cut.phi)))
        values.append(cut.of(levels)[is_above])
    uv, first = np.unique(np.concatenate(places).round(9), return_index=True)
    top = CONTOUR_STEP_DB * np.ceil(whole.max() / CONTOUR_STEP_DB)
    steps = np.arange(top - RANGE_DB - 10 * (part == "cross"), top + 0.1, CONTOUR_STEP_DB)
    shown = np.concatenate(values)[first].clip(steps[0] - 1)
    filled = axes.tricontourf(uv.real, uv.imag, shown, steps, extend="min")
    title = f"{part}-polar, " * bool(part) + f"{result.frequency[point] / 1e9:g} GHz"
    axes.set(xlabel="u = sin θ cos φ", ylabel="v = sin θ sin φ", aspect="equal", title=title)
    axes.figure.colorbar(filled, cax=axes.inset_axes((1.04, 0, 0.05, 1)), label=GAIN_LABEL)


def plot_figure(name: str, axes: "Axes", results: Mapping[str, Result], view: View) -> None:
    """One of the feed's, in each plane."""
    for number, (source, result) in enumerate(results.items()):
        planes = view.planes or _few_planes(result, view)
        for colour, plane in enumerate(planes):
            figures = feed_figures(result, view.drive, plane, view.edge, view.polarisation)
            label = literal(f"phi {plane:g}°" + f", {source}" * (len(results) > 1))
            values = getattr(figures, name)[:, 0]
            if name == "cross_polar_level":
                values = values.clip(-2 * RANGE_DB)
            _curve(axes, result, values, label=label, **line_style(colour, number))
    axes.set_ylabel(f"{name.replace('_', ' ').replace('s p', 's-p')} ({UNITS[name]})")
    add_legend(axes)


def plot_efficiency(axes: "Axes", results: Mapping[str, Result], view: View) -> None:
    for number, (source, result) in enumerate(results.items()):
        values = antenna_figures(result, view.drive).aperture_efficiency
        _curve(axes, result, values, label=literal(source), **line_style(0, number))
    axes.set_ylabel("aperture efficiency")
    add_legend(axes)


def _few_planes(result: Result, view: View) -> list[float]:
    """Those nearest to the two principal planes and the diagonal one."""
    planes = all_planes(driven_pattern(result, view.drive).phi)
    nearest = abs((planes[:, None] - np.array([0, 45, 90]) + 90) % 180 - 90).argmin(axis=0)
    return list(dict.fromkeys(planes[nearest].tolist()))


def _curve(axes: "Axes", result: Result, values: Array, **style: Any) -> None:
    axes.plot(result.frequency / 1e9, values, marker="o" * (len(values) == 1), **style)
    axes.set_xlabel("frequency (GHz)")
    axes.grid(alpha=0.3)


def feed_plots(view: View) -> dict[str, list]:
    """Each kind of plot, with the painter of each of its panels."""
    figures = ["cross_polar_level", "phase_centre", *["edge_taper"] * (view.edge is not None)]
    return {
        "uv": [partial(plot_contours, part) for part in (("co", "cross") if view.cross else ("",))],
        "feed": [*(partial(plot_figure, name) for name in figures), plot_efficiency],
    }
