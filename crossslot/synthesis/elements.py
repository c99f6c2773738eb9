"""One slot of a resonant array, solved alone: a radiating one, and one that feeds a row."""

import math
from dataclasses import dataclass

import numpy as np

from crossslot.analysis.cores import Cores
from crossslot.analysis.tangent import Design
from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.netlist import parse_netlist
from crossslot.results.result import Result
from crossslot.synthesis.array_netlist import ArrayRequest, Couplers
from crossslot.synthesis.slot_model import Fitted

# In wavelengths. Round ends take this share of the width from a slot's length.
_LENGTHS, _ROUND_ENDS = np.array([0.45, 0.485, 0.52]), 0.22
_ANGLES, STEEPEST = np.array([8.0, 30.0]), 45.0


def _solved(request: ArrayRequest, blocks: str, cores: Cores) -> Result:
    text = f"{request.head({}, {})}\nsweep: {request.frequency}\n{blocks}"
    return Design(parse_netlist(text), 1, cores).result


def trial_lengths(request: ArrayRequest) -> Array:
    return _LENGTHS * request.wavelength + _ROUND_ENDS * request.width * request.has_round_ends


@dataclass(frozen=True)
class ShuntSlot:
    """f and y of eq. (45), by offset and length. Amplitudes are turned so that f is real."""

    guide_width: float
    couplings: Fitted
    admittances: Fitted

    @classmethod
    def measure(cls, request: ArrayRequest, cores: Cores) -> "ShuntSlot":
        room, lengths = (request.guide.width - request.width) / 2, trial_lengths(request)
        offsets = room * np.array([0.1, 0.35, 0.7])
        waves = np.array([[_alone(request, x, size, cores) for size in lengths] for x in offsets])
        reflected, amplitude = waves.transpose(2, 0, 1)
        amplitude = amplitude * np.exp(1j * np.angle(-reflected / amplitude)[1, 1])
        coupling = -2 * reflected / amplitude
        sines = np.sin(math.pi * offsets / request.guide.width)
        return cls(
            request.guide.width,
            Fitted.through(sines**2, lengths, coupling / sines[:, None]),
            Fitted.through(sines**2, lengths, coupling * (1 + reflected) / amplitude),
        )

    def __call__(self, offsets: Array, lengths: Array) -> tuple[Array, Array]:
        sines = np.sin(math.pi * offsets / self.guide_width)
        return sines * self.couplings(sines**2, lengths), self.admittances(sines**2, lengths)


def _alone(request: ArrayRequest, offset: float, length: float, cores: Cores) -> Array:
    """Its reflection and its amplitude, for a wave that is referred to its centre."""
    result = _solved(
        request,
        f"""\
blocks:
  slot:
    type: slotted-guide
    section: guide
    thickness: thickness
    length: {request.wavelength}
    slots: {{section: {request.slot(str(length))}, at: [0, {offset}]}}
ports: {{in: {{port: slot.1, deembed: {request.wavelength / 2}}}, out: slot.2}}""",
        cores,
    )
    assert result.apertures is not None
    return np.array([result.s[0, 0, 0], result.apertures.amplitudes[0, 0, 0, 1]])


@dataclass(frozen=True)
class InclinedSlot:
    """At the `_ANGLES`: its resonant length, and there the ratio of the row's current to the
    feed's. Its susceptance grows by `detuning` for each mm, in units of the row's admittance."""

    lengths: Array
    ratios: Array
    detuning: float

    @classmethod
    def measure(cls, request: ArrayRequest, cores: Cores) -> "InclinedSlot":
        lengths, found = trial_lengths(request), []
        for angle in _ANGLES:
            echoes = np.array([_echo(request, angle, length, cores) for length in lengths])
            inverse = np.polyfit(lengths, (1 - echoes) / echoes, 2)
            roots = np.roots(inverse.imag).real
            resonant = roots[np.argmin(abs(roots - lengths[1]))]
            real, growth = np.polyval(inverse.real, resonant), np.polyder(inverse.imag)
            found.append((resonant, real**-0.5, np.polyval(growth, resonant) / real / 2))
        resonances, ratios, detunings = np.transpose(found)
        return cls(resonances, ratios, float(detunings.mean()))

    def couplers(self, ratios: Array) -> Couplers:
        """A ratio's arctangent grows nearly in proportion to the angle."""
        known, wanted = np.arctan(self.ratios), np.arctan(ratios)
        angles = wanted * np.polyval(np.polyfit(known, _ANGLES / known, 1), wanted)
        if angles.max() > STEEPEST:
            raise InputError("a feeding slot would have to turn by over 45 degrees; raise --rows")
        return Couplers(angles, np.polyval(np.polyfit(_ANGLES**2, self.lengths, 1), angles**2))

    def corrected(self, couplers: Couplers, excess: Array, conductance: float) -> Couplers:
        """For rows of this `conductance`, whose voltages are `excess` times too large."""
        angles = np.degrees(np.arctan(np.tan(np.radians(couplers.angles)) / abs(excess)))
        lengths = couplers.lengths + np.angle(excess) / (conductance * self.detuning)
        return Couplers(angles, lengths)


def _echo(request: ArrayRequest, angle: float, length: float, cores: Cores) -> complex:
    """In the feed, at the slot's centre, with all four ends matched."""
    slot, size = request.slot(str(length)), request.wavelength
    result = _solved(
        request,
        f"""\
blocks:
  feed:
    type: tee
    section: feed
    length: {size}
    branches: {{slot: {{wall: top, section: {slot}, angle: {angle}}}}}
  wall: {{type: line, section: {slot}, length: thickness}}
  row:
    type: tee
    section: guide
    branches: {{slot: {{wall: bottom, section: {slot}, angle: {90 - angle}}}}}
connections: [[feed.slot, wall, row.slot]]
ports: {{1: {{port: feed.1, deembed: {size / 2}}}, 2: feed.2, 3: row.1, 4: row.2}}""",
        cores,
    )
    return complex(result.s[0, 0, 0])
