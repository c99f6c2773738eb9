"""The points of a study: a grid of values, and random departures from each."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import product
from typing import TypeVar

import numpy as np

from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.netlist import Netlist

Value = TypeVar("Value")

MOST_POINTS = 1_000_000
LARGEST_VALUE = 1e30
# A normal distribution's tolerance is this many standard deviations.
SIGMAS = 3


@dataclass(frozen=True)
class Point:
    """`values` are set first, and `offsets` are then added to the parameters that result."""

    values: Mapping[str, float]
    offsets: Mapping[str, float]

    def applied_to(self, netlist: Netlist) -> Netlist:
        if self.values:
            netlist = netlist.with_parameters(self.values)
        moved = {name: netlist.parameters[name] + step for name, step in self.offsets.items()}
        return netlist.with_parameters(moved) if moved else netlist


@dataclass(frozen=True)
class Plan:
    """Values and tolerances are in the netlist's units."""

    grid: Mapping[str, tuple[float, ...]]
    tolerances: Mapping[str, float]
    samples: int = 1
    seed: int = 0
    distribution: str = "uniform"

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.grid, *self.tolerances]))

    @property
    def count(self) -> int:
        return self.samples * math.prod(map(len, self.grid.values()))

    def nodes(self) -> list[dict[str, float]]:
        """The last parameter runs fastest."""
        return [dict(zip(self.grid, row, strict=True)) for row in product(*self.grid.values())]

    def points(self) -> list[Point]:
        """Every node gets the same departures, so that their yields compare fairly."""
        if self.count > MOST_POINTS:
            raise InputError(f"the study has {self.count} points; the limit is {MOST_POINTS}")
        offsets = [dict(zip(self.tolerances, row, strict=True)) for row in self._offsets().tolist()]
        return [Point(node, offset) for node in self.nodes() for offset in offsets]

    def _offsets(self) -> Array:
        random, shape = np.random.default_rng(self.seed), (self.samples, len(self.tolerances))
        if self.distribution == "normal":
            shares = random.standard_normal(shape) / SIGMAS
        else:
            shares = random.uniform(-1, 1, shape)
        return shares * list(self.tolerances.values())


def by_parameter(
    netlist: Netlist, texts: Mapping[str, str], read: Callable[[Netlist, str, str], Value]
) -> dict[str, Value]:
    """Each key is one or more names between commas, and `*` and `?` are wildcards."""
    chosen = {name: text for names, text in texts.items() for name in netlist.matching(names)}
    return {name: read(netlist, name, text) for name, text in chosen.items()}


def read_grid(netlist: Netlist, name: str, text: str) -> tuple[float, ...]:
    """`START:STOP:POINTS`, or values between commas."""
    pieces = text.split(":")
    if len(pieces) == 1:
        return tuple(_number(netlist, name, piece) for piece in text.split(","))
    if len(pieces) != 3 or not re.fullmatch(r"\s*[0-9]{1,6}\s*", pieces[2]) or int(pieces[2]) < 2:
        raise InputError(
            f"{name}={text}: write START:STOP:POINTS with 2 to 999999 points, or a list as in 1,2,5"
        )
    start, stop = (_number(netlist, name, piece) for piece in pieces[:2])
    return tuple(np.linspace(start, stop, int(pieces[2])).tolist())


def read_tolerance(netlist: Netlist, name: str, text: str) -> float:
    """A size such as `20um`, or a share of the parameter's value such as `1%`."""
    size = text.removeprefix("±").removeprefix("+-").strip()
    if size.endswith("%"):
        tolerance = abs(netlist.parameters[name]) * _number(netlist, name, size[:-1]) / 100
    else:
        tolerance = _number(netlist, name, size)
    if tolerance <= 0:
        raise InputError(f"{name}={text}: this must be above zero, but comes to {tolerance:g}")
    return tolerance


def read_bounds(netlist: Netlist, name: str, text: str) -> tuple[float, float]:
    """`LOW:HIGH`, or a reach such as `5%` to either side of the parameter's value."""
    if ":" not in text:
        value, reach = netlist.parameters[name], read_tolerance(netlist, name, text)
        bounds = [value - reach, value + reach]
    else:
        bounds = [_number(netlist, name, piece) for piece in text.split(":")]
    if len(bounds) != 2 or bounds[0] > bounds[1]:
        raise InputError(f"{name}={text}: write LOW:HIGH with the lower first, or a reach as in 5%")
    if math.isclose(*bounds, abs_tol=1 / LARGEST_VALUE):
        raise InputError(f"{name}={text}: the bounds are too close to search between")
    return bounds[0], bounds[1]


def _number(netlist: Netlist, name: str, text: str) -> float:
    try:
        value = netlist.evaluate(text)
    except InputError as error:
        raise InputError(f"{name}={text}: {error}") from error
    if abs(value) > LARGEST_VALUE:
        raise InputError(f"{name}={text}: a value may not exceed {LARGEST_VALUE:g}")
    return value
