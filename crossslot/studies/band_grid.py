"""Frequencies that stand for each specification's band, where many designs are compared."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from crossslot.analysis.verdicts.coverage import judged_band, without_unused_far_field
from crossslot.analysis.verdicts.quantities import excesses
from crossslot.analysis.verdicts.verdict import Judgement
from crossslot.constants import Array
from crossslot.errors import InputError, Problem
from crossslot.netlist import Netlist, Specification
from crossslot.netlist.specifications import OF_THE_PATTERN
from crossslot.results.bounds import Bounded
from crossslot.results.result import Result
from crossslot.studies.specifications import StoredObservation

# A group delay is the difference of the phase over this share of the frequency, to either side.
_HALF_STEP = 5e-6
# Points that are closer than this share of their band count as one.
_SAME_POINT = 1e-7
# A grid with no more points keeps them when it takes new ones.
_SHORT_GRID = 40


@dataclass(frozen=True, eq=False)
class BandGrid:
    """For each specification, the `shares` of its band at which it is looked at; a band may move
    with a parameter. One of the sweep's own points has none."""

    shares: Sequence[Array | None]

    @classmethod
    def of(cls, netlist: Netlist, judgement: Judgement) -> "BandGrid":
        """With the frequencies that follow each band of this netlist, and hold its worst values."""
        shares: list[Array | None] = []
        for each, frequency in zip(netlist.specifications, judgement.frequencies, strict=True):
            low, high = judged_band(netlist, each)
            own = _distinct(((frequency - low) / ((high - low) or 1)).clip(0, high > low))
            shares.append(None if each.is_pointwise else own)
        return cls(shares)

    def after(self, earlier: "BandGrid") -> "BandGrid":
        """With the points of a short `earlier` grid, where worst values have been before."""
        return BandGrid(
            [
                _distinct(np.append(new, old))
                if new is not None and old is not None and len(old) <= _SHORT_GRID
                else new
                for new, old in zip(self.shares, earlier.shares, strict=True)
            ]
        )

    def halved(self) -> "BandGrid":
        return BandGrid(
            [x if x is None else _distinct(np.append(x, (x[1:] + x[:-1]) / 2)) for x in self.shares]
        )

    def sampled(self, netlist: Netlist) -> tuple[Netlist, Array | None]:
        """The netlist to solve, and the points at which its pattern is judged. Of `far_field`, the
        ends of theta and the planes are enough to tell how it writes a direction."""
        netlist = without_unused_far_field(netlist)
        if not netlist.specifications:
            return netlist, None
        own = list(self._frequencies(netlist))
        every, of_patterns = [x.ravel() for _, x in own], [np.zeros(0)]
        of_patterns += [x.ravel() for each, x in own if each.quantity in OF_THE_PATTERN]
        frequency, angles = np.unique(np.concatenate(every)), netlist.far_field
        angles = angles and (angles[0][[0, -1]], angles[1])
        points = np.flatnonzero(np.isin(frequency, np.concatenate(of_patterns)))
        return _Sampled(
            **vars(replace(netlist, frequency=frequency, far_field=angles)), own=own
        ), points

    def _frequencies(self, netlist: Netlist) -> Iterator[tuple[Specification, Array]]:
        """`[1, F]` for each specification, or `[2, F]` below and above each for a delay."""
        for each, shares in zip(netlist.specifications, self.shares, strict=True):
            low, high = judged_band(netlist, each)
            frequency = netlist.frequency if shares is None else low + shares * (high - low)
            sides = [-_HALF_STEP, _HALF_STEP] if each.quantity == "group_delay" else [0]
            yield each, np.outer(1 + np.array(sides), frequency)


@dataclass(frozen=True, eq=False)
class _Sampled(Netlist):
    own: Sequence[tuple[Specification, Array]]


def margins_on_grid(sampled: Netlist, result: Result) -> list[Array]:
    """For each specification of a netlist that a grid has `sampled`: the margin of each bound, at
    each frequency and for each port, lobe or plane."""
    found = []
    for each, frequency in sampled.own if isinstance(sampled, _Sampled) else ():
        seen = _OnGrid(result, each.source, np.searchsorted(sampled.frequency, frequency))
        if each.quantity in OF_THE_PATTERN and not seen.has_whole_pattern:
            raise InputError(
                Problem("the antenna is too large for its pattern to be searched", each.place)
            )
        signs = {"lowest": -1, "highest": 1}
        margins = [
            signs[side] * x - excesses(each, side, seen).value for side, x in each.bounds.items()
        ]
        found.append(np.concatenate([each.ravel() for each in margins]))
    return found


class _OnGrid(StoredObservation):
    def __init__(self, result: Result, source: int | None, rows: Array) -> None:
        super().__init__(result, source, rows[0])
        self._above = rows[-1]

    def delay(self, row: int) -> Bounded:
        waves, frequency = self.result.s[:, row] @ self.incident, self.result.frequency
        turn = np.angle(waves[self._above] * waves[self.points].conj())
        return Bounded.around(-turn / (2 * np.pi * (frequency[self._above] - self.frequency)), 0)


def _distinct(shares: Array) -> Array:
    shares = np.sort(shares)
    return np.asarray(shares[np.diff(shares, prepend=-1) > _SAME_POINT])
