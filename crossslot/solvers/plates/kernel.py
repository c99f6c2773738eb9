"""The smooth part of the floor's Green's function, between plate modes and along y; eq. (36)."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import erfc

from crossslot.apertures import PlacedBasis
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.solvers.guide.greens_function import Axis, wave_moments
from crossslot.solvers.plates.horn import Horn, horn_of
from crossslot.solvers.plates.resolution import PlatesRule
from crossslot.structure import Plates

# Several elements need the table of one frequency, so the last ones are kept.
_TABLE_BYTES = 50_000_000


@dataclass(frozen=True, eq=False)
class Moments:
    """`values` `[Y, 2, M, N]` at the positions `y` act on a smooth kernel as an aperture's e_x does
    on the plates' cosines, and its e_y on their sines."""

    y: Array
    values: Array


@dataclass(frozen=True)
class Kernel:
    """For apertures that lie within `extent` along y."""

    plates: Plates
    rule: PlatesRule
    extent: float

    @cached_property
    def horn(self) -> Horn:
        return horn_of(self.plates, self.rule.horn, self.rule.k, 2 * self.rule.echo)

    @cached_property
    def kx(self) -> Array:
        last = max(int(self.rule.wide_limit * self.plates.gap / math.pi), self.rule.horn.echoing)
        return math.pi / self.plates.gap * np.arange(last + 1)

    @cached_property
    def limit(self) -> float:
        """The last ky."""
        return max(self.rule.wide_limit, self.rule.echo_limit(2 * self.plates.length))

    @cached_property
    def far(self) -> float:
        """Across this gap along y, apertures couple by the first `far_modes` alone."""
        return self.rule.half_space.narrow_reach(self.rule.spread)

    @cached_property
    def far_modes(self) -> int:
        """Those that get so far, or up to the horn."""
        rule, distance = self.rule, min(self.far, self.plates.length)
        fading = np.sqrt((self.kx**2 - rule.k**2).clip(0)) * distance
        return int(np.sum(fading < rule.half_space.kernel.decay))

    def moments(self, aperture: PlacedBasis) -> Moments:
        basis, placement = aperture
        x, y = (
            basis.plain_divisions(placement, 0.6 * wavenumber, self.rule.spare_terms)[axis]
            for axis, wavenumber in enumerate((self.kx[-1], self.limit))
        )
        (across, along), parts = basis.projection(placement, (x, y))
        waves = wave_moments(Axis(-self.plates.gap / 2, self.plates.gap / 2), across, len(self.kx))
        positions, to_y = along.sampling(along.terms)
        values = [part.contracted([to_x, to_y.T]) for part, to_x in zip(parts, waves, strict=False)]
        return Moments(positions, np.ascontiguousarray(np.moveaxis(np.array(values), 2, 0)))

    def interpolation(self, separations: Array) -> tuple[Array, Array]:
        """For separations `[D, S]`: the `[D, W]` rows of the table that they need, and the weights
        `[D, S, W]` of those."""
        count, places = self.rule.table_points, separations * self.limit + self._middle
        firsts = np.floor(places).astype(int) - count // 2 + 1
        offsets = (places - firsts)[..., None] - np.arange(count)
        signs = (-1) ** np.arange(count) * np.array([math.comb(count - 1, i) for i in range(count)])
        terms = signs / np.where(offsets == 0, 1e-200, offsets)
        columns = (firsts - firsts.min(axis=1, keepdims=True))[..., None] + np.arange(count)
        weights = np.zeros((*places.shape, columns.max() + 1))
        np.put_along_axis(weights, columns, terms / terms.sum(axis=2, keepdims=True), axis=2)
        rows = firsts.min(axis=1, keepdims=True) + np.arange(weights.shape[2])
        return rows.clip(0, 2 * self._middle), weights

    def table(self, k0: float) -> Array:
        """`[2, T, 2, M, 2, M]`: its real and imaginary parts, at even steps of y - y'."""
        tables = _tables(self)
        if (table := tables.get(k0)) is None:
            table = tables[k0] = self._table(k0)
            for old in list(tables)[: -max(_TABLE_BYTES // table.nbytes, 4)]:
                tables.pop(old, None)
        return table

    @cached_property
    def _middle(self) -> int:
        return math.ceil(self.extent * self.limit) + self.rule.table_points

    @cached_property
    def _path(self) -> tuple[Array, Array, Array]:
        """The nodes in ky, and their weights for the table's even and odd parts."""
        ky, weights = self.rule.path(self.extent, self.limit, self.rule.k)
        phases = np.outer(np.arange(self._middle + 1) / self.limit, ky)
        return ky, np.cos(phases) * weights / math.pi, np.sin(phases) * ky * weights / math.pi

    def _echoes(self, squares: Array) -> Array:
        """`[2, Q, M, M]`: of H_y and of E_y."""
        echoes = np.zeros((2, len(squares), len(self.kx), len(self.kx)), complex)
        last = self.rule.echo_limit(2 * self.plates.length)
        heard = [each for each in self.horn.families if self.kx[each.orders[0]] < last]
        for family, answer in zip(heard, self.horn.answers(squares, heard), strict=True):
            echoes[int(family.is_soft)][:, family.orders[:, None], family.orders] = family.echo(
                answer
            )
        return echoes

    def _open_floor(self, squares: Array) -> Array:
        """`[2, Q, M, M]`: the kernel without plates, between their cosines and between sines."""
        found = np.zeros((2, len(squares), len(self.kx), len(self.kx)), complex)
        kernels = self.horn.kernels(squares, self.plates.gap)
        for family in self.horn.families:
            orders, count = family.orders, len(family.orders)
            form = np.tensordot(kernels, family.correlations[0, :, :count, :count], 1)
            found[int(family.is_soft)][:, orders[:, None], orders] = form
        return found

    def _table(self, k0: float) -> Array:
        (ky, even, odd), kx, rule = self._path, self.kx, self.rule
        squares, count = k0**2 - ky**2, np.sum(ky.real < rule.echo_limit(2 * self.plates.length))
        gamma = np.sqrt(kx**2 - squares[:, None])
        direct = (erfc(gamma * rule.spread) / gamma)[:, :, None] * np.eye(len(kx))
        cosines, sines = np.array([direct, direct]) * rule.has_images
        heard = squares[:count]
        hard, soft = self._echoes(heard)
        echoes = np.array([hard, (np.outer(kx, kx) * hard - soft) / heard[:, None, None]])
        if not rule.has_images:
            echoes += np.eye(len(kx)) / gamma[:count, None] - self._open_floor(heard)
        echoes *= np.outer(*2 * [rule.window(kx)]) * rule.window(ky.real[:count, None, None])
        cosines[:count] += echoes[0]
        sines[:count] += echoes[1]
        parts = -squares[:, None, None] * cosines, np.outer(kx, kx) * cosines - k0**2 * sines
        xx, yy = (np.tensordot(even, part, 1) for part in parts)
        xy = -np.tensordot(odd, cosines * kx, 1)
        ahead = np.block([[xx, xy], [-xy.mT, yy]])
        whole = np.concatenate([ahead[:0:-1].mT, ahead]).reshape(-1, 2, len(kx), 2, len(kx))
        return np.array([whole.real, whole.imag])


@kept(4)
def _tables(kernel: Kernel) -> dict[float, Array]:
    return {}
