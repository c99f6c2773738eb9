"""Uniform guides, with apertures in their ends and walls."""

from crossslot.solvers.guide.any_section import ModalSolver, ThickWallSolver
from crossslot.solvers.guide.rectangular import RectangularSolver, UniformSolver

SOLVERS = (ModalSolver, RectangularSolver, UniformSolver, ThickWallSolver)
