"""A local search over designs that share their levels and their grid of frequencies."""

from collections.abc import Callable
from functools import cached_property

import numpy as np

from crossslot.analysis.tangent import Design, Tangent
from crossslot.analysis.verdicts.quantities import UNITS
from crossslot.constants import Array
from crossslot.netlist import Specification
from crossslot.results.result import Result
from crossslot.studies.band_grid import margins_on_grid
from crossslot.studies.descent import MINIMAX, Goal, descend

# All are shares of a parameter's range.
FIRST_REACH, SAME_SLOPES, SMALLEST_MOVE = 0.5, 0.03, 1e-4
# A step that the region confines is valued as if it could be this long.
_FAIR_REACH = 0.05
# Where the search has settled, steps of these lengths are tried along each parameter; but not if
# the slopes are trusted, and foretell a loss of so many times the least gain.
_POLLS, _CLEAR_LOSS = (0.02, 0.1), 40
# An excess is 0 at a bound, and 1 when a wave is twice as strong as the bound allows.
LARGEST_EXCESS = 1e3
# A gain counts as a share of that wave, or of this part of the bound if the wave is weaker.
_WEAKEST_WAVE = 0.05
# Of the descent on each model. A pattern's figures are costly even there.
ROUNDS, ROUNDS_ON_A_PATTERN = 6, 3
# The miss that weighs as much as such a doubling, for a lone bound of these units.
SCALES = {"deg": 10.0, "": 0.2, "mm": 5.0}


class Point:
    """A design at `x` in the unit cube, whose sides are `ranges` long along the parameters'
    `names`. `tick` is called between all pieces of work."""

    def __init__(
        self, x: Array, design: Design, names: list[str], ranges: Array, tick: Callable[..., None]
    ) -> None:
        self.x, self.design, self.has_borrowed = x, design, False
        self._names, self._ranges, self._tick = names, ranges, tick
        self.margins = margins_on_grid(design.netlist, design.result)
        self.excess = self._excess_of(self.margins)

    @cached_property
    def tangent(self) -> Tangent:
        return self.design.tangent(self._names, self._tick)

    def borrow_slopes(self, neighbour: "Point") -> None:
        """Only where both hold arrays of one shape; a pattern's table has nodes of its own."""
        if not self.design.result.pattern:
            self.tangent = Tangent(self.design.result, neighbour.tangent.slopes)
            self.has_borrowed = True

    def take_own_slopes(self) -> None:
        del self.tangent
        self.has_borrowed = False

    def modelled(self, move: Array) -> Array:
        """The excesses after a move, with S and the far field continued along their slopes."""
        self._tick()
        result: Result = self.tangent.at(move * self._ranges)
        return self._excess_of(margins_on_grid(self.design.netlist, result))

    def _excess_of(self, margins: list[Array]) -> Array:
        return np.concatenate(list(map(excess_of, self.design.netlist.specifications, margins)))


class TrustRegion:
    """Around the `present` point, inside which S and the far field are linear, while the
    specifications' figures follow from them exactly. `solved` gives the point at some x, or None if
    no such geometry exists. If the last step could not be planned, it `has_failed`."""

    def __init__(self, start: Point, solved: Callable[[Array], Point | None]) -> None:
        self.present, self._solved = start, solved
        self._reach, self.has_failed = FIRST_REACH, False

    def settle(self, least_gain: float) -> None:
        """Lower the largest excess, until neither the slopes nor steps along each parameter find a
        gain. Those also lead off a saddle, where all slopes vanish."""
        while True:
            is_trusted = self.improve(MINIMAX, least_gain)
            if not (better := self._polled(least_gain, is_trusted)):
                return
            self.present = better

    def improve(self, goal: Goal, least_gain: float) -> bool:
        """Whether it ended because the point's own slopes promise less than the share `least_gain`.
        Otherwise it ended because their promises failed, however short the step."""
        self._reach = max(self._reach, FIRST_REACH / 10)
        while self._reach > SMALLEST_MOVE / 2:
            here, merit = self.present, goal.merit(self.present.excess)
            move, hoped, self.has_failed = descend(
                here.modelled,
                goal,
                np.maximum(-here.x, -self._reach),
                np.minimum(1 - here.x, self._reach),
                ROUNDS_ON_A_PATTERN if here.design.result.far_field else ROUNDS,
            )
            size = float(abs(move).max())
            stretch = max(_FAIR_REACH / self._reach, 1) if size > 0.99 * self._reach else 1
            if (merit - hoped) * stretch <= least_gain * gain_scale(merit):
                if not here.has_borrowed:
                    return not self.has_failed
                here.take_own_slopes()
                continue
            there = self._solved(np.clip(here.x + move, 0, 1))
            ratio = (merit - goal.merit(there.excess)) / (merit - hoped) if there else -1.0
            if there and ratio > 0:
                self.present = there
                if ratio > 0.6 and size < SAME_SLOPES and not here.has_borrowed:
                    there.borrow_slopes(here)
            if ratio <= 0 and here.has_borrowed:
                here.take_own_slopes()
            elif ratio < 0.25:
                self._reach = size / 3
            elif ratio > 0.6:
                self._reach = max(self._reach, 2 * size)
        return False

    def _polled(self, least_gain: float, is_trusted: bool) -> Point | None:
        here, merit = self.present, MINIMAX.merit(self.present.excess)
        least, axes = least_gain * gain_scale(merit), np.eye(len(here.x))
        for direction in (*axes, *-axes):
            for length in _POLLS:
                move = np.clip(here.x + length * direction, 0, 1) - here.x
                if abs(move).max() < SMALLEST_MOVE:
                    break
                if is_trusted and MINIMAX.merit(here.modelled(move)) > merit + _CLEAR_LOSS * least:
                    break
                there = self._solved(here.x + move)
                if there and MINIMAX.merit(there.excess) < merit - least:
                    return there
                if not there or MINIMAX.merit(there.excess) > merit + _CLEAR_LOSS * least:
                    break
        return None


def gain_scale(merit: float) -> float:
    return max(abs(1 + merit), _WEAKEST_WAVE)


def excess_of(specification: Specification, margins: Array) -> Array:
    """Margins on one scale. Levels count as ratios of waves, which stay smooth at a null."""
    above, below, unit = specification.above, specification.below, UNITS[specification.quantity]
    if unit.startswith("dB"):
        return np.minimum(10 ** (-np.maximum(margins, -100) / 20) - 1, LARGEST_EXCESS)
    if above is not None and below is not None and below > above:
        scale = (below - above) / 2
    else:
        scale = SCALES.get(unit) or abs(above or below or 1)
    return np.clip(-margins / scale, -LARGEST_EXCESS, LARGEST_EXCESS)
