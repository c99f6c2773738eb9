"""A circuit as the field sees it: regions, and the apertures that join them."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import NamedTuple

from crossslot.sections import IDENTITY, MIRROR_X, Placement, Section, Shape
from crossslot.structure.circuit import Circuit, Terminal
from crossslot.structure.overlap import Window, clipped
from crossslot.structure.parts import Ground, Guide, Opening, Part, Plate, Wall
from crossslot.structure.runs import Run, closed_circuit, find_runs

# Each wall's normal axis, its side of the guide, and its plane's frame in the guide's axes.
_WALLS: dict[Wall, tuple[int, int, Placement]] = {
    "top": (1, 1, IDENTITY),
    "bottom": (1, -1, Placement(angle=math.pi, mirrored=True)),
    "right": (0, 1, Placement(angle=math.pi / 2)),
    "left": (0, -1, Placement(angle=-math.pi / 2, mirrored=True)),
}


@dataclass(frozen=True, eq=False)
class Mount:
    """An aperture in a wall of a region. The wall is normal to `axis` (0, 1, 2 for x, y, z), at
    that axis's upper end if `side` is +1. Its plane has the next two axes as its x and y."""

    aperture: int
    placement: Placement
    axis: int = 2
    side: int = -1
    is_whole: bool = False
    name: str = ""


class Exit(NamedTuple):
    """An open end of a stretch, and whether the port there has the stretch's -x as its x."""

    terminal: Terminal
    mirrored: bool


@dataclass(eq=False)
class Stretch:
    """A uniform guide from z = 0 to `length`. An end without an exit is a metal wall."""

    section: Section
    length: float
    exits: tuple[Exit | None, Exit | None]
    owner: str
    mounts: list[Mount] = field(default_factory=list)

    @property
    def taps(self) -> list[Mount]:
        return [mount for mount in self.mounts if mount.axis != 2]

    def end_mounts(self, end: int) -> list[Mount]:
        return [mount for mount in self.mounts if (mount.axis, mount.side) == (2, 2 * end - 1)]


@dataclass(eq=False)
class Sky:
    """The free space over a ground plane."""

    ground: Ground
    owner: str
    mounts: list[Mount] = field(default_factory=list)


Region = Stretch | Sky


@dataclass(frozen=True)
class Aperture:
    shape: Shape
    owner: str
    sides: tuple[tuple[Region, Mount], ...]


@dataclass(frozen=True)
class Layout:
    """`circuit` is closed: each external port has an Outlet."""

    circuit: Circuit
    stretches: list[Stretch]
    skies: list[Sky]
    apertures: list[Aperture]

    def part(self, way_out: Exit) -> Part:
        return self.circuit.parts[way_out.terminal.part]


class _Anchor(NamedTuple):
    """Where a chain of metal surfaces meets a region; `mount` places the terminal's section."""

    region: Region
    mount: Mount


class _Trail(NamedTuple):
    """A way through surfaces that lie on each other. It goes on from its last terminal `inwards`,
    into that one's part, or away from it. `window` is still open; `frame` is the last section's."""

    path: tuple[Terminal, ...]
    inwards: bool
    window: Window
    frame: Placement


def lay_out(circuit: Circuit) -> Layout:
    """Surfaces with no length between them become one, open where all of them are."""
    circuit = closed_circuit(circuit)
    layout = Layout(circuit, [], [], [])
    tracer = _Tracer(circuit)
    for run in find_runs(circuit):
        if run.is_flat:
            tracer.flat.update({run.ends[i]: run.ends[1 - i] for i in (0, 1)})
        else:
            layout.stretches.append(tracer.add_stretch(run))
    for name, part in circuit.parts.items():
        if isinstance(part, Ground):
            layout.skies.append(sky := Sky(part, circuit.owner(name)))
            for face in part.apertures:
                mount = Mount(-1, face.placement, name=face.name)
                tracer.behind[Terminal(name, face.name)] = _Anchor(sky, mount)
    for window, anchors, owner in tracer.apertures():
        layout.apertures.append(_aperture(len(layout.apertures), window, anchors, owner))
    return layout


class _Tracer:
    """A surface's terminal has a region `before` it or a `flat` run; an opening in a wall or in a
    ground plane also has a region `behind` it."""

    def __init__(self, circuit: Circuit) -> None:
        self.circuit = circuit
        self.before: dict[Terminal, _Anchor] = {}
        self.behind: dict[Terminal, _Anchor] = {}
        self.flat: dict[Terminal, Terminal] = {}

    def add_stretch(self, run: Run) -> Stretch:
        parts = self.circuit.parts
        first, last = (
            None if isinstance(parts[end.part], Plate | Ground | Guide) else Exit(end, mirrored)
            for end, mirrored in zip(run.ends, run.mirrored, strict=True)
        )
        owner = self.circuit.owner(run.guides[0][0] if run.guides else run.ends[0].part)
        stretch = Stretch(run.section, run.length, (first, last), owner)
        for end, way_out in enumerate(stretch.exits):
            if not way_out:
                mount = Mount(-1, Placement(mirrored=run.mirrored[end]), 2, 2 * end - 1)
                self.before[run.ends[end]] = _Anchor(stretch, mount)
        start = 0.0
        for name, is_reversed in run.guides:
            guide = parts[name]
            assert isinstance(guide, Guide)
            for opening in guide.openings:
                mount = _wall_mount(opening, start + guide.length / 2, is_reversed)
                self.behind[Terminal(name, opening.name)] = _Anchor(stretch, mount)
            start += guide.length
        return stretch

    def apertures(self) -> Iterator[tuple[Window, tuple[_Anchor, _Anchor], str]]:
        """Each open window, with its anchors' mounts placing the frame that the window is in."""
        for anchors, inwards in ((self.before, True), (self.behind, False)):
            for terminal, start in anchors.items():
                window = Window(self.circuit.section(terminal).shape, IDENTITY)
                pending = [_Trail((terminal,), inwards, window, IDENTITY)]
                while pending:
                    trail = pending.pop()
                    end = (self.behind if trail.inwards else self.before).get(trail.path[-1])
                    if end is None:
                        pending += self._onwards(trail)[::-1]
                    # Every window is found from both of its sides; one of them will do.
                    elif (trail.path, not inwards) < (trail.path[::-1], trail.inwards):
                        mount = replace(
                            end.mount, placement=end.mount.placement @ trail.frame.inverse()
                        )
                        owner = self.circuit.owner(trail.path[len(trail.path) // 2].part)
                        yield trail.window, (start, _Anchor(end.region, mount)), owner

    def _onwards(self, trail: _Trail) -> list[_Trail]:
        path, inwards, window, frame = trail
        name, port = path[-1]
        part = self.circuit.parts[name]
        if not inwards:
            other = self.flat[path[-1]]
            if part.is_front(port) == self.circuit.parts[other.part].is_front(other.port):
                frame = frame @ MIRROR_X
            return [_Trail((*path, other), True, window, frame)]
        plate = frame @ part.face(port).placement.inverse()
        return [
            _Trail((*path, Terminal(name, face.name)), False, piece, plate @ face.placement)
            for face in (part.backs if part.is_front(port) else part.fronts)
            if Terminal(name, face.name) not in path
            for piece in clipped(window, Window(face.section.shape, plate @ face.placement))
        ]


def _wall_mount(opening: Opening, middle: float, is_reversed: bool) -> Mount:
    axis, side, frame = _WALLS[opening.wall]
    if is_reversed:  # half a turn about y: the plane (z, x) turns, and (y, z) is mirrored
        frame = Placement(angle=math.pi, mirrored=axis == 0) @ frame
        side = side if axis else -side
    shift = Placement(middle * (1 if axis else 1j))
    return Mount(-1, shift @ frame @ opening.placement, axis, side, name=opening.name)


@lru_cache(maxsize=1024)
def _coincide(section: Shape, shape: Shape, placement: Placement) -> bool:
    return section.outline.equals(shape.outline.placed(placement))


def _aperture(index: int, window: Window, anchors: tuple[_Anchor, _Anchor], owner: str) -> Aperture:
    """One that fills the end of a stretch takes that stretch's shape and frame."""
    shape, placement = window
    whole = [
        isinstance(region, Stretch)
        and mount.axis == 2
        and _coincide(region.section.shape, shape, (mount.placement @ placement).rounded())
        for region, mount in anchors
    ]
    for (region, mount), is_whole in zip(anchors, whole, strict=True):
        if is_whole and isinstance(region, Stretch):
            shape, placement = region.section.shape, mount.placement.inverse()
    sides = []
    for (region, mount), is_whole in zip(anchors, whole, strict=True):
        placed = (mount.placement @ placement).rounded()
        region.mounts.append(replace(mount, aperture=index, placement=placed, is_whole=is_whole))
        sides.append((region, region.mounts[-1]))
    return Aperture(shape, owner, tuple(sides))
