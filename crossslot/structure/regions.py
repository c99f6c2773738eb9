"""The regions into which a circuit falls. Each is one boundary-value problem, for one solver."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.sections import Placement, Rectangle, Section, Shape
from crossslot.structure.circuit import Terminal
from crossslot.structure.frames import in_plane
from crossslot.structure.parts import Face, Ground, Guide, Part, Plates
from crossslot.structure.rods import PlacedRod


@dataclass(frozen=True, eq=False)
class PlacedAperture:
    """The aperture numbered `index`, as one of its two regions sees it.

    Its wall is normal to `axis` (0, 1, 2 for x, y, z), at that axis's upper end if `side` is +1,
    and has the next two axes as its x and y. One that `is_whole` fills the end of a guide.
    """

    index: int
    shape: Shape
    placement: Placement
    axis: int = 2
    side: int = -1
    is_whole: bool = False
    name: str = ""

    def is_concentric_in(self, region: "Region") -> bool:
        offset = abs(self.placement.centre - region.origin)
        return self.axis == 2 and offset < self.shape.outline.tolerance


class OpenEnd(NamedTuple):
    """Where a region's waves enter a part: the port, its shape, and whether it has the region's
    -x as its x."""

    terminal: Terminal
    shape: Shape
    mirrored: bool


@dataclass(eq=False, kw_only=True)
class Region(ABC):
    """It meets other regions through `apertures`, or by waves. `blocks` are those that hold or
    bound it; a mere joint has none, and its `owner` in messages is then a neighbour."""

    owner: str
    blocks: tuple[str, ...]
    apertures: list[PlacedAperture] = field(default_factory=list)

    @property
    @abstractmethod
    def description(self) -> str:
        """For a message, such as 'a guide'."""

    @property
    def absorbers(self) -> tuple[str, ...]:
        """The blocks, beside its owner, that its loss may belong to."""
        return ()

    @property
    def fringe_owner(self) -> str:
        """The block whose evanescent field reaches its open ends."""
        return self.owner

    @property
    def open_ends(self) -> tuple[OpenEnd, ...]:
        """Where it feeds another region with its own modes."""
        return ()

    @property
    def terminals(self) -> tuple[Terminal, ...]:
        """Where it is fed, fronts first."""
        return ()

    @property
    def walls(self) -> Array:
        """`[3, 2]`: the metal that bounds it along x, y and z; infinite where there is none."""
        return np.tile([-math.inf, math.inf], (3, 1))

    @property
    def origin(self) -> complex:
        """The point of its x-y plane through which a mirror plane or an axis would pass."""
        return 0j

    @property
    def has_axes(self) -> bool:
        """Whether its x and y are more than a convention."""
        return True

    def wall_position(self, aperture: PlacedAperture) -> float:
        return float(self.walls[aperture.axis, int(aperture.side > 0)])

    def aperture_frame(self, aperture: PlacedAperture) -> Array:
        """The aperture's own x and y, with z into the region; it may be left-handed."""
        frame = in_plane(aperture.placement)
        frame[2, 2:] = -aperture.side, self.wall_position(aperture)
        frame[:3] = np.roll(frame[:3], aperture.axis + 1, axis=0)
        return frame

    def plane_walls(self, aperture: PlacedAperture) -> Array:
        """`[2, 2]`: where walls bound an aperture's plane, along its x and its y."""
        return np.roll(self.walls, -aperture.axis, axis=0)[1:]

    def wall_distance(self, aperture: PlacedAperture, point: complex) -> float:
        """From a point of the aperture's plane to the nearest wall that rises from that plane."""
        return float(abs(self.plane_walls(aperture) - [[point.real], [point.imag]]).min())


@dataclass(eq=False, kw_only=True)
class GuideRegion(Region):
    """`guides` in a row, from z = 0 to `length`. An end that is not open is a metal wall.
    The guides and the ends belong to the blocks `guide_owners` and `end_owners`. It has the axes
    of the flange at `start`."""

    section: Section
    length: float
    ends: tuple[OpenEnd | None, OpenEnd | None]
    guides: tuple[Guide, ...]
    guide_owners: tuple[str, ...]
    end_owners: tuple[str, ...]
    start: Terminal
    rods: list[PlacedRod] = field(default_factory=list)

    @property
    def absorbers(self) -> tuple[str, ...]:
        walls = (owner for owner, end in zip(self.end_owners, self.ends, strict=True) if not end)
        return (*self.guide_owners, *walls)

    @property
    def fringe_owner(self) -> str:
        if not self.is_plain:
            pairs = zip(self.guide_owners, self.guides, strict=True)
            return next(owner for owner, guide in pairs if guide.openings or guide.rods)
        return self.owner if all(self.ends) else self.end_owners[int(bool(self.ends[0]))]

    @property
    def description(self) -> str:
        is_rectangular = isinstance(self.section.shape, Rectangle)
        return (
            "a guide"
            + " that is not rectangular" * (not is_rectangular)
            + " with an opening in its side wall" * bool(self.side_apertures)
        )

    @property
    def open_ends(self) -> tuple[OpenEnd, ...]:
        return tuple(filter(None, self.ends))

    @cached_property
    def walls(self) -> Array:
        low, high = self.section.shape.outline.bounds
        start = -math.inf if self.ends[0] else 0.0
        stop = math.inf if self.ends[1] else self.length
        return np.array([[low.real, high.real], [low.imag, high.imag], [start, stop]])

    @property
    def side_apertures(self) -> list[PlacedAperture]:
        return [aperture for aperture in self.apertures if aperture.axis != 2]

    @property
    def is_plain(self) -> bool:
        """Whether it has nothing between its ends."""
        return not (self.rods or self.side_apertures)

    def end_apertures(self, end: int) -> list[PlacedAperture]:
        return [each for each in self.apertures if (each.axis, each.side) == (2, 2 * end - 1)]

    def wall_distance(self, aperture: PlacedAperture, point: complex) -> float:
        if aperture.axis == 2:
            return self.section.shape.outline.distance(point)
        return super().wall_distance(aperture, point)


@dataclass(eq=False, kw_only=True)
class HalfSpace(Region):
    """The space over a ground plane at z = 0, whose part has this `name`."""

    ground: Ground
    name: str

    @property
    def description(self) -> str:
        return "the space over a ground plane"

    @cached_property
    def walls(self) -> Array:
        return np.array([[-math.inf, math.inf], [-math.inf, math.inf], [0, math.inf]])

    @property
    def origin(self) -> complex:
        return self.apertures[0].placement.centre

    @property
    def has_axes(self) -> bool:
        return False


@dataclass(eq=False, kw_only=True)
class BetweenPlates(HalfSpace):
    """The same with `plates` on the plane."""

    plates: Plates

    @property
    def description(self) -> str:
        return "the space between two plates"

    @cached_property
    def walls(self) -> Array:
        """An aperture's edge beside plates that are low is still a sharp one."""
        half = self.plates.gap / 2 if self.plates.length > self.plates.gap / 8 else math.inf
        return np.array([[-half, half], [-math.inf, math.inf], [0, math.inf]])

    @property
    def origin(self) -> complex:
        return 1j * super().origin.imag

    @property
    def has_axes(self) -> bool:
        return True

    @cached_property
    def room(self) -> float:
        """The least distance from an aperture to a plate."""
        outlines = (each.shape.outline.placed(each.placement) for each in self.apertures)
        return self.plates.gap / 2 - max(abs(end.real) for each in outlines for end in each.bounds)


@dataclass(eq=False, kw_only=True)
class PartRegion(Region):
    """The inside of any other part, which only waves enter. `name` is the part's in the circuit."""

    name: str
    part: Part

    @property
    def description(self) -> str:
        return f"a part of the class {type(self.part).__name__}"

    @property
    def faces(self) -> tuple[Face, ...]:
        return (*self.part.fronts, *self.part.backs)

    @property
    def terminals(self) -> tuple[Terminal, ...]:
        return tuple(Terminal(self.name, face.name) for face in self.faces)
