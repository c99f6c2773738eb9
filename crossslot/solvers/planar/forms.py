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
    """All that the mesh holds on a port's `nodes`, by rising `wavenumbers`. `loads` `[nodes, Q]`
    give a field's amplitudes."""

    nodes: Array
    wavenumbers: Array
    loads: Array


class Medium(NamedTuple):
    """Where the `permittivity` is one: the integrals of grad u . grad v, of u v, and of
    grad u x grad v."""

    permittivity: complex
    stiffness: Any
    mass: Any
    crossed: Any = None


class Forms:
    def __init__(self, part: Planar, grading: Grading) -> None:
        patches, posts = zip(*tile_with_posts(part.outline, part.posts), strict=True)
        sizes = corner_sizes(part.outline, grading.tolerance, part.angles)
        mesh = mesh_of(list(patches), part.outline, part.outline, sizes, grading)
        self.part, self.space = part, Space(part.outline, grading, mesh)
        fillings = [*(post.permittivity for post in part.posts), part.section.permittivity]
        self.permittivities = np.array([fillings[post] for post in posts], complex)
        self._sides: dict[str | None, list[Side]] = {name: [] for name in (None, *dict(part.ports))}
        for side in mesh.sides:
            middle, slack = (
                patches[side.patch].sides[side.number].point(0.5),
                part.outline.tolerance,
            )
            on = (name for name, _ in part.ports if part.edge(name).distance(middle) < 10 * slack)
            self._sides[next(on, None)].append(side)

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

    @cached_property
    def is_free(self) -> Array:
        """The nodes at which E along the uniform axis is free; on lossy walls it is."""
        is_free = np.ones(self.space.size, bool)
        if math.isfinite(self.part.section.conductivity):
            return np.asarray(is_free)
        for side in self._sides[None]:
            is_free[self.space.side_nodes(side)] = False
        for name, _ in self.part.ports:
            is_free[self._port_nodes(name)[[0, -1]]] = False
        return np.asarray(is_free)

    @cached_property
    def walls(self) -> Trace:
        return self._trace(self._sides[None])

    def port_modes(self, name: str, is_fixed: bool) -> PortModes:
        """With the signs of the port's sines, if its ends are fixed, or else of its cosines."""
        nodes, inner = self._port_nodes(name), slice(1, -1) if is_fixed else slice(None)
        trace, width = self._trace(self._sides[name]), self.part.edge(name).length
        whole = trace.values[:, nodes].toarray()
        values, slopes = whole[:, inner], trace.along[:, nodes[inner]].toarray()
        mass, shift = values.T @ values, width**-2
        inverses, vectors = linalg.eigh(mass, slopes.T @ slopes + shift * mass)
        inverses, vectors = inverses[::-1], (vectors / np.sqrt(inverses))[:, ::-1]
        waves = standing_waves(width, len(mass) + is_fixed, self._across(name, trace.points))
        signs = np.sum(
            waves[is_fixed][:, is_fixed:] * trace.roots[:, None] * (values @ vectors), axis=0
        )
        loads = whole.T @ values @ vectors * np.where(signs < 0, -1, 1)
        return PortModes(nodes, np.sqrt(abs(1 / inverses - shift)), loads)

    def amplitudes(self, name: str, field: Array, count: int) -> Array:
        """`[2, count]`: of a field's nodal values, in the port's cosines and in its sines."""
        width = self.part.edge(name).length
        trace = self._trace(self._sides[name], 2 * count / width)
        waves = np.array(standing_waves(width, count, self._across(name, trace.points)))
        return np.asarray(trace.roots * (trace.values @ field) @ waves)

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
