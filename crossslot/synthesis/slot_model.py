"""Slots as a circuit, after Elliott; eq. (45).

It only steers. What a full-wave solution shows it to miss is added to it for the next step.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import polynomial

from crossslot.constants import Array
from crossslot.quadrature import gauss

# Of a short slot in a ground plane.
_DIRECTIVITY = 3.0
_POINTS = 4


@dataclass(frozen=True, eq=False)
class Fitted:
    """A polynomial in two sizes."""

    coefficients: Array

    @classmethod
    def through(cls, first: Array, second: Array, values: Array) -> "Fitted":
        """`values` is `[first, second]`."""
        inverses = [np.linalg.inv(np.vander(each, increasing=True)) for each in (first, second)]
        return cls(inverses[0] @ values @ inverses[1].T)

    def __call__(self, first: Array, second: Array) -> Array:
        return np.asarray(polynomial.polyval2d(first, second, self.coefficients))


def mutual_admittances(centres: Array, length: float, wavelength: float) -> Array:
    """`[A, A]`, between slots along x at complex `centres`, each with half a sine for its field.
    They are scaled for amplitudes whose squares are broadside gains; the diagonal is 0."""
    nodes, weights = gauss(_POINTS)
    weights = weights * np.sin(math.pi * nodes)
    weights, k = weights / weights.sum(), math.tau / wavelength
    apart = centres[:, None] - centres + 10 * length * np.eye(len(centres))
    total = np.zeros(apart.shape, complex)
    for offset, weight in zip(
        length * np.subtract.outer(nodes, nodes).ravel(),
        np.outer(weights, weights).ravel(),
        strict=True,
    ):
        x = k * abs(apart + offset)
        along = (k * (apart.real + offset) / x) ** 2
        near = (1 - 3 * along) * (1 / x**2 - 1j / x**3)
        total += weight * 1.5 * np.exp(-1j * x) * (1j * (1 - along) / x + near)
    return np.asarray(total * (1 - np.eye(len(centres))) / _DIRECTIVITY)
