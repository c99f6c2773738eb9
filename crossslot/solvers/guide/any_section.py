"""Guides of any section with apertures in their ends, by a series of their modes."""

import math
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from crossslot.apertures import PlacedBasis, Symmetry
from crossslot.levels import Geometric
from crossslot.network import Source
from crossslot.sections import IDENTITY, Modes
from crossslot.solvers.guide.base import Fields, GuideSolver, is_enclosed
from crossslot.solvers.guide.interior import Interior
from crossslot.solvers.guide.modal_series import ModalSeries, series_coupling, series_wall
from crossslot.solvers.guide.modes import first_waves, guide_modes, wave_count
from crossslot.solvers.guide.resolution import (
    GuideRule,
    SeriesRule,
    series_error,
    series_limit,
    wave_reach,
)
from crossslot.solvers.interface import ApertureNeeds
from crossslot.solvers.waves import end_wall_of
from crossslot.structure.regions import GuideRegion, PlacedAperture, Region

if TYPE_CHECKING:
    from crossslot.apertures.grid.families import Grid


class ModalSolver(GuideSolver):
    name = "guide"
    precedence = 0

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, GuideRegion) and not region.side_apertures

    def usual_error(self, aperture: PlacedAperture) -> Geometric | None:
        return None if aperture.is_whole else series_error(self.region, aperture)

    def interior(self, rule: GuideRule, fields: Fields) -> Interior:
        region = self.region
        is_all_grids = all(fields[each.index].basis.has_grid for each in region.apertures)
        # A port's modes need the names and signs that the section's own mesh gives them.
        if (
            is_all_grids
            and not region.open_ends
            and region.apertures
            and (grid := self.grid(rule, fields))
        ):
            from crossslot.apertures.grid.modes import grid_modes

            return series_interior(self, rule, fields, grid_modes(grid), has_all_modes=True)
        limit = wave_reach(rule) if is_all_grids else series_limit(region, rule, self.closed_length)
        modes = guide_modes(region.section.shape, limit, rule.level, self.symmetry)
        return series_interior(self, rule, fields, modes)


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

    def aperture_needs(self, aperture: PlacedAperture, rule: GuideRule) -> ApertureNeeds:
        return super().aperture_needs(aperture, rule)._replace(integrates=False)

    def interior(self, rule: GuideRule, fields: Fields) -> Interior:
        basis = fields[self.region.apertures[0].index].basis
        return series_interior(self, rule, fields, basis.modes, has_all_modes=basis.has_grid)

    def grid(self, rule: GuideRule, fields: Fields) -> "Grid | None":
        return getattr(fields[self.region.apertures[0].index].basis.modes, "grid", None)


def series_of(
    solver: GuideSolver, rule: GuideRule, modes: Modes, is_complete: bool = False
) -> ModalSeries:
    permittivity, limit = solver.region.section.permittivity, rule.wave_limit
    split = int((modes.kc <= limit).sum()) if is_complete else wave_count(modes, limit)
    return ModalSeries(
        modes, split, permittivity, solver.closed_length, SeriesRule.of(rule), is_complete
    )


def series_interior(
    solver: GuideSolver,
    rule: GuideRule,
    fields: Fields,
    modes: Modes,
    is_complete: bool = False,
    has_all_modes: bool = False,
) -> Interior:
    """See `ModalSeries`. If a guide `has_all_modes` of a grid, no overlap with all is formed."""
    series = series_of(solver, rule, modes, is_complete)
    waves = first_waves(solver.region.section, modes, series.split, is_enclosed(rule))
    by_grid = solver.grid_coupler(rule, fields, waves.modes)

    def coupling(a: PlacedBasis, b: PlacedBasis, is_across: bool, is_filled: bool) -> Source | None:
        if by_grid and a.basis.has_grid and b.basis.has_grid:
            return by_grid(a, b, is_across, is_filled)
        return series_coupling(series, a, b, is_across, is_filled)

    wall = end_wall_of if has_all_modes else partial(series_wall, replace(series, length=math.inf))
    return solver.between_ends(waves, fields, wall, coupling)
