"""A netlist that has been read and checked."""

import fnmatch
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from crossslot.errors import InputError
from crossslot.keys import Mistakes
from crossslot.keys.arithmetic import Quantity, evaluate
from crossslot.netlist.contents import Contents, Overrides, Source
from crossslot.netlist.reader import read_contents
from crossslot.text import suggest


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

    def matching(self, names: str | Sequence[str]) -> list[str]:
        """The parameters of these names, between commas; `*` and `?` are wildcards."""
        known, chosen = list(self.parameters), []
        for text in [names] if isinstance(names, str) else names:
            for pattern in map(str.strip, text.split(",")):
                matches = [name for name in known if fnmatch.fnmatchcase(name, pattern)]
                if not matches:
                    hint = suggest(pattern, known) or f"; it has {', '.join(known) or 'none'}"
                    raise InputError(f"the netlist has no parameter '{pattern}'{hint}")
                chosen += matches
        return list(dict.fromkeys(chosen))

    def with_parameters(self, overrides: Overrides) -> "Netlist":
        """The same netlist with further overrides. No file is read again."""
        return read_netlist(self.source, {**self.overrides, **overrides})


def read_netlist(source: Source, overrides: Overrides) -> Netlist:
    return Netlist(**vars(read_contents(source, overrides)))
