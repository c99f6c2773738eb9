"""Plots of S-parameters, simulated and measured."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from crossslot.constants import Array
from crossslot.errors import InputError, Place, Problem
from crossslot.formats.touchstone_reader import read_touchstone
from crossslot.plots.canvas import add_legend, line_style, literal
from crossslot.results.entries import (
    chosen_entries,
    entry_index,
    entry_name,
    follows_phase,
    group_delay,
    magnitude_db,
)

if TYPE_CHECKING:
    from matplotlib.axes import Axes

DEEPEST_DB = -100.0
SMITH_GRID = (0.2, 0.5, 1.0, 2.0, 5.0)
FEW_POINTS = 12


@dataclass(frozen=True, eq=False)
class Sweep:
    """The S-parameters of one file, `[F, to, from]`."""

    name: str
    frequency: Array
    s: Array
    ports: tuple[str, ...]


def measured_sweep(name: str, path: Path) -> Sweep:
    data = read_touchstone(path)
    numbers = range(1, data.s.shape[1] + 1)
    return Sweep(name, data.frequency, data.s, tuple(f"{number}:" for number in numbers))


@dataclass(frozen=True, eq=False)
class _Curve:
    frequency: Array
    waves: Array
    style: dict[str, Any]


def plot_magnitude(axes: "Axes", sweeps: Sequence[Sweep], entries: Sequence[str]) -> None:
    curves = _curves(sweeps, entries, chosen_entries)
    _over_frequency(axes, curves, "magnitude (dB)", lambda curve: magnitude_db(curve.waves))
    top = axes.dataLim.y1
    if axes.dataLim.y0 < DEEPEST_DB < top:
        axes.set_ylim(DEEPEST_DB, top + 3)


def plot_phase(axes: "Axes", sweeps: Sequence[Sweep], entries: Sequence[str]) -> None:
    curves = _curves(sweeps, entries, chosen_entries)
    _over_frequency(axes, curves, "phase (degrees)", lambda curve: np.angle(curve.waves, deg=True))
    axes.set(ylim=(-190, 190), yticks=range(-180, 181, 90))


def plot_group_delay(axes: "Axes", sweeps: Sequence[Sweep], entries: Sequence[str]) -> None:
    curves = _curves(sweeps, entries, _first_transmission)
    _over_frequency(
        axes, curves, "group delay (ns)", lambda c: 1e9 * group_delay(c.frequency, c.waves)
    )
    if not all(follows_phase(curve.waves) for curve in curves):
        axes.set_title("the sweep is too coarse for these differences", fontsize="small")


def plot_smith(axes: "Axes", sweeps: Sequence[Sweep], entries: Sequence[str]) -> None:
    _smith_grid(axes)
    for curve in _curves(sweeps, entries, lambda ports: [(0, 0)]):
        axes.plot(curve.waves.real, curve.waves.imag, **curve.style)
        axes.plot(curve.waves[0].real, curve.waves[0].imag, "o", color=curve.style["color"])
    axes.set_title("a dot marks the lowest frequency", fontsize="small")
    add_legend(axes)


def _first_transmission(ports: Sequence[str]) -> list[tuple[int, int]]:
    """To the first mode of another port, or else the reflection."""
    names = [label.rpartition(":")[0] for label in ports]
    return [(next((row for row, name in enumerate(names) if name != names[0]), 0), 0)]


def _curves(
    sweeps: Sequence[Sweep],
    texts: Sequence[str],
    default: Callable[[Sequence[str]], list[tuple[int, int]]],
) -> Iterator[_Curve]:
    for number, sweep in enumerate(sweeps):
        entries = [_locate(text, sweep, sweeps) for text in texts] or default(sweep.ports)
        for colour, entry in enumerate(entries):
            label = entry_name(sweep.ports, entry) + f", {sweep.name}" * (len(sweeps) > 1)
            style = line_style(colour if len(entries) > 1 else number, number)
            style |= {"label": literal(label), "marker": "." * (len(sweep.s) <= FEW_POINTS)}
            yield _Curve(sweep.frequency, sweep.s[:, *entry], style)


def _locate(text: str, sweep: Sweep, sweeps: Sequence[Sweep]) -> tuple[int, int]:
    """A measured file has no port names, so it borrows those of a file with as many ports."""
    alike = [other for other in sweeps if len(other.ports) == len(sweep.ports)]
    problems = []
    for other in (sweep, *alike):
        try:
            return entry_index(other.ports, text)
        except InputError as error:
            problems.append(Problem(str(error), Place(other.name)))
    raise InputError(problems[0])


def _over_frequency(
    axes: "Axes", curves: Iterator[_Curve], label: str, values: Callable[[_Curve], Array]
) -> None:
    for curve in curves:
        axes.plot(curve.frequency / 1e9, values(curve), **curve.style)
    axes.set(xlabel="frequency (GHz)", ylabel=label, xmargin=0)
    axes.grid(alpha=0.3)
    add_legend(axes)


def _smith_grid(axes: "Axes") -> None:
    def reflection(impedance: Any) -> Any:
        return (impedance - 1) / (impedance + 1)

    reach = np.tan(np.linspace(0, np.pi / 2, 200))
    everywhere = np.concatenate([-reach[::-1], reach])
    reactances = [sign * x for x in SMITH_GRID for sign in (1, -1)]
    lines = [r + 1j * everywhere for r in SMITH_GRID] + [reach + 1j * x for x in (0, *reactances)]
    for line in map(reflection, lines):
        axes.plot(line.real, line.imag, color="0.85", linewidth=0.7)
    rim = reflection(1j * everywhere)
    axes.plot(rim.real, rim.imag, color="0.4", linewidth=0.9)
    marks = {f"{r:g}": reflection(r) + 0.04j for r in SMITH_GRID}
    marks |= {f"{x:g}j": 1.1 * reflection(1j * x) for x in reactances}
    for text, at in marks.items():
        axes.text(at.real, at.imag, text, ha="center", va="center", fontsize=7, color="0.4")
    axes.set(aspect="equal", xlim=(-1.15, 1.15), ylim=(-1.15, 1.15))
    axes.set_axis_off()


S_PLOTS = {
    "magnitude": plot_magnitude,
    "phase": plot_phase,
    "delay": plot_group_delay,
    "smith": plot_smith,
}
