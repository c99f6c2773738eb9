"""Mirror planes of a whole structure, and the fields that its port modes leave."""

from collections.abc import Iterator
from dataclasses import replace

from crossslot.apertures import Selection
from crossslot.sections import Modes, Rectangle
from crossslot.sections.rectangle_modes import RectangleModes
from crossslot.structure import Bend, Load, Part, Taper
from crossslot.structure.layout import Layout, Mount, Region, Sky, Stretch
from crossslot.structure.runs import Outlet

# A region, or the number of an aperture.
Node = Region | int


class _UnsymmetricError(Exception):
    pass


def selections(layout: Layout, port_modes: dict[int, Modes]) -> dict[Node, Selection]:
    """For each stretch and aperture that a symmetry restricts; `port_modes` are by port."""
    found: dict[Node, Selection] = {}
    start = next(
        s
        for s in layout.stretches
        for way in s.exits
        if way and isinstance(layout.part(way), Outlet)
    )
    for normal in (0, 1):
        try:
            normals = _mirror_normals(layout, start, normal)
        except _UnsymmetricError:
            continue
        driven = [
            (port_modes[part.index], axis)
            for node, axis in normals.items()
            if isinstance(node, Stretch)
            for way in node.exits
            if way and isinstance(part := layout.part(way), Outlet)
        ]
        parities = {int(sign) for modes, axis in driven for sign in modes.parity[:, axis]}
        indices = {
            int(index)
            for modes, axis in driven
            if isinstance(modes, RectangleModes)
            for index in (modes.m, modes.n)[axis]
        }
        if len(parities) > 1:
            continue
        index = min(indices) if len(indices) == 1 and _is_uniform(layout, normals) else None
        for node, axis in normals.items():
            old = found.get(node, Selection())
            parity, only = list(old.parity), list(old.index)
            parity[axis], only[axis] = min(parities), index
            found[node] = replace(old, parity=(parity[0], parity[1]), index=(only[0], only[1]))
    return found


def _mirror_normals(layout: Layout, start: Stretch, normal: int) -> dict[Node, int]:
    """The axis that the mirror reverses, in the own frame of all that is joined to `start`."""
    normals: dict[Node, int] = {}
    pending: list[tuple[Node, int]] = [(start, normal)]
    stretch_at = {way.terminal: s for s in layout.stretches for way in s.exits if way}
    while pending:
        node, axis = pending.pop()
        if node in normals:
            _require(normals[node] == axis)
            continue
        normals[node] = axis
        if isinstance(node, int):
            aperture = layout.apertures[node]
            _require(aperture.shape.outline.mirrors[axis])
            for region, mount in aperture.sides:
                along = (mount.axis + 1 + _image_axis(mount, axis)) % 3
                _require(along != 2)
                pending.append((region, along))
            continue
        pending += _through_mounts(layout, node, axis)
        if isinstance(node, Stretch):
            _require(node.section.shape.outline.mirrors[axis])
            for way in filter(None, node.exits):
                part = layout.part(way)
                _require(_keeps_mirror(part, axis))
                pending += [
                    (stretch_at[way.terminal._replace(port=face.name)], axis)
                    for face in (*part.fronts, *part.backs)
                ]
    return normals


def _through_mounts(layout: Layout, region: Region, axis: int) -> Iterator[tuple[Node, int]]:
    _require(not (isinstance(region, Sky) and region.ground.lattice))
    origin = region.mounts[0].placement.centre if isinstance(region, Sky) else 0j
    for mount in region.mounts:
        _require(mount.axis != axis)
        in_plane, shape = (axis - mount.axis - 1) % 3, layout.apertures[mount.aperture].shape
        offset = mount.placement.centre - origin
        _require(abs((offset.real, offset.imag)[in_plane]) < shape.outline.tolerance)
        yield mount.aperture, _image_axis(mount, in_plane)


def _image_axis(mount: Mount, axis: int) -> int:
    """A placement that is square on keeps both axes or swaps them, and so does its inverse."""
    image = mount.placement.turn(1j**axis)
    _require(abs((image**2).imag) < 1e-10)
    return int(abs(image.imag) > 0.5)


def _keeps_mirror(part: Part, axis: int) -> bool:
    if isinstance(part, Bend):
        return abs((part.towards / 1j**axis).real) < 1e-12
    if isinstance(part, Taper):
        return not part.placement.angle and not (part.placement.centre / 1j**axis).real
    return isinstance(part, Outlet | Load)


def _is_uniform(layout: Layout, normals: dict[Node, int]) -> bool:
    """Whether the structure is the same all along the mirror's normal, between two walls."""
    sides = []
    for node, axis in normals.items():
        shape = (
            layout.apertures[node].shape
            if isinstance(node, int)
            else node.section.shape
            if isinstance(node, Stretch)
            else None
        )
        if not isinstance(shape, Rectangle):
            return False
        sides.append((shape.width, shape.height)[axis])
    return max(sides) < min(sides) * (1 + 1e-8)


def _require(condition: bool) -> None:
    if not condition:
        raise _UnsymmetricError
