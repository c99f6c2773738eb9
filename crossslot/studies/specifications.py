"""Verdicts from a result: from the extremes that its run has searched, or else from its samples."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from crossslot.analysis.verdicts.quantities import Observation, excesses, worst_excesses
from crossslot.analysis.verdicts.verdict import Extreme, Verdict, doubts, without_doubts
from crossslot.constants import Array
from crossslot.errors import InputError, Problem
from crossslot.netlist import Netlist, Specification
from crossslot.netlist.specifications import OF_A_FEED, OF_THE_PATTERN, Side
from crossslot.results import antenna, feed
from crossslot.results.bounds import Bounded
from crossslot.results.drive import Drive, driven_pattern, incident_waves, radiated_share
from crossslot.results.entries import decibels, group_delay
from crossslot.results.hemisphere import EXCITATION, Hemisphere, stored_hemispheres
from crossslot.results.joining import at_points
from crossslot.results.result import Result


def check_specifications(netlist: Netlist, result: Result) -> list[Verdict]:
    """One verdict for each of the netlist's specifications.

    A run of this netlist has judged them over their whole bands and patterns. Any other result is
    judged at its samples, which can show a miss, but cannot decide that a band is met.
    """
    searched = {}
    if (stored := result.extremes) is not None:
        rows = np.column_stack([stored.at, stored.value, stored.low, stored.high]).tolist()
        searched = dict(zip(stored.subjects, map(Extreme._make, rows), strict=True))
    verdicts = []
    for each in netlist.specifications:
        subjects = {side: each.subject(side) for side in each.bounds}
        if all(subject in searched for subject in subjects.values()):
            verdict = Verdict.of(each, {side: searched[x] for side, x in subjects.items()})
        else:
            verdict = _from_samples(each, result)
        verdicts.append(replace(verdict, _sample_margins=partial(_sample_margins, each, result)))
    return verdicts


def with_doubts(netlist: Netlist, result: Result) -> Result:
    """With a warning for each undecided verdict, in place of any earlier ones."""
    new = doubts(check_specifications(netlist, result))
    return replace(result, warnings=(*without_doubts(result.warnings), *new))


@dataclass(eq=False)
class StoredObservation(Observation):
    """At some `points` of a result's sweep, for a specification's `source`."""

    result: Result
    source: int | None
    points: Array

    def __post_init__(self) -> None:
        result, samples = self.result, self.result.far_field
        self.drive: Drive = None if self.source is None else result.ports[self.source]
        self.frequency, self.area = result.frequency[self.points], result.aperture_area
        self.incident = incident_waves(result, self.drive)
        self.angles = (samples.theta, samples.phi) if samples else None
        errors = result.error[self.points] * abs(self.incident).sum()
        self._error = np.where(np.isfinite(errors), errors, 0)  # a design has no estimate

    def outgoing(self) -> tuple[Array, Array]:
        waves = self.result.s[self.points] @ self.incident
        return waves, self._error[:, None] + np.zeros(waves.shape)

    def delay(self, row: int) -> Bounded:
        delays = group_delay(self.result.frequency, self.result.s[:, row] @ self.incident)
        return Bounded.around(delays[self.points], np.inf)

    def radiated(self) -> Bounded:
        shares = abs(radiated_share(self.result, self.drive)[self.points])
        return Bounded.size(np.sqrt(shares), self._error).mapped(np.square)

    @cached_property
    def _hemispheres(self) -> list[Hemisphere | None]:
        return stored_hemispheres(at_points(self.result, self.points), self.drive)[0]

    @property
    def has_whole_pattern(self) -> bool:
        return all(each is not None for each in self._hemispheres)

    def hemispheres(self) -> Iterator[Hemisphere]:
        return (replace(each) for each in self._hemispheres if each is not None)

    def peak_field(self) -> Bounded:
        strengths, peaks = np.full(len(self.points), np.nan), self.result.peak_fields
        if peaks and (name := str(self.drive or EXCITATION)) in peaks.drives:
            _, own, theirs = np.intersect1d(self.frequency, peaks.points, return_indices=True)
            strengths[own] = peaks.strengths[theirs, peaks.drives.index(name)]
        return Bounded.around(strengths, np.inf)


def _from_samples(specification: Specification, result: Result) -> Verdict:
    seen, extremes = _observed(specification, result), {}
    low, high = specification.band
    is_band = low < high and not specification.is_pointwise
    for side in specification.bounds:
        found = _sampled_excesses(specification, side, seen)
        worst, most = int(np.argmax(found.value)), math.inf if is_band else found.high.max()
        figures = found.value[worst], found.low.max(), most
        extremes[side] = Extreme.from_excess(side, seen.frequency[worst], *figures)
    verdict = Verdict.of(specification, extremes)
    return replace(verdict, is_sampled=is_band or math.isinf(verdict.uncertainty))


def _sample_margins(specification: Specification, result: Result) -> Array:
    if not specification.covers(result.frequency).any():
        return np.zeros(0)
    seen = _observed(specification, result)
    return np.concatenate(
        [
            (bound if side == "highest" else -bound)
            - _sampled_excesses(specification, side, seen).value
            for side, bound in specification.bounds.items()
        ]
    )


def _observed(specification: Specification, result: Result) -> StoredObservation:
    points = np.flatnonzero(specification.covers(result.frequency))
    if not len(points):
        cause = "the result has no frequency in this band, and is of another netlist; run this one"
        raise InputError(Problem(cause, specification.place))
    return StoredObservation(result, specification.source, points)


def _sampled_excesses(specification: Specification, side: Side, seen: StoredObservation) -> Bounded:
    """`[F]`"""
    if specification.quantity not in OF_THE_PATTERN or seen.has_whole_pattern:
        return worst_excesses(excesses(specification, side, seen))
    values = _of_sampled_pattern(specification, at_points(seen.result, seen.points), seen.drive)
    values = values.reshape(len(seen.points), -1) * (-1 if side == "lowest" else 1)
    values = np.where(np.isnan(values), np.inf, values).max(axis=1)
    return Bounded(values, np.full(len(values), -np.inf), np.full(len(values), np.inf))


def _of_sampled_pattern(specification: Specification, result: Result, drive: Drive) -> Array:
    """`[F]` or `[F, planes]`, from the samples of `far_field` alone."""
    quantity, plane, direction = (
        specification.quantity,
        specification.plane,
        specification.direction,
    )
    if quantity in OF_A_FEED:
        edge, polarisation = specification.edge, specification.polarisation
        return getattr(feed.feed_figures(result, drive, plane, edge, polarisation), quantity)
    if direction is None or plane is not None:
        return getattr(antenna.antenna_figures(result, drive, plane), quantity)
    pattern = driven_pattern(result, drive)
    offsets = (
        abs(pattern.theta - direction[0]),
        abs(pattern.phi - direction[1]) * bool(direction[0]),
    )
    if max(each.min() for each in offsets) > 1e-9:
        cause = "the result's far field has no sample in this direction; run this netlist"
        raise InputError(Problem(cause, specification.place))
    row, column = map(np.argmin, offsets)
    if quantity == "axial_ratio":
        return 20 * np.log10(pattern.axial_ratio[:, row, column])
    gain = decibels(pattern.gain[:, row, column])
    return gain if quantity == "gain" else gain - decibels(radiated_share(result, drive))
