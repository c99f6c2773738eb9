"""Parts of any shape, by NGSolve's edge elements (extra `fem`); eq. (43). Its lengths are in mm."""

from crossslot.solvers.solid.solver import SolidSolver

SOLVERS = (SolidSolver,)
