"""Lines, arcs and splines in space."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.interpolate import BSpline, make_interp_spline

from crossslot.constants import Array
from crossslot.sections.curves import Edge
from crossslot.structure.frames import in_space, to_frame

# Shares of the way at which a curve or a surface shows what kind it is.
SAMPLES = np.linspace(0, 1, 9)
# A spline keeps within this share of the slack that tells a line or an arc from other curves.
_FITTED = 0.01
_DEGREE, _MOST_SPANS = 5, 4096


@dataclass(frozen=True, eq=False)
class Segment:
    """A line or an arc. `turn` is the arc's axis, as long as its angle."""

    start: Array
    end: Array
    turn: Array

    @classmethod
    def through(cls, points: Array, slack: float) -> "Segment | None":
        """That on which all `[P, 3]` points lie, if there is one."""
        start, middle, end = points[[0, len(points) // 2, -1]]
        line = cls(start, end, np.zeros(3))
        if line.locate(points)[1].max() < slack:
            return line
        before, after = middle - start, end - middle
        axis = np.cross(before, after)
        if not (sine := float(np.linalg.norm(axis))):
            return None
        arc = cls(start, end, 2 * math.atan2(sine, before @ after) * axis / sine)
        return arc if arc.locate(points)[1].max() < slack else None

    @classmethod
    def placed(cls, edge: Edge, frame: Array) -> "Segment":
        """In the x-y plane of a right-handed `frame`."""
        start, end = in_space(frame, np.array([edge.start, edge.end]))
        return cls(start, end, edge.sweep * frame[:3, 2])

    def flattened(self, frame: Array) -> Edge:
        """The inverse of `placed`."""
        start, end = (to_frame(frame, np.array([self.start, self.end])) @ [1, 1j, 0]).tolist()
        return Edge(start, end, math.copysign(self.angle, self.turn @ frame[:3, 2]))

    @cached_property
    def angle(self) -> float:
        return float(np.linalg.norm(self.turn))

    @property
    def axis(self) -> Array:
        return self.turn / self.angle

    @cached_property
    def centre(self) -> Array:
        inwards = np.cross(self.axis, self.end - self.start) / math.tan(self.angle / 2)
        return np.asarray((self.start + self.end + inwards) / 2)

    @property
    def radius(self) -> float:
        return math.dist(self.start, self.centre)

    @cached_property
    def middle(self) -> Array:
        return np.asarray(self.points(np.full(1, 0.5))[0])

    def points(self, shares: Array) -> Array:
        if not self.angle:
            return self.start + np.outer(shares, self.end - self.start)
        x, y = self._spokes
        angles = self.angle * (shares - 0.5)
        return self.centre + np.outer(np.cos(angles), x) + np.outer(np.sin(angles), y)

    def locate(self, points: Array) -> tuple[Array, Array]:
        """The share of the way that is nearest to each point, and the distance from there."""
        if self.angle:
            x, y = self._spokes @ (points - self.centre).T
            shares = 0.5 + np.arctan2(y, x) / self.angle
        else:
            chord = self.end - self.start
            shares = (points - self.start) @ chord / (chord @ chord or 1)
        shares = shares.clip(0, 1)
        return shares, np.linalg.norm(self.points(shares) - points, axis=1)

    def cut(self, shares: Array) -> list["Segment"]:
        ends = np.array([0, *sorted(shares), 1])
        return [
            Segment(start, end, share * self.turn)
            for (start, end), share in zip(pairwise(self.points(ends)), np.diff(ends), strict=True)
        ]

    def reversed(self) -> "Segment":
        return Segment(self.end, self.start, -self.turn)

    @cached_property
    def _spokes(self) -> Array:
        """From the centre to the arc's middle, and a quarter turn on."""
        chord = self.end - self.start
        along = self.radius * chord / np.linalg.norm(chord)
        return np.array([np.cross(along, self.axis), along])


@dataclass(frozen=True, eq=False)
class Spline:
    """Any other curve. Its parameter runs from 0 to 1."""

    points: BSpline

    @property
    def start(self) -> Array:
        return np.asarray(self.points(0))

    @property
    def middle(self) -> Array:
        return np.asarray(self.points(0.5))

    @property
    def end(self) -> Array:
        return np.asarray(self.points(1))


Curve = Segment | Spline


def curve_along(place: Callable[[Array], Array], slack: float) -> Curve:
    """`place` maps shares of the way to `[P, 3]` points."""
    return Segment.through(place(SAMPLES), slack) or Spline(fitted(place, slack))


def fitted(place: Callable[[Array], Array], slack: float) -> BSpline:
    """A spline with few knots. `place` gives an array with one row for each share of the way."""
    spans = 1
    while True:
        nodes = np.linspace(0, 1, spans + 1)
        spline = make_interp_spline(nodes, place(nodes), k=min(_DEGREE, spans))
        between = (np.arange(3 * spans) + 0.4) / (3 * spans)
        if spans == _MOST_SPANS or abs(spline(between) - place(between)).max() < _FITTED * slack:
            return spline
        spans = max(2 * spans, 8)
