"""What is known of a circuit before anything is solved: its solvers, and what can be refined."""

import operator
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

from crossslot.apertures import BasisNeeds, Symmetry
from crossslot.apertures.resolution import ERROR_RATIO, level_range, usual_error
from crossslot.assembly.needs import geometric_needs, with_media
from crossslot.assembly.symmetry import Node, symmetries
from crossslot.errors import InputError, Place, Problem
from crossslot.levels import Geometric, LevelRange
from crossslot.sections import Shape
from crossslot.solvers import Band, Solver
from crossslot.solvers.registry import plug_ins, solver_for
from crossslot.solvers.terminations import named_modes
from crossslot.structure import Circuit
from crossslot.structure.layout import lay_out
from crossslot.structure.regions import Region

# One level for each of a plan's `groups`.
Levels = tuple[int, ...]


@dataclass(frozen=True)
class Group:
    """Equal apertures of one `shape`, or equal regions. They share their work, and so one level."""

    members: tuple[Node, ...]
    levels: LevelRange
    error_ratio: float
    shape: Shape | None = None
    usual_errors: frozenset[Geometric] = frozenset()

    def usual_error(self, level: int) -> float:
        return max((error(level) for error in self.usual_errors), default=0.0)


class BasisRule(NamedTuple):
    """The arguments of `build_basis`."""

    shape: Shape
    needs: BasisNeeds
    level: int


class Rules(NamedTuple):
    """All that is truncated at some levels: for each region, and for each aperture by number."""

    regions: dict[Region, Any]
    bases: dict[int, BasisRule]


class Plan:
    """For free-space wavenumbers from `lowest` to `highest`. A plan that is `like` it, with sizes
    that differ by very little, lends what its apertures need."""

    def __init__(
        self,
        circuit: Circuit,
        lowest: float,
        highest: float,
        use_symmetry: bool = True,
        like: "Plan | None" = None,
    ) -> None:
        self.circuit, self.band, self.layout = circuit, Band(lowest, highest), lay_out(circuit)
        self.port_modes = [
            named_modes(circuit.section(port.terminal).shape, port.modes) for port in circuit.ports
        ]
        self._symmetries: dict[Node, Symmetry] = {}
        self.solvers = self._choose_solvers()
        if use_symmetry:  # which may let a more special solver take over
            self._symmetries = symmetries(self.layout, self.solvers, self.port_modes)
            self.solvers = self._choose_solvers()
        lent = {tuple(twins): needs for twins, needs in like._twins} if like else {}
        self._twins: list[tuple[list[int], BasisNeeds]] = [
            (twins, self._geometric_needs(twins, lent.get(tuple(twins))))
            for twins in self._twin_sets()
        ]
        self._rules: dict[Levels, Rules] = {}

    @property
    def is_lossless(self) -> bool:
        """Whether all power leaves through the ports."""
        return all(solver.is_lossless for solver in self.solvers.values())

    @property
    def is_reciprocal(self) -> bool:
        return all(solver.is_reciprocal for solver in self.solvers.values())

    @property
    def is_analytic(self) -> bool:
        return all(solver.is_analytic for solver in self.solvers.values())

    @cached_property
    def groups(self) -> list[Group]:
        bases = self._rules_at(defaultdict(lambda: 1)).bases
        apertures = defaultdict(list)
        for index, (shape, needs, _) in bases.items():
            sides = self.layout.apertures[index].sides
            errors = [self.solvers[at].usual_error(it) for at, it in sides if not needs.lines]
            errors.append(usual_error(shape))
            apertures[shape, replace(needs, true_modes=0.0)].append((index, errors))
        regions: dict[Solver[Any, Any], list[Region]] = defaultdict(list)
        for region, solver in self.solvers.items():
            regions[solver].append(region)
        groups = []
        for (shape, needs), members in apertures.items():
            usual = frozenset(error for _, errors in members for error in errors if error)
            ratio = max(ERROR_RATIO, *(error.factor for error in usual))
            indices = tuple(index for index, _ in members)
            groups.append(
                Group(indices, level_range(shape, needs, len(bases)), ratio, shape, usual)
            )
        return groups + [
            Group(
                tuple(alike),
                solver.levels,
                solver.error_ratio,
                None,
                frozenset(filter(None, [solver.least_error])),
            )
            for solver, alike in regions.items()
            if solver.levels
        ]

    @cached_property
    def group_of(self) -> dict[Node, int]:
        return {node: i for i, group in enumerate(self.groups) for node in group.members}

    def solvers_by_block(self) -> dict[str, list[str]]:
        """Of the regions that each block holds or bounds."""
        found: dict[str, dict[str, None]] = {
            self.circuit.owner(part): {} for part in self.circuit.parts
        }
        holding = {block for region in self.solvers for block in region.blocks}
        for region, solver in self.solvers.items():
            for block in region.blocks if region not in self.layout.ports else ():
                found[block][solver.title] = None
        for aperture in self.layout.apertures:
            for block in (block for block in aperture.blocks if block not in holding):
                found[block].update(
                    (self.solvers[region].title, None) for region, _ in aperture.sides
                )
        return {block: sorted(titles) for block, titles in found.items()}

    def owner(self, node: Node) -> str:
        """The block to name in a message."""
        return self.layout.apertures[node].blocks[0] if isinstance(node, int) else node.owner

    def uniform(self, level: int) -> Levels:
        return tuple(max(level, group.levels.coarsest) for group in self.groups)

    def settled(self, levels: Levels) -> Levels:
        """A region is as fine as its finest aperture, and as the finest part that it feeds."""
        own, raised = self._by_node(levels), list(levels)
        for region in (region for region in self.solvers if region in own):
            group = self.group_of[region]
            raised[group] = max(raised[group], self._region_level(region, own))
        return tuple(raised)

    def raised(self, levels: Levels, chosen: Collection[int]) -> Levels:
        """With the groups of these numbers one step finer, as far as they go."""
        steps = [
            i in chosen and levels[i] < each.levels.finest for i, each in enumerate(self.groups)
        ]
        return self.settled(tuple(map(operator.add, levels, steps)))

    def rules(self, levels: Levels) -> Rules:
        if levels not in self._rules:
            self._rules[levels] = self._rules_at(self._by_node(levels))
        return self._rules[levels]

    def _by_node(self, levels: Levels) -> dict[Node, int]:
        return {node: levels[group] for node, group in self.group_of.items()}

    def _region_level(self, region: Region, own: Mapping[Node, int]) -> int:
        nodes: list[Node] = [region, *(aperture.index for aperture in region.apertures)]
        nodes += [self.layout.fed[end.terminal] for end in region.open_ends]
        return max((own[node] for node in nodes if node in own), default=1)

    def _rules_at(self, own: Mapping[Node, int]) -> Rules:
        rules = Rules({}, {})
        for region, solver in self.solvers.items():
            level, ends = self._region_level(region, own), {}
            for terminal in (end.terminal for end in region.open_ends):
                fed = self.layout.fed[terminal]
                ends[terminal] = self.solvers[fed].wave_needs(terminal, own.get(fed, level))
            rules.regions[region] = solver.rule(level, ends)
        for twins, needs in self._twins:
            asked = {
                placed: self.solvers[region].aperture_needs(placed, rules.regions[region])
                for index in twins
                for region, placed in self.layout.apertures[index].sides
            }
            needs = with_media(needs, asked, self.band.highest)
            rule = BasisRule(self.layout.apertures[twins[0]].shape, needs, own[twins[0]])
            rules.bases.update(dict.fromkeys(twins, rule))
        return rules

    def _geometric_needs(self, twins: list[int], lent: BasisNeeds | None) -> BasisNeeds:
        follows_edges = lent and (lent.lines or any(lent.nearby_edges))
        if lent and lent.symmetry == self._symmetry(twins[0]) and not follows_edges:
            return lent
        apertures = [self.layout.apertures[index] for index in twins]
        requests = (
            self.solvers[at].grid_request(it) for each in apertures for at, it in each.sides
        )
        return geometric_needs(apertures, self._symmetry(twins[0]), requests)

    def _symmetry(self, node: Node) -> Symmetry:
        return self._symmetries.get(node, Symmetry())

    def _choose_solvers(self) -> dict[Region, Solver[Any, Any]]:
        solvers, refusals = {}, dict[Place, Problem]()
        for region in self.layout.regions:
            if chosen := solver_for(region, self._symmetry(region)):
                solvers[region] = chosen(region, self.band, self._symmetry(region))
                continue
            cause = f"no solver takes {region.description}, as in the block '{region.owner}'"
            place = self.circuit.places.get(region.owner, Place())
            refusals.setdefault(place, Problem("; ".join([cause, *plug_ins().faults]), place))
        if refusals:
            raise InputError(*refusals.values())
        return solvers

    def _twin_sets(self) -> list[list[int]]:
        """The apertures that share each basis."""
        sets = {index: [index] for index in range(len(self.layout.apertures))}
        for solver in self.solvers.values():
            twins = solver.twin_apertures
            if len({self._symmetry(index) for index in twins}) == 1:
                joined = list(dict.fromkeys(member for index in twins for member in sets[index]))
                sets.update(dict.fromkeys(joined, joined))
        return [members for index, members in sets.items() if index == members[0]]
