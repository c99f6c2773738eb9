"""Functions for the field in an aperture, with the right behaviour at its edges."""

from crossslot.apertures.basis import Basis, Footprint, MixedBasis, Statics
from crossslot.apertures.selection import Selection
from crossslot.apertures.sizing import Demand, build_basis

__all__ = ["Basis", "Demand", "Footprint", "MixedBasis", "Selection", "Statics", "build_basis"]
