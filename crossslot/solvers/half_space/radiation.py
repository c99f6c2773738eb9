"""What leaves through the apertures of a ground plane."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from crossslot.apertures import PlacedBasis
from crossslot.constants import Array
from crossslot.network import Label
from crossslot.solvers.half_space.coupling import function_slices
from crossslot.solvers.half_space.far_field import far_fields, field_integrals, gain_scale
from crossslot.solvers.interface import Radiation
from crossslot.structure.regions import HalfSpace

_DIRECTIONS = 360


@dataclass(frozen=True)
class GroundRadiation(Radiation):
    """`bases` are the functions that radiate, and `labels` their unknowns."""

    region: HalfSpace
    bases: list[PlacedBasis]
    labels: list[Label]

    @property
    def area(self) -> float:
        """Of the convex hull, whose corners are the points that lie furthest in some direction."""
        rim = np.concatenate(list(self._rims()))
        directions = np.exp(1j * np.linspace(0, math.tau, _DIRECTIONS, endpoint=False))
        chunks = np.array_split(directions, 1 + len(rim) // 1000)
        hull = np.concatenate(
            [rim[np.outer(each.conj(), rim).real.argmax(axis=1)] for each in chunks]
        )
        return float(np.sum(hull.conj() * np.roll(hull, -1)).imag / 2)

    def _rims(self) -> Iterator[Array]:
        for basis, placement in self.bases:
            for edge in basis.outline.edges:
                count = 2 + int(abs(edge.sweep) / math.tau * _DIRECTIONS / 2)
                yield placement(edge.points(np.linspace(0, 1, count)))

    def far_field(self, fields: Array, k0: Array, theta: Array, phi: Array) -> tuple[Array, Array]:
        return far_fields(self.bases, fields, k0, theta, phi)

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
