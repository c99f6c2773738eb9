"""Rectangular guides, with apertures in any of their six walls."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import starmap

from crossslot.apertures import Symmetry
from crossslot.apertures.rectangle import RectangleBasis
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.sections import Rectangle
from crossslot.solvers.guide.any_section import series_interior
from crossslot.solvers.guide.base import Fields, GuideSolver, is_enclosed
from crossslot.solvers.guide.evanescent import EvanescentForm
from crossslot.solvers.guide.greens_function import (
    Axis,
    GreensFunction,
    ProjectedBasis,
    evanescent_coupling,
)
from crossslot.solvers.guide.interior import Body, Coupling, Discontinuity, Interior, Member
from crossslot.solvers.guide.modal_series import own_form
from crossslot.solvers.guide.modes import first_waves, grid_of_modes
from crossslot.solvers.guide.resolution import (
    LONGEST_ROW,
    GuideRule,
    projection_divisions,
    row_length,
)
from crossslot.solvers.guide.wall_coupling import end_wall, side_wall_coupling
from crossslot.solvers.resolution import KernelRule
from crossslot.solvers.waves import Waves, end_wall_of
from crossslot.structure.clearance import clearances
from crossslot.structure.regions import GuideRegion, PlacedAperture, Region
from crossslot.structure.rods import PlacedRod


class RectangularSolver(GuideSolver):
    """Each pair of apertures is coupled at the level of the finer one."""

    name = "rectangular guide"
    precedence = 10

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, GuideRegion) and isinstance(region.section.shape, Rectangle)

    @property
    def shape(self) -> Rectangle:
        assert isinstance(self.region.section.shape, Rectangle)
        return self.region.section.shape

    def interior(self, rule: GuideRule, fields: Fields) -> Interior:
        region, section, sides = (
            self.region,
            self.region.section,
            (self.shape.width, self.shape.height),
        )
        x, y = (1 + int(rule.wave_limit * side / math.pi + 1e-9) for side in sides)
        modes = grid_of_modes(self.shape, (x, y), self.symmetry)
        waves = first_waves(section, modes, len(modes), is_enclosed(rule))
        placed = self.placed(fields)
        on_grid = {each for each, (basis, _) in placed.items() if basis.has_grid}
        by_grid = self.grid_coupler(rule, fields, modes, (x, y))
        if by_grid and len(on_grid) == len(placed):
            return self.between_ends(waves, fields, end_wall_of, by_grid)
        around = clearances(region)
        k = max(self.band.highest * section.refractive_index, 0.4 * rule.wave_limit)
        projected = {}
        for each in region.apertures:
            basis = fields[each.index].basis
            divisions = projection_divisions(region, each, basis, around[each], k)
            position = region.wall_position(each)
            projected[each] = ProjectedBasis(
                basis, each.placement, each.axis, each.side, position, divisions
            )
        bodies = self.bodies(rule, k)
        along = dict[Member, Array]((each, around[each].box[2]) for each in region.apertures)
        along |= {rod: rod.box[2] for rod in bodies}
        in_order = sorted(region.apertures, key=lambda each: along[each][0])
        green = GreensFunction(*sides, section.permittivity, (x, y), rule.kernel)
        # The waves need no rule; one that no level changes lets all levels share their elements.
        plain = replace(green, rule=KernelRule.at(self.band, 0))

        def wall(end: int) -> Discontinuity:
            if region.ends[end]:
                return self.at_end(end, None)
            inside = region.end_apertures(end)
            bases = tuple(projected[each].moved(-end * region.length) for each in inside)
            return self.at_end(end, end_wall(plain, waves, bases))

        def passed(group: list[Member], start: float, stop: float) -> Discontinuity:
            openings = [each for each in group if isinstance(each, PlacedAperture)]
            rods = [each for each in group if isinstance(each, PlacedRod)]
            bases = tuple(projected[each].moved(-start) for each in openings)
            standing = tuple(bodies[each].projected.moved(-start) for each in rods)
            return Discontinuity(
                side_wall_coupling(plain, waves, bases, standing), openings, start, stop, rods
            )

        inner = sorted((each for each in along if each.axis != 2), key=lambda each: along[each][0])
        between = [wall(0), *starmap(passed, _overlapping(inner, along)), wall(1)]
        interior = Interior(
            waves, between, self.body_couplings(rule, green, projected, bodies), bodies
        )
        ends = Axis(*region.walls[2].tolist())
        for i, a in enumerate(in_order):
            for b in in_order[i:]:
                if along[b][0] - along[a][1] > green.reach:
                    break
                is_filled = a is b and a.is_whole
                if by_grid and {a, b} <= on_grid:
                    pair = placed[a], placed[b], a.side != b.side, is_filled
                    interior.couplings.append((by_grid(*pair), a, b))
                    continue
                level = max(projected[each].basis.level for each in (a, b))
                for_pair = replace(green, rule=KernelRule.at(self.band, level))
                source = evanescent_coupling(for_pair, ends, projected[a], projected[b], is_filled)
                interior.couplings.append((source, a, b))
                if is_filled:
                    own = _own_coupling(for_pair, waves, projected[a].moved(-projected[a].position))
                    interior.couplings.append((own, a, a))
        return interior

    def bodies(self, rule: GuideRule, k: float) -> dict[PlacedRod, Body]:
        """Of what stands in the guide, projected for waves up to `k`."""
        return {}

    def body_couplings(
        self,
        rule: GuideRule,
        green: GreensFunction,
        apertures: Mapping[PlacedAperture, ProjectedBasis],
        bodies: Mapping[PlacedRod, Body],
    ) -> list[Coupling]:
        return []


class UniformSolver(RectangularSolver):
    """Where the field varies along one axis only, a plain sum over one row of modes is quickest."""

    name = "row of modes"
    precedence = 20

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return (
            isinstance(region, GuideRegion)
            and super().accepts(region, symmetry)
            and symmetry.index != (None, None)
            and bool(region.apertures)
            and not region.side_apertures
        )

    def interior(self, rule: GuideRule, fields: Fields) -> Interior:
        index, bases = self.symmetry.index, [fields[a.index].basis for a in self.region.apertures]
        side = self.shape.width if index[0] is None else self.shape.height
        count = row_length(rule, bases, side, self.closed_length)
        has_closed_overlaps = all(
            isinstance(basis, RectangleBasis) and basis.has_transforms for basis in bases
        )
        if count > LONGEST_ROW or not has_closed_overlaps:
            return super().interior(rule, fields)
        x, y = (1 + (count if fixed is None else fixed) for fixed in index)
        modes = grid_of_modes(self.shape, (x, y), self.symmetry)
        return series_interior(self, rule, fields, modes, is_complete=True)


@kept(256)
def _own_coupling(green: GreensFunction, waves: Waves, whole: ProjectedBasis) -> EvanescentForm:
    squares = green.rule.squares(green.permittivity)
    overlap = end_wall(green, waves, (whole,)).overlap
    return EvanescentForm(squares, own_form(whole.basis, overlap, squares), green.permittivity)


def _overlapping(
    apertures: list[Member], along: Mapping[Member, Array]
) -> Iterator[tuple[list[Member], float, float]]:
    """Groups, in order, that no cross-section separates, and where they start and stop."""
    group: list[Member] = []
    start = stop = 0.0
    for aperture in apertures:
        if group and along[aperture][0] >= stop - 1e-12 * (stop - start):
            yield group, start, stop
            group = []
        if not group:
            start, stop = along[aperture]
        group.append(aperture)
        stop = max(stop, along[aperture][1])
    if group:
        yield group, start, stop
