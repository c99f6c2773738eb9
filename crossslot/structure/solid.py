"""A part of any shape, from a STEP file."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.sections import Section
from crossslot.structure.parts import Face, Shaped


@dataclass(frozen=True)
class Drawing:
    """The `text` of a STEP file, and what a first, coarse mesh shows of it, in metres.

    Its solids have the `volumes` and `fillings`; None stands for the block's own. `wires` follow
    its edges, and `corners` `[T, 4, 3]` are those of its tetrahedra.
    """

    text: str = field(repr=False)
    volumes: tuple[float, ...] = field(compare=False)
    fillings: tuple[float | None, ...] = field(compare=False)
    wires: tuple[Array, ...] = field(compare=False, repr=False)
    corners: Array = field(compare=False, repr=False)


class SolidPort(NamedTuple):
    """On the `face` with this number, which bounds the solid with that one. `axes` are the first
    three rows of the port's frame."""

    name: str
    face: int
    solid: int
    section: Section
    axes: tuple[tuple[float, ...], ...]


@dataclass(frozen=True)
class Solid(Shaped):
    """It keeps the axes of its `drawing`, and the first of its `ports` is its front. `materials`
    has those of the metal and of the air. Metal juts out along the wires that are `sharp`."""

    drawing: Drawing
    materials: Section
    ports: tuple[SolidPort, ...]
    sharp: tuple[int, ...]

    @property
    def fronts(self) -> tuple[Face, ...]:
        return tuple(Face(port.name, port.section) for port in self.ports[:1])

    @property
    def backs(self) -> tuple[Face, ...]:
        return tuple(Face(port.name, port.section) for port in self.ports[1:])

    @property
    def permittivities(self) -> list[complex]:
        """Of each solid."""
        return [each or self.materials.permittivity for each in self.drawing.fillings]

    def port_frame(self, port: str) -> Array:
        return np.array(
            [*next(each.axes for each in self.ports if each.name == port), (0, 0, 0, 1)]
        )
