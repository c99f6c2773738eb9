"""Cross-sections: their shapes, their materials and their modes."""

from crossslot.sections.catalogue import cross, polygon, ridge, rounded_rectangle
from crossslot.sections.modes import Modes
from crossslot.sections.outline import Outline, intersection
from crossslot.sections.placement import IDENTITY, MIRROR_X, Placement
from crossslot.sections.section import Section
from crossslot.sections.shapes import Circle, Coax, Profile, Rectangle, Shape

__all__ = [
    "IDENTITY",
    "MIRROR_X",
    "Circle",
    "Coax",
    "Modes",
    "Outline",
    "Placement",
    "Profile",
    "Rectangle",
    "Section",
    "Shape",
    "cross",
    "intersection",
    "polygon",
    "ridge",
    "rounded_rectangle",
]
