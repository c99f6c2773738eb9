"""The units that may follow a number."""

import math
from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

from crossslot.keys.mistakes import Mistakes, quoted, suggestion


class Unit(NamedTuple):
    """`size` is in SI units; that of an angle is in degrees, and that of a delay in ns."""

    name: str
    kind: str
    size: float


_SIZES: dict[str, dict[str, float]] = {
    "length": {"m": 1, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "nm": 1e-9, "in": 0.0254,
               "mil": 25.4e-6, "ft": 0.3048},
    "frequency": {"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12},
    "angle": {"deg": 1, "rad": 180 / math.pi},
    "conductivity": {"S/m": 1, "MS/m": 1e6},
    "level": {"dB": 1, "dBi": 1},
    "delay": {"ns": 1, "ps": 1e-3},
    "power": {"W": 1, "kW": 1e3},
    "share": {"%": 0.01},
}  # fmt: skip
_SPELLINGS = {
    "um": ["\N{MICRO SIGN}m", "micron", "microns"],
    "in": ["inch", "inches", '"', "''", "\N{DOUBLE PRIME}", "\N{RIGHT DOUBLE QUOTATION MARK}"],
    "mil": ["mils", "thou"],
    "deg": ["\N{DEGREE SIGN}", "\N{MASCULINE ORDINAL INDICATOR}", "degree", "degrees"],
}
UNITS = {
    spelling.casefold(): Unit(name, kind, size)
    for kind, sizes in _SIZES.items()
    for name, size in sizes.items()
    for spelling in (name, *_SPELLINGS.get(name, ()))
}


def find_unit(name: object, kind: str) -> Unit:
    unit = UNITS.get(str(name).casefold())
    if unit is None or unit.kind != kind:
        raise Mistakes(f"{quoted(name)} is no unit of {kind}{suggestion(str(name), _SIZES[kind])}")
    return unit


@dataclass(frozen=True)
class Units:
    """The names of the units of a netlist's bare numbers."""

    length: str = "mm"
    frequency: str = "GHz"

    def size(self, kind: str) -> float:
        """What a bare 1 of this kind is in SI units, or in degrees."""
        return _size(getattr(self, kind, ""))

    def show(self, value: float, kind: str = "length") -> str:
        """An SI value as the netlist would write it."""
        return f"{value / self.size(kind):.9g} {getattr(self, kind)}"


@cache
def _size(name: str) -> float:
    return UNITS[name.casefold()].size if name else 1.0
