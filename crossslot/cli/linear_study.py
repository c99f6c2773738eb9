"""`crossslot study --linear`"""

import math
from pathlib import Path
from typing import Any

import numpy as np

from crossslot.analysis.verdicts.quantities import UNITS
from crossslot.cli.console import print_json, print_table, progress_report, say, warn
from crossslot.cli.summary import accuracy_miss
from crossslot.extras import require
from crossslot.formats.atomic import check_outputs
from crossslot.netlist import Netlist
from crossslot.plots.canvas import image_format, save_figure
from crossslot.plots.tolerances import effect_bars
from crossslot.studies.linear import CHECKS, LinearOutcome, linear_study
from crossslot.studies.sampling import Plan
from crossslot.studies.study import is_decided
from crossslot.text import amount

BAR_WIDTH = 20


def report(
    netlist: Netlist, plan: Plan, chart: Path | None, as_json: bool, settings: dict[str, Any]
) -> tuple[int, bool]:
    """How many samples are predicted to pass, and whether that is sure for each."""
    if chart:
        image_format(chart)
        require("matplotlib")
        check_outputs([chart], netlist.inputs)
    with progress_report() as progress:
        outcome = linear_study(netlist, plan, settings["accuracy"], settings["jobs"], progress)
    if not outcome.nominal.is_accurate:
        warn(accuracy_miss(outcome.nominal))
    if not outcome.is_linear:
        warn(f"linearity fails: {_check(outcome)}; run the study without --linear")
    specifications = netlist.specifications
    units = [UNITS[each.quantity].removesuffix("i") for each in specifications]
    passed = int((outcome.margins >= 0).all(axis=1).sum())
    if undecided := int((~is_decided(outcome.margins, outcome.uncertainties)).sum()):
        warn(f"{undecided} sample(s) are undecided, with a margin inside its uncertainty")
    is_sure = outcome.nominal.is_accurate and outcome.is_linear and not undecided
    largest = outcome.uncertainties.max(axis=0)
    if chart:
        panels = {"largest change": outcome.changes}
        for each, unit, losses in zip(specifications, units, outcome.losses.T, strict=True):
            panels[f"margin lost: {each.name}{f', {unit}' * bool(unit)}"] = np.where(
                np.isfinite(losses), losses, np.nan
            )
        title = "Each size at its tolerance" + " (not linear)" * (not outcome.is_linear)
        save_figure(effect_bars(outcome.names, panels, title), chart)
    ranked = list(zip(outcome.names, outcome.changes, outcome.losses, strict=True))
    if as_json:
        print_json(
            {
                "points": plan.count,
                "passed": passed,
                "undecided": undecided,
                "uncertainties": largest,
                "yield": passed / plan.count if specifications else None,
                "linear": outcome.is_linear,
                "departure": outcome.departure,
                "specifications": [each.name for each in specifications],
                "ranking": [
                    {
                        "name": name,
                        "tolerance": plan.tolerances[name],
                        "change": x,
                        "margin_lost": y,
                    }
                    for name, x, y in ranked
                ],
            }
        )
        return passed, is_sure
    rows = [
        [
            name,
            f"{plan.tolerances[name]:.3g}",
            f"{change:.3g}",
            "#" * round(BAR_WIDTH * change / max(outcome.changes[0], 1e-300)),
            *map(amount, losses, units),
        ]
        for name, change, losses in ranked
    ]
    costs = [f"costs {each.name}" for each in specifications]
    print_table(["parameter", "tolerance", "largest change", "", *costs], rows, indent="  ")
    if specifications:
        say(f"predicted yield {100 * passed / plan.count:.1f} % ({passed} of {plan.count})")
        for each, unit, uncertainty in zip(specifications, units, largest, strict=True):
            say(f"  uncertainty of {each.name}: up to {amount(uncertainty, unit, digits=2)}")
    say(f"{'linear enough' if outcome.is_linear else 'NOT LINEAR'}: {_check(outcome)}")
    if chart:
        say(f"wrote {chart}")
    return passed, is_sure


def _check(outcome: LinearOutcome) -> str:
    if math.isinf(outcome.departure):
        return "a sample's geometry cannot exist"
    count, share = min(CHECKS, len(outcome.margins)), 100 * outcome.departure
    return f"solved in full, the {count} furthest samples differ by {share:.1f} % of their change"
