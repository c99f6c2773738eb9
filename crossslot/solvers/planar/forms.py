"""The finite elements of a planar part: integrals over its air, its walls and its ports."""

import math
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse

from crossslot.constants import Array
from crossslot.quadrature import composite
from crossslot.sections.elements.mesh import Grading, Side, corner_sizes, mesh_of
from crossslot.sections.elements.posts import tile_with_posts
from crossslot.sections.elements.space import Space
from crossslot.sections.outline import Outline, intersection
from crossslot.sections.rectangle_modes import standing_waves
from crossslot.structure.planar import Planar


class Trace(NamedTuple):
    """At `points` of some sides: the functions' `values`, and their slopes `along` them, both
    times the roots of the points' weights. `roots` are those."""

    points: Array
    roots: Array
    values: Any
    along: Any


class PortModes(NamedTuple):
    """All that the mesh holds on a port's `nodes`, with `orders` half-waves. `loads`
    `[nodes, Q]` give a field's amplitudes."""

    nodes: Array
    orders: Array
    wavenumbers: Array
    loads: Array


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
    """A port in line with a wall would merge with it."""
    angles = part.outline.corner_angles()
    at_ports = (angles[(edge + end) % len(angles)] for _, edge in part.ports for end in (0, 1))
    return (
        part.is_mirrored and not part.posts and all(abs(each - math.pi) > 1e-6 for each in at_ports)
    )


class Forms:
    """With the `parity` of the ports' modes across them, only one half is meshed."""

    def __init__(self, part: Planar, grading: Grading, parity: int) -> None:
        region = upper_half(part) if parity else part.outline
        patches, posts = zip(*tile_with_posts(region, part.posts), strict=True)
        sizes = corner_sizes(part.outline, grading.tolerance, part.angles)
        mesh = mesh_of(list(patches), part.outline, region, sizes, grading)
        self.part, self.parity, self.space = part, parity, Space(part.outline, grading, mesh)
        fillings = [*(post.permittivity for post in part.posts), part.section.permittivity]
        self.permittivities = np.array([fillings[post] for post in posts], complex)
        self._sides: dict[str | None, list[Side]] = {name: [] for name in (None, *dict(part.ports))}
        self._mirror: list[Side] = []
        slack = 10 * part.outline.tolerance
        for side in mesh.sides:
            middle = patches[side.patch].sides[side.number].point(0.5)
            on = (name for name, _ in part.ports if part.edge(name).distance(middle) < slack)
            is_mirror = parity and abs(middle.imag) < slack
            (self._mirror if is_mirror else self._sides[next(on, None)]).append(side)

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

    def is_free(self, of_w: int, is_lossy: bool = False) -> Array:
        """The nodes at which u, or w, need not vanish."""
        is_free = np.ones(self.space.size, bool)
        for side in self._mirror if self.parity == 2 * of_w - 1 else ():
            is_free[self.space.side_nodes(side)] = False
        if not (of_w or is_lossy):
            for side in self._sides[None]:
                is_free[self.space.side_nodes(side)] = False
            for name, _ in self.part.ports:
                nodes, edge = self._port_nodes(name), self.part.edge(name)
                ends = nodes[[0, -1]]
                is_free[ends[abs(self.space.points[ends] - edge.point(0.5)) > edge.length / 4]] = (
                    False
                )
        return np.asarray(is_free)

    @cached_property
    def walls(self) -> Trace:
        return self._trace(self._sides[None])

    def port_modes(self, name: str, of_w: int) -> PortModes:
        """With the signs of the port's sines for u, and of its cosines for w."""
        nodes = self._port_nodes(name)
        inner = self.is_free(of_w)[nodes]
        trace, width = self._trace(self._sides[name]), self.part.edge(name).length
        whole = trace.values[:, nodes].toarray()
        values, slopes = whole[:, inner], trace.along[:, nodes[inner]].toarray()
        mass, shift = values.T @ values, width**-2
        inverses, vectors = linalg.eigh(mass, slopes.T @ slopes + shift * mass)
        inverses, vectors = inverses[::-1], (vectors / np.sqrt(inverses))[:, ::-1]
        orders = self._orders(2 * len(mass) + 2)
        orders = orders[orders >= 1 - of_w][: len(mass)]
        waves = standing_waves(width, orders[-1] + 1, self._across(name, trace.points))[1 - of_w]
        signs = np.sum(waves[:, orders] * trace.roots[:, None] * (values @ vectors), axis=0)
        loads = whole.T @ values @ vectors * np.where(signs < 0, -1, 1)
        return PortModes(nodes, orders, np.sqrt(abs(1 / inverses - shift)), loads)

    def amplitudes(self, name: str, field: Array, count: int) -> Array:
        """`[2, count]`: of a field's nodal values, in the port's cosines and in its sines."""
        width = self.part.edge(name).length
        trace = self._trace(self._sides[name], 2 * count / width)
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

    def _trace(self, sides: list[Side], density: float = 0.0) -> Trace:
        points, roots, rows = [], [], []
        for side in sides:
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
            rows.append(type(samples)(samples.nodes, *parts))
        values, along = (
            sparse.vstack([self.space.matrix(each, part) for each in rows], "csc")
            for part in (1, 2)
        )
        return Trace(np.concatenate(points), np.concatenate(roots), values, along)
