"""A part that is uniform along one axis."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.sections import Outline, Placement, Rectangle, Section
from crossslot.sections.curves import Edge
from crossslot.sections.elements.posts import Disc
from crossslot.structure.parts import Face, Shaped
from crossslot.structure.rods import PlacedRod, RodBody


class Screw(NamedTuple):
    """A rod that ends between the two lids. It stands on the upper one (`side` 1) or the lower."""

    centre: complex
    body: RodBody
    side: int

    @property
    def disc(self) -> Disc:
        return Disc(self.centre, self.body.radius)

    @property
    def placed(self) -> PlacedRod:
        """In the part's frame."""
        return PlacedRod(self.body, self.centre, 1, self.side)


@dataclass(frozen=True)
class Planar(Shaped):
    """The `outline` and the `posts` and `screws` lie in the plane z + j x (`H`) or z + j y (`E`).
    `section` gives the size along the third axis, and the materials.

    `ports` are names with the numbers of their edges. The first is the front, and lies at the
    origin. All share the third axis, as their y (`H`) or their x (`E`).
    """

    plane: Literal["H", "E"]
    section: Section
    outline: Outline
    ports: tuple[tuple[str, int], ...]
    posts: tuple[Disc, ...] = ()
    screws: tuple[Screw, ...] = ()

    @property
    def discs(self) -> tuple[Disc, ...]:
        """Of its posts, and as holes those of its screws."""
        return *self.posts, *(screw.disc for screw in self.screws)

    @property
    def metal_bridges(self) -> int:
        return sum(post.permittivity is None for post in self.posts)

    @property
    def axis(self) -> int:
        """The uniform one."""
        return int(self.plane == "H")

    @property
    def depth(self) -> float:
        return 2 * (self.section.shape.outline.bounds[1] / 1j**self.axis).real

    @property
    def fronts(self) -> tuple[Face, ...]:
        return self._ports[:1]

    @property
    def backs(self) -> tuple[Face, ...]:
        return self._ports[1:]

    @cached_property
    def axes(self) -> Array:
        """The frame whose x and y are those of the outline. For `E` it is left-handed."""
        return np.eye(4)[:, [2, 1 - self.axis, self.axis, 3]]

    @cached_property
    def angles(self) -> list[float]:
        """Of the air at the start of each edge, with that of the ports' guides."""
        edges, angles = [edge for _, edge in self.ports], self.outline.corner_angles()
        return [
            angle + math.pi / 2 * ((i in edges) + ((i - 1) % len(angles) in edges))
            for i, angle in enumerate(angles)
        ]

    def edge(self, port: str) -> Edge:
        return self.outline.edges[dict(self.ports)[port]]

    def heading(self, port: str) -> complex:
        """The port's z in the outline's plane."""
        return self.edge(port).heading(0) * (1j if self.is_front(port) else -1j)

    def port_frame(self, port: str) -> Array:
        turn, centre, frame = self.heading(port), self.edge(port).point(0.5), np.eye(4)
        frame[:2] = [
            [turn.real, -turn.imag, 0, centre.real],
            [turn.imag, turn.real, 0, centre.imag],
        ]
        return np.asarray(self.axes @ frame @ self.axes.T)

    @cached_property
    def is_mirrored(self) -> bool:
        """Whether the reversal of its other axis across z keeps it, and each of its ports."""
        slack, mirror = self.outline.tolerance, Placement(angle=math.pi, mirrored=True)
        rods: tuple[Disc | Screw, ...] = *self.posts, *self.screws
        return (
            self.outline.equals(self.outline.placed(mirror))
            and all(abs(self.edge(name).point(0.5).imag) < slack for name, _ in self.ports)
            and all(
                any(
                    abs(each.centre.conjugate() - other.centre) < slack and each[1:] == other[1:]
                    for other in rods
                )
                for each in rods
            )
        )

    @cached_property
    def _ports(self) -> tuple[Face, ...]:
        """Widths are rounded, so that equal ones make equal guides."""
        faces = []
        for name, edge in self.ports:
            sizes = self.depth, float(f"{self.outline.edges[edge].length:.13g}")
            faces.append(
                Face(name, replace(self.section, shape=Rectangle(*sizes[:: 1 - 2 * self.axis])))
            )
        return tuple(faces)
