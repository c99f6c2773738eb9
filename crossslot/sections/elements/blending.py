"""Two outlines with partners for their points, and patches that pass from the one to the other."""

import math
from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.errors import GeometryError
from crossslot.sections.curves import Edge
from crossslot.sections.elements.patches import Patch, quartered, tile
from crossslot.sections.elements.triangulation import (
    around_centre,
    short_edges,
    triangles_within,
)
from crossslot.sections.elements.untangling import untangled
from crossslot.sections.outline import Outline

EdgePair = tuple[Edge, Edge]
# Corners of the two outlines that lie closer than this share of a stretch are partners.
_SAME_PLACE = 1e-6


class Blend(NamedTuple):
    """One patch, as it lies in each of the two."""

    first: Patch
    last: Patch


@lru_cache(maxsize=64)
def paired_edges(first: Outline, last: Outline) -> list[EdgePair]:
    """Outlines with equally many corners pair their edges. Any others are cut where they reach
    furthest towards the corners of their boxes, and each stretch is paired by its length."""
    counts = {
        sum(abs(angle - math.pi) > 1e-6 for angle in each.corner_angles()) for each in (first, last)
    }
    if len(first.edges) == len(last.edges) and len(counts) == 1:
        ours, theirs = (
            _in_box(each, [edge.point(0.5) for edge in each.edges]) for each in (first, last)
        )
        misses = [np.sum(abs(ours - np.roll(theirs, -shift)) ** 2) for shift in range(len(ours))]
        shift = int(np.argmin(np.round(misses, 9)))
        return list(zip(first.edges, last.edges[shift:] + last.edges[:shift], strict=True))
    stretches = zip(*map(_stretches, (first, last)), strict=True)
    return [pair for both in stretches for pair in _by_length(*both)]


def _in_box(outline: Outline, points: list[complex] | Array) -> Array:
    """With its bounding box made a square around 0."""
    low, high = outline.bounds
    offsets, sides = np.asarray(points) - (low + high) / 2, high - low
    return np.asarray(offsets.real / sides.real + 1j * offsets.imag / sides.imag)


def _stretches(outline: Outline) -> Iterator[list[Edge]]:
    """Where several points reach equally far, the cut lies halfway between them."""
    lengths = np.cumsum([0, *(edge.length for edge in outline.edges)])
    sides, cuts = outline.bounds[1] - outline.bounds[0], []
    for corner in (1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j):
        way = complex(corner.real / sides.real, corner.imag / sides.imag)
        places = [(i, 0.0) for i in range(len(outline.edges))]
        for i, edge in enumerate(outline.edges):
            if (
                edge.sweep > 0
                and 0 < (t := edge.parameter(edge.centre + edge.radius * way / abs(way))) < 1
            ):
                places.append((i, t))
        reach = np.array([(outline.edges[i].point(t) * way.conjugate()).real for i, t in places])
        along = np.array([lengths[i] + t * outline.edges[i].length for i, t in places])
        turns = np.exp(1j * math.tau * along[reach > reach.max() - 1e-7] / lengths[-1])
        cuts.append(np.angle(turns.sum()) % math.tau / math.tau * lengths[-1])
    for start, stop in pairwise([*cuts, cuts[0]]):
        yield _between(list(outline.edges) * 2, start, start + (stop - start) % lengths[-1])


def _between(edges: list[Edge], start: float, stop: float) -> list[Edge]:
    """The pieces from one length along them to another."""
    pieces, ends = [], np.cumsum([0, *(edge.length for edge in edges)])
    for edge, offset in zip(edges, ends.tolist(), strict=False):
        low, high = (min(max((each - offset) / edge.length, 0), 1) for each in (start, stop))
        low, high = (
            round(each) if abs(each - round(each)) < 1e-9 else each for each in (low, high)
        )
        if (high - low) * edge.length > _SAME_PLACE * (stop - start):
            pieces.append(edge.piece(low, high))
    return pieces


def _by_length(first: list[Edge], last: list[Edge]) -> Iterator[EdgePair]:
    if not (first and last):
        raise GeometryError("one section reaches towards two corners of its box with one point")
    ends = [np.cumsum([0, *(edge.length for edge in each)]) for each in (first, last)]
    shares = np.sort(np.concatenate([each / each[-1] for each in ends]))
    shares = shares[np.diff(shares, prepend=-1) > _SAME_PLACE]
    for low, high in pairwise(shares.tolist()):
        ours, theirs = (
            max(_between(edges, low * along[-1], high * along[-1]), key=lambda edge: edge.length)
            for edges, along in zip((first, last), ends, strict=True)
        )
        yield ours, theirs


@lru_cache(maxsize=64)
def blended_patches(first: Outline, last: Outline, mirrors: tuple[bool, bool]) -> list[Blend]:
    """Of the part with x > 0 and y > 0, as far as these `mirrors` give the rest.

    The outline into which more metal juts is tiled, and the other takes over that pattern.
    """
    pairs = _sector(paired_edges(first, last), mirrors)
    jutting = [
        sum(max(angle - math.pi, 0) for angle in each.corner_angles()) for each in (first, last)
    ]
    for tiling in (_grid, _triangles, _split_triangles):
        for sense in (1, -1) if jutting[0] >= jutting[1] else (-1, 1):
            rim = [(pair[::sense][0], pair[::sense][1]) for pair in pairs]
            rim = rim if tiling is _grid else _short(rim)
            patches = tiling(Outline.through([ours for ours, _ in rim], keeps_corners=True))
            if patches and (moved := untangled(patches, rim)):
                return [Blend(*pair[::sense]) for pair in zip(patches, moved, strict=True)]
    raise GeometryError(
        "these two sections cannot be joined without the walls folding; join each to a rectangle "
        "or a circle between them"
    )


def _sector(pairs: list[EdgePair], mirrors: tuple[bool, bool]) -> list[EdgePair]:
    """A closed loop. An edge that a mirror line crosses is its own image, and so is halved."""
    if not any(mirrors):
        return pairs

    def is_kept(point: complex, least: float) -> bool:
        return all((point / 1j**axis).real > least for axis in (0, 1) if mirrors[axis])

    slack, halves = 1e-7 * pairs[0][0].length, list[EdgePair]()
    for ours, theirs in pairs:
        is_crossed = any(
            mirrors[axis] and abs((ours.point(0.5) / 1j**axis).real) < slack for axis in (0, 1)
        )
        spans = pairwise((0, 0.5, 1) if is_crossed else (0, 1))
        halves += [(ours.piece(*span), theirs.piece(*span)) for span in spans]
    inside = [is_kept(ours.point(0.5), 0) for ours, _ in halves]
    start = next(i for i in range(len(halves)) if inside[i] and not inside[i - 1])
    chain = (halves[start:] + halves[:start])[: sum(inside)]
    ways = [
        [ending.end, *[0j] * all(mirrors), beginning.start]
        for beginning, ending in zip(chain[0], chain[-1], strict=True)
    ]
    return chain + [(Edge(*a), Edge(*b)) for a, b in zip(*map(pairwise, ways), strict=True)]


def _short(pairs: list[EdgePair]) -> list[EdgePair]:
    """Cut as either outline needs it for a mesh."""
    cuts: list[set[float]] = [{0.0, 1.0} for _ in pairs]
    for edges in zip(*pairs, strict=True):
        pieces = iter(short_edges(Outline.through(list(edges), keeps_corners=True)))
        for own, edge in zip(cuts, edges, strict=True):
            share = 0.0
            while share < 1 - 1e-6:
                own.add(share := round(share + next(pieces).length / edge.length, 9))
    return [
        (ours.piece(*span), theirs.piece(*span))
        for (ours, theirs), own in zip(pairs, cuts, strict=True)
        for span in pairwise(sorted(own))
    ]


def _grid(outline: Outline) -> list[Patch]:
    return tile(outline) if outline.is_rectilinear else []


def _triangles(outline: Outline) -> list[Patch]:
    return quartered(triangles_within(outline.edges))


def _split_triangles(outline: Outline) -> list[Patch]:
    """Each is cut into three, so that no corner of the outline belongs to one patch alone."""
    return quartered(
        piece for each in triangles_within(outline.edges) for piece in around_centre(each)
    )
