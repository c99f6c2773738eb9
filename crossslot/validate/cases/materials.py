"""Walls and fillings, against the closed forms of any textbook."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from crossslot.analysis import simulate
from crossslot.constants import FREE_SPACE_IMPEDANCE, LIGHT_SPEED, Array
from crossslot.results.entries import magnitude_db
from crossslot.results.result import Result
from crossslot.validate.drawing import panels, plot_points
from crossslot.validate.inputs import GHZ, MM, case_netlist, swept
from crossslot.validate.model import Case, Check, Evidence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

A, B = 22.86 * MM, 10.16 * MM  # WR-90
COPPER = 5.8e7
LINE_LENGTH = 0.1
LINE_MODES = ("TE10", "TE20", "TE11", "TM11")
PLUG_LENGTH = 12 * MM
PLUG_PERMITTIVITY = 2.55
DB_PER_NEPER = 20 / np.log(10)


def _textbook_attenuation(mode: str, frequency: Array) -> Array:
    """In 1/m, by the power-loss method; NaN up to 5 % above the cut-off, where that fails."""
    m, n, aspect = int(mode[2]), int(mode[3]), B / A
    below = (LIGHT_SPEED / 2 * np.hypot(m / A, n / B) / frequency) ** 2
    below = np.where(below < 1.05**-2, below, np.nan)
    resistance = np.sqrt(np.pi * frequency * FREE_SPACE_IMPEDANCE / LIGHT_SPEED / COPPER)
    spread = (m * aspect) ** 2 + n**2
    shape: Array | float
    if mode.startswith("TM"):
        shape = (m**2 * aspect**3 + n**2) / spread
    elif n:
        shape = (1 + aspect) * below + (1 - below) * aspect * (aspect * m**2 + n**2) / spread
    else:
        shape = 0.5 + aspect * below
    return 2 * resistance * shape / (FREE_SPACE_IMPEDANCE * B * np.sqrt(1 - below))


def _attenuation(result: Result, mode: str) -> Array:
    through = result.s[:, result.ports.index(f"2:{mode}"), result.ports.index(f"1:{mode}")]
    return -np.log(abs(through)) / LINE_LENGTH


def _attenuation_checks() -> Iterator[Check]:
    result = simulate(case_netlist("copper-line", length=LINE_LENGTH / MM))
    for mode in LINE_MODES:
        expected = _textbook_attenuation(mode, result.frequency)
        error = abs(_attenuation(result, mode) / expected - 1)[np.isfinite(expected)].max()
        yield Check(f"attenuation of {mode}", Evidence.CLOSED_FORM, 100 * error, 0.5, "%")


def _attenuation_figure() -> "Figure":
    figure, (axes,) = panels("frequency (GHz)", "attenuation (dB/m)")
    netlist = case_netlist("copper-line", length=LINE_LENGTH / MM)
    result = simulate(swept(netlist, np.linspace(7, 26, 191)))
    for colour, mode in enumerate(LINE_MODES):
        axes.plot(result.frequency / GHZ, DB_PER_NEPER * _attenuation(result, mode), label=mode)
        expected = DB_PER_NEPER * _textbook_attenuation(mode, netlist.frequency)
        plot_points(axes, netlist.frequency / GHZ, expected, f"C{colour}")
    axes.set_ylim(0, 0.8)
    axes.legend(fontsize="small")
    return figure


def _textbook_plug(frequency: Array, loss_tangent: float) -> tuple[Array, Array]:
    """S11 and S21 of a line section of another impedance."""
    k0 = 2 * np.pi * frequency / LIGHT_SPEED
    filling = PLUG_PERMITTIVITY * (1 - 1j * loss_tangent)
    empty, filled = (np.sqrt(e * k0**2 - (np.pi / A) ** 2) for e in (1, filling))
    step, delay = (empty - filled) / (empty + filled), np.exp(-1j * filled * PLUG_LENGTH)
    bounces = 1 - (step * delay) ** 2
    return step * (1 - delay**2) / bounces, delay * (1 - step**2) / bounces


def _plug(loss_tangent: float, gigahertz: Array) -> Result:
    sizes = {"length": PLUG_LENGTH / MM, "permittivity": PLUG_PERMITTIVITY}
    return simulate(
        swept(case_netlist("dielectric-plug", tangent=loss_tangent, **sizes), gigahertz)
    )


def _plug_checks() -> Iterator[Check]:
    for name, loss_tangent in (("lossless", 0.0), ("lossy", 0.05)):
        result = _plug(loss_tangent, np.linspace(8.2, 12.4, 8))
        expected = np.column_stack(_textbook_plug(result.frequency, loss_tangent))
        yield Check(
            f"S, {name}", Evidence.CLOSED_FORM, abs(result.s[:, :, 0] - expected).max(), 1e-6
        )
    absorbed = 1 - np.sum(abs(expected) ** 2, axis=1)
    error = abs(result.power.absorbed[:, 0] - absorbed).max()
    yield Check("absorbed power", Evidence.CLOSED_FORM, error, 1e-6)


def _plug_figure() -> "Figure":
    figure, (axes,) = panels("frequency (GHz)", "|S| (dB), loss tangent 0.05")
    result = _plug(0.05, np.linspace(8.2, 12.4, 85))
    for row, expected in enumerate(_textbook_plug(result.frequency[::7], 0.05)):
        axes.plot(result.frequency / GHZ, magnitude_db(result.s[:, row, 0]), label=f"S{row + 1}1")
        plot_points(axes, result.frequency[::7] / GHZ, magnitude_db(expected), f"C{row}")
    axes.legend(fontsize="small")
    return figure


CASES = (
    Case("copper-line", "The wall loss of copper WR-90", _attenuation_checks, _attenuation_figure),
    Case("dielectric-plug", "A dielectric plug in WR-90", _plug_checks, _plug_figure),
)
