"""What the solvers of uniform guides truncate, at each level."""

import math
from dataclasses import dataclass

import numpy as np

from crossslot.apertures import Basis
from crossslot.apertures.resolution import TOUCHING_TERMS, waves_for_rod
from crossslot.apertures.spans import Division, Divisions
from crossslot.constants import Array
from crossslot.levels import Geometric, Linear
from crossslot.sections import Outline
from crossslot.sections.resolution import cutoff_of_count
from crossslot.solvers.band import Band
from crossslot.solvers.interface import WaveNeeds
from crossslot.solvers.resolution import DECAY, KernelRule
from crossslot.structure.clearance import Clearance, clearances
from crossslot.structure.regions import GuideRegion, PlacedAperture

# Modes with kc up to this many k travel as waves. The rest are smooth in frequency, and couple
# apertures directly; so between apertures this splits the sum, and leaves nothing out.
WAVE_SPLIT = 2.0
# A part takes waves alone, and needs all that reach its neighbour. Where that is very close, kc
# ends at this factor times the split, or times the kc of this many modes if that is more.
CLOSE_WAVES = Geometric(1.0, 1.8**0.5)
CLOSE_WAVE_COUNT = 12
# The last wave is sought up to this factor above the limit, at the widest gap in the spectrum.
GAP_SEARCH = 1.12

# A mode that loses this much along a guide returns with less than any error that is stated. The
# others count as few if their highest kc, times the guide's size, is below the second number.
SHIELDING_NEPERS, FEW_PASSED = 9.0, 20

# A modal series has this many modes. Past the knee it grows slowly, as eigenproblems get costly.
SERIES_MODES = Geometric(120, 2)
SERIES_KNEE, SERIES_MODES_PAST_KNEE = 4, Geometric(1920, 1.3)
# In a large guide it reaches at least this many times the waves' kc.
SERIES_OVER_WAVES = Geometric(2.6, 1.15)
# It stands for the Gaussians whose spread, times its highest kc, is above this,
SERIES_SPREAD = Linear(2.4, 0.1)
# and the narrower ones act on this many polynomials, and more for each spread in the aperture.
SERIES_TERMS, SERIES_TERMS_PER_SPREAD = Linear(7, 1), 1.2
# The walls' share in those is only extrapolated, so the error changes sign as modes are added. This
# envelope of it is from rectangles, where the sum over images gives the true value.
SERIES_ERROR = Geometric(2.4e-3, 0.4)

# An aperture may hug the wall without touching it: over this share of its edge, within that share
# of its size. The series then cannot resolve the gap, and gains only as the root of its length.
HUGGING_SHARE, HUGGING_GAP, HUGGING_ERROR = 0.25, 0.01, Geometric(1.2e-3, 0.7)
# A round guide's series needs a mode for each time that its narrowest gap fits in the radius; below
# this share, the general solver is quicker.
NARROWEST_ROUND_GAP = 2e-5

# For a meshed aperture in a round guide, modes up to this many times the waves' kc count exactly.
RIM_OVER_WAVES = Geometric(1.6, 1.1)
# The others are resolvents, with rates from this share of that kc to so many times the aperture's
# highest.
RIM_RATES = 0.25, 4.0
# The azimuthal orders of a wall that the aperture hugs. The error falls as their 2.3rd power.
RIM_ORDERS = Geometric(70, 1.6)

# A row of sines reaches this many times the waves' kc, and that many times the thinnest layer's.
# That layer's rate grows far faster than the factor falls, and it holds ever less energy.
ROW_OVER_WAVES, ROW_OVER_LAYERS = Geometric(6.0, 1.35), Geometric(2.6, 0.7)
# A longer row is slower than the sum over images.
LONGEST_ROW = 2**17

# A rectangle's grid costs next to nothing, and is so many levels finer than its apertures'.
RECTANGLE_GRID_LEAD = 1

# The polynomials of a projection along one axis: these, one for each radian of a wave,
TERMS = Linear(5, 2)
# and these for each time that the gap to a neighbour or an image fits in the aperture.
TERMS_PER_CROWDING = Linear(0.4, 0.3)
# That count ends at 10, where the edges touch, and at 150 for a wall that faces the aperture.
MOST_CROWDING, MOST_FACING = 10, 150
# The half-waves that follow a rod's field take so many polynomials each.
TERMS_PER_HALF_WAVE = 1.4
# Gaps below this share of an aperture's length count as touching.
TOUCHING = 0.02
# An edge that meets a wall only at its end needs the terms of a touching one, so many levels later.
END_ON_LAG = 2
# From this level on, a curved or slanted aperture's cells end where it meets a wall.
CONTACT_CELLS_FROM = 3


@dataclass(frozen=True)
class GuideRule:
    """Modes up to `wave_limit` travel as waves. `ends` are the needs at the two open ends. Only
    modes up to the kc `arriving` can enter the part at each."""

    level: int
    wave_limit: float
    kernel: KernelRule
    ends: tuple[WaveNeeds | None, WaveNeeds | None]
    arriving: tuple[float, float] = (math.inf, math.inf)


@dataclass(frozen=True)
class SeriesRule:
    """How a modal series hands over to the half-space; see `SERIES_SPREAD`."""

    kernel: KernelRule
    spread: float
    terms: int

    @classmethod
    def of(cls, rule: GuideRule) -> "SeriesRule":
        return cls(rule.kernel, SERIES_SPREAD(rule.level), SERIES_TERMS(rule.level))


@dataclass(frozen=True)
class RimRule:
    """Modes up to `last_wave` are left out, and those up to `known` count exactly."""

    kernel: KernelRule
    last_wave: float
    known: float
    most_orders: float

    @classmethod
    def of(cls, rule: GuideRule, level: int, last_wave: float) -> "RimRule":
        kernel, known = KernelRule.at(rule.kernel.band, level), RIM_OVER_WAVES(level)
        return cls(kernel, last_wave, known * rule.wave_limit, RIM_ORDERS(level))

    def rates(self, highest: float) -> Array:
        first, last = RIM_RATES[0] * self.known, RIM_RATES[1] * max(highest, 10 * self.known)
        count = math.ceil(math.log(last / first) * self.kernel.nepers / math.pi**2)
        return np.geomspace(first, last, count + 1)

    def orders(self, radius: float, gap: float) -> int:
        """Across a `gap` to the wall, the order m returns as (1 - gap / radius)^2m."""
        fading = -2 * math.log1p(-min(max(gap / radius, 1e-9), 0.99))
        most = self.most_orders + self.known * radius
        return 3 + math.ceil(min(most, self.kernel.nepers / fading))


def guide_rule(
    region: GuideRegion,
    band: Band,
    level: int,
    ends: tuple[WaveNeeds | None, WaveNeeds | None],
) -> GuideRule:
    k, outline = (
        band.highest * abs(region.section.permittivity) ** 0.5,
        region.section.shape.outline,
    )
    limit, arriving = WAVE_SPLIT * k, [math.inf, math.inf]
    for end, needs in enumerate(ends):
        if needs is None:
            continue
        limit = max(limit, needs.least_cutoff)
        if needs.level is not None:
            other = ends[1 - end]
            takes_wall = needs.couples_to_wall and region.is_plain
            distances = [math.inf if (other.is_matched if other else takes_wall) else region.length]
            boxes = [clearances(region)[each].box for each in region.side_apertures]
            boxes += [rod.box for rod in region.rods]
            distances += [abs(box[2, end] - end * region.length) for box in boxes]
            reach = math.hypot(k, DECAY(needs.level) / max(min(distances), outline.tolerance))
            arriving[end] = max(reach, other.least_cutoff if other else 0.0)
            most = max(WAVE_SPLIT * k, cutoff_of_count(outline, CLOSE_WAVE_COUNT))
            limit = max(limit, min(reach, CLOSE_WAVES(needs.level) * most))
    return GuideRule(level, limit, KernelRule.at(band, level), ends, (arriving[0], arriving[1]))


def series_error(region: GuideRegion, aperture: PlacedAperture) -> Geometric:
    """Of an aperture in a part of an end wall."""
    outline, hugging = aperture.shape.outline, 0.0
    for edge in outline.edges:
        gap = region.wall_distance(aperture, aperture.placement(edge.point(0.5)))
        hugging += edge.length * (10 * outline.tolerance < gap < HUGGING_GAP * outline.size)
    return HUGGING_ERROR if hugging > HUGGING_SHARE * outline.perimeter else SERIES_ERROR


def wave_reach(rule: GuideRule) -> float:
    """The kc of enough modes to find the last wave."""
    return 1.03 * GAP_SEARCH * rule.wave_limit


def crossing_reach(outline: Outline, rule: GuideRule, length: float) -> float:
    """The kc of enough modes to cross `length`."""
    most = max(_series_cutoff(outline, rule.level), SERIES_OVER_WAVES(rule.level) * rule.wave_limit)
    return max(min(rule.kernel.decay / length, most) if length else most, wave_reach(rule))


def series_limit(region: GuideRegion, rule: GuideRule, length: float) -> float:
    """The kc of enough modes to cross `length`, and to see the walls from an aperture."""
    is_filled = all(aperture.is_whole for aperture in region.apertures)
    return crossing_reach(region.section.shape.outline, rule, length if is_filled else 0.0)


def _series_cutoff(outline: Outline, level: int) -> float:
    past = level - SERIES_KNEE
    return cutoff_of_count(
        outline, SERIES_MODES_PAST_KNEE(past) if past > 0 else SERIES_MODES(level)
    )


def row_length(rule: GuideRule, bases: list[Basis], side: float, length: float) -> int:
    """The half-waves across `side` that resolve every aperture, and cross `length`."""
    finest = max(
        ROW_OVER_WAVES(rule.level) * rule.wave_limit,
        rule.kernel.decay / length,
        *(ROW_OVER_LAYERS(basis.level) * basis.modes.kc.max() for basis in bases),
    )
    return int(2 ** math.ceil(math.log2(finest * side / math.pi + 1)))


def projection_divisions(
    region: GuideRegion, aperture: PlacedAperture, basis: Basis, around: Clearance, k: float
) -> Divisions:
    """In a rectangular guide, for waves up to `k`. The nearer an aperture's neighbours and its
    images, the more polynomials it needs."""
    level, placement = basis.level, aperture.placement
    depth = region.length if aperture.axis == 2 and not region.open_ends else math.inf
    neighbour = min(around.beside, around.across)
    walls, box = region.plane_walls(aperture), np.roll(around.box, -aperture.axis, axis=0)[1:]
    corners = placement(np.array([edge.start for edge in basis.outline.edges]))
    is_aligned = basis.outline.is_rectilinear and placement.is_square_on
    divisions = []
    for axis, length in enumerate(np.ptp(box, axis=1)):
        crowding = max(
            length / max(min(neighbour, 2 * around.wall), length / MOST_CROWDING),
            min(1.5 * length / depth, MOST_FACING),
        )
        order = TERMS(level) + math.ceil(k * length + TERMS_PER_CROWDING(level) * crowding - 1e-6)
        order = max(
            order,
            TERMS(level) + int(TERMS_PER_HALF_WAVE * waves_for_rod(length, around.rod, level)),
        )
        touches = abs(walls[axis] - box[axis]) < TOUCHING * length
        cuts: tuple[float, ...] = ()
        if len(corners) == 4 if is_aligned else level < CONTACT_CELLS_FROM:
            is_touched = touches.any() or neighbour < TOUCHING * length
            runs_into_wall = abs(walls[1 - axis] - box[1 - axis]).min() < TOUCHING * length
            if (is_touched or runs_into_wall) and basis.has_layers(placement, axis):
                order = max(order, round(TOUCHING_TERMS(level - END_ON_LAG * (not is_touched))))
        else:
            along, across = (corners.real, corners.imag)[:: 1 - 2 * axis]
            is_near = abs(across[:, None] - walls[1 - axis]).min(axis=1) < TOUCHING * length
            cuts = _cuts((along[is_near] - box[axis, 0]) / length, touches)
        if cuts:
            order = math.ceil(order * (0.25 + 0.75 * np.diff([0, *cuts, 1]).max()))
        divisions.append(Division(min(order, basis.most_terms(placement) // (1 + len(cuts))), cuts))
    return divisions[0], divisions[1]


def _cuts(contacts: Array, touches: Array) -> tuple[float, ...]:
    """A wall's image of the field is singular where a corner meets the wall, and along an edge
    that lies on it; polynomials resolve that best at the ends of their cells."""
    cuts = [0.0]
    for share in np.sort(contacts).round(10).tolist():
        if cuts[-1] + 0.05 < share < 0.95:
            cuts.append(share)
    inner = cuts[1:] if len(cuts) <= 5 else []
    return (*[0.03] * int(touches[0]), *inner, *[0.97] * int(touches[1]))
