"""What the solver of plates truncates, at each level."""

import math
from dataclasses import dataclass

import numpy as np

from crossslot.constants import Array
from crossslot.levels import Geometric, Linear
from crossslot.quadrature import composite
from crossslot.sections import Outline
from crossslot.solvers.band import Band
from crossslot.solvers.half_space.resolution import HalfSpaceRule
from crossslot.structure.regions import BetweenPlates

# Narrow Gaussians end at 1/k, or at this share of the gap, so that they see few images.
WIDEST_GAUSSIAN = 0.25
# Modes echo in full up to this many k, or until they lose this share of the kernel's decay between
# an aperture and the plates' upper edge. From there they fade out, up to twice that wavenumber.
LEAST_ECHO, ECHO_DECAY = 1.7, 0.6
# Where that edge is very near, they end at so many radians across the gap or an aperture.
MOST_ECHO = Geometric(14, 1.35)
# Plates below this share of that size mirror none of the modes beyond.
LOW_PLATES = 0.008
# An upper edge within that share of it, or a flare with a larger slope than the second number,
# converges slowly and unevenly, within this error. It falls with the height of low plates.
NEAR_EDGE, STEEP_FLARE, UNEVEN_ERROR = 0.12, 5.0, Geometric(2.5e-3, 0.62)
# A curved aperture within this share of its size from a plate gains little at first.
NEAR_CURVE, NEAR_CURVE_ERROR = 0.06, Geometric(4e-3, 0.3)

# The horn's functions: half-waves beyond those of a plane wave, and layers at each end.
SPARE_WAVES, LAYERS = Linear(4, 2), Linear(3, 1)
# A long flare has a layer more for each factor e^2.2 by which it exceeds the gap, and a steep one
# has so many more half-waves for each factor e in its slope.
SLENDERNESS_PER_LAYER, WAVES_PER_SLOPE = 2.2, Linear(2.0, 1.0)

# The path in ky rises to this share of k, or until a wave grows by so many nepers along the array.
HIGHEST_PATH, MOST_GROWTH = 0.25, 3.0
# Each piece is as long as twice that height, and has these nodes.
PATH_NODES = Linear(6, 1)
# Towards 0 the pieces shrink, down to this share of k.
NEAREST_TO_CUTOFF = 1e-3
# The points from which a kernel is interpolated along y, one radian of its last wave apart.
TABLE_POINTS = Linear(6, 2)
# The polynomials of an aperture along one axis, beyond what the kernel's waves need.
SPARE_TERMS = Linear(3, 1)
# The error of the horn's table for the far field.
PATTERN_TOLERANCE = Geometric(1e-6, 1 / 4)


@dataclass(frozen=True)
class HornRule:
    """Modes up to the order `echoing` are driven. The functions have up to `across` half-waves
    over the width and `along` the flare, and so many `layers` in these two directions."""

    echoing: int
    across: int
    along: int
    layers: tuple[int, int]


@dataclass(frozen=True)
class PlatesRule:
    """Gaussians up to `spread` are narrow. The `echo` is whole up to that wavenumber; beyond
    it the plates are endless if the floor `has_images`, and else absent."""

    half_space: HalfSpaceRule
    horn: HornRule
    spread: float
    echo: float
    has_images: bool
    path_nodes: int
    table_points: int
    spare_terms: int
    pattern_tolerance: float

    @classmethod
    def at(cls, region: BetweenPlates, band: Band, level: int) -> "PlatesRule":
        plates, k, half_space = region.plates, band.highest, HalfSpaceRule.at(band, level)
        size = _size(region)
        distance = max(math.hypot(plates.length, region.room), 1e-9 * size)
        fading = min(ECHO_DECAY * half_space.kernel.decay / distance, MOST_ECHO(level) / size)
        echo = math.hypot(LEAST_ECHO * k, fading)
        echoing = int(2 * echo * plates.gap / math.pi) + 1
        spare = SPARE_WAVES(level) + round(WAVES_PER_SLOPE(level) * math.log1p(abs(plates.slope)))
        slenderness = math.log(max(plates.flare / plates.gap, 1)) / SLENDERNESS_PER_LAYER
        horn = HornRule(
            echoing,
            max(echoing, int(k * max(plates.gap, plates.mouth) / math.pi)) + spare,
            int(k * plates.flare / math.pi) + spare,
            (LAYERS(level), LAYERS(level) + round(slenderness)),
        )
        return cls(
            half_space,
            horn,
            min(1 / k, WIDEST_GAUSSIAN * plates.gap),
            echo,
            (plates.length if plates.slope > 1 else plates.height) > LOW_PLATES * size,
            PATH_NODES(level),
            max(TABLE_POINTS(level), 4),
            SPARE_TERMS(level),
            PATTERN_TOLERANCE(level),
        )

    @property
    def k(self) -> float:
        return self.half_space.kernel.band.highest

    @property
    def wide_limit(self) -> float:
        """The last wavenumber of the wide Gaussians."""
        return math.hypot(self.k, math.sqrt(self.half_space.kernel.nepers) / self.spread)

    def echo_limit(self, distance: float) -> float:
        """The last ky that crosses this distance along the plates."""
        fading = self.half_space.kernel.decay / distance if distance else math.inf
        return min(math.hypot(self.k, fading), 2 * self.echo)

    def window(self, wavenumbers: Array) -> Array:
        return smooth_step(wavenumbers / self.echo - 1)

    def path(self, extent: float, limit: float, k: float) -> tuple[Array, Array]:
        """Nodes and weights from 0 to `limit`, over all poles and branch points below `k`. It is
        for waves that travel up to `extent`, and closes in on 0, where a mode is cut off."""
        height = min(HIGHEST_PATH * k, MOST_GROWTH / extent)
        last = 1.1 * k + height
        steps_down = max(math.ceil(math.log(NEAREST_TO_CUTOFF * k / height, 0.3)), 1)
        rising = height * (1 + 1j) * np.append(0, 0.3 ** np.arange(steps_down, 0, -1))
        level = np.linspace(height, last, 1 + math.ceil((last - height) / (2 * height)))
        raised = np.concatenate([rising, level + 1j * height, [last + height]])
        count = max(math.ceil(math.log2((limit - k) / (last + height - k))), 1)
        flat = k + np.geomspace(last + height - k, max(limit, last + 2 * height) - k, count + 1)
        nodes, weights = composite(np.array([0.0, 1.0]), self.path_nodes)
        steps = np.diff(raised)[:, None]
        rest = composite(flat, self.path_nodes, 0.35 * extent)
        return np.append(raised[:-1, None] + steps * nodes, rest[0]), np.append(
            steps * weights, rest[1]
        )


def uneven_error(region: BetweenPlates, outline: Outline) -> Geometric | None:
    """The least to state for an aperture with this outline."""
    plates, size = region.plates, _size(region)
    is_near = math.hypot(plates.length, region.room) < NEAR_EDGE * size
    if not is_near and abs(plates.slope) < STEEP_FLARE:
        is_curved = any(edge.sweep for edge in outline.edges)
        return NEAR_CURVE_ERROR if is_curved and region.room < NEAR_CURVE * outline.size else None
    share = min(math.sqrt(2 * plates.height / (LOW_PLATES * size)), 1)
    return Geometric(share * UNEVEN_ERROR.at_zero, UNEVEN_ERROR.factor)


def _size(region: BetweenPlates) -> float:
    return max(region.plates.gap, *(each.shape.outline.size for each in region.apertures))


def smooth_step(shares: Array) -> Array:
    """From 1 at 0 to 0 at 1."""
    return np.asarray(np.cos(np.pi / 2 * np.sin(np.pi / 2 * shares.clip(0, 1)) ** 2) ** 2)
