"""What the solver of solids truncates, at each level."""

import math
from dataclasses import dataclass

from crossslot.levels import Geometric, Linear

# The order of the smallest elements, and their layers at a sharp edge, each this share of the last.
ORDER, LAYERS, LAYER_SHARE = Linear(1, 1), Linear(1, 1), 0.2
# An element has one order more for each of these shares of the longest edge that its size exceeds.
LARGER_ELEMENTS = 0.25, 0.55
# The longest edge of the mesh in wavelengths, and the share of that along a sharp edge.
LONGEST_EDGE, AT_SHARP_EDGES = 0.28, 0.9
# That on a port, in radians of its highest wave.
PORT_EDGE = 3.0
# How fast its elements may grow.
GRADING = 0.8
# The reduced model is held to this, at so many frequencies and one for each resonance.
TOLERANCE, SAMPLES = Geometric(2e-5, 1 / 5), Linear(4, 1)
# The modes that ports take as waves reach a power of this factor times k, so that a change in a
# neighbour seldom calls for others.
WAVE_STEP = 1.4
# The ports' modes that carry the field beyond them.
SPILLED_MODES = 60


@dataclass(frozen=True)
class SolidRule:
    order: int
    layers: int
    tolerance: float
    samples: int

    @classmethod
    def at(cls, level: int) -> "SolidRule":
        return cls(ORDER(level), LAYERS(level), TOLERANCE(level), SAMPLES(level))


def longest_edge(k: float) -> float:
    return LONGEST_EDGE * math.tau / k


def wave_limit(k: float, highest: float) -> float:
    """For a port whose neighbour sends modes up to the `highest` kc."""
    steps = math.ceil(math.log(max(highest / k, 1), WAVE_STEP) - 1e-9)
    return k * WAVE_STEP**steps * 1.002
