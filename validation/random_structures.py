"""How honest the error estimate is: seeded random structures against much finer runs.

python -m validation.accuracy_study [COUNT]
"""

import sys
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple

import numpy as np

from crossslot import Netlist, build_netlist, simulate
from crossslot.analysis.cost import cost_at, plan_of
from validation.bench.processes import print_table

Mapping = dict[str, Any]
Random = np.random.Generator
WIDTH, HEIGHT = 22.86, 10.16


class Trial(NamedTuple):
    """The largest estimate and the largest true error over the sweep."""

    kind: str
    estimate: float
    error: float


def _rectangle(width: float, height: float) -> Mapping:
    return {"shape": "rect", "width": float(width), "height": float(height)}


def _inside(random: Random, width: float, height: float) -> list[float]:
    """A centre at which a box of this size stays within the guide's section."""
    return [random.uniform(-0.45, 0.45) * room for room in (WIDTH - width, HEIGHT - height)]


def _in_a_row(**blocks: Mapping) -> Mapping:
    names = list(blocks)
    return {
        "blocks": blocks,
        "connections": [names] if len(names) > 1 else [],
        "ports": {"1": f"{names[0]}.1", "2": f"{names[-1]}.2"},
    }


def _iris(random: Random, thickness: float) -> Mapping:
    width, height = random.uniform(8, 18), random.uniform(2, 8)
    return {
        "type": "iris",
        "section": "WR-90",
        "opening": _rectangle(width, height),
        "at": _inside(random, width, height),
        "thickness": thickness,
    }


def step(random: Random) -> Mapping:
    to = _rectangle(random.uniform(19, 27), random.uniform(4, 13))
    at = random.uniform(-2, 2, 2).tolist()
    return _in_a_row(step={"type": "step", "from": "WR-90", "to": to, "at": at})


def thin_iris(random: Random) -> Mapping:
    return _in_a_row(iris=_iris(random, float(random.choice([0, 0.02, 0.1]))))


def thick_iris(random: Random) -> Mapping:
    return _in_a_row(iris=_iris(random, random.uniform(0.5, 4)))


def close_junctions(random: Random) -> Mapping:
    gap = {"type": "line", "section": "WR-90", "length": 10 ** random.uniform(-0.7, 0.5)}
    height = random.uniform(4, 8)
    narrower = {
        "type": "step",
        "from": "WR-90",
        "to": _rectangle(21, height),
        "at": _inside(random, 21, height),
    }
    return _in_a_row(iris=_iris(random, 1), gap=gap, step=narrower)


def tee(random: Random) -> Mapping:
    if random.random() < 0.5:
        branch = {
            "section": _rectangle(random.uniform(19, 21), random.uniform(3, 6)),
            "wall": "top",
            "at": [0, random.uniform(-0.4, 0.4)],
            "angle": random.uniform(0, 180),
        }
    else:
        branch = {
            "section": _rectangle(random.uniform(19, 25), random.uniform(4, 8)),
            "wall": "right",
            "at": [0, random.uniform(-1, 1)],
        }
    mapping = _in_a_row(tee={"type": "tee", "section": "WR-90", "branches": {"3": branch}})
    mapping["ports"]["3"] = "tee.3"
    return mapping


def _radiating(random: Random, slot: Mapping) -> Mapping:
    return _in_a_row(
        guide={
            "type": "slotted-guide",
            "section": "WR-90",
            "wall": "top",
            "thickness": random.uniform(0.5, 1.5),
            "slots": [slot],
        }
    )


def resonant_slot(random: Random) -> Mapping:
    section = _rectangle(random.uniform(14, 16), random.uniform(0.6, 2))
    angle = float(random.choice([0, random.uniform(10, 35)]))
    return _radiating(random, {"section": section, "at": [0, random.uniform(2, 5)], "angle": angle})


def cross(random: Random) -> Mapping:
    span = random.uniform(7, 9.8)
    section = {"shape": "cross", "span": span, "arm": random.uniform(1, 3)}
    if random.random() < 0.5:
        return _in_a_row(
            iris={
                "type": "iris",
                "section": "WR-90",
                "opening": section,
                "at": _inside(random, span, span),
                "thickness": random.uniform(0.2, 2),
            }
        )
    section["span"] = span + 3
    return _radiating(
        random,
        {"section": section, "at": [0, random.uniform(1, 4)], "angle": random.uniform(0, 45)},
    )


KINDS: list[Callable[[Random], Mapping]] = [
    step,
    thin_iris,
    thick_iris,
    close_junctions,
    tee,
    resonant_slot,
    cross,
]


def random_netlist(seed: int) -> Netlist:
    random = np.random.default_rng(seed)
    mapping = KINDS[seed % len(KINDS)](random)
    return build_netlist(
        {**mapping, "sweep": random.uniform([8.2, 9.3, 10.5], [9.3, 10.5, 12.4]).tolist()}
    )


def trial(seed: int) -> Trial:
    """At the default accuracy, against two levels more, or one where two would take 4 GB."""
    netlist = random_netlist(seed)
    result = simulate(netlist, jobs=1)
    plan = plan_of(netlist)
    is_affordable = cost_at(plan, plan.uniform(result.level + 2), 3).memory < 4e9
    finer = simulate(netlist, level=result.level + 1 + is_affordable, jobs=1)
    kind = KINDS[seed % len(KINDS)].__name__.replace("_", " ")
    return Trial(kind, float(result.error.max()), float(abs(result.s - finer.s).max()))


def main(count: int) -> None:
    trials = []
    with ProcessPoolExecutor(2) as pool:
        for seed, found in enumerate(pool.map(trial, range(count))):
            trials.append(found)
            print(seed, "{} {:.1e} {:.1e}".format(*found), file=sys.stderr, flush=True)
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
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
