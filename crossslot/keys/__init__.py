"""Typed keys: how the text of a netlist becomes checked values in SI units."""

from crossslot.keys.fields import (
    Angle,
    Distance,
    Flag,
    Frequency,
    Length,
    Name,
    Names,
    Number,
    Point,
    Size,
    Whole,
    choice,
)
from crossslot.keys.mistakes import Mistakes, mistake_at
from crossslot.keys.model import Keys, Read
from crossslot.keys.repetition import entries
from crossslot.keys.scope import Scope
from crossslot.keys.sections import SectionKey
from crossslot.keys.units import Units

__all__ = [
    "Angle",
    "Distance",
    "Flag",
    "Frequency",
    "Keys",
    "Length",
    "Mistakes",
    "Name",
    "Names",
    "Number",
    "Point",
    "Read",
    "Scope",
    "SectionKey",
    "Size",
    "Units",
    "Whole",
    "choice",
    "entries",
    "mistake_at",
]
