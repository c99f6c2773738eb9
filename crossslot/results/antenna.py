"""The figures by which an antenna is judged, taken from its sampled far field."""

import math
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from crossslot.constants import LIGHT_SPEED, Array
from crossslot.results import cuts
from crossslot.results.drive import Drive, Pattern, driven_pattern, incident_waves, radiated_share
from crossslot.results.entries import decibels, magnitude_db
from crossslot.results.feed import peak_levels
from crossslot.results.lobes import highest_off_plane
from crossslot.results.polarisation import Polarisation, co_and_cross
from crossslot.results.result import Result

BROADSIDE_DB = 0.1
WIDEST_PHI_STEP = 15.0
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
}


@dataclass(frozen=True, eq=False)
class AntennaFigures:
    """`[F]` each. docs/antennas.md defines them; NaN marks one that the samples do not give."""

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
    cross_polar_level: Array = field(default_factory=lambda: np.array(np.nan))
    aperture_efficiency: Array = field(default_factory=lambda: np.array(np.nan))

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
    pattern = driven_pattern(result, drive)
    finder = _BeamFinder(pattern, phi)
    beams = np.array([finder.beam(levels) for levels in decibels(pattern.gain)])
    row, column, gain, beam_theta, beam_phi, cut_phi, width, side_lobes = beams.T
    peak = (np.arange(len(beams)), row.astype(int), column.astype(int))
    at_peak = Pattern(beam_theta, beam_phi, pattern.e_theta[peak], pattern.e_phi[peak])
    between_samples = gain - decibels(at_peak.gain)
    radiated = radiated_share(result, drive)
    directivity = np.where(radiated > 0, gain - decibels(radiated), np.nan)
    ideal = 4 * math.pi * (result.aperture_area or math.nan) * (result.frequency / LIGHT_SPEED) ** 2
    return AntennaFigures(
        gain=gain,
        directivity=directivity,
        efficiency=radiated,
        radiation_efficiency=radiated / np.maximum(_accepted_share(result, drive), 1e-30),
        beam_theta=beam_theta,
        beam_phi=beam_phi,
        cut_phi=cut_phi,
        beamwidth=width,
        side_lobe_level=side_lobes,
        right_hand_gain=magnitude_db(at_peak.right_hand) + between_samples,
        left_hand_gain=magnitude_db(at_peak.left_hand) + between_samples,
        axial_ratio=20 * np.log10(at_peak.axial_ratio),
        cross_polar_level=_cross_polar_level(pattern, phi, polarisation),
        aperture_efficiency=10 ** (directivity / 10) / ideal,
    )


def _cross_polar_level(pattern: Pattern, phi: float | None, polarisation: Polarisation) -> Array:
    co, cross = co_and_cross(pattern, polarisation)
    is_seen = (
        slice(None)
        if phi is None
        else np.unique(cuts.plane_cut(pattern.theta, pattern.phi, phi).columns)
    )
    highest = peak_levels(cross[..., is_seen], pattern.theta, pattern.phi[is_seen])
    return np.asarray(highest - peak_levels(co, pattern.theta, pattern.phi))


def _accepted_share(result: Result, drive: Drive) -> Array:
    """The incident power that does not come back through the driven port modes."""
    waves = incident_waves(result, drive)
    return 1 - (abs(result.s @ waves)[:, waves != 0] ** 2).sum(axis=1)


class _BeamFinder:
    """Measures the main beam on one grid of directions."""

    def __init__(self, pattern: Pattern, plane: float | None) -> None:
        self.theta, self.phi, self.plane = pattern.theta, pattern.phi, plane
        self.cut = cache(lambda phi: cuts.plane_cut(self.theta, self.phi, phi))
        self.planes, self.all_planes = cuts.principal_planes(self.phi), cuts.all_planes(self.phi)

    def beam(self, levels: Array) -> tuple[float, ...]:
        """Row, column, gain, theta, phi; then the cut's phi, its beamwidth and its side lobes."""
        # Rounded, so that the first of the equal samples at the zenith wins.
        plane = self.phi[np.argmax(levels.max(axis=0).round(9))]
        cut = self.cut(float(plane) if self.plane is None else self.plane)
        top = int(np.argmax(cut.of(levels)))
        row, column = int(cut.rows[top]), int(cut.columns[top])
        theta, gain = cuts.summit(cut.angles, cut.of(levels), top)
        phi = cut.phi
        if self.plane is None:
            phi, rise = self._across(levels[row], column, cut.phi)
            gain += rise
            cut = self._narrowest(levels, gain) or cut
        along = cut.angles, cut.of(levels)
        side_lobes = cuts.side_lobe_level(*along)
        if self.plane is None:
            planes = list(map(self.cut, self.all_planes.tolist()))
            side_lobes = max(side_lobes, highest_off_plane(levels, cut, planes) - gain)
        return row, column, gain, theta, phi, cut.phi, cuts.beamwidth(*along), side_lobes

    def _across(self, levels: Array, column: int, phi: float) -> tuple[float, float]:
        """The beam's phi between the samples, and the dB gained there, where they are close."""
        offsets = (self.phi - self.phi[column] + 180) % 360 - 180
        near = np.flatnonzero(abs(offsets) <= WIDEST_PHI_STEP)
        angles, first = np.unique(offsets[near].round(9), return_index=True)
        shift, level = cuts.summit(angles, levels[near[first]], int(np.argmin(abs(angles))))
        return phi + shift, level - levels[column]

    def _narrowest(self, levels: Array, gain: float) -> cuts.Cut | None:
        """Every plane passes through a broadside beam; a fan beam is judged across its blade."""
        zenith = np.flatnonzero(abs(self.theta) < cuts.ANGLE_TOLERANCE)
        if not len(zenith) or levels[zenith[0], 0] < gain - BROADSIDE_DB:
            return None
        return min(
            map(self.cut, self.planes),
            key=lambda cut: np.nan_to_num(cuts.beamwidth(cut.angles, cut.of(levels)), nan=math.inf),
        )
