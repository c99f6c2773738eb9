"""A mesh of triangles, each a patch with one side collapsed. Those around a sharp corner form a
fan, whose layers close in on the corner and touch no other triangle."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.sections.curves import Edge
from crossslot.sections.elements.bisection import Triangulation
from crossslot.sections.elements.mesh import Mesh, Side
from crossslot.sections.elements.patches import Patch
from crossslot.sections.elements.posts import Disc, rims
from crossslot.sections.elements.triangulation import Corners
from crossslot.sections.outline import Outline

# An edge may be this many times as long as its distance from where the field varies fast. It is
# no round number, as lengths would tie with it.
_LENGTH_PER_DISTANCE = 2.13
_WHOLE = np.array([0.0, 1.0])


@dataclass(frozen=True)
class Sizing:
    """No edge is longer than `step`; nor, at some `corners`, `lines` and `discs`, than the size
    given there. At `tips` that size is reached by layers, which shrink by `ratio`."""

    step: float = math.inf
    corners: Mapping[complex, float] = field(default_factory=dict)
    lines: Mapping[Edge, float] = field(default_factory=dict)
    discs: Mapping[Disc, float] = field(default_factory=dict)
    tips: Mapping[complex, float] = field(default_factory=dict)
    ratio: float = 5.0


class _Cell(NamedTuple):
    """A triangle from its tip on, with the breaks from there, and the `disc` that it lies in."""

    corners: Corners
    sides: tuple[Edge, Edge, Edge]
    breaks: Array
    disc: Disc | None = None


def fan_mesh(
    outline: Outline, region: Outline, discs: Sequence[Disc], sizing: Sizing
) -> tuple[Mesh, list[Disc | None]]:
    """Of the outline or its upper half; and the disc that each patch lies in."""
    loops, slack = rims(outline, region, discs), 10 * outline.tolerance
    triangles = Triangulation(loops)
    tips = {
        number: size
        for (number, point), (tip, size) in product(
            enumerate(triangles.points), sizing.tips.items()
        )
        if abs(point - tip) < slack
    }
    hollows = [edge.centre for edge in region.edges if edge.sweep < 0]
    spots = [(centre, 0.0, 0.0) for centre in (*hollows, *(disc.centre for disc in discs))]
    spots += [(point, 0.0, size) for point, size in sizing.corners.items()]
    spots += [(disc.centre, disc.radius, size) for disc, size in sizing.discs.items()]
    at_tips = np.array([triangles.points[number] for number in tips], complex)
    triangles.refine(partial(_longest, sizing, np.reshape(spots, (-1, 3)).T, at_tips))
    cells = _cells(triangles, tips, sizing.ratio)
    for centre, disc in enumerate(discs, len(triangles.points)):
        if disc.permittivity is not None:
            cells += _wedges(triangles, disc, centre, sizing.discs.get(disc, math.inf))
    keys = [[(a, b), (a, c), (a, a), (b, c)] for (a, b, c), *_ in cells]
    uses = Counter(frozenset(key) for patch in keys for key in patch)
    sides = [
        Side(number, i, "metal")
        for number, i in product(range(len(cells)), (0, 1, 3))
        if uses[frozenset(keys[number][i])] == 1
    ]
    patches = [Patch(b, t, Edge(b.start, b.start), far) for _, (b, t, far), *_ in cells]
    mesh = Mesh(patches, keys, [(cell.breaks, _WHOLE) for cell in cells], sides, region)
    return mesh, [cell.disc for cell in cells]


def _longest(sizing: Sizing, spots: Array, tips: Array, starts: Array, ends: Array) -> Array:
    """`spots` has centres, radii and sizes. An edge may end in one tip, but not join two."""
    centres, (radii, sizes) = spots[0], spots[1:].real
    starts, ends = starts[:, None], ends[:, None]
    is_at_tip = (starts == tips) | (ends == tips)
    limits = [
        np.where(is_at_tip.sum(axis=1, keepdims=True) > 1, 0, sizing.step),
        np.where(is_at_tip, np.inf, _LENGTH_PER_DISTANCE * _distances(tips, starts, ends)),
        np.maximum(sizes, _LENGTH_PER_DISTANCE * (_distances(centres, starts, ends) - radii)),
    ]
    for line, size in sizing.lines.items():
        nearer = np.minimum(*(_distances(each, line.start, line.end) for each in (starts, ends)))
        limits.append(np.maximum(size, _LENGTH_PER_DISTANCE * nearer))
    return np.asarray(np.hstack(limits).min(axis=1))


def _distances(points: Array, starts: Array | complex, ends: Array | complex) -> Array:
    shares = ((points - starts) / (ends - starts)).real.clip(0, 1)
    return np.asarray(abs(points - starts - shares * (ends - starts)))


def _cells(triangles: Triangulation, tips: Mapping[int, float], ratio: float) -> list[_Cell]:
    """Without a tip, a triangle collapses opposite an arc, or else its shortest side."""
    cells = []
    for a, b, c in triangles.triangles:
        turns = (a, b, c), (b, c, a), (c, a, b)
        across = {each: triangles.edge(*each[1:]) for each in turns}
        a, b, c = min(
            turns,
            key=lambda each: (
                each[0] not in tips,
                not across[each].sweep,
                round(math.log(across[each].length), 3),
            ),
        )
        cells.append(
            _Cell((a, b, c), (triangles.edge(a, b), triangles.edge(a, c), across[a, b, c]), _WHOLE)
        )
    for tip, size in tips.items():
        fan = [number for number, cell in enumerate(cells) if cell.corners[0] == tip]
        share = size / max(side.length for number in fan for side in cells[number].sides[:2])
        layers = max(math.ceil(-math.log(share, ratio) - 0.1), 0)
        breaks = np.append(0, np.geomspace(share, 1, layers + 1)) if layers else _WHOLE
        for number in fan:
            cells[number] = cells[number]._replace(breaks=breaks)
    return cells


def _wedges(triangles: Triangulation, disc: Disc, centre: int, step: float) -> list[_Cell]:
    breaks = np.linspace(0, 1, 2 + int(disc.radius / step))
    return [
        _Cell(
            (centre, b, a),
            (Edge(disc.centre, arc.end), Edge(disc.centre, arc.start), arc.reversed()),
            breaks,
            disc,
        )
        for (a, b), arc in triangles.rim.items()
        if disc.has_on_rim(arc)
    ]
