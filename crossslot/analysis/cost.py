"""What a sweep will take, estimated from the geometry alone."""

import math
from collections import defaultdict
from dataclasses import dataclass

from crossslot.apertures.sizing import estimated_size
from crossslot.assembly import Plan
from crossslot.constants import LIGHT_SPEED
from crossslot.errors import InputError, Place, Problem
from crossslot.netlist import Netlist
from crossslot.regions.deformed import path_length
from crossslot.sections import IDENTITY, Rectangle
from crossslot.structure import Bend, Taper

MEMORY_LIMIT = 12e9
_OPERATIONS_PER_SECOND = 4e10
_INTERPRETER_BYTES = 1e8


@dataclass(frozen=True)
class Cost:
    """Bytes and seconds are rough: good to a factor of about three."""

    unknowns: int
    memory: float
    seconds: float
    largest_block: str = ""


def plan_of(netlist: Netlist) -> Plan:
    lowest, highest = (
        math.tau * float(pick(netlist.frequency)) / LIGHT_SPEED for pick in (min, max)
    )
    return Plan(netlist.circuit, lowest, highest)


def estimate_cost(netlist: Netlist) -> Cost:
    """At the level that the default accuracy usually needs."""
    return cost_at(plan_of(netlist), 2, len(netlist.frequency))


def cost_at(plan: Plan, level: int, points: int) -> Cost:
    layout = plan.layout
    levels: dict[str, int] = defaultdict(lambda: level)
    sizes, kinds = {}, set()
    for kin in plan.kinships:
        kind = layout.apertures[kin[0]].shape, plan.demand(kin, levels)
        sizes.update(dict.fromkeys(kin, estimated_size(*kind)))
        kinds.add(kind)
    # The rows of the largest matrix that each region leads to, and the block to blame for them.
    rows = [
        (
            sum(
                min(sizes[mount.aperture], 10 + 3 * level if len(sky.mounts) > 4 else math.inf)
                for mount in sky.mounts
            ),
            sky.owner,
        )
        for sky in layout.skies
    ]
    for stretch in layout.stretches:
        shape, share = stretch.section.shape, 2 ** sum(map(abs, plan.selection(stretch).parity))
        waves = shape.outline.area * plan.wave_limit(stretch, level) ** 2 / 5 / share
        waves *= 1 if isinstance(shape, Rectangle) else 4  # the mesh behind them counts too
        nearby = sorted(sizes[mount.aperture] for mount in stretch.mounts)[-6:]
        rows.append((4 * waves + sum(nearby), stretch.owner))
    deformed = {
        part: name for name, part in plan.circuit.parts.items() if isinstance(part, Bend | Taper)
    }
    slices = [
        (_slice_rows(part, level), 3 + path_length(part) * plan.highest / 2.8, name)
        for part, name in deformed.items()
    ]
    rows += [(count / 2, plan.circuit.owner(name)) for count, _, name in slices]
    largest, block = max(rows)
    distinct = {count for count, _ in rows}
    setting_up = sum(
        (0.02 if isinstance(shape, Rectangle) else 0.05) * 3**level for shape, _ in kinds
    )
    setting_up += (
        sum(10 * count**3 * number for count, number, _ in slices) / _OPERATIONS_PER_SECOND
    )
    stored = sum(250 * estimated_size(*kind) ** 2 for kind in kinds)
    solving = min(points, 30) * sum(8 * count**3 for count in distinct) / _OPERATIONS_PER_SECOND
    return Cost(
        sum(sizes.values()),
        _INTERPRETER_BYTES + 130 * largest**2 + stored,
        0.5 + setting_up + solving,
        block,
    )


def _slice_rows(part: Bend | Taper, level: int) -> float:
    """The unknowns of one slice that couple to each other."""
    if not isinstance(part.face("1").section.shape, Rectangle):
        return 8 * 24 * 1.8**level
    if isinstance(part, Bend):
        return 8 * 2 * (10 + 3 * level)
    return 8 * (5 + level + 2 * min(level + 1, 4)) ** 2 * (2 if part.placement != IDENTITY else 0.5)


def require_affordable(plan: Plan, level: int, points: int) -> None:
    cost = cost_at(plan, level, points)
    if cost.memory > MEMORY_LIMIT:
        raise InputError(
            Problem(
                f"solving block '{cost.largest_block}' would take about "
                f"{cost.memory / 1e9:.3g} GB of memory, and the limit is {MEMORY_LIMIT / 1e9:g} "
                "GB; it is too large electrically, or has too many openings",
                plan.circuit.places.get(cost.largest_block, Place()),
            )
        )
