"""A Chebyshev band-pass of inductive irises, corrected full-wave to equal ripple."""

import cmath
import math
from dataclasses import replace
from typing import Any

import numpy as np

from crossslot.analysis.cores import Cores
from crossslot.analysis.pinning import NodeLevels
from crossslot.analysis.simulate import simulate_at
from crossslot.analysis.tangent import Design
from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.studies.crew import Progress
from crossslot.synthesis import ripple
from crossslot.synthesis.draft import Draft, decimals_for
from crossslot.synthesis.filter_figures import filter_figures, filter_notes
from crossslot.synthesis.filter_netlist import FilterRequest, filter_netlist, iris_netlist

# The ripple lies this far inside the request, which covers the netlist's accuracy.
_SPARE_DB = 0.2
# One more step is enough once the ripple misses by the first share. Rounding may cost the second.
_NEAR, _ROUNDING = 0.04, 2e-3
_MOST_STEPS, _MOST_LEVELS = 16, 3
_FIRST_LEVEL = 1
# Shares of the widest opening that fits; and of a size, that one step may move it.
_NARROWEST, _WIDEST, _LONGEST_STEP = 0.02, 0.995, 0.1
_STRONGEST_INVERTER = 0.9
_WIDEST_BAND = 0.25


def synthesize_filter(request: FilterRequest, jobs: int | None, progress: Progress) -> Draft:
    _check(request)
    tuning = _Tuning(request, _first_sizes(request, jobs, progress), Cores(jobs), progress)
    levels: int | NodeLevels = _FIRST_LEVEL
    tuning.equalise(levels)
    for rounds_left in range(_MOST_LEVELS, -1, -1):
        netlist = filter_netlist(request, tuning.sizes.round(tuning.decimals))
        result, reached = simulate_at(netlist, None, jobs=jobs)
        if reached == levels or not rounds_left:
            break
        tuning.equalise(levels := reached)
    progress("losses and spurious band", 0, 1)
    parts = [(kind, i + 1) for i in range(request.order + 1) for kind in "wl"][:-1]
    table: dict[str, list[Any]] = {
        "part": [f"{'iris' if kind == 'w' else 'cavity'} {i}" for kind, i in parts],
        "parameter": [f"{kind}{i}" for kind, i in parts],
        "size_mm": [netlist.parameters[f"{kind}{i}"] for kind, i in parts],
    }
    figures = filter_figures(request, netlist, jobs)
    return Draft(netlist, result, table, figures, list(filter_notes(figures)))


def _check(request: FilterRequest) -> None:
    low, high = request.band
    request.guide.require_one_mode(low, high)
    if high - low > _WIDEST_BAND * (low + high) / 2:
        raise InputError(
            f"irises do not give a band of over {100 * _WIDEST_BAND:g} %; narrow --band"
        )
    if 2 * request.tool_radius >= 0.8 * request.guide.width:
        raise InputError("the cutter leaves no room for an opening; lower --tool-radius")


def _widest(request: FilterRequest) -> float:
    return _WIDEST * (request.guide.width - 2 * request.tool_radius)


def _too_wide(request: FilterRequest) -> InputError:
    room = "the room beside the tool radius" if request.tool_radius else "the guide"
    cures = ["narrow --band", "lower --return-loss", "raise --order", "lower --thickness"]
    cures += ["lower --tool-radius"] * bool(request.tool_radius)
    return InputError(
        f"an iris would have to be wider than {room}; {', '.join(cures[:-1])} or {cures[-1]}"
    )


def _first_sizes(request: FilterRequest, jobs: int | None, progress: Progress) -> Array:
    """Each iris alone gets its inverter's transmission, and the cavities make up for its phase."""
    guide, order = request.guide, request.order
    wavelengths = guide.wavelength(request.band[0]), guide.wavelength(request.band[1])
    middle = sum(wavelengths) / 2
    inverters = ripple.inverters(order, _ripple(request.reflection), wavelengths)[: order // 2 + 1]
    widths, phases, width = [], [], min(0.5 * guide.width, _widest(request))
    for done, inverter in enumerate(np.minimum(inverters, _STRONGEST_INVERTER).tolist()):
        progress("irises", done, len(inverters))
        wanted = 2 * inverter / (1 - inverter**2)
        width, phase = _iris_for(request, guide.frequency(middle), wanted, width, jobs)
        widths.append(width)
        phases.append(phase)
    phases.append(phases[-1])
    lengths = np.convolve(phases, [1, 1], "valid")[: (order + 1) // 2] * middle / (4 * math.pi)
    if lengths.min() < 2.05 * request.tool_radius:
        raise InputError(
            f"a cavity of {lengths.min():.3g} mm is too short for the cutter; lower --tool-radius"
        )
    return np.append(widths, lengths)


def _iris_for(
    request: FilterRequest, frequency: float, wanted: float, width: float, jobs: int | None
) -> tuple[float, float]:
    """The width at which |S21/S11| is as `wanted`, by secants from a first `width`; and the phase
    of its S11."""
    slope, last = 3.0, None
    for _ in range(_MOST_STEPS):
        design = Design(iris_netlist(request, frequency, width), _FIRST_LEVEL, Cores(jobs))
        reflected, through = design.result.s[0, :, 0]
        miss = math.log(abs(through / reflected) / wanted)
        if last:
            slope = max((miss - last[1]) / math.log(width / last[0]), 1.0)
        last, better = (width, miss), width * math.exp(-miss / slope)
        bounded = min(max(better, _NARROWEST * _widest(request)), _widest(request))
        if abs(miss) < 1e-3 or bounded == width:
            break
        width = bounded
    return width, cmath.phase(-reflected) + math.pi


def _ripple(reflection: float) -> float:
    return reflection / math.sqrt(1 - reflection**2)


class _Tuning:
    """S11/S21 of a symmetric filter is imaginary, and nearly linear in each size. So Newton's
    method finds the sizes at which it swings evenly."""

    def __init__(self, request: FilterRequest, sizes: Array, cores: Cores, progress: Progress):
        self.request, self.sizes, self._cores, self._progress = request, sizes, cores, progress
        self._allowed = request.reflection * 10 ** (-_SPARE_DB / 20)
        self._ripple, self._steps, self.decimals = _ripple(self._allowed), 0, 6
        self._slopes: Array | None = None

    def equalise(self, levels: int | NodeLevels) -> None:
        request = self.request
        openings = slice(request.order // 2 + 1)
        for _ in range(_MOST_STEPS):
            self._steps += 1
            self._progress("corrections", self._steps, self._steps + 1)
            reflected, through = self._design(levels).result.s[1:-1, :, 0].T
            ratio = reflected / through
            slopes = self._slopes = self._fresh_slopes() if self._slopes is None else self._slopes
            self.decimals = decimals_for(_ROUNDING * self._ripple / abs(slopes).sum(axis=1).max())
            step, miss = ripple.exchange(ratio.imag, slopes, self._ripple)
            if miss < _NEAR and request.metal:  # losses fill the nulls, and lower the peaks
                worst = abs(ripple.on_fine_grid(ratio) / ripple.on_fine_grid(1 / through)).max()
                self._ripple = abs(ripple.on_fine_grid(ratio.imag)).max() * self._allowed / worst
                step, miss = ripple.exchange(ratio.imag, slopes, self._ripple)
            was_widest = self.sizes[openings].max() >= _widest(request)
            self.sizes = self.sizes + step / max(abs(step / self.sizes).max() / _LONGEST_STEP, 1)
            if was_widest and self.sizes[openings].max() > _widest(request):
                raise _too_wide(request)
            self.sizes[openings] = np.minimum(self.sizes[openings], _widest(request))
            if miss < _NEAR:
                return
            if miss > 1 and levels == _FIRST_LEVEL:
                self._slopes = None

    def _fresh_slopes(self) -> Array:
        """Of S11/S21, `[nodes, sizes]`. Those of the first level serve at any other."""
        design = self._design(_FIRST_LEVEL)
        reflected, through = design.result.s[1:-1, :, :1].swapaxes(0, 1)
        changes = design.tangent(self.request.names).slopes["s"][:, 1:-1, :, 0].T
        return np.asarray(((changes[0] - reflected / through * changes[1]) / through).imag)

    def _design(self, levels: int | NodeLevels) -> Design:
        """At the `nodes`, between the ends of the sweep, which set the model's truncations."""
        (low, high), netlist = self.request.band, filter_netlist(self.request, self.sizes)
        inside = (low + high + (high - low) * ripple.nodes(self.request.order)) / 2 * 1e9
        frequency = np.concatenate([netlist.frequency[:1], inside, netlist.frequency[-1:]])
        return Design(replace(netlist, frequency=frequency), levels, self._cores)
