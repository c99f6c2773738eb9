"""The thesis's study of the modal series for a thin crossed slot, and the cure."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from crossslot.constants import LIGHT_SPEED, Array
from crossslot.sections import Rectangle
from crossslot.solvers.narrow_slot import Arm, NarrowSlots, Slot
from crossslot.solvers.narrow_slot.equation import SlotEquation
from crossslot.validate.acceleration import METHODS, WINDOW
from crossslot.validate.drawing import panels
from crossslot.validate.inputs import GHZ, MM
from crossslot.validate.modal_series import ModalSeries
from crossslot.validate.model import Case, Check, Evidence

if TYPE_CHECKING:
    from matplotlib.figure import Figure

K0 = 2 * math.pi * 34 * GHZ / LIGHT_SPEED
ARM = Arm(3.55 * MM, 0.3 * MM, sines=5)
SLOT = Slot((ARM, ARM), angle=math.pi / 4)
GUIDE = NarrowSlots(Rectangle(7.1 * MM, 3.55 * MM), 4 * MM, "right", (SLOT,))
SERIES = ModalSeries(SLOT, *GUIDE.wall_size, K0)
SIDE = 316  # modes each way: the thesis's 100,000 terms


def _equation(split: float | None = None) -> SlotEquation:
    return SlotEquation(GUIDE.slots, *GUIDE.wall_size, K0, level=4, split=split)


def _errors(sums: Array, limit: float) -> dict[str, float]:
    with np.errstate(all="ignore"):
        return {name: abs(method(sums) / limit - 1) for name, method in METHODS.items()}


def _limit_by_tail_law(sums: Array) -> float:
    """The edges' square roots leave a tail of (a + b ln N) / N, and the ends one in 1 / N^2."""
    count = np.arange(1, len(sums) + 1)[len(sums) // 4 :]
    law = np.column_stack([count**0, 1 / count, np.log(count) / count, 1 / count**2])
    return float(np.linalg.lstsq(law, sums[count - 1])[0][0])


def _checks() -> Iterator[Check]:
    count = np.arange(1, 21)
    alternating = _errors(np.cumsum((-1.0) ** (count + 1) / count), math.log(2))
    monotone = _errors(np.cumsum(1 / count**2), math.pi**2 / 6)
    worst = max(min(alternating[name], monotone[name]) for name in METHODS if name != "direct")
    yield Check(
        "accelerators on ln 2 or zeta(2)",
        Evidence.CLOSED_FORM,
        worst,
        1e-5,
        detail="each on the series that suits it, from 20 terms",
    )

    inside = _equation().inside(K0)
    moved = abs(_equation(0.25 / K0**2).inside(K0) / inside[0, 0] - inside / inside[0, 0]).max()
    yield Check(
        "Y with the split moved",
        Evidence.SELF_CONSISTENCY,
        moved,
        1e-6,
        detail="a quarter of the split moves terms from the images into the modes",
    )

    sums, limit = SERIES.first_entry(SIDE).imag, inside[0, 0].imag
    # The estimates swing about the limit, so that any one of them may be right by chance.
    last = [_errors(sums[:side], limit) for side in range(SIDE - 19, SIDE + 1)]
    errors = ", ".join(f"{name} {max(each[name] for each in last):.1%}" for name in METHODS)
    yield Check(
        "Y11 against the direct series",
        Evidence.SELF_CONSISTENCY,
        abs(_limit_by_tail_law(sums) / limit - 1),
        1e-3,
        detail=f"extrapolated by its tail law; worst errors near {SIDE**2:,} terms: {errors}",
    )


def _figure() -> "Figure":
    figure, (current, value, error) = panels(
        "terms", "|M| along one arm", "Im Y11 over its limit", "relative error of Im Y11"
    )
    equation = _equation()
    inside, outside = equation.inside(K0), equation.outside(K0)
    drive = GUIDE.drive(equation.samples, GUIDE.shape.modes(K0), K0, "1")[:, 0]
    u = np.linspace(-0.5, 0.5, 101) * ARM.length

    def along_arm(admittance: Array) -> Array:
        return abs(ARM.currents(u) @ np.linalg.solve(admittance + outside, drive)[: ARM.sines])

    peak = along_arm(inside).max()
    for side in (10, 32, 71, SIDE):
        current.plot(u / MM, along_arm(SERIES.matrix(side)) / peak, label=f"{side**2:,} terms")
    current.plot(u / MM, along_arm(inside) / peak, "k--", label="tail in closed form")
    current.set_xlabel("distance from the centre (mm)")
    current.legend(fontsize="small")

    ratios = SERIES.first_entry(SIDE).imag / inside[0, 0].imag
    sides = np.arange(WINDOW, SIDE + 1)
    for order, (name, method) in enumerate(METHODS.items()):
        with np.errstate(all="ignore"):
            estimates = np.array([method(ratios[:side]) for side in sides])
        style = {"linewidth": 0.7 if order else 2, "label": name, "zorder": 2 if order else 3}
        value.semilogx(sides**2, estimates, **style)
        error.loglog(sides**2, abs(estimates - 1), **style)
    value.set_ylim(0.5, 1.5)
    error.set_ylim(1e-5, 10)
    error.legend(fontsize="x-small", loc="lower left")
    return figure


CASES = (
    Case(
        "series-acceleration",
        "The modal series of a thin crossed slot: summed directly, accelerated, and by Ewald",
        _checks,
        _figure,
        "Fig. 4.6, 4.7, Tab. 4.2",
    ),
)
