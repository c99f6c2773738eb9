"""How right the slopes are: seeded random parts of every kind, against central differences.

python -m validation.slope_study [COUNT [FIRST_SEED]]
"""

import sys
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from crossslot import InputError, Netlist, build_netlist
from crossslot.analysis.cores import Cores
from crossslot.analysis.cost import cost_at, plan_of
from crossslot.analysis.pinning import NodeLevels, group_levels, model_at
from crossslot.analysis.ports import scattering_matrix
from crossslot.analysis.simulate import simulate_at
from crossslot.analysis.solutions import Solutions
from crossslot.constants import LIGHT_SPEED, Array
from validation.bench.processes import print_table
from validation.random_blocks import BLOCKS
from validation.random_hardware import HARDWARE, Mapping, Random
from validation.random_structures import KINDS, with_sweep

ALL_KINDS = [*KINDS, *HARDWARE, *BLOCKS]
COUNT = 504
# The differences are taken one level finer than the run, if one model then takes no longer.
MOST_SECONDS = 6.0
# Their step changes S by about this much, but the parameter by no more than that share.
CHANGE_OF_S, LONGEST_STEP = 0.005, 0.01


class Trial(NamedTuple):
    """All are shares of the slope's largest entry: its distance from the central differences, its
    stated error, and the uncertainty of those differences themselves."""

    kind: str
    distance: float
    stated: float
    unsure: float

    @property
    def is_right(self) -> bool:
        return self.distance <= max(0.01, self.stated)


def _numbers(holder: Any) -> Iterator[tuple[Any, Any]]:
    """The holder and the key of each random number."""
    for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
        if isinstance(value, dict | list):
            yield from _numbers(value)
        elif isinstance(value, float) and value != round(value, 5):
            yield holder, key


def with_parameter(mapping: Mapping, random: Random) -> Netlist:
    """One of its random numbers becomes `p`. Every other time it has three digits, as if typed."""
    places = list(_numbers({key: value for key, value in mapping.items() if key != "sweep"}))
    places += [(mapping, key) for key in ("conductivity", "roughness") if key in mapping]
    holder, key = places[random.integers(len(places))]
    value = holder[key]
    for each, other in places:  # the same size may stand in several blocks
        each[other] = "p" if each[other] == value else each[other]
    with suppress(InputError):
        if random.random() < 0.5:
            return build_netlist(mapping | {"parameters": {"p": float(f"{value:.3g}")}})
    return build_netlist(mapping | {"parameters": {"p": float(value)}})


def central_differences(netlist: Netlist, levels: NodeLevels) -> tuple[Array, float]:
    """From two steps, by Richardson's extrapolation; and how far that moved them."""
    value, k0 = netlist.parameters["p"], 2 * np.pi * netlist.frequency / LIGHT_SPEED

    def solved(move: float) -> Array:
        moved = netlist.with_parameters({"p": value + move})
        model = model_at(moved, (k0.min(), k0.max()), levels)
        response, _ = Solutions(model, k0, Cores(1), 1e-9).solved(np.arange(len(k0)))
        return scattering_matrix(model, k0, response)

    step = LONGEST_STEP * abs(value)
    while True:
        with suppress(InputError):
            if abs(wide := solved(step) - solved(-step)).max() < 4 * CHANGE_OF_S:
                break
        step /= 4
    narrow = (solved(step / 2) - solved(-step / 2)) / step
    correction = (narrow - wide / (2 * step)) / 3
    return narrow + correction, float(abs(correction).max())


def trial(seed: int) -> Trial:
    kind, random = ALL_KINDS[seed % len(ALL_KINDS)], np.random.default_rng([1, seed])
    netlist = with_parameter(with_sweep(kind, random), random)
    result, reached = simulate_at(netlist, None, jobs=1, varied=["p"])
    plan, finer = plan_of(netlist), tuple(None if x is None else x + 1 for x in reached)
    is_quick = cost_at(plan, plan.settled(group_levels(plan, finer)), 3).seconds < MOST_SECONDS
    with Cores(1).blas(is_large=False):
        true, unsure = central_differences(netlist, finer if is_quick else reached)
    size, slopes = abs(true).max(), result.sensitivity
    distance, stated = abs(slopes.s[:, 0] - true).max(), slopes.error.max()
    name = kind.__name__.replace("_", " ")
    return Trial(name, float(distance / size), float(stated / size), float(unsure / size))


def main(count: int = COUNT, first: int = 0) -> None:
    trials = []
    with ProcessPoolExecutor(2) as pool:
        for seed, found in enumerate(pool.map(trial, range(first, first + count)), first):
            trials.append(found)
            print(seed, "{} {:.1e} {:.1e} {:.1e}".format(*found), file=sys.stderr, flush=True)
    rows = []
    for kind in [*dict.fromkeys(each.kind for each in trials), "all"]:
        chosen = [each for each in trials if kind in (each.kind, "all")]
        distances, stated, _ = np.transpose([each[1:] for each in chosen])
        counts = (distances <= 0.01), (distances <= stated), [each.is_right for each in chosen]
        spread = np.median(distances), distances.max(), np.median(stated)
        rows.append([kind, len(chosen), *map(sum, counts), *map(float, spread)])
    header = ["part", "slopes", "within 1 %", "within the stated error", "within either"]
    header += ["median distance", "largest", "median stated error"]
    print_table("Slopes against central differences", header, rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
