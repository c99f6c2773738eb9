"""Sweeps of frequency, and of the far field's angles."""

from collections.abc import Callable
from typing import Annotated

import numpy as np

from crossslot import limits
from crossslot.constants import Array
from crossslot.keys import Keys, Mistakes, Read, Scope, mistake_at
from crossslot.keys.fields import NUMBER, read_degrees, read_frequency, read_list, read_whole
from crossslot.keys.mistakes import Collector, quoted
from crossslot.keys.model import Schema, check_keys
from crossslot.structure import Circuit, Ground

_KEYS = ("start", "stop", "points", "step")
SWEEP: Schema = {
    "anyOf": [
        NUMBER,
        {"type": "array", "items": NUMBER, "minItems": 1},
        {
            "type": "object",
            "properties": dict.fromkeys(_KEYS, NUMBER),
            "required": ["start", "stop"],
            "additionalProperties": False,
        },
    ]
}

ReadOne = Callable[[object, Scope], float]


def read_frequencies(value: object, scope: Scope) -> Array:
    """In the order in which they are written."""
    return _read_sweep(value, read_frequency, scope)


def span_of(value: object, frequency: Array, scope: Scope) -> tuple[float, float]:
    """The ends of a sweep that was written as this `value`."""
    stop = read_frequency(value["stop"], scope) if isinstance(value, dict) else frequency[-1]
    return float(frequency[0]), float(stop)


def rising(values: Array) -> Array:
    """Sorted, and each once. `np.unique` would import `numpy.ma`, which delays every run."""
    return np.array(sorted(set(values.tolist())))


def _read_sweep(value: object, read_one: ReadOne, scope: Scope) -> Array:
    if isinstance(value, dict):
        return _read_range(value, read_one, scope)
    if value == []:
        raise Mistakes("the list is empty")
    return np.array(
        read_list(value, read_one, scope) if isinstance(value, list) else [read_one(value, scope)]
    )


def _read_range(value: dict[str, object], read_one: ReadOne, scope: Scope) -> Array:
    collector, numbers = Collector(), {}
    keys = set(value) | check_keys(value, _KEYS, collector)
    if not {"start", "stop"} <= keys or ("points" in keys) == ("step" in keys):
        collector.add("a range takes 'start', 'stop', and either 'points' or 'step'")
    for key in (key for key in _KEYS if key in value):
        with collector.at(key):
            numbers[key] = (
                read_whole(value[key], scope, 1, limits.POINTS)
                if key == "points"
                else read_one(value[key], scope)
            )
    collector.finish()
    start, stop = numbers["start"], numbers["stop"]
    if stop < start:
        raise mistake_at("stop", cause="must not lie below 'start'")
    if "step" in numbers:
        return _stepped(start, stop, numbers["step"])
    if (numbers["points"] == 1) != (start == stop):
        raise mistake_at("points", cause="must be 1 if 'start' equals 'stop', and more otherwise")
    return np.linspace(start, stop, int(numbers["points"]))


def _stepped(start: float, stop: float, step: float) -> Array:
    if step <= 0:
        raise mistake_at("step", cause="must be positive")
    steps = (stop - start) / step + 1e-7
    if steps >= limits.POINTS:
        raise mistake_at("step", cause=f"gives more points than the limit of {limits.POINTS}")
    if 0 < stop - start < step * (1 - 1e-7):
        raise mistake_at("step", cause="is larger than the range from 'start' to 'stop'")
    return np.minimum(start + step * np.arange(int(steps) + 1), stop)


def _angles(most: float) -> Read:
    def read(value: object, scope: Scope) -> Array:
        angles = _read_sweep(value, read_degrees, scope)
        if abs(angles).max() > most:
            raise Mistakes(f"must lie between {-most:g} and {most:g} degrees")
        return rising(angles)

    return Read(read, SWEEP)


class FarField(Keys):
    """Directions in the radiator's frame. A negative theta looks towards phi + 180."""

    theta: Annotated[Array, _angles(180)]
    phi: Annotated[Array, _angles(360)]


def check_one_radiator(circuit: Circuit) -> None:
    """A far field is that of one ground plane, in free space."""
    grounds = {
        circuit.owner(name): part
        for name, part in circuit.parts.items()
        if isinstance(part, Ground)
    }
    names = [quoted(name) for name in grounds]
    if not grounds:
        raise Mistakes("needs a radiator or a slotted-guide that radiates into free space")
    if len(grounds) > 1:
        raise Mistakes(
            f"needs one ground plane, but {names[0]} and {names[1]} each have their "
            "own; put all apertures into one block"
        )
    if any(ground.lattice for ground in grounds.values()):
        raise Mistakes(f"{names[0]} is a periodic cell, and an infinite array has no far field")


def oversized_results(
    modes: int, points: int, far_field: tuple[Array, Array] | None
) -> dict[str, str]:
    """What is wrong, by the key of the netlist that asks for too many values."""
    directions = len(far_field[0]) * len(far_field[1]) if far_field else 0
    return {
        key: f"the result would hold {points} x {modes} x {count} values; the limit is "
        f"{most:.0e}; take fewer points"
        for key, count, most in (
            ("sweep", modes, limits.S_VALUES),
            ("far_field", directions, limits.FAR_FIELD_VALUES),
        )
        if points * modes * count > most
    }
