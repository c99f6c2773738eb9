"""How many functions an aperture gets at each level, and how finely they are integrated."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crossslot.apertures.needs import BasisNeeds
from crossslot.levels import Geometric, LevelRange, Linear
from crossslot.sections import Circle, Coax, Outline, Rectangle, Shape
from crossslot.sections.circle_modes import zeros_up_to
from crossslot.sections.elements.mesh import Grading, sector
from crossslot.sections.line_elements import LineMesh
from crossslot.sections.resolution import cutoff_of_count, wave_step

# Boundary layers at each edge. Their error falls as exp(-sqrt(count)), so from
LAYERS = Linear(2, 1)
# this level on, each level adds two.
DOUBLE_LAYERS_FROM = 2
# The spacing of their rates in eq. (5), at a right-angled edge and at a knife edge.
LAYER_SPACING = {False: 4.2, True: 5.0}
# The half-waves that a neighbour adds, for each time that the gap to it fits in the aperture
CROWDING = Geometric(0.2, 1.45)
# beyond the first of these counts, and up to the second.
CROWDED_RANGE = 2.5, 10.0
# Half-waves follow a rod's field until it has lost so many nepers, but are no more than these.
ROD_NEPERS, MOST_FOR_A_ROD = Linear(0.8, 0.7), Linear(6, 5)
# The polynomials along one axis that a projection can afford: of any basis, and of products.
MOST_TERMS = Geometric(53, 1.04)
MOST_SEPARABLE_TERMS = Geometric(100, 1.05)
# The polynomials at an edge that touches another. The error falls as a power of their number.
TOUCHING_TERMS = Geometric(13, 1.55)

# A rectangle's sines beyond those that travel, and beyond those that must be true modes.
SPARE_SINES = Linear(1, 1)
SINES_BEYOND_TRUE_MODES = Linear(0, 1)
# The ends of a slot have detail as fine as its width: a layer for each factor e^2.2 between them.
SLENDERNESS_PER_LAYER = 2.2
# Poles above a nearby edge, for each factor e from its distance up to this share of the side.
POLES_PER_FACTOR_E = Linear(0.4, 0.25)
HIGHEST_POLE = 0.3
# A product of two layers lies in a corner, and holds next to no energy. The slower one's rate,
# times the width, is kept up to this factor times that power of the fastest rate.
CORNER_FACTOR, CORNER_POWER = 2.5, 0.55

# A circle has as many radial modes as a rectangle has sines across its diameter. Its layers are of
# these azimuthal orders beyond those that a wave spans around the rim.
SPARE_ORDERS = Linear(2, 1)

# A ring has these layers at each edge, so many times thinner each, and that degree between them.
RING_LAYERS, RING_RATIO, RING_DEGREE = Linear(1, 1), 6.0, Linear(3, 1)
# The cells of a mesh for its potentials grow by this ratio.
POTENTIAL_RATIO = 4.0

# Where the field varies along one line only, modes are cheap. They then reach so many nepers across
# the gap to the next edge, and only an edge within this share of the side still gets poles.
GAP_NEPERS, POLES_WITHIN = Linear(1.2, 0.7), 0.012

# A mesh's true modes reach this far beyond those that must be true, or beyond the frequency,
TRUE_MODE_MARGIN = Geometric(1.2, 1.07)
FREQUENCY_MARGIN = Geometric(1.5, 1.07)
# and are at least 3 + 2 level + 2 level^2 in number.
TRUE_MODE_COUNT = (3, 2, 2)
# The energy that the mesh may miss at a corner; waves are held to these multiples of it.
MESH_TOLERANCE = Geometric(4e-3, 1 / 5)
HIGHEST_MODE_SLACK, FREQUENCY_SLACK = 10, 1 / 30
# The elements' degree, and the size ratio of their layers, from level -1 on. A degree is costly,
# so where it rests the layers close up.
MESH_STEPS = ((2, 6), (2, 5), (3, 5), (4, 5), (4, 4), (5, 4), (5, 3.3), (6, 3.3), (7, 3.3))
# The first layer's rate, over the highest true mode's kc. A draft has thicker layers.
FIRST_RATE, FIRST_RATE_OF_DRAFT = 0.6, 0.25
# That kc counts as at least the first of these over the width. Beyond the second, the slow layers
# stay behind: a narrow shape's modes vary along it alone, and would miss what varies across it.
SLOWEST_WIDTH_RATE, FASTEST_WIDTH_RATE = 1.5, 3.0
# A smooth layer, with this share of that kc, bridges the way to the true modes.
BRIDGING_RATE = 0.4
# The degree of the polynomials along an edge, for each factor e in its length over the width. A
# short edge counts as so many factors, or it would stay linear at every level.
EDGE_DEGREE, LEAST_SLENDERNESS = Linear(0.0, 0.45), 0.6
# The static forms' rule for sums of Gaussians is good to exp(-this).
STATIC_NEPERS = Linear(10.3, 0.75)
# Their grid has this many steps across the aperture's width, but no more points than these.
GRID_STEPS = Geometric(27.5, 1.2)
GRID_POINTS = Geometric(28_000, 1.2)
# The usual error of S from an aperture that carries the whole wave. Meshed curves are slower.
USUAL_ERROR, USUAL_ERROR_OF_CURVES = Geometric(3e-4, 1 / 4), Geometric(1e-3, 1 / 3)
# With all these, about this much of the error is left after one more level.
ERROR_RATIO = 0.3
# Up to this many meshed apertures in a circuit may start from a draft, level -1.
MOST_DRAFTS = 8


@dataclass(frozen=True)
class SideRule:
    """`sines`, layers at the `rates`, and logarithms at the `poles`, along a side of length 1."""

    sines: int
    rates: tuple[float, ...]
    poles: tuple[complex, ...]


class RadialRule(NamedTuple):
    """The true `modes` of one kind and azimuthal `order`, and layers at the `rates`, in a circle
    of radius 1."""

    is_te: bool
    order: int
    modes: int
    rates: tuple[float, ...]


@dataclass(frozen=True)
class MeshedRule:
    """True modes up to `kc_max`, and layers at the `rates` with polynomials of `edge_degree`."""

    level: int
    kc_max: float
    rates: tuple[float, ...]
    edge_degree: float
    has_corner_functions: bool
    grading: Grading
    gaussian_step: float
    grid_step: float


def level_range(shape: Shape, needs: BasisNeeds, apertures_in_circuit: int) -> LevelRange:
    """A cross is costly, and often good enough at level 0; a draft shows that."""
    if isinstance(shape, Rectangle | Circle | Coax):
        return LevelRange()
    if needs.lines:
        return LevelRange(finest=6)
    has_draft = shape.outline.is_rectilinear and apertures_in_circuit <= MOST_DRAFTS
    return LevelRange(-1, 0 if has_draft else 1, 6)


def usual_error(shape: Shape) -> Geometric:
    is_exact = isinstance(shape, Circle | Coax) or shape.outline.is_rectilinear
    return USUAL_ERROR if is_exact else USUAL_ERROR_OF_CURVES


def side_rules(shape: Rectangle, needs: BasisNeeds, level: int) -> list[SideRule]:
    """Along x and along y."""
    lengths = shape.width, shape.height
    spare, is_uniform = SPARE_SINES(level) + level**2 // 4, needs.symmetry.index != (None, None)
    sines = [
        max(
            int(needs.wavenumber * length / math.pi + _crowding(needs, length, level)) + spare,
            int(needs.true_modes * length / math.pi + 1e-6) + SINES_BEYOND_TRUE_MODES(level),
            int(GAP_NEPERS(level) * length / needs.gap / math.pi)
            if is_uniform and index is None
            else 0,
            index or 0,
        )
        for length, index in zip(lengths, needs.symmetry.index, strict=True)
    ]
    rules = []
    for axis, length in enumerate(lengths):
        slenderness = length / sines[axis] / (lengths[1 - axis] / sines[1 - axis])
        extra = max(round(math.log(slenderness) / SLENDERNESS_PER_LAYER), 0)
        varies = needs.symmetry.index[axis] is None
        layers = _layers(needs, level) + extra if varies and needs.has_edge[axis] else 0
        rates = layer_rates(math.pi * (3 + sines[axis]) / 4, layers, LAYER_SPACING[needs.is_sharp])
        rules.append(SideRule(sines[axis], rates, _poles(needs, axis, level) if varies else ()))
    return rules


def radial_rules(radius: float, needs: BasisNeeds, level: int) -> list[RadialRule]:
    """Orders without layers still have the modes that must be true ones."""
    crowding, spare = _crowding(needs, 2 * radius, level), level**2 // 4
    true_limit = TRUE_MODE_MARGIN(-1) * needs.true_modes * radius
    limit = max(
        needs.wavenumber * radius + math.pi / 2 * (SPARE_SINES(level) + spare + crowding),
        true_limit + math.pi / 2 * SINES_BEYOND_TRUE_MODES(level),
        GAP_NEPERS(level) * radius / needs.gap if needs.symmetry.orders else 0,
    )
    spanned = int(needs.wavenumber * radius + crowding)
    last = spanned + SPARE_ORDERS(level) + spare
    layers, rules = _layers(needs, level) * any(needs.has_edge), []
    for order in needs.symmetry.orders or range(max(last, int(true_limit)) + 1):
        has_layers = bool(needs.symmetry.orders) or order <= last
        for is_te in (True, False):
            count = len(zeros_up_to(is_te, order, limit if has_layers else true_limit))
            base = (math.pi * (3 + 2 * count) + 2 * order) / 8
            # An order beyond the wave's is weak, and gets one layer less than the one before.
            fewer = 0 if needs.symmetry.orders else min(max(order - spanned - 1, 0), layers - 1)
            rates = layer_rates(
                base, (layers - max(fewer, 0)) * has_layers, LAYER_SPACING[needs.is_sharp]
            )
            rules.append(
                RadialRule(is_te, order, count if rates or not has_layers else count + 1, rates)
            )
    return rules


def ring_meshes(shape: Coax, needs: BasisNeeds, level: int) -> dict[int, LineMesh]:
    """For each azimuthal order. One beyond the wave's is weak, and has fewer layers."""
    crowding = _crowding(needs, 2 * shape.radius, level)
    waves = max(needs.wavenumber, needs.true_modes) * shape.radius
    spanned, length = (
        int(needs.wavenumber * shape.radius + crowding),
        math.log(shape.radius / shape.inner),
    )
    last = max(spanned + SPARE_ORDERS(level) + level**2 // 4, int(waves))
    layers = (RING_LAYERS(level) + needs.is_sharp * (1 + level // 2)) * any(needs.has_edge)
    meshes = {}
    for order in needs.symmetry.orders or range(last + 1):
        fewer = 0 if needs.symmetry.orders else min(max(order - spanned, 0), layers)
        degree = max(RING_DEGREE(level) - fewer, 2) + int(length / 2)
        meshes[order] = LineMesh.graded(
            -length, 0.0, (layers - fewer, layers - fewer), RING_RATIO, degree, 2 * waves + crowding
        )
    return meshes


def corner_limit(shape: Rectangle, kc_max: float) -> float:
    """Products whose slower factor has a larger wavenumber than this are left out."""
    width = min(shape.width, shape.height)
    return float(CORNER_FACTOR * (kc_max * width) ** CORNER_POWER / width)


def meshed_rule(outline: Outline, needs: BasisNeeds, level: int) -> MeshedRule:
    width = 2 * outline.area / outline.perimeter
    count = float(np.polynomial.polynomial.polyval(level, TRUE_MODE_COUNT))
    by_waves = max(
        TRUE_MODE_MARGIN(level) * needs.true_modes, FREQUENCY_MARGIN(level) * needs.wavenumber
    )
    by_count = min(cutoff_of_count(outline, count), count * math.pi / outline.perimeter)
    kc_max = max(by_waves, by_count)
    # The layers are one level behind a rectangle's, since each costs far more.
    layers = layer_rates(
        (FIRST_RATE if level >= 0 else FIRST_RATE_OF_DRAFT)
        * max(kc_max, SLOWEST_WIDTH_RATE / width),
        _layers(needs, max(level - 1, -1)),
        LAYER_SPACING[needs.is_sharp],
    )
    slowing = max(by_waves, min(by_count, FASTEST_WIDTH_RATE / width)) / kc_max
    rates = np.array([BRIDGING_RATE * kc_max, *layers]) * slowing ** np.linspace(
        1, 0, 1 + len(layers)
    )
    tolerance = MESH_TOLERANCE(level)
    degree, ratio = MESH_STEPS[min(level + 1, len(MESH_STEPS) - 1)]
    step = min(
        wave_step(degree, kc_max, HIGHEST_MODE_SLACK * tolerance),
        wave_step(degree, needs.wavenumber, FREQUENCY_SLACK * tolerance),
    )
    low, high = sector(outline).bounds
    box_area = (high - low).real * (high - low).imag
    return MeshedRule(
        level,
        kc_max,
        tuple(rates.tolist()),
        max(EDGE_DEGREE(level), 0) + _crowding(needs, outline.size, level) / 6,
        level >= 0,
        Grading(degree, step, tolerance, degree / max(rates), ratio),
        gaussian_step(level),
        max(width / GRID_STEPS(level), math.sqrt(box_area / GRID_POINTS(level))),
    )


def gaussian_step(level: int) -> float:
    """Of the static forms' rule in log s."""
    return math.pi**2 / (2 * STATIC_NEPERS(level))


def layer_rates(base: float, count: int, spacing: float) -> tuple[float, ...]:
    """Decay rates of boundary layers whose sum follows a power of the distance, eq. (5)."""
    steps = math.sqrt(count + 1) - np.sqrt(count - np.arange(count))
    return tuple((base * np.exp(spacing * steps)).tolist())


def _layers(needs: BasisNeeds, level: int) -> int:
    return LAYERS(level) + max(level - DOUBLE_LAYERS_FROM, 0) + needs.is_sharp


def _crowding(needs: BasisNeeds, length: float, level: int) -> float:
    """The half-waves over `length` that the nearest other aperture or rod adds."""
    first, last = CROWDED_RANGE
    by_gap = CROWDING(level) * max(length / max(needs.gap, length / last) - first, 0)
    return max(by_gap, waves_for_rod(length, needs.rod_distance, level) - SPARE_SINES(level))


def waves_for_rod(length: float, distance: float, level: int) -> float:
    """The half-waves over `length` that follow the field of a rod."""
    return min(ROD_NEPERS(level) * length / max(distance, 1e-300) / math.pi, MOST_FOR_A_ROD(level))


def _poles(needs: BasisNeeds, axis: int, level: int) -> tuple[complex, ...]:
    """Above each nearby edge, from its distance outwards. One near the middle is moved aside,
    where it and its mirror image stay two functions."""
    poles = []
    for offset, distance in needs.nearby_edges[axis]:
        if needs.symmetry.index != (None, None) and distance > POLES_WITHIN:
            continue
        span = math.log(HIGHEST_POLE / distance)
        count = max(round(span * POLES_PER_FACTOR_E(level)), 1)
        heights = distance * np.exp(span * ((np.arange(count) + 0.5) / count) ** 1.3)
        poles += [complex(0.5 - max(offset, height / 2), height) for height in heights]
    return tuple(poles)
