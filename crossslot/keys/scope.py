"""What a value may refer to at the point where it is written."""

from collections import ChainMap
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from crossslot import limits
from crossslot.constants import Array
from crossslot.errors import Problem
from crossslot.keys.arithmetic import Quantity, Values, evaluate
from crossslot.keys.files import Files
from crossslot.keys.mistakes import Mistakes, quoted
from crossslot.keys.units import Units
from crossslot.sections import Section, Shape

TOO_MANY = (
    f"the netlist would have more than {limits.ENTRIES} blocks, openings, chains and "
    "ports, which is the limit"
)


@dataclass
class Reading:
    """What all scopes of one netlist share. `frequency` is None where the sweep is wrong.
    `warnings` are about the files that it names."""

    files: Files = field(default_factory=Files)
    frequency: Array | None = None
    entries: int = 0
    warnings: dict[Problem, None] = field(default_factory=dict)

    def count_entry(self) -> None:
        self.entries += 1
        if self.entries > limits.ENTRIES:
            raise Mistakes(TOO_MANY) if self.entries == limits.ENTRIES + 1 else Mistakes()


@dataclass(frozen=True)
class Scope:
    """`copies` counts how often the enclosing repetitions will read this value."""

    units: Units = field(default_factory=Units)
    values: Values = field(default_factory=dict)
    sections: Mapping[str, Callable[[], Section]] = field(default_factory=dict)
    conductivity: float = float("inf")
    folder: Path = field(default_factory=Path)
    copies: int = 1
    reading: Reading = field(default_factory=Reading)
    roughness: float = 0.0

    def of_metal(self, shape: Shape) -> Section:
        """An empty section, of the metal that holds here."""
        return Section(shape, conductivity=self.conductivity, roughness=self.roughness)

    def number(self, text: object, kind: str = "") -> float:
        """In SI units, or degrees. Rounded so that `0.9 in` and `22.86` are the same length."""
        value, found = evaluate(text, self.values, self.units)
        if found not in ("", kind):
            wanted = f"a unit of {kind}" if kind else "no unit"
            raise Mistakes(f"{quoted(text)} has a unit of {found}, but this value takes {wanted}")
        return float(f"{value * self.units.size(kind):.14g}")

    def with_index(self, name: str, index: int, count: int) -> "Scope":
        values = ChainMap({name: Quantity(index)}, self.values)  # type: ignore[arg-type]
        return replace(self.times(count), values=values)

    def times(self, count: int) -> "Scope":
        """The scope of something that is read `count` times; too many are refused at once."""
        if self.copies * count > limits.ENTRIES:
            raise Mistakes(TOO_MANY)
        return replace(self, copies=self.copies * count) if count > 1 else self
