"""A netlist that has been read and checked."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from crossslot.constants import Array
from crossslot.errors import InputError, Problem
from crossslot.keys import Mistakes, Units
from crossslot.keys.arithmetic import Quantity, evaluate
from crossslot.keys.files import Files
from crossslot.netlist.document import Document
from crossslot.netlist.specifications import Specification
from crossslot.structure import Circuit

Overrides = Mapping[str, str | float]


@dataclass(frozen=True)
class Source:
    """All that a netlist is made from."""

    text: str
    path: Path | None
    document: Document
    files: Files = field(default_factory=Files)


@dataclass(frozen=True, eq=False)
class Netlist:
    """`frequency` is in Hz, and `far_field` holds theta and phi in degrees.

    `excitation` has an incident wave for each of `circuit.labels`. `parameters` are in the
    netlist's `units`, with `overrides` applied. `inputs` lists every file that was read.
    """

    circuit: Circuit
    frequency: Array
    accuracy: float
    far_field: tuple[Array, Array] | None
    excitation: Array | None
    specifications: tuple[Specification, ...]
    parameters: Mapping[str, float]
    overrides: Mapping[str, str]
    units: Units
    title: str
    warnings: tuple[Problem, ...]
    source: Source = field(repr=False)

    @property
    def text(self) -> str:
        return self.source.text

    @property
    def path(self) -> Path | None:
        return self.source.path

    @property
    def inputs(self) -> tuple[Path, ...]:
        return (*([self.path] if self.path else []), *self.source.files.paths)

    def evaluate(self, text: str) -> float:
        """A number, with or without a unit, or an expression, valued as a parameter would be."""
        values = {name: Quantity(value) for name, value in self.parameters.items()}
        try:
            return evaluate(text, values, self.units).value
        except Mistakes as error:
            raise InputError(str(error)) from None

    def with_parameters(self, overrides: Overrides) -> "Netlist":
        """The same netlist with further overrides. No file is read again."""
        from crossslot.netlist.reader import read_netlist

        return read_netlist(self.source, {**self.overrides, **overrides})
