"""What the solver of solids truncates, at each level."""

import math
from dataclasses import dataclass

from crossslot.levels import Linear

# The order of all elements, and their layers at a sharp edge, each this share of the last. Orders
# that vary from element to element left errors of 1e-2 beside a thin probe, which no level showed.
ORDER, LAYERS, LAYER_SHARE = Linear(2, 1), Linear(1, 1), 0.2
# The longest edge of the mesh in wavelengths, and the share of that along a sharp edge.
LONGEST_EDGE, AT_SHARP_EDGES = 0.22, 0.9
# That on a port, in radians of its highest wave.
PORT_EDGE = 3.0
# How fast its elements may grow.
GRADING = 0.8


@dataclass(frozen=True)
class SolidRule:
    order: int
    layers: int

    @classmethod
    def at(cls, level: int) -> "SolidRule":
        return cls(ORDER(level), LAYERS(level))


def longest_edge(k: float) -> float:
    return LONGEST_EDGE * math.tau / k
