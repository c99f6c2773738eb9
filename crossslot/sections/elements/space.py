"""Continuous piecewise polynomials on a mesh, with their Laplace and mass matrices."""

import math
from collections.abc import Hashable, Iterable
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre as polynomials
from scipy import sparse
from scipy.sparse.linalg import splu

from crossslot.constants import Array
from crossslot.quadrature import composite, gauss, legendre
from crossslot.sections.elements.mesh import Boundary, Grading, Mesh, Side, build_mesh
from crossslot.sections.outline import Outline

# Interpolating a function takes this many times the points that integrate it, and these more.
_TO_INTERPOLATE, _SPARE_POINTS = 1.25, 4


class Samples(NamedTuple):
    """The shape functions at P points: `[P, L]` node numbers, values, and derivatives by x, y."""

    nodes: Array
    values: Array
    by_x: Array
    by_y: Array


class Space:
    """Lagrange elements on a `mesh` of the `outline`, or of a part of it."""

    def __init__(self, outline: Outline, degree: int, mesh: Mesh) -> None:
        self.outline, self.degree, self.mesh = outline, degree, mesh
        self._numbers: dict[Hashable, Array] = {}
        self.size = 0
        self.nodes = [self._number_patch(p) for p in range(len(self.mesh.patches))]

    @classmethod
    def graded(cls, outline: Outline, grading: Grading) -> "Space":
        """On its symmetry sector."""
        return cls(outline, grading.degree, build_mesh(outline, grading))

    def side_nodes(self, side: Side) -> Array:
        return _side_view(self.nodes[side.patch], side.number)

    def boundary_nodes(self, boundary: Boundary) -> Array:
        sides = [self.side_nodes(side) for side in self.mesh.sides if side.boundary == boundary]
        return np.unique(np.concatenate([np.zeros(0, int), *sides]))

    def node_positions(self, cuts: Array) -> Array:
        """u or v of the nodes between `cuts`."""
        inner = cuts[:-1, None] + np.diff(cuts)[:, None] * _lobatto_series(self.degree)[0][:-1]
        return np.append(inner, 1.0)

    def node_weights(self, cuts: Array) -> Array:
        """The integrals of their Lagrange polynomials."""
        cells = np.outer(np.diff(cuts), _lobatto_series(self.degree)[1][0])
        weights = np.append(cells[:, :-1], 0)
        weights[self.degree :: self.degree] += cells[:, -1]
        return weights

    @cached_property
    def points(self) -> Array:
        """Where each node lies."""
        points = np.empty(self.size, complex)
        for patch, cuts, nodes in zip(self.mesh.patches, self.mesh.cuts, self.nodes, strict=True):
            u, v = np.meshgrid(*map(self.node_positions, cuts), indexing="ij")
            points[nodes] = patch.map(u, v)[0]
        return points

    @cached_property
    def matrices(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """The integrals of grad u . grad v, and of u v, over the sector."""
        everywhere = range(len(self.mesh.patches))
        stiffness, mass = self.forms(everywhere, 1 if self.outline.is_rectilinear else 2)
        return stiffness, mass

    def forms(
        self, patches: Iterable[int], extra: int, is_crossed: bool = False
    ) -> list[sparse.csr_array]:
        """The same over some patches, with `extra` points beyond the degree; and if asked for, that
        of grad u x grad v."""
        t, weights = gauss(self.degree + extra)
        f, df = lagrange_at(t, self.degree)
        cells = zip(*(self._cells(p, t) for p in patches), strict=True)
        nodes, by_u, by_v = map(np.concatenate, cells)
        area = (by_u.conjugate() * by_v).imag
        roots = np.sqrt(np.kron(weights, weights) / area)
        along_u, along_v = np.kron(df, f), np.kron(f, df)
        by_x, by_y = (
            (part(by_v) * roots)[..., None] * along_u - (part(by_u) * roots)[..., None] * along_v
            for part in (np.imag, lambda z: -np.real(z))
        )
        plain = (area * roots)[..., None] * np.kron(f, f)
        rows, columns = np.broadcast_arrays(nodes[:, :, None], nodes[:, None])

        def summed(blocks: Array) -> sparse.csr_array:
            places = rows.ravel(), columns.ravel()
            return sparse.csr_array((blocks.ravel(), places), (self.size, self.size))

        both = summed(by_x.mT @ by_x + by_y.mT @ by_y + 1j * (plain.mT @ plain))  # one sorting
        found = [
            sparse.csr_array((part.copy(), both.indices, both.indptr), both.shape)
            for part in (both.data.real, both.data.imag)
        ]
        return [*found, summed(by_x.mT @ by_y - by_y.mT @ by_x)] if is_crossed else found

    @cached_property
    def order(self) -> Array:
        """Of the nodes, by least degree."""
        options = {"SymmetricMode": True}
        factors = splu(self.matrices[1].tocsc(), "MMD_AT_PLUS_A", 0, options=options)
        return np.argsort(factors.perm_c)

    def strengths(self, values: Array, potentials: Array, density: float) -> tuple[Array, Array]:
        """A few points in each patch, and weights `[3, P, N]` that act on a smooth function there
        as the `potentials`' derivatives by x and y, and as the `values`, do.

        The function would need `density` points per unit length to be integrated by itself.
        """
        points, strengths = [], []
        for patch, cuts, nodes in zip(self.mesh.patches, self.mesh.cuts, self.nodes, strict=True):
            (u, f, df), (v, g, dg) = (
                self._moments(
                    cuts[axis], max(side.length for side in patch.sides[2 * axis :][:2]) * density
                )
                for axis in (0, 1)
            )
            places, by_u, by_v = patch.map(np.repeat(u, len(v)), np.tile(v, len(u)))
            along_u, along_v, plain = (
                (b @ np.tensordot(a, nodal[nodes], 1)).reshape(len(places), -1)
                for a, b, nodal in ((df, g, potentials), (f, dg, potentials), (f, g, values))
            )
            gradient = 1j * (along_v * by_u[:, None] - along_u * by_v[:, None])
            area = (by_u.conjugate() * by_v).imag[:, None]
            points.append(places)
            strengths.append(np.array([gradient.real, gradient.imag, plain * area]))
        return np.concatenate(points), np.concatenate(strengths, axis=1)

    def quadrature(self, density: float) -> tuple[Array, Array, Samples]:
        """Points, weights and samples of a rule with `density` extra nodes per unit length."""
        points, weights, samples = [], [], []
        for p, (patch, cuts) in enumerate(zip(self.mesh.patches, self.mesh.cuts, strict=True)):
            (u, weights_u), (v, weights_v) = (
                composite(
                    cuts[axis],
                    self.degree + 1,
                    density * max(side.length for side in patch.sides[2 * axis :][:2]),
                )
                for axis in (0, 1)
            )
            found, places, area = self._sample(p, np.repeat(u, len(v)), np.tile(v, len(u)))
            points.append(places)
            weights.append(np.outer(weights_u, weights_v).ravel() * area)
            samples.append(found)
        return np.concatenate(points), np.concatenate(weights), _stacked(samples)

    def owners(self, points: Array) -> Array:
        """The numbers of the patches that they lie in."""
        return np.asarray(np.argmin([patch.excess(points) for patch in self.mesh.patches], axis=0))

    def sample(self, points: Array) -> Samples:
        """At any points of the sector."""
        patches, owner = self.mesh.patches, self.owners(points)
        found = [
            self._sample(p, *patches[p].invert(points[owner == p]))[0] for p in np.unique(owner)
        ]
        back = np.argsort(np.argsort(owner, kind="stable"))
        return Samples(*(part[back] for part in _stacked(found)))

    def on_side(self, side: Side, along: Array) -> Samples:
        """At these values of the u or v that runs along it."""
        across = np.full(len(along), float(side.number % 2))
        return self._sample(side.patch, *(along, across)[:: 1 - 2 * (side.number // 2)])[0]

    def matrix(self, samples: Samples, part: int) -> sparse.csr_array:
        """`[P, nodes]`: the values (`part` 1), or the derivatives by x (2) or y (3)."""
        count, width = samples.nodes.shape
        layout = samples[part].ravel(), samples.nodes.ravel(), width * np.arange(count + 1)
        return sparse.csr_array(layout, shape=(count, self.size))

    def _cells(self, p: int, t: Array) -> tuple[Array, Array, Array]:
        """For each cell of a patch: its nodes, and its map's derivatives on the grid of `t`."""
        along_u, along_v = self.mesh.cuts[p]
        du, dv = np.diff(along_u)[:, None, None, None], np.diff(along_v)[:, None, None]
        u, v = np.broadcast_arrays(
            along_u[:-1, None, None, None] + du * t[:, None], along_v[:-1, None, None] + dv * t
        )
        _, by_u, by_v = self.mesh.patches[p].map(u, v)
        rows, columns = (
            self.degree * np.arange(len(each))[:, None] + np.arange(self.degree + 1)
            for each in (du, dv)
        )
        nodes = self.nodes[p][rows[:, None, :, None], columns[:, None]]
        nodes, by_u, by_v = (
            each.reshape(len(du) * len(dv), -1) for each in (nodes, by_u * du, by_v * dv)
        )
        return nodes.astype(np.int32), by_u, by_v

    def _sample(self, p: int, u: Array, v: Array) -> tuple[Samples, Array, Array]:
        points, by_u, by_v = self.mesh.patches[p].map(u, v)
        area = (by_u.conjugate() * by_v).imag
        (rows, f, df), (columns, g, dg) = (
            self._lagrange(cuts, t) for cuts, t in zip(self.mesh.cuts[p], (u, v), strict=True)
        )

        def products(a: Array, b: Array) -> Array:
            return (a[:, :, None] * b[:, None, :]).reshape(len(a), -1)

        along_u, along_v = products(df / area[:, None], g), products(f / area[:, None], dg)
        nodes = self.nodes[p][rows[:, :, None], columns[:, None, :]].reshape(len(u), -1)
        return (
            Samples(
                nodes,
                products(f, g),
                along_u * by_v.imag[:, None] - along_v * by_u.imag[:, None],
                along_v * by_u.real[:, None] - along_u * by_v.real[:, None],
            ),
            points,
            area,
        )

    def _moments(self, cuts: Array, count: float) -> tuple[Array, Array, Array]:
        """Points for a function that needs `count`, and the integrals of their Lagrange polynomials
        with the nodes' functions and with their slopes; or the mesh's own, if those are fewer."""
        t, weights = composite(cuts, self.degree + 1, count)
        coarse, tests = t, np.diag(weights)
        if (fewer := self.degree + _SPARE_POINTS + math.ceil(_TO_INTERPOLATE * count)) < len(t):
            coarse, coarse_weights = gauss(fewer)
            t, weights = composite(cuts, (self.degree + fewer) // 2 + 1)
            to_lagrange = legendre(coarse, 0, 1, fewer) * coarse_weights[:, None]
            tests = to_lagrange @ legendre(t, 0, 1, fewer).T * weights
        indices, *parts = self._lagrange(cuts, t)
        spread = np.zeros((2, len(t), indices.max() + 1))
        spread[:, np.arange(len(t))[:, None], indices] = parts
        return coarse, tests @ spread[0], tests @ spread[1]

    def _lagrange(self, cuts: Array, t: Array) -> tuple[Array, Array, Array]:
        cell = np.clip(np.searchsorted(cuts, t) - 1, 0, len(cuts) - 2)
        length = np.diff(cuts)[cell]
        values, slopes = lagrange_at((t - cuts[cell]) / length, self.degree)
        indices = self.degree * cell[:, None] + np.arange(self.degree + 1)
        return indices, values, slopes / length[:, None]

    def _number_patch(self, p: int) -> Array:
        shape = [self.degree * (len(cuts) - 1) - 1 for cuts in self.mesh.cuts[p]]
        nodes = np.pad(self._shared(p, shape[0] * shape[1]).reshape(shape), 1)
        for index, (start, end) in enumerate(self.mesh.keys[p]):
            if start == end:
                _side_view(nodes, index)[:] = self._shared((start,), 1)
                continue
            inner = self._shared(frozenset((start, end)), shape[index // 2])
            _side_view(nodes, index)[:] = np.concatenate(
                [
                    self._shared((start,), 1),
                    inner[:: 1 if start < end else -1],
                    self._shared((end,), 1),
                ]
            )
        return nodes

    def _shared(self, key: Hashable, count: int) -> Array:
        if key not in self._numbers:
            self._numbers[key] = self.size + np.arange(count)
            self.size += count
        return self._numbers[key]


def _side_view(nodes: Array, index: int) -> Array:
    return nodes[:, -index] if index < 2 else nodes[2 - index]


def _stacked(samples: list[Samples]) -> Samples:
    return Samples(*map(np.concatenate, zip(*samples, strict=True)))


def lagrange_at(t: Array, degree: int) -> tuple[Array, Array]:
    """`[P, degree + 1]` each: the Lagrange polynomials of the nodes on (0, 1), and their slopes."""
    _, values, slopes = _lobatto_series(degree)
    powers = polynomials.legvander(2 * t - 1, degree)
    return powers @ values, powers[:, :-1] @ slopes


@lru_cache(maxsize=16)
def _lobatto_series(degree: int) -> tuple[Array, Array, Array]:
    """Nodes on (0, 1), and the Legendre series of their Lagrange polynomials and derivatives."""
    inner = polynomials.legroots(polynomials.legder([0] * degree + [1]))
    nodes = np.concatenate([[-1], inner, [1]])
    values = np.linalg.inv(polynomials.legvander(nodes, degree))
    return (nodes + 1) / 2, values, 2 * polynomials.legder(values)
