"""A shape with its materials."""

import math
from dataclasses import dataclass

from crossslot.sections.shapes import Shape


@dataclass(frozen=True)
class Section:
    """`permittivity` is relative, eps' (1 - j tan delta); `conductivity` is the wall's, in S/m."""

    shape: Shape
    permittivity: complex = 1.0
    conductivity: float = math.inf

    @property
    def refractive_index(self) -> float:
        return math.sqrt(self.permittivity.real)

    @property
    def is_lossless(self) -> bool:
        return not self.permittivity.imag and math.isinf(self.conductivity)
