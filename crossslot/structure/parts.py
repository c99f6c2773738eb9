"""The pieces of geometry from which every block is put together.

A port is a *front* (the part lies on its +z side, like a line's port 1) or a *back* (like
port 2). Linking two fronts or two backs mirrors x, as it does with real flanges.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from crossslot.constants import Array
from crossslot.sections import IDENTITY, Modes, Placement, Section
from crossslot.structure.rods import RodBody

Wall = Literal["top", "bottom", "right", "left"]


@dataclass(frozen=True)
class Face:
    """A port: a section placed in a plane of its part."""

    name: str
    section: Section
    placement: Placement = IDENTITY


@dataclass(frozen=True)
class Opening(Face):
    """A port in a guide's wall. In the wall's plane x is the guide's +z, from its middle."""

    wall: Wall = "top"


@dataclass(frozen=True)
class Rod:
    """Upright on a guide's wall, with its foot `at` a point of that wall's plane."""

    name: str
    wall: Wall
    at: complex
    body: RodBody


class Part(ABC):
    """Parts are immutable and hashable, so that equal ones are solved once. One that is not
    defined here needs a solver of its own, or derives from `Scatterer`."""

    @property
    @abstractmethod
    def fronts(self) -> tuple[Face, ...]: ...

    @property
    def backs(self) -> tuple[Face, ...]:
        return ()

    @property
    def metal_bridges(self) -> int:
        """The number of its metal rods that join two walls."""
        return 0

    @property
    def knots(self) -> tuple[float, ...]:
        """The frequencies at which it is tabulated, if it is; in Hz."""
        return ()

    def face(self, name: str) -> Face:
        return self._faces[name][0]

    def is_front(self, name: str) -> bool:
        return self._faces[name][1]

    @cached_property
    def _faces(self) -> dict[str, tuple[Face, bool]]:
        sides = (self.fronts, True), (self.backs, False)
        return {face.name: (face, is_front) for faces, is_front in sides for face in faces}


@dataclass(frozen=True)
class Guide(Part):
    """A uniform guide from port `1` to port `2`. Only a rectangular one has openings and rods.

    One of negative length stands for a neighbour that reaches so far into the guide beyond it.
    """

    section: Section
    length: float
    openings: tuple[Opening, ...] = ()
    rods: tuple[Rod, ...] = ()

    @property
    def fronts(self) -> tuple[Face, ...]:
        return (Face("1", self.section),)

    @property
    def backs(self) -> tuple[Face, ...]:
        return (Face("2", self.section), *self.openings)

    @property
    def metal_bridges(self) -> int:
        return sum(rod.body.is_through and rod.body.permittivity is None for rod in self.rods)


@dataclass(frozen=True)
class Plate(Part):
    """A metal plane of no thickness, open wherever a face before it overlaps one behind it."""

    before: tuple[Face, ...]
    behind: tuple[Face, ...] = ()

    @property
    def fronts(self) -> tuple[Face, ...]:
        return self.before

    @property
    def backs(self) -> tuple[Face, ...]:
        return self.behind


@dataclass(frozen=True)
class Lattice:
    """An infinite rectangular array, phased to radiate towards `theta`, `phi` (radians)."""

    width: float
    height: float
    theta: float = 0.0
    phi: float = 0.0


@dataclass(frozen=True)
class Plates:
    """Two walls at x = +-`gap`/2, endless along y. They rise by `length`, and then open over the
    height `flare` to the width `mouth`, where they meet an infinite plane."""

    gap: float
    length: float
    flare: float
    mouth: float

    @property
    def height(self) -> float:
        return self.length + self.flare

    @property
    def slope(self) -> float:
        return (self.mouth - self.gap) / (2 * self.flare) if self.flare else 0.0

    def half_width(self, z: Array) -> Array:
        return np.asarray(self.gap / 2 + self.slope * np.clip(z - self.length, 0, self.flare))


@dataclass(frozen=True)
class Ground(Part):
    """Guides that end in an infinite ground plane, with free space on its +z side.

    Only apertures with equal numbers in `groups` couple outside; by default all do.
    """

    apertures: tuple[Face, ...]
    lattice: Lattice | None = None
    groups: tuple[int, ...] = ()
    plates: Plates | None = None

    @property
    def fronts(self) -> tuple[Face, ...]:
        return self.apertures


@dataclass(frozen=True)
class Load(Part):
    """A match for every mode, at port `1`."""

    section: Section

    @property
    def fronts(self) -> tuple[Face, ...]:
        return (Face("1", self.section),)


class Shaped(Part):
    """A part whose ports lie anywhere in space."""

    @abstractmethod
    def port_frame(self, port: str) -> Array:
        """A 4 x 4 matrix, with z into the part at a front, and out of it at a back."""


class Scatterer(Part):
    """A part that computes its own generalised S-matrix. Subclasses are frozen dataclasses."""

    @abstractmethod
    def solver(
        self, modes: Mapping[str, Modes], k0_max: float, level: int
    ) -> Callable[[Array], Array]:
        """Do the work that does not depend on frequency, and return S(k0).

        `modes` gives each port's modes. S maps free-space wavenumbers `[F]` to `[F, to, from]`
        in power waves; its rows are the modes of each port, fronts first. Each `level`, from 0
        upwards, should be about five times as accurate as the one before.
        """

    @property
    def scatters_higher_modes(self) -> bool:
        """Whether evanescent modes that reach a neighbour are worth handing to `solver`."""
        return True

    @property
    def is_analytic(self) -> bool:
        """False for tabulated data, which no rational model of a sweep may smooth over."""
        return True

    @property
    def model_error(self) -> float:
        """A bound on the error of an approximate model, which no level shows."""
        return 0.0

    def data_error(self, k0: Array) -> Array | None:
        """`[F]`: the norm of what interpolation may get wrong, if its S is tabulated."""
        return None

    @property
    def radiates(self) -> bool:
        """Whether the power that is missing from S is radiated, and not absorbed."""
        return False


@dataclass(frozen=True)
class Bend(Part):
    """A circular bend from port `1` to port `2`; `radius` is that of the section's origin.

    `towards` is the unit vector, in the section's plane, that points to the centre of the turn.
    """

    section: Section
    radius: float
    angle: float
    towards: complex

    @property
    def fronts(self) -> tuple[Face, ...]:
        return (Face("1", self.section),)

    @property
    def backs(self) -> tuple[Face, ...]:
        return (Face("2", self.section),)


@dataclass(frozen=True)
class Transition(Part):
    """A guide whose section, angle and centre change: linearly in z, or as a raised cosine."""

    start: Section
    end: Section
    length: float
    placement: Placement = IDENTITY
    profile: Literal["linear", "cosine"] = "linear"

    @property
    def fronts(self) -> tuple[Face, ...]:
        return (Face("1", self.start),)

    @property
    def backs(self) -> tuple[Face, ...]:
        return (Face("2", self.end, self.placement),)

    def progress(self, way: Array) -> tuple[Array, Array]:
        """At this share of the length: the share of the change behind it, and its slope in z."""
        if self.profile == "linear":
            return way, np.full(way.shape, 1 / self.length)
        return np.sin(np.pi * way / 2) ** 2, np.pi / 2 / self.length * np.sin(np.pi * way)


@dataclass(frozen=True)
class Taper(Transition):
    """Its `end` is its `start`, stretched along x and y."""


def has_known_shape(part: Part) -> bool:
    """Whether its ports' places in space follow from its fields."""
    return isinstance(part, Guide | Plate | Ground | Load | Bend | Taper | Shaped)
