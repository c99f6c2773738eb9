"""The field inside: its peak against a closed form, and points against finite elements."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from crossslot.analysis import simulate
from crossslot.analysis.field import solve_field
from crossslot.constants import FREE_SPACE_IMPEDANCE, LIGHT_SPEED
from crossslot.netlist import build_netlist
from crossslot.quadrature import gauss
from crossslot.validate.inputs import GHZ, MM, reference_netlist, reference_rows, swept
from crossslot.validate.model import Case, Check, Evidence

A, B = 22.86 * MM, 10.16 * MM


def _peak_checks() -> Iterator[Check]:
    impedance = FREE_SPACE_IMPEDANCE / math.sqrt(1 - (LIGHT_SPEED / (2 * A * 10 * GHZ)) ** 2)
    travelling = math.sqrt(4 * impedance / (A * B))
    for name, end, expected in (
        ("matched", "load", travelling),
        ("shorted", "short", 2 * travelling),
    ):
        blocks = {
            "guide": {"type": "line", "section": "WR-90", "length": 30},
            "end": {"type": end, "section": "WR-90"},
        }
        netlist = build_netlist(
            {
                "sweep": 10,
                "blocks": blocks,
                "connections": [["guide", "end.1"]],
                "ports": {"in": "guide.1"},
            }
        )
        found = solve_field(netlist, 10 * GHZ).peak.field
        error, detail = 100 * abs(found / expected - 1), f"{found:.1f} V/m, against {expected:.1f}"
        yield Check(f"peak, {name}", Evidence.CLOSED_FORM, error, 0.01, "%", detail)


def _probe_checks(name: str, cuts: tuple[float, ...]) -> Iterator[Check]:
    """Through the `cuts`, at these z in mm, flows what S gives for the nearer port."""
    rows, netlist = reference_rows(f"{name}-field"), reference_netlist(name)
    gigahertz = float(rows[0]["frequency_ghz"])
    points = MM * np.array([[float(row[axis]) for axis in "xyz"] for row in rows[: len(rows) // 2]])
    expected = np.reshape(
        [[complex(row[f"along_{axis}"]) for axis in "xyz"] for row in rows], (2, -1, 3)
    )
    field = solve_field(netlist, gigahertz * GHZ, probes=points)
    errors = 100 * np.linalg.norm(np.array(field.at(points)) - expected, axis=2)
    for letter, error in zip("EH", errors / np.linalg.norm(expected, axis=2), strict=True):
        detail = ", ".join(f"{each:.2f}" for each in error)
        yield Check(
            f"{letter} at {len(points)} points",
            Evidence.FINITE_ELEMENTS,
            error.max(),
            1,
            "%",
            detail,
        )
    s = simulate(swept(netlist, gigahertz)).s[0]
    (nodes, weights), flows = gauss(40), []
    for z in cuts:
        x, y = np.meshgrid(A * (nodes - 0.5), B * (nodes - 0.5))
        electric, magnetic = field.at(np.stack([x, y, np.full_like(x, MM * z)], axis=2))
        flows.append(
            A * B * weights @ np.cross(electric, magnetic.conj())[..., 2].real @ weights / 2
        )
    error = abs(np.array(flows) - [1 - abs(s[0, 0]) ** 2, abs(s[1, 0]) ** 2]).max()
    yield Check("Poynting flux", Evidence.SELF_CONSISTENCY, error, 1e-3, "W")


CASES = (
    Case("peak-field", "The peak field of 1 W in WR-90", _peak_checks),
    Case(
        "iris-filter-field",
        "The field inside a filter",
        partial(_probe_checks, "iris-filter", (2.5, 50)),
    ),
    Case(
        "broad-wall-slot-field",
        "The field beside a radiating slot",
        partial(_probe_checks, "broad-wall-slot", (1.5, 18.5)),
    ),
)
