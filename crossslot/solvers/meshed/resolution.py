"""What they truncate, at each level."""

import math

from crossslot.levels import Geometric, Linear

# The reduced model is held to this, at so many frequencies and one for every other resonance.
TOLERANCE, SAMPLES = Geometric(2e-5, 1 / 5), Linear(4, 1)
# The modes that ports take as waves reach a power of this factor times k, so that a change in a
# neighbour seldom calls for others.
WAVE_STEP = 1.4
# The ports' modes that carry the field beyond them.
SPILLED_MODES = 60


def wave_limit(k: float, highest: float) -> float:
    """For a port whose neighbour sends modes up to the `highest` kc."""
    steps = math.ceil(math.log(max(highest / k, 1), WAVE_STEP) - 1e-9)
    return k * WAVE_STEP**steps * 1.002
