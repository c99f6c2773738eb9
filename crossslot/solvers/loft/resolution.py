"""What the solver of lofts truncates, at each level."""

import math
from dataclasses import dataclass

import numpy as np

from crossslot.levels import Geometric, Linear
from crossslot.sections.elements.mesh import Grading
from crossslot.sections.line_elements import LineMesh
from crossslot.structure.loft import Loft

DEGREE = Linear(2, 1)
# The most radians of a wave in a cell, along the guide and across it. A change of size by a factor
# e, or a twist of half a radian, counts as 3 radians.
SLICE_RADIANS, CELL_RADIANS, RADIANS_PER_CHANGE = 2.5, 3.0, 3
# The energy that the mesh may miss at a corner that juts in.
CORNER_TOLERANCE = Geometric(4e-3, 1 / 4)
# Where a wall ends with a kink of more than this slope, the mesh has so many layers along it and at
# the ends, each so many times thinner.
KINK, KINK_LAYERS, LAYER_RATIO = 0.35, Linear(0.0, 0.5), 4.0


@dataclass(frozen=True)
class LoftRule:
    """The `grading` of the start's section, and the `breaks` along z."""

    grading: Grading
    breaks: tuple[float, ...]

    @classmethod
    def at(cls, part: Loft, k0: float, highest: float, level: int) -> "LoftRule":
        """Ports carry modes up to the `highest` kc."""
        k = k0 * part.start.refractive_index
        first, last = (each.shape.outline for each in (part.start, part.end))
        ends = np.array([[edge.point(t) for edge in pair] for pair in part.walls for t in (0, 0.5)])
        moves = np.subtract(
            *(part.placed(ends[:, 0], ends[:, 1], np.array(z)) for z in (part.length, 0))
        )
        move = float(np.linalg.norm(moves[:, :2], axis=1).max())
        change = 2 * move / min(first.size, last.size) + 2 * abs(part.placement.angle)
        count = max(math.ceil((k * part.length + RADIANS_PER_CHANGE * change) / SLICE_RADIANS), 2)
        is_steep = move > KINK * part.length * (1 if part.profile == "linear" else 4)
        layers = int(KINK_LAYERS(level) + 0.5) * is_steep
        width = 2 * first.area / first.perimeter
        thin = min(part.length / count, width) * LAYER_RATIO ** -np.arange(1.0, layers + 1)
        breaks = LineMesh.even(
            [*np.linspace(0, part.length, count + 1), *thin, *(part.length - thin)], 0
        ).breaks
        step = CELL_RADIANS / max(k, highest / 1.5) / max(last.size / first.size, 1)
        wall = width / 2 * LAYER_RATIO**-layers if layers else math.inf
        return cls(Grading(DEGREE(level), step, CORNER_TOLERANCE(level), wall, LAYER_RATIO), breaks)
