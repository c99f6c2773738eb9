"""The thesis's rule that a round-ended slot acts as a square-ended one of equal area."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

import numpy as np

from crossslot.analysis import simulate
from crossslot.validate.drawing import panels
from crossslot.validate.inputs import case_netlist
from crossslot.validate.model import Case, Check, Evidence
from crossslot.validate.resonance import shunt_admittance, zero_crossing

if TYPE_CHECKING:
    from matplotlib.figure import Figure

LENGTH = 15.5
RULE = 0.215
LEVEL = 2  # the same for both kinds of end, so that their errors are alike


def _resonance(length: float, width: float, radius: float = 0.0) -> float:
    netlist = case_netlist("slot-window", length=length, width=width, radius=radius)
    result = simulate(netlist, level=LEVEL)
    return zero_crossing(result, shunt_admittance(result).imag)


def _shifts(width: float) -> tuple[float, float]:
    """Of the resonance from the round-ended slot's, in per cent: by the rule, and without it."""
    true = _resonance(LENGTH, width, width / 2)
    by_rule, without = (_resonance(LENGTH - share * width, width) for share in (RULE, 0))
    return 100 * (by_rule / true - 1), 100 * (without / true - 1)


def _best_factor(by_rule: float, without: float) -> float:
    return RULE * without / (without - by_rule)


def _checks() -> Iterator[Check]:
    for slenderness in (10, 5):
        by_rule, without = _shifts(LENGTH / slenderness)
        detail = (
            f"{by_rule:+.2f} % by the rule, {without:+.2f} % without it; "
            f"L - {_best_factor(by_rule, without):.3f} w would be exact"
        )
        name = f"resonance at L/w = {slenderness}"
        yield Check(name, Evidence.SELF_CONSISTENCY, abs(by_rule), 1, "%", detail)


def _figure() -> "Figure":
    figure, (shift, factor) = panels("w / L", "error of the resonance (%)", "exact c in L - c w")
    ratios = np.array([0.04, 0.07, 0.1, 0.15, 0.2])
    shifts = np.array([_shifts(LENGTH * ratio) for ratio in ratios])
    shift.plot(ratios, shifts, ".-", label=[f"L' = L - {RULE} w", "L' = L"])
    shift.legend(fontsize="small")
    factor.plot(ratios, [_best_factor(*pair) for pair in shifts], ".-")
    factor.axhline(RULE, color="black", linestyle="--")
    return figure


CASES = (
    Case(
        "round-end-rule",
        "How good L' = L - 0.215 w is for a slot with round ends",
        _checks,
        _figure,
        "Eq. 4.5",
    ),
)
