"""How well a specification is met, and how surely."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from crossslot.analysis.verdicts.quantities import UNITS
from crossslot.constants import Array
from crossslot.netlist import Specification
from crossslot.netlist.specifications import Side
from crossslot.results.result import Extremes
from crossslot.text import amount, margin_text

# No refinement is tried for an uncertainty that is so many times its margin.
_HOPELESS = 300
_UNDECIDED = "undecided: "


class Extreme(NamedTuple):
    """A quantity's lowest or highest `value` in a band, with its frequency in Hz. The true one is
    expected from `low` to `high`."""

    frequency: float
    value: float
    low: float
    high: float

    @classmethod
    def from_excess(cls, side: Side, frequency: float, *excess: float) -> "Extreme":
        """From its value, low and high as `excesses` gives them."""
        value, low, high = map(float, excess)
        if side == "lowest":
            value, low, high = -value, -high, -low
        return cls(float(frequency), value, low, high)


@dataclass(frozen=True, eq=False)
class Verdict:
    """A specification at its worst point. `margin` is in `unit`, and negative for a miss.

    `uncertainty`, in the same unit, is how far the true worst value may lie from `value`. A verdict
    that `is_sampled` comes from a result's samples alone; what lies between them is unknown.
    """

    specification: Specification
    frequency: float
    value: float
    margin: float
    uncertainty: float
    is_sampled: bool = False
    _sample_margins: Callable[[], Array] = field(default=lambda: np.zeros(0), repr=False)

    @classmethod
    def of(cls, specification: Specification, extremes: Mapping[Side, Extreme]) -> "Verdict":
        """Near a null, a level in dB has no bound on one side. The uncertainty is therefore taken
        towards the limit alone, wherever that decides the verdict and the other side would not."""
        margins = {}
        for side, bound in specification.bounds.items():
            _, value, low, high = extremes[side]
            lowest = (value - bound, low - bound, high - bound)
            margins[side] = (
                lowest if side == "lowest" else (bound - value, bound - high, bound - low)
            )
        side = min(margins, key=margins.__getitem__)
        margin, least, most = map(min, zip(*margins.values(), strict=True))
        if math.isinf(margin):
            uncertainty = 0.0 if (least >= 0) == (most >= 0) else math.inf
        else:
            towards = margin - least if margin >= 0 else most - margin
            both = max(margin - least, most - margin)
            is_one_sided = towards < abs(margin) <= both or math.isinf(both)
            uncertainty = towards if is_one_sided else both
        return cls(specification, *extremes[side][:2], margin, uncertainty)

    @property
    def is_met(self) -> bool:
        """By the margin alone; see `is_decided`."""
        return self.margin >= 0

    @property
    def is_decided(self) -> bool:
        """Whether the margin lies outside its uncertainty."""
        return abs(self.margin) > self.uncertainty

    @property
    def status(self) -> Literal["met", "missed", "undecided"]:
        return "undecided" if not self.is_decided else "met" if self.is_met else "missed"

    @cached_property
    def margins(self) -> Array:
        """One for each bound, and each of the result's samples in the band."""
        return self._sample_margins()

    @property
    def unit(self) -> str:
        return UNITS[self.specification.quantity]

    @property
    def limit(self) -> str:
        """Such as `above 20 dB`."""
        above, below = self.specification.above, self.specification.below
        if above is not None and below is not None:
            return f"{above:g} to {below:g} {self.unit}".rstrip()
        bound = f"below {below:g}" if above is None else f"above {above:g}"
        return f"{bound} {self.unit}".rstrip()

    @property
    def uncertainty_text(self) -> str:
        return amount(self.uncertainty, self.unit.removesuffix("i"), digits=2)

    @property
    def doubt(self) -> str:
        """The warning for one that is undecided."""
        margin = margin_text(self.margin, self.unit, 2)
        cause = f"its uncertainty is {self.uncertainty_text}"
        cause = "only the result's samples could be judged" if self.is_sampled else cause
        return f"{_UNDECIDED}{self.specification.name} has a margin of {margin}, but {cause}"


class Judgement(NamedTuple):
    """The `extremes` that were searched, by their subjects, and the `verdicts` of the
    specifications that have all of theirs. For each specification, the response at its
    `frequencies` (in Hz) follows the whole band, and holds its worst values."""

    extremes: Mapping[str, Extreme]
    verdicts: Sequence[Verdict]
    frequencies: Sequence[Array]

    @property
    def indecision(self) -> float:
        """The most that an uncertainty is of its margin, where refinement may mend that."""
        ratios = (
            x.uncertainty / abs(x.margin) for x in self.verdicts if 0 < abs(x.margin) < math.inf
        )
        return max((each for each in ratios if each < _HOPELESS), default=0.0)

    def stored(self) -> Extremes | None:
        if not self.extremes:
            return None
        return Extremes(tuple(self.extremes), *np.transpose(list(self.extremes.values())))


def doubts(verdicts: Sequence[Verdict]) -> Iterator[str]:
    return (verdict.doubt for verdict in verdicts if not verdict.is_decided)


def without_doubts(warnings: Sequence[str]) -> list[str]:
    return [warning for warning in warnings if not warning.startswith(_UNDECIDED)]
