"""How many functions an aperture gets at each level of refinement."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from crossslot.apertures.basis import Basis, layer_rates
from crossslot.apertures.rectangle import RectangleBasis, layered_modes
from crossslot.apertures.selection import Selection
from crossslot.apertures.sides import Shadow, side
from crossslot.caching import kept
from crossslot.sections import Outline, Rectangle, Shape


@dataclass(frozen=True)
class Demand:
    """`wavenumber` is the largest in the media, and modes up to `exact` must be true ones.

    `has_edge` tells, for the sides across x and across y, whether the field can be singular
    there, and `is_sharp` whether the metal is so thin that it grows as d^(-1/2).
    """

    wavenumber: float
    exact: float
    level: int
    has_edge: tuple[bool, bool] = (True, True)
    is_sharp: bool = False
    selection: Selection = field(default_factory=Selection)
    gap: float = math.inf
    shadows: tuple[tuple[Shadow, ...], ...] = ((), ())

    def crowding(self, length: float) -> float:
        """The half-waves over `length` that the nearest other aperture, `gap` away, adds."""
        return 0.2 * 1.45**self.level * max(length / max(self.gap, length / 10) - 2.5, 0)

    @property
    def layers(self) -> int:
        return 2 + self.level + max(self.level - 2, 0) + self.is_sharp

    @property
    def spacing(self) -> float:
        return 5.0 if self.is_sharp else 4.2


@kept(256)
def build_basis(shape: Shape, demand: Demand) -> Basis:
    if isinstance(shape, Rectangle):
        return _rectangle_basis(shape, demand)
    return _profile_basis(shape.outline, demand)


def estimated_size(shape: Shape, demand: Demand) -> int:
    """About the size of `build_basis`, without building it."""
    share = 2 ** sum(map(abs, demand.selection.parity))
    if isinstance(shape, Rectangle):
        counts = [
            1 + waves + 2 * layers + 4 * len(_poles(demand, axis)) if index is None else 2
            for axis, (waves, layers), index in zip(
                (0, 1), _side_counts(shape, demand), demand.selection.index, strict=True
            )
        ]
        return math.ceil(1.5 * counts[0] * counts[1] / share)
    outline = shape.outline
    along_edges = (
        len(outline.edges) * (2 + 0.3 * demand.level) + demand.wavenumber * outline.perimeter / 2
    )
    modes = outline.area * _true_mode_limit(outline, demand) ** 2 / math.tau
    return math.ceil((modes + (2 * _meshed_layers(demand) + 1) * along_edges) / share)


def _side_counts(shape: Rectangle, demand: Demand) -> list[tuple[int, int]]:
    """The sines, and the layers at each end, along x and along y."""
    lengths = shape.width, shape.height
    extra = max(demand.level, 0) + demand.level**2 // 4
    waves = [
        max(
            int(demand.wavenumber * length / math.pi + demand.crowding(length)) + 1 + extra,
            int(demand.exact * length / math.pi + 1e-6),
            index or 0,
        )
        for length, index in zip(lengths, demand.selection.index, strict=True)
    ]
    counts = []
    for axis, length in enumerate(lengths):
        # The ends of a long slot have detail as fine as its width.
        slenderness = length / waves[axis] / (lengths[1 - axis] / waves[1 - axis])
        layers = demand.layers + max(round(math.log(slenderness) / 2.2), 0)
        is_needed = demand.has_edge[axis] and demand.selection.index[axis] is None
        counts.append((waves[axis], layers if is_needed else 0))
    return counts


def _poles(demand: Demand, axis: int) -> tuple[complex, ...]:
    """Above each shadow, from its blur outwards. One near the middle is moved aside, where it
    and its mirror image stay two functions."""
    poles = []
    for offset, blur in demand.shadows[axis] if demand.selection.index[axis] is None else ():
        span = math.log(0.3 / blur)
        count = max(round(span * (0.4 + 0.25 * demand.level)), 1)
        heights = blur * np.exp(span * ((np.arange(count) + 0.5) / count) ** 1.3)
        poles += [complex(0.5 - max(offset, height / 2), height) for height in heights]
    return tuple(poles)


def _rectangle_basis(shape: Rectangle, demand: Demand) -> Basis:
    x, y = (
        side(
            waves,
            tuple(layer_rates(math.pi * (3 + waves) / 4, layers, demand.spacing)),
            _poles(demand, axis),
        )
        for axis, (waves, layers) in enumerate(_side_counts(shape, demand))
    )
    modes = demand.selection.of(layered_modes(shape, (x, y)))
    # A product of two thin layers is confined to a corner, and holds next to no energy.
    narrow = min(shape.width, shape.height)
    coarser = np.minimum(modes.wavenumbers(0)[modes.m], modes.wavenumbers(1)[modes.n])
    limit = max(2.5 * (modes.kc.max() * narrow) ** 0.55 / narrow, 1.01 * demand.exact)
    return RectangleBasis(shape.outline, modes.select(np.flatnonzero(coarser <= limit)))


def _true_mode_limit(outline: Outline, demand: Demand) -> float:
    count = 3 + 2 * demand.level + 2 * demand.level**2
    by_count = min(math.sqrt(math.tau * count / outline.area), count * math.pi / outline.perimeter)
    return max(1.2 * demand.exact, 1.5 * demand.wavenumber, by_count)


def _profile_basis(outline: Outline, demand: Demand) -> Basis:
    from crossslot.apertures import profile  # loads scipy
    from crossslot.apertures.layers import Rim
    from crossslot.sections.elements.mesh import Grading
    from crossslot.sections.elements.space import Space
    from crossslot.sections.profile_modes import wave_step

    level, width = demand.level, 2 * outline.area / outline.perimeter
    kc_max = _true_mode_limit(outline, demand)
    thinness = 0.6 if level >= 0 else 0.25
    rates = layer_rates(thinness * max(kc_max, 1.5 / width), _meshed_layers(demand), demand.spacing)
    tolerance, degree = 4e-3 * 5.0**-level, 2 + (level + 1) // 2 + (level == 2)
    step = min(
        wave_step(degree, kc_max, 10 * tolerance),
        wave_step(degree, demand.wavenumber, tolerance / 30),
    )
    grading = Grading(degree, step, tolerance, wall=degree / float(np.max(rates)))
    along_edges = 0.45 * max(level, 0) + demand.crowding(outline.size) / 6
    families = profile.wanted_families(outline, demand.selection.parity)
    rim = Rim(Space(outline, grading), along_edges, demand.wavenumber, has_bumps=level >= 0)
    modes = profile.layered_modes(rim, kc_max, [0.4 * kc_max, *rates], families)
    return profile.ProfileBasis(outline, modes, 11 * 1.2**level)


def _meshed_layers(demand: Demand) -> int:
    """One level behind a rectangle's, since each costs far more."""
    return replace(demand, level=max(demand.level - 1, -1)).layers
