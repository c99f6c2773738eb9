"""The air of a guide, a bend or a taper, as its first section swept along it."""

import numpy as np

from crossslot.constants import Array
from crossslot.structure.parts import Bend, Guide, Taper


def path_length(part: Guide | Bend | Taper) -> float:
    return part.radius * part.angle if isinstance(part, Bend) else part.length


def end_sizes(part: Bend | Taper) -> list[complex]:
    """Width + j height, at the start and at the end."""
    bounds = (part.face(port).section.shape.outline.bounds for port in "12")
    return [high - low for low, high in bounds]


def end_scale(part: Bend | Taper) -> complex:
    """The stretch from start to end, along x and, as its imaginary part, along y."""
    old, new = end_sizes(part)
    return complex(new.real / old.real, new.imag / old.imag)


def stretched(points: Array, scale: complex | Array) -> Array:
    return np.asarray(points.real * scale.real + 1j * points.imag * scale.imag)


def swept(part: Guide | Bend | Taper, points: Array, z: Array) -> Array:
    """`[P, 3]` in the part's frame: where the first section's `points` are, `z` along its path."""
    if isinstance(part, Bend):
        inwards, angle = points / part.towards, z / part.radius
        arm = part.radius - inwards.real
        points = (part.radius - arm * np.cos(angle) + 1j * inwards.imag) * part.towards
        z = arm * np.sin(angle)
    elif isinstance(part, Taper):
        centre, turn, scale = _station(part, z)
        points = centre + turn * stretched(points, scale)
    return np.stack(np.broadcast_arrays(points.real, points.imag, z), axis=-1)


def straightened(part: Guide | Bend | Taper, positions: Array) -> tuple[Array, Array]:
    """The inverse of `swept`."""
    points, z = positions[:, 0] + 1j * positions[:, 1], positions[:, 2]
    if isinstance(part, Bend):
        inwards = points / part.towards
        arm = part.radius - inwards.real + 1j * z
        angle = np.angle(arm * np.exp(-0.5j * part.angle)) + part.angle / 2
        return (part.radius - abs(arm) + 1j * inwards.imag) * part.towards, angle * part.radius
    if isinstance(part, Taper):
        centre, turn, scale = _station(part, z.clip(0, part.length))
        return stretched((points - centre) / turn, 1 / scale.real + 1j / scale.imag), z
    return points, z


def _station(part: Taper, z: Array) -> tuple[Array, Array, Array]:
    """The section's centre, its turn and its stretch."""
    share = part.progress(z / part.length)[0]
    scale = 1 + 1j + share * (end_scale(part) - (1 + 1j))
    return share * part.placement.centre, np.exp(1j * share * part.placement.angle), scale
