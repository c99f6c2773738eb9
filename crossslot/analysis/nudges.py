"""A netlist with one parameter moved by very little."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from crossslot.constants import LIGHT_SPEED
from crossslot.errors import InputError, Place, Problem
from crossslot.netlist import Netlist

# Of a parameter's size. Each element's matrix is straight over such a step, and far above noise.
_STEP = 1e-5
# A parameter near 0 counts as this many wavelengths, but as no more than 1.
_LEAST_SIZE = 0.1
# The first of these multiples of the step clears a jump of the model; the second outweighs noise.
_WIDER = 4, 60


@dataclass(frozen=True, eq=False)
class Nudge:
    """Differences start `first` steps from the parameter's value. At a round value sizes often tie,
    so that a symmetry holds or a count of functions jumps; they then start one step beside it."""

    netlist: Netlist
    name: str
    step: float
    first: int
    _moved: dict[int, Netlist] = field(default_factory=dict, init=False)

    @classmethod
    def of(cls, netlist: Netlist, name: str) -> "Nudge":
        """The step is upwards, unless no such geometry exists."""
        value = netlist.parameters[name]
        wavelength = LIGHT_SPEED / float(max(netlist.frequency)) / netlist.units.size("length")
        least = min(_LEAST_SIZE * wavelength, 1.0)
        if value:  # it may be small by nature, as a roughness is
            least = min(max(100 * abs(value), least / 10), least)
        is_round = math.isclose(value, float(f"{value:.8g}"), rel_tol=1e-13)
        return cls(netlist, name, _STEP * max(abs(value), least), int(is_round))._on_open_side()

    @property
    def scale(self) -> float:
        """The parameter's size, or a usual one where its value is near 0."""
        return abs(self.step) / _STEP

    def wider(self) -> Iterator["Nudge"]:
        """Longer steps, to try where this one gives no clear slope."""
        for factor in _WIDER:
            with suppress(InputError):
                yield replace(self, step=factor * self.step, first=1)._on_open_side()

    def moved(self, steps: int) -> Netlist:
        """The netlist with the parameter so many steps from its value."""
        if steps and steps not in self._moved:
            value = self.netlist.parameters[self.name] + steps * self.step
            try:
                self._moved[steps] = self.netlist.with_parameters({self.name: value})
            except InputError as error:
                refusal = self._refusal("the netlist fails if it moves at all")
                raise InputError(*refusal.problems, *error.problems) from error
        return self._moved[steps] if steps else self.netlist

    @property
    def near(self) -> Netlist:
        return self.moved(self.first)

    @property
    def far(self) -> Netlist:
        return self.moved(self.first + 1)

    @property
    def changes_metal(self) -> bool:
        return self.netlist.circuit.metals != self.far.circuit.metals

    def require_slope(self) -> None:
        """Refuse a parameter along which S has none."""
        before, after = self.netlist.circuit, self.far.circuit
        if not self._keeps_sweep():
            raise self._refusal("it changes the sweep")
        if before.labels != after.labels:
            raise self._refusal("it changes the ports' modes")
        for name, part in before.parts.items():
            if name in after.parts and part.metal_bridges != after.parts[name].metal_bridges:
                raise self._refusal(
                    f"the block '{before.owner(name)}' changes its kind there, as a rod that "
                    "joins two walls lifts off one; give the rod a gap, or leave its depth out"
                )

    def _keeps_sweep(self) -> bool:
        """The netlist may hold only a part of the sweep that it writes."""
        moved = self.far.frequency
        is_among = np.isin(self.netlist.frequency, moved).all()
        return bool(is_among) or np.array_equal(self.netlist.with_parameters({}).frequency, moved)

    def _on_open_side(self) -> "Nudge":
        try:
            self.moved(self.first + 1)
        except InputError:
            reverse = replace(self, step=-self.step)
            reverse.moved(self.first + 1)
            return reverse
        return self

    def _refusal(self, reason: str) -> InputError:
        cause = f"S has no slope along the parameter '{self.name}': {reason}"
        return InputError(Problem(cause, Place(str(self.netlist.path or ""))))
