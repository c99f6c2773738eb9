"""What a sweep will take, from what the solvers say before they build anything."""

import math
from dataclasses import dataclass, replace
from typing import Literal

from crossslot.apertures.cost import estimated_cost, estimated_size
from crossslot.assembly import Levels, Plan
from crossslot.constants import LIGHT_SPEED
from crossslot.errors import InputError, Place, Problem
from crossslot.netlist import Netlist
from crossslot.solvers import Cost as RegionCost
from crossslot.structure.regions import Region

MEMORY_LIMIT = 12e9
# The frequencies that a sweep usually solves.
USUAL_SOLVES = 30
# The default accuracy usually takes apertures this many levels above their first, and each further
# level gains this factor.
_USUAL_STEPS, _USUAL_GAIN = 1, 4
_INTERPRETER_BYTES, _INTERPRETER_SECONDS = 9e7, 0.7
# What Python spends on each region, in one model or one sweep.
_SECONDS_PER_REGION = 0.0015
# A region with matrices this large keeps all cores busy in BLAS.
_DENSE_BYTES = 5e7
_COARSE_SECONDS = 0.13


@dataclass(frozen=True)
class Cost:
    """Bytes and seconds are good to about a factor of 3; a sharp resonance can take more."""

    unknowns: int
    memory: float
    seconds: float
    largest_block: str = ""


def plan_of(netlist: Netlist) -> Plan:
    lowest, highest = (
        math.tau * float(pick(netlist.frequency)) / LIGHT_SPEED for pick in (min, max)
    )
    return Plan(netlist.circuit, lowest, highest)


def estimate_cost(netlist: Netlist, plan: Plan | None = None) -> Cost:
    """Of a whole run, up to the levels that its accuracy usually needs."""
    plan, points = plan or plan_of(netlist), len(netlist.frequency)
    steps = max(_USUAL_STEPS + round(math.log(1e-3 / netlist.accuracy, _USUAL_GAIN)), 0)
    costs = []
    for step in range(-1, steps + 1):
        levels = (
            min(group.levels.first + min(step, steps - (not group.shape)), group.levels.finest)
            for group in plan.groups
        )
        swept = points if step >= steps - 1 else 0
        costs.append(cost_at(plan, plan.settled(tuple(levels)), swept))
    seconds = _INTERPRETER_SECONDS + sum(cost.seconds for cost in costs)
    return replace(costs[-1], seconds=seconds)


def cost_at(plan: Plan, levels: Levels, points: int) -> Cost:
    """Of one model and its sweep. Equal bases and equal regions count once."""
    bases, regions = plan.rules(levels).bases.values(), _region_costs(plan, levels)
    largest = max(regions, key=lambda region: regions[region].memory)
    distinct = [estimated_cost(*rule) for rule in set(bases)]
    seconds = _SECONDS_PER_REGION * len(regions) * (2 if points else 1)
    seconds += sum(cost.seconds for cost in distinct)
    return Cost(
        sum(estimated_size(*rule) for rule in bases),
        _INTERPRETER_BYTES + regions[largest].memory + sum(cost.memory for cost in distinct),
        seconds + sum(_seconds(cost, points) for cost in set(regions.values())),
        largest.owner,
    )


def kind_of_work(plan: Plan, levels: Levels) -> Literal["dense", "coarse", "fine"]:
    """Building a model may be mostly the work of BLAS on large matrices. Otherwise threads can
    share it, unless its pieces are so fine that they would only wait for the interpreter."""
    bases = [estimated_cost(*rule) for rule in set(plan.rules(levels).bases.values())]
    costs = _region_costs(plan, levels)
    regions = {(cost, plan.solvers[region].has_dense_work) for region, cost in costs.items()}
    pieces = [(cost.seconds, cost.is_dense) for cost in bases]
    pieces += [(cost.building, may and cost.memory > _DENSE_BYTES) for cost, may in regions]
    if 2 * sum(seconds for seconds, is_dense in pieces if is_dense) > sum(
        each[0] for each in pieces
    ):
        return "dense"
    return "coarse" if max(pieces)[0] > _COARSE_SECONDS else "fine"


def step_seconds(plan: Plan, levels: Levels, points: int) -> list[float]:
    """About what one more level would cost each group, with its part of the regions around it."""
    finer = tuple(level + 1 for level in levels)
    regions, seconds = _region_costs(plan, finer), []
    for group in plan.groups:
        shares = {}
        for node in group.members:
            if isinstance(node, int):
                for region, _ in plan.layout.apertures[node].sides:
                    shares[region, node] = _seconds(regions[region], points) / len(region.apertures)
            else:
                shares[node, -1] = _seconds(regions[node], points)
        first = group.members[0]
        own = (
            estimated_cost(*plan.rules(finer).bases[first]).seconds if isinstance(first, int) else 0
        )
        seconds.append(own + max(shares.values()) * len(shares) ** 0.5 + 0.01)
    return seconds


def require_affordable(plan: Plan, levels: Levels, points: int) -> None:
    cost = cost_at(plan, levels, points)
    if cost.memory > MEMORY_LIMIT:
        raise InputError(
            Problem(
                f"solving block '{cost.largest_block}' would take about "
                f"{cost.memory / 1e9:.3g} GB of memory, and the limit is {MEMORY_LIMIT / 1e9:g} "
                "GB; it is too large electrically, or has too many openings",
                plan.circuit.places.get(cost.largest_block, Place()),
            )
        )


def _region_costs(plan: Plan, levels: Levels) -> dict[Region, RegionCost]:
    rules = plan.rules(levels)
    by_rule = {rule: estimated_size(*rule) for rule in set(rules.bases.values())}
    sizes = {index: by_rule[rule] for index, rule in rules.bases.items()}
    return {
        region: solver.cost(rules.regions[region], sizes) for region, solver in plan.solvers.items()
    }


def _seconds(cost: RegionCost, points: int) -> float:
    return cost.building + max(min(points, USUAL_SOLVES), 4) * cost.solving
