"""Plots of far fields and of the slots that radiate them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.plots.canvas import add_legend, line_style, literal
from crossslot.results.cuts import plane_cut, principal_planes
from crossslot.results.drive import Drive, aperture_amplitudes, driven_pattern
from crossslot.results.entries import decibels, magnitude_db, nearest_point
from crossslot.results.polarisation import Polarisation, co_and_cross
from crossslot.results.result import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RANGE_DB = 40.0
MOST_NAMED_SLOTS = 24
GAIN_LABEL = "realised gain (dBi)"


@dataclass(frozen=True)
class View:
    """What to show. By default: the middle of the band, and the principal planes."""

    drive: Drive = None
    frequencies: tuple[float, ...] = ()
    planes: tuple[float, ...] = ()
    circular: bool = False
    cross: bool = False
    polarisation: Polarisation = None
    edge: float | None = None


def plot_pattern(axes: "Axes", results: Mapping[str, Result], view: View) -> None:
    for number, (name, result) in enumerate(results.items()):
        for colour, (label, angles, levels) in enumerate(_cuts(result, view)):
            label = literal(label + f", {name}" * (len(results) > 1))
            marker = "o" * (len(angles) == 1)
            axes.plot(angles, levels, label=label, marker=marker, **line_style(colour, number))
    top = axes.dataLim.y1
    axes.set(xlabel="theta (degrees)", ylabel=GAIN_LABEL, xmargin=0)
    axes.set_ylim(max(top - RANGE_DB - 20 * view.cross, axes.dataLim.y0 - 2), top + 2)
    axes.grid(alpha=0.3)
    add_legend(axes)


def _cuts(result: Result, view: View) -> Iterator[tuple[str, Array, Array]]:
    pattern = driven_pattern(result, view.drive)
    components = {"": decibels(pattern.gain)}
    if view.circular:
        components = {
            ", right-hand": magnitude_db(pattern.right_hand),
            ", left-hand": magnitude_db(pattern.left_hand),
        }
    elif view.cross:
        parts = map(magnitude_db, co_and_cross(pattern, view.polarisation))
        components = dict(zip((", co-polar", ", cross-polar"), parts, strict=True))
    planes = view.planes or principal_planes(pattern.phi)
    if view.cross and not view.planes:  # a horn's cross-polar lobes lie in the diagonal planes
        planes = list(dict.fromkeys([*planes, *[45.0] * (45 in pattern.phi % 180)]))
    for point, plane, hand in product(_points(result, view), planes, components):
        cut = plane_cut(pattern.theta, pattern.phi, plane)
        label = f"{result.frequency[point] / 1e9:g} GHz, phi {plane:g}°{hand}"
        yield label, cut.angles, cut.of(components[hand][point])


def plot_gain_map(axes: "Axes", results: Mapping[str, Result], view: View) -> None:
    if len(results) > 1 or len(view.planes) > 1:
        raise InputError("a map shows one plane of one result")
    (result,) = results.values()
    pattern = driven_pattern(result, view.drive)
    plane = (view.planes or principal_planes(pattern.phi))[0]
    cut = plane_cut(pattern.theta, pattern.phi, plane)
    if min(len(cut.angles), len(result.frequency)) < 2:
        raise InputError("a map needs two or more frequencies, and two or more values of theta")
    levels = decibels(cut.of(pattern.gain))
    mesh = axes.pcolormesh(cut.angles, result.frequency / 1e9, levels, rasterized=True)
    mesh.set_clim(max(levels.max() - RANGE_DB, levels.min()), levels.max())
    axes.set(xlabel=f"theta (degrees) at phi {plane:g}°", ylabel="frequency (GHz)")
    # As an inset, the bar stays beside its panel whatever room the legends of others take.
    axes.figure.colorbar(mesh, cax=axes.inset_axes((1.02, 0, 0.03, 1)), label=GAIN_LABEL)


def plot_slot_amplitudes(axes: "Axes", results: Mapping[str, Result], view: View) -> None:
    _over_slots(axes, results, view, is_phase=False)
    axes.set(ylabel="amplitude (largest = 1)", ylim=(0, 1.05))


def plot_slot_phases(axes: "Axes", results: Mapping[str, Result], view: View) -> None:
    _over_slots(axes, results, view, is_phase=True)
    axes.set(ylabel="phase from the first (degrees)", ylim=(-190, 190), yticks=range(-180, 181, 90))


def _over_slots(axes: "Axes", results: Mapping[str, Result], view: View, is_phase: bool) -> None:
    for number, (name, result) in enumerate(results.items()):
        amplitudes = aperture_amplitudes(result, view.drive)
        slots = np.arange(1, amplitudes.shape[1] + 1)
        for colour, point in enumerate(_points(result, view)):
            label = f"{result.frequency[point] / 1e9:g} GHz" + f", {name}" * (len(results) > 1)
            values = (_phases if is_phase else _sizes)(amplitudes[point])
            style = line_style(colour, number)
            style.update(marker="o", markersize=4, linewidth=0.7)
            axes.plot(slots, values, label=literal(label), **style)
        if result.apertures and not number and len(slots) <= MOST_NAMED_SLOTS:
            names = [literal(name) for name in result.apertures.names]
            axes.set_xticks(slots, names, rotation=30, ha="right", fontsize="small")
    axes.set_xlabel("aperture")
    axes.grid(alpha=0.3)
    add_legend(axes)


def _sizes(amplitudes: Array) -> Array:
    sizes = np.linalg.norm(amplitudes, axis=1)
    return sizes / (sizes.max() or 1)


def _phases(amplitudes: Array) -> Array:
    """Of each aperture's part along the polarisation of the strongest."""
    along = amplitudes @ amplitudes[np.argmax(_sizes(amplitudes))].conj()
    return np.angle(along * along[0].conj(), deg=True)


def _points(result: Result, view: View) -> list[int]:
    return [nearest_point(result.frequency, wanted) for wanted in view.frequencies or [None]]


# Each kind of plot, with the painter of each of its panels.
ANTENNA_PLOTS = {
    "pattern": [plot_pattern],
    "map": [plot_gain_map],
    "slots": [plot_slot_amplitudes, plot_slot_phases],
}
