"""What leaves through the horn's mouth."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from crossslot.apertures import PlacedBasis
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import real_product
from crossslot.quadrature import lagrange, lobatto
from crossslot.solvers.half_space.coupling import function_slices
from crossslot.solvers.half_space.far_field import gain_scale
from crossslot.solvers.half_space.radiation import GroundRadiation
from crossslot.solvers.plates.coupling import moments_of, on_axis
from crossslot.solvers.plates.horn import Family
from crossslot.solvers.plates.kernel import Kernel

# Along the plates, kt is 0, and the pattern is taken at this share of k.
_GRAZING = 1e-3
_TERMS, _MOST_HALVINGS, _DIRECTIONS_AT_ONCE = 12, 14, 2048


class _Transfer:
    """The mouth's E_y, or its slope of H_y, for each driven mode. It depends on kt alone, so one
    table serves all frequencies; its pieces are halved until they follow the plates' resonances."""

    def __init__(self, kernel: Kernel) -> None:
        self.horn, band = kernel.horn, kernel.rule.half_space.kernel.band
        ends = np.geomspace(_GRAZING * band.lowest / 2, band.highest, 10)
        open_pieces = np.column_stack([ends[:-1], ends[1:]])
        done: list[tuple[list[float], Array]] = []
        nodes = chebyshev.chebpts1(_TERMS)
        to_series = np.linalg.inv(chebyshev.chebvander(nodes, _TERMS - 1))
        for halvings in range(_MOST_HALVINGS + 1):
            kt = open_pieces @ np.array([1 - nodes, 1 + nodes]) / 2
            series = to_series @ self._solved(kt.ravel()).reshape(*kt.shape, -1)
            errors = abs(series[:, -2:]).max(axis=(1, 2)) / abs(series).max(axis=(1, 2))
            is_done = (errors < kernel.rule.pattern_tolerance) | (halvings == _MOST_HALVINGS)
            done += zip(open_pieces[is_done].tolist(), series[is_done], strict=True)
            if is_done.all():
                break
            low, high = open_pieces[~is_done].T
            middle = (low + high) / 2
            open_pieces = np.column_stack([np.append(low, middle), np.append(middle, high)])
        done.sort(key=lambda piece: piece[0])
        self._pieces, self._series = map(np.array, zip(*done, strict=True))

    def __call__(self, kt: Array) -> list[Array]:
        """`[Q, P, N]` for each family."""
        owner = np.searchsorted(self._pieces[1:, 0], kt)
        low, high = self._pieces[owner].T
        terms = chebyshev.chebvander((2 * kt - low - high) / (high - low), _TERMS - 1)
        values = np.empty((len(kt), self._series.shape[2]), complex)
        for piece in np.unique(owner):
            values[owner == piece] = terms[owner == piece] @ self._series[piece]
        shapes = [(len(each.profiles), len(each.orders)) for each in self.horn.families]
        parts = np.split(values, np.cumsum([math.prod(shape) for shape in shapes[:-1]]), axis=1)
        return [part.reshape(-1, *shape) for part, shape in zip(parts, shapes, strict=True)]

    def _solved(self, kt: Array) -> Array:
        answers = self.horn.answers(kt**2 * (1 - 1e-13j))
        return np.hstack(
            [
                (answer.values if family.is_soft else answer.slopes).reshape(len(kt), -1)
                for family, answer in zip(self.horn.families, answers, strict=True)
            ]
        )


_transfer = kept(2)(_Transfer)


def drives(kernel: Kernel, family: Family, k0: float, ky: Array, spectra: Array) -> Array:
    """`[Q, N, D]`: of a family's modes, from the floor's `spectra` `[Q, 2, M, D]`; eq. (35)."""
    kx, ky = kernel.kx[family.orders, None], ky[:, None, None]
    x, y = (spectra[:, :, family.orders] * kernel.rule.window(kx)).swapaxes(0, 1)
    return np.asarray(y if family.is_soft else (1j * (k0**2 - ky**2) * x - ky * kx * y) / k0)


@dataclass(frozen=True)
class HornRadiation(GroundRadiation):
    kernel: Kernel

    @property
    def area(self) -> float:
        """Of the mouth, as far along it as the apertures reach."""
        return self.kernel.plates.mouth * float(np.ptp(self.rim.imag))

    @property
    def box(self) -> Array:
        plates, y = self.kernel.plates, self.rim.imag
        return np.array(
            [[x * plates.mouth / 2, end(y), plates.height] for x, end in ((-1, min), (1, max))]
        )

    @property
    def long_axis(self) -> int:
        return 1

    def far_field(self, fields: Array, k0: Array, theta: Array, phi: Array) -> tuple[Array, Array]:
        found = self.towards(fields, k0, np.repeat(theta, len(phi)), np.tile(phi, len(theta)))
        e_theta, e_phi = np.reshape(found, (2, len(k0), -1, len(theta), len(phi)))
        return e_theta, e_phi

    def towards(self, fields: Array, k0: Array, theta: Array, phi: Array) -> tuple[Array, Array]:
        azimuth, upwards = np.exp(1j * phi), np.cos(theta)
        directions = np.sin(theta) * azimuth
        found = np.zeros((2, len(k0), fields.shape[2], len(directions)), complex)
        above = np.flatnonzero(upwards > -1e-12)
        above = above[np.argsort(directions.imag[above], kind="stable")]
        for chunk in np.array_split(above, 1 + len(above) // _DIRECTIONS_AT_ONCE):
            for f, k in enumerate(k0.tolist() if len(chunk) else ()):
                along, row = np.unique(directions.imag[chunk].round(12), return_inverse=True)
                ky = (
                    k
                    * along.clip(-1, 1)
                    * np.where(abs(along) > 1 - _GRAZING**2, 1 - _GRAZING**2, 1)
                )
                spectra = self._spectra(fields[f], ky)
                x, y = self._mouth(k, k * directions.real[chunk], ky, row, spectra)
                rise = np.maximum(upwards[chunk], _GRAZING * (abs(along) > 1 - _GRAZING**2)[row])
                turn, lift = azimuth[chunk], np.exp(1j * k * rise * self.kernel.plates.height)
                found[0, f][:, chunk] = lift * (x * turn.real + y * turn.imag)
                found[1, f][:, chunk] = lift * rise * (y * turn.real - x * turn.imag)
        return found[0], found[1]

    def broadside(self, fields: Array, k0: Array) -> Array:
        count, zero = 2 * len(self.kernel.kx), np.zeros(1)
        each_mode = np.eye(count).reshape(1, 2, -1, count)
        passed = np.array([self._mouth(k, zero, zero, np.zeros(1, int), each_mode) for k in k0])
        passed = passed[..., 0] * np.exp(1j * k0 * self.kernel.plates.height)[:, None, None]
        return np.array(
            [
                passed
                @ moments_of(self.kernel, on_axis(each)).values.sum(axis=0).reshape(count, -1)
                @ fields[:, place]
                for each, place in zip(self.bases, function_slices(self.bases), strict=True)
            ]
        )

    def _spectra(self, coefficients: Array, ky: Array) -> Array:
        return floor_spectra(self.kernel, self.bases, coefficients, ky)

    def _mouth(self, k: float, kx: Array, ky: Array, row: Array, spectra: Array) -> Array:
        """`[2, D, directions]`: the transforms of its e_x and e_y, scaled as the far field is. Each
        direction has one `row` of `ky`."""
        half, squares = self.kernel.plates.mouth / 2, k**2 - ky**2
        transforms = np.zeros((2, len(kx), spectra.shape[3]), complex)
        nodes, tables = _transforms(self.kernel)
        weights = math.sqrt(half) * lagrange(nodes, kx * half)
        passed = _transfer(self.kernel)(np.sqrt(squares))
        for family, matrices, table in zip(self.kernel.horn.families, passed, tables, strict=True):
            mouth = matrices @ drives(self.kernel, family, k, ky, spectra)
            transforms[int(family.is_soft)] += ((weights @ table)[:, None] @ mouth[row])[:, 0]
        slopes, y = transforms.mT
        x = (1j * k * slopes - kx * ky[row] * y) / squares[row]
        return np.asarray(gain_scale(np.array(k)) * np.array([x, y]))


@kept(2)
def _transforms(kernel: Kernel) -> tuple[Array, list[Array]]:
    """Of each family's functions, at nodes that span all directions."""
    most = kernel.rule.k * kernel.plates.mouth / 2
    nodes = lobatto(-most, most, 16 + math.ceil(1.3 * most))
    return nodes, [family.profiles.transforms(nodes) for family in kernel.horn.families]


def floor_spectra(kernel: Kernel, bases: list[PlacedBasis], values: Array, ky: Array) -> Array:
    """`[Q, 2, M, D]`: the transforms of the moments along y, for `values` `[functions, D]`."""
    alike: dict[PlacedBasis, list[tuple[float, slice]]] = defaultdict(list)
    for each, place in zip(bases, function_slices(bases), strict=True):
        alike[on_axis(each)].append((each.placement.centre.imag, place))
    total = np.zeros((len(ky), 2, len(kernel.kx), values.shape[1]), complex)
    for aperture, copies in alike.items():
        moments, (centres, places) = moments_of(kernel, aperture), zip(*copies, strict=True)
        rows = moments.values.reshape(-1, moments.values.shape[-1])
        sources = real_product(rows, np.array([values[at] for at in places]))
        between, within = (np.exp(1j * np.outer(ky, each)) for each in (centres, moments.y))
        summed = between @ sources.reshape(len(centres), -1)
        total += (within[:, None] @ summed.reshape(*within.shape, -1)).reshape(total.shape)
    return total
