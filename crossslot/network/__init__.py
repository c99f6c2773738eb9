"""Joining matrices with labelled rows, in any topology, for many frequencies at once."""

from crossslot.network.elements import Element, Label, Source, Wave, admittance_rows, matrix_of
from crossslot.network.network import Network, Solution, Tables

__all__ = [
    "Element",
    "Label",
    "Network",
    "Solution",
    "Source",
    "Tables",
    "Wave",
    "admittance_rows",
    "matrix_of",
]
