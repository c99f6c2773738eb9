"""A pattern as TICRA's spherical cuts, which reflector programs read."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from crossslot.formats.atomic import write_file
from crossslot.formats.container import refusal
from crossslot.results.drive import Drive, driven_pattern
from crossslot.results.result import Result

# ICOMP for E_theta and E_phi, ICUT for a fixed phi, and NCOMP for a far field.
_KIND = "1 1 2"


def write_cut(result: Result, path: Path, drive: Drive, points: Sequence[int]) -> None:
    """A set of cuts for each of these `points` of the sweep."""
    pattern = driven_pattern(result, drive)
    theta, lines = pattern.theta, []
    step = np.ptp(theta) / max(len(theta) - 1, 1)
    if abs(np.diff(theta) - step).max(initial=0) > 1e-6 * step:
        cause = "a .cut file needs even steps of theta; write it as {start, stop, step}"
        raise refusal(path, cause)
    for point in points:
        for column, phi in enumerate(pattern.phi.tolist()):
            # Some readers need the first word, and take any line of seven words for the next one.
            lines.append(f"Field data at {result.frequency[point] / 1e9:.9g} GHz")
            lines.append(f"{theta[0]:.10E} {step:.10E} {len(theta)} {phi:.10E} {_KIND}")
            fields = np.column_stack(
                [each[point, :, column] for each in (pattern.e_theta, pattern.e_phi)]
            )
            values = np.where(abs(fields.view(float)) > 1e-99, fields.view(float), 0)
            lines += [" ".join(f"{value:17.10E}" for value in row) for row in values.tolist()]
    write_file(path, "\n".join(lines) + "\n")
