"""One solver for each kind of region, behind one interface. docs/plugins.md shows how to add one.

The impedance of free space is 1. A *form* is j k0 times an admittance. Equation numbers are
those of docs/method.md.
"""

from crossslot.apertures import Symmetry
from crossslot.levels import LevelRange
from crossslot.network import Element, Label
from crossslot.solvers.band import Band
from crossslot.solvers.interface import Cost, Feed, Radiation, RegionModel, Solver, WaveNeeds
from crossslot.solvers.part import PartSolver
from crossslot.solvers.unknowns import ApertureField
from crossslot.structure.regions import GuideRegion, HalfSpace, PartRegion, Region

__all__ = [
    "ApertureField",
    "Band",
    "Cost",
    "Element",
    "Feed",
    "GuideRegion",
    "HalfSpace",
    "Label",
    "LevelRange",
    "PartRegion",
    "PartSolver",
    "Radiation",
    "Region",
    "RegionModel",
    "Solver",
    "Symmetry",
    "WaveNeeds",
]
