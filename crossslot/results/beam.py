"""The main beam and its side lobes, searched on the far field itself. Angles are in degrees."""

import math
from functools import cached_property

import numpy as np

from crossslot.constants import Array
from crossslot.results import cuts
from crossslot.results.bounds import Bounded
from crossslot.results.entries import FLOOR_DB, magnitude_db
from crossslot.results.hemisphere import Hemisphere, unit_vectors
from crossslot.results.lobes import DIP_DB
from crossslot.results.polarisation import axial_ratio_db
from crossslot.results.summits import GRID_LOSS_DB, Summits

# So many of the highest side lobes are listed; a search lowers them together.
LOBES = 12
# A beam that is so many times as wide one way as the other is a fan. A plane across it must meet
# it within the second figure, in dB.
_FAN, _CREST_DB = 2.0, 6.0
# A beam's axes count as known from this ratio on, and as x and y within that many degrees of them.
_OVAL, _SQUARE_ON = 1.1, 3.0
# A peak this near to the normal, in degrees, has no phi of its own.
_AT_ZENITH = 1e-4
# In a cut, the main lobe ends where the level rises again by this much.
_RIPPLE_DB = 1e-3


class BeamCut:
    """The highest lobe of the plane `phi`, and the lobes beside it."""

    def __init__(self, hemisphere: Hemisphere, phi: float) -> None:
        self.phi, self._error = phi, hemisphere.shape_error
        self._steepest = float(hemisphere.steepest(unit_vectors(90, phi))[0])
        self.angles, field = hemisphere.cut(phi)
        self._sizes = np.linalg.norm(field, axis=0)
        self._levels = magnitude_db(self._sizes)
        self._top = cuts.highest_sample(self.angles, self._levels)
        self.theta, self.gain = cuts.summit(self.angles, self._levels, self._top)
        self.amplitude = 10 ** (self.gain / 20)

    @cached_property
    def direction(self) -> Bounded:
        """The theta of its summit. An error moves it until the two slopes cancel, or makes another
        lobe the highest."""
        middle = min(max(self._top, 1), len(self.angles) - 2)
        steps = np.diff(np.radians(self.angles[middle - 1 : middle + 2]))
        bend = abs(np.ptp(np.diff(self._sizes[middle - 1 : middle + 2]) / steps)) / steps.mean()
        shift = min(math.degrees(self._error * self._steepest / max(bend, 1e-300)), 180)
        tops = cuts.local_maxima(self._sizes)
        is_rival = (self._sizes[tops] > self.amplitude - 2 * self._error) & (tops != self._top)
        rivals = np.append(self.angles[tops[is_rival]], self.theta)
        return Bounded(np.array(self.theta), rivals.min() - shift, rivals.max() + shift)

    @cached_property
    def beamwidth(self) -> Bounded:
        half, slack = math.sqrt(0.5), self._error / self.amplitude
        value, low, high = (
            cuts.beamwidth(self.angles, self._levels, -20 * math.log10(max(share, 1e-9)))
            for share in (half, min(half + slack, 0.999), half - slack)
        )
        widest = math.inf if math.isnan(high) else high
        return Bounded(*map(np.array, (value, 0.0 if math.isnan(low) else low, widest)))

    @cached_property
    def side_lobes(self) -> Bounded:
        """`[LOBES]`, as amplitudes. An error may fill a shallow dip, or open one in a shoulder."""
        main, tops = (
            cuts.main_lobe(self._levels, _RIPPLE_DB, self._top),
            cuts.local_maxima(self._sizes),
        )
        tops = tops[(tops < main.start) | (tops >= main.stop)]
        tops = tops[np.argsort(-self._sizes[tops], kind="stable")]
        near = self._levels[tops] > self._levels[tops[:1]] - GRID_LOSS_DB / 10
        tops = tops[: max(LOBES, int(near.sum()))].tolist()
        levels = np.array([cuts.summit(self.angles, self._levels, top)[1] for top in tops])
        lobes = 10 ** (levels / 20) * (levels > FLOOR_DB)
        dips = [self._sizes[min(top, self._top) : max(top, self._top)].min() for top in tops]
        certain = (lobes - self._error) * (lobes - dips > 2 * self._error)
        return _listed(lobes, certain, np.append(lobes, self._shoulders(main)) + self._error)

    def _shoulders(self, main: slice) -> Array:
        """The amplitudes at which the main lobe's flanks are nearly level."""
        sizes, sines = self._sizes[main], np.sin(np.radians(self.angles[main]))
        slopes = abs(np.diff(sizes) / np.diff(sines))
        flattest = cuts.local_maxima(-slopes)
        is_level = slopes[flattest] < self._error * self._steepest
        is_inner = (flattest > 1) & (flattest < len(slopes) - 2)
        is_flank = abs(flattest + main.start - self._top) > 2
        return np.asarray(sizes[flattest[is_level & is_inner & is_flank]])

    @property
    def side_lobe_levels(self) -> Bounded:
        return _in_db_from(self.amplitude, self.side_lobes)


class Beam:
    """The highest lobe of all directions, or of the `plane`. Its direction is written as the
    netlist's `far_field` writes its own, whose angles are `sampled`."""

    def __init__(
        self, hemisphere: Hemisphere, sampled: tuple[Array, Array], plane: float | None = None
    ) -> None:
        self.hemisphere, self._sampled, self._plane = hemisphere, sampled, plane
        self._cuts: dict[float, BeamCut] = {}

    def cut_in(self, phi: float) -> BeamCut:
        if phi not in self._cuts:
            self._cuts[phi] = BeamCut(self.hemisphere, phi)
        return self._cuts[phi]

    @cached_property
    def _summits(self) -> Summits:
        """Of equal ones, as a symmetric antenna has, the first lies towards +x or +y."""
        relief = self.hemisphere.relief
        found = relief.highest(relief.cells, 1)
        leaning = self.hemisphere.directions(found.places) @ [1, 0.7, 3]
        order = np.argsort(-found.amplitudes * (1 + 1e-8 * leaning), kind="stable")
        return Summits(*(each[order] for each in found))

    @cached_property
    def peak(self) -> Array:
        """Its direction, as a unit vector."""
        if self._plane is not None:
            return np.asarray(unit_vectors(self.cut.theta, self._plane)[0])
        return self.hemisphere.directions(self._summits.places[0])

    @cached_property
    def field(self) -> Array:
        """The parts along x and y at the peak."""
        return np.asarray(self.hemisphere.towards(self.peak[None])[:, 0])

    @cached_property
    def amplitude(self) -> float:
        return max(float(np.linalg.norm(self.field)), 10 ** (FLOOR_DB / 20))

    @property
    def gain(self) -> Bounded:
        return Bounded.level(self.amplitude, self.hemisphere.error)

    @cached_property
    def _nearby(self) -> Array:
        """`[P, 3]`: directions that enclose all those to which an error may move the peak."""
        if self._plane is not None:
            return unit_vectors(np.clip(self.cut.direction, -90, 90), self._plane)
        hemisphere, (places, amplitudes, curvatures) = self.hemisphere, self._summits
        pole, error = hemisphere.table.pole, hemisphere.shape_error
        slopes = error / self.amplitude * hemisphere.steepest(np.array([[*pole[1::-1], 0], pole]))
        bends, axes = np.linalg.eigh(curvatures[0])
        shift = np.minimum(abs(axes / np.maximum(abs(bends), 1e-30) @ axes.T) @ slopes, math.pi)
        rivals = places[amplitudes >= amplitudes[0] - 2 * error, None]
        around = rivals + shift * (np.indices((3, 3)).reshape(2, -1).T - 1)
        return hemisphere.directions(around.reshape(-1, 2).clip(-math.pi / 2, math.pi / 2))

    @cached_property
    def axial_ratio(self) -> Bounded:
        """At the peak, in dB."""
        error = self.hemisphere.shape_error
        around = axial_ratio_db(self.hemisphere.towards(self._nearby), error)
        own = axial_ratio_db(self.field, error)
        return Bounded(
            own.value,
            np.minimum(around.low.min(), own.low),
            np.maximum(around.high.max(), own.high),
        )

    @cached_property
    def cut(self) -> BeamCut:
        """The plane in which the beam is measured; docs/antennas.md says how it is chosen."""
        if self._plane is not None:
            return self.cut_in(self._plane)
        at_zenith = np.linalg.norm(self.hemisphere.towards(unit_vectors(0, 0)))
        across, ratio = self._narrow_axis
        if at_zenith >= self.amplitude * 10 ** (-cuts.BROADSIDE_DB / 20):
            planes = (across,) if ratio > _FAN else (across, across + 90)
            return min(
                (self.cut_in(self._as_sampled(each)) for each in sorted(x % 180 for x in planes)),
                key=lambda cut: np.nan_to_num(cut.beamwidth.value, nan=math.inf).round(4),
            )
        if ratio > _FAN:
            cut = self.cut_in(self._as_sampled(across))
            if cut.amplitude >= self.amplitude * 10 ** (-_CREST_DB / 20):
                return cut
        return self.cut_in(self._as_sampled(_azimuth(self.peak)))

    @cached_property
    def _narrow_axis(self) -> tuple[float, float]:
        """The phi along which the beam is narrowest, and its width the other way over that; both
        from the second moments, over u and v, of its power above one half."""
        relief, least = self.hemisphere.relief, self.amplitude * math.sqrt(0.5)
        cells = np.argwhere(relief.joined_to(self._summits.places[0], least))
        areas = np.prod(relief.steps(cells) * np.cos(relief.places(cells)) ** [1, 2], axis=1)
        weights = abs(relief.grid[*cells.T] ** 2 - least**2) * areas
        uv = self.hemisphere.directions(relief.places(cells))[:, :2]
        moments, axes = np.linalg.eigh(np.cov(uv.T, aweights=weights + 1e-300, bias=True))
        ratio, phi = math.sqrt(abs(moments[1]) / max(moments[0], 1e-30)), _azimuth(axes[:, 0])
        is_square_on = ratio < _OVAL or abs((phi + 45) % 90 - 45) < _SQUARE_ON
        return (90.0 * round(phi / 90) if is_square_on else phi), ratio

    def _as_sampled(self, phi: float) -> float:
        """Of the values of phi that name this plane, the one nearest to a sampled one."""
        names = round(phi, 6) % 180 + 180 * np.array([0, 1, -1, -2])
        return float(names[np.argmin(abs(names[:, None] - self._sampled[1]).min(axis=1).round(6))])

    @cached_property
    def angles(self) -> tuple[float, float]:
        """The peak's theta and phi."""
        if self._plane is not None:
            return self.cut.theta, self._plane
        theta, phi = float(self._thetas(self.peak)), _azimuth(self.peak)
        if abs(theta) < _AT_ZENITH:
            return 0.0, float(self._sampled[1][0])
        return theta, self.cut.phi + (phi + 180 * (theta < 0) - self.cut.phi + 180) % 360 - 180

    @cached_property
    def theta(self) -> Bounded:
        if self._plane is not None:
            return self.cut.direction
        around = np.append(self._thetas(self._nearby), self.angles[0])
        return Bounded(np.array(self.angles[0]), around.min(), around.max())

    def _thetas(self, directions: Array) -> Array:
        """Negative towards the far side of the beam's plane, unless `far_field` names that side."""
        sizes = np.degrees(np.arctan2(np.hypot(*directions.T[:2]), directions.T[2]))
        theta, phi = self._sampled
        has_far_side = (np.cos(np.radians(phi - self.cut.phi)) < -0.99).any() and theta.min() >= 0
        is_behind = directions @ unit_vectors(90, self.cut.phi)[0] < -1e-9
        return np.where(is_behind & (not has_far_side), -sizes, sizes)

    @cached_property
    def side_lobe_levels(self) -> Bounded:
        """`[LOBES]` in dB from the peak, the highest first; minus infinity for those it lacks."""
        if self._plane is not None:
            return self.cut.side_lobe_levels
        relief, error = self.hemisphere.relief, self.hemisphere.shape_error
        place = self._summits.places[0]
        cells = relief.apart_from(place, DIP_DB)
        lobes = relief.highest(cells, LOBES).amplitudes
        # Whether a dip is deep enough is known only as well as the grid and the field give it.
        doubt = GRID_LOSS_DB / 3 + 20 * math.log10(1 + 2 * error / self.amplitude)
        certain, possible = (
            lobes
            if np.array_equal(others := relief.apart_from(place, dip), cells)
            else relief.highest(others, 1).amplitudes
            for dip in ((DIP_DB + doubt, max(DIP_DB - doubt, 0)) if error else (DIP_DB, DIP_DB))
        )
        anywhere = _in_db_from(self.amplitude, _listed(lobes, certain - error, possible + error))
        both = zip(anywhere, self.cut.side_lobe_levels, strict=True)
        return Bounded(*(-np.sort(-np.append(*pair))[:LOBES] for pair in both))

    def level_along(self, axis: float) -> float:
        """The side-lobe level in the plane phi = `axis`; NaN if that plane misses the beam."""
        cut = self.cut_in(self._as_sampled(axis))
        meets_beam = cut.amplitude >= self.amplitude * 10 ** (-_CREST_DB / 20)
        return float(cut.side_lobe_levels.value[0]) if meets_beam else math.nan


def _azimuth(vector: Array) -> float:
    return math.degrees(math.atan2(vector[1], vector[0]))


def _listed(*amplitudes: Array) -> Bounded:
    """Each list from its highest down, and cut or filled with zeros to the length `LOBES`."""
    return Bounded(*(-np.sort(-np.append(each, np.zeros(LOBES)))[:LOBES] for each in amplitudes))


def _in_db_from(peak: float, lobes: Bounded) -> Bounded:
    return lobes.mapped(lambda sizes: np.where(sizes > 0, magnitude_db(sizes / peak), -np.inf))
