"""Mirror planes and the axis of a whole structure, and the fields that its port modes leave."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from crossslot.apertures import Symmetry
from crossslot.sections import Circle, Modes
from crossslot.sections.circle_modes import CircleModes
from crossslot.sections.rectangle_modes import RectangleModes
from crossslot.solvers import Solver
from crossslot.solvers.part import side_length
from crossslot.structure.layout import Layout
from crossslot.structure.regions import PlacedAperture, Region

# A region, or the number of an aperture.
Node = Region | int
Solvers = Mapping[Region, Solver[Any, Any]]


class _UnsymmetricError(Exception):
    pass


def symmetries(
    layout: Layout, solvers: Solvers, port_modes: Sequence[Modes]
) -> dict[Node, Symmetry]:
    """For each region and aperture that a symmetry restricts."""
    found: dict[Node, Symmetry] = {}
    for normal in (0, 1):
        try:
            normals = _mirror_normals(layout, solvers, normal)
        except _UnsymmetricError:
            continue
        driven = [
            (modes, normals[port])
            for port, modes in zip(layout.ports, port_modes, strict=True)
            if port in normals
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
        is_uniform = len(indices) == 1 and _is_uniform(layout, solvers, normals)
        for node, axis in normals.items():
            old = found.get(node, Symmetry())
            parity, only = list(old.parity), list(old.index)
            parity[axis], only[axis] = min(parities), min(indices) if is_uniform else None
            found[node] = Symmetry((parity[0], parity[1]), (only[0], only[1]))
    if nodes := _body_of_revolution(layout, solvers):
        orders = {
            int(order)
            for port, modes in zip(layout.ports, port_modes, strict=True)
            if port in nodes and isinstance(modes, CircleModes)
            for order in modes.m
        }
        for node in nodes:
            found[node] = replace(found.get(node, Symmetry()), orders=tuple(sorted(orders)))
    return found


def _body_of_revolution(layout: Layout, solvers: Solvers) -> set[Node]:
    """All that the first port reaches, if it is one."""
    nodes, pending = set[Node](), [layout.ports[0]]
    while pending:
        if (region := pending.pop()) in nodes:
            continue
        is_coaxial = all(
            isinstance(each.shape, Circle) and each.is_concentric_in(region)
            for each in region.apertures
        )
        if not (is_coaxial and solvers[region].is_round):
            return set()
        nodes |= {region, *(each.index for each in region.apertures)}
        pending += [at for each in region.apertures for at, _ in layout.apertures[each.index].sides]
        pending += _joined_by_waves(layout, region)
    return nodes


def _joined_by_waves(layout: Layout, region: Region) -> list[Region]:
    fed = [layout.fed[end.terminal] for end in region.open_ends]
    return fed + [layout.feeding[terminal] for terminal in region.terminals]


def _mirror_normals(layout: Layout, solvers: Solvers, normal: int) -> dict[Node, int]:
    """The axis that the mirror reverses, in the own frame of all that the first port reaches."""
    normals: dict[Node, int] = {}
    pending: list[tuple[Node, int]] = [(layout.ports[0], normal)]
    while pending:
        node, axis = pending.pop()
        if node in normals:
            _require(normals[node] == axis)
            continue
        normals[node] = axis
        if isinstance(node, int):
            aperture = layout.apertures[node]
            _require(aperture.shape.outline.mirrors[axis])
            pending += [
                (region, (placed.axis + 1 + _image_axis(placed, axis)) % 3)
                for region, placed in aperture.sides
            ]
            continue
        _require(axis != 2 and solvers[node].keeps_mirror(axis))
        pending += _through_apertures(node, axis)
        pending += [(other, axis) for other in _joined_by_waves(layout, node)]
    return normals


def _through_apertures(region: Region, axis: int) -> Iterator[tuple[Node, int]]:
    for aperture in region.apertures:
        _require(aperture.axis != axis)
        in_plane, offset = (axis - aperture.axis - 1) % 3, aperture.placement.centre - region.origin
        _require(abs((offset.real, offset.imag)[in_plane]) < aperture.shape.outline.tolerance)
        yield aperture.index, _image_axis(aperture, in_plane)


def _image_axis(aperture: PlacedAperture, axis: int) -> int:
    """A placement that is square on keeps both axes or swaps them, and so does its inverse."""
    _require(aperture.placement.is_square_on)
    return int(abs(aperture.placement.turn(1j**axis).imag) > 0.5)


def _is_uniform(layout: Layout, solvers: Solvers, normals: dict[Node, int]) -> bool:
    """Whether the structure is the same all along the mirror's normal, between two walls."""
    sizes = [
        side_length(layout.apertures[node].shape, axis)
        if isinstance(node, int)
        else solvers[node].uniform_size(axis)
        for node, axis in normals.items()
    ]
    known = [size for size in sizes if size]
    return len(known) == len(sizes) and max(known) < min(known) * (1 + 1e-8)


def _require(condition: bool) -> None:
    if not condition:
        raise _UnsymmetricError
