"""A rule of quadrature over a section."""

import math

import numpy as np

from crossslot.constants import Array
from crossslot.quadrature import gauss
from crossslot.sections.elements.patches import tile
from crossslot.sections.shapes import Shape


def section_rule(shape: Shape, kc_max: float) -> tuple[Array, Array]:
    """Points and weights over a whole section, for products of modes up to `kc_max`."""
    points, weights = [], []
    for patch in tile(shape.outline):
        (u, weights_u), (v, weights_v) = (
            gauss(8 + math.ceil(0.8 * kc_max * side.length)) for side in (patch.bottom, patch.left)
        )
        places, by_u, by_v = patch.map(np.repeat(u, len(v)), np.tile(v, len(u)))
        points.append(places)
        weights.append(np.outer(weights_u, weights_v).ravel() * (by_u.conjugate() * by_v).imag)
    return np.concatenate(points), np.concatenate(weights)
