"""The coupling of two square apertures over their electrical size, and over their distance."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from crossslot.analysis import simulate
from crossslot.constants import LIGHT_SPEED
from crossslot.results.entries import magnitude_db
from crossslot.validate.drawing import panels
from crossslot.validate.inputs import GHZ, MM, case_netlist, swept
from crossslot.validate.model import Case, Check, Evidence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

FIRST_SIDE = 20.0
SECOND_SIDES = (0.6, 0.8, 1.01, 1.2)  # in wavelengths
SPACING = 2.0  # in wavelengths; the thesis gives none
PLANES = {"E": 90.0, "H": 0.0, "45°": 45.0}


def _checks() -> Iterator[Check]:
    """Along the ground plane the direct and the reflected wave are one: half of Friis's |S21|."""
    wavelength, distance = LIGHT_SPEED / (10 * GHZ) / MM, 100.0
    netlist = case_netlist("square-apertures", spacing=distance * wavelength, plane=PLANES["E"])
    result = simulate(replace(netlist, far_field=(np.array([90.0]), np.array([90.0, 270.0]))))
    assert result.far_field is not None
    towards_second, towards_first = result.far_field.gain[0, :, 0].diagonal()
    friis = math.sqrt(towards_first * towards_second) / (8 * math.pi * distance)
    error = abs(abs(result.s[0, 1, 0]) / friis - 1)
    yield Check("Friis's formula at 100 wavelengths", Evidence.CLOSED_FORM, 100 * error, 1, "%")


def _coupling(first: float, second: float, plane: float) -> complex:
    """For sides in wavelengths."""
    wavelength = FIRST_SIDE / first
    sizes = {"second": second * wavelength, "spacing": SPACING * wavelength}
    netlist = case_netlist("square-apertures", plane=plane, **sizes)
    return simulate(swept(netlist, LIGHT_SPEED / (wavelength * MM) / GHZ), level=0).s[0, 1, 0]


def _figure() -> "Figure":
    figure, row = panels("first side / wavelength", *["|S21| (dB)"] * len(PLANES))
    firsts = np.linspace(0.52, 1.48, 13)
    for axes, (name, plane) in zip(row, PLANES.items(), strict=True):
        for second in SECOND_SIDES:
            levels = magnitude_db(np.array([_coupling(first, second, plane) for first in firsts]))
            axes.plot(firsts, levels, ".-", label=f"second side {second:g} λ")
        axes.set_title(f"{name} plane, centres {SPACING:g} λ apart", fontsize="medium")
    row[0].legend(fontsize="small")
    return figure


CASE = Case(
    "aperture-sizes",
    "Square apertures of many sizes, and two that are far apart",
    _checks,
    _figure,
    "Fig. 5.29 to 5.31",
)
