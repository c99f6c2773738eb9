"""How well a result meets its netlist's specifications."""

from dataclasses import dataclass, replace

import numpy as np

from crossslot.constants import Array
from crossslot.netlist import Netlist, Specification
from crossslot.netlist.specifications import IN_A_DIRECTION, LOSSES, OF_A_FEED, OF_THE_PATTERN
from crossslot.results import antenna, feed
from crossslot.results.drive import Drive, active_reflection, driven_pattern, radiated_share
from crossslot.results.entries import decibels, group_delay, magnitude_db
from crossslot.results.result import Result

UNITS = {
    **dict.fromkeys(("return_loss", *LOSSES), "dB"),
    **{"vswr": "", "phase": "deg", "group_delay": "ns", "breakdown_power": "W"},
    **antenna.UNITS,
    **feed.UNITS,
}


@dataclass(frozen=True, eq=False)
class Verdict:
    """A specification at its worst point. `margin` is in `unit`, and negative for a miss.

    `margins` holds one for each bound and point of the band. A value that the result does not
    give, such as the width of a beam that runs off the grid, is NaN and misses by infinity.
    """

    specification: Specification
    frequency: float
    value: float
    margin: float
    margins: Array

    @property
    def is_met(self) -> bool:
        return self.margin >= 0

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


def check_specifications(netlist: Netlist, result: Result) -> list[Verdict]:
    """One verdict for each of the netlist's specifications."""
    return [_verdict(specification, result) for specification in netlist.specifications]


def without_unused_far_field(netlist: Netlist) -> Netlist:
    """Studies and searches keep no pattern, so they compute one only to judge it."""
    if any(specification.quantity in OF_THE_PATTERN for specification in netlist.specifications):
        return netlist
    return replace(netlist, far_field=None)


def at_judged_points(netlist: Netlist, accuracy: float) -> Netlist:
    """With only the frequencies and the pattern that its specifications need."""
    netlist = replace(without_unused_far_field(netlist), accuracy=accuracy)
    quantities = {specification.quantity for specification in netlist.specifications}
    if not quantities or "group_delay" in quantities:
        return netlist
    judged = np.any([each.covers(netlist.frequency) for each in netlist.specifications], axis=0)
    return replace(netlist, frequency=netlist.frequency[judged])


def _verdict(specification: Specification, result: Result) -> Verdict:
    band = specification.covers(result.frequency)
    by_plane = _values(specification, result)[band].reshape(band.sum(), -1)
    values, frequencies = by_plane.ravel(), np.repeat(result.frequency[band], by_plane.shape[1])
    bounds = ((1, specification.above), (-1, specification.below))
    margins = np.array([sign * (values - bound) for sign, bound in bounds if bound is not None])
    margins[np.isnan(margins)] = -np.inf
    worst = np.argmin(margins.min(axis=0))
    frequency, value = float(frequencies[worst]), float(values[worst])
    return Verdict(specification, frequency, value, float(margins.min()), margins.ravel())


def _values(specification: Specification, result: Result) -> Array:
    """`[F]` or `[F, planes]`, in the specification's unit."""
    quantity, source = specification.quantity, specification.source
    drive = None if source is None else result.ports[source]
    if specification.target is not None:
        return _of_transmission(specification, result)
    if quantity == "return_loss":
        return -magnitude_db(_worst_reflection(result, drive))
    if quantity == "vswr":
        size = np.minimum(_worst_reflection(result, drive), 1 - 1e-15)
        return (1 + size) / (1 - size)
    if quantity == "breakdown_power":
        return _breakdown_power(specification, result, drive or "excitation")
    if quantity == "efficiency":
        return radiated_share(result, drive)
    direction = specification.direction
    if direction and quantity in IN_A_DIRECTION:
        return _in_direction(quantity, direction, result, drive)
    plane = direction[1] if direction else None
    if quantity in OF_A_FEED:
        edge, polarisation = specification.edge, specification.polarisation
        return getattr(feed.feed_figures(result, drive, plane, edge, polarisation), quantity)
    return getattr(antenna.antenna_figures(result, drive, plane), quantity)


def _of_transmission(specification: Specification, result: Result) -> Array:
    waves = result.s[:, specification.target, specification.source]
    if specification.quantity == "group_delay":
        return 1e9 * group_delay(result.frequency, waves)
    if specification.quantity == "phase":
        # Taken within half a turn of the bounds, so that 170 to 190 degrees means what it says.
        bounds = [b for b in (specification.above, specification.below) if b is not None]
        middle = sum(bounds) / 2 if len(bounds) == 2 else 0.0
        return middle + (np.angle(waves, deg=True) - middle + 180) % 360 - 180
    return -magnitude_db(waves)


def _breakdown_power(specification: Specification, result: Result, drive: str) -> Array:
    powers, peaks = np.full(len(result.frequency), np.nan), result.peak_fields
    if peaks and drive in peaks.drives:
        strengths = np.maximum(peaks.strengths[:, peaks.drives.index(drive)], 1e-100)
        powers[np.isin(result.frequency, peaks.points)] = (specification.limit / strengths) ** 2
    return powers


def _worst_reflection(result: Result, drive: Drive) -> Array:
    return np.max(np.abs(list(active_reflection(result, drive).values())), axis=0)


def _in_direction(
    quantity: str, direction: tuple[float, float], result: Result, drive: Drive
) -> Array:
    pattern = driven_pattern(result, drive)
    row, column = (
        np.argmin(abs(pattern.theta - direction[0])),
        np.argmin(abs(pattern.phi - direction[1])),
    )
    if quantity == "axial_ratio":
        return 20 * np.log10(pattern.axial_ratio[:, row, column])
    gain = decibels(pattern.gain[:, row, column])
    return gain if quantity == "gain" else gain - decibels(radiated_share(result, drive))
