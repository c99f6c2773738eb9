"""Guides of any section with apertures in their ends, by a series of their modes."""

import math
from dataclasses import replace
from itertools import combinations_with_replacement

from crossslot.apertures import PlacedBasis, Symmetry
from crossslot.levels import Geometric
from crossslot.sections import IDENTITY, Modes
from crossslot.solvers.guide.base import Fields, GuideSolver, Interior, is_enclosed
from crossslot.solvers.guide.modal_series import ModalSeries, series_coupling, series_wall
from crossslot.solvers.guide.modes import first_waves, guide_modes, wave_count
from crossslot.solvers.guide.resolution import SERIES_ERROR, GuideRule, SeriesRule, series_limit
from crossslot.structure.regions import GuideRegion, PlacedAperture, Region


class ModalSolver(GuideSolver):
    name = "guide"
    precedence = 0

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, GuideRegion) and not region.side_apertures

    def usual_error(self, aperture: PlacedAperture) -> Geometric | None:
        return None if aperture.is_whole else SERIES_ERROR

    def interior(self, rule: GuideRule, fields: Fields) -> Interior:
        limit = series_limit(self.region, rule, self.closed_length)
        modes = guide_modes(self.region.section.shape, limit, rule.level, self.symmetry)
        return series_interior(self, rule, fields, modes, wave_count(modes, rule.wave_limit))


class ThickWallSolver(GuideSolver):
    """A guide that only leads from one aperture to its twin, as a hole in a thick wall does. It
    is diagonal in their functions at any length, eq. (9)."""

    name = "thick wall"
    precedence = 30
    levels = None

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return (
            isinstance(region, GuideRegion)
            and len(region.apertures) == 2
            and all(
                each.is_whole and each.placement == IDENTITY and each.shape == region.section.shape
                for each in region.apertures
            )
        )

    def interior(self, rule: GuideRule, fields: Fields) -> Interior:
        modes = fields[self.region.apertures[0].index].basis.modes
        return series_interior(self, rule, fields, modes, wave_count(modes, rule.wave_limit))


def series_interior(
    solver: GuideSolver,
    rule: GuideRule,
    fields: Fields,
    modes: Modes,
    split: int,
    is_complete: bool = False,
) -> Interior:
    """The first `split` of `modes` travel as waves; see `ModalSeries`."""
    region, section = solver.region, solver.region.section
    series = ModalSeries(
        modes, split, section.permittivity, solver.closed_length, SeriesRule.of(rule), is_complete
    )
    waves = first_waves(section, modes, split, is_enclosed(rule))
    placed = {
        each: PlacedBasis(fields[each.index].basis, each.placement) for each in region.apertures
    }
    ends = []
    for end, open_end in enumerate(region.ends):
        in_wall = region.end_apertures(end)
        wall = None
        if not open_end:
            bases, is_whole = (
                tuple(map(placed.__getitem__, in_wall)),
                any(a.is_whole for a in in_wall),
            )
            wall = series_wall(replace(series, length=math.inf), waves, bases, is_whole)
        ends.append(solver.at_end(end, wall))
    return Interior(
        waves,
        ends,
        [
            (
                series_coupling(
                    series, placed[a], placed[b], a.side != b.side, a is b and a.is_whole
                ),
                a,
                b,
            )
            for a, b in combinations_with_replacement(region.apertures, 2)
        ],
    )
