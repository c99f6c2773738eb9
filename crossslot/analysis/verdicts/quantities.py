"""The quantity that a specification bounds, from what is observed of a circuit."""

from abc import ABC, abstractmethod
from collections.abc import Iterable

import numpy as np

from crossslot.constants import Array
from crossslot.netlist import Specification
from crossslot.netlist.specifications import LOSSES, OF_A_FEED, OF_THE_PATTERN, Side
from crossslot.results import antenna, feed
from crossslot.results.beam import Beam
from crossslot.results.bounds import Bounded
from crossslot.results.entries import decibels
from crossslot.results.hemisphere import Hemisphere, unit_vectors
from crossslot.results.illumination import Illumination
from crossslot.results.polarisation import axial_ratio_db

UNITS = {
    **dict.fromkeys(("return_loss", *LOSSES), "dB"),
    **{"vswr": "", "phase": "deg", "group_delay": "ns", "breakdown_power": "W"},
    **antenna.UNITS,
    **feed.UNITS,
}
OF_RADIATED_POWER = ("efficiency", "directivity", "aperture_efficiency")


class Observation(ABC):
    """What a circuit does at some frequencies, for one set of `incident` waves `[N]` of unit power.
    An antenna also has the `area` of its aperture, and the `angles` of its `far_field`."""

    frequency: Array
    incident: Array
    area: float
    angles: tuple[Array, Array] | None

    @abstractmethod
    def outgoing(self) -> tuple[Array, Array]:
        """The waves `[F, N]` that leave, and the error of each."""

    @abstractmethod
    def delay(self, row: int) -> Bounded:
        """`[F]`: the group delay of one of them, in seconds."""

    @abstractmethod
    def radiated(self) -> Bounded:
        """`[F]`: the share of the power that is radiated."""

    @abstractmethod
    def hemispheres(self) -> Iterable[Hemisphere]:
        """The far field at each frequency."""

    @abstractmethod
    def peak_field(self) -> Bounded:
        """`[F]`: the largest electric field for one watt, in V/m."""


def excesses(specification: Specification, side: Side, seen: Observation) -> Bounded:
    """`[F, K]`: the quantity, with its sign turned for the `lowest` side, so that the highest entry
    is the worst. There is one for each port, lobe or plane that may be the worst. A quantity that
    does not exist, such as the width of a beam that never falls by 3 dB, is infinitely bad."""
    found = _quantity(specification, seen).mapped(lambda x: x.reshape(len(seen.frequency), -1))
    if side == "lowest":
        is_a_maximum = specification.quantity in ("side_lobe_level", "cross_polar_level", "vswr")
        found = found.mapped(
            lambda x: x.max(axis=1, keepdims=True) if is_a_maximum else x
        ).negated()
    elif specification.quantity == "return_loss":
        found = found.mapped(lambda x: x.min(axis=1, keepdims=True))
    return found.mapped(lambda x: np.where(np.isnan(x) | np.isnan(found.value), np.inf, x))


def worst_excesses(found: Bounded) -> Bounded:
    """`[F]`: the worst of those at each frequency."""
    return found.mapped(lambda x: x.max(axis=1))


def _quantity(specification: Specification, seen: Observation) -> Bounded:
    """`[F]` or `[F, K]`, in its unit."""
    quantity, target = specification.quantity, specification.target
    if quantity in OF_THE_PATTERN:
        found = Bounded.stacked(
            [_of_pattern(specification, each, seen.angles) for each in seen.hemispheres()]
        )
        if quantity in OF_RADIATED_POWER:
            found = found.less(seen.radiated().mapped(decibels))
        if quantity == "aperture_efficiency":
            return found.mapped(lambda x: antenna.aperture_efficiency(x, seen.area, seen.frequency))
        return found
    if quantity == "efficiency":
        return seen.radiated()
    if quantity == "breakdown_power":
        inverse = seen.peak_field().mapped(lambda x: np.maximum(x, 1e-100)).negated()
        return inverse.mapped(lambda x: (specification.limit / x) ** 2)
    if quantity == "group_delay" and target is not None:
        return seen.delay(target).mapped(lambda seconds: 1e9 * seconds)
    waves, errors = seen.outgoing()
    if quantity == "phase":
        return _phase(waves[:, target], errors[:, target], specification.middle)
    if target is not None:
        return Bounded.level(waves[:, target], errors[:, target]).negated()
    driven = np.flatnonzero(seen.incident)
    reflections = (each[:, driven] / abs(seen.incident[driven]) for each in (waves, errors))
    if quantity == "return_loss":
        return Bounded.level(*reflections).negated()
    return Bounded.size(*reflections).mapped(lambda x: (1 + x) / np.maximum(1 - x, 1e-15))


def _phase(waves: Array, errors: Array, middle: float) -> Bounded:
    value = middle + (np.angle(waves, deg=True) - middle + 180) % 360 - 180
    share = errors / np.maximum(abs(waves), 1e-300)
    return Bounded.around(value, np.where(share < 1, np.degrees(np.arcsin(share.clip(0, 1))), 360))


def _of_pattern(
    specification: Specification, hemisphere: Hemisphere, angles: tuple[Array, Array] | None
) -> Bounded:
    """One that is divided by the radiated power is given as the gain."""
    assert angles is not None
    quantity, plane = specification.quantity, specification.plane
    if quantity in OF_A_FEED:
        lit = Illumination(Beam(hemisphere, angles), specification.polarisation, specification.edge)
        if quantity == "cross_polar_level":
            return lit.cross_polar_levels(plane)
        return (lit.edge_tapers if quantity == "edge_taper" else lit.phase_centres)(plane)
    if specification.direction and plane is None:
        field = hemisphere.towards(unit_vectors(*specification.direction))[:, 0]
        if quantity == "axial_ratio":
            return axial_ratio_db(field, hemisphere.shape_error)
        return Bounded.level(np.linalg.norm(field), hemisphere.error)
    beam = Beam(hemisphere, angles, plane)
    if quantity == "beamwidth":
        return beam.cut.beamwidth
    if quantity == "beam_theta":
        return beam.theta
    if quantity == "side_lobe_level":
        return beam.side_lobe_levels
    return beam.axial_ratio if quantity == "axial_ratio" else beam.gain
