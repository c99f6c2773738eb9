"""What every block is, and what it gives."""

from abc import abstractmethod
from dataclasses import dataclass, field
from itertools import pairwise

from crossslot.keys import Keys
from crossslot.structure import Link, Part, Terminal


@dataclass
class Assembly:
    """Named parts, the links between them, and the terminals that are left as ports."""

    parts: dict[str, Part] = field(default_factory=dict)
    links: list[Link] = field(default_factory=list)
    ports: dict[str, Terminal] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, part: Part) -> "Assembly":
        """One part, whose faces are the ports."""
        faces = (*part.fronts, *part.backs)
        return cls({"": part}, [], {face.name: Terminal("", face.name) for face in faces})

    @classmethod
    def chain(cls, **parts: Part) -> "Assembly":
        """Two-ports in a row, each entered at `1` and left at `2`."""
        names = list(parts)
        links = [(Terminal(a, "2"), Terminal(b, "1")) for a, b in pairwise(names)]
        return cls(parts, links, {"1": Terminal(names[0], "1"), "2": Terminal(names[-1], "2")})


class Block(Keys):
    """The fields are the block's keys, and the docstring is its help in editors."""

    @abstractmethod
    def assemble(self) -> Assembly:
        """The block's parts. Impossible geometry raises `GeometryError` or `Mistakes`."""
