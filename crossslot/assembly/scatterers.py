"""The elements of the parts that only waves enter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from crossslot.apertures import Selection
from crossslot.apertures.rectangle import LayeredModes, layered_modes
from crossslot.apertures.sides import side
from crossslot.assembly.channels import guide_modes, section_rule
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.network import Source
from crossslot.quadrature import gauss
from crossslot.regions.band import Band
from crossslot.regions.deformed import DeformedGuide, end_scale
from crossslot.sections import Modes, Rectangle
from crossslot.sections.rectangle_modes import RectangleModes
from crossslot.structure import Bend, Part, Scatterer, Taper


@dataclass(frozen=True)
class Signed:
    """An S-matrix whose ports' modes change sign."""

    source: Source
    signs: tuple[float, ...]

    def __call__(self, k0: Array) -> Array:
        return np.asarray(self.source(k0) * np.outer(self.signs, self.signs))


@dataclass(frozen=True)
class Matched:
    size: int

    def __call__(self, k0: Array) -> Array:
        return np.zeros((len(k0), self.size, self.size), complex)


@kept(256)
def scattering(part: Part, waves: tuple[Modes, ...], band: Band, selection: Selection) -> Source:
    """`waves` are each port's modes, fronts first, in the port's own frame."""
    if isinstance(part, Scatterer):
        names = [face.name for face in (*part.fronts, *part.backs)]
        return part.solver(dict(zip(names, waves, strict=True)), band.highest, band.level)
    if (
        isinstance(part, Bend)
        and all(part.section.shape.outline.mirrors)
        and part.towards in (-1, -1j)
    ):
        signs = np.concatenate([modes.parity[:, int(part.towards == -1j)] for modes in waves])
        return Signed(
            scattering(replace(part, towards=-part.towards), waves, band, selection),
            tuple(signs.tolist()),
        )
    if isinstance(part, Bend | Taper):
        return _deformed_guide(part, waves, band, selection)
    return Matched(len(waves[0]))


def _deformed_guide(
    part: Bend | Taper, waves: Sequence[Modes], band: Band, selection: Selection
) -> Source:
    start, end = (part.face(port).section.shape for port in "12")
    if isinstance(start, Rectangle) and isinstance(end, Rectangle):
        first, last = _rectangle_modes(part, (start, end), waves, band.level, selection)
    else:
        scale = end_scale(part)
        needed = max(
            waves[0].kc.max(initial=0), max(scale.real, scale.imag, 1) * waves[1].kc.max(initial=0)
        )
        count = (40 if any(selection.parity) else 24) * 1.8**band.level
        limit = max(1.25 * needed, math.sqrt(math.tau * count / start.outline.area))
        first = guide_modes(start, limit, band.level, selection)
        last = guide_modes(end, limit / min(scale.real, scale.imag), band.level, selection)
    one, two = (
        np.array([modes.index(name) for name in wanted.names], int)
        for modes, wanted in zip((first, last), waves, strict=True)
    )
    return DeformedGuide(
        part, band, (first, first if end == start else last), (one, two), _rule(part, first)
    )


def _rectangle_modes(
    part: Bend | Taper,
    shapes: tuple[Rectangle, Rectangle],
    waves: Sequence[Modes],
    level: int,
    selection: Selection,
) -> list[Modes]:
    """Sines alone cannot follow the field's slope at a curved wall, so gentle layers join them.

    Along an axis in which nothing changes, no index but the waves' own is excited.
    """
    sides, allowed = [], []
    for axis in (0, 1):
        indices = np.concatenate(
            [(each.m, each.n)[axis] for each in waves if isinstance(each, RectangleModes)]
        )
        is_bent = isinstance(part, Bend) and bool((part.towards / 1j**axis).real)
        is_constant = selection.index[axis] is not None or (isinstance(part, Bend) and not is_bent)
        count = int(indices.max(initial=0)) + (0 if is_constant else 1 + max(level, 0))
        layers = 0 if is_constant else level + 3 if is_bent else min(level + 1, 4)
        sides.append(side(count, tuple(math.pi * (1 + count / 3) * 2.0 ** np.arange(layers))))
        allowed.append(indices if is_constant else np.arange(count + 1 + 2 * layers))
    found = [selection.of(layered_modes(shape, (sides[0], sides[1]))) for shape in shapes]
    return [
        modes.select(np.flatnonzero(np.isin(modes.m, allowed[0]) & np.isin(modes.n, allowed[1])))
        for modes in found
    ]


def _rule(part: Bend | Taper, modes: Modes) -> tuple[Array, Array]:
    shape = part.face("1").section.shape
    if isinstance(modes, LayeredModes):
        (x, weights_x), (y, weights_y) = (
            gauss(12 + 2 * each.waves + int(3 * math.sqrt(max(each.rates, default=0))))
            for each in modes.sides
        )
        points = np.add.outer(modes.width * (x - 0.5), 1j * modes.height * (y - 0.5))
        return points.ravel(), shape.outline.area * np.outer(weights_x, weights_y).ravel()
    space = getattr(modes, "space", None)
    if space is None:
        return section_rule(shape, float(modes.kc.max()))
    points, weights, _ = space.quadrature(0)
    for is_mirrored, sign in zip(shape.outline.mirrors, (-1, 1), strict=True):
        if is_mirrored:
            points, weights = np.append(points, sign * points.conj()), np.tile(weights, 2)
    return points, weights
