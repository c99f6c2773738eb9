"""A circuit as the field sees it: regions, and the apertures that join them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import NamedTuple

from crossslot.sections import IDENTITY, MIRROR_X, Placement, Shape
from crossslot.sections.curves import Edge
from crossslot.structure.chains import GuideChain, closed_circuit, find_chains, termination_name
from crossslot.structure.circuit import Circuit, Terminal
from crossslot.structure.overlap import Window, clipped
from crossslot.structure.parts import Ground, Guide, Opening, Plate, Rod, Wall
from crossslot.structure.regions import (
    BetweenPlates,
    GuideRegion,
    HalfSpace,
    OpenEnd,
    PartRegion,
    PlacedAperture,
    Region,
)
from crossslot.structure.rods import PlacedRod

# Each wall's normal axis, its side of the guide, and its plane's frame in the guide's axes.
_WALLS: dict[Wall, tuple[int, int, Placement]] = {
    "top": (1, 1, IDENTITY),
    "bottom": (1, -1, Placement(angle=math.pi, mirrored=True)),
    "right": (0, 1, Placement(angle=math.pi / 2)),
    "left": (0, -1, Placement(angle=-math.pi / 2, mirrored=True)),
}


@dataclass(frozen=True)
class Aperture:
    """`blocks` are those whose surfaces it passes through; the first is named in messages."""

    shape: Shape
    blocks: tuple[str, ...]
    sides: tuple[tuple[Region, PlacedAperture], ...]

    @property
    def has_knife_edge(self) -> bool:
        return not all(any(self.is_flush(edge)) for edge in self.shape.outline.edges)

    def is_on_probe(self, edge: Edge) -> bool:
        """Whether this edge of its outline runs around the foot of a rod."""
        return any(
            rod.axis == placed.axis
            and abs(abs(placed.placement(edge.point(0.5)) - rod.centre) - rod.body.radius)
            < 10 * self.shape.outline.tolerance
            for region, placed in self.sides
            if isinstance(region, GuideRegion)
            for rod in region.rods
        )

    def is_flush(self, edge: Edge) -> list[bool]:
        """On each side, whether a wall rises from this edge of its outline."""
        slack = 10 * self.shape.outline.tolerance
        return [
            placed.is_whole
            or region.wall_distance(placed, placed.placement(edge.point(0.5))) < slack
            for region, placed in self.sides
        ]


@dataclass(frozen=True)
class Layout:
    """`ports` are the regions outside the external ports. `fed` gives the region that waves
    enter at a terminal, and `feeding` the one that they come from."""

    regions: list[Region]
    apertures: list[Aperture]
    ports: list[Region]
    fed: dict[Terminal, Region]
    feeding: dict[Terminal, Region]


class _Anchor(NamedTuple):
    """Where a chain of metal surfaces meets a region: a terminal's section, placed in a wall."""

    region: Region
    placement: Placement
    axis: int = 2
    side: int = -1
    name: str = ""


class _Path(NamedTuple):
    """A way through surfaces that lie on each other. It goes on from its last terminal `inwards`,
    into that one's part, or away from it. `window` is still open; `frame` is the last section's."""

    terminals: tuple[Terminal, ...]
    inwards: bool
    window: Window
    frame: Placement


def lay_out(circuit: Circuit) -> Layout:
    """Surfaces with no length between them become one, open where all of them are."""
    circuit = closed_circuit(circuit)
    tracer, regions = _Tracer(circuit), list[Region]()
    for chain in find_chains(circuit):
        if chain.is_flat:
            tracer.flat.update({chain.ends[i]: chain.ends[1 - i] for i in (0, 1)})
        else:
            regions.append(tracer.add_guide(chain))
    for name, part in circuit.parts.items():
        owner = circuit.owner(name)
        if isinstance(part, Ground):
            kind = partial(BetweenPlates, plates=part.plates) if part.plates else HalfSpace
            regions.append(kind(owner=owner, blocks=(owner,), ground=part, name=name))
            for face in part.apertures:
                anchor = _Anchor(regions[-1], face.placement, name=face.name)
                tracer.behind[Terminal(name, face.name)] = anchor
        elif not isinstance(part, Guide | Plate):
            regions.append(PartRegion(owner=owner, blocks=(owner,), name=name, part=part))
    apertures = [_aperture(index, *found) for index, found in enumerate(tracer.apertures())]
    fed = {terminal: region for region in regions for terminal in region.terminals}
    return Layout(
        [region for region in regions if region.apertures or not isinstance(region, HalfSpace)],
        apertures,
        [fed[Terminal(termination_name(index), "1")] for index in range(len(circuit.ports))],
        fed,
        {end.terminal: region for region in regions for end in region.open_ends},
    )


class _Tracer:
    """A surface's terminal has a region `before` it or a `flat` chain; an opening in a wall or in
    a ground plane also has a region `behind` it."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.before: dict[Terminal, _Anchor] = {}
        self.behind: dict[Terminal, _Anchor] = {}
        self.flat: dict[Terminal, Terminal] = {}

    def add_guide(self, chain: GuideChain) -> GuideRegion:
        parts = self.circuit.parts
        first, last = (
            None
            if isinstance(parts[end.part], Plate | Ground | Guide)
            else OpenEnd(end, self.circuit.section(end).shape, mirrored)
            for end, mirrored in zip(chain.ends, chain.mirrored, strict=True)
        )
        names = [name for name, _ in chain.guides]
        plates = [end.part for end in chain.ends if isinstance(parts[end.part], Plate)]
        region = GuideRegion(
            owner=self.circuit.owner((names + plates or [chain.ends[0].part])[0]),
            blocks=self._owners(names + plates),
            section=chain.section,
            length=chain.length,
            ends=(first, last),
            guides=tuple(part for name in names if isinstance(part := parts[name], Guide)),
            guide_owners=tuple(map(self.circuit.owner, names)),
            end_owners=tuple(self.circuit.owner(end.part) for end in chain.ends),
            start=chain.ends[0],
        )
        for end, open_end in enumerate(region.ends):
            if not open_end:
                placement = Placement(mirrored=chain.mirrored[end])
                self.before[chain.ends[end]] = _Anchor(region, placement, 2, 2 * end - 1)
        start = 0.0
        for guide, (name, is_reversed) in zip(region.guides, chain.guides, strict=True):
            for opening in guide.openings:
                anchor = _wall_anchor(region, opening, start + guide.length / 2, is_reversed)
                self.behind[Terminal(name, opening.name)] = anchor
            owner, middle = self.circuit.owner(name), start + guide.length / 2
            region.rods += [placed_rod(rod, middle, is_reversed, owner) for rod in guide.rods]
            start += guide.length
        return region

    def apertures(self) -> Iterator[tuple[Window, tuple[_Anchor, _Anchor], tuple[str, ...]]]:
        """Each open window, with anchors that place the frame that it is in, and its blocks."""
        for anchors, inwards in ((self.before, True), (self.behind, False)):
            for terminal, start in anchors.items():
                window = Window(self.circuit.section(terminal).shape, IDENTITY)
                pending = [_Path((terminal,), inwards, window, IDENTITY)]
                while pending:
                    path = pending.pop()
                    end = (self.behind if path.inwards else self.before).get(path.terminals[-1])
                    if end is None:
                        pending += self._onwards(path)[::-1]
                    # Every window is found from both of its sides; one of them will do.
                    elif (path.terminals, not inwards) < (path.terminals[::-1], path.inwards):
                        end = end._replace(placement=end.placement @ path.frame.inverse())
                        names = [passed.part for passed in path.terminals]
                        blocks = self._owners([names[len(names) // 2], *names])
                        yield path.window, (start, end), blocks

    def _owners(self, parts: list[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(map(self.circuit.owner, parts)))

    def _onwards(self, so_far: _Path) -> list[_Path]:
        path, inwards, window, frame = so_far
        name, port = path[-1]
        part = self.circuit.parts[name]
        if not inwards:
            other = self.flat[path[-1]]
            if part.is_front(port) == self.circuit.parts[other.part].is_front(other.port):
                frame = frame @ MIRROR_X
            return [_Path((*path, other), True, window, frame)]
        plate = frame @ part.face(port).placement.inverse()
        return [
            _Path((*path, Terminal(name, face.name)), False, piece, plate @ face.placement)
            for face in (part.backs if part.is_front(port) else part.fronts)
            if Terminal(name, face.name) not in path
            for piece in clipped(window, Window(face.section.shape, plate @ face.placement))
        ]


def _wall_anchor(region: Region, opening: Opening, middle: float, is_reversed: bool) -> _Anchor:
    axis, side, frame = _wall_plane(opening.wall, middle, is_reversed)
    return _Anchor(region, frame @ opening.placement, axis, side, opening.name)


def placed_rod(rod: Rod, middle: float, is_reversed: bool, owner: str) -> PlacedRod:
    """Of a guide whose `middle` lies at this z of a region."""
    axis, side, frame = _wall_plane(rod.wall, middle, is_reversed)
    centre = (frame @ Placement(rod.at)).rounded().centre
    return PlacedRod(rod.body, centre, axis, side, rod.name, owner)


def _wall_plane(wall: Wall, middle: float, is_reversed: bool) -> tuple[int, int, Placement]:
    axis, side, frame = _WALLS[wall]
    if is_reversed:  # half a turn about y: the plane (z, x) turns, and (y, z) is mirrored
        frame = Placement(angle=math.pi, mirrored=axis == 0) @ frame
        side = side if axis else -side
    return axis, side, Placement(middle * (1 if axis else 1j)) @ frame


@lru_cache(maxsize=1024)
def _coincide(section: Shape, shape: Shape, placement: Placement) -> bool:
    return section.outline.equals(shape.outline.placed(placement))


def _aperture(
    index: int, window: Window, anchors: tuple[_Anchor, _Anchor], blocks: tuple[str, ...]
) -> Aperture:
    """One that fills the end of a guide takes that guide's shape and frame."""
    shape, inner = window
    whole = [
        isinstance(region, GuideRegion)
        and axis == 2
        and _coincide(region.section.shape, shape, (placement @ inner).rounded())
        for region, placement, axis, _, _ in anchors
    ]
    for anchor, is_whole in zip(anchors, whole, strict=True):
        if is_whole and isinstance(anchor.region, GuideRegion):
            shape, inner = anchor.region.section.shape, anchor.placement.inverse()
    sides = []
    for (region, placement, axis, side, name), is_whole in zip(anchors, whole, strict=True):
        placed = (placement @ inner).rounded()
        region.apertures.append(PlacedAperture(index, shape, placed, axis, side, is_whole, name))
        sides.append((region, region.apertures[-1]))
    return Aperture(shape, blocks, tuple(sides))
