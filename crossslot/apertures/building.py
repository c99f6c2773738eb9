"""An aperture's basis at a level."""

import numpy as np

from crossslot.apertures.basis import Basis
from crossslot.apertures.needs import BasisNeeds
from crossslot.apertures.rectangle import RectangleBasis, layered_modes
from crossslot.apertures.resolution import (
    corner_limit,
    meshed_rule,
    radial_rules,
    ring_meshes,
    side_rules,
)
from crossslot.apertures.sides import side
from crossslot.caching import kept
from crossslot.sections import Circle, Coax, Outline, Rectangle, Shape


@kept(256)
def build_basis(shape: Shape, needs: BasisNeeds, level: int) -> Basis:
    if needs.lines:
        from crossslot.apertures.grid.basis import grid_basis  # most runs have no use for it

        return grid_basis(shape.outline, needs, level)
    if isinstance(shape, Rectangle):
        return _rectangle_basis(shape, needs, level)
    if isinstance(shape, Circle):
        from crossslot.apertures.circle import CircleBasis, layered_circle_modes  # loads scipy

        modes = layered_circle_modes(shape.radius, radial_rules(shape.radius, needs, level))
        return CircleBasis(shape.outline, needs.symmetry.of(modes), level)
    if isinstance(shape, Coax):
        return _ring_basis(shape, needs, level)
    return _meshed_basis(shape.outline, needs, level)


def _rectangle_basis(shape: Rectangle, needs: BasisNeeds, level: int) -> Basis:
    x, y = (side(rule.sines, rule.rates, rule.poles) for rule in side_rules(shape, needs, level))
    modes = needs.symmetry.of(layered_modes(shape, (x, y)))
    slower = np.minimum(modes.wavenumbers(0)[modes.m], modes.wavenumbers(1)[modes.n])
    limit = max(corner_limit(shape, modes.kc.max()), 1.01 * needs.true_modes)
    return RectangleBasis(shape.outline, modes.select(np.flatnonzero(slower <= limit)), level)


def _ring_basis(shape: Coax, needs: BasisNeeds, level: int) -> Basis:
    from crossslot.apertures.ring import RingBasis
    from crossslot.sections.coax_modes import CoaxModes, ring_family

    meshes = ring_meshes(shape, needs, level)
    families = (ring_family(meshes[m], is_te, m) for is_te in (True, False) for m in meshes)
    return RingBasis(shape.outline, needs.symmetry.of(CoaxModes.of(shape.radius, families)), level)


def _meshed_basis(outline: Outline, needs: BasisNeeds, level: int) -> Basis:
    from crossslot.apertures import profile  # loads scipy
    from crossslot.apertures.layers import MetalEdges
    from crossslot.sections.elements.space import Space

    rule = meshed_rule(outline, needs, level)
    edges = MetalEdges(
        Space.graded(outline, rule.grading),
        rule.edge_degree,
        needs.wavenumber,
        rule.has_corner_functions,
    )
    families = profile.wanted_families(outline, needs.symmetry.parity)
    modes = profile.layered_modes(edges, rule.kc_max, list(rule.rates), families)
    return profile.ProfileBasis(outline, modes, rule)
