"""A solid's mesh, and the matrices of its edge elements."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import ngsolve as ng
import numpy as np
from scipy import sparse

from crossslot.constants import Array
from crossslot.solvers.solid import resolution
from crossslot.solvers.solid.resolution import SolidRule
from crossslot.structure.cad.shapes import MM, edges_of, faces_of, meshed, open_shape, outer_faces
from crossslot.structure.solid import Solid


def as_sparse(matrix: Any) -> Any:
    """It shares the memory of NGSolve's `matrix`, and keeps that alive."""
    values, columns, starts = (np.asarray(each) for each in matrix.CSR())
    view = sparse.csr_array(
        (values, columns, starts.astype(np.int32)), shape=(matrix.height, matrix.width)
    )
    view.owner = matrix
    return view


@dataclass(frozen=True, eq=False)
class Symmetric:
    """A sum of matrices times `factors`, of which only the `lower` triangles are stored, over their
    `free` rows. They take gigabytes, and so are never copied."""

    lower: Sequence[Any]
    factors: Sequence[float]
    free: Array

    def diagonal(self) -> Array:
        return self._diagonal

    def __matmul__(self, columns: Array) -> Array:
        whole = np.zeros((self.lower[0].shape[0], columns.shape[1]))
        whole[self.free] = columns
        pairs = zip(self.factors, self.lower, strict=True)
        total = np.sum([factor * (each @ whole + each.T @ whole) for factor, each in pairs], axis=0)
        return np.asarray(total[self.free] - self._diagonal[:, None] * columns)

    @cached_property
    def _diagonal(self) -> Array:
        """Each row ends there, unless it is empty."""
        last = [each.data[each.indptr[1:] - 1] * (np.diff(each.indptr) > 0) for each in self.lower]
        return np.asarray(np.dot(self.factors, last)[self.free])


class Elements:
    """For wavenumbers up to `k0`, per metre, and up to the `limits` across
    its ports. `free` are the functions that perfect metal leaves."""

    def __init__(self, part: Solid, k0: float, limits: tuple[float, ...], rule: SolidRule) -> None:
        self.part, self.rule, shape = part, rule, open_shape(part.drawing.text)
        longest = [
            MM * resolution.longest_edge(k0 * abs(each) ** 0.5) for each in part.permittivities
        ]
        for number, solid in enumerate(shape.solids):
            solid.name, solid.maxh = f"s{number}", longest[number]
        faces, edges = faces_of(shape), edges_of(shape)
        for port, limit in zip(part.ports, limits, strict=True):
            faces[port.face].maxh = MM * resolution.PORT_EDGE / limit
        for edge in (edges[number] for number in part.sharp):
            edge.hpref, edge.maxh = 1, resolution.AT_SHARP_EDGES * min(longest)
            for vertex in edge.vertices:
                vertex.hpref = 1
        self.metal = "|".join(
            f"f{n}" for n in outer_faces(shape) if n not in {each.face for each in part.ports}
        )
        self.mesh = meshed(shape, maxh=max(longest), grading=resolution.GRADING)
        if part.sharp:
            self.mesh.Curve(1)
            self.mesh.RefineHP(rule.layers, resolution.LAYER_SHARE)
        self.mesh.Curve(rule.order + 3)
        self.is_lossy = np.isfinite(part.materials.conductivity)
        self.space = self._space(longest)
        self.free = np.flatnonzero(np.array(self.space.FreeDofs()))

    def lower(self, integral: Any) -> Any:
        """The lower triangle of its matrix."""
        with ng.TaskManager():
            form = ng.BilinearForm(
                integral, symmetric=True, symmetric_storage=True, check_unused=False
            )
            return as_sparse(form.Assemble().mat)

    def terms(self) -> list[Any]:
        """Of the curls, of the fields in each filling, and of those on lossy metal; see `lower`."""
        e, v = self.space.TnT()
        integrals = [ng.curl(e) * ng.curl(v) * ng.dx(bonus_intorder=1)]
        integrals += [e * v * ng.dx(solids, bonus_intorder=1) for solids in self.fillings.values()]
        integrals += [e.Trace() * v.Trace() * ng.ds(self.metal)] * bool(self.is_lossy)
        return list(map(self.lower, integrals))

    @property
    def fillings(self) -> dict[complex, str]:
        """The solids of each."""
        numbered = list(enumerate(self.part.permittivities))
        return {
            own: "|".join(f"s{n}" for n, each in numbered if each == own) for _, own in numbered
        }

    def inverse(self, factors: Array) -> Callable[[Array], Array]:
        """Of the `terms` times these real factors, for columns over the `free` functions."""
        e, v = self.space.TnT()
        form = ng.BilinearForm(self.space, symmetric=True, condense=True)
        squares = self.mesh.MaterialCF(
            dict(zip(self.fillings.values(), factors[1:].tolist(), strict=False))
        )
        form += (ng.curl(e) * ng.curl(v) + squares * e * v) * ng.dx(bonus_intorder=1)
        if self.is_lossy:
            form += float(factors[-1]) * e.Trace() * v.Trace() * ng.ds(self.metal)
        with ng.TaskManager():
            form.Assemble()
        inverse = _factorised(form.mat, self.space.FreeDofs(True))
        load, solution = form.mat.CreateColVector(), form.mat.CreateColVector()

        def solve(columns: Array) -> Array:
            found = np.empty(columns.shape, order="F")
            for i, column in enumerate(columns.T):
                load[:] = 0
                load.FV().NumPy()[self.free] = column
                load.data += form.harmonic_extension_trans * load
                solution.data = inverse * load
                solution.data += form.harmonic_extension * solution
                solution.data += form.inner_solve * load
                found[:, i] = solution.FV().NumPy()[self.free]
            return found

        return solve

    def sampled(self, values: Array, points: Array) -> Array:
        """`[2, P, 3]`: E and its curl, at points in mm; 0 outside the mesh."""
        places, found = self.mesh(*points.T), np.zeros((2, len(points), 3), complex)
        is_inside, field = places["nr"] >= 0, ng.GridFunction(self.space)
        for unit, part in ((1, values.real), (1j, values.imag)) if is_inside.any() else ():
            field.vec.FV().NumPy()[self.free] = part
            found[:, is_inside] += unit * np.array(
                [each(places[is_inside]) for each in (field, ng.curl(field))]
            )
        return found

    def _space(self, longest: list[float]) -> Any:
        mesh, order = self.mesh, self.rule.order
        fixed = "" if self.is_lossy else self.metal
        space = ng.HCurl(mesh, order=order, dirichlet=fixed, order_policy=ng.ORDER_POLICY.VARIABLE)
        sizes = np.cbrt(6 * abs(np.array(ng.Integrate(1, mesh, element_wise=True))))
        orders: dict[tuple[Any, int], int] = {}
        for element, size in zip(mesh.Elements(), sizes.tolist(), strict=True):
            wanted = order + sum(
                size > share * longest[int(element.mat[1:])] for share in resolution.LARGER_ELEMENTS
            )
            if wanted > order:
                for node in (*element.edges, *element.faces, ng.NodeId(ng.CELL, element.nr)):
                    orders[node.type, node.nr] = max(orders.get((node.type, node.nr), 0), wanted)
        for (kind, number), wanted in orders.items():
            space.SetOrder(ng.NodeId(kind, number), wanted)
        space.UpdateDofTables()
        return space


def _factorised(matrix: Any, free: Any) -> Any:
    """By Intel's PARDISO where that is installed, since it is several times quicker."""
    try:
        flags = {"ordering": "metis", "refinement": 0, "symmetric": True}
        return matrix.Inverse(free, inverse="pardiso", flags=flags)
    except Exception:
        return matrix.Inverse(free, inverse="sparsecholesky")
