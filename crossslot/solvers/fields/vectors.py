"""Fields as functions from `[P, 3]` points to `[2, P, 3]` values of E and H."""

from collections.abc import Iterable

import numpy as np

from crossslot.constants import Array
from crossslot.solvers.interface import Field
from crossslot.structure.frames import to_frame


def nothing(points: Array) -> Array:
    return np.zeros((2, len(points), 3), complex)


def summed(fields: Iterable[Field]) -> Field:
    parts = list(fields)
    return lambda points: sum((field(points) for field in parts), nothing(points))


def placed(field: Field, frame: Array, sign: float = 1.0) -> Field:
    """Of the axes in which `frame` stands. H turns the other way in a mirror."""
    signs = sign * np.array([1, np.sign(np.linalg.det(frame))])[:, None, None]
    return lambda points: signs * (field(to_frame(frame, points)) @ frame[:3, :3].T)


def mirror(axis: int, position: float) -> Array:
    frame = np.eye(4)
    frame[axis, axis], frame[axis, 3] = -1, 2 * position
    return frame


def of_potentials(potentials: Array, k0: float, permittivity: complex) -> Array:
    """Eq. (31), over a plane. `potentials` `[3, 4, P]` are those of e_x, e_y and curl e, each with
    its slopes by x, y and z."""
    (x, x_by_x, _, x_by_z), (y, _, y_by_y, y_by_z), (_, *slopes) = potentials
    square = permittivity * k0**2
    magnetic = np.array([slopes[0] + square * y, slopes[1] - square * x, slopes[2]]) / (1j * k0)
    return np.array([[-x_by_z, -y_by_z, x_by_x + y_by_y], magnetic]).mT
