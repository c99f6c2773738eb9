"""An aperture's basis at a level, and what it will cost."""

import math

import numpy as np

from crossslot.apertures.basis import Basis
from crossslot.apertures.grid.basis import GridBasis
from crossslot.apertures.grid.families import Partitions, outline_grid, parities
from crossslot.apertures.grid.modes import grid_modes
from crossslot.apertures.grid.resolution import family_size, grid_partitions
from crossslot.apertures.needs import BasisNeeds
from crossslot.apertures.rectangle import RectangleBasis, layered_modes
from crossslot.apertures.resolution import corner_limit, meshed_rule, radial_rules, side_rules
from crossslot.apertures.sides import side
from crossslot.caching import kept
from crossslot.sections import Circle, Outline, Rectangle, Shape


@kept(256)
def build_basis(shape: Shape, needs: BasisNeeds, level: int) -> Basis:
    if needs.lines:
        grid = outline_grid(shape.outline, _partitions(shape, needs, level), needs.symmetry.parity)
        return GridBasis(shape.outline, grid_modes(grid), needs.lines, needs.is_sharp, level)
    if isinstance(shape, Rectangle):
        return _rectangle_basis(shape, needs, level)
    if isinstance(shape, Circle):
        from crossslot.apertures.circle import CircleBasis, layered_circle_modes  # loads scipy

        modes = layered_circle_modes(shape.radius, radial_rules(shape.radius, needs, level))
        return CircleBasis(shape.outline, needs.symmetry.of(modes), level)
    return _meshed_basis(shape.outline, needs, level)


@kept(1024)
def estimated_size(shape: Shape, needs: BasisNeeds, level: int) -> int:
    """About the size of `build_basis`, without building it."""
    share = 2 ** sum(map(abs, needs.symmetry.parity))
    if needs.lines:
        partitions = _partitions(shape, needs, level)
        count = len(parities(partitions, needs.symmetry.parity))
        return 2 * count * family_size(shape.outline, partitions)
    if isinstance(shape, Rectangle):
        counts = [
            1 + rule.sines + 2 * len(rule.rates) + 4 * len(rule.poles) if index is None else 2
            for rule, index in zip(
                side_rules(shape, needs, level), needs.symmetry.index, strict=True
            )
        ]
        return math.ceil(1.5 * counts[0] * counts[1] / share)
    if isinstance(shape, Circle):
        rules = radial_rules(shape.radius, needs, level)
        count = sum((rule.modes + len(rule.rates)) * (1 + (rule.order > 0)) for rule in rules)
        return math.ceil(count / (min(share, 2) if needs.symmetry.orders else share))
    outline, meshed = shape.outline, meshed_rule(shape.outline, needs, level)
    along_edges = len(outline.edges) * (2 + 0.3 * level) + needs.wavenumber * outline.perimeter / 2
    modes = outline.area * meshed.kc_max**2 / math.tau
    return math.ceil((modes + (2 * len(meshed.rates) - 1) * along_edges) / share)


def estimated_seconds(shape: Shape, level: int) -> float:
    """To build a basis and its integrals."""
    if isinstance(shape, Circle):
        return 0.005 * 1.5**level
    return (0.02 if isinstance(shape, Rectangle) else 0.05) * 3.0**level


def _partitions(shape: Shape, needs: BasisNeeds, level: int) -> Partitions:
    assert needs.lines
    kc_max = max(2 * needs.wavenumber, needs.true_modes)
    return grid_partitions(shape.outline, needs.lines, kc_max, needs.is_sharp, level)


def _rectangle_basis(shape: Rectangle, needs: BasisNeeds, level: int) -> Basis:
    x, y = (side(rule.sines, rule.rates, rule.poles) for rule in side_rules(shape, needs, level))
    modes = needs.symmetry.of(layered_modes(shape, (x, y)))
    slower = np.minimum(modes.wavenumbers(0)[modes.m], modes.wavenumbers(1)[modes.n])
    limit = max(corner_limit(shape, modes.kc.max()), 1.01 * needs.true_modes)
    return RectangleBasis(shape.outline, modes.select(np.flatnonzero(slower <= limit)), level)


def _meshed_basis(outline: Outline, needs: BasisNeeds, level: int) -> Basis:
    from crossslot.apertures import profile  # loads scipy
    from crossslot.apertures.layers import MetalEdges
    from crossslot.sections.elements.space import Space

    rule = meshed_rule(outline, needs, level)
    edges = MetalEdges(
        Space(outline, rule.grading), rule.edge_degree, needs.wavenumber, rule.has_corner_functions
    )
    families = profile.wanted_families(outline, needs.symmetry.parity)
    modes = profile.layered_modes(edges, rule.kc_max, list(rule.rates), families)
    return profile.ProfileBasis(outline, modes, rule)
