"""The figures by which an antenna is judged, over a sweep."""

import math
from dataclasses import dataclass, field

import numpy as np

from crossslot.constants import LIGHT_SPEED, Array
from crossslot.results import cuts, sampled_figures
from crossslot.results.beam import Beam
from crossslot.results.drive import Drive, driven_pattern, incident_waves, radiated_share
from crossslot.results.entries import decibels, magnitude_db
from crossslot.results.hemisphere import stored_hemispheres
from crossslot.results.illumination import Illumination
from crossslot.results.joining import at_points
from crossslot.results.polarisation import Polarisation, parts_along, unit_vector
from crossslot.results.result import Result

UNITS = {
    "gain": "dBi",
    "directivity": "dBi",
    "efficiency": "",
    "radiation_efficiency": "",
    "beam_theta": "deg",
    "beam_phi": "deg",
    "cut_phi": "deg",
    "beamwidth": "deg",
    "side_lobe_level": "dB",
    "right_hand_gain": "dBic",
    "left_hand_gain": "dBic",
    "axial_ratio": "dB",
    "cross_polar_level": "dB",
    "aperture_efficiency": "",
    "side_lobe_level_along_axis": "dB",
    "array_axis": "deg",
}
# An array lies along x and y, unless a turned rectangle holds it in this share of the area.
_TURNED_AREA = 0.7


def _undefined() -> Array:
    return np.array(np.nan)


@dataclass(frozen=True, eq=False)
class AntennaFigures:
    """`[F]` each. docs/antennas.md defines them; NaN marks one that the pattern does not have.

    They are searched on the field itself. If any `is_sampled`, it could come only from the samples
    of `far_field`, and `warnings` tells whether those are too coarse.
    """

    gain: Array
    directivity: Array
    efficiency: Array
    radiation_efficiency: Array
    beam_theta: Array
    beam_phi: Array
    cut_phi: Array
    beamwidth: Array
    side_lobe_level: Array
    right_hand_gain: Array
    left_hand_gain: Array
    axial_ratio: Array
    cross_polar_level: Array = field(default_factory=_undefined)
    aperture_efficiency: Array = field(default_factory=_undefined)
    array_axis: Array = field(default_factory=_undefined)
    side_lobe_level_along_axis: Array = field(default_factory=_undefined)
    is_sampled: bool = False
    warnings: tuple[str, ...] = ()

    def columns(self) -> dict[str, Array]:
        """Keyed by name and unit, such as `gain_dbi`."""
        return {
            f"{name}_{unit.lower()}".rstrip("_"): getattr(self, name)
            for name, unit in UNITS.items()
        }


def antenna_figures(
    result: Result, drive: Drive = None, phi: float | None = None, polarisation: Polarisation = None
) -> AntennaFigures:
    """The figures of the main beam, or of the highest lobe in the plane `phi` (degrees)."""
    cuts.require_plane(phi)
    hemispheres, angles = stored_hemispheres(result, drive)
    axis = array_axis(result.apertures.centres) if result.apertures else math.nan
    found = {name: np.full(len(result.frequency), np.nan) for name in UNITS}
    lacking = [point for point, each in enumerate(hemispheres) if each is None]
    if lacking:
        pattern = driven_pattern(at_points(result, lacking), drive)
        for name, values in sampled_figures.beam_figures(pattern, phi, polarisation, axis).items():
            found[name][lacking] = values
    while hemispheres:  # each is dropped with its search grid
        if (hemisphere := hemispheres.pop()) is not None:
            whole = Beam(hemisphere, angles)
            beam = whole if phi is None else Beam(hemisphere, angles, phi)
            figures = _beam_figures(beam, Illumination(whole, polarisation), phi)
            along_axis = math.nan if math.isnan(axis) else whole.level_along(axis)
            for name, value in (figures | {"side_lobe_level_along_axis": along_axis}).items():
                found[name][len(hemispheres)] = value
    radiated = radiated_share(result, drive)
    directivity = np.where(radiated > 0, found["gain"] - decibels(radiated), np.nan)
    found |= {
        "directivity": directivity,
        "efficiency": radiated,
        "radiation_efficiency": radiated / np.maximum(_accepted_share(result, drive), 1e-30),
        "aperture_efficiency": aperture_efficiency(
            directivity, result.aperture_area, result.frequency
        ),
        "array_axis": np.full(len(radiated), axis),
    }
    warnings = sampled_figures.coarse_sampling(result, phi is None) if lacking else ()
    return AntennaFigures(**found, is_sampled=bool(lacking), warnings=tuple(warnings))


def _beam_figures(beam: Beam, feed: Illumination, phi: float | None) -> dict[str, float | Array]:
    right, left = parts_along(unit_vector("right"), *beam.field)
    return {
        "gain": beam.gain.value,
        "beam_theta": beam.angles[0],
        "beam_phi": beam.angles[1],
        "cut_phi": beam.cut.phi,
        "beamwidth": beam.cut.beamwidth.value,
        "side_lobe_level": beam.side_lobe_levels.value[0],
        "right_hand_gain": magnitude_db(right),
        "left_hand_gain": magnitude_db(left),
        "axial_ratio": beam.axial_ratio.value,
        "cross_polar_level": feed.cross_polar_levels(phi).value[0],
    }


def aperture_efficiency(directivity: Array, area: float, frequency: Array | float) -> Array:
    """From the directivity in dBi, and the area in square metres; NaN without an area."""
    ideal = 4 * math.pi * (area or math.nan) * (frequency / LIGHT_SPEED) ** 2
    return np.asarray(10 ** (directivity / 10) / ideal)


def array_axis(centres: Array) -> float:
    """The phi along which apertures with these `centres` `[A, 2]` reach furthest; NaN for one."""
    places = centres @ [1, 1j]
    if not np.ptp(centres, axis=0).any():
        return math.nan
    nearest = [np.argmin(np.where(places == at, np.inf, abs(places - at))) for at in places[:50]]
    ends = places[np.argmax(abs(places - places[0]))] - places[0]
    turns = np.angle([1, ends, *(places[nearest] - places[:50])]) % (math.pi / 2)
    turned = np.exp(-1j * turns)[:, None] * places
    sides = np.ptp([turned.real, turned.imag], axis=2)
    areas = np.prod(sides + 1e-3 * sides.max(), axis=0)
    best = int(np.argmin(areas)) if len(places) > 2 and areas.min() < _TURNED_AREA * areas[0] else 0
    return round(math.degrees(turns[best]), 6) + 90.0 * bool(
        sides[1, best] > 1.001 * sides[0, best]
    )


def _accepted_share(result: Result, drive: Drive) -> Array:
    """The incident power that does not come back through the driven port modes."""
    waves = incident_waves(result, drive)
    return 1 - (abs(result.s @ waves)[:, waves != 0] ** 2).sum(axis=1)
