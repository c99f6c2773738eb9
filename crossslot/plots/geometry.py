"""A wire drawing of a circuit's air spaces, in three views and in parallel perspective."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

import numpy as np

from crossslot.constants import MM, Array
from crossslot.plots.canvas import literal, new_figure
from crossslot.sections import Circle, Section
from crossslot.sections.curves import Edge
from crossslot.structure import Bend, Circuit, Ground, Guide, Load, Part, Plate, Plates, Taper
from crossslot.structure.frames import face_frame, from_frame, in_space
from crossslot.structure.layout import placed_rod
from crossslot.structure.loft import Loft
from crossslot.structure.parts import has_known_shape
from crossslot.structure.placing import assemble, side_by_side
from crossslot.structure.planar import Planar
from crossslot.structure.solid import Solid
from crossslot.structure.sweeping import path_length, swept

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

STATIONS = 17
ARC_POINTS = 9
COLOURS = {
    "guide": "C0",
    "junction": "0.2",
    "rod": "C5",
    "radiator": "C1",
    "load": "C2",
    "unknown shape": "C4",
    "port": "C3",
}
# The directions in space that run to the right of, and up, each view, and their labels.
VIEWS = (
    ((-0.5, 0, 0.866), (0.366, 0.906, 0.211), "", ""),
    ((0, 0, 1), (1, 0, 0), "z (mm)", "x (mm)"),
    ((0, 0, 1), (0, 1, 0), "z (mm)", "y (mm)"),
    ((1, 0, 0), (0, 1, 0), "x (mm)", "y (mm)"),
)

Wire = tuple[str, Array]


def draw(circuit: Circuit, title: str = "") -> "Figure":
    figure, panels = new_figure(2, 2, size=(6.4, 4.4))
    seats = side_by_side(circuit, assemble(circuit))
    lines = [
        wire for name, part in circuit.parts.items() for wire in _wires(part, seats[name].frame)
    ]
    labels = {}
    for port in circuit.ports:
        name = port.terminal.part
        frame = seats[name].frame @ face_frame(circuit.parts[name], port.terminal.port)
        lines.append(("port", in_space(frame, _ring(circuit.section(port.terminal)))))
        labels[port.name] = frame[:3, 3]
    for axes, (right, up, x_label, y_label) in zip(panels, VIEWS, strict=True):
        _project(axes, lines, labels, MM * np.array([right, up]).T)
        axes.set(xlabel=x_label, ylabel=y_label)
    panels[0].set_axis_off()
    figure.legend(
        *panels[0].get_legend_handles_labels(), loc="outside lower center", ncols=len(COLOURS)
    )
    figure.suptitle(literal(title))
    return figure


def _project(axes: "Axes", lines: list[Wire], labels: dict[str, Array], view: Array) -> None:
    from matplotlib.collections import LineCollection

    for kind, colour in COLOURS.items():
        if paths := [points @ view for name, points in lines if name == kind]:
            width = 1.8 if kind == "port" else 0.7
            axes.add_collection(LineCollection(paths, colors=colour, linewidths=width, label=kind))
    stacked: dict[tuple[float, ...], list[str]] = defaultdict(list)
    for name, centre in labels.items():
        stacked[tuple((centre @ view).round(3))].append(literal(name))
    box = {"boxstyle": "round", "facecolor": "white", "edgecolor": COLOURS["port"], "alpha": 0.85}
    for (x, y), names in stacked.items():
        axes.text(x, y, ", ".join(names), ha="center", va="center", fontsize="small", bbox=box)
    axes.set_aspect("equal", adjustable="datalim")
    axes.autoscale_view()


def _wires(part: Part, seat: Array) -> Iterator[Wire]:
    kinds = {Plate: "junction", Ground: "radiator", Load: "load"}
    other = "guide" if has_known_shape(part) else "unknown shape"
    kind = next((name for base, name in kinds.items() if isinstance(part, base)), other)
    if isinstance(part, Guide) and part.length < 0:
        return
    rods = [screw.placed for screw in part.screws] if isinstance(part, Planar) else []
    if isinstance(part, Guide):
        rods = [placed_rod(each, part.length / 2, False, "") for each in part.rods]
    for rod in rods:
        wires = _prism_wires(Circle(rod.body.radius).outline.edges, (0, rod.body.depth))
        yield from (("rod", from_frame(seat @ rod.frame, wire)) for wire in wires)
    faces = part.fronts + part.backs
    rings = [in_space(seat @ face_frame(part, face.name), _ring(face.section)) for face in faces]
    yield from ((kind, ring) for ring in rings)
    if isinstance(part, Planar):
        yield from ((kind, from_frame(seat @ part.axes, wire)) for wire in _planar_wires(part))
    elif isinstance(part, Loft):
        z = np.linspace(0, part.length, STATIONS)
        for first, last in part.walls:
            yield (
                kind,
                from_frame(seat, part.placed(np.array(first.start), np.array(last.start), z)),
            )
    elif isinstance(part, Solid):
        yield from ((kind, from_frame(seat, wire)) for wire in part.drawing.wires)
    elif isinstance(part, Guide | Bend | Taper):
        shares = np.linspace(0, 1, 2 if isinstance(part, Guide) else STATIONS)
        for edge in part.fronts[0].section.shape.outline.edges:
            corner = np.full(len(shares), edge.start)
            yield kind, from_frame(seat, swept(part, corner, shares * path_length(part)))
    elif isinstance(part, Ground) and part.plates:
        yield from ((kind, from_frame(seat, wire)) for wire in _plate_wires(part, part.plates))
    elif isinstance(part, Ground):
        yield kind, in_space(seat, _ground_patch(part))
    elif not has_known_shape(part):
        yield kind, np.array([np.nanmean(ring[:-1], axis=0) for ring in rings])


def _ring(section: Section) -> Array:
    """A gap of NaN parts it from that of an inner conductor."""
    paths = (
        np.append(_path(loop), complex(np.nan, np.nan)) for loop in section.shape.outline.loops
    )
    return np.concatenate(list(paths))[:-1]


def _path(edges: Sequence[Edge]) -> Array:
    pieces = [edge.points(np.linspace(0, 1, ARC_POINTS if edge.sweep else 2)) for edge in edges]
    return np.concatenate([piece[:-1] for piece in pieces] + [pieces[0][:1]])


def _planar_wires(part: Planar) -> Iterator[Array]:
    for edges in (part.outline.edges, *(post.arcs(4) for post in part.posts)):
        yield from _prism_wires(edges, (-part.depth / 2, part.depth / 2))


def _prism_wires(edges: Sequence[Edge], heights: tuple[float, float]) -> Iterator[Array]:
    ring = _path(edges)
    yield from (np.column_stack([ring.real, ring.imag, np.full(len(ring), t)]) for t in heights)
    for corner in (edge.start for edge in edges):
        yield np.array([[corner.real, corner.imag, t] for t in heights])


def _plate_wires(ground: Ground, plates: Plates) -> Iterator[Array]:
    """Their profile at both ends of the apertures, with a strip of the upper plane, and the edges
    between those."""
    patch, rim = _ground_patch(ground).imag, plates.mouth / 2
    right = [(plates.gap / 2, 0), (plates.gap / 2, plates.length), (rim, plates.height)]
    right.append((1.4 * max(rim, plates.gap / 2), plates.height))
    corners = [(-x, z) for x, z in reversed(right)] + right
    ends = np.array([[(x, y, z) for x, z in corners] for y in (patch.min(), patch.max())])
    yield from (*ends, *ends.swapaxes(0, 1))


def _ground_patch(ground: Ground) -> Array:
    """A rectangle around the apertures, which stands for the infinite plane."""
    points = np.concatenate([face.placement(_ring(face.section)) for face in ground.apertures])
    points = points[np.isfinite(points)]
    margin = max(face.section.shape.outline.size for face in ground.apertures) / 3
    left, right = points.real.min() - margin, points.real.max() + margin
    low, high = points.imag.min() - margin, points.imag.max() + margin
    return np.array([left, right, right, left, left]) + 1j * np.array([low, low, high, high, low])
