"""What the solver of solids truncates, at each level."""

import math
from dataclasses import dataclass

from crossslot.levels import Geometric, Linear

# The order of all elements. Orders that vary from element to element left errors of 1e-2 beside a
# thin probe, which no level showed.
ORDER = Linear(2, 1)
# The last element at a sharp edge has this share of its size, after so many layers. Each costs as
# much as the rest of the mesh, and a higher order bridges a steeper one.
AT_THE_EDGE, LAYERS = Geometric(0.14, 0.32), Linear(1.4, 0.7)
# About what a level leaves of the error, at most.
ERROR_RATIO = 0.1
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
    layer_share: float

    @classmethod
    def at(cls, level: int) -> "SolidRule":
        layers = int(LAYERS(level))
        return cls(ORDER(level), layers, AT_THE_EDGE(level) ** (1 / layers))


def longest_edge(k: float) -> float:
    return LONGEST_EDGE * math.tau / k
