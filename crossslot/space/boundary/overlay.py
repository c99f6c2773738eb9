"""The sum of closed loops in a plane: anticlockwise ones add their area, and clockwise ones take
it away."""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from crossslot.sections import Outline
from crossslot.sections.curves import Edge
from crossslot.sections.locating import subtended
from crossslot.space.boundary.grouping import distinct

Loop = tuple[Edge, ...]


def overlay(edges: list[Edge], slack: float) -> Iterator[tuple[int, list[Loop]]]:
    """Each area in which the sum is not 0: its sign, its anticlockwise outline, and its holes."""
    pieces = _counted(list(_cut(edges, slack)), slack) if edges else {}
    lefts = _sums_to_left(pieces)
    for sign in (1, -1):
        rim = []
        for (piece, count), left in zip(pieces.items(), lefts, strict=True):
            is_left, is_right = sign * left > 0, sign * (left - count) > 0
            if is_left != is_right:
                rim.append(piece if is_left else piece.reversed())
        loops = [Outline(_straightened(loop, slack)) for loop in _loops(rim)]
        areas = {loop: [loop.edges] for loop in loops if loop.area > 0}
        for hole in (loop for loop in loops if loop.area < 0):
            # Not its middle, where a symmetric hole would touch the outline.
            point = hole.edges[0].point(0.382)
            around = (area for area in areas if area.encloses(point))
            areas[min(around, key=lambda area: area.area)].append(hole.edges)
        yield from ((sign, each) for each in areas.values())


def _cut(edges: list[Edge], slack: float) -> Iterator[Edge]:
    """Wherever they meet."""
    middles = np.array([edge.point(0.5) for edge in edges])
    reaches = np.array([edge.length / 2 + slack for edge in edges])
    for edge, middle, reach in zip(edges, middles, reaches, strict=True):
        near = (edges[i] for i in np.flatnonzero(abs(middles - middle) < reaches + reach))
        shares = (edge.parameter(p) for each in near for p in edge.meeting_points(each, slack))
        least, cuts = slack / edge.length, [0.0]
        for share in sorted(shares):
            if cuts[-1] + least < share < 1 - least:
                cuts.append(share)
        yield from (edge.piece(*ends) for ends in pairwise([*cuts, 1.0]))


def _counted(pieces: list[Edge], slack: float) -> dict[Edge, int]:
    """How much more often each is passed forwards than backwards. Their ends meet exactly."""
    ends = np.array([end for piece in pieces for end in (piece.start, piece.end)])
    points, numbers = distinct(np.column_stack([ends.real, ends.imag]), slack)
    corners = (points @ [1, 1j]).tolist()
    between: dict[tuple[int, int], list[Edge]] = defaultdict(list)
    counts: dict[Edge, int] = defaultdict(int)
    for piece, first, last in zip(pieces, numbers[::2], numbers[1::2], strict=True):
        if first != last:
            sense = 1 if first < last else -1
            first, last = sorted((first, last))
            edge = Edge(corners[first], corners[last], sense * piece.sweep)
            known = between[first, last]
            known.append(edge)
            same = next(each for each in known if abs(each.point(0.5) - edge.point(0.5)) < slack)
            counts[same] += sense
    return {edge: count for edge, count in counts.items() if count}


def _sums_to_left(pieces: dict[Edge, int]) -> list[int]:
    """How often they all wind around a point just to the left of each one's middle."""
    middles, total = np.array([piece.point(0.5) for piece in pieces]), np.zeros(len(pieces))
    for number, (piece, count) in enumerate(pieces.items()):
        angles = subtended(piece, middles)
        angles[number] = math.pi + piece.sweep / 2
        total += count * angles
    return [round(each / math.tau) for each in total]


def _loops(rim: list[Edge]) -> Iterator[list[Edge]]:
    """None passes a point twice: a hole that touches its outline stays a loop of its own."""
    leaving = defaultdict(list)
    for edge in rim:
        leaving[edge.start].append(edge)
    following = {edge: _leftmost(edge, leaving[edge.end]) for edge in rim}
    while following:
        edge, path, starts = next(iter(following)), list[Edge](), dict[complex, int]()
        while edge in following:
            starts[edge.start] = len(path)
            path.append(edge)
            if (first := starts.get(edge.end)) is not None:
                yield path[first:]
                path, starts = path[:first], {p: i for p, i in starts.items() if i < first}
            edge = following.pop(edge)


def _leftmost(edge: Edge, choices: list[Edge]) -> Edge:
    """Seen a short way from the corner, which also parts those that leave it side by side."""
    way = min(each.length for each in (edge, *choices)) / 10

    def direction(leaving: Edge) -> complex:
        return leaving.point(way / leaving.length) - leaving.start

    back = direction(edge.reversed())
    return max(choices, key=lambda each: cmath.phase(direction(each) / back) % math.tau)


def _straightened(loop: list[Edge], slack: float) -> Loop:
    """Straight edges in a row become one."""

    def continues(edge: Edge, last: Edge) -> bool:
        is_straight = not (edge.sweep or last.sweep)
        return is_straight and Edge(last.start, edge.end).distance(edge.start) < slack / 2

    first = next((i for i, edge in enumerate(loop) if not continues(edge, loop[i - 1])), 0)
    edges = [loop[first]]
    for edge in loop[first + 1 :] + loop[:first]:
        edges.append(Edge(edges.pop().start, edge.end) if continues(edge, edges[-1]) else edge)
    return tuple(edges)
