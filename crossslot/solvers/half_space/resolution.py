"""What the solvers of the half-space truncate, at each level."""

import math
from dataclasses import dataclass

from crossslot.apertures import Basis
from crossslot.apertures.resolution import TOUCHING_TERMS
from crossslot.apertures.spans import Divisions
from crossslot.constants import Array
from crossslot.levels import Geometric, Linear
from crossslot.quadrature import lobatto
from crossslot.sections import Placement
from crossslot.solvers.band import Band
from crossslot.solvers.resolution import DECAY, KernelRule

# Nodes in k^2 for the narrow Gaussians. Their weight exp(k^2 s^2) varies by at most a factor e.
NARROW_NODES = Linear(6, 1)
# Polynomials along one axis for those Gaussians: these, one for each radian of a wave,
TERMS = Linear(6, 2)
# and these for each time that the gap to the other aperture fits in this one, up to 12 times.
TERMS_PER_CROWDING, MOST_CROWDING = Linear(0.4, 0.3), 12
# Gaps below this share of an aperture's size count as touching.
TOUCHING = 0.02
# The rest of the kernel is as smooth as a wave of this many k.
WIDE_KERNEL_WAVES = 1.7
# Gauss points along one axis beyond what such waves need: for that rest, for Floquet modes, and
# for the far field.
NEAR_POINTS = Linear(4, 1)
FLOQUET_POINTS = Linear(6, 1)
FAR_FIELD_POINTS = Linear(4, 1)

# With more apertures than this, only their leading functions couple to each other:
FEW_APERTURES = 4
# those that a neighbour notices with at least this share of the strongest one's energy.
NOTICED_SHARE = Geometric(3e-3, 1 / 5)
# So many times as many radiate. The pattern is of first order in what is left out, where S is of
# second; and the number of leading functions may be the same at two levels.
RADIATING_OVER_LEADING = 3
# A pair that is closer than this share of its size still couples in full, unless the apertures
# have more such neighbours than this on average; those would all join in one great matrix.
CLOSE_GAP, MOST_CLOSE_NEIGHBOURS = 1 / 7, 2.01
# About how many functions lead, for the cost.
USUAL_LEADING = Linear(10, 3)


@dataclass(frozen=True)
class HalfSpaceRule:
    kernel: KernelRule
    near_points: int
    floquet_points: int
    usual_leading: int

    @classmethod
    def at(cls, band: Band, level: int) -> "HalfSpaceRule":
        kernel = KernelRule(band, DECAY(level), NARROW_NODES(level))
        return cls(kernel, NEAR_POINTS(level), FLOQUET_POINTS(level), USUAL_LEADING(level))

    def wavenumbers(self, extent: float) -> Array:
        """Nodes in k0 for waves that travel up to `extent`."""
        lowest, highest = self.kernel.band
        phase = (highest - lowest) * extent / 4
        count, term = 1, phase
        while term > math.exp(-self.kernel.nepers - 1) or count < phase:
            count += 1
            term *= phase / count
        return lobatto(lowest, highest, count + 2 if phase else 1)

    def narrow_reach(self, spread: float) -> float:
        """The gap across which Gaussians up to `spread` count."""
        return 2 * spread * math.sqrt(self.kernel.decay + 2)

    def distant_points(self, gap: float) -> int:
        """Gauss points for the whole kernel, whose singularity lies `gap` sizes away."""
        return math.ceil((self.kernel.decay + 1) / (2 * math.asinh(3 * gap))) + 2

    def divisions(self, basis: Basis, placement: Placement, gap: float) -> Divisions:
        """For the narrow Gaussians, with another aperture `gap` away."""
        size, level = basis.outline.size, basis.level
        crowding = TERMS_PER_CROWDING(level) / max(gap, size / MOST_CROWDING)
        if gap < TOUCHING * size:
            crowding = max(crowding, round(TOUCHING_TERMS(level)) / size)
        return basis.plain_divisions(placement, self.kernel.band.highest + crowding, TERMS(level))
