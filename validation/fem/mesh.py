"""Meshes that are graded towards re-entrant edges, and the edge elements on them."""

from collections import Counter
from collections.abc import Mapping

import netgen.occ as occ
import ngsolve as ng
import numpy as np

from validation.fem.model import AXES, ORIGIN, TINY, Case, Y, Z, near, positive_side


def build_mesh(case: Case, layers: int) -> ng.Mesh:
    shape = _named_shape(case)
    for edge in shape.edges:
        ends = np.array([_array(vertex.p) for vertex in edge.vertices])
        centre = _array(edge.center)
        # Grading that reaches the dome spoils the absorbing layer without any other sign.
        on_dome = case.sky and np.linalg.norm(ends, axis=1).max() > case.sky[0] - TINY
        on_mirror = any(near(centre @ AXES[axis], 0) for axis in case.mirrors)
        if case.metal_edge(centre) and not on_dome and not on_mirror:
            edge.hpref, edge.maxh = 1, case.edge_size
            for vertex in edge.vertices:
                vertex.hpref = 1
    mesh = ng.Mesh(occ.OCCGeometry(shape).GenerateMesh(maxh=case.size, grading=0.7))
    mesh.RefineHP(layers, 0.2)
    if case.sky or case.is_curved:
        mesh.Curve(4)
    return mesh


def build_space(case: Case, mesh: ng.Mesh, order: int, walls: Mapping[str, str]) -> ng.HCurl:
    """`order` beside the metal edges, up to two higher in the large elements."""
    electric = [f"mirror_{axis}" for axis, wall in walls.items() if wall == "e"]
    electric += [] if case.conductivity else ["metal"]
    space = ng.HCurl(
        mesh,
        order=order,
        dirichlet="|".join(electric),
        complex=bool(case.sky or case.conductivity or case.clear),
        order_policy=ng.ORDER_POLICY.VARIABLE,
    )
    sizes = np.cbrt(6 * np.array(ng.Integrate(1, mesh, element_wise=True))) / case.size
    orders: dict[tuple[ng.NODE_TYPE, int], int] = {}
    for element, size in zip(mesh.Elements(), sizes, strict=True):
        wanted = order + int(size > 0.25) + int(size > 0.55)
        for node in (*element.edges, *element.faces, ng.NodeId(ng.CELL, element.nr)):
            key = (node.type, node.nr)
            orders[key] = max(orders.get(key, 0), wanted)
    for (kind, number), wanted in orders.items():
        space.SetOrder(ng.NodeId(kind, number), wanted)
    space.UpdateDofTables()
    return space


def _named_shape(case: Case) -> occ.TopoDS_Shape:
    shape = _kept(case, case.solid).UnifySameDomain()
    windows = [] if case.window is None else [_kept(case, case.window)]
    if case.sky:
        shape = occ.Glue([shape, *_sky(case), *windows])
    elif case.clear:
        shape = occ.Glue([shape * occ.Box(*case.clear), shape - occ.Box(*case.clear)])
    elif windows:
        shape = occ.Glue([shape * positive_side(Z), shape - positive_side(Z), *windows])
    sharing = Counter(face for solid in shape.solids for face in solid.faces)
    for face, count in sharing.items():
        centre = _array(face.center)
        mirrors = [f"mirror_{axis}" for axis in case.mirrors if near(centre @ AXES[axis], 0)]
        if count == 2 and case.sky and not near(centre[1], 0):
            face.name = "inner"
        elif count == 2 and not windows:
            face.name = "aperture"
        else:
            face.name = mirrors[0] if mirrors else "metal"
    for window in windows:
        shape.faces.Nearest(window.center).name = "aperture"
    nudge = 1e-2 * sum((np.array(AXES[axis]) for axis in case.mirrors), np.zeros(3))
    for port in case.ports:
        if all(port.offset(axis) > -TINY for axis in case.mirrors):
            shape.faces.Nearest(tuple(port.centre + nudge)).name = f"port_{port.name}"
    return shape


def _sky(case: Case) -> list[occ.TopoDS_Shape]:
    radius, depth = case.sky
    dome, outer = (
        _kept(case, occ.Sphere(ORIGIN, r) * positive_side(Y)) for r in (radius, radius + depth)
    )
    layer = outer - dome
    layer.name = "pml"
    return [dome, layer]


def _kept(case: Case, shape: occ.TopoDS_Shape) -> occ.TopoDS_Shape:
    for axis in case.mirrors:
        shape = shape * positive_side(AXES[axis])
    return shape


def _array(point: occ.gp_Pnt) -> np.ndarray:
    return np.array([point[i] for i in range(3)])
