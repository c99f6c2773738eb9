"""The free space over a ground plane, whole or as one cell of an infinite array."""

from crossslot.solvers.half_space.solver import HalfSpaceSolver, PeriodicSolver

SOLVERS = (HalfSpaceSolver, PeriodicSolver)
