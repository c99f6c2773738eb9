"""The change of coordinates that straightens a bend or a taper, eq. (14)."""

import numpy as np

from crossslot.constants import Array
from crossslot.structure import Bend, Taper
from crossslot.structure.sweeping import end_scale, end_sizes, stretched


def size_at(part: Bend | Taper, share: float) -> Array:
    """The width and the height, at this share of the length."""
    if isinstance(part, Taper):
        share = float(part.progress(np.array(share))[0])
    old, new = end_sizes(part)
    size = old + share * (new - old)
    return np.array([size.real, size.imag])


def media(part: Bend | Taper, points: Array, z: Array) -> Array:
    """`[2, Z, P, 3, 3]`: the inverse of eq. (14), and eq. (14) itself.

    The Jacobian is diagonal, but for a `drift` across the guide in its last column.
    """
    ones, z = np.ones((len(z), len(points))), z[:, None]
    if isinstance(part, Bend):
        scale: Array = (1 + 1j) * ones
        drift: Array = 0j * ones
        along = ones - (points / part.towards).real / part.radius
    else:
        share, slope = part.progress(z / part.length)
        growth, angle = end_scale(part) - (1 + 1j), part.placement.angle
        scale, along = (1 + 1j + share * growth) * ones, ones
        drift = slope * (
            part.placement.centre * np.exp(-1j * angle * share)
            + stretched(points, growth)
            + 1j * angle * stretched(points, scale)
        )
    a, b, c, d, e, zero = scale.real, scale.imag, along, drift.real, drift.imag, 0 * ones
    u, v = -d / (a * c), -e / (b * c)
    metric = [[a * a, zero, a * d], [zero, b * b, b * e], [a * d, b * e, d * d + e * e + c * c]]
    inverse = [[a**-2 + u * u, u * v, u / c], [u * v, b**-2 + v * v, v / c], [u / c, v / c, c**-2]]
    both = np.array([np.array(metric) / (a * b * c), np.array(inverse) * (a * b * c)])
    return np.moveaxis(both, (1, 2), (3, 4))
