"""What the solver of bends and tapers truncates, at each level."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from crossslot.apertures import Symmetry
from crossslot.apertures.resolution import RadialRule
from crossslot.constants import Array
from crossslot.levels import Geometric, Linear
from crossslot.quadrature import lobatto
from crossslot.sections import IDENTITY, Circle, Modes, Rectangle
from crossslot.sections.circle_modes import CircleModes
from crossslot.sections.rectangle_modes import RectangleModes
from crossslot.sections.resolution import cutoff_of_count
from crossslot.solvers.deformed.medium import size_at
from crossslot.solvers.resolution import DECAY
from crossslot.structure import Bend, Taper
from crossslot.structure.sweeping import end_scale, path_length

# Along the guide: the degree of the elements, and the most radians in one. Below pi, no slice
# resonates. A change of size by a factor e, or a twist of half a radian, counts as 3 radians.
DEGREE = Linear(4, 1)
SLICE_RADIANS, RADIANS_PER_CHANGE = 2.8, 3
# Nodes in k^2 for a slice's higher resonances; each gains a factor of 14.
SLICE_NODES = Linear(7, 1)
# Their part in the wall's loss needs fewer.
SLICE_WALL_NODES = Linear(2, 1)
# Among this many modes, one whose kc is above so many k only follows the others, and is weak. Away
# from the ends, it gets a lower degree.
MANY_MODES, FORCED_FROM, FORCED_DEGREES_LESS = 60, 1.1, 2
# Slices shrink by this ratio at the ends, until a degree covers so many nepers of every mode.
END_RATIO, NEPERS_PER_DEGREE = 4.0, 1.5

# Across a rectangle: sines beyond those of the waves.
SPARE_SINES = Linear(1, 1)
# Inside a taper, and towards a wall, those waves count only up to this many k, and two sines more.
# A taper that is cut into segments is wide enough to do without those two.
INNER_WAVES, INNER_SPARE_SINES = 1.2, 2
# A taper with more pairs of sines than this is cut wherever their number changes by this factor.
SEGMENTS_FROM, SEGMENT_GROWTH = 120, 1.45
# Where the modes couple along one line only, in a cone or a bend, they are cheap. They then grow by
# a factor, since an edge in a wall that faces the part converges only as a power of their number.
CHEAP_SPARE_MODES = Geometric(2, 1.9)
# In a circle whose azimuthal orders couple: further orders, and further radial modes in each.
SPARE_ORDERS, SPARE_RADIAL_MODES = Linear(1, 1), Linear(0, 1)
# Sines cannot follow the field's slope at a curved or slanted wall, so layers join them, each
# twice as thin as the last. A bend has layers along one axis only, and can afford more.
BEND_LAYERS, TAPER_LAYERS, LAYER_RATIO = Linear(3, 1), Linear(1, 1), 2.0
# A layer this many times slower than the last mode adds nothing to the modes, and is left out.
REDUNDANT_LAYER = 4
# An edge in a wall that faces the part has a singular field, which needs thinner ones.
FACING_LAYERS, FACING_LAYER_RATIO = Linear(2, 1), 4.0

# Across any other section: true modes, up to this factor times the waves' split or times the kc
# of this many modes. With a mirror plane only some of them are excited, so there may be more.
MODE_REACH = Geometric(1.05, 1.8**0.5)
MODE_COUNT, SYMMETRIC_MODE_COUNT = 22, 36
# Without layers the error falls only as about 1/kc^1.5, which leaves this after a level.
ERROR_RATIO_WITHOUT_LAYERS = 0.65
# Unequal stretches mix the modes, and only those up to this share of the limit stay whole.
WHOLE_MODE_SHARE = 0.8


class SliceRule(NamedTuple):
    """Elements of `degree` between `breaks` along the guide, with two sets of nodes in k^2."""

    degree: int
    breaks: Array
    squares: Array
    wall_squares: Array


def slice_rule(part: Bend | Taper, k0: float, kc_max: Sequence[float], level: int) -> SliceRule:
    """`kc_max` is that of the modes at each end."""
    length, count, degree = path_length(part), slice_count(part, k0), DEGREE(level)
    thin = []
    for kc in kc_max:
        layers = math.log(kc * length / count / (NEPERS_PER_DEGREE * degree), END_RATIO)
        thin.append(length / count * END_RATIO ** -np.arange(max(math.ceil(layers), 0), 0, -1))
    inner = length * np.arange(1, count) / count
    breaks = np.concatenate([[0], thin[0], inner, length - thin[1][::-1], [length]])
    highest = abs(part.face("1").section.permittivity) * k0**2
    nodes = (lobatto(0, highest, max(count(level), 2)) for count in (SLICE_NODES, SLICE_WALL_NODES))
    return SliceRule(degree, breaks, *nodes)


def mode_degrees(part: Bend | Taper, rule: SliceRule, number: int, modes: Modes) -> Array:
    """Along the slice with this `number`; see `FORCED_FROM`."""
    degrees, breaks = np.full(len(modes), rule.degree), rule.breaks / rule.breaks[-1]
    shares = breaks[number : number + 2]
    is_inner = min(shares[0], 1 - shares[1]) > 0.99 * np.diff(breaks).max()
    if (
        isinstance(part, Taper)
        and isinstance(modes, RectangleModes)
        and len(modes) >= MANY_MODES
        and is_inner
    ):
        stretch = np.maximum(*(size_at(part, share) for share in shares)) / size_at(part, 0)
        kc = np.hypot(
            modes.wavenumbers(0)[modes.m] / stretch[0], modes.wavenumbers(1)[modes.n] / stretch[1]
        )
        degrees[kc**2 > FORCED_FROM**2 * rule.squares[-1]] -= FORCED_DEGREES_LESS
    return degrees


def slice_count(part: Bend | Taper, k0: float) -> int:
    section, length = part.face("1").section, path_length(part)
    k = k0 * section.refractive_index
    if isinstance(part, Bend):
        radians = k * (length + section.shape.outline.size / 2 * part.angle)
    else:
        scale = end_scale(part)
        stretch = abs(math.log(scale.real)) + abs(math.log(scale.imag))
        radians = k * length + RADIANS_PER_CHANGE * (stretch + 2 * abs(part.placement.angle))
    return max(math.ceil(radians / SLICE_RADIANS), 2)


def inner_sines(k: float, size: Array, is_segment: bool = False) -> Array:
    """The half-waves along x and y of the waves that count; see `INNER_WAVES`."""
    return np.asarray(INNER_WAVES * k * size / math.pi, int) + INNER_SPARE_SINES * (not is_segment)


def segment_ends(part: Bend | Taper, k: float, symmetry: Symmetry) -> list[float]:
    """As shares of the length, each at the end of a slice."""
    count = slice_count(part, k / part.face("1").section.refractive_index)
    modes = [np.prod(inner_sines(k, size_at(part, i / count)) + 3) for i in range(count + 1)]
    if symmetry.index != (None, None) or max(modes) < SEGMENTS_FROM:
        return [1.0]
    starts = [0]
    for i in range(1, count):
        if abs(math.log(modes[i] / modes[starts[-1]])) > math.log(SEGMENT_GROWTH):
            starts.append(i)
    # The wide end has many more modes, for its port or a wall, which fade within its own slice.
    beside_wide_end = count - 1 if modes[-1] > modes[0] else 1
    return [i / count for i in sorted({*starts[1:], beside_wide_end, count})]


def side_functions(
    part: Bend | Taper, is_straight: bool, highest_wave: int, to_wall: float, level: int
) -> tuple[int, tuple[float, ...]]:
    """The sines, and the layers' rates, along a side of length 1 with a wall `to_wall` away. One
    that `is_straight` lies along a bend's axis."""
    is_cheap = isinstance(part, Bend) and math.isfinite(to_wall) and not is_straight
    sines = highest_wave + (round(CHEAP_SPARE_MODES(level)) if is_cheap else SPARE_SINES(level))
    first = math.pi * (1 + (highest_wave + 2) / 3)
    return sines, () if is_straight else _layer_rates(part, first, math.pi * sines, to_wall, level)


def radial_functions(
    part: Bend | Taper, waves: Sequence[CircleModes], to_wall: float, symmetry: Symmetry, level: int
) -> list[RadialRule]:
    """The same for a circle of radius 1, whose radius is half a side."""
    highest = max(int(each.m.max(initial=0)) for each in waves)
    rules = []
    for order in symmetry.orders or range(highest + SPARE_ORDERS(level) + 1):
        for is_te in (True, False):
            carried = (each.n[(each.m == order) & (each.is_te == is_te)] for each in waves)
            count = int(max(each.max(initial=0) for each in carried))
            first = math.pi * (1 + count / 3) + order / 3
            count += round((CHEAP_SPARE_MODES if symmetry.orders else SPARE_RADIAL_MODES)(level))
            rules.append(
                RadialRule(
                    is_te,
                    order,
                    count,
                    _layer_rates(part, first, math.pi * count + order + 1, to_wall, level),
                )
            )
    return rules


def _layer_rates(
    part: Bend | Taper, first: float, last_mode: float, to_wall: float, level: int
) -> tuple[float, ...]:
    """They are `first` times powers of a ratio at all levels, so that each level keeps the last
    one's layers, but for the slow ones that its modes have made redundant."""
    first *= LAYER_RATIO ** max(
        math.ceil(math.log(last_mode / REDUNDANT_LAYER / first, LAYER_RATIO)), 0
    )
    is_flat_bend = isinstance(part, Bend) and isinstance(part.section.shape, Rectangle)
    layers = BEND_LAYERS(level) if is_flat_bend else TAPER_LAYERS(level)
    gentle = first * LAYER_RATIO ** np.arange(layers)
    sharp = first * FACING_LAYER_RATIO ** np.arange(FACING_LAYERS(level))
    sharp = sharp[(sharp > gentle[-1]) & (sharp * to_wall < DECAY(level))]
    return tuple(np.append(gentle, sharp).tolist())


def mode_limit(
    part: Bend | Taper, split: float, highest_wave: float, is_symmetric: bool, level: int
) -> float:
    """The largest kc at the start of a section that is no rectangle. `split` and `highest_wave`
    are the guides', referred to that start."""
    count = SYMMETRIC_MODE_COUNT if is_symmetric else MODE_COUNT
    by_count = cutoff_of_count(part.face("1").section.shape.outline, count)
    return max(MODE_REACH(level) * max(split, by_count), MODE_REACH(0) * highest_wave)


def usual_slice_rows(part: Bend | Taper, k0: float, symmetry: Symmetry, level: int) -> float:
    """About the unknowns of one slice that couple to each other, for the cost."""
    shape = max(
        (part.face(port).section.shape for port in "12"), key=lambda each: each.outline.area
    )
    if isinstance(shape, Circle):
        radial = 2 * k0 * shape.radius / math.pi + CHEAP_SPARE_MODES(level) + TAPER_LAYERS(level)
        return 16 * radial * (1 if symmetry.orders else k0 * shape.radius + SPARE_ORDERS(level))
    if not isinstance(shape, Rectangle):
        return 8 * MODE_COUNT * MODE_REACH(level) ** 2
    if isinstance(part, Bend):
        return 8 * 2 * (3 + SPARE_SINES(level) + 2 * BEND_LAYERS(level))
    across = inner_sines(k0, np.array([shape.width, shape.height]), is_segment=True)
    across = np.maximum(across, 3) + SPARE_SINES(level) + 2 * TAPER_LAYERS(level)
    across = np.where([index is None for index in symmetry.index], across, 1)
    return float(2.6 * DEGREE(level) * across.prod() / (1 if part.placement != IDENTITY else 4))
