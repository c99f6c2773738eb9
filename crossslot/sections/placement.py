"""Rigid motions of a plane. Points and vectors of a plane are complex numbers x + jy."""

import cmath
import math
from dataclasses import dataclass
from typing import TypeVar

from crossslot.constants import Array

Points = TypeVar("Points", complex, Array)


@dataclass(frozen=True)
class Placement:
    """Mirror x if `mirrored`, then turn by `angle` (radians), then move to `centre`."""

    centre: complex = 0j
    angle: float = 0.0
    mirrored: bool = False

    def turn(self, vectors: Points) -> Points:
        return cmath.rect(1, self.angle) * (-vectors.conjugate() if self.mirrored else vectors)

    def __call__(self, points: Points) -> Points:
        return self.centre + self.turn(points)

    def __matmul__(self, inner: "Placement") -> "Placement":
        """The motion `inner`, followed by this one."""
        angle = self.angle + self.handedness * inner.angle
        return Placement(self(inner.centre), angle, self.mirrored != inner.mirrored)

    @property
    def handedness(self) -> int:
        return -1 if self.mirrored else 1

    @property
    def is_square_on(self) -> bool:
        """Whether it keeps the two axes, or swaps them."""
        return abs(math.sin(2 * self.angle)) < 1e-10

    def inverse(self) -> "Placement":
        back = Placement(0j, -self.handedness * self.angle, self.mirrored)
        return Placement(-back.turn(self.centre), back.angle, self.mirrored)

    def rounded(self, digits: int = 15) -> "Placement":
        """The same to a femtometre or to so many `digits`, so that equal ones compare equal."""
        centre = complex(round(self.centre.real, digits), round(self.centre.imag, digits))
        return Placement(
            centre, round(self.angle % cmath.tau, 13) % round(cmath.tau, 13), self.mirrored
        )


IDENTITY = Placement()
MIRROR_X = Placement(mirrored=True)
