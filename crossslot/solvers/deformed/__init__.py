"""Bends and tapers, as a straight guide filled with the medium that a change of axes makes."""

from crossslot.solvers.deformed.solver import DeformedSolver

SOLVERS = (DeformedSolver,)
