"""The mesh of an outline's symmetry sector: patches, each cut by lines along u and v."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal, NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.sections.curves import Edge
from crossslot.sections.elements.patches import Patch, tile
from crossslot.sections.outline import Outline, intersection

Boundary = Literal["metal", "x", "y"]
Key = tuple[int, int]
_SMALLEST_TOOTH = 0.2


@dataclass(frozen=True)
class Grading:
    """Elements of `degree` are at most `step` long and shrink by `ratio` a layer: to `wall`
    along the metal, and at corners until the energy that they miss is about `tolerance`."""

    degree: int
    step: float
    tolerance: float
    wall: float = math.inf
    ratio: float = 5.0


class Side(NamedTuple):
    """A side of a patch on the sector's boundary; `number` counts as in `Patch.sides`."""

    patch: int
    number: int
    boundary: Boundary


@dataclass(frozen=True, eq=False)
class Mesh:
    """`keys` holds the vertex numbers of each patch's sides; `cuts` its breaks along u and v."""

    patches: list[Patch]
    keys: list[list[Key]]
    cuts: list[tuple[Array, Array]]
    sides: list[Side]
    sector: Outline


@lru_cache(maxsize=256)
def sector(outline: Outline) -> Outline:
    """The part with x > 0 and y > 0, as far as mirror symmetry gives the rest."""
    if not any(outline.mirrors):
        return outline
    far = 2 * max(map(abs, outline.bounds))
    x, y = (0 if mirrored else -far for mirrored in outline.mirrors)
    window = [complex(x, y), complex(far, y), complex(far, far), complex(x, far)]
    return intersection(outline, Outline.polygon(window))[0]


def boundary_of(edge: Edge, outline: Outline) -> Boundary:
    """What an edge of the sector of `outline` is: metal, or the mirror line x = 0 or y = 0."""
    middle = edge.point(0.5)
    if outline.distance(middle) < 10 * outline.tolerance:
        return "metal"
    return "x" if abs(middle.real) < abs(middle.imag) else "y"


@lru_cache(maxsize=64)
def build_mesh(outline: Outline, grading: Grading) -> Mesh:
    region, sizes = (
        sector(outline),
        corner_sizes(outline, grading.tolerance, outline.corner_angles()),
    )
    return mesh_of(tile(region), outline, region, sizes, grading)


def mesh_of(
    patches: list[Patch],
    outline: Outline,
    region: Outline,
    corners: list[tuple[complex, float]],
    grading: Grading,
) -> Mesh:
    """Of the `patches` of a `region` of the outline, with elements of these sizes at `corners`."""
    vertices: list[complex] = []

    def number(point: complex) -> int:
        distances = abs(np.array([*vertices, point]) - point)
        index = int(np.argmax(distances < outline.tolerance))
        if index == len(vertices):
            vertices.append(point)
        return index

    keys = [[(number(side.start), number(side.end)) for side in patch.sides] for patch in patches]
    uses = Counter(frozenset(key) for patch in keys for key in patch)
    sides = [
        Side(p, i, boundary_of(patches[p].sides[i], outline))
        for p, patch in enumerate(keys)
        for i, key in enumerate(patch)
        if uses[frozenset(key)] == 1
    ]
    sizes = {number(point): size for point, size in corners}
    walls = {(side.patch, side.number) for side in sides if side.boundary == "metal"}
    return Mesh(patches, keys, _cuts(patches, keys, walls, sizes, grading), sides, region)


def corner_sizes(
    outline: Outline, tolerance: float, angles: list[float]
) -> list[tuple[complex, float]]:
    """A potential goes as r^power at a corner, so an element of size h misses h^(2 power)."""
    sizes = []
    for i, angle in enumerate(angles):
        before, after = outline.edges[i - 1], outline.edges[i]
        power = 2.0 if abs(angle - math.pi) < 1e-6 else math.pi / max(angle, 0.1)
        if abs(power - round(power)) > 1e-6 or (
            abs(angle - math.pi) < 1e-6
            and not math.isclose(before.sweep / before.length, after.sweep / after.length)
        ):
            width = outline.area / outline.perimeter
            scale = min(before.length, after.length, width)
            # Layers along the metal follow the width, and do little for a small tooth in it.
            scale *= max(scale / width, _SMALLEST_TOOTH) if power < 1 else 1
            sizes.append((after.start, 4 * scale * (30 * tolerance) ** (0.5 / power)))
    return sizes


def _cuts(
    patches: list[Patch],
    keys: list[list[Key]],
    walls: set[tuple[int, int]],
    sizes: dict[int, float],
    grading: Grading,
) -> list[tuple[Array, Array]]:
    """Opposite sides of a patch share their breaks, so a whole strip of patches is cut alike."""
    strips: dict[Key, set[Key]] = {}
    lengths: dict[Key, float] = {}
    first_shares: dict[Key, float] = {}
    for p, patch in enumerate(patches):
        for along in (0, 2):
            for end in (0, 1):
                pair = [key[::-1] if end else key for key in keys[p][along : along + 2]]
                strip = set().union(pair, *(strips.get(key, ()) for key in pair))
                strips.update(dict.fromkeys(strip, strip))
                wall = grading.wall if (p, 2 - along + end) in walls else math.inf
                for key, side in zip(pair, patch.sides[along:], strict=False):
                    lengths[key] = side.length
                    share = min(wall, sizes.get(key[0], math.inf)) / side.length
                    first_shares[key] = min(share, first_shares.get(key, math.inf))

    def breaks(key: Key) -> Array:
        first, last = (min(first_shares[k] for k in strips[way]) for way in (key, key[::-1]))
        return _breaks(
            first, last, grading.step / max(lengths[k] for k in strips[key]), grading.ratio
        )

    return [(breaks(patch[0]), breaks(patch[2])) for patch in keys]


def _breaks(first: float, last: float, step: float, ratio: float) -> Array:
    """Breaks of (0, 1), with intervals no longer than `first` and `last` at its ends."""
    count = max(math.ceil(1 / step - 1e-9), 1)
    size = 0.5 if count == 1 and max(first, last) < 0.8 else 1 / count

    def layers(finest: float) -> Array:
        depth = math.ceil(math.log(size / finest, ratio) - 0.1) if finest < 0.8 * size else 0
        return np.asarray(np.geomspace(min(finest, size), size, depth + 1)[:-1])

    return np.concatenate(
        [[0], layers(first), np.arange(1, count) / count, 1 - layers(last)[::-1], [1]]
    )
