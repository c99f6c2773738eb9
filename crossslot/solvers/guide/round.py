"""Round guides with apertures in their ends."""

import math
from dataclasses import replace
from functools import partial
from itertools import combinations_with_replacement

from crossslot.apertures import PlacedBasis, Symmetry
from crossslot.caching import kept
from crossslot.levels import Geometric
from crossslot.network import Source
from crossslot.sections import Circle, Profile
from crossslot.solvers.guide.any_section import ModalSolver, series_of
from crossslot.solvers.guide.base import Fields, GuideSolver, is_enclosed
from crossslot.solvers.guide.interior import Interior
from crossslot.solvers.guide.modal_series import (
    ModalSeries,
    by_other_end,
    semi_infinite,
    series_wall,
)
from crossslot.solvers.guide.modes import first_waves, guide_modes
from crossslot.solvers.guide.resolution import (
    NARROWEST_ROUND_GAP,
    GuideRule,
    RimRule,
    crossing_reach,
    series_limit,
)
from crossslot.solvers.interface import ApertureNeeds
from crossslot.solvers.resolution import KernelRule
from crossslot.solvers.waves import end_wall_of
from crossslot.structure.regions import GuideRegion, PlacedAperture, Region

_by_other_end = kept(512)(by_other_end)


class RoundSolver(GuideSolver):
    """For concentric circles, one azimuthal order at a time."""

    name = "round guide"
    precedence = 10

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        if not (isinstance(region, GuideRegion) and isinstance(region.section.shape, Circle)):
            return False
        radius, gaps = region.section.shape.radius, [region.length][: len(region.apertures) // 2]
        for each in region.apertures:
            if not (isinstance(each.shape, Circle) and each.is_concentric_in(region)):
                return False
            gaps += [] if each.is_whole else [each.shape.radius, radius - each.shape.radius]
        return all(gap > NARROWEST_ROUND_GAP * radius for gap in gaps)

    def interior(self, rule: GuideRule, fields: Fields) -> Interior:
        from crossslot.solvers.guide.bessel_series import BesselSeries, coupling  # loads scipy

        section = self.region.section
        assert isinstance(section.shape, Circle)
        modes = guide_modes(section.shape, rule.wave_limit, 0, self.symmetry)
        waves = first_waves(section, modes, len(modes), is_enclosed(rule))
        series = BesselSeries(
            section.shape.radius,
            rule.wave_limit,
            section.permittivity,
            self.closed_length,
            rule.kernel,
        )
        return self.between_ends(waves, fields, end_wall_of, partial(coupling, series))


class RoundCavitySolver(ModalSolver):
    """For any other apertures. One on a mesh sees the wall through its rim, and the others through
    a series at their own level."""

    name = "round cavity"
    precedence = 5

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return (
            isinstance(region, GuideRegion)
            and super().accepts(region, symmetry)
            and isinstance(region.section.shape, Circle)
            and bool(region.apertures)
        )

    def usual_error(self, aperture: PlacedAperture) -> Geometric | None:
        return None if isinstance(aperture.shape, Profile) else super().usual_error(aperture)

    def aperture_needs(self, aperture: PlacedAperture, rule: GuideRule) -> ApertureNeeds:
        is_alone = len(self.region.end_apertures(int(aperture.side > 0))) == 1
        integrates = not (is_alone and isinstance(aperture.shape, Profile))
        return super().aperture_needs(aperture, rule)._replace(integrates=integrates)

    def interior(self, rule: GuideRule, fields: Fields) -> Interior:
        """An aperture's form in an endless guide is at its own level, so that levels share it."""
        section, shape = self.region.section, self.region.section.shape
        reach = crossing_reach(shape.outline, rule, self.closed_length)
        series = series_of(self, rule, guide_modes(shape, reach, 0, self.symmetry))
        waves = first_waves(section, series.modes, series.split, is_enclosed(rule))
        wall = partial(series_wall, replace(series, length=math.inf))
        interior = self.between_ends(
            waves, fields, wall, lambda a, b, is_across, _: _by_other_end(series, a, b, is_across)
        )
        placed = self.placed(fields)
        interior.couplings.extend(
            (self._endless(rule, series, placed[a], placed[b], a.is_whole), a, b)
            for end in (0, 1)
            for a, b in combinations_with_replacement(self.region.end_apertures(end), 2)
        )
        return interior

    def _endless(
        self, rule: GuideRule, series: ModalSeries, a: PlacedBasis, b: PlacedBasis, is_filled: bool
    ) -> Source:
        shape, level = self.region.section.shape, max(a.basis.level, b.basis.level)
        assert isinstance(shape, Circle)
        if a == b and a.basis.rim:
            from crossslot.solvers.guide.round_wall import rim_coupling

            last_wave = float(series.modes.kc[: series.split].max(initial=0))
            centre = a.placement.inverse().rounded().centre
            rim_rule = RimRule.of(rule, level, last_wave)
            return rim_coupling(a.basis, centre, shape.radius, series.permittivity, rim_rule)
        if not is_filled:
            own = replace(rule, level=level, kernel=KernelRule.at(self.band, level))
            modes = guide_modes(shape, series_limit(self.region, own, math.inf), 0, self.symmetry)
            series = series_of(self, own, modes)
        return semi_infinite(replace(series, length=math.inf), a, b, is_filled)
