"""The frequencies that a netlist's specifications cover."""

import math
from dataclasses import replace

import numpy as np

from crossslot.analysis.verdicts.band import merged
from crossslot.analysis.verdicts.interpolants import Interval
from crossslot.constants import Array
from crossslot.netlist import Netlist, Specification
from crossslot.netlist.specifications import OF_THE_PATTERN

# A group delay is taken from a stretch that reaches at least this share to either side.
_FOR_A_DELAY = 2e-3
# A band that holds fewer points of the sweep gets so many of its own, for the refinement to watch.
_FEWEST_POINTS = 4
# All bands together get so many, which they need anyway, and for which a costly network is reduced.
_FEWEST_IN_ALL = 13


def judged_band(netlist: Netlist, specification: Specification) -> Interval:
    """In Hz: its band, within the netlist's span and the tables of its measured parts."""
    return _within_tables(netlist, *np.clip(specification.band, *netlist.span).tolist())


def continuous_bands(netlist: Netlist) -> list[Interval]:
    """In Hz: the stretches in which the specifications need the response at every frequency."""
    found = []
    for each in netlist.specifications:
        points = netlist.frequency.tolist()
        bands = (
            zip(points, points, strict=True) if each.is_pointwise else [judged_band(netlist, each)]
        )
        for low, high in bands:
            if each.quantity == "group_delay":
                reach = max(_FOR_A_DELAY * low - (high - low) / 2, 0)
                low, high = _within_tables(netlist, low - reach, high + reach)
            found += [(low, high)] * (high > low)
    return merged(found)


def solved_frequencies(netlist: Netlist) -> Array:
    """The sweep, and the further points that its specifications need solved along with it."""
    frequency, bands = netlist.frequency, continuous_bands(netlist)
    more = [bands[0][0], bands[-1][1]] if bands else []
    more = [each for each in more if not frequency[0] <= each <= frequency[-1]]
    if bands and len(frequency) < _FEWEST_IN_ALL:
        count = max(math.ceil(_FEWEST_IN_ALL / len(bands)), 2)
        more += [x for low, high in bands for x in np.linspace(low, high, count).tolist()]
    for each in (each for each in netlist.specifications if not each.is_pointwise):
        low, high = judged_band(netlist, each)
        is_watched = np.sum(each.covers(np.append(frequency, more))) >= _FEWEST_POINTS
        more += [] if is_watched else np.linspace(low, high, _FEWEST_POINTS).tolist()
    for point in more:
        if abs(frequency - point).min() > 1e-11 * point:
            frequency = np.insert(frequency, np.searchsorted(frequency, point), point)
    return frequency


def without_unused_far_field(netlist: Netlist) -> Netlist:
    """Studies and searches keep no pattern, so they compute one only to judge it."""
    if any(specification.quantity in OF_THE_PATTERN for specification in netlist.specifications):
        return netlist
    return replace(netlist, far_field=None)


def at_judged_points(netlist: Netlist) -> Netlist:
    """With only the frequencies and the pattern that its specifications need."""
    if not netlist.specifications:
        return without_unused_far_field(netlist)
    frequency = solved_frequencies(netlist)
    if any(each.is_pointwise for each in netlist.specifications):
        frequency = netlist.frequency
    judged = np.any([each.covers(frequency) for each in netlist.specifications], axis=0)
    return replace(without_unused_far_field(netlist), frequency=frequency[judged])


def stretch_of(netlist: Netlist, frequency: Array, span: Interval) -> Netlist:
    """For a part of its sweep, which answers for the specifications as far as the `span` goes."""
    met = (x for x in netlist.specifications if x.band[0] <= span[1] and span[0] <= x.band[1])
    return replace(netlist, frequency=frequency, span=span, specifications=tuple(met))


def _within_tables(netlist: Netlist, low: float, high: float) -> Interval:
    knots = netlist.circuit.knots
    if len(knots):
        low, high = np.clip([low, high], knots[0], knots[-1]).tolist()
    return low, high
