"""The thesis's travelling-wave antenna, with its crossed slots tapered."""

import math
from typing import Any

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.interpolate import CubicSpline
from scipy.optimize import least_squares
from scipy.special import hankel2

from crossslot.analysis.cores import Cores
from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.netlist import Netlist
from crossslot.results.result import Result
from crossslot.studies.crew import Progress
from crossslot.synthesis.correction import Corrected, departure, solved_at
from crossslot.synthesis.draft import Draft, judged, side_lobe_figures
from crossslot.synthesis.guide import C0
from crossslot.synthesis.meander_netlist import MeanderRequest, meander_netlist

# Shares of the longest span, at which one pair is solved.
_SPANS = np.array([0.5, 0.7, 0.82, 0.89, 0.93, 0.965, 1])
# The aim, as a share of the power that may be left; and the error that is near enough.
_LOAD_SHARE, _NEAR = 0.85, 0.02
# Of the wave that is left, against a pair's error, where no sizes meet both.
_LOAD_WEIGHT = 5


def synthesize_meander(request: MeanderRequest, jobs: int | None, progress: Progress) -> Draft:
    request.guide.require_one_mode(*request.band)
    gap = request.plates[0]
    if not C0 / request.band[0] / 2 < gap < request.run:
        raise InputError("the gap of --plates must exceed half a wavelength, and stay below --run")
    if request.longest_span * _SPANS[0] < 1.2 * request.arm:
        raise InputError("the crosses have no room for their arms; lower --arm, or raise --spacing")
    progress("single pairs", 0, 1)
    meander = _Meander(request, Cores(jobs))
    netlist = meander.settle(meander.first_sizes(), request.frequency, Cores(jobs), progress)
    numbers = range(1, request.pairs + 1)
    table: dict[str, list[Any]] = {
        "pair": list(numbers),
        "span_mm": [netlist.parameters[f"s{i}"] for i in numbers],
        "next_turn_moved_mm": [netlist.parameters.get(f"t{i}", "") for i in numbers],
    }
    result = judged(netlist, jobs, progress)
    return Draft(netlist, result, table, *side_lobe_figures(result))


def _pair_amplitudes(result: Result) -> Array:
    assert result.apertures is not None
    return np.asarray(result.apertures.amplitudes[0, 0, :, 1].reshape(-1, 2).sum(axis=1))


def _logarithm(values: Array) -> Array:
    return np.asarray(np.log(abs(values)) + 1j * np.unwrap(np.angle(values)))


class _Meander(Corrected):
    """Its sizes are the spans, and then the paths to the pairs. A pair is one slot of eq. (45),
    which a wave drives from one side. Each run's own phase is taken out of all amplitudes."""

    stages, takes_last_step = ((-1, 7), (1, 3)), False

    def __init__(self, request: MeanderRequest, cores: Cores) -> None:
        self.request, self._wanted = request, request.taper.amplitudes(1, request.pairs)[0]
        self._beta = math.tau / request.guide.wavelength(request.frequency)
        self._line = np.vander(np.linspace(-1, 1, request.pairs), 2)
        # Ripples from pair to pair radiate little, and are beyond the model: they are left alone.
        smooth = chebvander(self._line[:, 0], 2 + request.pairs // 5)
        self._smooth = smooth @ np.linalg.pinv(smooth)
        spans = request.longest_span * _SPANS
        reach = min(math.pi / self._beta, 0.49 * (request.run - request.plates[0]))
        self.bounds = tuple(np.repeat([spans[[0, -1]], [-reach, reach]], request.pairs, axis=0).T)
        self._measure(spans, cores)

    def _measure(self, spans: Array, cores: Cores) -> None:
        """Each span stands before a pair that is too small to matter."""
        request, runs, level = self.request, np.arange(self.request.pairs), self.stages[0][0]
        netlists = (meander_netlist(request, np.array([s, spans[0]]), np.zeros(2)) for s in spans)
        results = [solved_at(each, request.frequency, level, cores) for each in netlists]
        amplitudes, second = np.transpose(list(map(_pair_amplitudes, results)))
        through = np.array([result.s[0, 1, 0] for result in results])
        per_run = through[0] * np.exp(1j * self._beta * request.plates[0])
        per_run *= np.sign((second[0] / amplitudes[0] / per_run).real)  # a run is turned round
        self._phases = np.exp(1j * np.angle(per_run) * runs)
        alone, middle = np.array([amplitudes, through / through[0]]), len(spans) // 3
        self._logarithms = CubicSpline(spans, _logarithm(alone), axis=1)
        # Between the plates, a pair sends out a cylindrical wave of their first mode.
        across = math.pi * math.sqrt((2 * request.frequency / C0) ** 2 - request.plates[0] ** -2)
        waves = np.append(0, hankel2(0, across * request.pitch * runs[1:]))
        amplitude, passed = alone[:, middle]
        conductance = results[middle].power.radiated[0, 0] / abs(amplitude) ** 2 / 2
        scale = conductance * np.conj(amplitude / (1 - passed))
        self._mutual = (
            scale * waves[abs(runs - runs[:, None])] * self._phases / self._phases[:, None]
        )

    def first_sizes(self) -> Array:
        start = (self.bounds[0] + self.bounds[1]) / 2
        alone = np.exp(self._logarithms(start[0])[0])
        sizes = self._aimed(start, alone * self._wanted, np.ones(self.request.pairs), 1.0)
        if np.sum(sizes[: self.request.pairs] > 0.999 * self.request.longest_span) > 2:
            raise InputError(
                "the crosses would leave their wall, or meet, before they radiate enough; raise "
                "--pairs, --load or --spacing"
            )
        return sizes

    def netlist(self, sizes: Array) -> Netlist:
        return meander_netlist(self.request, *sizes.reshape(2, -1))

    def miss(self, result: Result) -> float:
        amplitudes = _pair_amplitudes(result) / self._phases
        amplitudes = np.exp(self._smooth @ _logarithm(amplitudes))
        errors = departure(amplitudes, self._tapered(self._nearest_taper(amplitudes)))
        left = abs(result.s[0, 1, 0]) ** 2 / self.request.load
        return max(errors / _NEAR, abs(left - _LOAD_SHARE) / (1 - _LOAD_SHARE) * 1.5)

    def _tapered(self, free: Array) -> Array:
        """Three things about them are `free`: their size's logarithm, and their phase's line."""
        return np.asarray(self._wanted * np.exp(free[0] + 1j * self._line @ free[1:]))

    def _nearest_taper(self, amplitudes: Array) -> Array:
        phases = np.linalg.lstsq(self._line, np.unwrap(np.angle(amplitudes)))[0]
        return np.append(math.log(abs(amplitudes).sum() / self._wanted.sum()), phases)

    def corrected(self, sizes: Array, result: Result) -> Array:
        amplitudes = np.exp(self._smooth @ _logarithm(_pair_amplitudes(result) / self._phases))
        driven, left = self._driven(sizes, amplitudes)
        return self._aimed(sizes, amplitudes, amplitudes / driven, abs(result.s[0, 1, 0]) / left)

    def _driven(self, sizes: Array, amplitudes: Array) -> tuple[Array, float]:
        """The amplitudes that the model gives among neighbours with these; and the wave left."""
        spans, paths = sizes.reshape(2, -1)
        alone, passed = np.exp(self._logarithms(spans))
        share = 1 / (1 + self._smooth @ (self._mutual @ amplitudes / amplitudes) * alone)
        waves = np.cumprod(np.append(1, 1 - (1 - passed) * share))
        return share * alone * waves[:-1] * np.exp(-1j * self._beta * paths), float(abs(waves[-1]))

    def _aimed(self, sizes: Array, present: Array, defects: Array, load_defect: float) -> Array:
        """From the `present` amplitudes. The paths stay centred."""
        count = self.request.pairs
        wave = math.sqrt(_LOAD_SHARE * self.request.load) / load_defect

        def residuals(x: Array) -> Array:
            amplitudes = self._tapered(x[:3])
            driven, left = self._driven(x[3:], amplitudes)
            misses = _logarithm(defects * driven / amplitudes) * np.sqrt(self._wanted)
            centred = self._beta * x[3 + count :] @ self._line / count
            return np.concatenate(
                [misses.real, misses.imag, [_LOAD_WEIGHT * (left - wave)], centred]
            )

        bounds = np.hstack([np.outer([-1, 1], [np.inf] * 3), self.bounds])
        start = np.append(self._nearest_taper(present), sizes)
        return np.asarray(least_squares(residuals, start, bounds=bounds, max_nfev=100).x[3:])
