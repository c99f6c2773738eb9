"""External ports, their modes, and the waves that drive them."""

import cmath
import math
from collections.abc import Sequence

import numpy as np

from crossslot.constants import LIGHT_SPEED, Array
from crossslot.keys import Angle, Keys, Length, Mistakes, Names, Number, Scope, Units
from crossslot.keys.mistakes import Collector, quoted, suggestion
from crossslot.keys.repetition import Reference, read_named, read_reference
from crossslot.keys.sections import section_modes
from crossslot.sections import Section

_MOST_WARNED = 10  # modes of one port


class Port(Keys):
    """`modes` defaults to the lowest; `propagating` lists all that propagate in the sweep."""

    port: Reference
    modes: Names = ()
    deembed: Length = 0.0

    def mode_names(self, section: Section, frequency: Array) -> tuple[str, ...]:
        if [name.lower() for name in self.modes] == ["propagating"]:
            if not (names := propagating_modes(section, frequency)):
                raise Mistakes("no mode of this port propagates in the sweep")
            return names
        return section_modes(section, self.modes)


def propagating_modes(section: Section, frequency: Array) -> tuple[str, ...]:
    """Anywhere in the sweep."""
    k_max = math.tau * frequency[-1] / LIGHT_SPEED * section.refractive_index
    return section.shape.modes(k_max, level=1).names


def read_port(value: object, scope: Scope) -> Port:
    if isinstance(value, dict):
        return Port.read(value, scope)
    return Port.model_construct(port=read_reference(value, scope))


def cutoff_warnings(
    section: Section, modes: Sequence[str], frequency: Array, units: Units
) -> list[str]:
    """For the modes that do not propagate in all of the sweep."""
    cutoffs = {mode: _cutoff(section, mode) for mode in modes[:_MOST_WARNED]}
    return [
        f"{mode} is below its cut-off, {units.show(float(f'{cutoff:.5g}'), 'frequency')}, in "
        f"{'all' if cutoff >= frequency[-1] else 'part'} of the sweep, and carries no power there"
        for mode, cutoff in cutoffs.items()
        if cutoff >= frequency[0]
    ]


def _cutoff(section: Section, mode: str) -> float:
    return section.shape.find_mode(mode)[1] * LIGHT_SPEED / math.tau / section.refractive_index


def find_row(name: str, labels: Sequence[str]) -> int:
    """The row of S for `port:mode`, or for the first mode of `port`."""
    ports = [label.rpartition(":")[0] for label in labels]
    if name in ports:
        return ports.index(name)
    port, _, mode = name.rpartition(":")
    for row, label in enumerate(labels):
        if ports[row] == port and label.lower().endswith(f":{mode.lower()}"):
            return row
    hint = suggestion(name, labels if port else dict.fromkeys(ports))
    raise Mistakes(f"unknown port {quoted(name)}{hint}")


class Wave(Keys):
    """An incident wave; its power is the square of `amplitude`."""

    amplitude: Number = 1.0
    phase: Angle = 0.0


def _read_wave(value: object, scope: Scope) -> complex:
    if not isinstance(value, dict):
        return scope.number(value)
    wave = Wave.read(value, scope)
    return cmath.rect(wave.amplitude, wave.phase)


def read_excitation(value: object, labels: Sequence[str] | None, scope: Scope) -> Array:
    """`[N]` incident waves. `labels` is None where the ports could not be read."""
    collector = Collector()
    waves = read_named(value, _read_wave, scope, collector)
    excitation, driven = np.zeros(len(labels or ()), complex), set()
    for name, (key, wave) in waves.items():
        with collector.at(key):
            if labels is None:
                raise Mistakes()
            if (row := find_row(name, labels)) in driven:
                raise Mistakes(f"{quoted(labels[row])} is driven twice")
            excitation[row] = wave
            driven.add(row)
    collector.finish()
    if not 1e-30 < abs(excitation).max(initial=0) < 1e30:
        raise Mistakes("drive at least one port, with an amplitude such as 1")
    return excitation
