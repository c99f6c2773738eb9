"""What a sweep will take, from what the solvers say before they build anything."""

import math
from dataclasses import dataclass

from crossslot.apertures.building import estimated_seconds, estimated_size
from crossslot.assembly import Levels, Plan
from crossslot.constants import LIGHT_SPEED
from crossslot.errors import InputError, Place, Problem
from crossslot.netlist import Netlist
from crossslot.solvers import Cost as RegionCost
from crossslot.structure.regions import Region

MEMORY_LIMIT = 12e9
# The level that the default accuracy usually needs, and the frequencies that a sweep then solves.
_USUAL_LEVEL, USUAL_SOLVES = 2, 30
_INTERPRETER_BYTES, _INTERPRETER_SECONDS = 1e8, 0.5
_BYTES_PER_PAIR_OF_FUNCTIONS = 250


@dataclass(frozen=True)
class Cost:
    """Bytes and seconds are rough, and far too low for ridged and meshed guides."""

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
    """At the level that the default accuracy usually needs."""
    plan = plan or plan_of(netlist)
    return cost_at(plan, plan.uniform(_USUAL_LEVEL), len(netlist.frequency))


def cost_at(plan: Plan, levels: Levels, points: int) -> Cost:
    """Equal bases and equal regions count once, since they are built once."""
    bases, regions = plan.rules(levels).bases.values(), _region_costs(plan, levels)
    largest = max(regions, key=lambda region: regions[region].memory)
    stored = sum(
        (8 if rule.needs.lines else 250) * estimated_size(*rule) ** 2 for rule in set(bases)
    )
    seconds = sum(estimated_seconds(rule.shape, rule.level) for rule in set(bases))
    seconds += sum(_seconds(cost, points) for cost in set(regions.values()))
    return Cost(
        sum(estimated_size(*rule) for rule in bases),
        _INTERPRETER_BYTES + regions[largest].memory + stored,
        _INTERPRETER_SECONDS + seconds,
        largest.owner,
    )


def step_seconds(plan: Plan, levels: Levels, points: int) -> list[float]:
    """About what one more level would cost each group, with its part of the regions around it."""
    finer = tuple(level + 1 for level in levels)
    regions, seconds = _region_costs(plan, finer), []
    for group, level in zip(plan.groups, finer, strict=True):
        shares = {}
        for node in group.members:
            if isinstance(node, int):
                for region, _ in plan.layout.apertures[node].sides:
                    shares[region, node] = _seconds(regions[region], points) / len(region.apertures)
            else:
                shares[node, -1] = _seconds(regions[node], points)
        own = estimated_seconds(group.shape, level) if group.shape else 0.0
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
    return cost.building + min(points, USUAL_SOLVES) * cost.solving
