"""The modes in which the field across a bend or a taper is expanded."""

import math
from collections.abc import Sequence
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
from crossslot.solvers.deformed.medium import end_scale
from crossslot.solvers.deformed.resolution import (
    WHOLE_MODE_SHARE,
    mode_limit,
    radial_functions,
    side_functions,
)
from crossslot.solvers.guide.modes import guide_modes
from crossslot.solvers.guide.resolution import WAVE_SPLIT
from crossslot.structure import Bend, Taper


class Expansion(NamedTuple):
    """The `modes` of the start and of the end. At each, the part can take those up to `whole`."""

    modes: tuple[Modes, Modes]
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
        first, last = _layered(part, (start, end), waves, to_walls, symmetry, level)
        return Expansion((first, first if end == start else last))
    if isinstance(start, Circle) and isinstance(end, Circle):
        from crossslot.apertures.circle import layered_circle_modes  # loads scipy

        to_wall = min(to_walls[0] / start.radius, to_walls[1] / end.radius)
        round_waves = [each for each in waves if isinstance(each, CircleModes)]
        rules = radial_functions(part, round_waves, to_wall, symmetry, level)
        first, last = (
            symmetry.of(layered_circle_modes(each.radius, rules)) for each in (start, end)
        )
        return Expansion((first, first if end == start else last))
    least, most = sorted([end_scale(part).real, end_scale(part).imag])
    split = WAVE_SPLIT * k0 * part.face("1").section.refractive_index * max(most, 1)
    highest = max(waves[0].kc.max(initial=0), max(most, 1) * waves[1].kc.max(initial=0))
    limit = mode_limit(part, split, highest, any(symmetry.parity), level)
    first = guide_modes(start, limit, level, symmetry)
    last = first if end == start else guide_modes(end, limit / least, level, symmetry)
    is_similar = math.isclose(least, most)
    return Expansion(
        (first, last), (math.inf, limit / most * (1 if is_similar else WHOLE_MODE_SHARE))
    )


def _layered(
    part: Bend | Taper,
    shapes: tuple[Rectangle, Rectangle],
    waves: Sequence[Modes],
    to_walls: Sequence[float],
    symmetry: Symmetry,
    level: int,
) -> list[Modes]:
    """Along an axis in which nothing changes, only a wall excites more than the waves' indices."""
    sides, allowed, highest = [], [], []
    for axis in (0, 1):
        indices = np.concatenate(
            [(each.m, each.n)[axis] for each in waves if isinstance(each, RectangleModes)]
        )
        highest.append(int(indices.max(initial=0)))
        to_wall = min(
            distance / (shape.width, shape.height)[axis]
            for distance, shape in zip(to_walls, shapes, strict=True)
        )
        is_straight = isinstance(part, Bend) and not (part.towards / 1j**axis).real
        if symmetry.index[axis] is not None or (is_straight and math.isinf(to_wall)):
            sides.append(side(highest[-1], ()))
            allowed.append(indices)
        else:
            sides.append(side(*side_functions(part, highest[-1], to_wall, level)))
            allowed.append(np.arange(len(sides[-1].wavenumbers)))
    grids = [layered_modes(shape, (sides[0], sides[1])) for shape in shapes]
    slower = np.minimum.outer(*(grids[0].wavenumbers(axis) for axis in (0, 1)))
    is_kept = slower <= corner_limit(shapes[0], grids[0].kc.max())
    is_kept[: sides[0].waves + 1] = is_kept[:, : sides[1].waves + 1] = True
    return [
        modes.select(
            np.flatnonzero(
                np.isin(modes.m, allowed[0])
                & np.isin(modes.n, allowed[1])
                & is_kept[modes.m, modes.n]
            )
        )
        for modes in map(symmetry.of, grids)
    ]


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
