"""The figures by which a horn is judged as a feed, in each plane of its far field."""

from dataclasses import dataclass

import numpy as np

from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.results import cuts, sampled_figures
from crossslot.results.beam import Beam
from crossslot.results.drive import Drive, driven_pattern
from crossslot.results.hemisphere import stored_hemispheres
from crossslot.results.illumination import Illumination
from crossslot.results.joining import at_points
from crossslot.results.polarisation import Polarisation
from crossslot.results.result import Result

UNITS = {"cross_polar_level": "dB", "edge_taper": "dB", "phase_centre": "mm", "phase_error": "deg"}


@dataclass(frozen=True, eq=False)
class FeedFigures:
    """`[F, planes]` each, for the planes `phi`. docs/antennas.md defines them; NaN marks one that
    the pattern does not have. `is_sampled` and `warnings` are as in `AntennaFigures`."""

    phi: Array
    cross_polar_level: Array
    edge_taper: Array
    phase_centre: Array
    phase_error: Array
    is_sampled: bool = False
    warnings: tuple[str, ...] = ()


def feed_figures(
    result: Result,
    drive: Drive = None,
    phi: float | None = None,
    edge: float | None = None,
    polarisation: Polarisation = None,
) -> FeedFigures:
    """In every plane of `far_field`, or in any `phi`; for the cone up to theta = `edge`. Both are
    in degrees."""
    cuts.require_plane(phi)
    hemispheres, angles = stored_hemispheres(result, drive)
    lacking = [point for point, each in enumerate(hemispheres) if each is None]
    most = max(abs(angles[0]).max(), 0 if lacking else 90)
    if edge is not None and not 0 < edge <= most:
        raise InputError(f"the edge must lie above 0 and within the far field's {most:g} degrees")
    planes = cuts.all_planes(angles[1]) if phi is None else np.array([phi])
    found = np.zeros((len(hemispheres), len(planes), len(UNITS)))
    if lacking:
        pattern, frequency = driven_pattern(at_points(result, lacking), drive), result.frequency
        found[lacking] = sampled_figures.plane_figures(
            pattern, frequency[lacking], planes, edge, polarisation
        )
    while hemispheres:  # each is dropped with its search grid
        if (hemisphere := hemispheres.pop()) is not None:
            feed = Illumination(Beam(hemisphere, angles), polarisation, edge)
            found[len(hemispheres)] = [_in_plane(feed, plane) for plane in planes.tolist()]
    warnings = sampled_figures.coarse_sampling(result, False) if lacking else ()
    cross, taper, centre, error = np.moveaxis(found, 2, 0)
    return FeedFigures(planes, cross, taper, centre, error, bool(lacking), tuple(warnings))


def _in_plane(feed: Illumination, phi: float) -> list[float]:
    centre, error = feed.phase_fit(phi)
    cross, taper = feed.cross_polar_levels(phi), feed.edge_tapers(phi)
    return [cross.value[0], taper.value[0], float(centre.value), error]
