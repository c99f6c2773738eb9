"""A second slot solver: an integral equation for narrow arms in a wall of no thickness.

It works in space, with potentials and Ewald's sum, and so checks the full-wave
solvers without sharing their numerics. Admittances take that of free space as 1.
"""

from crossslot.solvers.narrow_slot.arms import Arm, Slot
from crossslot.solvers.narrow_slot.part import NarrowSlots

__all__ = ["Arm", "NarrowSlots", "Slot"]
