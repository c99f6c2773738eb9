"""Round rods that stand upright on the walls of a rectangular guide."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossslot.constants import Array

# A rod keeps this share of its radius from all that it does not stand on.
LEAST_ROOM = 0.02
# Fields change their form at this share of its radius, so rounding decides nothing on its circle.
WITHIN = 1 - 1e-6


@dataclass(frozen=True)
class RodBody:
    """It reaches `depth` of the `span` between two walls. It is metal without a `permittivity`."""

    radius: float
    depth: float
    span: float
    permittivity: complex | None = None

    @property
    def is_through(self) -> bool:
        return self.depth == self.span


@dataclass(frozen=True, eq=False)
class PlacedRod:
    """In a guide's axes: on the wall that a `PlacedAperture` with this `axis` and `side` lies in,
    at the `centre` of that plane. `owner` is its block."""

    body: RodBody
    centre: complex
    axis: int
    side: int
    name: str = ""
    owner: str = ""

    @cached_property
    def frame(self) -> Array:
        """The wall's x and y, with z along the rod; it may be left-handed."""
        frame = np.eye(4)
        frame[:2, 3] = self.centre.real, self.centre.imag
        frame[2, 2:] = -self.side, self.side * self.body.span / 2
        frame[:3] = np.roll(frame[:3], self.axis + 1, axis=0)
        return frame

    @cached_property
    def box(self) -> Array:
        """`[3, 2]`"""
        radius, depth = self.body.radius, self.body.depth
        corners = np.array([[-radius, radius], [-radius, radius], [0, depth], [1, 1]])
        return np.sort(self.frame[:3] @ corners, axis=1)

    def holds(self, points: Array, slack: float) -> Array:
        """Which of the guide's `[P, 3]` points lie deeper in it than `slack`."""
        x, y, z = ((points - self.frame[:3, 3]) @ self.frame[:3, :3]).T
        is_below_tip = self.body.is_through | (z < self.body.depth - slack)
        return np.asarray((np.hypot(x, y) < self.body.radius - slack) & is_below_tip)

    def gap(self, other: "PlacedRod") -> float:
        """Between their boxes, unless they are parallel."""
        gaps = np.maximum(
            np.maximum(self.box[:, 0] - other.box[:, 1], other.box[:, 0] - self.box[:, 1]), 0
        )
        if self.axis != other.axis:
            return float(np.linalg.norm(gaps))
        beside = abs(self.centre - other.centre) - self.body.radius - other.body.radius
        return math.hypot(max(beside, 0), gaps[self.axis])

    def touches(self, other: "PlacedRod") -> bool:
        """Whether they cut each other, or leave less than the least room."""
        room = LEAST_ROOM * min(self.body.radius, other.body.radius) / 2
        ours, theirs = (each.box + np.array([-room, room]) for each in (self, other))
        offset = theirs.mean(axis=1) - ours.mean(axis=1)
        if (np.maximum(ours[:, 0], theirs[:, 0]) >= np.minimum(ours[:, 1], theirs[:, 1])).any():
            return False
        radii = self.body.radius + room, other.body.radius + room
        if self.axis == other.axis:
            return math.hypot(offset[2], offset[1 - self.axis]) < sum(radii)
        # Along z, each is widest where it comes nearest to its own axis within the other's length.
        beside = (
            max(abs(offset[axis]) - np.ptp(box[axis]) / 2, 0)
            for axis, box in ((other.axis, theirs), (self.axis, ours))
        )
        widths = (
            math.sqrt(radius**2 - each**2) for radius, each in zip(radii, beside, strict=True)
        )
        return bool(abs(offset[2]) < sum(widths))
