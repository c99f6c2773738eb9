"""Comparisons with the stored results of other programs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from crossslot.analysis import simulate
from crossslot.constants import Array
from crossslot.results.entries import decibels, magnitude_db
from crossslot.results.result import Result
from crossslot.validate.drawing import panels, plot_points
from crossslot.validate.inputs import (
    BROADSIDE,
    example_netlist,
    reference_netlist,
    reference_rows,
    swept,
)
from crossslot.validate.model import Case, Check, Evidence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GAIN_LIMIT_DB = 0.1
CURVE_POINTS = 121
CURVE_ACCURACY = 3e-3  # less than a line's width
# TE10 has E along a netlist port's up, and along `v` of a port in validation/fem. These are the
# ports at which the two point opposite ways.
OPPOSITE_UPS = {
    "e-plane-tee": ("3",),
    "magic-tee": ("e", "h"),
    "slot-coupled-tee": ("3",),
    "round-ended-slot": ("3",),
}


@dataclass(frozen=True, eq=False)
class Reference:
    """`s` `[F, to, from]` and the broadside `gain` `[F, from]` are NaN where the table has none.

    `signs` lists those that each port mode may have. Only TE10's is fixed by a convention.
    """

    gigahertz: Array
    s: Array
    gain: Array
    signs: tuple[tuple[int, ...], ...] = ()

    @classmethod
    def read(cls, name: str, ports: tuple[str, ...]) -> "Reference":
        rows = [row for row in reference_rows(name) if row["to"] != "absorbed"]
        gigahertz = sorted({float(row["frequency_ghz"]) for row in rows})
        values = np.full((len(gigahertz), len(ports) + 1, len(ports)), np.nan, complex)
        for row in rows:
            point = gigahertz.index(float(row["frequency_ghz"]))
            target = (*ports, "broadside_gain").index(row["to"])
            value = complex(float(row["real"]), float(row["imag"]))
            values[point, target, ports.index(row["from"])] = value
        signs = tuple(
            (-1 if port in OPPOSITE_UPS.get(name, ()) else 1,) if mode == "TE10" else (1, -1)
            for port, mode in (label.split(":") for label in ports)
        )
        return cls(np.array(gigahertz), values[:, :-1], values[:, -1].real, signs)

    @property
    def radiates(self) -> bool:
        return bool(np.isfinite(self.gain).any())

    def signed_like(self, s: Array) -> Array:
        """The table, with each mode given one of its possible signs for the whole sweep."""
        choices = product(*(self.signs or [(1, -1)] * self.s.shape[1]))
        tables = (self.s * np.outer(signs, signs) for signs in choices)
        return min(tables, key=lambda table: self.largest(s - table))

    def largest(self, differences: Array) -> float:
        """Over the entries that the table has. A NaN of the solver's stays one, and fails."""
        return float(abs(differences[np.isfinite(self.s)]).max())


ExtraChecks = Callable[[Result, Reference], Iterator[Check]]


def reference_case(
    name: str,
    summary: str,
    limit: float,
    thesis: str = "",
    extra: ExtraChecks | None = None,
    evidence: Evidence = Evidence.FINITE_ELEMENTS,
) -> Case:
    """The netlist and the table are `name`.yaml and `name`.csv in validation/reference."""
    return Case(
        name,
        summary,
        partial(_checks, name, limit, extra, evidence),
        partial(reference_figure, name),
        thesis,
    )


def _checks(
    name: str, limit: float, extra: ExtraChecks | None, evidence: Evidence
) -> Iterator[Check]:
    netlist = reference_netlist(name)
    reference = Reference.read(name, netlist.circuit.labels)
    netlist = swept(netlist, reference.gigahertz)
    result = simulate(replace(netlist, far_field=BROADSIDE if reference.radiates else None))
    distance = reference.largest(result.s - reference.signed_like(result.s))
    estimate = f"our own estimate is {result.error.max():.1e}"
    yield Check("S", evidence, distance, limit, detail=estimate)
    if reference.radiates:
        yield _gain(result, reference)
    if extra:
        yield from extra(result, reference)


def _gain(result: Result, reference: Reference) -> Check:
    assert result.far_field is not None
    known = np.isfinite(reference.gain)
    error = decibels(result.far_field.gain[..., 0, 0][known] / reference.gain[known])
    return Check("broadside gain", Evidence.FINITE_ELEMENTS, abs(error).max(), GAIN_LIMIT_DB, "dB")


def reference_figure(name: str, example: str = "") -> "Figure":
    """The waves that leave for one into the first port: our curves, and the table's points.

    The curves are those of the shipped netlist `example`, if one is named.
    """
    netlist = example_netlist(example) if example else reference_netlist(name)
    reference = Reference.read(name, netlist.circuit.labels)
    at_points = simulate(swept(netlist, reference.gigahertz)).s
    table = reference.signed_like(at_points)[:, :, 0]
    band = np.linspace(reference.gigahertz[0], reference.gigahertz[-1], CURVE_POINTS)
    result = simulate(swept(netlist, band), accuracy=CURVE_ACCURACY)
    curves = np.where(result.frequency[:, None] > result.cutoff, result.s[:, :, 0], np.nan)
    figure, (reflected, transmitted, phase, distance) = panels(
        "frequency (GHz)",
        "reflected (dB)",
        "transmitted (dB)",
        "phase (degrees)",
        "distance in complex S",
    )
    for row, port in enumerate(result.ports):
        if np.nanmax(abs(table[:, row])) < 1e-3:  # forbidden by symmetry
            continue
        colour = f"C{row}"
        level = reflected if port.split(":")[0] == result.ports[0].split(":")[0] else transmitted
        level.plot(band, magnitude_db(curves[:, row]), colour, label=f"to {port}")
        level.legend(fontsize="x-small")
        plot_points(level, reference.gigahertz, magnitude_db(table[:, row]), colour)
        phase.plot(band, _phase_curve(curves[:, row]), colour)
        plot_points(phase, reference.gigahertz, np.angle(table[:, row], deg=True), colour)
        apart = abs(at_points[:, row, 0] - table[:, row])
        distance.semilogy(reference.gigahertz, apart, f"{colour}.-")
    transmitted.set_visible(transmitted.has_data())
    return figure


def _phase_curve(values: Array) -> Array:
    """In degrees, with a gap where it wraps round."""
    degrees = np.angle(values, deg=True)
    return np.where(abs(np.diff(degrees, prepend=degrees[0])) > 180, np.nan, degrees)
