"""A band of frequencies at one level of refinement, and polynomials over it."""

import math
from dataclasses import dataclass

import numpy as np

from crossslot.caching import note_size
from crossslot.constants import Array
from crossslot.network import admittance_rows
from crossslot.quadrature import lagrange, lobatto


@dataclass(frozen=True)
class Band:
    """From the free-space wavenumber `lowest` to `highest`."""

    lowest: float
    highest: float
    level: int

    @property
    def decay(self) -> float:
        """Nepers after which a coupling is dropped."""
        return 6.0 + 1.6 * self.level

    @property
    def step(self) -> float:
        """Of the rule for sums of Gaussians."""
        return math.pi**2 / (2 * (self.decay + 4))

    def squares(self, permittivity: complex) -> Array:
        """Nodes in k^2 for what is analytic up to twice the highest k."""
        return lobatto(0, abs(permittivity) * self.highest**2, 4 + self.level // 2)

    def wavenumbers(self, extent: float) -> Array:
        """Nodes in k0 for waves that travel up to `extent`."""
        phase = (self.highest - self.lowest) * extent / 4
        count, term = 1, phase
        while term > math.exp(-self.decay - 5) or count < phase:
            count += 1
            term *= phase / count
        return lobatto(self.lowest, self.highest, count + 2 if phase else 1)


@dataclass(frozen=True, eq=False)
class EvanescentForm:
    """An element for modes far below cut-off: real `values` of the form at the nodes `squares`."""

    squares: Array
    values: Array
    permittivity: complex

    def __post_init__(self) -> None:
        note_size(self.values.nbytes)

    def __call__(self, k0: Array) -> Array:
        weights = lagrange(self.squares, self.permittivity * k0**2) * admittance_rows(k0)[:, 0]
        return np.tensordot(weights, self.values, 1)
