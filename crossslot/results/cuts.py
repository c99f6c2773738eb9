"""Plane cuts through a pattern, and the lobes along one. Angles are in degrees."""

import math
from dataclasses import dataclass

import numpy as np

from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.results.entries import FLOOR_DB

HALF_POWER_DB = 10 * math.log10(2)
ANGLE_TOLERANCE = 1e-6
RIPPLE_DB = 1e-6
# A beam counts as broadside if the normal lies within this of its peak.
BROADSIDE_DB = 0.1


@dataclass(frozen=True, eq=False)
class Cut:
    """The samples in one plane through +z. A negative angle lies towards `phi` + 180."""

    phi: float
    angles: Array
    rows: Array
    columns: Array

    def of(self, values: Array) -> Array:
        """From `[..., theta, phi]` to `[..., angle]`."""
        return values[..., self.rows, self.columns]


def require_plane(phi: float | None) -> None:
    if phi is not None and not math.isfinite(phi):
        raise InputError(f"there is no cut at phi = {phi}")


def plane_cut(theta: Array, phi: Array, plane: float) -> Cut:
    require_plane(plane)
    side = np.cos(np.radians(phi - plane))
    halves = np.flatnonzero(abs((phi - plane + 90) % 180 - 90) < ANGLE_TOLERANCE)
    if not len(halves):
        planes = ", ".join(f"{angle:g}" for angle in phi[:12]) + ", ..." * (len(phi) > 12)
        raise InputError(f"the far field has no cut at phi = {plane:g}; it has {planes}")
    signed = theta[:, None] * np.sign(side[halves]) + 0.0
    angles, first = np.unique(signed.round(9), return_index=True)
    rows, columns = np.unravel_index(first, signed.shape)
    return Cut(plane, angles, rows, halves[columns])


def all_planes(phi: Array) -> Array:
    _, first = np.unique(phi.round(9) % 180, return_index=True)
    return np.asarray(phi[np.sort(first)])


def principal_planes(phi: Array) -> list[float]:
    """Every plane of a far field that has few; otherwise those nearest to 0 and 90."""
    planes = all_planes(phi)
    if len(planes) > 4:
        planes = planes[[np.argmax(abs(f(np.radians(planes)))) for f in (np.cos, np.sin)]]
    return list(dict.fromkeys(map(float, planes)))


def local_maxima(values: Array) -> Array:
    """The indices of the samples that no neighbour exceeds; of a flat top, only the first."""
    padded = np.pad(values, 1, constant_values=-np.inf)
    return np.flatnonzero((values > padded[:-2]) & (values >= padded[2:]))


def highest_sample(angles: Array, levels: Array) -> int:
    """Of equal ones, as a symmetric antenna has, that nearest to the normal on the positive
    side."""
    return int(np.argmax(levels - 1e-10 * abs(angles - 1e-3)))


def summit(angles: Array, levels: Array, index: int) -> tuple[float, float]:
    """The top of a parabola through a local maximum of `levels` (dB) and its neighbours."""
    angle, level = float(angles[index]), float(levels[index])
    if not 0 < index < len(angles) - 1 or min(levels[index - 1], levels[index + 1]) < level - 10:
        # Beside a null, dB values are nothing like a parabola.
        return angle, level
    before, after = angles[index - 1] - angle, angles[index + 1] - angle
    rise, fall = (levels[index - 1] - level) / before, (levels[index + 1] - level) / after
    curvature = (fall - rise) / (after - before)
    if curvature * (after - before) ** 2 > -RIPPLE_DB:
        return angle, level
    slope = rise - curvature * before
    return float(angle - slope / (2 * curvature)), float(level - slope**2 / (4 * curvature))


def beamwidth(angles: Array, levels: Array, drop: float = HALF_POWER_DB) -> float:
    """Between the points where the highest lobe has fallen by `drop`; NaN if one is missing."""
    top = int(np.argmax(levels))
    half = summit(angles, levels, top)[1] - drop
    edges = []
    for outwards in (slice(top, None), slice(top, None, -1)):
        below = np.flatnonzero(levels[outwards] < half)
        if not len(below) or not below[0]:
            return math.nan
        pair = [below[0], below[0] - 1]
        # The power is nearly straight at its half; its logarithm is not.
        powers = 10 ** ((levels[outwards][pair] - half) / 10)
        edges.append(float(np.interp(1, powers, angles[outwards][pair])))
    return edges[0] - edges[1]


def main_lobe(levels: Array, dip: float = RIPPLE_DB, top: int | None = None) -> slice:
    """The highest lobe, or that of the sample `top`, out to the minima beyond which the level rises
    again by more than `dip`."""
    top, lengths = int(np.argmax(levels)) if top is None else top, []
    for outwards in (levels[top::-1], levels[top:]):
        has_risen = np.append(outwards > np.minimum.accumulate(outwards) + dip, True)
        lengths.append(
            int(np.argmin(outwards[: np.argmax(has_risen)]))
            if has_risen[:-1].any()
            else len(outwards) - 1
        )
    return slice(top - lengths[0], top + lengths[1] + 1)


def highest_side_lobe(angles: Array, levels: Array, dip: float = RIPPLE_DB) -> float:
    """The highest level beyond the `main_lobe`; -inf if there is none."""
    outside = levels.copy()
    outside[main_lobe(levels, dip)] = FLOOR_DB
    lobe = int(np.argmax(outside))
    return -math.inf if outside[lobe] <= FLOOR_DB else summit(angles, levels, lobe)[1]


def side_lobe_level(angles: Array, levels: Array) -> float:
    """The same in dB from the main lobe."""
    return highest_side_lobe(angles, levels) - summit(angles, levels, int(np.argmax(levels)))[1]
