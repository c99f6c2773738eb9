"""The loss of the whole field: cavities against closed forms, irises against finite elements."""

import math
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from crossslot.analysis import simulate
from crossslot.constants import FREE_SPACE_IMPEDANCE, LIGHT_SPEED
from crossslot.netlist import build_netlist
from crossslot.validate.inputs import GHZ, MM, reference_netlist, reference_rows
from crossslot.validate.model import Case, Check, Evidence
from crossslot.validate.reference import Reference

COPPER = 5.8e7
A, B, RADIUS, LENGTH = 22.86, 10.16, 20.0, 25.0  # mm
# The first zero of the slope of J_0 and of J_1.
ROUND_ZEROS = {0: 3.831706, 1: 1.841184}


def _resistance(k: float) -> float:
    """Over the impedance of free space, for k in 1/mm."""
    return math.sqrt(k / MM / (2 * COPPER * FREE_SPACE_IMPEDANCE))


def _rectangular_q() -> tuple[float, float]:
    """k and Q of TE101, by the power-loss method."""
    k = math.pi * math.hypot(1 / A, 1 / LENGTH)
    walls = 2 * B * (A**3 + LENGTH**3) + A * LENGTH * (A**2 + LENGTH**2)
    return k, (k * A * LENGTH) ** 3 * B / (2 * math.pi**2 * _resistance(k) * walls)


def _round_q(order: int) -> tuple[float, float]:
    """The same for TE011 or TE111."""
    zero, beta = ROUND_ZEROS[order], math.pi / LENGTH
    k, spread = math.hypot(zero / RADIUS, beta), 1 - (order / zero) ** 2
    side = RADIUS * LENGTH / 2 * (1 + (beta * RADIUS * order / zero**2) ** 2)
    ends = (beta * RADIUS**2 / zero) ** 2 * spread
    stored = (k * RADIUS) ** 3 * RADIUS * LENGTH * spread / (4 * zero**2)
    return k, stored / (_resistance(k) * (side + ends))


def _unloaded_q(section: Any, mode: str, hole: float, gigahertz: float) -> float:
    """Behind a small hole. Near a resonance S11 has a pole and a zero, and their mean is the pole
    of the unloaded cavity."""
    blocks = {
        "hole": {
            "type": "iris",
            "section": section,
            "opening": {"shape": "circle", "radius": hole},
            "thickness": 0.5,
        },
        "cavity": {"type": "line", "section": section, "length": LENGTH},
        "end": {"type": "short", "section": section},
    }
    circuit = {
        "conductivity": COPPER,
        "blocks": blocks,
        "connections": [["hole", "cavity", "end.1"]],
        "ports": {"in": {"port": "hole.1", "modes": [mode]}},
    }
    step = 1e-3 * gigahertz
    for _ in range(3):
        offsets = step * np.array([-1, 0, 1])
        s = simulate(build_netlist(circuit | {"sweep": (gigahertz + offsets).tolist()})).s[:, 0, 0]
        slope, constant, pole = np.linalg.solve(
            np.column_stack([offsets, np.ones(3), s]), s * offsets
        )
        gigahertz, step = gigahertz + pole.real, abs(pole.imag)
    return float(gigahertz / (pole - constant / slope).imag)


def _quality_checks() -> Iterator[Check]:
    round_guide = {"shape": "circle", "radius": RADIUS}
    for name, (k, expected), section, mode, hole in (
        ("rectangular TE101", _rectangular_q(), "WR-90", "TE10", 0.7),
        ("round TE011", _round_q(0), round_guide, "TE01", 3.0),
        ("round TE111", _round_q(1), round_guide, "TE11", 1.2),
    ):
        found = _unloaded_q(section, mode, hole, k / MM * LIGHT_SPEED / math.tau / GHZ)
        detail = f"{found:.0f}, against {expected:.0f}"
        yield Check(
            f"Q of {name}", Evidence.CLOSED_FORM, 100 * abs(found / expected - 1), 1, "%", detail
        )


def _absorption_checks(name: str, limit: float) -> Iterator[Check]:
    """For each frequency and port. A table of a part that radiates lists what is absorbed."""
    result = simulate(reference_netlist(name))
    integrated = [float(row["real"]) for row in reference_rows(name) if row["to"] == "absorbed"]
    expected = 1 - np.sum(abs(Reference.read(name, result.ports).s) ** 2, axis=1).ravel()
    expected, found = (
        np.array(integrated) if integrated else expected,
        result.power.absorbed.ravel(),
    )
    detail = "; ".join(f"{a:.3g}, against {b:.3g}" for a, b in zip(found, expected, strict=True))
    error = 100 * abs(found / expected - 1).max()
    yield Check("absorbed power", Evidence.FINITE_ELEMENTS, error, limit, "%", detail)


CASES = (
    Case("cavity-q", "The unloaded Q of three copper cavities", _quality_checks),
    Case(
        "copper-cavity",
        "A copper cavity between two irises",
        partial(_absorption_checks, "copper-cavity", 3),
    ),
    Case(
        "copper-gap", "A thick E-plane iris of copper", partial(_absorption_checks, "copper-gap", 5)
    ),
    Case(
        "copper-slot",
        "A resonant slot in a copper plate",
        partial(_absorption_checks, "copper-slot", 5),
    ),
    Case("copper-tee", "An E-plane tee of copper", partial(_absorption_checks, "copper-tee", 5)),
    Case(
        "copper-wall-slot",
        "A resonant slot that radiates from a copper guide",
        partial(_absorption_checks, "copper-wall-slot", 5),
    ),
)
