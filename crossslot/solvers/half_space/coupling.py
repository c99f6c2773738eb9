"""Apertures in a ground plane, coupled by the kernel exp(-j k R) / (2 pi R) in eq. (6)."""

import cmath
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from crossslot.apertures import Basis, PlacedBasis
from crossslot.apertures.basis import plane_forms
from crossslot.apertures.kernels import REACH, bounded_spreads, gaussian, separable_form
from crossslot.apertures.rectangle import RectangleBasis
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import block_diagonal, real_product
from crossslot.network import admittance_rows
from crossslot.quadrature import lagrange
from crossslot.sections import IDENTITY, Placement
from crossslot.sections.circle_modes import CircleModes
from crossslot.solvers.band import Band
from crossslot.solvers.half_space.resolution import WIDE_KERNEL_WAVES, HalfSpaceRule
from crossslot.structure.clearance import box_gap

# In radians across an aperture, or in functions of two rectangles; both routes give the same.
_SEPARABLE_FROM, _SEPARABLE_FUNCTIONS = 12, 120


def function_slices(apertures: Sequence[PlacedBasis]) -> list[slice]:
    """Where each aperture's functions stand among those of all."""
    return [
        slice(*ends)
        for ends in pairwise(accumulate((aperture.basis.size for aperture in apertures), initial=0))
    ]


class PointSources(NamedTuple):
    """`strengths` `[3, P, N]` at `points` act on a smooth kernel as e_x, e_y and curl e do."""

    points: Array
    strengths: Array

    def placed(self, placement: Placement) -> "PointSources":
        field = placement.turn(self.strengths[0] + 1j * self.strengths[1])
        return PointSources(
            placement(self.points),
            np.array([field.real, field.imag, placement.handedness * self.strengths[2]]),
        )


@dataclass(frozen=True, eq=False)
class RadiationForm:
    """An element: `values` of the form at the wavenumbers `nodes`, without the phase of `delay`."""

    nodes: Array
    values: Array
    delay: float

    def projected(self, rows: list[Array], columns: list[Array]) -> "RadiationForm":
        halfway = real_product(block_diagonal(rows).T, self.values)
        return replace(self, values=halfway @ block_diagonal(columns))

    def __call__(self, k0: Array) -> Array:
        factor = admittance_rows(k0)[:, 0] * np.exp(-1j * self.delay * k0[:, None])
        return np.tensordot(lagrange(self.nodes, k0) * factor, self.values, 1)


@kept(1024)
def smooth_sources(basis: Basis, wavenumber: float, extra: int) -> PointSources:
    """Gauss points of the basis's own bounding box, for kernels with waves up to `wavenumber`."""
    projection = basis.projection(
        IDENTITY, basis.plain_divisions(IDENTITY, 0.6 * wavenumber, extra)
    )
    (x, to_x), (y, to_y) = (span.sampling(span.terms) for span in projection.spans)
    strengths = np.array([part.contracted([to_x.T, to_y.T]) for part in projection.parts])
    return PointSources(np.add.outer(x, 1j * y).ravel(), strengths.reshape(3, -1, basis.size))


def is_disc(basis: Basis) -> bool:
    return isinstance(basis.modes, CircleModes) and not basis.outline.of_hole


def radiation_coupling(band: Band, a: PlacedBasis, b: PlacedBasis) -> RadiationForm:
    """At the level of the finer of the two."""
    rule = HalfSpaceRule.at(band, max(a.basis.level, b.basis.level))
    return _coupling(rule, a.basis, b.basis, relative_placement(a, b.placement))


def relative_placement(a: PlacedBasis, other: Placement) -> Placement:
    """Far along an array, equal separations differ by an angle's rounding times the distance."""
    digits = 9 - math.floor(math.log10(a.basis.outline.size))
    return (a.placement.inverse() @ other).rounded(digits)


@kept(4096)
def _coupling(rule: HalfSpaceRule, a: Basis, b: Basis, placement: Placement) -> RadiationForm:
    size, k = max(a.outline.size, b.outline.size), rule.kernel.band.highest
    nodes = rule.wavenumbers((a.outline.size + b.outline.size) / 2)
    if a is b and placement == IDENTITY and is_disc(a):
        from crossslot.solvers.half_space.hankel import round_self_form  # loads scipy

        return RadiationForm(nodes, round_self_form(a, nodes, rule.kernel.nepers), 0.0)
    frame, gap = widest_gap(PlacedBasis(a, IDENTITY), PlacedBasis(b, placement))
    delay = abs(placement(sum(b.outline.bounds) / 2) - sum(a.outline.bounds) / 2)
    if _are_apart(a, b, placement, gap):
        extra = rule.distant_points(gap / size)
        one, two = (smooth_sources(basis, k, extra) for basis in (a, b))
        two = two.placed(placement)
        distances = abs(one.points[:, None] - two.points)
        kernels = np.exp(-1j * nodes[:, None, None] * (distances - delay)) / (
            2 * math.pi * distances
        )
        return RadiationForm(nodes, point_form(one, two, kernels, nodes), delay)
    spread, pair = 1 / k, (PlacedBasis(a, frame), PlacedBasis(b, frame @ placement))
    values = _wide_form(rule, *pair, nodes)
    values += narrow_form(rule, *pair, gap=gap, spread=spread)(nodes)
    return RadiationForm(nodes, values * np.exp(1j * delay * nodes)[:, None, None], delay)


def near_form(
    rule: HalfSpaceRule, a: Basis, b: Basis, placement: Placement, spread: float
) -> RadiationForm | None:
    """Of the Gaussians up to `spread` alone, if they reach from one aperture to the other."""
    frame, gap = widest_gap(PlacedBasis(a, IDENTITY), PlacedBasis(b, placement))
    if gap > rule.narrow_reach(spread):
        return None
    nodes = rule.wavenumbers(2 * spread)
    if not _are_apart(a, b, placement, gap):
        pair = PlacedBasis(a, frame), PlacedBasis(b, frame @ placement)
        return RadiationForm(nodes, narrow_form(rule, *pair, gap=gap, spread=spread)(nodes), 0.0)
    extra = rule.distant_points(gap / max(a.outline.size, b.outline.size))
    one, two = (smooth_sources(basis, WIDE_KERNEL_WAVES / spread, extra) for basis in (a, b))
    two = two.placed(placement)
    distances = abs(one.points[:, None] - two.points)
    whole = np.cos(nodes[:, None, None] * distances) / (math.tau * distances)
    kernels = whole - wide_kernels(distances, nodes, spread).real
    return RadiationForm(nodes, point_form(one, two, kernels, nodes).real, 0.0)


def _are_apart(a: Basis, b: Basis, placement: Placement, gap: float) -> bool:
    """Whether Gauss points can stand for them."""
    size = max(a.outline.size, b.outline.size)
    return gap > 0.4 * size and _own_gap(a, b, placement) > 0.3 * size


def _wide_form(rule: HalfSpaceRule, a: PlacedBasis, b: PlacedBasis, k0: Array) -> Array:
    """Of the Gaussians wider than 1/k. Large apertures take it as a sum of products of Chebyshev
    polynomials in x - x' and y - y', which spares them a matrix of all pairs of points."""
    k = rule.kernel.band.highest
    waves, extra = WIDE_KERNEL_WAVES * k, rule.near_points
    are_products = all(
        isinstance(basis, RectangleBasis) and at.is_square_on for basis, at in (a, b)
    )
    if max(a.basis.outline.size, b.basis.outline.size) * k < _SEPARABLE_FROM and not (
        are_products and min(a.basis.size, b.basis.size) > _SEPARABLE_FUNCTIONS
    ):
        one, two = (smooth_sources(basis, waves, extra).placed(at) for basis, at in (a, b))
        kernels = wide_kernels(abs(one.points[:, None] - two.points), k0, 1 / k)
        return point_form(one, two, kernels, k0)
    first, second = (
        basis.projection(at, basis.plain_divisions(at, 0.6 * waves, extra)) for basis, at in (a, b)
    )
    distances, to_series, products = [], [], []
    for ours, theirs in zip(first.spans, second.spans, strict=True):
        low, high = ours.low - theirs.high, ours.high - theirs.low
        nodes = chebyshev.chebpts1(2 * extra + math.ceil(0.6 * waves * (high - low)))
        distances.append(low + (high - low) * (nodes + 1) / 2)
        to_series.append(np.linalg.inv(chebyshev.chebvander(nodes, len(nodes) - 1)))
        (x, to_x), (y, to_y) = (
            span.sampling((span.terms + len(nodes)) // 2) for span in (ours, theirs)
        )
        scaled = (2 * (x[:, None] - y) - low - high) / (high - low)
        products.append(
            to_x @ chebyshev.chebvander(scaled, len(nodes) - 1).transpose(2, 0, 1) @ to_y.T
        )
    series = (
        to_series[0]
        @ wide_kernels(np.hypot(distances[0][:, None], distances[1]), k0, 1 / k)
        @ to_series[1].T
    )
    ones, values = np.ones((1, len(products[0]))), []
    for wavenumber, coefficients in zip(k0, series, strict=True):
        kernels_by_axis = [products[0], np.tensordot(coefficients, products[1], 1)]
        x, y, curls = (
            separable_form(*pair, kernels_by_axis, ones)[0]
            for pair in zip(first.parts, second.parts, strict=True)
        )
        values.append(curls - wavenumber**2 * (x + y))
    return np.array(values)


def point_form(a: PointSources, b: PointSources, kernels: Array, k0: Array) -> Array:
    """`[K, Na, Nb]` for `kernels` `[K, Pa, Pb]` at the wavenumbers `k0`."""
    left = a.strengths.reshape(-1, a.strengths.shape[-1]).T
    scale = np.column_stack([-(k0**2), -(k0**2), np.ones(len(k0))])[:, :, None, None]
    real, imaginary = (
        left
        @ (np.ascontiguousarray(part)[:, None] @ b.strengths * scale).reshape(
            len(k0), left.shape[1], -1
        )
        for part in (kernels.real, kernels.imag)
    )
    return np.asarray(real + 1j * imaginary)


def narrow_form(
    rule: HalfSpaceRule, a: PlacedBasis, b: PlacedBasis, *, gap: float, spread: float
) -> Callable[[Array], Array]:
    """The form of the Gaussians up to `spread`, which is at most 1/k0, as a function of k0."""
    is_self = a.basis is b.basis and a.placement.rounded() == b.placement.rounded()
    projections = []
    for basis, placement in (a, b):
        divisions = rule.divisions(basis, placement, math.inf if is_self else gap)
        projections.append(basis.projection(placement, divisions))
    finest = min(span.finest for projection in projections for span in projection.spans)
    spreads, weights = bounded_spreads(max(finest / 4, gap / REACH), spread, rule.kernel.step)
    squares = rule.kernel.squares(1)
    weights = weights * np.exp(np.outer(squares, spreads**2))
    values = plane_forms(projections[0], projections[1], spreads, weights).at(squares)
    if is_self:
        a.basis.correction(a.placement, divisions, rule.kernel.step).add_to(values, squares)
    return lambda k0: np.tensordot(lagrange(squares, k0**2), values, 1)


def widest_gap(a: PlacedBasis, b: PlacedBasis) -> tuple[Placement, float]:
    """The turn of the plane that sets the two bounding boxes furthest apart, and their gap."""
    apart = b.placement.centre - a.placement.centre
    clear = abs(apart) - sum(max(map(abs, _box_corners(aperture.basis))) for aperture in (a, b))
    if clear > 0.8 * max(a.basis.outline.size, b.basis.outline.size):
        return IDENTITY, clear
    options = []
    for angle in (
        a.placement.angle,
        b.placement.angle,
        math.pi / 4 * round(cmath.phase(apart) * 4 / math.pi),
    ):
        turn = Placement(angle=-angle)
        outlines = [aperture.basis.outline.placed(turn @ aperture.placement) for aperture in (a, b)]
        options.append((turn, box_gap(outlines[0].bounds, outlines[1].bounds)))
    best = max(options, key=lambda option: option[1])
    return best if best[1] > 1.2 * options[0][1] else options[0]


def _own_gap(a: Basis, b: Basis, placement: Placement) -> float:
    """At least the gap between the boxes that `smooth_sources` fill."""
    corners = placement(np.array(_box_corners(b)))
    low, high = (complex(pick(corners.real), pick(corners.imag)) for pick in (np.min, np.max))
    return box_gap(a.outline.bounds, (low, high))


def _box_corners(basis: Basis) -> list[complex]:
    low, high = basis.outline.bounds
    return [low, high, complex(low.real, high.imag), complex(high.real, low.imag)]


def wide_kernels(distances: Array, k0: Array, spread: float) -> Array:
    """The whole kernel less its Gaussians below `spread`: an entire function of R^2."""
    longest = float(distances.max())
    count = 12 + int(1.6 * longest / spread)
    nodes = chebyshev.chebpts1(count)
    radii = longest * np.sqrt((nodes + 1) / 2)
    spreads, weights = bounded_spreads(min(radii[0] / 14, spread / 2), spread, 0.07)
    narrow = (weights / (math.pi * spreads) * np.exp(np.outer(k0, spreads) ** 2)) @ gaussian(
        radii, spreads
    )
    values = np.exp(-1j * np.outer(k0, radii)) / (2 * math.pi * radii) - narrow
    series = (
        values @ chebyshev.chebvander(nodes, count - 1) * np.where(np.arange(count), 2, 1) / count
    )
    rows = np.array_split(2 * (distances / longest) ** 2 - 1, 1 + distances.size // 50_000)
    return np.concatenate(
        [np.tensordot(series, chebyshev.chebvander(part, count - 1), (1, 2)) for part in rows],
        axis=1,
    )
