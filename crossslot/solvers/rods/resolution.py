"""What the solver of rods truncates, at each level."""

import math
from dataclasses import dataclass

from crossslot.apertures.resolution import POTENTIAL_RATIO
from crossslot.levels import Geometric, Linear
from crossslot.sections import Section
from crossslot.sections.line_elements import LineMesh, growing
from crossslot.solvers.band import Band
from crossslot.solvers.resolution import DECAY, EVANESCENT_NODES, KernelRule
from crossslot.structure.rods import RodBody

# The layers of cells at a rod's rim, so many times thinner each, and the degree away from it.
LAYERS, RATIO, DEGREE = Linear(1, 1), 4.0, Linear(3, 1)
# A dielectric's edge is milder, and its functions fill a volume.
LAYERS_OF_DIELECTRIC = Linear(1.0, 0.5)
# A neighbour adds these radians for each time that the gap to it fits, up to so many times.
RADIANS_PER_CROWDING, MOST_CROWDING = Linear(0.6, 0.4), 16
# Functions are kept if they are noticed with this share of the strongest one's energy,
NOTICED_SHARE = Geometric(1e-4, 1 / 6)
# from this far away, times k, or with that weight by a neighbour, which only meets a part of them;
WAVE_DISTANCE, NEIGHBOUR_WEIGHT = 1.0, 1e-3
# up to this azimuthal order.
HIGHEST_ORDER = Linear(5, 2)
# A dielectric also keeps what may resonate inside it, in orders this far past its k r.
RESONANT_ORDERS = Linear(0.0, 0.5)
# Which functions are noticed changes in jumps, so two levels may agree by chance.
USUAL_ERROR = Geometric(3e-4, 1 / 4)
# A ring around its foot drives it with so many fields, each of which counts this share of the last.
RING_FIELDS, RING_SHARE = 3, 0.05
# The polynomials of a projection along one axis: these, one for each radian of a wave, and these
# for each time that the gap to a neighbour or an image fits in the rod.
TERMS, TERMS_PER_CROWDING = Linear(4, 1), Linear(0.4, 0.3)
# They resolve Gaussians from this many times their mean distance on.
RESOLVED_SPREAD = 1.6


@dataclass(frozen=True)
class RodNeeds:
    """`k` is the guide's highest wavenumber, and `contrast` the rod's permittivity over the
    guide's. `gap` is that to the nearest neighbour, or twice that to a wall beside it. A ring
    around its foot is `ring_width` wide. Only the `parity` in its wall's x and y is driven."""

    k: float
    contrast: float
    gap: float
    ring_width: float = math.inf
    parity: tuple[int, int] = (0, 0)

    @classmethod
    def of(
        cls,
        body: RodBody,
        section: Section,
        band: Band,
        gap: float,
        ring_width: float = math.inf,
        parity: tuple[int, int] = (0, 0),
    ) -> "RodNeeds":
        """The gap is rounded, so that rods in like places share their work."""
        return cls(
            band.highest * abs(section.permittivity) ** 0.5,
            0.0 if body.permittivity is None else abs(body.permittivity / section.permittivity),
            body.radius * 1.3 ** math.floor(math.log(max(gap / body.radius, 1e-3), 1.3)),
            ring_width,
            parity,
        )


@dataclass(frozen=True)
class RodRule:
    """The meshes of a rod's currents, and which of their combinations are kept: those that are
    noticed from the `distances` of a wave, of the nearest neighbour, and of a wave inside it."""

    radial: LineMesh
    axial: LineMesh
    distances: tuple[float, float, float]
    noticed_share: float
    highest_order: int
    resonant_orders: float

    @classmethod
    def at(cls, body: RodBody, needs: RodNeeds, level: int) -> "RodRule":
        k = needs.k * math.sqrt(max(needs.contrast, 1))
        detail = min(body.radius, body.depth, body.span - body.depth or math.inf)

        layers = LAYERS(level) if body.permittivity is None else int(LAYERS_OF_DIELECTRIC(level))

        def mesh(length: float, at_start: float) -> LineMesh:
            first, last = (_layers_down_to(length, each) for each in (at_start, detail))
            waves = k + RADIANS_PER_CROWDING(level) / max(needs.gap, length / MOST_CROWDING)
            ends = (first, first) if body.is_through else (first, last + layers)
            return LineMesh.graded(
                0.0, length, ends, RATIO, DEGREE(level) + max(first, last) // 2, 1.5 * waves
            )

        at_foot = (
            min(needs.ring_width, body.radius) / 2 if needs.ring_width < math.inf else math.inf
        )
        return cls(
            mesh(body.radius, math.inf),
            mesh(body.depth, at_foot),
            (WAVE_DISTANCE / needs.k, min(needs.gap, needs.ring_width), WAVE_DISTANCE / k),
            NOTICED_SHARE(level),
            HIGHEST_ORDER(level) + int(k * body.radius),
            needs.k * math.sqrt(needs.contrast) * body.radius + RESONANT_ORDERS(level),
        )

    def potential_meshes(
        self, body: RodBody, reach: float, longest: float = math.inf
    ) -> tuple[list[float], list[float], int]:
        """Breaks along the radius up to `reach`, and from wall to wall; and their degree. They are
        finer than the currents' own, or some of those would seem to hold no energy."""
        radial, axial = self.radial.breaks, self.axial.breaks
        cells = radial[-1] - radial[-2], axial[-1] - axial[-2], axial[1], body.radius / 2
        first = min(cells) / POTENTIAL_RATIO
        around = [
            *radial,
            *growing(body.radius, first, 0.0, POTENTIAL_RATIO)[:2],
            *growing(body.radius, first, body.radius + reach, POTENTIAL_RATIO, longest),
        ]
        along = [*axial, axial[1] / POTENTIAL_RATIO, body.span]
        if not body.is_through:
            along += [
                body.depth - first,
                *growing(body.depth, first, body.span, POTENTIAL_RATIO, longest),
            ]
        return around, along, max(*self.radial.degrees, *self.axial.degrees) + 1


def _layers_down_to(length: float, detail: float) -> int:
    return max(math.ceil(math.log(length / 2 / detail + 1e-9, RATIO)), 0)


def projection_terms(length: float, k: float, gap: float, level: int) -> int:
    crowding = min(length / max(gap, 1e-300), MOST_CROWDING)
    return TERMS(level) + math.ceil(k * length + TERMS_PER_CROWDING(level) * crowding - 1e-6)


def kernel_rule(band: Band, level: int) -> KernelRule:
    """A rod's form has one more factor k^2."""
    return KernelRule(band, DECAY(level), EVANESCENT_NODES(level) + 1)
