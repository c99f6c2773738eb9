"""Parts of any shape, by NGSolve's edge elements (extra `fem`); eq. (43)."""

from crossslot.solvers.solid.solver import SolidSolver

SOLVERS = (SolidSolver,)
