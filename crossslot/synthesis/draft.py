"""What a synthesis gives."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from crossslot.analysis.simulate import simulate
from crossslot.netlist import Netlist
from crossslot.results.result import Result
from crossslot.studies.crew import Progress
from crossslot.studies.specifications import at_judged_points


@dataclass(frozen=True)
class Draft:
    """`result` is of an ordinary run of the netlist, at least at the points that it judges. `sizes`
    are the columns of the workshop's table, and `figures` are named with their units."""

    netlist: Netlist
    result: Result
    sizes: Mapping[str, Sequence[Any]]
    figures: Mapping[str, Any] = field(default_factory=dict)


def judged(netlist: Netlist, jobs: int | None, progress: Progress) -> Result:
    return simulate(at_judged_points(netlist, netlist.accuracy), jobs=jobs, progress=progress)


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
