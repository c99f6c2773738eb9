"""How finely an aperture in a rectangular guide is projected on polynomials."""

import math

import numpy as np

from crossslot.apertures import Basis
from crossslot.apertures.rectangle import is_square_on
from crossslot.apertures.spans import Division, touching_order
from crossslot.assembly.surroundings import Surroundings, plane_walls, wall_position
from crossslot.constants import Array
from crossslot.regions.box import Site
from crossslot.structure.layout import Mount, Stretch

# Gaps below this share of an aperture's length count as touching.
_TOUCHING = 0.02


def site_of(
    stretch: Stretch,
    mount: Mount,
    basis: Basis,
    around: Surroundings,
    wavenumber: float,
    level: int,
) -> Site:
    """The nearer its neighbours and its images, the more polynomials it needs."""
    depth = stretch.length if mount.axis == 2 and not any(stretch.exits) else math.inf
    neighbour = min(around.beside, around.across)
    walls, box = plane_walls(stretch, mount), np.roll(around.box, -mount.axis, axis=0)[1:]
    corners = mount.placement(np.array([edge.start for edge in basis.outline.edges]))
    is_aligned = basis.outline.is_rectilinear and is_square_on(mount.placement)
    divisions = []
    for axis, length in enumerate(np.ptp(box, axis=1)):
        crowding = max(
            length / max(min(neighbour, 2 * around.wall), length / 10),
            min(1.5 * length / depth, 150),
        )
        order = (
            5 + 2 * level + math.ceil(wavenumber * length + (0.4 + 0.3 * level) * crowding - 1e-6)
        )
        touches = abs(walls[axis] - box[axis]) < _TOUCHING * length
        cuts: tuple[float, ...] = ()
        if len(corners) == 4 if is_aligned else level < 3:
            if (touches.any() or neighbour < _TOUCHING * length) and basis.has_layers(
                mount.placement, axis
            ):
                order = max(order, touching_order(level))
        else:
            along, across = (corners.real, corners.imag)[:: 1 - 2 * axis]
            is_near = abs(across[:, None] - walls[1 - axis]).min(axis=1) < _TOUCHING * length
            cuts = _cuts((along[is_near] - box[axis, 0]) / length, touches)
        if cuts:
            order = math.ceil(order * (0.25 + 0.75 * np.diff([0, *cuts, 1]).max()))
        divisions.append(
            Division(min(order, basis.most_terms(mount.placement) // (1 + len(cuts))), cuts)
        )
    position = wall_position(stretch, mount)
    return Site(
        basis, mount.placement, mount.axis, mount.side, position, (divisions[0], divisions[1])
    )


def _cuts(contacts: Array, touches: Array) -> tuple[float, ...]:
    """A wall's image of the field is singular where a corner meets the wall, and along an edge
    that lies on it; polynomials resolve that best at the ends of their cells."""
    cuts = [0.0]
    for share in np.sort(contacts).round(10).tolist():
        if cuts[-1] + 0.05 < share < 0.95:
            cuts.append(share)
    inner = cuts[1:] if len(cuts) <= 5 else []
    return (*[0.03] * int(touches[0]), *inner, *[0.97] * int(touches[1]))
