"""Joining matrices with labelled rows, in any topology, for many frequencies at once."""

from crossslot.network.elements import Element, Label, Source, Wave, admittance_rows, matrix_of
from crossslot.network.network import Network, Solution
from crossslot.network.projection import ProjectedNetwork

__all__ = [
    "Element",
    "Label",
    "Network",
    "ProjectedNetwork",
    "Solution",
    "Source",
    "Wave",
    "admittance_rows",
    "matrix_of",
]
