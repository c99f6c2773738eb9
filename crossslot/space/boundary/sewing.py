"""Faces sewn together along their edges, into closed shells and solids."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from crossslot.constants import MM, Array
from crossslot.errors import GeometryError
from crossslot.space.boundary.curves import Curve, Segment
from crossslot.space.boundary.faces import Face
from crossslot.space.boundary.grouping import distinct, groups
from crossslot.space.boundary.surfaces import Plane


@dataclass(frozen=True, eq=False)
class Seam:
    """An edge between two faces, from one corner of the solid to another."""

    curve: Curve
    start: tuple[float, ...]
    end: tuple[float, ...]


class SewnFace(NamedTuple):
    """Its `loops` hold each seam, and whether they pass it forwards."""

    face: Face
    loops: list[list[tuple[Seam, bool]]]


Shell = list[SewnFace]


class _Side(NamedTuple):
    """A piece of the rim of the `face` with this number, between the corners with those."""

    face: int
    curve: Curve
    start: int
    end: int


def sewn_solids(faces: list[Face], slack: float) -> list[list[Shell]]:
    """The outer shell of each, and then those of its cavities."""
    ends = np.array([curve.start for face in faces for curve in face.curves])
    corners = KDTree(distinct(ends, slack)[0])
    rims = [
        [
            [side for curve in loop for side in _sides(i, curve, corners, slack)]
            for loop in face.loops
        ]
        for i, face in enumerate(faces)
    ]
    pairs = list(_pairs([side for rim in rims for loop in rim for side in loop], faces, slack))
    seams: dict[_Side, tuple[Seam, bool]] = {}
    for one, other in pairs:
        start, end = map(tuple, corners.data[[one.start, one.end]].tolist())
        seam = Seam(one.curve, start, end)
        seams[one], seams[other] = (seam, True), (seam, False)
    sewn = [
        SewnFace(face, [[seams[side] for side in loop] for loop in rim])
        for face, rim in zip(faces, rims, strict=True)
    ]
    joints = [(one.face, other.face) for one, other in pairs]
    return _solids([[sewn[i] for i in group] for group in groups(len(faces), joints)])


def _sides(face: int, curve: Curve, corners: KDTree, slack: float) -> Iterator[_Side]:
    """Cut at each corner that lies on it."""
    pieces: list[Curve] = [curve]
    ends = corners.query([curve.start, curve.end])[1].tolist()
    if isinstance(curve, Segment):
        near = corners.query_ball_point(curve.middle, math.dist(curve.middle, curve.end))
        near = np.array([each for each in near if each not in ends], int)
        shares, gaps = curve.locate(corners.data[near])
        passed = [i for i in np.argsort(shares) if gaps[i] < slack and 0 < shares[i] < 1]
        if passed:
            pieces, ends[1:1] = list(curve.cut(shares[passed])), near[passed].tolist()
    for piece, (start, end) in zip(pieces, pairwise(ends), strict=True):
        if start != end:
            yield _Side(face, piece, start, end)


def _pairs(sides: list[_Side], faces: list[Face], slack: float) -> Iterator[tuple[_Side, _Side]]:
    """Those that run along one edge in opposite senses."""
    unpaired: dict[tuple[int, int], list[_Side]] = defaultdict(list)
    for side in sides:
        unpaired[side.start, side.end].append(side)
    for (start, end), waiting in unpaired.items():
        others = unpaired.get((end, start), [])
        while waiting:
            side = waiting.pop()
            middle = side.curve.middle
            choices = [each for each in others if math.dist(each.curve.middle, middle) < 2 * slack]
            if not choices:
                x, y, z = (MM * middle).round(6) + 0.0
                raise GeometryError(f"the walls do not close at [{x:g}, {y:g}, {z:g}] mm")
            other = choices[0] if len(choices) == 1 else _across_the_air(side, choices, faces)
            others.remove(other)
            yield side, other


def _across_the_air(side: _Side, choices: list[_Side], faces: list[Face]) -> _Side:
    """Where two wedges of air touch along an edge, each keeps its own two faces."""

    def into_face(each: _Side) -> Array:
        face, along = faces[each.face], each.curve.end - each.curve.start
        if isinstance(face.surface, Plane):
            return np.cross(face.surface.frame[:3, 2], along)
        assert face.middle is not None
        return np.cross(np.cross(along, face.middle - each.curve.middle), along)

    x = into_face(side)
    y = np.cross(x, side.curve.end - side.curve.start)
    plane = x / np.linalg.norm(x) + 1j * y / np.linalg.norm(y)
    return min(choices, key=lambda each: (np.angle(plane @ into_face(each)) - 1e-6) % math.tau)


def _solids(shells: list[Shell]) -> list[list[Shell]]:
    """An inner conductor that touches no wall is a cavity in the solid of its outer one."""

    def size(shell: Shell) -> float:
        points = [p for each in shell for c in each.face.curves for p in (c.start, c.middle)]
        return float(np.linalg.norm(np.ptp(points, axis=0)))

    first: dict[int, int] = {}
    shared = [
        (number, first.setdefault(id(each.face.tube), number))
        for number, shell in enumerate(shells)
        for each in shell
        if each.face.tube
    ]
    return [
        sorted((shells[i] for i in group), key=size, reverse=True)
        for group in groups(len(shells), shared)
    ]
