"""The modes that a guide carries as waves, and the same modes as a port sees them."""

import math

import numpy as np

from crossslot.apertures import Symmetry
from crossslot.apertures.basis import RitzModes
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.sections import MIRROR_X, Circle, Coax, Modes, Rectangle, Section, Shape
from crossslot.sections.circle_modes import circle_modes
from crossslot.sections.quadrature import section_rule
from crossslot.sections.rectangle_modes import RectangleModes, modes_on_grid
from crossslot.solvers.guide.resolution import GAP_SEARCH
from crossslot.solvers.waves import Waves


@kept(256)
def guide_modes(shape: Shape, kc_max: float, level: int, symmetry: Symmetry) -> Modes:
    if isinstance(shape, Circle):
        return symmetry.of(circle_modes(shape.radius, kc_max, symmetry.orders))
    if isinstance(shape, Coax):
        from crossslot.sections.coax_modes import coax_modes

        return symmetry.of(coax_modes(shape.radius, shape.inner, kc_max, symmetry.orders))
    return symmetry.of(shape.modes(kc_max, level))


@kept(256)
def grid_of_modes(shape: Rectangle, counts: tuple[int, int], symmetry: Symmetry) -> Modes:
    """Those with fewer half-waves than `counts`, along x and along y."""
    kx, ky = (
        np.arange(count) * math.pi / side
        for count, side in zip(counts, (shape.width, shape.height), strict=True)
    )
    return symmetry.of(modes_on_grid(shape.width, shape.height, kx, ky))


@kept(256)
def first_waves(section: Section, modes: Modes, count: int, is_enclosed: bool) -> Waves:
    return Waves(section, _first_modes(modes, count), is_enclosed)


@kept(256)
def _first_modes(modes: Modes, count: int) -> Modes:
    return modes.select(np.arange(count))


@kept(256)
def modes_beyond(waves: Waves, kc_max: float, level: int, symmetry: Symmetry) -> Modes:
    """Those that are no `waves`, by rising cut-off."""
    shape, own = waves.section.shape, waves.modes
    if not kc_max:
        return own.select(np.arange(0))
    if isinstance(shape, Rectangle) and isinstance(own, RectangleModes):
        x, y = (
            1 + (int(kc_max * side / math.pi) if index is None else index)
            for side, index in zip((shape.width, shape.height), symmetry.index, strict=True)
        )
        modes, taken = grid_of_modes(shape, (x, y), symmetry), set(own.names)
        is_new = np.array([name not in taken for name in modes.names], bool)
        return modes.select(np.flatnonzero(is_new & (modes.kc <= kc_max)))
    if isinstance(own, RitzModes):
        from crossslot.apertures.grid.modes import GridModes, grid_modes

        assert isinstance(own, GridModes)
        modes = grid_modes(own.grid)
    else:
        modes = guide_modes(shape, kc_max, level, symmetry)
    return modes.select(np.flatnonzero(modes.kc <= kc_max)[len(own) :])


def wave_count(modes: Modes, limit: float) -> int:
    """At least all modes up to `limit`, ending at the widest gap in the spectrum just above it,
    so that two meshes agree on which modes these are."""
    last = GAP_SEARCH * limit
    edges = np.concatenate([[limit], modes.kc[(modes.kc > limit) & (modes.kc < last)], [last]])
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
