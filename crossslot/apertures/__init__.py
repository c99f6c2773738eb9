"""Functions for the field in an aperture, with the right behaviour at its edges."""

from crossslot.apertures.basis import Basis, PlacedBasis, Projection, StaticForms
from crossslot.apertures.building import build_basis
from crossslot.apertures.mixed import MixedBasis
from crossslot.apertures.needs import BasisNeeds
from crossslot.apertures.symmetry import Symmetry

__all__ = [
    "Basis",
    "BasisNeeds",
    "MixedBasis",
    "PlacedBasis",
    "Projection",
    "StaticForms",
    "Symmetry",
    "build_basis",
]
