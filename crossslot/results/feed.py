"""The figures by which a horn is judged as a feed, in each plane of its far field."""

import math
from dataclasses import dataclass

import numpy as np

from crossslot.constants import LIGHT_SPEED, Array
from crossslot.errors import InputError
from crossslot.results import cuts
from crossslot.results.drive import Drive, driven_pattern
from crossslot.results.entries import magnitude_db
from crossslot.results.polarisation import Polarisation, co_and_cross
from crossslot.results.result import Result

# Without an edge, the phase is fitted where the main lobe is within this of its top.
FITTED_DB = 10.0
UNITS = {"cross_polar_level": "dB", "edge_taper": "dB", "phase_centre": "mm", "phase_error": "deg"}


@dataclass(frozen=True, eq=False)
class FeedFigures:
    """`[F, planes]` each, for the planes `phi`. docs/antennas.md defines them; NaN marks one that
    the samples do not give."""

    phi: Array
    cross_polar_level: Array
    edge_taper: Array
    phase_centre: Array
    phase_error: Array


def feed_figures(
    result: Result,
    drive: Drive = None,
    phi: float | None = None,
    edge: float | None = None,
    polarisation: Polarisation = None,
) -> FeedFigures:
    """In every plane, or in `phi`; for the cone up to theta = `edge`. Both are in degrees."""
    pattern = driven_pattern(result, drive)
    if edge is not None and not 0 < edge <= abs(pattern.theta).max():
        most = abs(pattern.theta).max()
        raise InputError(f"the edge must lie above 0 and within the far field's {most:g} degrees")
    co, cross = co_and_cross(pattern, polarisation)
    planes = cuts.all_planes(pattern.phi) if phi is None else np.array([phi])
    peaks, found = peak_levels(co, pattern.theta, pattern.phi), []
    for plane in planes.tolist():
        cut = cuts.plane_cut(pattern.theta, pattern.phi, plane)
        inside = abs(cut.angles) <= (edge or math.inf) + cuts.ANGLE_TOLERANCE
        for f, (wanted, unwanted) in enumerate(zip(cut.of(co), cut.of(cross), strict=True)):
            k = math.tau * result.frequency[f] / LIGHT_SPEED
            centre, error = _phase_fit(cut.angles[inside], wanted[inside], is_whole=bool(edge))
            levels = _top(cut.angles[inside], unwanted[inside]), _at_edge(cut.angles, wanted, edge)
            found.append([*(np.array(levels) - peaks[f]), 1e3 * centre / k, error])
    return FeedFigures(planes, *np.reshape(found, (len(planes), len(co), 4)).T)


def peak_levels(fields: Array, theta: Array, phi: Array) -> Array:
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
    """k z of the sphere that fits the main lobe best, and the rms of what it leaves, in degrees.
    Its centre may lie beside the axis, unless the cut has one side only."""
    if not len(angles):
        return math.nan, math.nan
    levels = magnitude_db(field)
    lobe = cuts.main_lobe(levels, FITTED_DB / 3)
    is_fitted = levels[lobe] > levels.max() - (math.inf if is_whole else FITTED_DB)
    theta, field = np.radians(angles[lobe][is_fitted]), field[lobe][is_fitted]
    terms = [np.cos(theta), np.ones(len(theta)), np.sin(theta)][: 2 + (angles[0] < 0 < angles[-1])]
    if len(theta) <= len(terms) or not field.any():
        return math.nan, math.nan
    weights = np.sqrt(abs(field) / abs(field).sum())
    rows, phases = np.column_stack(terms) * weights[:, None], np.unwrap(np.angle(field)) * weights
    fit = np.linalg.lstsq(rows, phases)[0]
    return float(fit[0]), math.degrees(np.linalg.norm(rows @ fit - phases))
