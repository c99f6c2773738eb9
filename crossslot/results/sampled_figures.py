"""Antenna figures from the samples of `far_field`, for a result that holds no more than those."""

import math
from collections.abc import Iterator
from functools import cache

import numpy as np

from crossslot.constants import LIGHT_SPEED, Array
from crossslot.results import cuts
from crossslot.results.drive import Pattern
from crossslot.results.entries import decibels, magnitude_db
from crossslot.results.lobes import highest_off_plane
from crossslot.results.phase_fit import FITTED_DB, fitted_sphere
from crossslot.results.polarisation import Polarisation, co_and_cross
from crossslot.results.result import Result

_WIDEST_PHI_STEP = 15.0
# Samples resolve a lobe if so many lie between its two nulls.
_SAMPLES_PER_LOBE = 4


def beam_figures(
    pattern: Pattern, phi: float | None, polarisation: Polarisation, axis: float
) -> dict[str, Array]:
    """`[F]` each, by their names in `AntennaFigures`."""
    finder, levels = _BeamFinder(pattern, phi), decibels(pattern.gain)
    beams = np.array(list(map(finder.beam, levels)))
    row, column, gain, beam_theta, beam_phi, cut_phi, width, side_lobes = beams.T
    peak = (np.arange(len(beams)), row.astype(int), column.astype(int))
    at_peak = Pattern(beam_theta, beam_phi, pattern.e_theta[peak], pattern.e_phi[peak])
    between_samples, along_axis = gain - decibels(at_peak.gain), np.full(len(gain), np.nan)
    if (abs((pattern.phi - axis + 90) % 180 - 90) < cuts.ANGLE_TOLERANCE).any():
        cut = finder.cut(axis)
        along_axis[:] = [cuts.side_lobe_level(cut.angles, each) for each in cut.of(levels)]
    return {
        "gain": gain,
        "beam_theta": beam_theta,
        "beam_phi": beam_phi,
        "cut_phi": cut_phi,
        "beamwidth": width,
        "side_lobe_level": side_lobes,
        "right_hand_gain": magnitude_db(at_peak.right_hand) + between_samples,
        "left_hand_gain": magnitude_db(at_peak.left_hand) + between_samples,
        "axial_ratio": 20 * np.log10(at_peak.axial_ratio),
        "cross_polar_level": _cross_polar_level(pattern, phi, polarisation),
        "side_lobe_level_along_axis": along_axis,
    }


def plane_figures(
    pattern: Pattern,
    frequency: Array,
    planes: Array,
    edge: float | None,
    polarisation: Polarisation,
) -> Array:
    """`[F, planes, 4]`, in the order of `FeedFigures`."""
    co, cross = co_and_cross(pattern, polarisation)
    peaks, found = _peak_levels(co, pattern.theta, pattern.phi), []
    for plane in planes.tolist():
        cut = cuts.plane_cut(pattern.theta, pattern.phi, plane)
        inside = abs(cut.angles) <= (edge or math.inf) + cuts.ANGLE_TOLERANCE
        for f, (wanted, unwanted) in enumerate(zip(cut.of(co), cut.of(cross), strict=True)):
            k = math.tau * frequency[f] / LIGHT_SPEED
            centre, error = _phase_fit(cut.angles[inside], wanted[inside], is_whole=bool(edge))
            levels = _top(cut.angles[inside], unwanted[inside]), _at_edge(cut.angles, wanted, edge)
            found.append([*(np.array(levels) - peaks[f]), 1e3 * centre / k, error])
    return np.reshape(found, (len(planes), len(co), 4)).swapaxes(0, 1)


def coarse_sampling(result: Result, covers_all_planes: bool) -> Iterator[str]:
    """Warnings of steps that are too wide for the lobes of an antenna of this size."""
    assert result.far_field is not None
    theta, planes = result.far_field.theta, np.sort(cuts.all_planes(result.far_field.phi) % 180)
    spread = np.hypot(*np.ptp(result.apertures.centres, axis=0)) if result.apertures else 0.0
    wavelength = LIGHT_SPEED / result.frequency.max()
    size = max(spread, math.sqrt(result.aperture_area), wavelength)
    needed = math.degrees(wavelength / size) / _SAMPLES_PER_LOBE
    if (step := np.diff(theta).max() if len(theta) > 1 else 180) > needed:
        yield (
            f"the samples are too coarse: theta has steps of {step:.3g} degrees, and this "
            f"antenna's lobes need {needed:.2g}"
        )
    if covers_all_planes and np.diff(planes, append=planes[0] + 180).max() > 2 * needed:
        yield (
            f"the samples are too coarse: a lobe between their {len(planes)} plane(s) of phi is "
            "not seen"
        )


def _cross_polar_level(pattern: Pattern, phi: float | None, polarisation: Polarisation) -> Array:
    co, cross = co_and_cross(pattern, polarisation)
    is_seen = (
        slice(None)
        if phi is None
        else np.unique(cuts.plane_cut(pattern.theta, pattern.phi, phi).columns)
    )
    highest = _peak_levels(cross[..., is_seen], pattern.theta, pattern.phi[is_seen])
    return np.asarray(highest - _peak_levels(co, pattern.theta, pattern.phi))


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
        near = np.flatnonzero(abs(offsets) <= _WIDEST_PHI_STEP)
        angles, first = np.unique(offsets[near].round(9), return_index=True)
        shift, level = cuts.summit(angles, levels[near[first]], int(np.argmin(abs(angles))))
        return phi + shift, level - levels[column]

    def _narrowest(self, levels: Array, gain: float) -> cuts.Cut | None:
        """Every plane passes through a broadside beam; a fan beam is judged across its blade."""
        zenith = np.flatnonzero(abs(self.theta) < cuts.ANGLE_TOLERANCE)
        if not len(zenith) or levels[zenith[0], 0] < gain - cuts.BROADSIDE_DB:
            return None
        return min(
            map(self.cut, self.planes),
            key=lambda cut: np.nan_to_num(cuts.beamwidth(cut.angles, cut.of(levels)), nan=math.inf),
        )


def _peak_levels(fields: Array, theta: Array, phi: Array) -> Array:
    """`[F]` in dB, each refined along the plane of its highest sample."""
    planes = phi[abs(fields).max(axis=1).argmax(axis=1)].tolist()
    cut_of = {plane: cuts.plane_cut(theta, phi, plane) for plane in set(planes)}
    pairs = zip(map(cut_of.__getitem__, planes), fields, strict=True)
    return np.array([_top(cut.angles, cut.of(field)) for cut, field in pairs])


def _top(angles: Array, field: Array) -> float:
    if not len(angles):
        return math.nan
    return cuts.summit(angles, magnitude_db(field), int(np.argmax(abs(field))))[1]


def _at_edge(angles: Array, field: Array, edge: float | None) -> float:
    """The mean of the levels on those sides that the cut has."""
    sides = [side for side in (-edge, edge) if angles[0] <= side <= angles[-1]] if edge else []
    return float(magnitude_db(np.interp(sides, angles, abs(field))).mean()) if sides else math.nan


def _phase_fit(angles: Array, field: Array, is_whole: bool) -> tuple[float, float]:
    """k z of the sphere that fits the main lobe best, and the rms of what it leaves, in degrees."""
    if not len(angles):
        return math.nan, math.nan
    levels = magnitude_db(field)
    lobe = cuts.main_lobe(levels, FITTED_DB / 3)
    is_fitted = levels[lobe] > levels.max() - (math.inf if is_whole else FITTED_DB)
    theta, is_two_sided = angles[lobe][is_fitted], bool(angles[0] < 0 < angles[-1])
    return fitted_sphere(theta, field[lobe][is_fitted], np.ones(len(theta)), is_two_sided)[:2]
