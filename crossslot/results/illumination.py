"""How a feed lights its reflector, searched on the far field itself. Angles are in degrees."""

import math
from functools import cached_property

import numpy as np

from crossslot.constants import Array
from crossslot.quadrature import gauss
from crossslot.results import cuts
from crossslot.results.beam import LOBES, Beam
from crossslot.results.bounds import Bounded
from crossslot.results.entries import magnitude_db
from crossslot.results.hemisphere import unit_vectors
from crossslot.results.phase_fit import FITTED_DB, fitted_sphere
from crossslot.results.polarisation import Polarisation, nearest_polarisation, parts_along
from crossslot.results.summits import Relief

# Figures of all planes are taken in so many, and between those from parabolas.
_PLANES_OF_A_TAPER, _PLANES_OF_A_CENTRE = 180, 24


class Illumination:
    """Within the cone up to theta = `edge`. The `beam` is that of all directions."""

    def __init__(self, beam: Beam, polarisation: Polarisation, edge: float | None = None) -> None:
        self._hemisphere, self._edge = beam.hemisphere, min(edge or 90, 90)
        self._given_edge, self._error = edge, beam.hemisphere.shape_error
        self._vector = nearest_polarisation(beam.field[None], polarisation)[0]

    def _parts(self, field: Array) -> tuple[Array, Array]:
        return parts_along(self._vector, *field)

    def _towards(self, theta: Array | float, phi: Array | float) -> tuple[Array, Array]:
        return self._parts(self._hemisphere.towards(unit_vectors(theta, phi)))

    def _relief(self, part: int) -> Relief:
        """Of the co-polar part (0) or the cross-polar one."""
        return Relief(self._parts(self._hemisphere.field)[part][None], self._hemisphere.axes)

    @cached_property
    def _co_polar_peak(self) -> float:
        relief = self._relief(0)
        return float(relief.highest(relief.cells, 1).amplitudes[0])

    def _level(self, waves: Array) -> Bounded:
        return Bounded.level(waves / self._co_polar_peak, self._error / self._co_polar_peak)

    def cross_polar_levels(self, phi: float | None = None) -> Bounded:
        """`[LOBES]` in dB from the co-polar peak: the highest maxima of all planes, or of one."""
        if phi is None:
            relief = self._relief(1)
            places, slack = relief.places(relief.cells), 2 * math.pi / len(relief.grid)
            is_near, surely = (self._is_inside(places, each) for each in (slack, -slack))
            found = relief.highest(relief.cells[is_near], LOBES + int(np.sum(is_near & ~surely)))
            around = np.linspace(-5, 365, 2 * sum(relief.grid.shape))
            rim = _maxima(around, self._towards(self._edge, around)[1])
            sizes = np.append(found.amplitudes[self._is_inside(found.places, 1e-9)], rim)
        else:
            angles, field = self._hemisphere.cut(phi)
            is_inside = abs(angles) < self._edge
            rim = abs(self._towards(np.array([-self._edge, self._edge]), phi)[1])
            sizes = np.append(_maxima(angles[is_inside], self._parts(field)[1][is_inside]), rim)
        return self._level(-np.sort(-np.append(sizes, np.zeros(LOBES)))[:LOBES])

    def _is_inside(self, places: Array, slack: float) -> Array:
        up = self._hemisphere.directions(places)[:, 2]
        return np.asarray(np.arccos(up.clip(-1, 1)) <= math.radians(self._edge) + slack)

    def edge_tapers(self, phi: float | None = None) -> Bounded:
        """`[planes]` in dB from the co-polar peak; each is the mean of its plane's two sides."""
        if self._given_edge is None:
            return Bounded.around([math.nan], 0)
        planes = _planes(phi, _PLANES_OF_A_TAPER)
        sides = [self._level(self._towards(x * self._given_edge, planes)[0]) for x in (-1, 1)]
        return _with_extremes(Bounded.stacked(sides).mapped(lambda both: both.mean(axis=0)))

    def phase_centres(self, phi: float | None = None) -> Bounded:
        """`[planes]`, in mm."""
        fits = [self.phase_fit(plane)[0] for plane in _planes(phi, _PLANES_OF_A_CENTRE).tolist()]
        return _with_extremes(Bounded.stacked(fits))

    def phase_fit(self, phi: float) -> tuple[Bounded, float]:
        """The phase centre of a plane in mm, and the rms of what it leaves in degrees."""
        angles, field = self._hemisphere.cut(phi)
        is_inside = abs(angles) <= self._edge
        angles, levels = angles[is_inside], magnitude_db(self._parts(field)[0][is_inside])
        least = -math.inf if self._given_edge else levels.max() - FITTED_DB
        low, high = _fitted_range(angles, levels, least, self._edge)
        shares, weights = gauss(2 * max(self._hemisphere.field.shape[1:]))
        theta, k = low + (high - low) * shares, self._hemisphere.wavenumber
        directions = unit_vectors(theta, phi)
        co = self._towards(theta, phi)[0] * np.exp(
            1j * k * directions @ self._hemisphere.table.centre
        )
        fit = fitted_sphere(theta, co, weights, is_two_sided=True)
        return Bounded.around(1e3 * fit.centre / k, 1e3 * fit.per_error * self._error / k), fit.rms


def _fitted_range(angles: Array, levels: Array, least: float, edge: float) -> tuple[float, float]:
    """The main lobe's ends: where it falls to the level `least`, at its minima, or at the edge."""
    lobe, top, ends = cuts.main_lobe(levels, FITTED_DB / 3), int(np.argmax(levels)), []
    for outwards, side in (
        (np.arange(top, lobe.start - 1, -1), -1),
        (np.arange(top, lobe.stop), 1),
    ):
        if (below := np.flatnonzero(levels[outwards] < least)).size:
            pair = outwards[[below[0], below[0] - 1]]
            ends.append(float(np.interp(least, levels[pair], angles[pair])))
        else:
            is_open = outwards[-1] in (0, len(angles) - 1)
            ends.append(side * edge if is_open else float(angles[outwards[-1]]))
    return ends[0], ends[1]


def _maxima(angles: Array, waves: Array) -> Array:
    """The amplitudes of the highest local maxima along a line of close samples."""
    levels, tops = magnitude_db(waves), cuts.local_maxima(abs(waves))
    tops = tops[np.argsort(-levels[tops], kind="stable")][: 2 * LOBES]
    return 10 ** (np.array([cuts.summit(angles, levels, top)[1] for top in tops.tolist()]) / 20)


def _planes(phi: float | None, count: int) -> Array:
    return np.arange(count) * 180 / count if phi is None else np.array([phi])


def _with_extremes(by_plane: Bounded) -> Bounded:
    """The lowest and the highest plane take the values of parabolas through their neighbours."""
    values, rise = by_plane.value, np.zeros(len(by_plane.value))
    for index in {int(np.argmin(values)), int(np.argmax(values))}:
        before, own, after = np.roll(values, 1 - index)[np.arange(3) % len(values)]
        if bend := before + after - 2 * own:
            rise[index] = -((after - before) ** 2) / (8 * bend)
    return Bounded(values + rise, by_plane.low + rise - abs(rise), by_plane.high + rise + abs(rise))
