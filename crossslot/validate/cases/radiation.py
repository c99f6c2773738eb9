"""Gain, directivity and radiated power, and the resonant slot."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from crossslot.analysis import simulate
from crossslot.constants import LIGHT_SPEED, Array
from crossslot.netlist import Netlist
from crossslot.quadrature import gauss
from crossslot.results.entries import decibels
from crossslot.results.result import Result
from crossslot.validate.inputs import BROADSIDE, GHZ, MM, reference_netlist, swept
from crossslot.validate.model import Case, Check, Evidence
from crossslot.validate.reference import GAIN_LIMIT_DB, Reference, reference_case
from crossslot.validate.resonance import shunt_admittance, zero_crossing

# Of WR-90 in an infinite flange, in dBi by GHz: extrapolated FDTD results in the repository
# alasulu/antenna-design-app.
DIRECTIVITIES = {8.2: 5.9725, 10.0: 6.5178, 12.4: 7.3345}
SLOT_OFFSET = 3 * MM  # in broad-wall-slot.yaml
A, B = 22.86 * MM, 10.16 * MM


def _missing_power(result: Result) -> Array:
    return 1 - np.sum(abs(result.s) ** 2, axis=1) - result.power.unlisted


def pattern_integral(
    name: str, netlist: Netlist, samples: int = 16, level: int | None = None
) -> Check:
    """With `samples` Gauss points in theta, and twice as many equal steps in phi."""
    nodes, weights = gauss(samples)
    theta, phi = 90 * nodes, np.arange(2 * samples) * 180 / samples
    result = simulate(replace(netlist, far_field=(theta, phi)), level=level)
    assert result.far_field is not None
    rings = result.far_field.gain.mean(axis=3)
    radiated = rings @ (weights * np.sin(np.radians(theta))) * np.pi / 4
    error = abs(radiated / _missing_power(result) - 1).max()
    detail = f"relative to the power missing from S, at most {radiated.max():.2%} of the incident"
    return Check(name, Evidence.SELF_CONSISTENCY, error, 1e-3, detail=detail)


def _integral_checks() -> Iterator[Check]:
    for name in ("open-end", "aperture-pair-e", "broad-wall-slot", "crossed-slot-pair"):
        netlist = reference_netlist(name)
        yield pattern_integral(name, swept(netlist, netlist.frequency[[0, -1]] / GHZ))


def _directivity(_result: Result, _reference: Reference) -> Iterator[Check]:
    netlist = swept(reference_netlist("open-end"), list(DIRECTIVITIES))
    result = simulate(replace(netlist, far_field=BROADSIDE))
    assert result.far_field is not None
    ours = decibels(result.far_field.gain[:, 0, 0, 0] / _missing_power(result)[:, 0])
    error = abs(ours - list(DIRECTIVITIES.values())).max()
    detail = ", ".join(f"{value:.3f}" for value in ours) + " dBi"
    yield Check("directivity", Evidence.PUBLISHED, error, GAIN_LIMIT_DB, "dB", detail)


def _stevenson(result: Result, _reference: Reference) -> Iterator[Check]:
    impedance = 1 / shunt_admittance(result)
    resonance = zero_crossing(result, impedance.imag)
    at_resonance = simulate(swept(reference_netlist("broad-wall-slot"), resonance))
    ours = shunt_admittance(at_resonance)[0].real
    ratio = np.sqrt(1 - (LIGHT_SPEED / (resonance * GHZ) / (2 * A)) ** 2)  # of the wavelengths
    shape = np.cos(np.pi * ratio / 2) * np.sin(np.pi * SLOT_OFFSET / A)
    formula = 2.09 * A / B / ratio * shape**2
    detail = f"{ours:.4f} at {resonance:.3f} GHz; the formula gives {formula:.4f}"
    error = 100 * abs(ours / formula - 1)
    yield Check("Stevenson's conductance", Evidence.CLOSED_FORM, error, 10, "%", detail)


CASES = (
    reference_case("open-end", "WR-90 opening into a ground plane", 1e-3, extra=_directivity),
    reference_case("short-horn", "A short horn whose flare ends in a ground plane", 1.6e-3),
    reference_case("broad-wall-slot", "A resonant longitudinal slot", 2e-3, extra=_stevenson),
    Case(
        "pattern-integral",
        "The power in the far field, against that missing from S",
        _integral_checks,
    ),
)
