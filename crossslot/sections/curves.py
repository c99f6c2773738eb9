"""Straight and circular edges."""

import cmath
import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossslot.constants import Array
from crossslot.sections.placement import Placement


@dataclass(frozen=True)
class Edge:
    """From `start` to `end`, turning left through `sweep` radians on the way; t runs 0 to 1."""

    start: complex
    end: complex
    sweep: float = 0.0

    @cached_property
    def centre(self) -> complex:
        """The centre of an arc."""
        return self.start + (self.end - self.start) / (1 - cmath.rect(1, self.sweep))

    @property
    def radius(self) -> float:
        return abs(self.start - self.centre)

    @property
    def length(self) -> float:
        return self.radius * abs(self.sweep) if self.sweep else abs(self.end - self.start)

    def points(self, t: Array) -> Array:
        if not self.sweep:
            return self.start + (self.end - self.start) * t
        return self.centre + (self.start - self.centre) * np.exp(1j * self.sweep * t)

    def velocities(self, t: Array) -> Array:
        if not self.sweep:
            return np.full(t.shape, self.end - self.start, complex)
        return 1j * self.sweep * (self.points(t) - self.centre)

    def point(self, t: float) -> complex:
        if t in (0, 1):
            return self.end if t else self.start
        if not self.sweep:
            return self.start + (self.end - self.start) * t
        return self.centre + (self.start - self.centre) * cmath.rect(1, self.sweep * t)

    def heading(self, t: float) -> complex:
        """The unit tangent."""
        chord = self.end - self.start
        return chord / abs(chord) * cmath.rect(1, self.sweep * (t - 0.5))

    def piece(self, first: float, last: float) -> "Edge":
        return Edge(self.point(first), self.point(last), self.sweep * (last - first))

    def reversed(self) -> "Edge":
        return Edge(self.end, self.start, -self.sweep)

    def placed(self, placement: Placement) -> "Edge":
        return Edge(placement(self.start), placement(self.end), placement.handedness * self.sweep)

    def parameter(self, point: complex) -> float:
        """t of the foot of `point` on the edge's line or circle."""
        if not self.sweep:
            return ((point - self.start) / (self.end - self.start)).real
        return (
            0.5
            + cmath.phase((point - self.centre) / (1j * self.heading(0.5)) * -self.sweep)
            / self.sweep
        )

    def distance(self, point: complex) -> float:
        return abs(point - self.point(min(1, max(0, self.parameter(point)))))

    def subtended(self, point: complex) -> float:
        """The angle that the edge sweeps out, seen from `point`."""
        angle = cmath.phase((self.end - point) / (self.start - point))
        if self.sweep and abs(point - self.centre) < self.radius and angle * self.sweep < 0:
            angle += math.copysign(math.tau, self.sweep)
        return angle

    def meeting_points(self, other: "Edge", tolerance: float) -> list[complex]:
        """Where two edges cross or touch, and the ends of any stretch that they share."""
        ends = [self.start, self.end, other.start, other.end]
        return [
            point
            for point in ends + _crossings(self, other, tolerance)
            if max(self.distance(point), other.distance(point)) < tolerance
        ]


def _crossings(first: Edge, second: Edge, tolerance: float) -> list[complex]:
    """Where the two whole lines or circles cross. Tangents touch at one point."""
    if first.sweep and not second.sweep:
        first, second = second, first
    if not second.sweep:
        along = first.heading(0)
        slope = (second.heading(0) / along).imag
        if abs(slope) < 1e-9:
            return []
        return [
            second.start - second.heading(0) * ((second.start - first.start) / along).imag / slope
        ]
    if first.sweep:
        apart = second.centre - first.centre
        if abs(apart) < tolerance:
            return []
        share = 0.5 + (first.radius**2 - second.radius**2) / (2 * abs(apart) ** 2)
        foot, along = first.centre + share * apart, 1j * apart / abs(apart)
    else:
        foot, along = first.point(first.parameter(second.centre)), first.heading(0)
    height = abs(foot - second.centre)
    if height > second.radius - tolerance:
        return [foot]
    half_chord = math.sqrt(second.radius**2 - height**2)
    return [foot - half_chord * along, foot + half_chord * along]
