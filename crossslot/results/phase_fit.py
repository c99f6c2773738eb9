"""The sphere that fits the phase of a far field best, in one plane."""

import math
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array

# Without an edge, the phase is fitted where the main lobe is within this of its top.
FITTED_DB = 10.0


class SphereFit(NamedTuple):
    """`centre` is k z of the sphere's centre, and `rms` what the fit leaves, in degrees. An error
    of 1 in the field moves the centre by at most `per_error`."""

    centre: float = math.nan
    rms: float = math.nan
    per_error: float = math.nan


def fitted_sphere(angles: Array, field: Array, widths: Array, is_two_sided: bool) -> SphereFit:
    """By least squares, with each sample weighted by its field's size and by the width that it
    stands for. In a cut with both sides, the centre may lie beside the axis."""
    theta = np.radians(angles)
    terms = [np.cos(theta), np.ones(len(theta)), np.sin(theta)][: 2 + is_two_sided]
    if len(theta) <= len(terms) or not field.any():
        return SphereFit()
    weights = np.sqrt(abs(field) * widths / (abs(field) @ widths))
    rows, phases = np.column_stack(terms) * weights[:, None], np.unwrap(np.angle(field)) * weights
    inverse = np.linalg.pinv(rows)
    fit = inverse @ phases
    per_error = abs(inverse[0]) @ (weights / np.maximum(abs(field), 1e-300))
    rms = math.degrees(np.linalg.norm(rows @ fit - phases))
    return SphereFit(float(fit[0]), rms, float(per_error))
