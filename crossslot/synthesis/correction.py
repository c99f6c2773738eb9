"""A design by a simple model, which each full-wave solution corrects."""

import gc
from abc import ABC, abstractmethod
from dataclasses import replace

import numpy as np

from crossslot.analysis.cores import Cores
from crossslot.analysis.tangent import Design
from crossslot.constants import Array
from crossslot.netlist import Netlist
from crossslot.results.result import Result
from crossslot.studies.crew import Progress

# Steps that Anderson's mixing remembers, and the share of their size below which it ignores them.
_MEMORY, _DEPENDENT = 4, 1e-2


class Corrected(ABC):
    """Sizes are one vector of lengths, within `bounds`. `stages` lists levels, each with the most
    solutions that it gets."""

    bounds: tuple[Array, ...]
    stages: tuple[tuple[int, int], ...] = ((0, 7), (1, 4))
    # Whether it ends with sizes that have not been solved, if the last that were are the best.
    takes_last_step = True

    @abstractmethod
    def netlist(self, sizes: Array) -> Netlist: ...

    @abstractmethod
    def miss(self, result: Result) -> float:
        """How far a result is from the aim; below 1 is near enough."""

    @abstractmethod
    def corrected(self, sizes: Array, result: Result) -> Array:
        """The sizes that the model asks for, once it agrees with the `result` of these."""

    def settle(self, sizes: Array, frequency: float, cores: Cores, progress: Progress) -> Netlist:
        count, changes = 0, list[Array]()
        for level, most in self.stages:
            tried: list[tuple[float, Array]] = []
            last = None
            while len(tried) < most and not (tried and tried[-1][0] < 1):
                progress("full-wave corrections", count, count := count + 1)
                result = solved_at(self.netlist(sizes), frequency, level, cores)
                tried.append((self.miss(result), sizes))
                asked = self.corrected(sizes, result)
                now = np.array([asked, asked - sizes])
                changes += [] if last is None else [now - last]
                last, sizes = now, np.clip(_mixed(now, changes[-_MEMORY:]), *self.bounds)
            best = min(tried, key=lambda each: each[0])
            sizes = sizes if best is tried[-1] else best[1]
        return self.netlist(sizes if self.takes_last_step else best[1])


def solved_at(netlist: Netlist, frequency: float, level: int, cores: Cores) -> Result:
    gc.collect()  # the last model is large, and holds itself
    single = replace(netlist, frequency=np.array([1e9 * frequency]), far_field=None)
    return Design(single, level, cores).result


def _mixed(now: Array, changes: list[Array]) -> Array:
    """Anderson's: `now` holds the sizes that are asked for and the step to them, and `changes`
    how both have changed before."""
    if not changes:
        return np.asarray(now[0])
    asked, steps = np.transpose(changes, (1, 2, 0)) / np.linalg.norm(changes, axis=(1, 2))
    return np.asarray(now[0] - asked @ np.linalg.lstsq(steps, now[1], _DEPENDENT)[0])


def departure(amplitudes: Array, wanted: Array) -> float:
    """The most that their errors can add to a side lobe, as a share of the beam."""
    scale = np.vdot(wanted, amplitudes) / np.vdot(wanted, wanted)
    return float(abs(amplitudes / scale - wanted).sum() / abs(wanted).sum())
