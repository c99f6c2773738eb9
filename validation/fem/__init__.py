"""Finite-element references: `python -m validation.fem NAME...` rewrites reference/NAME.csv.

They share no method with the simulator. Lengths are in mm and frequencies in GHz, and time
dependence is exp(+jwt). They need NGSolve and MKL.
"""

from validation.fem.cases import CASES
from validation.fem.model import Case, Port
from validation.fem.solver import solve

__all__ = ["CASES", "Case", "Port", "solve"]
