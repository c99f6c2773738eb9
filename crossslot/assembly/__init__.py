"""From a circuit to a network of matrices, at one level of refinement."""

from crossslot.assembly.model import Model, Response
from crossslot.assembly.plan import Plan

__all__ = ["Model", "Plan", "Response"]
