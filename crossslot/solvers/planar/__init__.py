"""Parts that are uniform along one axis, by finite elements in their plane."""

from crossslot.solvers.planar.solver import PlanarSolver

SOLVERS = (PlanarSolver,)
