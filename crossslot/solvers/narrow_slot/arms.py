"""The magnetic currents on the arms of a slot.

Along an arm they are sin(i pi (u/L + 1/2)), i = 1, 2... Across it they all have the profile
1 / (pi sqrt(w^2/4 - v^2)) of a slit in a thin sheet. A point of the wall is z + jt, with z along
the guide and t across it, both from the wall's centre.
"""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from crossslot.constants import Array
from crossslot.quadrature import composite

GAUSS_POINTS = 6  # on a panel that holds about half a wave
SINES_PER_WIDTH = 6
MOST_SINES = 160
MOST_CROWDING = 20  # an arm's length over its clearance, up to which the samples resolve that


@dataclass(frozen=True)
class Arm:
    length: float
    width: float
    sines: int

    @classmethod
    def resolved(cls, length: float, width: float) -> "Arm":
        """With sines down to a fraction of the width, below which a fixed profile means nothing."""
        return cls(length, width, min(round(SINES_PER_WIDTH * length / width), MOST_SINES))

    @property
    def wavenumbers(self) -> Array:
        return np.arange(1, self.sines + 1) * np.pi / self.length

    def currents(self, u: Array) -> Array:
        """`[..., sines]` at distances `u` from the centre."""
        return np.sin(self.wavenumbers * (u[..., None] + self.length / 2))

    def charges(self, u: Array) -> Array:
        """The derivatives of `currents`."""
        return self.wavenumbers * np.cos(self.wavenumbers * (u[..., None] + self.length / 2))


@dataclass(frozen=True)
class Slot:
    """One arm at `angle` to the guide's axis, and for a cross a second at right angles to it."""

    arms: tuple[Arm, ...]
    centre: complex = 0j
    angle: float = 0.0

    @property
    def directions(self) -> list[complex]:
        return [cmath.rect(1, self.angle) * 1j**index for index in range(len(self.arms))]

    @property
    def slenderness(self) -> float:
        return min(arm.length / arm.width for arm in self.arms)

    def axes(self) -> Array:
        """Points along the middle of each arm."""
        tips = [arm.length / 2 * d for arm, d in zip(self.arms, self.directions, strict=True)]
        return self.centre + np.outer(tips, np.linspace(-1, 1, 101)).ravel()


def clearances(slots: Sequence[Slot], wall_width: float) -> list[float]:
    """From each slot's axes to the nearest other's, or to their images in the side walls."""
    axes = [slot.axes() for slot in slots]
    return [
        min(
            [
                wall_width - 2 * abs(own.imag).max(),
                *(abs(own[:, None] - other).min() for other in axes if other is not own),
            ]
        )
        for own in axes
    ]


@dataclass(frozen=True, eq=False)
class Samples:
    """Weights `[P, B]` that integrate the B currents against any function smooth on the arms.

    `along` and `across` are the currents' z and t parts. `slot` `[P]` numbers each point's slot.
    """

    points: Array
    slot: Array
    charges: Array
    along: Array
    across: Array

    def reactions(self, kernel: Array, across_kernel: Array | None = None) -> Array:
        """`[2, B, B]`: the reactions of the charges and the currents through `[P, P]` kernels."""
        across_kernel = kernel if across_kernel is None else across_kernel
        currents = self.along.T @ kernel @ self.along + self.across.T @ across_kernel @ self.across
        return np.array([self.charges.T @ kernel @ self.charges, currents])


def admittance(reactions: Array, k0: float) -> Array:
    return (reactions[0] - k0**2 * reactions[1]) / (1j * k0)


def sample(slots: Sequence[Slot], along: int, across: int) -> Samples:
    """On `along` x `across` Chebyshev points an arm, however many sines it has."""
    from scipy.linalg import block_diag

    points, owners, charges, currents = [], [], [], []
    for number, slot in enumerate(slots):
        for arm, direction in zip(slot.arms, slot.directions, strict=True):
            u, weights = composite(
                np.linspace(-1, 1, arm.sines + along) * arm.length / 2, GAUSS_POINTS
            )
            nodes, spread = interpolation(u, -arm.length / 2, arm.length / 2, along)
            spread = np.repeat(spread.T * weights, across, axis=0) / across
            offsets = chebyshev.chebpts1(across) * arm.width / 2
            points.append(slot.centre + direction * np.add.outer(nodes, 1j * offsets).ravel())
            owners += [number] * along * across
            charges.append(spread @ arm.charges(u))
            currents.append(direction * (spread @ arm.currents(u)))
    current = block_diag(*currents)
    return Samples(
        np.concatenate(points),
        np.array(owners),
        block_diag(*charges),
        current.real.copy(),
        current.imag.copy(),
    )


def interpolation(x: Array, low: float, high: float, count: int) -> tuple[Array, Array]:
    """Chebyshev nodes on (low, high), and the `[X, count]` matrix from values there to `x`."""
    nodes = chebyshev.chebpts1(count)
    middle, half = (high + low) / 2, (high - low) / 2
    to_series = np.linalg.inv(chebyshev.chebvander(nodes, count - 1))
    return middle + half * nodes, chebyshev.chebvander((x - middle) / half, count - 1) @ to_series
