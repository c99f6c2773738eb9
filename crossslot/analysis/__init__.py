"""Sweeps with a stated accuracy."""

from crossslot.analysis.cost import Cost, estimate_cost
from crossslot.analysis.simulate import simulate

__all__ = ["Cost", "estimate_cost", "simulate"]
