"""The truncations that all Green's functions share."""

import math
from dataclasses import dataclass

from crossslot.constants import Array
from crossslot.levels import Linear
from crossslot.quadrature import lobatto
from crossslot.solvers.band import Band

# The nepers after which a coupling is dropped; 1.6 more are a factor of five.
DECAY = Linear(6.0, 1.6)
# Quadrature and interpolation touch every term, not just the last, so they get this many more.
QUADRATURE_MARGIN = 4.0
# Nodes in k^2 for the evanescent modes. Their kc is at least 2 k, so each gains a factor of 14.
EVANESCENT_NODES = Linear(4, 1)


@dataclass(frozen=True)
class KernelRule:
    """For the sums of Gaussians of eq. (7), over a `band`."""

    band: Band
    decay: float
    nodes: int

    @classmethod
    def at(cls, band: Band, level: int) -> "KernelRule":
        return cls(band, DECAY(level), EVANESCENT_NODES(level))

    @property
    def nepers(self) -> float:
        """Rules of quadrature are good to exp(-this)."""
        return self.decay + QUADRATURE_MARGIN

    @property
    def step(self) -> float:
        """Of the trapezoidal rule in log s."""
        return math.pi**2 / (2 * self.nepers)

    def squares(self, permittivity: complex) -> Array:
        """The nodes in k^2."""
        return lobatto(0, abs(permittivity) * self.band.highest**2, self.nodes)
