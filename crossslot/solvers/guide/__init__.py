"""Uniform guides, with apertures in their ends and walls."""

from crossslot.solvers.guide.any_section import ModalSolver, ThickWallSolver
from crossslot.solvers.guide.coaxial import CoaxialSolver
from crossslot.solvers.guide.rectangular import RectangularSolver, UniformSolver
from crossslot.solvers.guide.round import RoundCavitySolver, RoundSolver

SOLVERS = (
    ModalSolver,
    RoundCavitySolver,
    RoundSolver,
    RectangularSolver,
    UniformSolver,
    CoaxialSolver,
    ThickWallSolver,
)
