"""The finite elements of a planar part: integrals over its air, its walls and its ports."""

import math
from collections import defaultdict
from collections.abc import Callable, Hashable
from functools import cached_property, wraps
from typing import Any, NamedTuple, TypeVar

import numpy as np
from scipy import linalg, sparse

from crossslot.constants import Array
from crossslot.quadrature import composite
from crossslot.sections.curves import Edge
from crossslot.sections.elements.fans import Sizing, fan_mesh
from crossslot.sections.elements.mesh import Side
from crossslot.sections.elements.space import Samples, Space
from crossslot.sections.outline import Outline, intersection
from crossslot.sections.rectangle_modes import standing_waves
from crossslot.structure.planar import Planar, Screw

# What a side of the mesh lies on: a port, by its name, a screw's circle, or one of these.
Boundary = str | Screw | int
_METAL, _MIRROR = 0, 1
Outcome = TypeVar("Outcome")


class Trace(NamedTuple):
    """At `points` of some sides: the functions' `values`, and their slopes `along` them, both
    times the roots of the points' weights. `roots` are those."""

    points: Array
    roots: Array
    values: Any
    along: Any


class PortModes(NamedTuple):
    """All that the mesh holds on a port, with `orders` half-waves. `loads` `[free nodes, Q]` give
    a field's amplitudes."""

    orders: Array
    wavenumbers: Array
    loads: Any


class Medium(NamedTuple):
    """Where the `permittivity` is one: the integrals of grad u . grad v, of u v, and of
    grad u x grad v."""

    permittivity: complex
    stiffness: Any
    mass: Any
    crossed: Any = None


def upper_half(part: Planar) -> Outline:
    far = 2 * max(map(abs, part.outline.bounds))
    window = Outline.polygon([-far, far, far + 1j * far, -far + 1j * far])
    return intersection(part.outline, window)[0]


def can_be_halved(part: Planar) -> bool:
    """A port in line with a wall would merge with it, and a screw is not paired with an image."""
    angles = part.outline.corner_angles()
    at_ports = (angles[(edge + end) % len(angles)] for _, edge in part.ports for end in (0, 1))
    if any(abs(screw.centre.imag) > part.outline.tolerance for screw in part.screws):
        return False
    return part.is_mirrored and all(abs(each - math.pi) > 1e-6 for each in at_ports)


def _once(method: Callable[..., Outcome]) -> Callable[..., Outcome]:
    """For what every layer asks again. It is kept on the `Forms`, where its bytes are counted."""

    @wraps(method)
    def remembering(forms: "Forms", *arguments: Hashable) -> Any:
        if (method, arguments) not in forms.found:
            forms.found[method, arguments] = method(forms, *arguments)
        return forms.found[method, arguments]

    return remembering


class Forms:
    """With the `parity` of the ports' modes across them, only one half is meshed."""

    def __init__(self, part: Planar, degree: int, sizing: Sizing, parity: int) -> None:
        region = upper_half(part) if parity else part.outline
        mesh, discs = fan_mesh(part.outline, region, part.discs, sizing)
        self.part, self.parity, self.space = part, parity, Space(part.outline, degree, mesh)
        self.permittivities = np.array(
            [(each or part.section).permittivity for each in discs], complex
        )
        self.is_lossy = math.isfinite(part.section.conductivity)
        self._sides: dict[Boundary, list[Side]] = defaultdict(list)
        for side in mesh.sides:
            self._sides[self._boundary(mesh.patches[side.patch].sides[side.number])].append(side)
        self.free = [np.flatnonzero(self._is_free(of_w, self.is_lossy)) for of_w in (0, 1)]
        self.found: dict[Hashable, Any] = {}

    @cached_property
    def media(self) -> list[Medium]:
        """That of the guides comes first."""
        kinds = dict.fromkeys(
            [complex(self.part.section.permittivity), *self.permittivities.tolist()]
        )
        return [
            Medium(
                each,
                *self.space.forms(np.flatnonzero(self.permittivities == each).tolist(), 2, i > 0),
            )
            for i, each in enumerate(kinds)
        ]

    def energy(self, kinds: tuple[int, ...], square: float) -> Any:
        """A definite matrix over the free nodes of u, or of w, or of both."""
        blocks = [
            sum(each.stiffness + square * each.mass for each in self.over_free(of_w)[0])
            for of_w in kinds
        ]
        return blocks[0] if len(blocks) == 1 else sparse.block_diag(blocks, "csr")

    @_once
    def over_free(self, of_w: int) -> tuple[list[Medium], list[Any]]:
        """The `media`, with `crossed` from there to w; and on lossy walls the form of the values,
        and for w that of their slopes."""
        free, media = self.free[of_w], []
        for permittivity, stiffness, mass, crossed in self.media:
            crossed = crossed if crossed is None else crossed[free][:, self.free[1]]
            media.append(
                Medium(permittivity, stiffness[free][:, free], mass[free][:, free], crossed)
            )
        traces: tuple[Any, ...] = self._trace(_METAL)[2 : 3 + of_w] if self.is_lossy else ()
        return media, [(each[:, free].T @ each[:, free]).tocsr() for each in traces]

    def _is_free(self, of_w: int, is_lossy: bool = False) -> Array:
        """The nodes at which u, or w, need not vanish."""
        is_free = np.ones(self.space.size, bool)
        for side in self._sides[_MIRROR] if self.parity == 2 * of_w - 1 else ():
            is_free[self.space.side_nodes(side)] = False
        if not (of_w or is_lossy):
            for side in self._sides[_METAL]:
                is_free[self.space.side_nodes(side)] = False
            for name, _ in self.part.ports:
                nodes, edge = self._port_nodes(name), self.part.edge(name)
                ends = nodes[[0, -1]]
                is_free[ends[abs(self.space.points[ends] - edge.point(0.5)) > edge.length / 4]] = (
                    False
                )
        return np.asarray(is_free)

    @_once
    def port_modes(self, name: str, of_w: int) -> PortModes:
        """With the signs of the port's sines for u, and of its cosines for w."""
        nodes = self._port_nodes(name)
        inner = self._is_free(of_w)[nodes]
        trace, width = self._trace(name), self.part.edge(name).length
        whole = trace.values[:, nodes].toarray()
        values, slopes = whole[:, inner], trace.along[:, nodes[inner]].toarray()
        mass, shift = values.T @ values, width**-2
        inverses, vectors = linalg.eigh(mass, slopes.T @ slopes + shift * mass)
        inverses, vectors = inverses[::-1], (vectors / np.sqrt(inverses))[:, ::-1]
        orders = self._orders(2 * len(mass) + 2)
        orders = orders[orders >= 1 - of_w][: len(mass)]
        waves = standing_waves(width, orders[-1] + 1, self._across(name, trace.points))[1 - of_w]
        signs = np.sum(waves[:, orders] * trace.roots[:, None] * (values @ vectors), axis=0)
        loads = self._loads(trace, of_w, values @ vectors * np.where(signs < 0, -1, 1))
        return PortModes(orders, np.sqrt(abs(1 / inverses - shift)), loads)

    @_once
    def ring_loads(
        self, screw: Screw, of_w: int, orders: tuple[int, ...], phases: tuple[complex, ...]
    ) -> Any:
        """Of the orthonormal waves Re(phase exp(j order phi)) on its circle."""
        trace = self._trace(screw, max(orders) / screw.body.radius / 2)
        turns = np.exp(1j * np.outer(np.angle(trace.points - screw.centre), orders))
        waves = trace.roots[:, None] * (turns * phases).real
        return self._loads(trace, of_w, waves / np.linalg.norm(waves, axis=0))

    def _loads(self, trace: Trace, of_w: int, waves: Array) -> Any:
        return sparse.csc_array((trace.values.T @ waves)[self.free[of_w]])

    def _boundary(self, edge: Edge) -> Boundary:
        part, middle, slack = self.part, edge.point(0.5), 10 * self.part.outline.tolerance
        if self.parity and abs(middle.imag) < slack:
            return _MIRROR
        found: list[Boundary] = [each for each in part.screws if each.disc.has_on_rim(edge)]
        found += [name for name, _ in part.ports if part.edge(name).distance(middle) < slack]
        return found[0] if found else _METAL

    def amplitudes(self, name: str, field: Array, count: int) -> Array:
        """`[2, count]`: of a field's nodal values, in the port's cosines and in its sines."""
        width = self.part.edge(name).length
        trace = self._trace(name, 2 * count / width)
        waves = np.array(standing_waves(width, count, self._across(name, trace.points)))
        is_present = np.isin(np.arange(count), self._orders(count)) * (1 + abs(self.parity)) ** 0.5
        return np.asarray(trace.roots * (trace.values @ field) @ waves * is_present)

    def _orders(self, count: int) -> Array:
        return np.arange(self.parity > 0, count, 1 + abs(self.parity), dtype=int)

    def _across(self, name: str, points: Array) -> Array:
        """From the port's lower end."""
        edge = self.part.edge(name)
        return np.asarray(
            ((points - edge.point(0.5)) / self.part.heading(name)).imag + edge.length / 2
        )

    def _port_nodes(self, name: str) -> Array:
        nodes = np.unique(
            np.concatenate([self.space.side_nodes(each) for each in self._sides[name]])
        )
        return nodes[np.argsort(self._across(name, self.space.points[nodes]))]

    @_once
    def _trace(self, boundary: Boundary, density: float = 0.0) -> Trace:
        points, roots, rows = [], [], []
        for side in self._sides[boundary]:
            edge = self.space.mesh.patches[side.patch].sides[side.number]
            cuts = self.space.mesh.cuts[side.patch][side.number // 2]
            shares, weights = composite(
                cuts, self.space.degree + 2, math.ceil(density * edge.length)
            )
            samples, heading = (
                self.space.on_side(side, shares),
                edge.velocities(shares) / edge.length,
            )
            slopes = (samples.by_x + 1j * samples.by_y) / heading[:, None]
            points.append(edge.points(shares))
            roots.append(np.sqrt(weights * edge.length))
            parts = (
                roots[-1][:, None] * each for each in (samples.values, slopes.real, slopes.imag)
            )
            rows.append(Samples(samples.nodes, *parts))
        stacked = Samples(*map(np.concatenate, zip(*rows, strict=True)))
        values, along = (self.space.matrix(stacked, part).tocsc() for part in (1, 2))
        return Trace(np.concatenate(points), np.concatenate(roots), values, along)
