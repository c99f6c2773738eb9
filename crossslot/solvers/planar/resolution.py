"""What the solver of planar parts truncates, at each level."""

import math
from dataclasses import dataclass

from crossslot.levels import Geometric, Linear
from crossslot.sections.elements.mesh import Grading
from crossslot.sections.resolution import LAYER_RATIO, wave_step
from crossslot.solvers.band import Band
from crossslot.structure.planar import Planar

# The energy that the mesh may miss at a corner, and the phase that a wave may lose across the part.
TOLERANCE = Geometric(1e-3, 1 / 5)
DEGREE = Linear(3.34, 2 / 3)
# Loss crowds at a corner as the cube root of the distance, and takes this share of the tolerance.
LOSSY_CORNERS = 1 / 40
# The ports' evanescent waves are held to this multiple of it.
EVANESCENT_SLACK = 10
# The reduced model is held to this share of it, at so many frequencies and one for each resonance.
REDUCED_SHARE, SAMPLES = 1e-3, Linear(4, 1)
# A narrow band needs no more than these, and so many for each time that its width is its top.
NARROW_SAMPLES, SAMPLES_PER_WIDTH = 3, 25
# The ports' modes that carry the field beyond them.
SPILLED_MODES = 150


@dataclass(frozen=True)
class PlanarRule:
    grading: Grading
    tolerance: float
    samples: int

    def samples_in(self, band: Band) -> int:
        width = 1 - band.lowest / band.highest
        return min(self.samples, NARROW_SAMPLES + int(SAMPLES_PER_WIDTH * width)) if width else 1

    @classmethod
    def at(cls, part: Planar, k0: float, last_wave: float, level: int) -> "PlanarRule":
        """`last_wave` is the highest wavenumber across a port."""
        tolerance, degree = TOLERANCE(level), int(DEGREE(level))
        k = k0 * part.section.refractive_index
        densest = max([k, *(k0 * abs(each.permittivity or 0) ** 0.5 for each in part.posts)])
        step = min(
            wave_step(degree, densest, tolerance / max(k * part.outline.size, 1)),
            wave_step(degree, max(last_wave, k), EVANESCENT_SLACK * tolerance),
        )
        at_corners = tolerance * (LOSSY_CORNERS if math.isfinite(part.section.conductivity) else 1)
        resonances = part.outline.area * k**2 / (4 * math.pi)
        return cls(
            Grading(degree, step, at_corners, ratio=LAYER_RATIO(level)),
            REDUCED_SHARE * tolerance,
            SAMPLES(level) + int(resonances),
        )
