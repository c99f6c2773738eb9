"""The matrices of a loft's edge elements."""

from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from crossslot.constants import MM, Array
from crossslot.solvers.loft.hexahedra import (
    along_axis,
    assembled,
    cube_rule,
    edge_functions,
    steps_of,
)
from crossslot.solvers.loft.mesh import Cells
from crossslot.solvers.loft.resolution import LoftRule
from crossslot.solvers.meshed.elements import EdgeElements, PortForms
from crossslot.structure.frames import to_frame
from crossslot.structure.loft import Loft

_POINTS_AT_ONCE = 2000


class LoftElements(EdgeElements):
    """On the sector that mirrors with this `parity` leave, as in a `Symmetry`."""

    def __init__(self, part: Loft, parity: tuple[int, int], rule: LoftRule) -> None:
        self.part, self.parity = part, parity
        self.cells = cells = Cells(part, (bool(parity[0]), bool(parity[1])), rule)
        self.fillings, self._images = [part.start.permittivity], 2 ** sum(map(abs, parity))
        areas = part.start.shape.outline.area + part.end.shape.outline.area
        self.volume = areas / 2 * part.length * part.start.refractive_index**3 / self._images
        first, last = steps_of(cells.nodes)
        keys = np.minimum(first, last) * (cells.nodes.max() + 1) + np.maximum(first, last)
        keys, numbers = np.unique(keys, return_inverse=True)
        self._ends = np.array(np.divmod(keys, cells.nodes.max() + 1))
        self._numbers, self._signs = numbers.reshape(first.shape), np.sign(last - first)
        self._is_lossy = np.isfinite(part.start.conductivity)
        mirrors = [name for name, sign in zip("xy", parity, strict=True) if sign < 0]
        self._is_on_rim = self._on_walls(["metal", *mirrors])
        is_free = ~self._on_walls(mirrors) if self._is_lossy else ~self._is_on_rim
        self._places, self.size = np.where(is_free, np.cumsum(is_free) - 1, -1), int(is_free.sum())

    def combined(self, factors: Array) -> Any:
        used = [(factor, term) for factor, term in zip(factors, self._terms, strict=True) if factor]
        return (
            used[0][1]
            if len(used) == 1 and used[0][0] == 1
            else sum(factor * term for factor, term in used)
        )

    def inverse(self, factors: Array) -> Callable[[Array], Array]:
        solve: Callable[[Array], Array] = splu(
            self.combined(factors).tocsc(), "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True}
        ).solve
        return solve

    def port_forms(self, name: str) -> PortForms:
        cells, end, frame = self.cells, int(name == "2"), self.part.port_frame(name)
        chosen = np.flatnonzero((cells.low, cells.high)[end][:, 2] == cells.breaks[-end])
        points, weights = cube_rule(cells.degree + 3, 2, end)
        places, jacobians = cells.geometry(chosen, points)
        across = frame[:3, :2].T @ jacobians[..., :2]
        areas = np.linalg.det(across)
        values, curls = edge_functions(points, cells.degree)
        fields = np.linalg.inv(across).mT @ values[:, :2]
        plane = end * cells.degree * (len(cells.breaks) - 1)
        rows = np.flatnonzero((self._ends // cells.space.size == plane).all(axis=0))
        roots, numbers, signs = (
            np.sqrt(weights * areas)[..., None],
            self._numbers[chosen],
            self._signs[chosen, None],
        )
        along_x, along_y, curl = (
            _sampled(each * signs * roots, numbers, len(self._places))[:, rows]
            for each in (fields[:, :, 0], fields[:, :, 1], curls[:, 2] / areas[..., None])
        )
        a, b = (along_axis(t, cells.degree)[0] for t in points.T[:2])
        scalars = (a[:, :, None] * b[:, None]).reshape(len(points), -1) * roots
        nodes = cells.nodes[chosen, :, :, 0].reshape(len(chosen), -1) % cells.space.size
        ends = self._ends[:, rows] % cells.space.size
        free = np.setdiff1d(np.arange(cells.space.size), ends[:, self._is_on_rim[rows]])
        potentials = _sampled(scalars, nodes, cells.space.size)[:, free]
        x, y, _ = to_frame(frame, places.reshape(-1, 3)).T
        to_loads = sparse.diags_array(roots.ravel() * self._images**0.5)
        return PortForms(
            self._places[rows],
            x + 1j * y,
            along_x.T @ to_loads,
            along_y.T @ to_loads,
            (along_x.T @ along_x + along_y.T @ along_y).toarray(),
            (curl.T @ curl).toarray(),
            np.flatnonzero(~self._is_on_rim[rows]),
            (ends[1, :, None] == free) * 1.0 - (ends[0, :, None] == free),
            (potentials.T @ potentials).toarray(),
        )

    def sampled(self, values: Array, points: Array) -> Array:
        flips = np.where((points < 0) & (np.append(self.parity, 0) != 0), -1, 1)
        signs = (
            np.prod(np.where(flips < 0, np.append(self.parity, 1), 1), axis=1, keepdims=True)
            * flips
        )
        cells, inside = self.cells.locate(points * flips / MM)
        everywhere, found = (
            np.append(values, 0)[self._places],
            np.empty((2, len(points), 3, 1), complex),
        )
        for chunk in np.array_split(np.arange(len(points)), 1 + len(points) // _POINTS_AT_ONCE):
            own = everywhere[self._numbers[cells[chunk]]] * self._signs[cells[chunk]]
            found[:, chunk] = edge_functions(inside[chunk], self.cells.degree) @ own[..., None]
        jacobians = self.cells.geometry(cells, inside[:, None])[1][:, 0]
        electric = np.linalg.solve(jacobians.mT, found[0])[..., 0]
        curl = (jacobians @ found[1])[..., 0] * (flips.prod(axis=1) / np.linalg.det(jacobians))[
            :, None
        ]
        return np.asarray(np.array([electric, curl]) * signs / self._images**0.5)

    @cached_property
    def _terms(self) -> list[sparse.csr_array]:
        every, (points, weights) = (
            np.arange(len(self.cells.patch)),
            cube_rule(self.cells.degree + 2),
        )
        jacobians = self.cells.geometry(every, points)[1]
        metrics, volumes = jacobians.mT @ jacobians, np.linalg.det(jacobians)[..., None, None]
        values, curls = edge_functions(points, self.cells.degree)
        weights = weights[:, None, None]
        terms = [
            self._assembled(curls, weights * metrics / volumes, every),
            self._assembled(values, weights * np.linalg.inv(metrics) * volumes, every),
        ]
        return terms + [sum(self._on_metal())] * bool(self._is_lossy)

    def _on_metal(self) -> Iterator[sparse.csr_array]:
        for chosen, axis, side in self._faces(["metal"]):
            points, weights = cube_rule(self.cells.degree + 2, axis, side)
            tangents = self.cells.geometry(chosen, points)[1][..., [1 - axis, 2]]
            metrics = tangents.mT @ tangents
            areas = (weights * np.sqrt(np.linalg.det(metrics)))[..., None, None]
            values = edge_functions(points, self.cells.degree)[0][:, [1 - axis, 2]]
            yield self._assembled(values, areas * np.linalg.inv(metrics), chosen)

    def _assembled(self, functions: Array, metrics: Array, cells: Array) -> sparse.csr_array:
        return assembled(
            functions, metrics, self._places[self._numbers[cells]], self._signs[cells], self.size
        )

    def _faces(self, boundaries: list[str]) -> Iterator[tuple[Array, int, int]]:
        """The cells along such walls, with the axis and the side of their cube that lies there."""
        cells = self.cells
        for number in range(4):
            axis, side = 1 - number // 2, number % 2
            patches = [
                each.patch
                for each in cells.mesh.sides
                if each.number == number and each.boundary in boundaries
            ]
            is_there = np.isin(cells.patch, patches) & (
                (cells.low, cells.high)[side][:, axis] == side
            )
            if is_there.any():
                yield np.flatnonzero(is_there), axis, side

    def _on_walls(self, boundaries: list[str]) -> Array:
        """Which functions run along such walls."""
        is_along, count = np.zeros(self._ends.shape[1], bool), self.cells.degree + 1
        for chosen, axis, side in self._faces(boundaries):
            is_in_face = np.indices((count,) * 3)[axis][None] == side * (count - 1)
            is_along[self._numbers[chosen][:, np.logical_and(*steps_of(is_in_face))[0]]] = True
        return is_along


def _sampled(values: Array, numbers: Array, size: int) -> sparse.csc_array:
    """`[cells x P, size]`, from `[cells, P, n]` values of functions with these `numbers`."""
    columns = np.broadcast_to(numbers[:, None], values.shape).ravel()
    starts = values.shape[2] * np.arange(values[..., 0].size + 1)
    return sparse.csr_array((values.ravel(), columns, starts), (len(starts) - 1, size)).tocsc()
