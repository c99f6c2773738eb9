"""Tapers between sections of different kinds, by edge elements on a blended mesh; eq. (43)."""

from crossslot.solvers.loft.solver import LoftSolver

SOLVERS = (LoftSolver,)
