"""From a circuit to a network of matrices. It asks the solvers, and knows none of them."""

from crossslot.assembly.model import Model, Response
from crossslot.assembly.plan import Levels, Plan

__all__ = ["Levels", "Model", "Plan", "Response"]
