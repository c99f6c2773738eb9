"""The modes in which the field across a bend or a taper is expanded."""

import math
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from crossslot.apertures import Symmetry
from crossslot.apertures.rectangle import LayeredModes, layered_modes
from crossslot.apertures.resolution import corner_limit
from crossslot.apertures.sides import side
from crossslot.constants import Array
from crossslot.quadrature import gauss
from crossslot.sections import Circle, Modes, Rectangle
from crossslot.sections.circle_modes import CircleModes
from crossslot.sections.quadrature import section_rule
from crossslot.sections.rectangle_modes import RectangleModes
from crossslot.solvers.deformed.medium import size_at
from crossslot.solvers.deformed.resolution import (
    WHOLE_MODE_SHARE,
    inner_sines,
    mode_limit,
    radial_functions,
    segment_ends,
    side_functions,
)
from crossslot.solvers.guide.modes import guide_modes
from crossslot.solvers.guide.resolution import WAVE_SPLIT
from crossslot.structure import Bend, Taper
from crossslot.structure.sweeping import end_scale


class Expansion(NamedTuple):
    """Each of the `segments` ends at a share of the length, and has modes of the start's section.
    The `ends` are the two ports' modes, of which the part can take those up to `whole`."""

    segments: list[tuple[float, Modes]]
    ends: tuple[Modes, Modes]
    whole: tuple[float, float] = (math.inf, math.inf)


def expansion(
    part: Bend | Taper,
    waves: Sequence[Modes],
    to_walls: Sequence[float],
    k0: float,
    symmetry: Symmetry,
    level: int,
) -> Expansion:
    """It holds the `waves` of both ports, and what reaches metal walls `to_walls` away."""
    start, end = (part.face(port).section.shape for port in "12")
    if isinstance(start, Rectangle) and isinstance(end, Rectangle):
        return _rectangular(part, (start, end), waves, to_walls, k0, symmetry, level)
    if isinstance(start, Circle) and isinstance(end, Circle):
        return _round(part, (start, end), waves, to_walls, symmetry, level)
    least, most = sorted([end_scale(part).real, end_scale(part).imag])
    split = WAVE_SPLIT * k0 * part.face("1").section.refractive_index * max(most, 1)
    highest = max(waves[0].kc.max(initial=0), max(most, 1) * waves[1].kc.max(initial=0))
    limit = mode_limit(part, split, highest, any(symmetry.parity), level)
    first = guide_modes(start, limit, level, symmetry)
    last = first if end == start else guide_modes(end, limit / least, level, symmetry)
    is_similar = math.isclose(least, most)
    return Expansion(
        [(1.0, first)],
        (first, last),
        (math.inf, limit / most * (1 if is_similar else WHOLE_MODE_SHARE)),
    )


def _round(
    part: Bend | Taper,
    shapes: tuple[Circle, Circle],
    waves: Sequence[Modes],
    to_walls: Sequence[float],
    symmetry: Symmetry,
    level: int,
) -> Expansion:
    from crossslot.apertures.circle import layered_circle_modes  # loads scipy

    to_wall = min(distance / shape.radius for distance, shape in zip(to_walls, shapes, strict=True))
    carried = [each for each in waves if isinstance(each, CircleModes)]
    rules = radial_functions(part, carried, to_wall, symmetry, level)
    first, last = (symmetry.of(layered_circle_modes(shape.radius, rules)) for shape in shapes)
    return Expansion([(1.0, first)], (first, first if shapes[0] == shapes[1] else last))


def _layered(
    part: Bend | Taper,
    shapes: tuple[Rectangle, Rectangle],
    carried: Sequence[Array],
    to_walls: Sequence[float],
    symmetry: Symmetry,
    level: int,
) -> list[Modes]:
    """Of both `shapes`, for waves with the indices `carried` along x and y. Along an axis in which
    nothing changes, only a wall excites others."""
    sides, allowed = [], []
    for axis, indices in enumerate(carried):
        to_wall = min(
            distance / (shape.width, shape.height)[axis]
            for distance, shape in zip(to_walls, shapes, strict=True)
        )
        is_straight = isinstance(part, Bend) and not (part.towards / 1j**axis).real
        highest = int(indices.max(initial=0))
        if symmetry.index[axis] is not None or (is_straight and math.isinf(to_wall)):
            sides.append(side(highest, ()))
            allowed.append(indices)
        else:
            sides.append(side(*side_functions(part, is_straight, highest, to_wall, level)))
            allowed.append(np.arange(len(sides[-1].wavenumbers)))
    grids = [layered_modes(shape, (sides[0], sides[1])) for shape in shapes]
    slower = np.minimum.outer(*(grids[0].wavenumbers(axis) for axis in (0, 1)))
    is_kept = slower <= corner_limit(shapes[0], grids[0].kc.max())
    is_kept[: sides[0].waves + 1] = is_kept[:, : sides[1].waves + 1] = True
    is_kept &= np.outer(
        *(np.isin(np.arange(n), some) for n, some in zip(is_kept.shape, allowed, strict=True))
    )
    return [
        modes.select(np.flatnonzero(is_kept[modes.m, modes.n])) for modes in map(symmetry.of, grids)
    ]


def _rectangular(
    part: Bend | Taper,
    shapes: tuple[Rectangle, Rectangle],
    waves: Sequence[Modes],
    to_walls: Sequence[float],
    k0: float,
    symmetry: Symmetry,
    level: int,
) -> Expansion:
    """A taper between very different sizes is cut into segments, each with the modes that it
    needs; their cost goes as the sixth power of its width."""
    k = k0 * part.face("1").section.refractive_index
    sizes = np.array([(shape.width, shape.height) for shape in shapes])
    carried = []
    for modes, size, to_wall in zip(waves, sizes, to_walls, strict=True):
        assert isinstance(modes, RectangleModes)
        # The part's own layers carry the rest to a wall.
        most = np.array([np.inf] * 2) if math.isinf(to_wall) else inner_sines(k, size)
        carried.append(
            [each[each <= top] for each, top in zip((modes.m, modes.n), most, strict=True)]
        )
    shares = segment_ends(part, k, symmetry)
    if len(shares) == 1:
        both = [np.concatenate(pair) for pair in zip(*carried, strict=True)]
        first, last = _layered(part, shapes, both, to_walls, symmetry, level)
        return Expansion([(1.0, first)], (first, first if shapes[0] == shapes[1] else last))
    segments = []
    for start, stop in pairwise([0.0, *shares]):
        widest = np.maximum(*(size_at(part, share) for share in (start, stop)))
        indices = [np.array([count]) for count in inner_sines(k, widest, is_segment=True)]
        distances = [math.inf, math.inf]
        for end in [0] * (start == 0) + [1] * (stop == 1):
            indices = [np.concatenate(pair) for pair in zip(indices, carried[end], strict=True)]
            distances[end] = to_walls[end]
        first, last = _layered(part, shapes, indices, distances, symmetry, level)
        segments.append((stop, first if start == 0 or stop == 1 else _within_ellipse(first)))
    return Expansion(segments, (segments[0][1], last))


def _within_ellipse(modes: Modes) -> Modes:
    """Without the products of two high sines, whose kc is far above any wave's."""
    assert isinstance(modes, LayeredModes)
    radius = np.hypot(modes.m / (modes.sides[0].waves + 1), modes.n / (modes.sides[1].waves + 1))
    return modes.select(np.flatnonzero((radius < 1) | ~modes.is_true))


def cross_section_rule(part: Bend | Taper, modes: Modes) -> tuple[Array, Array]:
    """Points and weights over the start's section, for products of its `modes`."""
    shape = part.face("1").section.shape
    if isinstance(modes, LayeredModes):
        (x, weights_x), (y, weights_y) = (
            gauss(12 + 2 * each.waves + int(3 * math.sqrt(max(each.rates, default=0))))
            for each in modes.sides
        )
        points = np.add.outer(modes.width * (x - 0.5), 1j * modes.height * (y - 0.5))
        return points.ravel(), shape.outline.area * np.outer(weights_x, weights_y).ravel()
    if families := getattr(modes, "families", ()):
        fastest = max(max(each.rates) for each in families)
        rho, weights = gauss(
            8 + max(each.degree for each in families) // 4 + int(3 * math.sqrt(fastest))
        )
        # A taper's medium is a polynomial of degree 2, and a bend's has a pole beside the guide.
        count = 2 * max(each.order for each in families) + (5 if isinstance(part, Taper) else 24)
        radius = math.sqrt(shape.outline.area / math.pi)
        points = radius * np.outer(rho, np.exp(1j * math.tau * (np.arange(count) + 0.5) / count))
        return points.ravel(), np.repeat(rho * weights, count) * radius**2 * math.tau / count
    space = getattr(modes, "space", None)
    if space is None:
        return section_rule(shape, float(modes.kc.max()))
    points, weights, _ = space.quadrature(0)
    for is_mirrored, sign in zip(shape.outline.mirrors, (-1, 1), strict=True):
        if is_mirrored:
            points, weights = np.append(points, sign * points.conj()), np.tile(weights, 2)
    return points, weights
