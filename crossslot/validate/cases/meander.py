"""The whole meander antenna: one module of the shipped example."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from crossslot.analysis import simulate
from crossslot.constants import LIGHT_SPEED, Array
from crossslot.netlist import Netlist
from crossslot.results.antenna import antenna_figures
from crossslot.results.entries import decibels
from crossslot.results.result import Result
from crossslot.structure import Ground
from crossslot.validate.cases.radiation import pattern_integral
from crossslot.validate.drawing import panels, plot_points
from crossslot.validate.inputs import GHZ, MM, example_netlist, swept
from crossslot.validate.model import Case, Check, Evidence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GIGAHERTZ = (33.5, 34.3, 35.1)
BEAM_LIMIT = 0.3
# S after 30 cells needs far more refinement than the pattern does.
LEVEL = 1


def _antenna(**parameters: float) -> Netlist:
    return swept(example_netlist("meander", **parameters), GIGAHERTZ)


def _uncoupled(netlist: Netlist) -> Netlist:
    """With each pair of slots alone in its ground plane, as in the thesis's Fig. 6.6."""
    parts = {
        name: replace(part, groups=tuple(i // 2 for i in range(len(part.apertures))))
        for name, part in netlist.circuit.parts.items()
        if isinstance(part, Ground)
    }
    return replace(
        netlist, circuit=replace(netlist.circuit, parts={**netlist.circuit.parts, **parts})
    )


def _predicted_beam() -> Array:
    """In degrees, from the phase that one more run and bend add to a short meander."""
    shorter, longer = (replace(_antenna(pairs=pairs), far_field=None) for pairs in (2, 3))
    cell = simulate(longer, level=LEVEL).s[:, 1, 0] / simulate(shorter, level=LEVEL).s[:, 1, 0]
    # Each run is turned round from the one before, which reverses its slots' field.
    lag = -np.angle(-cell)
    pitch = longer.parameters["pitch"] * MM
    return np.degrees(np.arcsin(lag * LIGHT_SPEED / (2 * np.pi * longer.frequency * pitch)))


def _listed(values: Array, form: str = "+.2f") -> str:
    return ", ".join(format(value, form) for value in values)


def _checks() -> Iterator[Check]:
    netlist, predicted = _antenna(), _predicted_beam()
    coupled = simulate(netlist, level=LEVEL)
    whole = antenna_figures(coupled)
    error = abs(whole.beam_theta - predicted).max()
    detail = f"{_listed(whole.beam_theta)} degrees at {_listed(np.array(GIGAHERTZ), 'g')} GHz"
    yield Check("beam direction", Evidence.CLOSED_FORM, error, BEAM_LIMIT, "deg", detail)

    uncoupled = simulate(_uncoupled(netlist), level=LEVEL)
    apart = antenna_figures(uncoupled)
    detail = (
        f"the gain changes by {_listed(apart.gain - whole.gain)} dB, the beam by "
        f"{_listed(apart.beam_theta - whole.beam_theta)} degrees and the highest side lobe by "
        f"{_listed(apart.side_lobe_level - whole.side_lobe_level)} dB; no field "
        f"changes by more than {_largest_change(coupled, uncoupled):.1%} of the beam's"
    )
    error = abs(apart.beam_theta - predicted).max()
    yield Check(
        "the same with pairs uncoupled", Evidence.CLOSED_FORM, error, BEAM_LIMIT, "deg", detail
    )
    yield pattern_integral(
        "pattern integral", swept(netlist, GIGAHERTZ[-1]), samples=64, level=LEVEL
    )


def _cuts(result: Result) -> tuple[Array, Array]:
    assert result.far_field is not None
    return result.far_field.theta, decibels(result.far_field.gain[:, 0, :, 0])


def _largest_change(one: Result, other: Result) -> float:
    before, after = (10 ** (_cuts(result)[1] / 20) for result in (one, other))
    return float(np.max(abs(after - before) / before.max(axis=1, keepdims=True)))


def _figure() -> "Figure":
    figure, (axes,) = panels("theta (degrees)", "realised gain (dBi)")
    figure.set_figwidth(12)
    netlist, predicted = _antenna(), _predicted_beam()
    (theta, whole), (_, apart) = (
        _cuts(simulate(n, level=LEVEL)) for n in (netlist, _uncoupled(netlist))
    )
    for point, frequency in enumerate(netlist.frequency):
        axes.plot(theta, whole[point], f"C{point}", label=f"{frequency / GHZ:g} GHz")
        axes.plot(theta, apart[point], f"C{point}--", linewidth=0.8, label="pairs uncoupled")
        label = "from the phase per cell" * (point == len(GIGAHERTZ) - 1)
        plot_points(axes, predicted[point], whole[point].max(), label=label)
    axes.set(xlim=(-50, 50), ylim=(whole.max() - 35, whole.max() + 3))
    axes.legend(fontsize="small", loc="upper left", bbox_to_anchor=(1, 1))
    return figure


CASES = (
    Case(
        "meander",
        "The meander antenna's 60 slots, with and without coupling between pairs",
        _checks,
        _figure,
        "Fig. 6.2, 6.6",
    ),
)
