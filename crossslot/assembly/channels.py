"""The modes that a stretch carries as waves, and the same modes as a port sees them."""

import math

import numpy as np

from crossslot.apertures import Selection
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.quadrature import gauss
from crossslot.regions.waves import Waves
from crossslot.sections import MIRROR_X, Modes, Rectangle, Section, Shape
from crossslot.sections.elements.patches import tile
from crossslot.sections.rectangle_modes import modes_on_grid, rectangle_modes


@kept(256)
def guide_modes(shape: Shape, kc_max: float, level: int, selection: Selection) -> Modes:
    """A rectangle's are a whole grid, with both kx and ky up to `kc_max`."""
    if isinstance(shape, Rectangle):
        return selection.of(rectangle_modes(shape.width, shape.height, kc_max, grid=True))
    return selection.of(shape.modes(kc_max, level))


@kept(64)
def row_of_modes(shape: Rectangle, count: int, selection: Selection) -> Modes:
    """Up to `count` half-waves along the one axis whose index the selection leaves open."""
    kx, ky = (
        np.arange(1 + (count if index is None else index)) * math.pi / side
        for index, side in zip(selection.index, (shape.width, shape.height), strict=True)
    )
    return selection.of(modes_on_grid(shape.width, shape.height, kx, ky))


@kept(256)
def first_waves(section: Section, modes: Modes, count: int, is_enclosed: bool) -> Waves:
    return Waves(section, _first_modes(modes, count), is_enclosed)


@kept(256)
def _first_modes(modes: Modes, count: int) -> Modes:
    return modes.select(np.arange(count))


def wave_count(modes: Modes, limit: float) -> int:
    """At least all modes up to `limit`, ending at the widest gap in the spectrum just above it,
    so that two meshes agree on which modes these are."""
    edges = np.concatenate(
        [[limit], modes.kc[(modes.kc > limit) & (modes.kc < 1.12 * limit)], [1.12 * limit]]
    )
    return int(np.sum(modes.kc <= limit) + np.argmax(np.diff(edges)))


@kept(256)
def port_view(waves: Waves, shape: Shape, mirrored: bool, level: int) -> tuple[Modes, Array]:
    """The waves' modes in the frame of a port with this `shape`, and the sign that each gains."""
    modes = waves.modes
    if shape == waves.section.shape and (not mirrored or shape.outline.mirrors[0]):
        return modes, modes.parity[:, 0] if mirrored else np.ones(len(modes))
    own = shape.modes(1.05 * modes.kc.max(), level)
    own = own.select(np.array([own.index(name) for name in modes.names]))
    points = section_rule(shape, float(modes.kc.max()))[0]
    turn = MIRROR_X.turn if mirrored else np.asarray
    mine, theirs = own.fields(points), modes.fields(turn(points))
    products = (mine[0] - 1j * mine[1]) * turn(theirs[0] + 1j * theirs[1])
    return own, np.sign(products.real.sum(axis=0))


def section_rule(shape: Shape, kc_max: float) -> tuple[Array, Array]:
    """Points and weights over a whole section, for products of modes up to `kc_max`."""
    points, weights = [], []
    for patch in tile(shape.outline):
        (u, weights_u), (v, weights_v) = (
            gauss(8 + math.ceil(0.8 * kc_max * side.length)) for side in (patch.bottom, patch.left)
        )
        places, by_u, by_v = patch.map(np.repeat(u, len(v)), np.tile(v, len(u)))
        points.append(places)
        weights.append(np.outer(weights_u, weights_v).ravel() * (by_u.conjugate() * by_v).imag)
    return np.concatenate(points), np.concatenate(weights)
