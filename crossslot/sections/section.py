"""A shape with its materials."""

import math
from dataclasses import dataclass, field

import numpy as np

from crossslot.constants import FREE_SPACE_IMPEDANCE, Array
from crossslot.sections.shapes import Shape


@dataclass(frozen=True)
class Section:
    """`permittivity` is relative, eps' (1 - j tan delta); `conductivity` is the wall's, in S/m,
    and `roughness` its rms height. Unless it `names_filling`, it is air by default."""

    shape: Shape
    permittivity: complex = 1.0
    conductivity: float = math.inf
    roughness: float = 0.0
    names_filling: bool = field(default=False, compare=False)

    @property
    def refractive_index(self) -> float:
        return math.sqrt(self.permittivity.real)

    @property
    def is_lossless(self) -> bool:
        return not self.permittivity.imag and math.isinf(self.conductivity)

    @property
    def materials(self) -> tuple[complex, float, float]:
        """Perfect metal has no loss to be rough with."""
        roughness = self.roughness if math.isfinite(self.conductivity) else 0.0
        return self.permittivity, self.conductivity, roughness

    def skin_depth(self, k0: Array) -> Array:
        return np.asarray(np.sqrt(2 / (k0 * self.conductivity * FREE_SPACE_IMPEDANCE)))

    def surface_impedance(self, k0: Array) -> Array:
        """Over the impedance of free space. Roughness raises its real part, by eq. (26)."""
        depth = self.skin_depth(k0)
        rougher = 2 / np.pi * np.arctan2(1.4 * self.roughness**2, depth**2)
        return np.asarray((1 + rougher + 1j) * k0 * depth / 2)
