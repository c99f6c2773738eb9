"""What a synthesis gives."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from crossslot.analysis.simulate import simulate
from crossslot.analysis.verdicts.coverage import at_judged_points
from crossslot.netlist import Netlist
from crossslot.results.antenna import antenna_figures
from crossslot.results.result import Result
from crossslot.studies.crew import Progress


@dataclass(frozen=True)
class Draft:
    """`result` is of an ordinary run of the netlist, at least at the points that it judges. `sizes`
    are the columns of the workshop's table, and `figures` are named with their units. `notes` tell
    those in words."""

    netlist: Netlist
    result: Result
    sizes: Mapping[str, Sequence[Any]]
    figures: Mapping[str, Any] = field(default_factory=dict)
    notes: Sequence[str] = ()


def judged(netlist: Netlist, jobs: int | None, progress: Progress) -> Result:
    with_pattern = replace(at_judged_points(netlist), far_field=netlist.far_field)
    return simulate(with_pattern, jobs=jobs, progress=progress)


def side_lobe_figures(result: Result) -> tuple[dict[str, Any], list[str]]:
    """Of an array at the one frequency that it is designed for, as `figures` and as `notes`."""
    found = antenna_figures(result)
    along, anywhere = found.side_lobe_level_along_axis[0], found.side_lobe_level[0]
    levels = {"along the array's axis": along, "of all directions": anywhere}
    told = [f"{level:z.1f} dB {where}" for where, level in levels.items() if math.isfinite(level)]
    figures = {"side_lobe_level_along_axis_db": along, "side_lobe_level_db": anywhere}
    return figures, [f"highest side lobe: {', and '.join(told)}"] * bool(told)


def decimals_for(resolution: float) -> int:
    return max(math.ceil(-math.log10(resolution)), 0)


def parameter_lines(values: Mapping[str, float | str], notes: Mapping[str, str]) -> str:
    """The entries of `parameters`. Each of the `notes` stands above the name that it has."""
    lines = []
    for name, value in values.items():
        lines += [f"  # {notes[name]}"] if name in notes else []
        lines.append(f"  {name}: {value if isinstance(value, str) else format(value, '.15g')}")
    return "\n".join(lines)


def picked(names: Sequence[str]) -> str:
    """The expression for copy i's own parameter."""
    return f"pick(i, {', '.join(names)})"
