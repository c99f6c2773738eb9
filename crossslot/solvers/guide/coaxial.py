"""Coaxial lines, and round guides in which they end."""

import math
from collections.abc import Mapping

from crossslot.apertures import Basis, Symmetry
from crossslot.apertures.ring import surrounding_breaks
from crossslot.caching import kept
from crossslot.sections import Circle, Coax, Modes, Shape
from crossslot.sections.coax_modes import CoaxModes, plain_mesh, ring_family
from crossslot.sections.line_elements import LineMesh
from crossslot.solvers.guide.any_section import series_interior
from crossslot.solvers.guide.base import Fields, GuideSolver
from crossslot.solvers.guide.interior import Interior
from crossslot.solvers.guide.modes import guide_modes
from crossslot.solvers.guide.resolution import GuideRule, crossing_reach
from crossslot.solvers.unknowns import ApertureField
from crossslot.structure.regions import GuideRegion, Region

# A hollow guide's mesh begins at this share of the narrowest inner conductor that ends in it.
_AXIS = 1e-4


class CoaxialSolver(GuideSolver):
    """Its radial mesh holds those of its apertures, so eq. (9) over its modes is complete."""

    name = "coaxial line"
    precedence = 12

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        if not isinstance(region, GuideRegion):
            return False
        shape, apertures = region.section.shape, region.apertures
        return (isinstance(shape, Coax) or (isinstance(shape, Circle) and bool(apertures))) and all(
            isinstance(each.shape, Coax) and each.is_concentric_in(region) for each in apertures
        )

    def interior(self, rule: GuideRule, fields: Fields) -> Interior:
        modes = self.complete_modes(rule, fields)
        if modes is None:
            shape = self.region.section.shape
            reach = crossing_reach(shape.outline, rule, self.closed_length)
            modes = guide_modes(shape, reach, 0, self.symmetry)
        return series_interior(self, rule, fields, modes, is_complete=True)

    def complete_modes(self, rule: GuideRule, fields: Mapping[int, ApertureField]) -> Modes | None:
        region = self.region
        if all(each.is_whole for each in region.apertures) and region.open_ends:
            return None
        bases = tuple(dict.fromkeys(fields[each.index].basis for each in region.apertures))
        return (
            _nested_modes(region.section.shape, bases, rule.wave_limit, self.symmetry)
            if bases
            else None
        )


@kept(256)
def _nested_modes(
    shape: Shape, bases: tuple[Basis, ...], waves: float, symmetry: Symmetry
) -> Modes:
    radius, rings = (
        shape.outline.bounds[1].real,
        [each.modes for each in bases if isinstance(each.modes, CoaxModes)],
    )
    is_hollow = not isinstance(shape, Coax)
    inner = (
        shape.inner
        if isinstance(shape, Coax)
        else _AXIS * min(each.radius * each.breaks[0] for each in rings)
    )
    breaks = list(plain_mesh(inner / radius, 2 * waves * radius).breaks)
    for ring in rings:
        own = surrounding_breaks(ring, inner / ring.radius, radius / ring.radius)
        breaks += [math.log(each * ring.radius / radius) for each in own]
    mesh = LineMesh.even(breaks, 2 + max(ring.degree for ring in rings))
    orders = symmetry.orders or range(
        1 + max(int(waves * radius), *(ring.m.max() for ring in rings))
    )
    families = (ring_family(mesh, is_te, m, is_hollow) for is_te in (True, False) for m in orders)
    return symmetry.of(CoaxModes.of(radius, families))
