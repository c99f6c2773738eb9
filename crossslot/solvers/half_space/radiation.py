"""What leaves through the apertures of a ground plane."""

from dataclasses import dataclass

import numpy as np

from crossslot.apertures import PlacedBasis
from crossslot.constants import Array
from crossslot.network import Label
from crossslot.solvers.half_space.coupling import function_slices
from crossslot.solvers.half_space.far_field import far_fields, field_integrals, gain_scale
from crossslot.solvers.interface import Radiation
from crossslot.structure.regions import HalfSpace


@dataclass(frozen=True)
class GroundRadiation(Radiation):
    """`bases` are the functions that radiate, and `labels` their unknowns."""

    region: HalfSpace
    bases: list[PlacedBasis]
    labels: list[Label]

    def far_field(self, fields: Array, k0: Array, theta: Array, phi: Array) -> tuple[Array, Array]:
        return far_fields(self.bases, fields, k0, theta, phi)

    def apertures(self, fields: Array, k0: Array) -> tuple[tuple[str, ...], Array, Array]:
        integrals = [
            field_integrals(placed) @ fields[:, place]
            for placed, place in zip(self.bases, function_slices(self.bases), strict=True)
        ]
        faces, opened = self.region.ground.apertures, self.region.apertures
        by_face = np.array([[each.name == face.name for each in opened] for face in faces], float)
        amplitudes = np.einsum(
            "am,mfxn,f->fnax", by_face, np.array(integrals), gain_scale(k0), optimize=True
        )
        centres = np.array([face.placement.centre for face in faces])
        names = tuple(face.name for face in faces)
        return names, np.column_stack([centres.real, centres.imag]), amplitudes
