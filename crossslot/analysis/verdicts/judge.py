"""The worst value of each specification anywhere in its band, from a refinement's two models."""

import math
from functools import cached_property

import numpy as np

from crossslot.analysis.data_errors import approximation_errors
from crossslot.analysis.refinement import Progress, Refined
from crossslot.analysis.sweep import Sweep
from crossslot.analysis.tabulation import MOST_DIRECTIONS, Tabulation
from crossslot.analysis.verdicts import search
from crossslot.analysis.verdicts.band import STRONG_WAVE, BandResponse
from crossslot.analysis.verdicts.coverage import continuous_bands, judged_band
from crossslot.analysis.verdicts.interpolants import Aim, Interval
from crossslot.analysis.verdicts.quantities import OF_RADIATED_POWER, excesses, worst_excesses
from crossslot.analysis.verdicts.solved import Drives, Models, SolvedObservation
from crossslot.analysis.verdicts.verdict import Extreme, Judgement, Verdict
from crossslot.constants import LIGHT_SPEED, Array
from crossslot.netlist import Netlist, Specification
from crossslot.netlist.specifications import LOSSES, OF_THE_PATTERN, Side
from crossslot.results.bounds import Bounded
from crossslot.results.cuts import local_maxima
from crossslot.results.drive import waves_into
from crossslot.solvers.interface import OPERATIONS_PER_SECOND

_PER_HERTZ = math.tau / LIGHT_SPEED
# A resonance shows in its neighbouring samples with its height, times its half-width over their
# distance. So this share of the frequency, over the samples' spacing, scales the tolerance: one
# with a Q of 10,000 is then seen if it is about as high as the accuracy.
_SEEN_FROM = 1e-3
# A network that takes less time for one frequency is held to this tolerance, and shows far sharper.
_QUICK_SECONDS, _TIGHT = 5e-3, 1e-9
# The coarse model only gives the error, and may be interpolated so many times less well.
_COARSER = 4.0
# A search ends within this share of the uncertainty, or else within that share of the value.
_OF_THE_UNCERTAINTY, _OF_THE_VALUE = 0.05, 1e-7
# A cheap quantity's gaps are cut into so many pieces at once, and a costly one's into two.
_PIECES = 8
# From one frequency of a grid to the next, the waves or the aperture fields change by the first
# figure. The second is its least number of points.
_CHEAP_GRID, _COSTLY_GRID = (0.25, 21), (0.35, 5)
# So many local extremes of a costly quantity get their error, and so many of any are passed on.
_ESTIMATED, _PASSED_ON = 3, 20
# The error of a measured part is weighed at so many of the worst places in each band.
_CHECKED_FOR_DATA = 3


class Judge:
    """For one netlist, and the complete sweeps of its `solved_frequencies`."""

    def __init__(self, netlist: Netlist, accuracy: float, progress: Progress, refined: Refined):
        self._netlist, self._refined, self._accuracy = netlist, refined, accuracy
        specifications, labels = netlist.specifications, netlist.circuit.labels
        self._sources = list(dict.fromkeys(each.source for each in specifications))
        named = (None if row is None else labels[row] for row in self._sources)
        incident = np.transpose([waves_into(labels, netlist.excitation, each) for each in named])
        quantities, fields = {each.quantity for each in specifications}, refined.response.fields
        tabulation, scale = None, 1.0
        if quantities.intersection(OF_THE_PATTERN):
            model, scale = (
                refined.model,
                float(np.linalg.norm(fields @ incident, axis=1).max()) or 1,
            )
            tabulation = Tabulation(
                model.radiators[0], model.plan.band.highest, fields[-1:] @ incident
            )
            tabulation = tabulation if tabulation.directions <= MOST_DIRECTIONS else None
        needs_radiated = bool(quantities.intersection(OF_RADIATED_POWER))
        drives = Drives(incident, needs_radiated, tabulation is not None, scale)
        bands = [(_PER_HERTZ * low, _PER_HERTZ * high) for low, high in continuous_bands(netlist)]
        aim = self._aim(refined.fine, bands, 1.0)
        coarse = fine = BandResponse(refined.fine, drives.columns, bands, aim, np.zeros(0))
        if refined.coarse is not refined.fine:
            aim, hints = self._aim(refined.coarse, [], _COARSER), fine.resonances.real
            coarse = BandResponse(refined.coarse, drives.columns, bands, aim, hints)
        angles = netlist.far_field if tabulation else None
        self._models = Models(
            fine,
            coarse,
            drives,
            refined.law,
            refined.unsolved,
            accuracy,
            tabulation,
            angles,
            progress,
        )

    def judgement(self) -> Judgement:
        extremes: dict[str, Extreme] = {}
        verdicts, frequencies = [], []
        for each in self._netlist.specifications:
            points = [self._grid(each)]
            if each.quantity not in OF_THE_PATTERN or self._models.tabulation:
                found = {}
                for side in each.bounds:
                    found[side], critical = self._extreme(each, side, points[0])
                    extremes[each.subject(side)] = found[side]
                    points.append(critical)
                verdicts.append(Verdict.of(each, found))
            frequencies.append(np.sort(np.concatenate(points)) / _PER_HERTZ)
        return Judgement(extremes, verdicts, frequencies)

    def _aim(self, sweep: Sweep, bands: list[Interval], slack: float) -> Aim:
        """With `bands`, it is also meant to show sharp resonances in them."""
        enough = slack * max(min(self._accuracy / 40, 3e-5), 4 * sweep.solutions.error)
        losses = [x for x in self._netlist.specifications if x.quantity in LOSSES]
        weakest = 10 ** (-max((max(x.bounds.values()) for x in losses), default=0) / 20)
        tolerance = enough * min(weakest / STRONG_WAVE, 1)
        if bands:
            spacing = (1 - bands[0][0] / bands[-1][1]) / max(len(sweep.solved), 16)
            tolerance = min(tolerance, enough * _SEEN_FROM / spacing)
            seconds = sweep.network.operations / OPERATIONS_PER_SECOND
            tolerance = min(tolerance, _TIGHT) if seconds < _QUICK_SECONDS else tolerance
        return Aim(max(tolerance, 1e-11), enough)

    def _band(self, specification: Specification) -> Interval:
        low, high = judged_band(self._netlist, specification)
        return _PER_HERTZ * low, _PER_HERTZ * high

    def _nodes(self, specification: Specification) -> Array:
        if specification.is_pointwise:
            return _PER_HERTZ * self._netlist.frequency
        return self._models.fine.nodes(*self._band(specification))

    def _grid(self, specification: Specification) -> Array:
        """Few wavenumbers that still follow the band's course, and each of its sharp resonances."""
        nodes, fine = self._nodes(specification), self._models.fine
        step, fewest = _COSTLY_GRID if _is_costly(specification) else _CHEAP_GRID
        if specification.is_pointwise or len(nodes) < fewest:
            return nodes
        travel = np.linalg.norm(np.diff(fine(nodes), axis=0), axis=1)
        if specification.quantity in OF_THE_PATTERN and self._models.tabulation:
            travel += np.diff(nodes) * self._models.tabulation.radius
        even = np.diff(nodes) / np.ptp(nodes) * (fewest - 1)
        path = np.append(0, np.cumsum(np.maximum(travel / step, even)))
        grid = np.interp(np.linspace(0, path[-1], 1 + math.ceil(path[-1] - 1e-6)), path, nodes)
        poles = fine.resonances[:, None]
        sharp = poles[abs(poles.imag[:, 0]) < np.ptp(nodes) / len(grid)]
        around = (sharp.real + sharp.imag * np.array([-3, -1, -0.4, 0, 0.4, 1, 3])).ravel()
        grid = np.sort(np.append(grid, around[(nodes[0] < around) & (around < nodes[-1])]))
        return np.asarray(grid[np.diff(grid, prepend=0) > 1e-13 * grid])

    def _extreme(
        self, specification: Specification, side: Side, grid: Array
    ) -> tuple[Extreme, Array]:
        """Also the wavenumbers of its worst local extremes."""
        band = (0.0, 0.0) if specification.is_pointwise else self._band(specification)
        is_costly, is_searched = _is_costly(specification), band[0] < band[1]

        def excess(k0: Array, is_estimated: bool = False) -> Bounded:
            drive = self._sources.index(specification.source)
            seen = SolvedObservation(
                self._models,
                drive,
                k0,
                band,
                self._approximation(k0, band),
                is_estimated,
            )
            return worst_excesses(excesses(specification, side, seen))

        points = grid if is_costly else self._nodes(specification)
        first, doubt = excess(points, not (is_costly and is_searched)), 0.0
        values, found, chosen = first.value, first, np.arange(len(points))
        if is_searched:
            top = int(np.argmax(values))
            at_top = excess(points[[top]], True) if is_costly else first.mapped(lambda x: x[[top]])
            tolerance = _OF_THE_UNCERTAINTY * _smaller_side(at_top) + _OF_THE_VALUE * abs(
                values[top]
            )
            points, values, doubt = search.highest(
                lambda k0: excess(k0).value, points, values, tolerance, 2 if is_costly else _PIECES
            )
            chosen = np.arange(len(points))
            if is_costly:
                chosen = np.array(sorted({0, len(points) - 1, *_tops(values, _ESTIMATED).tolist()}))
            if is_costly or len(points) > len(first.value):
                found = excess(points[chosen], True)
        worst = int(np.argmax(found.value))
        extreme = Extreme.from_excess(
            side,
            points[chosen[worst]] / _PER_HERTZ,
            found.value[worst],
            found.low.max(),
            found.high.max() + doubt,
        )
        return extreme, points[_tops(values, _PASSED_ON)]

    def _approximation(self, k0: Array, band: Interval) -> Array:
        """The error of S that no level shows; no less than its most anywhere in the `band`."""
        known, errors = self._approximations
        own = np.interp(k0, known, errors)
        is_inside = (band[0] <= known) & (known <= band[1])
        return np.asarray(np.maximum(own, errors[is_inside].max(initial=0)))

    @cached_property
    def _approximations(self) -> tuple[Array, Array]:
        """At the solved wavenumbers, and between them where a table is least sure, or a resonance
        magnifies its error most."""
        fine, model = self._models.fine, self._refined.model
        k0 = fine.sweep.k0
        for each in self._netlist.specifications if len(self._netlist.circuit.knots) else ():
            nodes = self._nodes(each)
            tables = (solver.data_error(nodes) for solver in model.plan.solvers.values())
            unsure = sum((error for error in tables if error is not None), np.zeros(len(nodes)))
            speed = np.nan_to_num(abs(fine.slope(nodes)).max(axis=1))
            for weights in (unsure, unsure * speed):
                k0 = np.union1d(k0, nodes[_tops(weights, _CHECKED_FOR_DATA)])
        errors = approximation_errors(model, k0, fine.sweep.solutions.cores)
        return k0, sum(errors.values(), np.zeros(len(k0)))


def _is_costly(specification: Specification) -> bool:
    """Whether each of its values takes a search over directions, or over the inside."""
    return specification.quantity in (*OF_THE_PATTERN, "breakdown_power")


def _tops(values: Array, count: int) -> Array:
    """The indices of the highest local maxima."""
    tops = np.append(local_maxima(values), np.argmax(values))
    return np.asarray(np.unique(tops[np.argsort(-values[tops], kind="stable")[: count + 1]]))


def _smaller_side(figure: Bounded) -> float:
    with np.errstate(invalid="ignore"):
        sides = np.nan_to_num([figure.value - figure.low, figure.high - figure.value], posinf=1e3)
    return float(sides.min())
