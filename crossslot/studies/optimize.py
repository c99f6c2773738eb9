"""Bounded parameters tuned until the smallest margin of the specifications is largest."""

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from crossslot.analysis.cores import Cores
from crossslot.analysis.pinning import NodeLevels
from crossslot.analysis.simulate import simulation_of
from crossslot.analysis.tangent import Design
from crossslot.analysis.verdicts.coverage import at_judged_points
from crossslot.analysis.verdicts.quantities import UNITS
from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.netlist import Netlist
from crossslot.studies.band_grid import BandGrid
from crossslot.studies.crew import Progress
from crossslot.studies.descent import LEAST_SQUARES
from crossslot.studies.trust_region import (
    SMALLEST_MOVE,
    Point,
    TrustRegion,
    excess_of,
    gain_scale,
)
from crossslot.text import margin_text

# The search starts no finer than this, and takes finer levels where its end proves to need them.
FIRST_LEVELS = 3
# Least squares hand over where they promise less than the first share. The second is 0.004 dB.
APPROACH_GAIN, SMALLEST_GAIN = 5e-2, 5e-4
# A full run confirms a search if it finds the design no worse than by so many of those gains.
_CONFIRMED, _MOST_PASSES = 3, 8
# So many places are drawn for each further start, since a geometry may not exist at some.
_DRAWS = 20


class Ending(Enum):
    OPTIMUM = "no step gains any more"
    ALLOWANCE = "it has solved all its designs; --evaluations allows more"
    TIME = "its time is up; --time-limit allows more"
    INTERRUPTION = "it was interrupted"
    UNPLANNED = "its next step could not be planned; try other bounds, or --starts"
    UNCONFIRMED = "full runs kept finding worse values than its own; try a finer --accuracy"


@dataclass(frozen=True)
class Optimum:
    """The best `values` that were found, with their least `margin` as a text. `start` counts from
    1. `run_seconds` is about what an ordinary run of them takes."""

    values: dict[str, float]
    evaluations: int
    ending: Ending
    margin: str
    start: int
    run_seconds: float

    @property
    def is_converged(self) -> bool:
        return self.ending is Ending.OPTIMUM


class _Best(NamedTuple):
    merit: float
    x: Array
    margin: str
    start: int


class _StopError(Exception):
    def __init__(self, ending: Ending) -> None:
        self.ending = ending


def optimize(
    netlist: Netlist,
    bounds: Mapping[str, tuple[float, float]],
    most_evaluations: int,
    jobs: int | None = None,
    progress: Progress = lambda *_: None,
    time_limit: float | None = None,
    starts: int = 1,
) -> Optimum:
    """From the netlist's own values, and from further `starts` that are spread over the bounds. It
    leaves enough of the `time_limit` for one ordinary run. Ctrl-C ends it with what it has."""
    if not netlist.specifications:
        raise InputError("there is nothing to aim at: add `specifications` to the netlist")
    search = _Search(netlist, bounds, most_evaluations, jobs, progress, time_limit)
    try:
        endings = list(search.from_each(starts))
        ending = endings[search.best.start - 1] if search.best else Ending.OPTIMUM
    except _StopError as stop:
        ending = stop.ending
    except KeyboardInterrupt:
        if not search.best:
            raise
        ending = Ending.INTERRUPTION
    assert search.best is not None
    _, x, margin, start = search.best
    values = {name: _rounded(value, *bounds[name]) for name, value in search.values(x).items()}
    return Optimum(values, search.evaluations, ending, margin, start, search.run_seconds)


def _rounded(value: float, low: float, high: float) -> float:
    """To the digits that the search resolves."""
    decimals = math.ceil(-math.log10(SMALLEST_MOVE * (high - low)))
    return min(max(round(value, decimals), low), high)


class _Search:
    """Each pass works at fixed levels and on a fixed grid, which keeps its objective smooth. A full
    run then judges its end over the whole bands, and gives the next pass its levels and its
    grid."""

    def __init__(
        self,
        netlist: Netlist,
        bounds: Mapping[str, tuple[float, float]],
        allowance: int,
        jobs: int | None,
        progress: Progress,
        time_limit: float | None,
    ) -> None:
        self._netlist, self._allowance, self._progress = netlist, allowance, progress
        self._names, self._cores = list(bounds), Cores(jobs)
        self._low, high = np.transpose(list(bounds.values()))
        self._ranges = high - self._low
        self._deadline = math.inf if time_limit is None else time.monotonic() + time_limit
        self.evaluations, self.run_seconds, self._start = 0, 0.0, 0
        self._finished: _Best | None = None
        self._leading: _Best | None = None

    @property
    def best(self) -> _Best | None:
        known = [each for each in (self._finished, self._leading) if each]
        return min(known, key=lambda each: each.merit, default=None)

    def values(self, x: Array) -> dict[str, float]:
        return dict(zip(self._names, (self._low + x * self._ranges).tolist(), strict=True))

    def from_each(self, starts: int) -> Iterator[Ending]:
        own = np.array([self._netlist.parameters[name] for name in self._names])
        yield self._from(np.clip((own - self._low) / self._ranges, 0, 1))
        random = np.random.default_rng(0)
        for _ in range(_DRAWS):  # a Latin hypercube, for those that are still wanted
            count = starts - self._start
            strata = np.argsort(random.random((count, len(own))), axis=0)
            for x in (strata + random.random(strata.shape)) / max(count, 1):
                if self._moved(x):
                    yield self._from(x)

    def _from(self, x: Array) -> Ending:
        """Least squares first, which find their way from afar; then minimax, which centres it."""
        self._finished, self._leading, self._start = self.best, None, self._start + 1
        self._count()
        levels, self._grid = self._judged(x)
        self._levels = tuple(level and min(level, FIRST_LEVELS) for level in levels)
        region = TrustRegion(self._point(x), self._solved)
        region.improve(LEAST_SQUARES, APPROACH_GAIN)
        assert self._leading is not None
        for _ in range(_MOST_PASSES):
            region.settle(SMALLEST_GAIN)
            merit, x = self._leading[:2]
            if merit < region.present.excess.max() - SMALLEST_GAIN * gain_scale(merit):
                region = TrustRegion(self._point(x), self._solved)  # least squares passed it by
                continue
            x, merit = region.present.x, float(region.present.excess.max())
            before, (levels, grid) = self._levels, self._judged(x)
            self._levels, self._grid = _finer_of(before, levels), grid.after(self._grid)
            has_failed, region = region.has_failed, TrustRegion(self._point(x, True), self._solved)
            if abs(region.present.excess.max() - merit) <= _CONFIRMED * SMALLEST_GAIN * gain_scale(
                merit
            ):
                return Ending.UNPLANNED if has_failed else Ending.OPTIMUM
        return Ending.UNCONFIRMED

    def _judged(self, x: Array) -> tuple[NodeLevels, BandGrid]:
        """What an ordinary run of this design needs."""
        moved = replace(
            self._netlist.with_parameters(self.values(x)), accuracy=self._netlist.accuracy
        )
        started = time.monotonic()
        is_hurried = not self.best and self._deadline < math.inf
        _, levels, judgement = simulation_of(
            at_judged_points(moved),
            None,
            jobs=self._cores.count,
            progress=None if is_hurried else self._tick,
            time_limit=(self._deadline - started) / 3 if is_hurried else None,
        )
        self.run_seconds = time.monotonic() - started
        assert judgement is not None
        return levels, BandGrid.of(moved, judgement)

    def _moved(self, x: Array) -> Netlist | None:
        try:
            return self._netlist.with_parameters(self.values(x))
        except InputError:
            return None

    def _solved(self, x: Array) -> Point | None:
        self._count()
        try:
            return self._point(x)
        except InputError:
            return None

    def _point(self, x: Array, replaces_leader: bool = False) -> Point:
        moved = replace(
            self._netlist.with_parameters(self.values(x)), accuracy=self._netlist.accuracy
        )
        design = Design(moved, self._levels, self._cores, self._grid.sampled)
        point = Point(x, design, self._names, self._ranges, self._tick)
        merit = float(point.excess.max())
        if replaces_leader or not self._leading or merit < self._leading.merit:
            self._leading = _Best(merit, x, _least_margin(point), self._start)
        assert self.best is not None
        self._progress(f"evaluations, margin {self.best.margin}", self.evaluations, self._allowance)
        return point

    def _count(self) -> None:
        self._tick()
        if self.evaluations >= self._allowance:
            raise _StopError(Ending.ALLOWANCE)
        self.evaluations += 1

    def _tick(self, *_: object) -> None:
        if self.best and time.monotonic() + self.run_seconds > self._deadline:
            raise _StopError(Ending.TIME)


def _finer_of(old: NodeLevels, new: NodeLevels) -> NodeLevels:
    """The levels of two designs can be compared only where their layouts agree."""
    if [level is None for level in old] != [level is None for level in new]:
        return new
    return tuple(a if a is None or b is None else max(a, b) for a, b in zip(old, new, strict=True))


def _least_margin(point: Point) -> str:
    """That of the specification which limits the design."""
    pairs = zip(point.design.netlist.specifications, map(np.min, point.margins), strict=True)
    worst, margin = max(pairs, key=lambda pair: excess_of(*pair))
    return f"{margin_text(margin, UNITS[worst.quantity])} in {worst.name}"
