"""Guides of any section with apertures in their ends, by a series of their modes."""

import math
from dataclasses import replace
from functools import partial

from crossslot.apertures import PlacedBasis, Symmetry
from crossslot.apertures.grid.basis import GridBasis
from crossslot.apertures.grid.families import Grid
from crossslot.apertures.grid.modes import GridModes, grid_modes
from crossslot.levels import Geometric
from crossslot.network import Source
from crossslot.sections import IDENTITY, Modes
from crossslot.solvers.guide.base import Fields, GuideSolver, Interior, is_enclosed
from crossslot.solvers.guide.grid_series import GridSeries, grid_coupling, guide_grid
from crossslot.solvers.guide.modal_series import ModalSeries, series_coupling, series_wall
from crossslot.solvers.guide.modes import first_waves, guide_modes, wave_count
from crossslot.solvers.guide.resolution import (
    GuideRule,
    SeriesRule,
    series_error,
    series_limit,
    wave_reach,
)
from crossslot.solvers.waves import end_wall_of
from crossslot.structure.regions import GuideRegion, PlacedAperture, Region


class ModalSolver(GuideSolver):
    name = "guide"
    precedence = 0

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, GuideRegion) and not region.side_apertures

    def usual_error(self, aperture: PlacedAperture) -> Geometric | None:
        return None if aperture.is_whole else series_error(self.region, aperture)

    def interior(self, rule: GuideRule, fields: Fields) -> Interior:
        shape, placed = self.region.section.shape, self.placed(fields)
        has_grid = [isinstance(each.basis, GridBasis) for each in placed.values()]
        grid = guide_grid(self.region, placed, rule, self.symmetry)
        if grid and all(has_grid) and not self.region.open_ends:
            modes: Modes = grid_modes(grid)
        else:  # a port's modes have names and signs, which the section's own mesh gives them
            limit = (
                wave_reach(rule)
                if all(has_grid)
                else series_limit(self.region, rule, self.closed_length)
            )
            modes = guide_modes(shape, limit, rule.level, self.symmetry)
        return series_interior(
            self, rule, fields, modes, wave_count(modes, rule.wave_limit), grid=grid
        )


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
        grid = modes.grid if isinstance(modes, GridModes) else None
        return series_interior(
            self, rule, fields, modes, wave_count(modes, rule.wave_limit), grid=grid
        )


def series_interior(
    solver: GuideSolver,
    rule: GuideRule,
    fields: Fields,
    modes: Modes,
    split: int,
    is_complete: bool = False,
    grid: Grid | None = None,
) -> Interior:
    """The first `split` of `modes` travel as waves; see `ModalSeries`. Apertures with grids couple
    through the guide's `grid`."""
    section = solver.region.section
    series = ModalSeries(
        modes, split, section.permittivity, solver.closed_length, SeriesRule.of(rule), is_complete
    )
    waves = first_waves(section, modes, split, is_enclosed(rule))

    def coupling(a: PlacedBasis, b: PlacedBasis, is_across: bool, is_filled: bool) -> Source | None:
        if isinstance(a.basis, GridBasis) and isinstance(b.basis, GridBasis):
            on_grid = GridSeries(
                grid, waves.modes, None, section.permittivity, series.length, rule.kernel
            )
            return grid_coupling(on_grid, a, b, is_across, is_filled)
        return series_coupling(series, a, b, is_across, is_filled)

    is_own = isinstance(modes, GridModes)
    wall = end_wall_of if is_own else partial(series_wall, replace(series, length=math.inf))
    return solver.between_ends(waves, fields, wall, coupling)
