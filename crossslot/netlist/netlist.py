"""A netlist that has been read and checked."""

from dataclasses import dataclass
from pathlib import Path

from crossslot.errors import InputError
from crossslot.keys import Mistakes
from crossslot.keys.arithmetic import Quantity, evaluate
from crossslot.netlist.contents import Contents, Overrides, Source
from crossslot.netlist.reader import read_contents


@dataclass(frozen=True, eq=False)
class Netlist(Contents):
    """A circuit with its sweep and its specifications; `Contents` describes the fields."""

    @property
    def text(self) -> str:
        return self.source.text

    @property
    def path(self) -> Path | None:
        return self.source.path

    @property
    def inputs(self) -> tuple[Path, ...]:
        """Every file that was read."""
        return (*([self.path] if self.path else []), *self.source.files.paths)

    def evaluate(self, text: str, kind: str = "") -> float:
        """A number, with or without a unit, or an expression, valued as a parameter would be.
        A unit that is written must be of this `kind`, if one is given."""
        values = {name: Quantity(value) for name, value in self.parameters.items()}
        try:
            value, found = evaluate(text, values, self.units)
        except Mistakes as error:
            raise InputError(str(error)) from None
        if kind and found not in ("", kind):
            raise InputError(f"{text!r} is no {kind}")
        return value

    def with_parameters(self, overrides: Overrides) -> "Netlist":
        """The same netlist with further overrides. No file is read again."""
        return read_netlist(self.source, {**self.overrides, **overrides})


def read_netlist(source: Source, overrides: Overrides) -> Netlist:
    return Netlist(**vars(read_contents(source, overrides)))
