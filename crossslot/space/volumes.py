"""The air of one region."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.sections import Circle, Outline
from crossslot.sections.elements.blending import Blend, EdgePair, blended_patches
from crossslot.sections.elements.fans import Sizing, fan_mesh
from crossslot.sections.elements.patches import Patch, tile
from crossslot.sections.locating import holds
from crossslot.structure import Bend, Guide, Taper
from crossslot.structure.frames import from_frame, to_frame
from crossslot.structure.loft import Loft
from crossslot.structure.planar import Planar
from crossslot.structure.regions import BetweenPlates, GuideRegion, HalfSpace, Region
from crossslot.structure.rods import PlacedRod
from crossslot.structure.solid import Solid
from crossslot.structure.sweeping import path_length, straightened, swept

# Samples along a side, to find its length.
_MEASURING = 9
_JUST_OUTSIDE = 1.001


class Chart(NamedTuple):
    """A map from `[P, 3]` coordinates of the unit cube to space, and its longest `sides`."""

    place: Callable[[Array], Array]
    sides: Array

    @classmethod
    def of(cls, place: Callable[[Array], Array]) -> "Chart":
        points = place(unit_grid(np.full(3, _MEASURING))).reshape(*3 * [_MEASURING], 3)
        steps = (np.linalg.norm(np.diff(points, axis=axis), axis=3) for axis in range(3))
        return cls(place, np.array([each.sum(axis=i).max() for i, each in enumerate(steps)]))

    def counts(self, step: float) -> Array:
        """Of points no further apart, odd so that one lies in the middle."""
        return np.asarray(2 * np.ceil(self.sides / (2 * step) - 1e-9).clip(1).astype(int) + 1)


def unit_grid(counts: Array) -> Array:
    """`[P, 3]`, with the last axis running fastest."""
    return np.asarray(np.indices(tuple(counts)).reshape(3, -1).T / np.maximum(counts - 1, 1))


@dataclass(frozen=True, eq=False)
class Volume(ABC):
    """`frame` places the region's own axes in space."""

    region: Region
    frame: Array

    @abstractmethod
    def holds(self, points: Array) -> Array:
        """Which of the `[P, 3]` points of space lie in it, or on its walls."""

    @property
    @abstractmethod
    def charts(self) -> list[Chart]:
        """They fill it, or a box of an endless one."""

    @property
    def search_charts(self) -> list[Chart]:
        """Those in which the peak of its field is sought."""
        return self.charts + [Chart.of(partial(self._beside, rod)) for rod in self.rods]

    @property
    def rods(self) -> list[PlacedRod]:
        return []

    def around(self, rod: PlacedRod, across: Array, share: Array) -> Array:
        """In space: points of a rod's own plane, at a `share` of its depth."""
        points = np.broadcast_arrays(across.real, across.imag, share * rod.body.depth)
        return from_frame(self.frame @ rod.frame, np.stack(points, axis=-1))

    def block_at(self, point: Array) -> str:
        return self.region.owner

    def _beside(self, rod: PlacedRod, shares: Array) -> Array:
        """The inside of a dielectric, and the air that touches any rod."""
        radii = _JUST_OUTSIDE * (
            np.ones(len(shares)) if rod.body.permittivity is None else shares[:, 0]
        )
        return self.around(
            rod, rod.body.radius * radii * np.exp(1j * math.tau * shares[:, 1]), shares[:, 2]
        )

    def _without_metal_rods(self, points: Array, is_held: Array, slack: float) -> Array:
        for rod in (rod for rod in self.rods if rod.body.permittivity is None):
            is_held[is_held] = ~rod.holds(to_frame(self.frame, points[is_held]), slack)
        return is_held

    @cached_property
    def bounds(self) -> Array:
        """`[2, 3]`: about the lowest and the highest coordinates of its charts."""
        points = self._outermost()
        return np.array([points.min(axis=0), points.max(axis=0)])

    def _outermost(self) -> Array:
        return np.concatenate([each.place(unit_grid(np.array([5, 5, 17]))) for each in self.charts])


@dataclass(frozen=True, eq=False)
class Duct(Volume):
    """The first section of a `part`, swept from `start` to `stop` along its path."""

    part: Guide | Bend | Taper
    start: float
    stop: float

    @classmethod
    def of(cls, region: Region, frame: Array, part: Guide | Bend | Taper) -> "Duct":
        return cls(region, frame, part, 0.0, path_length(part))

    @property
    def outline(self) -> Outline:
        return self.part.face("1").section.shape.outline

    def holds(self, points: Array) -> Array:
        across, z = straightened(self.part, to_frame(self.frame, points))
        slack = 10 * self.outline.tolerance
        is_held = np.asarray((z > self.start - slack) & (z < self.stop + slack))
        is_held[is_held] = holds(self.outline, across[is_held])
        return self._without_metal_rods(points, is_held, slack)

    @property
    def rods(self) -> list[PlacedRod]:
        rods = self.region.rods if isinstance(self.region, GuideRegion) else []
        return [rod for rod in rods if self.start < rod.box[2].mean() < self.stop]

    def place(self, across: Array, share: Array) -> Array:
        """In space: points of the first section, at a `share` of the way."""
        z = self.start + share * (self.stop - self.start)
        return from_frame(self.frame, swept(self.part, across, z))

    @cached_property
    def charts(self) -> list[Chart]:
        return [Chart.of(partial(_in_patch, self.place, patch)) for patch in tile(self.outline)]

    @property
    def search_charts(self) -> list[Chart]:
        """A circle's modes are costly for each radius, of which a polar chart has few."""
        if not isinstance(shape := self.part.face("1").section.shape, Circle):
            return super().search_charts

        def polar(shares: Array) -> Array:
            across = shape.radius * shares[:, 0] * np.exp(1j * math.tau * shares[:, 1])
            return self.place(across, shares[:, 2])

        return [Chart.of(polar)]

    def _outermost(self) -> Array:
        rim = np.concatenate([edge.points(np.linspace(0, 1, 9)) for edge in self.outline.edges])
        return self.place(np.tile(rim, 17), np.repeat(np.linspace(0, 1, 17), len(rim)))

    def block_at(self, point: Array) -> str:
        if not (isinstance(self.region, GuideRegion) and self.region.guides):
            return self.region.owner
        ends = np.cumsum([guide.length for guide in self.region.guides[:-1]])
        return self.region.guide_owners[np.searchsorted(ends, to_frame(self.frame, point)[2])]


@dataclass(frozen=True, eq=False)
class Slab(Volume):
    """Of a planar `part`, with its dielectric posts."""

    part: Planar

    def holds(self, points: Array) -> Array:
        (u, v, t), outline = to_frame(self.frame @ self.part.axes, points).T, self.part.outline
        is_held, across = abs(t) < self.part.depth / 2 + 10 * outline.tolerance, u + 1j * v
        for post in (post for post in self.part.posts if post.permittivity is None):
            is_held &= abs(across - post.centre) > post.radius - 10 * outline.tolerance
        is_held[is_held] = holds(outline, across[is_held])
        return self._without_metal_rods(points, is_held, 10 * outline.tolerance)

    @property
    def rods(self) -> list[PlacedRod]:
        return [screw.placed for screw in self.part.screws]

    def place(self, across: Array, share: Array) -> Array:
        """In space: points of the outline's plane, at a `share` of the depth."""
        t = (share - 0.5) * self.part.depth
        points = np.stack(np.broadcast_arrays(across.real, across.imag, t), axis=-1)
        return from_frame(self.frame @ self.part.axes, points)

    @cached_property
    def charts(self) -> list[Chart]:
        mesh, _ = fan_mesh(self.part.outline, self.part.outline, self.part.posts, Sizing())
        return [Chart.of(partial(_in_patch, self.place, patch)) for patch in mesh.patches]


@dataclass(frozen=True, eq=False)
class Lump(Volume):
    """Of a solid `part`."""

    part: Solid

    def holds(self, points: Array) -> Array:
        from crossslot.structure.cad.reading import is_inside

        return is_inside(self.part.drawing, to_frame(self.frame, points))

    @cached_property
    def charts(self) -> list[Chart]:
        """Its coarse mesh has straight edges, so beside a curved wall they are only near it."""
        return [
            Chart.of(partial(_in_tetrahedron, each))
            for each in from_frame(self.frame, self.part.drawing.corners)
        ]

    def _outermost(self) -> Array:
        return from_frame(self.frame, np.concatenate(self.part.drawing.wires))


@dataclass(frozen=True, eq=False)
class Funnel(Volume):
    """Of a loft."""

    part: Loft

    def holds(self, points: Array) -> Array:
        return self.part.holds(to_frame(self.frame, points))

    def on_wall(self, pair: EdgePair, along: Array, share: Array) -> Array:
        """In space: points `along` a pair of edges, at a `share` of the length."""
        first, last = (edge.points(along) for edge in pair)
        return from_frame(self.frame, self.part.placed(first, last, share * self.part.length))

    @cached_property
    def charts(self) -> list[Chart]:
        outlines = self.part.start.shape.outline, self.part.end.shape.outline
        blends = blended_patches(*outlines, self.part.mirrors)
        images = product(*((1, -1)[: 1 + each] for each in self.part.mirrors), [1])
        return [Chart.of(partial(self._in_blend, *each)) for each in product(blends, images)]

    def _in_blend(self, blend: Blend, signs: tuple[int, ...], coordinates: Array) -> Array:
        first, last = (each.map(coordinates[:, 0], coordinates[:, 1])[0] for each in blend)
        return from_frame(
            self.frame,
            np.array(signs) * self.part.placed(first, last, coordinates[:, 2] * self.part.length),
        )


def _in_tetrahedron(corners: Array, coordinates: Array) -> Array:
    return np.asarray(corners[0] + np.cumprod(coordinates, axis=1) @ np.diff(corners, axis=0))


def _in_patch(place: Callable[[Array, Array], Array], patch: Patch, coordinates: Array) -> Array:
    return place(patch.map(coordinates[:, 0], coordinates[:, 1])[0], coordinates[:, 2])


@dataclass(frozen=True, eq=False)
class Sky(Volume):
    """Over a ground plane. Its box reaches `margin` beyond the apertures."""

    region: HalfSpace
    margin: float

    def holds(self, points: Array) -> Array:
        return np.asarray(to_frame(self.frame, points)[:, 2] > -1e-7 * self.margin)

    @cached_property
    def charts(self) -> list[Chart]:
        low, high = self.box
        return [Chart.of(lambda shares: from_frame(self.frame, low + shares * (high - low)))]

    @property
    def search_charts(self) -> list[Chart]:
        """Not the open sky, its last chart, whose field is strongest on the plane below."""
        return self.charts[:-1]

    @cached_property
    def box(self) -> Array:
        """`[2, 3]`, in its own axes."""
        corners = np.array(list(self._corners()))
        low, high = (
            np.array([pick(corners.real), pick(corners.imag), 0]) for pick in (np.min, np.max)
        )
        margin = max(self.margin, math.hypot(*(high - low)) / 6)
        beside = 0 if self.region.ground.lattice else margin
        return np.array([low, high]) + np.array(
            [[-beside, -beside, 0], [beside, beside, 1.5 * margin]]
        )

    def _corners(self) -> Iterator[complex]:
        for aperture in self.region.apertures:
            yield from aperture.shape.outline.placed(aperture.placement).bounds
        if lattice := self.region.ground.lattice:
            yield from (sign * complex(lattice.width, lattice.height) / 2 for sign in (-1, 1))


@dataclass(frozen=True, eq=False)
class Trench(Sky):
    """Between two plates, and over their horn."""

    region: BetweenPlates

    def holds(self, points: Array) -> Array:
        (x, _, z), plates, slack = (
            to_frame(self.frame, points).T,
            self.region.plates,
            1e-7 * self.margin,
        )
        is_between = (abs(x) < plates.half_width(z) + slack) & (z > -slack)
        return np.asarray(is_between | (z > plates.height - slack))

    @cached_property
    def charts(self) -> list[Chart]:
        plates = self.region.plates
        heights = 0.0, plates.length, plates.height
        inner = [partial(self._between, *ends) for ends in pairwise(heights) if ends[1] > ends[0]]
        low, high = self.box + np.array([0, 0, plates.height])
        return [
            *map(Chart.of, inner),
            Chart.of(lambda shares: from_frame(self.frame, low + shares * (high - low))),
        ]

    def rims(self) -> Iterator[Array]:
        """The two ends of each edge along the plates at which metal juts out."""
        plates = self.region.plates
        heights = {plates.height, plates.length} if plates.slope > 0 else {plates.height}
        for z, side in product(sorted(heights), (-1, 1)):
            x = side * float(plates.half_width(np.array(z)))
            yield from_frame(self.frame, np.array([[x, y, z] for y in self.box[:, 1]]))

    def _between(self, low: float, high: float, shares: Array) -> Array:
        y, z = (
            self.box[0, 1] + shares[:, 1] * np.ptp(self.box[:, 1]),
            low + shares[:, 2] * (high - low),
        )
        x = (2 * shares[:, 0] - 1) * self.region.plates.half_width(z)
        return from_frame(self.frame, np.column_stack([x, y, z]))

    def _corners(self) -> Iterator[complex]:
        yield from super()._corners()
        yield from (self.region.origin + side * self.region.plates.mouth / 2 for side in (-1, 1))
