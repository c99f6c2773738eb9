"""A solid's mesh, and the matrices of its edge elements."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import ngsolve as ng
import numpy as np

from crossslot.constants import MM, Array
from crossslot.parallel import allowed
from crossslot.solvers.meshed.elements import EdgeElements, PortForms
from crossslot.solvers.solid import resolution
from crossslot.solvers.solid.matrices import Symmetric, lower_triangle
from crossslot.solvers.solid.ports import face_forms
from crossslot.solvers.solid.resolution import SolidRule
from crossslot.structure.cad.shapes import (
    IN_USE,
    edges_of,
    faces_of,
    meshed,
    open_shape,
    outer_faces,
)
from crossslot.structure.solid import Solid


class SolidElements(EdgeElements):
    """For wavenumbers up to `k0`, per metre, and up to the `limits` across
    its ports. `free` are the functions that perfect metal leaves."""

    def __init__(self, part: Solid, k0: float, limits: tuple[float, ...], rule: SolidRule) -> None:
        ng.SetNumThreads(allowed())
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
            self.mesh.RefineHP(rule.layers, rule.layer_share)
        self.mesh.Curve(rule.order + 3)
        self.is_lossy = np.isfinite(part.materials.conductivity)
        self.space = ng.HCurl(
            self.mesh, order=rule.order, dirichlet="" if self.is_lossy else self.metal
        )
        self.free = np.flatnonzero(np.array(self.space.FreeDofs()))
        own, self.size = part.permittivities, len(self.free)
        self.fillings = list(dict.fromkeys(own))
        self._solids = [
            "|".join(f"s{n}" for n in range(len(own)) if own[n] == each) for each in self.fillings
        ]
        self.volume = float(np.dot(part.drawing.volumes, np.abs(own) ** 1.5))

    def combined(self, factors: Array) -> Symmetric:
        return Symmetric(self._terms, factors.tolist(), self.free)

    def port_forms(self, name: str) -> PortForms:
        face = next(f"f{port.face}" for port in self.part.ports if port.name == name)
        with IN_USE:
            return face_forms(
                self.space, face, self.part.port_frame(name), self.free, self.rule.order + 4
            )

    @cached_property
    def _terms(self) -> list[Any]:
        e, v = self.space.TnT()
        integrals = [ng.curl(e) * ng.curl(v) * ng.dx(bonus_intorder=1)]
        integrals += [e * v * ng.dx(solids, bonus_intorder=1) for solids in self._solids]
        integrals += [e.Trace() * v.Trace() * ng.ds(self.metal)] * bool(self.is_lossy)
        with IN_USE:
            return list(map(lower_triangle, integrals))

    def inverse(self, factors: Array) -> Callable[[Array], Array]:
        e, v = self.space.TnT()
        form = ng.BilinearForm(self.space, symmetric=True, condense=True)
        squares = self.mesh.MaterialCF(dict(zip(self._solids, factors[1:].tolist(), strict=False)))
        form += (ng.curl(e) * ng.curl(v) + squares * e * v) * ng.dx(bonus_intorder=1)
        if self.is_lossy:
            form += float(factors[-1]) * e.Trace() * v.Trace() * ng.ds(self.metal)
        with IN_USE, ng.TaskManager():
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
        places, found = self.mesh(*points.T), np.zeros((2, len(points), 3), complex)
        is_inside, field = places["nr"] >= 0, ng.GridFunction(self.space)
        for unit, part in ((1, values.real), (1j, values.imag)) if is_inside.any() else ():
            field.vec.FV().NumPy()[self.free] = part
            found[:, is_inside] += unit * np.array(
                [each(places[is_inside]) for each in (field, ng.curl(field))]
            )
        return found


def _factorised(matrix: Any, free: Any) -> Any:
    """By Intel's PARDISO where that is installed, since it is several times quicker."""
    try:
        flags = {"ordering": "metis", "refinement": 0, "symmetric": True}
        return matrix.Inverse(free, inverse="pardiso", flags=flags)
    except Exception:
        return matrix.Inverse(free, inverse="sparsecholesky")
