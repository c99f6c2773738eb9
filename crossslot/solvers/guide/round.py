"""Round guides whose apertures are concentric circles, one azimuthal order at a time."""

from functools import partial

from crossslot.apertures import Symmetry
from crossslot.sections import Circle
from crossslot.solvers.guide.base import Fields, GuideSolver, Interior, is_enclosed
from crossslot.solvers.guide.modes import first_waves, guide_modes
from crossslot.solvers.guide.resolution import NARROWEST_ROUND_GAP, GuideRule
from crossslot.solvers.waves import end_wall_of
from crossslot.structure.regions import GuideRegion, Region


class RoundSolver(GuideSolver):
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
