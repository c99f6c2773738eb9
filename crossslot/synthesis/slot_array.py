"""A resonant array of longitudinal slots: one row, or several that a crossing guide feeds."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.optimize import least_squares

from crossslot.analysis.cores import Cores
from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.netlist import Netlist
from crossslot.results.result import Result
from crossslot.studies.crew import Progress
from crossslot.synthesis.array_netlist import ArrayRequest, Couplers, array_netlist
from crossslot.synthesis.correction import Corrected, departure
from crossslot.synthesis.draft import Draft, judged, side_lobe_figures
from crossslot.synthesis.elements import STEEPEST, InclinedSlot, ShuntSlot, trial_lengths
from crossslot.synthesis.slot_model import mutual_admittances

# The conductance of a planar array's row: for each of its slots, and at most.
_PER_SLOT, _MOST_CONDUCTANCE = 0.2, 2.0
# A step leaves about a fifth of these errors: of the amplitudes, and of S11.
_NEAR_AMPLITUDES, _NEAR_MATCH = 1e-2, 3e-2
# Shares of a wavelength: the rows' pitch, and how far a length may leave those that were tried.
_CLOSEST_ROWS, _WIDEST_ROWS, _BEYOND = 0.53, 0.95, 0.03
_WIDEST_SLOT = 0.15
# Side lobes that are specified this far above their taper's level draw a warning.
_NOTABLE_DB = 2.0


def synthesize_slot_array(request: ArrayRequest, jobs: int | None, progress: Progress) -> Draft:
    _check(request)
    progress("single slots", 0, 1)
    array = _Array(request, Cores(jobs))
    netlist = array.settle(array.first_sizes(), request.frequency, Cores(jobs), progress)
    # Threads would build a planar array's two levels at once, for little gain and much memory.
    result = judged(netlist, jobs if request.rows == 1 else 1, progress)
    result = replace(result, warnings=(*result.warnings, *_lesser_aims(request, netlist)))
    return Draft(netlist, result, _table(request, netlist), *side_lobe_figures(result))


def _lesser_aims(request: ArrayRequest, netlist: Netlist) -> Iterator[str]:
    level = request.taper.level
    for each in netlist.specifications:
        if level and each.below is not None and each.below > _NOTABLE_DB - level:
            yield (
                f"so few slots, so far apart, cannot give this taper's level: the {each.name} are "
                f"specified at {each.below:g} dB. Take more, or a lower frequency"
            )


def _check(request: ArrayRequest) -> None:
    request.guide.require_one_mode(request.frequency, request.frequency)
    if request.width > _WIDEST_SLOT * request.wavelength:
        widest = _WIDEST_SLOT * request.wavelength
        raise InputError(f"so wide a slot has no clear resonance; keep --width below {widest:.3g}")
    if request.rows == 1:
        return
    if request.slots < 2:
        raise InputError("a row is fed between two slots; raise --slots")
    pitch = request.row_pitch / request.wavelength
    if pitch > _WIDEST_ROWS:
        raise InputError(
            f"the rows would lie {pitch:.2f} wavelengths apart, and radiate a second beam; "
            "take a narrower guide or a lower frequency"
        )
    if pitch < _CLOSEST_ROWS or request.feed.next_cutoff <= request.frequency:
        raise InputError(
            f"a feed for rows {pitch:.2f} wavelengths apart would carry a second mode; "
            "take a wider guide or a higher frequency"
        )


class _Array(Corrected):
    """Its sizes are the slots' offsets and lengths, then the couplers' turns and lengths.
    Amplitudes, and each row's `_voltages`, are for a unit voltage at a single row's slots, or a
    unit current in the feed."""

    def __init__(self, request: ArrayRequest, cores: Cores) -> None:
        self.request, self._wanted = request, request.taper.amplitudes(request.rows, request.slots)
        self._slot, self._inclined = ShuntSlot.measure(request, cores), None
        self._voltages, self._load = np.ones((request.rows, 1)), 1.0
        self._conductance = min(_PER_SLOT * request.slots, _MOST_CONDUCTANCE)
        if request.rows > 1:
            self._inclined = InclinedSlot.measure(request, cores)
            self._load, powers = request.pitch / request.row_pitch, np.sum(self._wanted**2, axis=1)
            self._voltages[:, 0] = np.sqrt(self._load * powers / powers.sum() / self._conductance)
        # A coupler's turn is how far its tip moves.
        self._per_degree = math.radians(request.wavelength / 4)
        lengths, beyond = trial_lengths(request), _BEYOND * request.wavelength
        shortest, longest = lengths[0] - beyond, min(lengths[-1] + beyond, 0.98 * request.pitch)
        room = (request.guide.width - request.width) / 2
        self._counts = [self._wanted.size] * 2 + [request.rows * (request.rows > 1)] * 2
        self.bounds = (
            np.repeat([1e-4 * room, shortest, 0, shortest], self._counts),
            np.repeat([0.99 * room, longest, STEEPEST * self._per_degree, longest], self._counts),
        )

    def first_sizes(self) -> Array:
        request, ones = self.request, np.ones(self._wanted.shape)
        guess = np.array(
            [0.1 * request.guide.width * self._wanted, trial_lengths(request)[1] * ones]
        )
        slots, residual = self._aimed(guess, 0 * ones, 0.0)
        (_, shortest), (furthest, longest) = (each[[0, ones.size]] for each in self.bounds)
        if slots[1].max() > 0.999 * longest or slots[1].min() < 1.001 * shortest:
            raise InputError(
                "no length makes each slot resonant among its neighbours; change --width or "
                "--thickness, or take a milder taper"
            )
        if slots[0].max() > 0.995 * furthest or residual > _NEAR_MATCH:
            raise InputError(
                "a slot would leave its wall before it couples enough; raise --slots, or take "
                "a lower frequency or a flatter guide"
            )
        return self._joined(
            slots, self._inclined.couplers(self._voltages[:, 0]) if self._inclined else None
        )

    def netlist(self, sizes: Array) -> Netlist:
        (offsets, lengths), couplers = self._parted(sizes)
        return array_netlist(self.request, offsets, lengths, couplers)

    def miss(self, result: Result) -> float:
        errors = departure(self._amplitudes(result), self._wanted)
        return max(errors / _NEAR_AMPLITUDES, abs(result.s[0, 0, 0]) / _NEAR_MATCH)

    def corrected(self, sizes: Array, result: Result) -> Array:
        """The port sees a row's slots through a quarter wave, and the couplers through a step too.
        Each row's voltage is the one that explains its amplitudes best."""
        slots, couplers = self._parted(sizes)
        echo = result.s[0, 0, 0] * (-1 if couplers else 1)
        amplitudes = self._amplitudes(result) / (1 - echo) * math.sqrt(self._load)
        coupling, admittance = self._slot(*slots)
        currents = admittance * amplitudes + self._mutual_currents(slots, amplitudes)
        voltages = np.sum(coupling.conj() * currents, axis=1) / np.sum(abs(coupling) ** 2, axis=1)
        turn = np.exp(-1j * np.angle(self._voltages[:, 0] @ voltages))
        amplitudes, currents, voltages = turn * amplitudes, turn * currents, turn * voltages
        if couplers and self._inclined:
            excess = voltages / self._voltages[:, 0]
            couplers = self._inclined.corrected(couplers, excess, self._conductance)
        drive = coupling * (voltages[:, None] if couplers else self._voltages)
        load_defect = self._load * (1 + echo) / (1 - echo) - np.sum(drive * amplitudes)
        slots, _ = self._aimed(slots, (drive - currents) / amplitudes, load_defect)
        return self._joined(slots, couplers)

    def _parted(self, sizes: Array) -> tuple[Array, Couplers | None]:
        """The first is `[2, rows, slots]`."""
        slots, turns, lengths = np.split(sizes, np.cumsum(self._counts)[1:3])
        couplers = Couplers(turns / self._per_degree, lengths) if len(turns) else None
        return slots.reshape(2, *self._wanted.shape), couplers

    def _joined(self, slots: Array, couplers: Couplers | None) -> Array:
        feed = [couplers.angles * self._per_degree, couplers.lengths] if couplers else []
        return np.asarray(np.clip(np.append(slots, feed), *self.bounds))

    def _amplitudes(self, result: Result) -> Array:
        assert result.apertures is not None
        return result.apertures.amplitudes[0, 0, :, 1].reshape(self._wanted.shape)

    def _mutual_currents(self, slots: Array, amplitudes: Array) -> Array:
        centres = self.request.centres(slots[0]).ravel()
        mutual = mutual_admittances(centres, slots[1].mean(), self.request.wavelength)
        return np.asarray(mutual @ amplitudes.ravel()).reshape(amplitudes.shape)

    def _aimed(self, slots: Array, defects: Array, load_defect: complex) -> tuple[Array, float]:
        """Those with which the model, and its defects, has the wanted amplitudes and a match; and
        the largest admittance by which it misses them even so."""
        outside = defects + self._mutual_currents(slots, self._wanted) / self._wanted

        def residuals(x: Array) -> Array:
            coupling, admittance = self._slot(*x[2:].reshape(slots.shape))
            drive, amplitudes = coupling * self._voltages, complex(*x[:2]) * self._wanted
            mismatch = np.sum(drive * amplitudes) + load_defect - self._load
            return np.append(drive / amplitudes - admittance - outside, mismatch).view(float)

        scale = self._load / np.sum(self._slot(*slots)[0] * self._voltages * self._wanted)
        low, high = (
            np.append([end] * 2, each[: slots.size])
            for end, each in zip((-np.inf, np.inf), self.bounds, strict=True)
        )
        start = np.append([scale.real, scale.imag], slots).clip(low, high)
        found = least_squares(residuals, start, bounds=(low, high), x_scale="jac", max_nfev=50)
        return found.x[2:].reshape(slots.shape), float(abs(found.fun).max())


def _table(request: ArrayRequest, netlist: Netlist) -> dict[str, list[Any]]:
    """In the axes of the ground plane."""
    places, values = list(np.ndindex(request.rows, request.slots)), netlist.parameters
    offsets, lengths = (
        np.array([values[kind + request.suffix(*each)] for each in places]) for kind in "xl"
    )
    centres = request.centres(offsets.reshape(request.rows, -1)).ravel().tolist()
    names, angles = [f"slot{request.suffix(*each)}" for each in places], [0.0] * len(places)
    for i in range(1, request.rows + 1) if request.rows > 1 else ():
        names.append(f"feed{i}")
        y = (i - (request.rows + 1) / 2) * request.row_pitch
        centres.append(complex(request.slots % 2 * request.pitch / 2, y))
        angles.append(90 - (-1) ** i * values[f"a{i}"])
        lengths = np.append(lengths, values[f"c{i}"])
    return {
        "name": names,
        "x_mm": np.real(centres).round(request.decimals).tolist(),
        "y_mm": np.imag(centres).round(request.decimals).tolist(),
        "length_mm": lengths.tolist(),
        "width_mm": [request.width] * len(names),
        "angle_deg": np.round(angles, 3).tolist(),
    }
