"""What leaves through the apertures of a ground plane."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from crossslot.apertures import PlacedBasis
from crossslot.constants import Array
from crossslot.network import Element, Label, Source
from crossslot.solvers.half_space.coupling import function_slices
from crossslot.solvers.half_space.far_field import far_fields, field_integrals, gain_scale
from crossslot.solvers.interface import Radiation
from crossslot.structure.regions import HalfSpace


@dataclass(frozen=True)
class GroundRadiation(Radiation):
    """`bases` are the functions that radiate, and `labels` their unknowns."""

    region: HalfSpace
    elements: list[Element]
    bases: list[PlacedBasis]
    labels: list[Label]

    def power(self, matrices: Mapping[Source, Array], unknowns: Mapping[Label, Array]) -> Array:
        """The Hermitian part of x^H Y x."""
        total = np.zeros((1, 1, 1))
        for element in self.elements:
            rows, columns = (
                np.concatenate([unknowns[label] for label in labels], axis=1)
                for labels in (element.rows, element.columns or element.rows)
            )
            total = total - rows.conj().mT @ (matrices[element.source] @ columns)
            if element.columns:
                total = total - columns.conj().mT @ (matrices[element.source].mT @ rows)
        return np.asarray(total + total.conj().mT)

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
