"""The elements of the parts that only waves enter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from crossslot.apertures import Selection
from crossslot.assembly.channels import guide_modes, section_rule
from crossslot.constants import Array
from crossslot.network import Source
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


@lru_cache(maxsize=256)
def scattering(part: Part, waves: tuple[Modes, ...], band: Band, selection: Selection) -> Source:
    """`waves` are each port's modes, fronts first, in the port's own frame."""
    if isinstance(part, Scatterer):
        names = [face.name for face in (*part.fronts, *part.backs)]
        return part.solver(dict(zip(names, waves, strict=True)), band.highest, band.level)
    if isinstance(part, Bend | Taper):
        return _deformed_guide(part, waves, band, selection)
    return Matched(len(waves[0]))


def _deformed_guide(
    part: Bend | Taper, waves: Sequence[Modes], band: Band, selection: Selection
) -> Source:
    start, end = (part.face(port).section.shape for port in "12")
    scale = end_scale(part)
    grown, shrunk = max(scale.real, scale.imag, 1), min(scale.real, scale.imag)
    needed = 1.05 * max(waves[0].kc.max(initial=0), grown * waves[1].kc.max(initial=0))
    count = (40 if any(selection.parity) else 24) * 1.8**band.level
    limit = max(1.2 * needed, math.sqrt(math.tau * count / start.outline.area))
    first = guide_modes(start, limit, band.level, selection)
    if isinstance(start, Rectangle):
        first = _rectangle_modes(part, start, waves, limit, band.level, selection)
    last = (
        first
        if end == start
        else guide_modes(end, 1.01 * first.kc.max() / shrunk, band.level, selection)
    )
    one, two = (
        np.array([modes.index(name) for name in wanted.names], int)
        for modes, wanted in zip((first, last), waves, strict=True)
    )
    return DeformedGuide(part, band, (first, last), (one, two), _rule(part, first))


def _rectangle_modes(
    part: Bend | Taper,
    shape: Rectangle,
    waves: Sequence[Modes],
    limit: float,
    level: int,
    selection: Selection,
) -> Modes:
    """Along an axis in which nothing changes, no index but the waves' own is excited."""
    is_constant = [
        index is not None or (isinstance(part, Bend) and not (part.towards / 1j**axis).real)
        for axis, index in enumerate(selection.index)
    ]
    sides = shape.width, shape.height
    if not any(is_constant):
        modes = guide_modes(shape, limit, 0, selection)
        is_wave = np.isin(modes.names, [name for wanted in waves for name in wanted.names])
        return modes.select(np.flatnonzero((modes.kc <= limit) | is_wave))
    constant = is_constant.index(True)
    modes = guide_modes(
        shape, limit + math.pi * (2 + 2 * 1.7**level) / sides[1 - constant], 0, selection
    )
    indices = [
        (each.m, each.n)[constant] for each in (modes, *waves) if isinstance(each, RectangleModes)
    ]
    return modes.select(np.flatnonzero(np.isin(indices[0], np.concatenate(indices[1:]))))


def _rule(part: Bend | Taper, modes: Modes) -> tuple[Array, Array]:
    shape = part.face("1").section.shape
    space = getattr(modes, "space", None)
    if space is None:
        return section_rule(shape, float(modes.kc.max()))
    points, weights, _ = space.quadrature(0)
    for is_mirrored, sign in zip(shape.outline.mirrors, (-1, 1), strict=True):
        if is_mirrored:
            points, weights = np.append(points, sign * points.conj()), np.tile(weights, 2)
    return points, weights
