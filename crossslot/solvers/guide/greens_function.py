"""A rectangular guide with apertures in any of its walls: the modes far below cut-off.

Their Green's function is a sum of Gaussians, eq. (7), each a product of three kernels of one axis.
It enters the admittance of eq. (6).
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crossslot.apertures import Basis
from crossslot.apertures.kernels import (
    REACH,
    Tensor,
    add_separable_form,
    gaussian_matrices,
    image_matrices,
    spread_rule,
)
from crossslot.apertures.spans import Divisions, Span
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.sections import Placement
from crossslot.sections.rectangle_modes import standing_waves
from crossslot.solvers.guide.evanescent import EvanescentForm
from crossslot.solvers.resolution import KernelRule


class Sources(NamedTuple):
    """The magnetic currents M = n x e of a basis, along each axis that has one, and div M."""

    spans: tuple[Span, ...]
    currents: dict[int, Tensor]
    charge: Tensor


@dataclass(frozen=True)
class ProjectedBasis:
    """A basis in the wall at `position` along `axis`, as for a `PlacedAperture`, with the
    polynomials on which it is projected."""

    basis: Basis
    placement: Placement
    axis: int
    side: int
    position: float
    divisions: Divisions

    def moved(self, along_z: float) -> "ProjectedBasis":
        if self.axis == 2:
            return replace(self, position=round(self.position + along_z, 14))
        shift = Placement(along_z * (1 if self.axis else 1j))
        return replace(self, placement=(shift @ self.placement).rounded())

    @cached_property
    def sources(self) -> Sources:
        spans, (along_x, along_y, curl) = self.basis.projection(self.placement, self.divisions)
        order = np.roll([2, 0, 1], self.axis)

        def in_space(tensor: Tensor, sign: int) -> Tensor:
            factors = (*tensor.factors, np.full((1, 1), float(sign)))
            return Tensor(
                tuple(factors[i] for i in order),
                tensor.core[:, :, None].transpose(*order, 3),
            )

        currents = {
            (self.axis + 1) % 3: in_space(along_y, self.side),
            (self.axis + 2) % 3: in_space(along_x, -self.side),
        }
        all_spans = (*spans, Span(self.position, self.position))
        return Sources(tuple(all_spans[i] for i in order), currents, in_space(curl, self.side))


class Axis(NamedTuple):
    """The walls across one direction; an open end lies at infinity."""

    low: float
    high: float

    @property
    def length(self) -> float:
        return self.high - self.low

    def kernels(self, a: Span, b: Span, spreads: Array, split: int = 0) -> tuple[Array, Array]:
        """Heat kernels `[2, S, a, b]`, with free and with fixed walls, in two shares: that of the
        first `split` standing waves, and the rest."""
        switch = self.length / max(REACH, 2 * split)
        narrow, wide = spreads[spreads <= switch], spreads[spreads > switch]
        direct = gaussian_matrices(a, b, narrow)
        images = sum(
            (image_matrices(a, b, narrow, wall) for wall in self if math.isfinite(wall)), 0 * direct
        )
        by_images = np.array([direct + images, direct - images])
        if math.isinf(self.length):
            return 0 * by_images, by_images
        count = split + (int(4.6 * self.length / (math.pi * wide[0])) + 1 if len(wide) else 0)
        products = (
            wave_moments(self, a, count)[..., None] * wave_moments(self, b, count)[:, :, None]
        )
        fading = np.exp(
            -np.minimum(np.outer(spreads, np.arange(count) * math.pi / self.length) ** 2, 200)
        )
        first = np.tensordot(fading[:, :split], products[:, :split], (1, 1)).swapaxes(0, 1)
        others = np.tensordot(fading[len(narrow) :, split:], products[:, split:], (1, 1)).swapaxes(
            0, 1
        )
        return first, np.concatenate([by_images - first[:, : len(narrow)], others], axis=1)


@kept(256)
def wave_moments(axis: Axis, span: Span, count: int) -> Array:
    """`[2, count, terms]`: of the first cosines and sines between the walls."""
    positions, to_moments = span.wave_sampling(count * math.pi / axis.length)
    return np.asarray(
        to_moments @ np.array(standing_waves(axis.length, count, positions - axis.low))
    ).mT


@kept(64)
def _kernels(
    axis: Axis, a: Span, b: Span, spreads: tuple[float, ...], split: int
) -> tuple[Array, Array]:
    return axis.kernels(a, b, np.array(spreads), split)


@dataclass(frozen=True)
class GreensFunction:
    """Modes with fewer half-waves than `splits`, along both x and y, travel as waves."""

    width: float
    height: float
    permittivity: complex
    splits: tuple[int, int]
    rule: KernelRule

    @property
    def axes(self) -> tuple[Axis, Axis]:
        return Axis(-self.width / 2, self.width / 2), Axis(-self.height / 2, self.height / 2)

    @property
    def attenuation(self) -> float:
        """The least of any other mode."""
        kc = math.pi * min(self.splits[0] / self.width, self.splits[1] / self.height)
        return math.sqrt(kc**2 - abs(self.permittivity) * self.rule.band.highest**2)

    @property
    def reach(self) -> float:
        return self.rule.decay / self.attenuation


def evanescent_coupling(
    green: GreensFunction, ends: Axis, a: ProjectedBasis, b: ProjectedBasis, echo_only: bool = False
) -> EvanescentForm | None:
    """Between two apertures, or None if they are too far apart.

    With `echo_only`, for an aperture in an end, only what the other end sends back.
    """
    found = nearby_ends(green, ends, a.sources.spans[2], b.sources.spans[2])
    if not found or (echo_only and 2 * ends.length > green.reach):
        return None
    return _coupling(green, found[0], a.moved(-found[1]), b.moved(-found[1]), echo_only)


def nearby_ends(green: GreensFunction, ends: Axis, a: Span, b: Span) -> tuple[Axis, float] | None:
    """Those that matter to a pair, from an origin on the first one, and that origin. None if the
    two do not reach each other."""
    if a.gap(b) > green.reach:
        return None
    low, high = (
        round(wall - a.low, 14) if abs(2 * wall - near_a - near_b) <= green.reach else far
        for wall, near_a, near_b, far in zip(ends, a[:2], b[:2], (-math.inf, math.inf), strict=True)
    )
    return Axis(low, high), a.low


class PairKernels(NamedTuple):
    """Terms with `spreads` and `weights`, each a product of one of the `factors` `[2, terms, a, b]`
    for each axis: between free walls, and between fixed ones."""

    spreads: Array
    weights: Array
    factors: list[Array]

    def form(self, one: Sources, two: Sources, squares: Array, is_electric: bool = False) -> Array:
        """Eq. (6) at the nodes, of which the first is 0; for two polarisations, eq. (40)."""
        weights = 2 * self.spreads * self.weights * np.exp(np.outer(squares, self.spreads**2))
        first = int(is_electric or not two.charge.core.any())
        weights = weights[first:] * (squares[first:, None] if is_electric else 1)
        values = np.zeros((len(squares), one.charge.core.shape[-1], two.charge.core.shape[-1]))
        if two.charge.core.any():
            chosen = [factor[int(is_electric)] for factor in self.factors]
            add_separable_form(values[first:], one.charge, two.charge, chosen, weights)
        for along in one.currents.keys() & two.currents.keys():
            chosen = [
                each[int((axis == along) != is_electric)] for axis, each in enumerate(self.factors)
            ]
            add_separable_form(
                values[1:],
                one.currents[along],
                two.currents[along],
                chosen,
                -squares[1:, None] * weights[1 - first :],
            )
        return values


def pair_kernels(
    green: GreensFunction, ends: Axis, one: Sources, two: Sources, echo_only: bool = False
) -> PairKernels:
    """Of all modes but the waves: those beyond the split in x, and those beyond it in y alone.
    Both runs of terms have the same rising spreads."""
    pairs = list(zip(one.spans, two.spans, strict=True))
    # The waves that are taken off reach all the way across the guide, so only a gap in z counts.
    gap = 2 * ends.length if echo_only else pairs[2][0].gap(pairs[2][1])
    finest = min(
        ends.length, green.width, green.height, *(span.finest for span in one.spans + two.spans)
    )
    largest = math.sqrt(green.rule.nepers) / green.attenuation
    spreads, weights = spread_rule(max(finest / 4, gap / REACH), largest, green.rule.step)
    if all(span.length for span in two.spans):  # in a volume, the integrand falls as s
        weights[0] /= 1 + math.exp(-green.rule.step)
    (x_waves, x_rest), (y_waves, y_rest) = (
        _kernels(axis, *pair, tuple(spreads), split)
        for axis, pair, split in zip(green.axes, pairs, green.splits, strict=False)
    )
    along_z = ends.kernels(*pairs[2], spreads)[1]
    if echo_only:
        along_z[0] -= 2 * gaussian_matrices(*pairs[2], spreads)
    factors = [
        np.concatenate(halves, axis=1)
        for halves in ((x_rest, x_waves), (y_waves + y_rest, y_rest), (along_z, along_z))
    ]
    return PairKernels(np.tile(spreads, 2), np.tile(weights, 2), factors)


@kept(512)
def _coupling(
    green: GreensFunction, ends: Axis, a: ProjectedBasis, b: ProjectedBasis, echo_only: bool
) -> EvanescentForm:
    one, two, squares = a.sources, b.sources, green.rule.squares(green.permittivity)
    values = pair_kernels(green, ends, one, two, echo_only).form(one, two, squares)
    if a == b and not echo_only:
        a.basis.correction(a.placement, a.divisions, green.rule.step).add_to(values, squares)
    return EvanescentForm(squares, values, green.permittivity)
