"""Mirror planes and axes of a structure or of its parts, and the fields that they leave.

A part keeps a symmetry that the whole lacks if the guides that lead to it pass only modes which
have that symmetry.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from crossslot.apertures import Symmetry
from crossslot.sections import Circle, Coax, Modes
from crossslot.sections.circle_modes import CircleModes
from crossslot.sections.rectangle_modes import RectangleModes
from crossslot.solvers import Solver
from crossslot.solvers.part import side_length
from crossslot.structure.layout import Layout
from crossslot.structure.regions import PlacedAperture, Region

# A region, or the number of an aperture.
Node = Region | int
Solvers = Mapping[Region, Solver[Any, Any]]
# The modes that can enter a part, by the region that they come from.
Drives = Mapping[Region, Modes]


class _UnsymmetricError(Exception):
    pass


def symmetries(
    layout: Layout, solvers: Solvers, port_modes: Sequence[Modes]
) -> dict[Node, Symmetry]:
    """For each region and aperture that a symmetry restricts."""
    finder = _Finder(layout, solvers, dict(zip(layout.ports, port_modes, strict=True)))
    finder.restrict_mirrors(layout.ports[0], {})
    finder.restrict_orders(layout.ports[0], {})
    whole = finder.found.get(layout.ports[0], Symmetry())
    if whole.orders or (all(whole.parity) and whole.index != (None, None)):
        return finder.found
    passed = {
        region: finder.found.get(region, Symmetry()).of(modes)
        for region, solver in solvers.items()
        if not set(finder.joined_by_waves(region)) & set(layout.ports)
        and (modes := solver.passed_modes) is not None
    }
    for shields_if, restrict in (
        (_share_a_parity, finder.restrict_mirrors),
        (_share_an_index, finder.restrict_mirrors),
        (_share_an_order, finder.restrict_orders),
    ):
        for axis in (0, 1):
            shields = {region: modes for region, modes in passed.items() if shields_if(modes, axis)}
            for start in finder.parts_between(shields):
                restrict(start, shields)
    for region in passed:
        finder.inherit(region)
    return finder.found


def _share_a_parity(modes: Modes, axis: int) -> bool:
    return len(set(modes.parity[:, axis])) == 1


def _share_an_index(modes: Modes, axis: int) -> bool:
    return isinstance(modes, RectangleModes) and len(set((modes.m, modes.n)[axis])) == 1


def _share_an_order(modes: Modes, axis: int) -> bool:
    return isinstance(modes, CircleModes) and len(set(modes.m)) == 1 and not axis


class _Finder:
    """A part is all that a node reaches, up to the `shields` that it meets through an aperture."""

    def __init__(self, layout: Layout, solvers: Solvers, ports: Drives) -> None:
        self.layout, self.solvers, self.ports = layout, solvers, ports
        self.found: dict[Node, Symmetry] = {}

    def parts_between(self, shields: Drives) -> Iterator[int]:
        """One aperture of each."""
        seen: set[Node] = set()
        for index in range(len(self.layout.apertures) if shields else 0):
            if index not in seen:
                seen.update(self._part(index, shields)[0])
                yield index

    def joined_by_waves(self, region: Region) -> list[Region]:
        fed = [self.layout.fed[end.terminal] for end in region.open_ends]
        return fed + [self.layout.feeding[terminal] for terminal in region.terminals]

    def restrict_mirrors(self, start: Node, shields: Drives) -> None:
        inside, around = self._part(start, shields)
        for normal in (0, 1):
            try:
                normals = self._mirror_normals(start, normal, around)
            except _UnsymmetricError:
                continue
            driven = [(modes, normals[at]) for at, modes in self._drives(inside, around).items()]
            parities = {int(sign) for modes, axis in driven for sign in modes.parity[:, axis]}
            indices = {
                int(index)
                for modes, axis in driven
                if isinstance(modes, RectangleModes)
                for index in (modes.m, modes.n)[axis]
            }
            if len(parities) != 1:
                continue
            only = min(indices) if len(indices) == 1 and self._is_uniform(normals) else None
            for node in inside:
                self._restrict(node, normals[node], min(parities), only)

    def restrict_orders(self, start: Node, shields: Drives) -> None:
        """If the part is a body of revolution."""
        inside, around = self._part(start, shields)
        for index in (node for node in inside if isinstance(node, int)):
            for region, each in self.layout.apertures[index].sides:
                if not (isinstance(each.shape, Circle | Coax) and each.is_concentric_in(region)):
                    return
        drives = self._drives(inside, around).values()
        if all(
            self.solvers[node].is_round for node in (*inside, *around) if not isinstance(node, int)
        ):
            orders = {int(m) for modes in drives if isinstance(modes, CircleModes) for m in modes.m}
            for node in inside if orders else ():
                old = self.found.get(node, Symmetry())
                self.found[node] = replace(old, orders=tuple(sorted(orders)))

    def inherit(self, region: Region) -> None:
        """A closed guide between parts has the symmetry that all of its apertures have."""
        own = [self.found.get(each.index, Symmetry()) for each in region.apertures]
        if region.open_ends or not all(each.placement.is_square_on for each in region.apertures):
            return
        for axis in (0, 1):
            seen = [
                (symmetry.parity[_image_axis(each, axis)], symmetry.index[_image_axis(each, axis)])
                for symmetry, each in zip(own, region.apertures, strict=True)
            ]
            if parity := _common(parity for parity, _ in seen):
                self._restrict(region, axis, parity, _common(index for _, index in seen))
        if orders := _common(symmetry.orders for symmetry in own):
            self.found[region] = replace(self.found.get(region, Symmetry()), orders=orders)

    def _restrict(self, node: Node, axis: int, parity: int, index: int | None) -> None:
        old = self.found.get(node, Symmetry())
        parities, indices = list(old.parity), list(old.index)
        parities[axis], indices[axis] = parity, indices[axis] if index is None else index
        self.found[node] = Symmetry(
            (parities[0], parities[1]), (indices[0], indices[1]), old.orders
        )

    def _part(self, start: Node, shields: Drives) -> tuple[set[Node], Drives]:
        """Its nodes, and the shields around it."""
        inside, met, pending = set[Node](), set[Region](), [start]
        while pending:
            if (node := pending.pop()) in inside:
                continue
            inside.add(node)
            if isinstance(node, int):
                regions = {region for region, _ in self.layout.apertures[node].sides}
                met |= regions & shields.keys()
                pending += regions - shields.keys()
            else:
                pending += [*(each.index for each in node.apertures), *self.joined_by_waves(node)]
        return inside, {region: shields[region] for region in met - inside}

    def _drives(self, inside: set[Node], around: Drives) -> Drives:
        return {port: modes for port, modes in self.ports.items() if port in inside} | dict(around)

    def _mirror_normals(self, start: Node, normal: int, around: Drives) -> dict[Node, int]:
        """The axis that the mirror reverses, in the own frame of each node and shield."""
        normals: dict[Node, int] = {}
        pending: list[tuple[Node, int]] = [(start, normal)]
        while pending:
            node, axis = pending.pop()
            if node in normals:
                _require(normals[node] == axis)
                continue
            normals[node] = axis
            if isinstance(node, int):
                aperture = self.layout.apertures[node]
                _require(aperture.shape.outline.mirrors[axis])
                for region, placed in aperture.sides:
                    in_plane, offset = (
                        _image_axis(placed, axis),
                        placed.placement.centre - region.origin,
                    )
                    _require(
                        abs((offset.real, offset.imag)[in_plane]) < aperture.shape.outline.tolerance
                    )
                    pending.append((region, (placed.axis + 1 + in_plane) % 3))
                continue
            _require(axis != 2 and self.solvers[node].keeps_mirror(axis))
            if node not in around:
                for each in node.apertures:
                    _require(each.axis != axis)
                    pending.append((each.index, _image_axis(each, (axis - each.axis - 1) % 3)))
                pending += [(other, axis) for other in self.joined_by_waves(node)]
        return normals

    def _is_uniform(self, normals: dict[Node, int]) -> bool:
        """Whether the part is the same all along the mirror's normal, between two walls."""
        sizes = [
            side_length(self.layout.apertures[node].shape, axis)
            if isinstance(node, int)
            else self.solvers[node].uniform_size(axis)
            for node, axis in normals.items()
        ]
        known = [size for size in sizes if size]
        return len(known) == len(sizes) and max(known) < min(known) * (1 + 1e-8)


def _image_axis(aperture: PlacedAperture, axis: int) -> int:
    """A placement that is square on keeps both axes or swaps them, and so does its inverse."""
    _require(aperture.placement.is_square_on)
    return int(abs(aperture.placement.turn(1j**axis).imag) > 0.5)


def _common(values: Iterable[Any]) -> Any:
    """The one value that they all are, or None."""
    distinct = set(values)
    return distinct.pop() if len(distinct) == 1 else None


def _require(condition: bool) -> None:
    if not condition:
        raise _UnsymmetricError
