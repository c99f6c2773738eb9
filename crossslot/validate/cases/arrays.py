"""The infinite array, against a metal-walled cell and against finite arrays."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from crossslot.analysis import simulate
from crossslot.constants import LIGHT_SPEED, Array
from crossslot.netlist import Netlist
from crossslot.results.result import Result
from crossslot.validate.drawing import panels, plot_points
from crossslot.validate.inputs import GHZ, MM, case_netlist
from crossslot.validate.model import Case, Check, Evidence
from crossslot.validate.reference import Reference, reference_case

if TYPE_CHECKING:
    from matplotlib.figure import Figure

PITCH = 17.0
GIGAHERTZ = 10.0
WAVELENGTH = LIGHT_SPEED / (GIGAHERTZ * GHZ) / MM
SIDES = (1, 5, 9)
SCANS = np.array([0.0, 20.0])


def _netlist(name: str, **parameters: float) -> Netlist:
    return case_netlist(name, pitch=PITCH, frequency=GIGAHERTZ, **parameters)


def _infinite(theta: float) -> complex:
    """The active reflection, with the beam at `theta` degrees in the H plane."""
    return simulate(_netlist("periodic-cell", theta=theta)).s[0, 0, 0]


def _central(side: int, thetas: Array) -> Array:
    """The same for the middle element of a square array.

    The drive tapers as cos^2 towards the rim. An abrupt rim sends waves along the ground plane
    that still move the middle element's reflection by 0.03 in an array of 13 x 13.
    """
    result = simulate(_netlist("square-array", side=side), accuracy=5e-3)
    assert result.apertures is not None
    centres = result.apertures.centres.T / MM
    taper = np.prod(np.cos(np.pi * centres / ((side + 1) * PITCH)) ** 2, axis=0)
    waves = np.exp(-2j * np.pi * np.outer(centres[0], np.sin(np.radians(thetas))) / WAVELENGTH)
    return result.s[0, side**2 // 2] * taper @ waves


def _checks() -> Iterator[Check]:
    # TE10 of the cell is two plane waves at this angle, and the walls' images are the array.
    theta = np.degrees(np.arcsin(WAVELENGTH / (2 * PITCH)))
    error = abs(simulate(_netlist("walled-cell")).s[0, 0, 0] - _infinite(theta))
    detail = f"the cell is the array scanned to {theta:.1f} degrees"
    yield Check(
        "metal-walled against periodic cell", Evidence.SELF_CONSISTENCY, error, 1e-3, detail=detail
    )

    infinite = np.array([_infinite(theta) for theta in SCANS])
    errors = [abs(_central(side, SCANS) - infinite).max() for side in SIDES]
    detail = ", ".join(f"{n} x {n}: {error:.3f}" for n, error in zip(SIDES, errors, strict=True))
    yield Check(
        "central element of a large array",
        Evidence.SELF_CONSISTENCY,
        errors[-1],
        0.02,
        detail=detail,
    )


def _is_matched(_result: Result, reference: Reference) -> Iterator[Check]:
    """The request was a return loss of 25 dB."""
    yield Check(
        "their own |S11|", Evidence.FINITE_ELEMENTS, abs(reference.s).max(), 10 ** (-25 / 20)
    )


def _figure() -> "Figure":
    labels = "real part of the active reflection", "imaginary part"
    figure, row = panels("scan angle in the H plane (degrees)", *labels)
    thetas = np.linspace(0, 40, 11)
    infinite = np.array([_infinite(theta) for theta in thetas])
    finite = {side: _central(side, thetas) for side in SIDES}
    for axes, part in zip(row, (np.real, np.imag), strict=True):
        for side, reflection in finite.items():
            axes.plot(thetas, part(reflection), label=f"middle of {side} x {side}")
        plot_points(axes, thetas, part(infinite), label="periodic cell")
    row[0].legend(fontsize="small")
    return figure


CASES = (
    Case(
        "infinite-array",
        "A periodic cell, against a walled one and finite arrays",
        _checks,
        _figure,
        "Fig. 6.7",
    ),
    reference_case(
        "synthesised-array", "Three slots as `synthesize` sized them", 2e-3, extra=_is_matched
    ),
)
