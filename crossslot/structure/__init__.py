"""What is simulated: parts, and the circuit that joins them."""

from crossslot.structure.circuit import Circuit, ExternalPort, Link, Terminal
from crossslot.structure.parts import (
    Bend,
    Face,
    Ground,
    Guide,
    Lattice,
    Load,
    Opening,
    Part,
    Plate,
    Plates,
    Scatterer,
    Taper,
    Wall,
)

__all__ = [
    "Bend",
    "Circuit",
    "ExternalPort",
    "Face",
    "Ground",
    "Guide",
    "Lattice",
    "Link",
    "Load",
    "Opening",
    "Part",
    "Plate",
    "Plates",
    "Scatterer",
    "Taper",
    "Terminal",
    "Wall",
]
