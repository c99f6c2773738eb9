"""A netlist with one parameter moved by very little."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from crossslot.constants import LIGHT_SPEED, Array
from crossslot.errors import InputError, Place, Problem
from crossslot.netlist import Netlist

# Of a parameter's size. Each element's matrix is straight over such a step, and far above noise.
_STEP = 1e-5
# A parameter near 0 counts as this many wavelengths, but as no more than 1.
_LEAST_SIZE = 0.1


@dataclass(frozen=True, eq=False)
class Nudge:
    """Slopes are taken between `near` and `far`, one `step` apart. At a round value sizes often
    tie, so that a symmetry holds or a count of functions jumps; both then lie beside it."""

    netlist: Netlist
    name: str
    step: float
    near: Netlist
    far: Netlist

    @classmethod
    def of(cls, netlist: Netlist, name: str) -> "Nudge":
        """Upwards, unless no such geometry exists."""
        value = netlist.parameters[name]
        wavelength = LIGHT_SPEED / float(max(netlist.frequency)) / netlist.units.size("length")
        least = min(_LEAST_SIZE * wavelength, 1.0)
        if value:  # it may be small by nature, as a roughness is
            least = min(max(100 * abs(value), least / 10), least)
        step = _STEP * max(abs(value), least)
        try:
            return cls._towards(netlist, name, step)
        except InputError:
            return cls._towards(netlist, name, -step)

    @classmethod
    def _towards(cls, netlist: Netlist, name: str, step: float) -> "Nudge":
        value = netlist.parameters[name]
        is_round = math.isclose(value, float(f"{value:.8g}"), rel_tol=1e-13)
        near = _moved(netlist, name, value + step) if is_round else netlist
        return cls(netlist, name, step, near, _moved(netlist, name, value + (1 + is_round) * step))

    @property
    def beyond(self) -> Netlist:
        """One step further."""
        return _moved(self.netlist, self.name, self.far.parameters[self.name] + self.step)

    @property
    def whole_sweep(self) -> Array:
        """As it is written; a search may solve other points."""
        return _written_sweep(self.netlist)

    @property
    def keeps_sweep(self) -> bool:
        is_usual = np.isin(self.netlist.frequency, self.far.frequency).all()
        return bool(is_usual) or np.array_equal(self.whole_sweep, self.far.frequency)

    def require_same_sweep(self) -> None:
        if not self.keeps_sweep:
            raise _refusal(self.netlist, self.name, "it changes the sweep")
        if self.near.circuit.labels != self.far.circuit.labels:
            raise _refusal(self.netlist, self.name, "it changes the ports' modes")


@lru_cache(1)
def _written_sweep(netlist: Netlist) -> Array:
    return netlist.with_parameters({}).frequency


def _moved(netlist: Netlist, name: str, value: float) -> Netlist:
    try:
        return netlist.with_parameters({name: value})
    except InputError as error:
        refusal = _refusal(netlist, name, "the netlist fails if it moves at all")
        raise InputError(*refusal.problems, *error.problems) from error


def _refusal(netlist: Netlist, name: str, reason: str) -> InputError:
    cause = f"S has no slope along the parameter '{name}': {reason}"
    return InputError(Problem(cause, Place(str(netlist.path or ""))))
