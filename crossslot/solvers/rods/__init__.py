"""Posts, screws and probes in a rectangular guide, by the currents on them; eq. (40) to (42)."""

from crossslot.solvers.rods.solver import RodSolver

SOLVERS = (RodSolver,)
