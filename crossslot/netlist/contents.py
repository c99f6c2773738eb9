"""What is read from a netlist, and what it is read from."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from crossslot.constants import Array
from crossslot.errors import Problem
from crossslot.keys import Units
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
class Contents:
    """`frequency` is in Hz, and `far_field` holds theta and phi in degrees.

    `excitation` has an incident wave for each of `circuit.labels`. `parameters` are in the
    netlist's `units`, with `overrides` applied. The sweep reaches over the `span`, in Hz: a range
    ends at its `stop`, also where no step lands on that.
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
    span: tuple[float, float] = field(default=(0.0, math.inf), kw_only=True)
