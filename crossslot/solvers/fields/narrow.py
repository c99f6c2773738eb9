"""The narrow Gaussians of eq. (7), which see an aperture's plane as endless."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossslot.apertures.sheet import REACH, Sheet
from crossslot.constants import Array
from crossslot.quadrature import gauss
from crossslot.solvers.fields.vectors import nothing, of_potentials

# The wide Gaussians need wavenumbers up to this over the spread; they are then good to 4e-5.
WIDE_REACH = 3.2
# All spreads below this share of the standoff count as one, and the others have this step in log s.
_LUMPED, _STEP = 0.25, 0.5
_POINTS_AT_ONCE = 20_000

_erfc = np.vectorize(math.erfc, otypes=[float])


@dataclass(frozen=True)
class Narrow:
    """Those up to `spread`, for a field that is resolved to `standoff`, with a wall at `depth`."""

    spread: float
    standoff: float
    depth: float = math.inf

    @property
    def reach(self) -> float:
        return REACH * self.spread

    @cached_property
    def rule(self) -> tuple[Array, Array]:
        """Spreads and weights. The first stands for all up to its weight."""
        least = min(_LUMPED * self.standoff, self.spread / 4)
        span = math.log(self.spread / least)
        nodes, weights = gauss(3 + math.ceil(span / _STEP))
        spreads = least * np.exp(span * nodes)
        return np.append(least / 2, spreads), np.append(least, span * weights * spreads)

    def heights(self, z: Array) -> Array:
        """`[2, S, Z]`: each spread's factor at these heights, with its weight, and its slope."""
        spreads, weights = (each[:, None] for each in self.rule)
        total, least = np.zeros((2, len(spreads), len(z))), weights[0, 0]
        images = math.floor(self.reach / (2 * self.depth) + 0.5)
        for n in range(-images, images + 1):
            distance, sense = abs(z + 2 * n * self.depth if n else z), 1 if n >= 0 else -1
            scaled = np.minimum(distance / (2 * spreads), 20)
            values = 2 / math.sqrt(math.pi) * weights * np.exp(-(scaled**2))
            slopes = -values * scaled / spreads
            scaled = np.minimum(distance / (2 * least), 6)
            slopes[0] = 0
            slopes[0, scaled < 6] = -_erfc(scaled[scaled < 6])
            values[0] = 2 * least / math.sqrt(math.pi) * np.exp(-(scaled**2)) + distance * slopes[0]
            total += [values, sense * slopes]
        return total

    def of_modes(self, gamma: Array, z: Array) -> Array:
        """`[2, M, Z]`: their part of exp(-gamma z) / gamma with its images, and its slope."""
        return np.asarray(np.exp(-(np.outer(gamma, self.rule[0]) ** 2)) @ self.heights(z))


@dataclass(frozen=True, eq=False)
class NarrowField:
    """In the sheet's own frame, on its +z side."""

    sheet: Sheet
    narrow: Narrow
    k0: float
    permittivity: complex

    def __call__(self, points: Array) -> Array:
        field, gaps = nothing(points), self.sheet.gaps(points)
        near = np.flatnonzero(gaps < self.narrow.reach)
        for chunk in (
            np.array_split(near, math.ceil(len(near) / _POINTS_AT_ONCE)) if len(near) else ()
        ):
            potentials = self._potentials(points[chunk], gaps[chunk])
            field[:, chunk] = of_potentials(potentials, self.k0, self.permittivity)
        return field

    def _potentials(self, points: Array, gaps: Array) -> Array:
        spreads, potentials = self.narrow.rule[0], np.zeros((3, 4, len(points)), complex)
        z, level = np.unique(points[:, 2].clip(0).round(13), return_inverse=True)
        factors = self.narrow.heights(z) * np.exp(
            self.permittivity * (self.k0 * spreads[:, None]) ** 2
        )
        for i, spread in enumerate(spreads.tolist()):
            if len(reached := np.flatnonzero(gaps < REACH * spread * (1 if i else 2))):
                smoothed = self.sheet.smoothed(points[reached, 0], points[reached, 1], spread)
                value, slope = factors[:, i, level[reached]]
                potentials[:, :3, reached] += smoothed * value
                potentials[:, 3, reached] += smoothed[:, 0] * slope
        return potentials
