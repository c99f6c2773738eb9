"""Triangles that are cut until they are small enough, and none folds over a curved side."""

import cmath
import math
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from crossslot.constants import Array
from crossslot.errors import GeometryError
from crossslot.sections.curves import Edge
from crossslot.sections.elements.triangulation import Corners, corners_of, delaunay, flip, numbered

Pair = tuple[int, int]
# Ties of lengths and of angles would be broken by rounding, and so differently in two parts that
# are nearly equal. They are judged in a slightly sheared plane instead.
_SHEAR = 1.3e-3 + 0.7e-3j
# Beside an arc an angle must stay within the first two; elsewhere it should stay below the last.
_SLIMMEST, _FLATTEST, _OBTUSE = map(math.radians, (12, 155, 135))
_ROUNDS_FOR_SHAPE, _MOST_ROUNDS = 2, 60
# In units of an arc's bulge, of which it has six to spare.
_GUARD = 2.5


class Triangulation:
    """Within the first of the `loops`, and outside the others, which run clockwise."""

    def __init__(self, loops: Sequence[Sequence[Edge]]) -> None:
        self.points, rings, self.rim = numbered(loops)
        self._sheared = [_sheared(point) for point in self.points]
        self._apex = delaunay(self._sheared, rings)
        self._guarded: set[Pair] = set()

    @property
    def triangles(self) -> list[Corners]:
        """Anticlockwise."""
        return corners_of(self._apex)

    def edge(self, a: int, b: int) -> Edge:
        if (b, a) in self.rim:
            return self.rim[b, a].reversed()
        return self.rim.get((a, b)) or Edge(self.points[a], self.points[b])

    def angle(self, a: int, b: int, c: int) -> float:
        """At `a`, between the tangents; negative where an arc has crossed the other side."""
        chords = cmath.phase((self.points[c] - self.points[a]) / (self.points[b] - self.points[a]))
        return (
            chords + sum(self.rim[each].sweep for each in ((a, b), (c, a)) if each in self.rim) / 2
        )

    def refine(self, longest: Callable[[Array, Array], Array]) -> None:
        """`longest` gives the lengths that edges between some starts and ends may have."""
        shaped = 0
        for _ in range(_MOST_ROUNDS):
            for pair in [pair for pair, edge in self.rim.items() if edge.sweep < 0]:
                self._guard(*pair)
            cuts = dict.fromkeys(self._too_long(longest), 0.5)
            if not cuts:
                cuts, shaped = dict(self._misshapen(shaped < _ROUNDS_FOR_SHAPE)), shaped + 1
            if not cuts:
                return
            for (a, b), share in cuts.items():
                if (a, b) in self._apex:
                    self._split(a, b, share)
        raise GeometryError("the outline is too narrow somewhere to be meshed")

    def _too_long(self, longest: Callable[[Array, Array], Array]) -> list[Pair]:
        """The longest come first."""
        pairs = [(a, b) for a, b in self._apex if a < b or (a, b) in self.rim]
        starts, ends = np.array(self.points)[np.transpose(pairs)]
        lengths = abs(_sheared(ends - starts))
        chosen = np.flatnonzero(lengths > longest(starts, ends))
        return [pairs[i] for i in chosen[np.argsort(-lengths[chosen].round(14), kind="stable")]]

    def _misshapen(self, is_strict: bool) -> Iterator[tuple[Pair, float]]:
        """Edges, each with the share at which to cut it."""
        for (a, b), c in self._apex.items():
            angle, sides = self.angle(a, b, c), [self.rim.get(each) for each in ((a, b), (c, a))]
            arcs = [each for each in ((a, b), (c, a)) if each in self.rim and self.rim[each].sweep]
            if angle > (_OBTUSE if is_strict else _FLATTEST if arcs else math.pi):
                yield (b, c), min(max(self.edge(b, c).parameter(self.points[a]), 0.2), 0.8)
            elif arcs and angle < _SLIMMEST and not all(sides) and angle < -self.rim[arcs[0]].sweep:
                yield arcs[0], 0.5

    def _guard(self, a: int, b: int) -> None:
        """An arc that bulges out of its triangle gets a corner of its own before it."""
        arc, c = self.rim[a, b], self._apex[a, b]
        if (a, b) in self._guarded or min(self.angle(a, b, c), self.angle(b, c, a)) > 0:
            return
        self._guarded.add((a, b))
        point = arc.point(0.5) + _GUARD * (arc.point(0.5) - (arc.start + arc.end) / 2)
        for corners in self.triangles:
            sides = list(pairwise([*corners, corners[0]]))
            if all(self._is_left(point, *side) for side in sides):
                self._insert(point, sides)
                return

    def _split(self, a: int, b: int, share: float) -> None:
        edge, apex, new = self.edge(a, b), self._apex, len(self.points)
        point, c = edge.point(share), apex[a, b]
        if edge.sweep and not (self._is_left(point, b, c) and self._is_left(point, c, a)):
            return  # it waits for its guard
        if self.rim.pop((a, b), None):
            self.rim[a, new], self.rim[new, b] = edge.piece(0, share), edge.piece(share, 1)
        around = []
        for start, end in ((a, b), (b, a)):
            if (c := apex.pop((start, end), -1)) >= 0:
                around += [(end, c), (c, start)]
        self._insert(point, around)

    def _insert(self, point: complex, around: list[Pair]) -> None:
        """With a triangle on each of the edges `around` it."""
        new = len(self.points)
        self.points.append(point)
        self._sheared.append(_sheared(point))
        for a, b in around:
            self._apex.update({(a, b): new, (b, new): a, (new, a): b})
        flip(self._sheared, self._apex, [*around, *((new, a) for a, _ in around)])

    def _is_left(self, point: complex, a: int, b: int) -> bool:
        return ((point - self.points[a]) / (self.points[b] - self.points[a])).imag > -1e-12


def _sheared(points: Any) -> Any:
    return points + _SHEAR * points.conjugate()
