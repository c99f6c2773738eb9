"""What the losses truncate, at each level."""

import math
from dataclasses import dataclass

import numpy as np

from crossslot.apertures import Basis
from crossslot.constants import Array
from crossslot.levels import Geometric, Linear
from crossslot.quadrature import lobatto
from crossslot.sections import Section
from crossslot.sections.resolution import cutoff_of_count
from crossslot.solvers.band import Band
from crossslot.solvers.guide.resolution import SERIES_OVER_WAVES, GuideRule
from crossslot.solvers.guide.wall_coupling import SideWallCoupling
from crossslot.structure.regions import GuideRegion

# The loss on side walls is summed over this many modes, or in a row over that many.
WALL_MODES, WALL_ROW = Geometric(50, 1.5), Linear(12, 6)
# An aperture's own TM modes count up to this many times as far; their h falls as 1/kc.
TM_REACH = 2.0
# A plate's needs a kc of this over its narrowest aperture's width, up to so many times as far.
PLATE_REACH, PLATE_OVER_WALLS = Geometric(3.0, 1.25), 3.5
# Nodes in k^2 for the loss of the evanescent modes, which is a small term.
LOSS_NODES = Linear(2.5, 0.5)

# Around openings in side walls, it is summed up to this many times the waves' kc, or times that of
# the first other mode, and along the guide until the fringing field has lost so much.
OPENING_REACH, OPENING_NEPERS = Geometric(2.4, 1.2), Linear(3.0, 0.5)

# The field is followed up to a kc of this over an aperture's half-width, or a share of its highest
# mode's kc if that is more. The modes beyond that knee give the strength of the edge's power law.
KNEE, KNEE_SHARE = Geometric(5.0, 1.6), 1 / 50
# For that the knee stays below this share of the highest kc, and of one over the skin depth.
HIGHEST_KNEE_SHARE, KNEE_OF_SKIN = 1 / 8, 1 / 20
# Two constants of the right-angled edge in eq. (27): the loss on one of its faces beyond the knee,
# and how much of that the skin depth takes away.
EDGE_TAIL, SKIN_CUT = 69.0, 0.76
# The share of an iris's loss that may be wrong at each level. The knee rises in uneven steps, so
# that two levels can agree and both be that far off.
EDGE_ERROR = Geometric(0.2, 1 / 2)


@dataclass(frozen=True)
class LossRule:
    """Modes count up to the `wall_wavenumber` on side walls, and up to the other on plates."""

    band: Band
    nodes: int
    wall_wavenumber: float
    plate_wavenumber: float

    @classmethod
    def of(cls, region: GuideRegion, rule: GuideRule, is_a_row: bool) -> "LossRule":
        outline, level, band = region.section.shape.outline, rule.level, rule.kernel.band
        by_count = (
            WALL_ROW(level) * math.pi / outline.size
            if is_a_row
            else cutoff_of_count(outline, WALL_MODES(level))
        )
        on_walls = max(by_count, SERIES_OVER_WAVES(level) * rule.wave_limit / 2)
        openings = [each.shape.outline for each in region.apertures if not each.is_whole]
        width = min((2 * each.area / each.perimeter for each in openings), default=math.inf)
        on_plates = min(max(PLATE_REACH(level) / width, on_walls), PLATE_OVER_WALLS * on_walls)
        return cls(band, int(LOSS_NODES(level)), on_walls, on_plates)


@dataclass(frozen=True)
class OpeningRule:
    """Standing waves count up to the `wavenumber`, and walls within `reach` of the openings."""

    band: Band
    nodes: int
    wavenumber: float
    reach: float

    @classmethod
    def of(cls, coupling: SideWallCoupling) -> "OpeningRule":
        green, level = (
            coupling.green,
            max(
                [each.basis.level for each in coupling.bases]
                + [each.level for each in coupling.bodies]
            ),
        )
        wavenumber = OPENING_REACH(level) * max(float(coupling.kc.max()), green.attenuation)
        reach = OPENING_NEPERS(level) / green.attenuation
        return cls(green.rule.band, int(LOSS_NODES(level)), wavenumber, reach)

    @property
    def squares(self) -> Array:
        """The nodes in k0^2."""
        lowest, highest = self.band
        return lobatto(lowest**2, highest**2, self.nodes if highest > lowest else 1)


def edge_weights(basis: Basis, section: Section, band: Band) -> tuple[Array, Array]:
    """For each mode: the share that is followed, and what stands for the loss of the rest."""
    kc, outline = basis.modes.kc, basis.outline
    depth = float(section.skin_depth(np.sqrt(band.lowest * band.highest)))
    lowest, highest = max(band.highest, outline.perimeter / outline.area), kc.max(initial=0)
    knee = max(KNEE(basis.level) * lowest, KNEE_SHARE * highest)
    knee = max(min(knee, HIGHEST_KNEE_SHARE * highest, KNEE_OF_SKIN / depth), KNEE(0) * lowest)
    beyond = basis.modes.is_te * kc**2 / (kc**2 + knee**2)
    strength = EDGE_TAIL * max(1 - SKIN_CUT * (knee * depth) ** (1 / 3), 0)
    tail = strength * (beyond * kc * knee / (kc + knee)) ** 2
    # The tail's own reactance draws more field into these modes, which must not count.
    return 1 - beyond, tail / (1 + depth * tail / np.maximum(kc, 1e-300))
