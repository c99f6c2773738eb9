"""The change of coordinates that straightens a bend or a taper, eq. (14)."""

import math

import numpy as np

from crossslot.constants import Array
from crossslot.structure import Bend, Taper


def path_length(part: Bend | Taper) -> float:
    return part.radius * part.angle if isinstance(part, Bend) else part.length


def _end_sizes(part: Bend | Taper) -> list[complex]:
    """Width + j height, at the start and at the end."""
    bounds = (part.face(port).section.shape.outline.bounds for port in "12")
    return [high - low for low, high in bounds]


def end_scale(part: Bend | Taper) -> complex:
    """The stretch from start to end, along x and, as its imaginary part, along y."""
    old, new = _end_sizes(part)
    return complex(new.real / old.real, new.imag / old.imag)


def size_at(part: Bend | Taper, share: float) -> Array:
    """The width and the height, at this share of the length."""
    if isinstance(part, Taper) and part.profile == "cosine":
        share = math.sin(math.pi * share / 2) ** 2
    old, new = _end_sizes(part)
    size = old + share * (new - old)
    return np.array([size.real, size.imag])


def metric(part: Bend | Taper, points: Array, z: float) -> Array:
    jacobian = np.tile(np.eye(3), (len(points), 1, 1))
    if isinstance(part, Bend):
        jacobian[:, 2, 2] -= (points / part.towards).real / part.radius
        return np.asarray(jacobian**2)
    share, slope = z / part.length, 1 / part.length
    if part.profile == "cosine":
        share, slope = (
            math.sin(math.pi * share / 2) ** 2,
            slope * math.pi / 2 * math.sin(math.pi * share),
        )
    growth, angle = end_scale(part) - (1 + 1j), part.placement.angle
    scale = 1 + 1j + share * growth
    drift = slope * (
        part.placement.centre * np.exp(-1j * angle * share)
        + stretched(points, growth)
        + 1j * angle * stretched(points, scale)
    )
    jacobian[:, 0, 0], jacobian[:, 1, 1] = scale.real, scale.imag
    jacobian[:, 0, 2], jacobian[:, 1, 2] = drift.real, drift.imag
    return np.asarray(jacobian.mT @ jacobian)


def stretched(points: Array, scale: complex) -> Array:
    return np.asarray(points.real * scale.real + 1j * points.imag * scale.imag)
