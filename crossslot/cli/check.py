"""`crossslot check`"""

import sys
from pathlib import Path
from typing import Any

import click

from crossslot.cli import options
from crossslot.cli.console import complain, print_json, print_table, say, warn
from crossslot.errors import InputError
from crossslot.text import one_line

MOST_MODES = 8
MOST_BLOCKS = 6


@click.command()
@click.argument("sources", metavar="NETLIST...", nargs=-1, required=True, type=options.FILE)
@options.set_option
@options.accuracy_option
@click.option("--strict", is_flag=True, help="Exit with 1 if there is a warning.")
@options.json_option
def command(
    sources: tuple[Path, ...],
    overrides: dict[str, str],
    accuracy: float | None,
    strict: bool,
    as_json: bool,
) -> None:
    """Check netlists without solving: ports, modes, solvers, loops and cost.

    \b
    Example:
      crossslot check crossed-slot-pair.yaml --set pitch=9.5
    """
    reports = []
    for source in sources:
        reports.append(report := _report(source, overrides, accuracy))
        for error in report["errors"]:
            complain(error)
        for warning in report["warnings"]:
            warn(warning)
        if not (as_json or report["errors"]):
            _print(report)
    has_errors = any(report["errors"] for report in reports)
    has_failed = strict and any(report["warnings"] for report in reports)
    if as_json:
        print_json({"passed": not (has_errors or has_failed), "netlists": reports})
    sys.exit(2 if has_errors else int(has_failed))


def _report(source: Path, overrides: dict[str, str], accuracy: float | None) -> dict[str, Any]:
    from dataclasses import replace

    from crossslot.analysis.cost import estimate_cost, plan_of
    from crossslot.netlist import load_netlist
    from crossslot.netlist.port_modes import describe_ports
    from crossslot.solvers.registry import plug_ins
    from crossslot.structure.placing import open_loops

    try:
        netlist = load_netlist(source, overrides)
        netlist = replace(netlist, accuracy=accuracy or netlist.accuracy)
        plan = plan_of(netlist)
        cost = estimate_cost(netlist, plan)
    except InputError as error:
        return {"netlist": str(source), "errors": list(map(str, error.problems)), "warnings": []}
    warnings = (*netlist.warnings, *plug_ins().faults, *open_loops(netlist.circuit))
    return {
        "netlist": str(source),
        "errors": [],
        "warnings": list(map(str, warnings)),
        "title": netlist.title,
        "blocks": len(set(map(netlist.circuit.owner, netlist.circuit.parts))),
        "points": len(netlist.frequency),
        "band_hz": (netlist.frequency[0], netlist.frequency[-1]),
        "specifications": len(netlist.specifications),
        "ports": [vars(port) for port in describe_ports(netlist)],
        "solvers": plan.solvers_by_block(),
        "cost": {"unknowns": cost.unknowns, "memory_bytes": cost.memory, "seconds": cost.seconds},
    }


def _print(report: dict[str, Any]) -> None:
    from crossslot.results.entries import band_text

    say(one_line(f"{report['netlist']} is valid" + f": {report['title']}" * bool(report["title"])))
    counts = ", ".join(
        f"{report[key]} {key if report[key] > 1 else key[:-1]}"
        for key in ("blocks", "specifications", "points")
        if report[key]
    )
    say(f"  {counts}, {band_text(*report['band_hz'])}")
    rows = [
        (port["name"], port["section"], " ".join(port["listed"]), _modes(port["propagating"]))
        for port in report["ports"]
    ]
    print_table(["port", "section", "listed", "propagating (cut-off in GHz)"], rows, indent="  ")
    blocks: dict[str, list[str]] = {}
    for block, solvers in report["solvers"].items():
        blocks.setdefault(", ".join(solvers), []).append(block)
    by_solver = [(_first(names, MOST_BLOCKS), solvers) for solvers, names in blocks.items()]
    print_table(["blocks", "solvers"], by_solver, indent="  ")
    cost = report["cost"]
    say(
        f"  estimated cost: {cost['unknowns']} unknowns, {cost['memory_bytes'] / 1e6:.0f} MB, "
        f"{cost['seconds']:.{int(cost['seconds'] < 10)}f} s"
    )


def _modes(cutoffs: dict[str, float]) -> str:
    modes = [f"{name} ({cutoff / 1e9:.4g})" for name, cutoff in cutoffs.items()]
    return _first(modes, MOST_MODES) or "none"


def _first(items: list[str], count: int) -> str:
    return ", ".join(items[:count]) + f" and {len(items) - count} more" * (len(items) > count)
