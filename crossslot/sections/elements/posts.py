"""The rims of an outline with round posts in it."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crossslot.sections.curves import Edge
from crossslot.sections.elements.triangulation import short_edges
from crossslot.sections.outline import Outline


class Disc(NamedTuple):
    """A hole, unless it has a `permittivity`."""

    centre: complex
    radius: float
    permittivity: complex | None = None

    def arcs(self, count: int) -> list[Edge]:
        """Anticlockwise."""
        turns = np.exp(1j * math.tau * np.arange(count) / count)
        points = (self.centre + self.radius * turns).tolist()
        return [Edge(*ends, math.tau / count) for ends in pairwise([*points, points[0]])]

    def room(self, outline: Outline, discs: Sequence["Disc"]) -> float:
        """To the outline, or to another of the `discs`."""
        gaps = [self.gap(each) for each in discs if each != self]
        return min([outline.distance(self.centre) - self.radius, *gaps])

    def gap(self, other: "Disc") -> float:
        return abs(other.centre - self.centre) - other.radius - self.radius

    def has_on_rim(self, edge: Edge) -> bool:
        return bool(edge.sweep) and abs(edge.centre - self.centre) < 1e-6 * self.radius


def rims(outline: Outline, region: Outline, discs: Sequence[Disc]) -> list[list[Edge]]:
    """Short edges around a `region`, which is the outline or its upper half, and then clockwise
    around each disc in it. One that the halving cuts is a notch in the first loop."""
    outer, holes, slack = list(region.edges), [], 10 * outline.tolerance
    for disc in discs:
        count = 2 * math.ceil(math.pi * max(disc.radius / disc.room(outline, discs), 1) ** 0.5)
        arcs = [arc.reversed() for arc in disc.arcs(count)[::-1]]
        cut = [each for each in outer if each.distance(disc.centre) < slack]
        if cut:
            notch, place = arcs[count // 2 :], outer.index(cut[0])
            before, after = Edge(cut[0].start, notch[0].start), Edge(notch[-1].end, cut[0].end)
            outer[place : place + 1] = [before, *notch, after]
        elif region.encloses(disc.centre):
            holes.append(arcs)
    inner = [arc.start for hole in holes for arc in hole]
    pieces = short_edges(Outline(tuple(outer)), inner)
    if sum(bool(edge.sweep) for edge in outer) > 1:  # only now it shows how close two arcs come
        pieces = short_edges(Outline(tuple(pieces)), inner, arcs_only=True)
    return [pieces, *holes]
