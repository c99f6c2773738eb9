"""Parts bolted together, and the ports through which the whole is seen."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.errors import Place
from crossslot.sections import Section
from crossslot.structure.parts import Part


class Terminal(NamedTuple):
    """A port of a part."""

    part: str
    port: str


Link = tuple[Terminal, Terminal]


@dataclass(frozen=True)
class ExternalPort:
    """`modes` are names that the section's shape knows; `deembed` points into the structure."""

    name: str
    terminal: Terminal
    modes: tuple[str, ...]
    deembed: float = 0.0
    place: Place = field(default_factory=Place)


@dataclass(frozen=True)
class Circuit:
    """Every terminal stands once, in `links` or in `ports`.

    `owners` gives the block that each part belongs to, and `places` where each block is written.
    `block_ports` has the ports of every block, also of those that hold others.
    """

    parts: Mapping[str, Part]
    links: tuple[Link, ...]
    ports: tuple[ExternalPort, ...]
    owners: Mapping[str, str] = field(default_factory=dict)
    places: Mapping[str, Place] = field(default_factory=dict)
    block_ports: Mapping[str, Mapping[str, Terminal]] = field(default_factory=dict)

    def section(self, terminal: Terminal) -> Section:
        return self.parts[terminal.part].face(terminal.port).section

    @property
    def knots(self) -> Array:
        """The frequencies, in Hz, at which its measured parts are tabulated, as far as all are."""
        tables = [knots for part in self.parts.values() if (knots := part.knots)]
        low, high = max((x[0] for x in tables), default=0), min((x[-1] for x in tables), default=0)
        return np.array(sorted({each for own in tables for each in own if low <= each <= high}))

    @property
    def metals(self) -> set[tuple[float, float]]:
        """The conductivity and the roughness of each kind of wall."""
        faces = (face for part in self.parts.values() for face in (*part.fronts, *part.backs))
        return {(face.section.conductivity, face.section.roughness) for face in faces}

    def owner(self, part: str) -> str:
        return self.owners.get(part, part)

    @property
    def labels(self) -> tuple[str, ...]:
        """`name:mode` for each row of the S-matrix."""
        return tuple(f"{port.name}:{mode}" for port in self.ports for mode in port.modes)
