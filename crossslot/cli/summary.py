"""What `run` says of a netlist, to people and to scripts."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from crossslot.cli.console import amount, margin_text, print_table, say
from crossslot.results.antenna import antenna_figures
from crossslot.results.drive import drive_name, radiated_share
from crossslot.results.entries import (
    band_text,
    chosen_entries,
    entry_name,
    magnitude_db,
    nearest_point,
)
from crossslot.results.result import Result
from crossslot.studies.specifications import Verdict
from crossslot.text import one_line

if TYPE_CHECKING:  # which spares the other commands h5py
    from crossslot.studies.batch import Run

MOST_ENTRIES = 6
INDENT = "  "


def misses(run: "Run", strict: bool) -> list[str]:
    """The checks that a finished run failed."""
    lines = [
        f"{verdict.specification.name} is {amount(verdict.value, verdict.unit)} at "
        f"{verdict.frequency / 1e9:g} GHz, and must be {verdict.limit}"
        for verdict in run.verdicts
        if not verdict.is_met
    ]
    if strict and run.result and not run.result.is_accurate:
        lines.append(accuracy_miss(run.result))
    return lines


def accuracy_miss(result: Result) -> str:
    limit = f"; the block '{result.limiting_block}' limits it" if result.limiting_block else ""
    reached = f"the estimated error is {result.error.max():.1e}"
    return f"the accuracy of {result.accuracy:g} was not reached: {reached}{limit}"


def warnings_of(result: Result) -> list[str]:
    """With a missed accuracy."""
    return [*result.warnings, *[accuracy_miss(result)] * (not result.is_accurate)]


def print_summary(run: "Run", result: Result) -> None:
    frequency = result.frequency
    say(one_line(result.title or str(run.source)))
    points = f"{len(frequency)} point{'s' * (len(frequency) > 1)}"
    band = band_text(frequency.min(), frequency.max())
    say(f"{INDENT}{points}, {band}; {result.solves} solved in full; {run.seconds:.2f} s")
    say(f"{INDENT}estimated error {result.error.max():.1e} (wanted {result.accuracy:g})")
    _print_entries(result)
    if (radiated := radiated_share(result)).max() > 0:
        shares = f"{100 * radiated.min():.3g} to {100 * radiated.max():.3g} %"
        say(f"{INDENT}radiated from {one_line(drive_name(result))}: {shares}")
    if result.far_field:
        say(INDENT + _beam_line(result))
    _print_slopes(result)
    print_verdicts(run.verdicts)
    say(f"{INDENT}wrote {', '.join(one_line(str(path)) for path in run.outputs)}")


def _print_entries(result: Result) -> None:
    rows = []
    for entry in chosen_entries(result.ports)[:MOST_ENTRIES]:
        levels = magnitude_db(result.s[:, *entry])
        rows.append([entry_name(result.ports, entry)])
        for point in (levels.argmin(), levels.argmax()):
            rows[-1] += [f"{levels[point]:z.2f} dB", f"{result.frequency[point] / 1e9:g} GHz"]
    print_table(["entry", "lowest", "at", "highest", "at"], rows, indent=INDENT)


def _print_slopes(result: Result) -> None:
    if not (slopes := result.sensitivity) or slopes.error is None:
        return
    rows = []
    for name, sizes, errors in zip(
        slopes.parameters, abs(slopes.s).swapaxes(0, 1), slopes.error.T, strict=True
    ):
        point, to, source = map(int, np.unravel_index(sizes.argmax(), sizes.shape))
        entry = entry_name(result.ports, (to, source))
        frequency = f"{result.frequency[point] / 1e9:g} GHz"
        rows.append([name, f"{sizes.max():.4g}", entry, frequency, f"{errors.max():.1e}"])
    headers = ["parameter", "largest |dS| per unit", "of", "at", "estimated error"]
    print_table(headers, rows, indent=INDENT)


def _beam_line(result: Result) -> str:
    frequency, figures = _mid_band_figures(result)
    line = (
        f"at {frequency / 1e9:g} GHz: gain {figures['gain_dbi']:.2f} dBi towards "
        f"theta {figures['beam_theta_deg']:z.1f}, phi {figures['beam_phi_deg']:z.1f} deg"
    )
    if np.isfinite(width := figures["beamwidth_deg"]):
        line += f"\n{INDENT}cut at phi {figures['cut_phi_deg']:g} deg: beamwidth {width:.1f} deg"
    if np.isfinite(level := figures["side_lobe_level_db"]):
        line += f"\n{INDENT}highest side lobe in all planes: {level:z.1f} dB"
    return line


def _mid_band_figures(result: Result) -> tuple[float, dict[str, float]]:
    point = nearest_point(result.frequency, None)
    columns = antenna_figures(result).columns()
    return result.frequency[point], {name: values[point] for name, values in columns.items()}


def print_verdicts(verdicts: Sequence[Verdict]) -> None:
    rows = [
        (
            verdict.specification.name,
            verdict.limit,
            amount(verdict.value, verdict.unit),
            f"{verdict.frequency / 1e9:g} GHz",
            margin_text(verdict.margin, verdict.unit),
            "met" if verdict.is_met else "MISSED",
        )
        for verdict in verdicts
    ]
    if rows:
        print_table(["specification", "limit", "worst", "at", "margin", ""], rows, indent=INDENT)


def verdict_data(verdict: Verdict) -> dict[str, Any]:
    specification = verdict.specification
    return {
        "name": specification.name,
        "quantity": specification.quantity,
        "unit": verdict.unit,
        "above": specification.above,
        "below": specification.below,
        "worst": verdict.value,
        "frequency_hz": verdict.frequency,
        "margin": verdict.margin,
        "met": verdict.is_met,
    }


def run_data(run: "Run", strict: bool) -> dict[str, Any]:
    failures = misses(run, strict)
    data: dict[str, Any] = {
        "netlist": str(run.source),
        "status": "error" if run.problems else "failed" if failures else "passed",
        "errors": list(map(str, run.problems)),
        "failures": failures,
        "warnings": run.warnings,
        "seconds": run.seconds,
    }
    if (result := run.result) is None:
        return data
    data |= {
        "title": result.title,
        "outputs": list(map(str, run.outputs)),
        "ports": result.ports,
        "points": len(result.frequency),
        "band_hz": (result.frequency.min(), result.frequency.max()),
        "solves": result.solves,
        "error": result.error.max(),
        "accuracy": result.accuracy,
        "accurate": result.is_accurate,
        "limiting_block": result.limiting_block,
        "specifications": list(map(verdict_data, run.verdicts)),
    }
    if result.far_field:
        frequency, figures = _mid_band_figures(result)
        data["antenna"] = {"frequency_hz": frequency, **figures}
    return data
