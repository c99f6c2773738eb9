"""`crossslot study`"""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from crossslot.cli import options
from crossslot.cli.console import print_json, print_table, progress_report, say, warn
from crossslot.text import amount, margin_text

if TYPE_CHECKING:
    from crossslot.netlist import Netlist
    from crossslot.studies.sampling import Plan
    from crossslot.studies.study import Outcome

DEFAULT_SAMPLES = 100
MOST_ROWS = 50
MOST_WARNINGS = 5


@click.command()
@click.argument("source", metavar="NETLIST", type=options.FILE)
@options.output_option("NAME-study.h5; with --linear, a picture of the ranking, or none")
@options.assignment_option(
    "--vary", "NAME=VALUES", "An axis of the grid, as START:STOP:POINTS or as 1,2,5. Repeatable."
)
@options.assignment_option(
    "--tolerance",
    "NAMES=SIZE",
    "Move each of these parameters at random by up to SIZE, such as 20um or 1%. NAMES may be "
    "a,b or 'w*'. Repeatable.",
)
@click.option(
    "--linear",
    is_flag=True,
    help="Rank the tolerances by their effect, and predict the samples from sensitivities.",
)
@click.option(
    "--samples",
    type=click.IntRange(1),
    metavar="N",
    help="Random samples for each grid point.  [default: 100]",
)
@click.option(
    "--seed",
    type=click.IntRange(0),
    default=0,
    metavar="N",
    show_default=True,
    help="Of the samples.",
)
@click.option(
    "--distribution",
    type=click.Choice(["uniform", "normal"], case_sensitive=False),
    default="uniform",
    help="With 'normal', SIZE is three standard deviations.  [default: uniform]",
)
@click.option(
    "--min-yield",
    type=click.FloatRange(0, 100),
    callback=options.finite,
    metavar="PERCENT",
    help="Exit with 1 if the yield is lower.",
)
@options.strict_option
@options.set_option
@options.accuracy_option
@options.json_option
@options.jobs_option
@options.scheduler_option
def command(
    source: Path,
    output: Path | None,
    vary: dict[str, str],
    tolerance: dict[str, str],
    linear: bool,
    samples: int | None,
    seed: int,
    distribution: str,
    min_yield: float | None,
    strict: bool,
    overrides: dict[str, str],
    as_json: bool,
    **settings: Any,
) -> None:
    """Run a parameter grid or a tolerance study, and give the yield.

    If a study is interrupted, the same command goes on from where it stopped.

    \b
    Example:
      crossslot study iris-filter.yaml --vary w1=10:10.5:6 --vary l1=14.2,14.3
      crossslot study iris-filter.yaml --tolerance 'w*,l*=20um' --samples 200
      crossslot study iris-filter.yaml --tolerance 'w*,l*=20um' --linear -o ranking.png
    """
    if not (vary or tolerance):
        raise click.UsageError("give --vary, --tolerance or both")
    if samples and not tolerance:
        raise click.UsageError("--samples goes with --tolerance")
    if linear and (vary or settings["scheduler"]):
        raise click.UsageError("--linear goes with --tolerance, and without --vary or --scheduler")
    options.refuse_netlist_name(output)

    from crossslot.netlist import load_netlist
    from crossslot.studies import sampling

    netlist = load_netlist(source, overrides)
    if min_yield is not None and not netlist.specifications:
        raise click.UsageError("--min-yield needs `specifications` in the netlist")
    plan = sampling.Plan(
        sampling.by_parameter(netlist, vary, sampling.read_grid),
        sampling.by_parameter(netlist, tolerance, sampling.read_tolerance),
        samples or (DEFAULT_SAMPLES if tolerance else 1),
        seed,
        distribution,
    )
    for warning in netlist.warnings:
        warn(warning)
    if linear:
        from crossslot.cli.linear_study import report

        passed, is_sure = report(netlist, plan, output, as_json, settings)
    else:
        passed, is_sure = _report(
            netlist, plan, output or Path(f"{source.stem}-study.h5"), as_json, settings
        )
    is_too_low = min_yield is not None and 100 * passed < min_yield * plan.count
    sys.exit(int(is_too_low or (strict and not is_sure)))


def _report(
    netlist: "Netlist", plan: "Plan", output: Path, as_json: bool, settings: dict[str, Any]
) -> tuple[int, bool]:
    """How many points pass, and whether all are accurate and decided."""
    from crossslot.formats.atomic import check_outputs
    from crossslot.studies.study import run_study

    check_outputs([output], netlist.inputs)
    with progress_report() as progress:
        outcome = run_study(netlist, plan, output, progress=progress, **settings)
    _warn(outcome, accuracy := settings["accuracy"] or netlist.accuracy)
    summary = _summary(netlist, plan, outcome)
    summary["output"] = str(output)
    (print_json if as_json else _print)(summary)
    return int(summary["passed"]), not (summary["undecided"] or (outcome.error > accuracy).any())


def _warn(outcome: "Outcome", accuracy: float) -> None:
    failures = [
        f"point {i} was not solved: {text}" for i, text in enumerate(outcome.problems) if text
    ]
    for lines in (outcome.warnings, failures):
        for line in lines[:MOST_WARNINGS]:
            warn(line)
        if len(lines) > MOST_WARNINGS:
            warn(f"and {len(lines) - MOST_WARNINGS} more like these")
    if missed := (outcome.error > accuracy).sum():
        warn(f"{missed} point(s) did not reach the accuracy of {accuracy:g}; see /error")
    if undecided := (~outcome.decided).sum():
        warn(f"{undecided} point(s) are undecided, with a margin inside its uncertainty")


def _summary(netlist: "Netlist", plan: "Plan", outcome: "Outcome") -> dict[str, Any]:
    import numpy as np

    from crossslot.analysis.verdicts.quantities import UNITS
    from crossslot.studies.study import yield_interval

    count, passed = plan.count, int(outcome.passed.sum())
    is_judged, is_sampled = bool(netlist.specifications), bool(plan.tolerances)
    nodes = plan.nodes()
    by_node = zip(
        nodes,
        np.split(outcome.passed, len(nodes)),
        np.split(outcome.margin, len(nodes)),
        strict=True,
    )
    return {
        "points": count,
        "resumed": outcome.resumed,
        "unsolved": sum(map(bool, outcome.problems)),
        "passed": passed,
        "undecided": int((~outcome.decided).sum()),
        "yield": passed / count if is_judged else None,
        "yield_interval": yield_interval(passed, count)
        if is_judged and is_sampled and len(nodes) == 1
        else None,
        "specifications": [
            {
                "name": specification.name,
                "unit": UNITS[specification.quantity],
                "yield": (margins >= 0).mean(),
                "worst_margin": np.nanmin(margins),
                "best_margin": np.nanmax(margins),
                "uncertainty": uncertainties[np.nanargmin(margins)],
                "undecided": (abs(margins) <= uncertainties).sum(),
            }
            for specification, margins, uncertainties in zip(
                netlist.specifications, outcome.margin.T, outcome.uncertainty.T, strict=True
            )
        ],
        "grid": [
            {"values": values, "yield": passes.mean(), "worst_margins": np.fmin.reduce(margins)}
            for values, passes, margins in by_node
            if values and is_judged
        ],
    }


def _print(summary: dict[str, Any]) -> None:
    notes = [
        f", {summary[key]} {key}" for key in ("resumed", "unsolved", "undecided") if summary[key]
    ]
    say(f"{summary['points']} points{''.join(notes)}")
    specifications, grid = summary["specifications"], summary["grid"]
    if 0 < len(grid) <= MOST_ROWS:
        headers = [*grid[0]["values"], "yield", *(f"margin of {s['name']}" for s in specifications)]
        rows = [
            [f"{value:g}" for value in node["values"].values()]
            + [f"{100 * node['yield']:.1f} %"]
            + [_margin(*pair) for pair in zip(node["worst_margins"], specifications, strict=True)]
            for node in grid
        ]
        print_table(headers, rows, indent="  ")
    if specifications:
        rows = [
            [
                s["name"],
                f"{100 * s['yield']:.1f} %",
                _margin(s["worst_margin"], s),
                amount(s["uncertainty"], s["unit"].removesuffix("i"), digits=2),
                _margin(s["best_margin"], s),
            ]
            for s in specifications
        ]
        headers = ["specification", "met", "worst margin", "its uncertainty", "best margin"]
        print_table(headers, rows, indent="  ")
        line = f"yield {100 * summary['yield']:.1f} % ({summary['passed']} of {summary['points']})"
        if interval := summary["yield_interval"]:
            line += f"; 95 % confidence: {100 * interval[0]:.1f} to {100 * interval[1]:.1f} %"
        say(line)
    say(f"wrote {summary['output']}")


def _margin(value: float, specification: dict[str, Any]) -> str:
    return margin_text(value, specification["unit"])
