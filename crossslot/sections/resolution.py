"""How finely a section is meshed for its modes, at each level."""

import math

from crossslot.levels import Geometric, Linear
from crossslot.sections.elements.mesh import Grading
from crossslot.sections.outline import Outline

# The share by which kc^2 may be wrong; like everything, it gains a factor of five a level.
TOLERANCE = Geometric(5e-4, 1 / 5)
# Of the elements. A degree gains a factor of seven at a corner, so two in three levels do.
DEGREE = Linear(4.0, 2 / 3)
# Of one layer of elements to the next at a corner; it moves also where the degree rests.
LAYER_RATIO = Geometric(5.5, 0.95)
# Only about this many modes are held to the tolerance. Higher ones just shape local fields,
ACCURATE_MODES = Geometric(45, 1.15)
# and are held to this one.
ROUGH_TOLERANCE = Geometric(5e-3, 0.75)


def mode_grading(outline: Outline, kc_max: float, level: int) -> Grading:
    tolerance, degree = TOLERANCE(level), int(DEGREE(level) + 1e-9)
    resolved = min(kc_max, cutoff_of_count(outline, ACCURATE_MODES(level)))
    step = min(
        wave_step(degree, resolved, tolerance), wave_step(degree, kc_max, ROUGH_TOLERANCE(level))
    )
    return Grading(degree, step, tolerance, ratio=LAYER_RATIO(level))


def cutoff_of_count(outline: Outline, count: float) -> float:
    """About the kc below which a section has `count` modes, by Weyl's law."""
    return math.sqrt(math.tau * count / outline.area)


def wave_step(degree: int, wavenumber: float, tolerance: float) -> float:
    """The element length at which kc^2 of a wave is wrong by the share `tolerance`."""
    constant = (math.factorial(degree) / math.factorial(2 * degree)) ** 2 / (2 * degree + 1)
    return float((tolerance / constant) ** (0.5 / degree) / wavenumber)
