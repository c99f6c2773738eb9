"""Apertures that radiate between two parallel plates, and out of their horn."""

from crossslot.solvers.plates.solver import PlatesSolver

SOLVERS = (PlatesSolver,)
