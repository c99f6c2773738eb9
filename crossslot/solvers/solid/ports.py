"""The forms on a port's face of a solid."""

from typing import Any

import ngsolve as ng
import numpy as np

from crossslot.constants import MM, Array
from crossslot.solvers.meshed.elements import PortForms
from crossslot.solvers.solid.matrices import as_sparse, lower_triangle
from crossslot.structure.frames import to_frame


def face_forms(space: Any, face: str, frame: Array, free: Array, order: int) -> PortForms:
    """Of the `space`'s functions on the face with this name; the rule is exact for this `order`."""
    mesh, (gradient, scalars) = space.mesh, space.CreateGradient()
    region, rim = mesh.Boundaries(face), mesh.Boundaries("|".join({*mesh.GetBoundaries()} - {face}))
    rows, over = np.flatnonzero(np.array(space.GetDofs(region))), ng.ds(face, bonus_intorder=2)
    inner, nodes = (
        np.flatnonzero(np.array(each.GetDofs(region)) & ~np.array(each.GetDofs(rim)))
        for each in (space, scalars)
    )

    def whole(integrand: Any, chosen: Array) -> Array:
        block = lower_triangle(integrand * over)[chosen][:, chosen].toarray()
        return np.asarray(block + np.tril(block, -1).T)

    (e, v), (f, g) = space.TnT(), scalars.TnT()
    return PortForms(
        np.where(np.isin(rows, free), np.searchsorted(free, rows), -1),
        *_sampling(space, region, frame, rows, order),
        whole(e.Trace() * v.Trace(), rows),
        whole(ng.curl(e).Trace() * ng.curl(v).Trace(), rows),
        np.searchsorted(rows, inner),
        as_sparse(gradient)[rows][:, nodes].toarray(),
        whole(f.Trace() * g.Trace(), nodes),
    )


def _sampling(
    space: Any, region: Any, frame: Array, rows: Array, order: int
) -> tuple[Array, Any, Any]:
    samples = ng.comp.IntegrationRuleSpaceSurface(space.mesh, order=order, definedon=region)
    over = ng.ds(definedon=region, intrules=samples.GetIntegrationRules())
    value, test, matrices = samples.TrialFunction(), space.TestFunction().Trace(), []
    for axis in frame[:3, :2].T:
        form = ng.BilinearForm(trialspace=samples, testspace=space, check_unused=False)
        form += value * (test * ng.CF(tuple(axis.tolist()))) * over
        matrices.append(as_sparse(form.Assemble().mat)[rows])
    used, coordinate, places = np.unique(matrices[0].indices), ng.GridFunction(samples), []
    for each in (ng.x, ng.y, ng.z):
        coordinate.Interpolate(each, definedon=region)
        places.append(coordinate.vec.FV().NumPy()[used] / MM)
    x, y, _ = to_frame(frame, np.transpose(places)).T
    return x + 1j * y, matrices[0][:, used], matrices[1][:, used]
