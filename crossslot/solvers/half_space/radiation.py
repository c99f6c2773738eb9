"""What leaves through the apertures of a ground plane."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossslot.apertures import PlacedBasis
from crossslot.constants import Array
from crossslot.network import Label
from crossslot.sections.curves import Edge
from crossslot.solvers.half_space.coupling import function_slices
from crossslot.solvers.half_space.far_field import (
    far_fields,
    far_fields_towards,
    field_integrals,
    gain_scale,
)
from crossslot.solvers.interface import Radiation
from crossslot.structure.regions import HalfSpace

_DIRECTIONS = 360


def _along(edge: Edge) -> Array:
    return edge.points(np.linspace(0, 1, 2 + int(abs(edge.sweep) / math.tau * _DIRECTIONS / 2)))


@dataclass(frozen=True)
class GroundRadiation(Radiation):
    """`bases` are the functions that radiate, and `labels` the unknowns of their apertures. In an
    array each aperture has two labels, and only its first functions radiate."""

    region: HalfSpace
    bases: list[PlacedBasis]
    labels: list[Label]

    def fields_of(self, unknowns: Sequence[Array]) -> Array:
        step = len(unknowns) // len(self.bases)
        own = (
            np.concatenate(unknowns[i : i + step], axis=1) for i in range(0, len(unknowns), step)
        )
        pairs = zip(own, self.bases, strict=True)
        return np.concatenate([values[:, : placed.basis.size] for values, placed in pairs], axis=1)

    @cached_property
    def area(self) -> float:
        """Of the convex hull, whose corners are the points that lie furthest in some direction."""
        rim = self.rim
        directions = np.exp(1j * np.linspace(0, math.tau, _DIRECTIONS, endpoint=False))
        chunks = np.array_split(directions, 1 + len(rim) // 1000)
        hull = np.concatenate(
            [rim[np.outer(each.conj(), rim).real.argmax(axis=1)] for each in chunks]
        )
        return float(np.sum(hull.conj() * np.roll(hull, -1)).imag / 2)

    @cached_property
    def rim(self) -> Array:
        """Points x + j y along the edges of all apertures."""
        points = {
            basis: np.concatenate([_along(edge) for edge in basis.outline.edges])
            for basis in {basis for basis, _ in self.bases}
        }
        return np.concatenate([placement(points[basis]) for basis, placement in self.bases])

    @property
    def box(self) -> Array:
        return np.array([[end(self.rim.real), end(self.rim.imag), 0] for end in (np.min, np.max)])

    def far_field(self, fields: Array, k0: Array, theta: Array, phi: Array) -> tuple[Array, Array]:
        return far_fields(self.bases, fields, k0, theta, phi)

    def towards(self, fields: Array, k0: Array, theta: Array, phi: Array) -> tuple[Array, Array]:
        return far_fields_towards(self.bases, fields, k0, theta, phi)

    def broadside(self, fields: Array, k0: Array) -> Array:
        """`[apertures, F, 2, D]`: the x and y field that each adds there."""
        integrals = [
            field_integrals(placed) @ fields[:, place]
            for placed, place in zip(self.bases, function_slices(self.bases), strict=True)
        ]
        return np.array(integrals) * gain_scale(k0)[:, None, None]

    def apertures(self, fields: Array, k0: Array) -> tuple[tuple[str, ...], Array, Array]:
        faces, opened = self.region.ground.apertures, self.region.apertures
        by_face = np.array([[each.name == face.name for each in opened] for face in faces], float)
        amplitudes = np.einsum("am,mfxn->fnax", by_face, self.broadside(fields, k0), optimize=True)
        centres = np.array([face.placement.centre for face in faces])
        names = tuple(face.name for face in faces)
        return names, np.column_stack([centres.real, centres.imag]), amplitudes
