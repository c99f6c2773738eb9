"""The magnetic field of a guide's modes on its side walls."""

import math
from typing import NamedTuple

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.quadrature import crowded
from crossslot.sections import IDENTITY, Modes, Outline, Placement

# A wall's rule reaches this share of an edge from its corners, with so many points for a factor e.
_FINEST, _POINTS_PER_FACTOR_E = 1e-6, 2.0
# Its evenly spread points come in steps, so that walls share their rules.
_STEP = 12


class Traces(NamedTuple):
    """`[P, M]` each, times the roots of a rule's weights: the part of e that is normal to the wall,
    which goes with the transverse H, and curl e, which goes with H along the guide."""

    normal: Array
    curl: Array

    def products(self, other: "Traces") -> tuple[Array, Array]:
        return self.normal.T @ other.normal, self.curl.T @ other.curl


def wall_rule(outline: Outline, wavenumber: float) -> tuple[Array, Array, Array]:
    """Points, normals and weights around an outline, which resolve this `wavenumber` along it."""
    points, normals, weights = [], [], []
    for edge in outline.edges:
        even = _STEP * math.ceil((4 + edge.length * wavenumber / 2) / _STEP)
        nodes, shares = crowded(_FINEST, _POINTS_PER_FACTOR_E, even)
        velocities = edge.velocities(nodes) + 0 * nodes
        points.append(edge.points(nodes))
        normals.append(-1j * velocities / abs(velocities))
        weights.append(edge.length * shares)
    return np.concatenate(points), np.concatenate(normals), np.concatenate(weights)


@kept(256)
def traces(
    modes: Modes, outline: Outline, wavenumber: float, placement: Placement = IDENTITY
) -> Traces:
    """At the points of the `wall_rule` of an `outline`, in which the modes' own is placed."""
    points, normals, weights = wall_rule(outline, wavenumber)
    back, roots = placement.inverse(), np.sqrt(weights)[:, None]
    along_x, along_y, curl = modes.fields(back(points))
    normal = back.turn(normals)[:, None]
    return Traces(
        roots * (along_x * normal.real + along_y * normal.imag), roots * placement.handedness * curl
    )
