"""How honest the error estimate is: seeded random structures against much finer runs.

python -m validation.accuracy_study [COUNT [FIRST_SEED]]
"""

import math
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from typing import NamedTuple

import numpy as np

from crossslot.analysis.cores import Cores
from crossslot.analysis.cost import cost_at, plan_of
from crossslot.analysis.pinning import group_levels
from crossslot.analysis.simulate import simulate_at
from crossslot.assembly import Model
from crossslot.assembly.iteration import is_worth_iterating, iterate
from crossslot.constants import LIGHT_SPEED
from validation.bench.processes import print_table
from validation.random_structures import COUNT, kind_of, random_netlist

MOST_BYTES = 1.5e9


class Trial(NamedTuple):
    """The largest estimate and the largest true error over the sweep."""

    kind: str
    estimate: float
    error: float
    seconds: float


def trial(seed: int) -> Trial:
    """At the default accuracy, against two levels more everywhere, or one if memory is short."""
    start, netlist = time.perf_counter(), random_netlist(seed)
    result, reached = simulate_at(netlist, None, jobs=1)
    plan = plan_of(netlist)
    one, two = (tuple(level + more for level in group_levels(plan, reached)) for more in (1, 2))
    levels = two if cost_at(plan, two, 3).memory < MOST_BYTES else one
    with Cores(1).blas(is_large=False):
        model, k0 = Model(plan, levels), math.tau * netlist.frequency / LIGHT_SPEED
        found = iterate(model, k0, 1e-8, None) if is_worth_iterating(model) else None
        waves = (found.response if found else model.solve(k0)).waves
    error = abs(result.s - waves[:, : len(result.ports)]).max()
    return Trial(
        kind_of(seed), float(result.error.max()), float(error), time.perf_counter() - start
    )


def main(count: int = COUNT, first: int = 0) -> None:
    trials = []
    with ProcessPoolExecutor(2) as pool:
        for seed, found in enumerate(pool.map(trial, range(first, first + count)), first):
            trials.append(found)
            print(seed, "{} {:.1e} {:.1e} {:.0f} s".format(*found), file=sys.stderr, flush=True)
    rows = []
    for kind in [*dict.fromkeys(each.kind for each in trials), "all"]:
        chosen = [each for each in trials if kind in (each.kind, "all")]
        ratios = np.array([each.error / each.estimate for each in chosen])
        largest = max(each.error for each in chosen)
        rows.append(
            [
                kind,
                len(chosen),
                int(np.sum(ratios < 1)),
                float(np.median(ratios)),
                float(ratios.max()),
                largest,
            ]
        )
    header = [
        "structures",
        "count",
        "error below estimate",
        "median ratio",
        "worst ratio",
        "largest error",
    ]
    print_table("True error over estimated error", header, rows)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
