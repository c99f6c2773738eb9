"""Levels that one design has reached, for another with slightly different sizes."""

from crossslot.assembly import Levels, Model, Plan
from crossslot.assembly.symmetry import Node
from crossslot.errors import GeometryError, InputError, Place, Problem
from crossslot.netlist import Netlist

# The level of each aperture, then of each region; None where a region only follows its apertures.
NodeLevels = tuple[int | None, ...]


def node_levels(model: Model) -> NodeLevels:
    group_of = model.plan.group_of
    return tuple(
        model.levels[group_of[node]] if node in group_of else None for node in _nodes(model.plan)
    )


def model_at(
    netlist: Netlist, band: tuple[float, float], levels: int | NodeLevels, like: Plan | None = None
) -> Model:
    """For the free-space wavenumbers of the `band`. It does not share out absorbed power."""
    try:
        plan = Plan(netlist.circuit, *band, like=like)
        return Model(plan, plan.settled(group_levels(plan, levels)), finds_absorption=False)
    except GeometryError as refusal:
        raise InputError(Problem(str(refusal), Place(str(netlist.path or "")))) from refusal


def _nodes(plan: Plan) -> list[Node]:
    return [*range(len(plan.layout.apertures)), *plan.layout.regions]


def group_levels(plan: Plan, pinned: int | NodeLevels) -> Levels:
    """Levels that were reached on another layout count as their finest."""
    if isinstance(pinned, int):
        return plan.uniform(pinned)
    if [level is not None for level in pinned] != [node in plan.group_of for node in _nodes(plan)]:
        return plan.uniform(max((each for each in pinned if each is not None), default=1))
    known = {
        node: level for node, level in zip(_nodes(plan), pinned, strict=True) if level is not None
    }
    return tuple(
        max(group.levels.coarsest, *(known[node] for node in group.members))
        for group in plan.groups
    )
