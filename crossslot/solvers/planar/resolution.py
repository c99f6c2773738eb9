"""What the solver of planar parts truncates, at each level."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations, starmap

from crossslot.levels import Geometric, Linear
from crossslot.sections.elements.fans import Sizing
from crossslot.sections.elements.posts import Disc
from crossslot.sections.resolution import wave_step
from crossslot.solvers.band import Band
from crossslot.solvers.guide.resolution import WAVE_SPLIT
from crossslot.structure.planar import Planar, Screw

# The energy that the mesh may miss at a corner, and the phase that a wave may lose across the part.
TOLERANCE = Geometric(1e-4, 1 / 6)
DEGREE, LAYER_RATIO = Linear(4, 1), 5.0
# Loss crowds at a corner as the cube root of the distance, and takes this share of the tolerance.
LOSSY_CORNERS = 1 / 10
# An element holds so many radians of the fastest evanescent wave, at a port or around a screw.
EVANESCENT_RADIANS = 5.0
# The reduced model is held to this share of it, at so many frequencies and one for each resonance.
REDUCED_SHARE, SAMPLES = 1e-3, Linear(4, 1)
# A layer that is cut off may miss this many times more.
CUT_OFF_SLACK = 100
# A narrow band needs no more than these, and so many for each time that its width is its top.
NARROW_SAMPLES, SAMPLES_PER_WIDTH = 3, 25
# The mesh takes a screw's layers until they lose these nepers there and back, but only so many.
ECHO_NEPERS, MOST_LAYERS = Linear(4.0, 1.6), Geometric(8, 1.4)
# Where that is far too few, a level leaves this share of the error.
CRAMPED_RATIO = 2 / 3
# The layers whose loss on the lids counts.
LID_LAYERS = Linear(12, 4)
# The orders around a screw, beyond its own, that meet an empty disc.
SPARE_ORDERS = 6
# The ports' modes that carry the field beyond them.
SPILLED_MODES = 150


@dataclass(frozen=True)
class PlanarRule:
    degree: int
    sizing: Sizing
    tolerance: float
    samples: int

    def samples_in(self, band: Band) -> int:
        width = 1 - band.lowest / band.highest
        return min(self.samples, NARROW_SAMPLES + int(SAMPLES_PER_WIDTH * width)) if width else 1

    def tolerance_at(self, kt: float, k: float) -> float:
        return self.tolerance * (CUT_OFF_SLACK if kt > k else 1)

    @classmethod
    def at(
        cls,
        part: Planar,
        k0: float,
        last_wave: float,
        level: int,
        screws: Mapping[Screw, int] | None = None,
        last_layer: int = 0,
    ) -> "PlanarRule":
        """`last_wave` is the highest wavenumber across a port, and `screws` have their highest
        orders. No step grows with the level, or two levels might be equally wrong."""
        tolerance, degree = TOLERANCE(level), DEGREE(level)
        k = k0 * part.section.refractive_index

        def step(wavenumber: float) -> float:
            return wave_step(DEGREE(0), wavenumber, TOLERANCE(0) / max(k * part.outline.size, 1))

        at_ports, kt = EVANESCENT_RADIANS / max(last_wave, k), last_layer * math.pi / part.depth
        discs = {each: step(k0 * abs(each.permittivity or 1) ** 0.5) for each in part.posts}
        for screw, order in (screws or {}).items():
            discs[screw.disc] = EVANESCENT_RADIANS / max(order / screw.body.radius, kt)
        corners = list(_corners(part, degree, tolerance))
        sizing = Sizing(
            step(k),
            {point: size for point, size, is_tip in corners if not is_tip},
            {part.edge(name): at_ports for name, _ in part.ports},
            discs,
            {point: size for point, size, is_tip in corners if is_tip},
            LAYER_RATIO,
        )
        resonances = part.outline.area * k**2 / (4 * math.pi)
        return cls(degree, sizing, REDUCED_SHARE * tolerance, SAMPLES(level) + int(resonances))


def layers_for_screws(part: Planar, k0: float, level: int) -> int:
    """They reach past the waves, since the others must be smooth in frequency."""
    waves = WAVE_SPLIT * k0 * part.section.refractive_index * part.depth / math.pi
    return 1 + int(max(waves, min(_echoing_layers(part, k0, level), MOST_LAYERS(level))))


def is_cramped(part: Planar, k0: float) -> bool:
    """Whether a screw's layers end long before its echo does."""
    return bool(part.screws) and _echoing_layers(part, k0, 1) > 2 * MOST_LAYERS(1)


def _echoing_layers(part: Planar, k0: float, level: int) -> float:
    ports, k = {edge for _, edge in part.ports}, k0 * part.section.refractive_index
    walls = [each for i, each in enumerate(part.outline.edges) if i not in ports]
    discs = [screw.disc for screw in part.screws]
    ways = [2 * (wall.distance(each.centre) - each.radius) for each in discs for wall in walls]
    ways += [2 * each.gap(post) for each in discs for post in part.posts]
    ways += starmap(Disc.gap, combinations(discs, 2))
    return math.hypot(k, ECHO_NEPERS(level) / min(ways, default=math.inf)) * part.depth / math.pi


def _corners(part: Planar, degree: int, tolerance: float) -> Iterator[tuple[complex, float, bool]]:
    """Each with the size of its elements, and whether it takes layers. Of a potential r^power,
    an element of size h misses about (h / degree^2)^(2 power) times `missed`. Where only the
    curvature jumps, it goes as r^2 log r."""
    outline, is_lossy = part.outline, math.isfinite(part.section.conductivity)
    for i, angle in enumerate(part.angles):
        before, after = outline.edges[i - 1], outline.edges[i]
        scale = min(before.length, after.length, 2 * outline.area / outline.perimeter)
        power = math.pi / max(angle, 0.1)
        strength = math.sin(math.pi * power)
        if abs(angle - math.pi) < 1e-6:
            jump = after.sweep / after.length - before.sweep / before.length
            power, strength = 2.0, min(abs(jump) * scale, 1) / math.pi
        missed = (strength * math.gamma(1 + power) ** 2) ** 2 * 2
        allowed = tolerance * (LOSSY_CORNERS if is_lossy and power < 1 else 1)
        if abs(strength) > 1e-5 and power < 3:
            size = scale * degree**2 * (allowed / missed) ** (0.5 / power)
            yield after.start, size, power < 1 and size < 3 * scale
