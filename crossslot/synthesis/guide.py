"""The rectangular guide in which a design is made."""

import math
from dataclasses import dataclass

from crossslot.constants import LIGHT_SPEED
from crossslot.errors import InputError
from crossslot.keys.standards import GUIDES, standard_name
from crossslot.netlist import read_section
from crossslot.sections import Rectangle

# In mm GHz.
C0 = LIGHT_SPEED / 1e6
# Nearer to its cut-off, a guide is too dispersive for any design here.
_LEAST_FREQUENCY = 1.03


@dataclass(frozen=True)
class Guide:
    width: float
    height: float

    @classmethod
    def read(cls, text: str) -> "Guide":
        """A standard name, or a mapping as in a netlist."""
        section = read_section(text)
        shape = section.shape
        if not isinstance(shape, Rectangle) or shape.height >= shape.width:
            raise InputError("--guide must be a rectangle that is wider than it is high")
        if section.permittivity != 1 or math.isfinite(section.conductivity):
            raise InputError("--guide gives the size alone; leave out its materials")
        return cls(round(1e3 * shape.width, 10), round(1e3 * shape.height, 10))

    @property
    def text(self) -> str:
        """As a netlist writes it."""
        name = standard_name(Rectangle(*(float(f"{s / 1e3:.14g}") for s in vars(self).values())))
        return name or f"{{shape: rect, width: {self.width:.10g}, height: {self.height:.10g}}}"

    @property
    def cutoff(self) -> float:
        return C0 / (2 * self.width)

    @property
    def next_cutoff(self) -> float:
        return C0 / max(self.width, 2 * self.height)

    def wavelength(self, frequency: float) -> float:
        return C0 / math.sqrt(frequency**2 - self.cutoff**2)

    def frequency(self, wavelength: float) -> float:
        return math.hypot(C0 / wavelength, self.cutoff)

    def require_one_mode(self, lowest: float, highest: float) -> None:
        if lowest < _LEAST_FREQUENCY * self.cutoff:
            where = "below" if lowest <= self.cutoff else "too close to"
            cause = f"{lowest:g} GHz is {where} the guide's cut-off of {self.cutoff:.4g} GHz"
        elif highest >= self.next_cutoff:
            cause = f"at {highest:g} GHz a second mode travels, from {self.next_cutoff:.4g} GHz on"
        else:
            return
        best = 1e-3 * C0 / (lowest + highest) * 1.55
        name = min(GUIDES, key=lambda name: abs(math.log(GUIDES[name].width / best)))
        raise InputError(f"{cause}; change the frequency, or take a guide such as {name}")
