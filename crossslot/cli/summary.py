"""What `run` says of a netlist, to people and to scripts."""

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from crossslot.analysis.verdicts.verdict import Verdict
from crossslot.cli.console import print_table, say
from crossslot.results.antenna import AntennaFigures, antenna_figures
from crossslot.results.drive import drive_name, incident_waves, radiated_share, stored_far_field
from crossslot.results.entries import (
    band_text,
    chosen_entries,
    entry_name,
    magnitude_db,
    nearest_point,
)
from crossslot.results.joining import at_points
from crossslot.results.result import Result
from crossslot.text import amount, margin_text, one_line

if TYPE_CHECKING:  # which spares the other commands h5py
    from crossslot.studies.batch import Run

MOST_ENTRIES = 6
INDENT = "  "


def misses(run: "Run", strict: bool) -> list[str]:
    """The checks that a finished run failed."""
    return failures(run.verdicts, run.result, strict)


def failures(verdicts: Sequence[Verdict], result: Result | None, strict: bool) -> list[str]:
    """Missed specifications; and if `strict`, also undecided ones and a missed accuracy."""
    lines = [verdict_line(verdict) for verdict in verdicts if not verdict.is_met]
    lines += [each.doubt for each in verdicts if strict and each.is_met and not each.is_decided]
    if strict and result and not result.is_accurate:
        lines.append(accuracy_miss(result))
    return lines


def verdict_line(verdict: Verdict) -> str:
    return (
        f"{verdict.specification.name} is {amount(verdict.value, verdict.unit)} at "
        f"{verdict.frequency / 1e9:g} GHz, and must be {verdict.limit}: {verdict.status}, with an "
        f"uncertainty of {verdict.uncertainty_text}"
    )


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
        say("\n".join(INDENT + line for line in _beam_lines(result)))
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


def _beam_lines(result: Result) -> Iterator[str]:
    frequency, found, share = _mid_band_figures(result)
    theta = round(float(found.beam_theta[0]), 1)
    yield (
        f"at {frequency / 1e9:g} GHz: gain {found.gain[0]:.2f} dBi towards "
        f"theta {theta:z.1f}, phi {found.beam_phi[0] * bool(theta):z.1f} deg"
    )
    if np.isfinite(width := found.beamwidth[0]):
        yield f"cut at phi {found.cut_phi[0]:z.4g} deg: beamwidth {width:.{1 + (width < 10)}f} deg"
    if np.isfinite(level := found.side_lobe_level[0]):
        where = "the stored samples" if found.is_sampled else "all directions"
        yield f"highest side lobe of {where}: {level:z.1f} dB"
    if np.isfinite(level := found.side_lobe_level_along_axis[0]):
        yield f"along the array's axis, at phi {found.array_axis[0]:z.4g} deg: {level:z.1f} dB"
    if found.is_sampled:
        yield "; ".join(["these figures come from the stored samples alone", *found.warnings])
    yield f"estimated error of the far field: {share:.1e} of its peak"


def _mid_band_figures(result: Result) -> tuple[float, AntennaFigures, float]:
    """Also the error of that far field, as a share of its peak."""
    middle = at_points(result, [nearest_point(result.frequency, None)])
    figures, errors = antenna_figures(middle), stored_far_field(middle).error
    error = np.nan if errors is None else abs(incident_waves(middle)) @ errors[0]
    return middle.frequency[0], figures, error / 10 ** (figures.gain[0] / 20)


def print_verdicts(verdicts: Sequence[Verdict]) -> None:
    rows = [
        (
            verdict.specification.name,
            verdict.limit,
            amount(verdict.value, verdict.unit),
            verdict.uncertainty_text,
            f"{verdict.frequency / 1e9:g} GHz",
            margin_text(verdict.margin, verdict.unit),
            "met" if verdict.status == "met" else verdict.status.upper(),
        )
        for verdict in verdicts
    ]
    if rows:
        headers = ["specification", "limit", "worst", "uncertainty", "at", "margin", ""]
        print_table(headers, rows, indent=INDENT)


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
        "uncertainty": verdict.uncertainty,
        "met": verdict.is_met,
        "decided": verdict.is_decided,
    }


def run_data(run: "Run", strict: bool) -> dict[str, Any]:
    failed = misses(run, strict)
    data: dict[str, Any] = {
        "netlist": str(run.source),
        "status": "error" if run.problems else "failed" if failed else "passed",
        "errors": list(map(str, run.problems)),
        "failures": failed,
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
        frequency, figures, share = _mid_band_figures(result)
        columns = {name: values[0] for name, values in figures.columns().items()}
        data["antenna"] = {"frequency_hz": frequency, **columns, "field_error": share}
    return data
