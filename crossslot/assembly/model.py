"""A whole circuit at some levels of refinement."""

import itertools
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from crossslot.apertures import build_basis
from crossslot.assembly.absorption import Absorption, power_entering
from crossslot.assembly.plan import Levels, Plan
from crossslot.constants import Array
from crossslot.errors import GeometryError
from crossslot.network import Element, Label, Network, ProjectedNetwork, Source
from crossslot.network.elements import by_label, power_taken
from crossslot.solvers import ApertureField, Feed, RegionModel
from crossslot.solvers.unknowns import Solved
from crossslot.solvers.waves import Waves
from crossslot.structure import Terminal
from crossslot.structure.regions import Region

# Every label's values, `[F, size, N]`.
Unknowns = dict[Label, Array]


class Response(NamedTuple):
    """For a unit wave into each of the N listed port modes.

    `waves` `[F, rows, N]` leave in the listed modes, then in the others that may propagate.
    `radiation` is `[F, N, N]`, and `fields` `[F, functions, N]` those of the first radiator.
    `absorbed` is `[F, N, blocks]`.
    """

    waves: Array
    radiation: Array
    fields: Array
    absorbed: Array


class Channel(NamedTuple):
    """A row of `Response.waves`: mode `mode` of the `waves` at the external port `port`."""

    port: int
    waves: Waves
    mode: int


class Model:
    """`fields` are the apertures' unknowns, and `regions` the solvers' models.

    While it is built, `report` hears how many of its steps are done, of how many. `share` is like
    `map`, and may spread them over threads. One that only serves to be compared with spares the
    work of sharing out the absorbed power, unless it `finds_absorption`.
    """

    def __init__(
        self,
        plan: Plan,
        levels: Levels,
        report: Callable[[int, int], None] = lambda *_: None,
        share: Callable[..., Iterable[Any]] = map,
        finds_absorption: bool = True,
    ) -> None:
        self.plan, self.levels, rules = plan, levels, plan.rules(levels)
        distinct, done = list(dict.fromkeys(rules.bases.values())), itertools.count()
        feeds: dict[Terminal, Feed] = {}

        def each_built(build: Callable[[Any], Any], items: list[Any]) -> dict[Any, Any]:
            built = {}
            for result, item in zip(share(build, items), items, strict=True):
                built[item] = result
                report(next(done) + 1, len(distinct) + len(rules.regions))
            return built

        def build(region: Region) -> RegionModel:
            return plan.solvers[region].build(rules.regions[region], self.fields, feeds)

        report(0, len(distinct) + len(rules.regions))
        bases = each_built(lambda rule: build_basis(*rule), distinct)
        self.fields = {
            index: ApertureField(bases[rule], (Label(index, bases[rule].size),))
            for index, rule in rules.bases.items()
        }
        for solver in plan.solvers.values():
            self.fields |= solver.rearrange(self.fields)
        self.regions: dict[Region, RegionModel] = each_built(
            build, [each for each in plan.solvers if not each.terminals]
        )
        feeds.update(feed for model in self.regions.values() for feed in model.feeds.items())
        self.regions |= each_built(build, [each for each in plan.solvers if each.terminals])
        self.radiators = [model.radiation for model in self.regions.values() if model.radiation]
        self._radiating = [
            element
            for model in self.regions.values()
            if model.radiation
            for element in model.elements
            if element not in model.absorbing
        ]
        self._radiating_feeds = [
            feeds[terminal]
            for region, solver in plan.solvers.items()
            if solver.radiates_its_loss
            for terminal in region.terminals
        ]
        self.absorption = Absorption(plan, self.regions if finds_absorption else {}, feeds)
        self._ports = [feeds[port.terminals[0]] for port in plan.layout.ports]
        self.channels, self._selector = self._outputs()
        self.network = Network(
            [element for model in self.regions.values() for element in model.elements],
            [port.label.opposite for port in self._ports],
            list({label: None for element in self._radiating for label in element.labels})
            + [
                label
                for feed in self._radiating_feeds
                for label in (feed.label, feed.label.opposite)
            ],
        )

    def solve(self, k0: Array, reduced: ProjectedNetwork | None = None) -> Response:
        """By the model's own network, or by a `reduced` one."""
        return self._answer(k0, reduced, {})[0]

    def solve_inside(
        self,
        k0: Array,
        transposed: bool = False,
        reduced: ProjectedNetwork | None = None,
        known: Mapping[Source, Array] | None = None,
    ) -> tuple[Response, Unknowns]:
        """Also every unknown. Those of the `transposed` network are the adjoint solution; its
        response means nothing. `known` are sources that the caller has already evaluated."""
        known = reduced.known(known or {}) if reduced else dict(known or {})
        response, unknowns = self._answer(
            k0, reduced, known, everywhere=True, transposed=transposed
        )
        return response, reduced.all_lifted(unknowns) if reduced else unknowns

    def _answer(
        self,
        k0: Array,
        reduced: ProjectedNetwork | None,
        known: dict[Source, Array],
        **wanted: bool,
    ) -> tuple[Response, Unknowns]:
        count, network = len(self.plan.circuit.labels), (reduced or self).network
        drives = self._selector[:count].T
        counterparts = reduced.elements if reduced else {}
        radiating = [counterparts.get(each, each) for each in self._radiating]
        absorbing = [counterparts.get(each, each) for each in self.absorption.elements]
        for source in {each.source for each in radiating + absorbing} - known.keys():
            known[source] = source(k0)
        wanted |= {"everywhere": True} if self.absorption.blocks else {}
        try:
            matrix, unknowns = network.solve(k0, drives, known, **wanted)
        except np.linalg.LinAlgError:  # a part of the network resonates exactly here
            try:
                matrix, unknowns = network.solve(k0 * (1 - 1e-11), drives, None, **wanted)
            except np.linalg.LinAlgError:
                raise GeometryError(
                    "S has no finite value: a loop of parts with gain oscillates"
                ) from None
        leaving = matrix @ drives
        unknowns.update(by_label((port.label for port in self._ports), leaving))
        fields = np.zeros((len(k0), 0, count))
        for first in self.radiators[:1]:
            own = [reduced.lifted(x, unknowns) if reduced else unknowns[x] for x in first.labels]
            fields = first.fields_of(own) if own else fields
        response = Response(
            self._selector @ leaving,
            self._radiated(radiating, Solved(k0, unknowns, known, counterparts)),
            fields,
            self.absorption(Solved(k0, unknowns, known, counterparts), count),
        )
        return response, unknowns

    def radiated(self, k0: Array, unknowns: Unknowns) -> Array:
        """The `radiation` of a response with these unknowns."""
        known = {each.source: each.source(k0) for each in self._radiating}
        return self._radiated(self._radiating, Solved(k0, unknowns, known, {}))

    def _radiated(self, elements: list[Element], solved: Solved) -> Array:
        count, (k0, unknowns, known, _) = len(self.plan.circuit.labels), solved
        return np.asarray(
            np.zeros((len(k0), count, count))
            + power_taken(elements, known, unknowns)
            + sum(power_entering(feed, k0, unknowns) for feed in self._radiating_feeds)
        )

    def _outputs(self) -> tuple[list[Channel], Array]:
        """The channels, and the matrix that picks them out of the ports' waves."""
        listed, others = [], []
        for index, (_, waves, modes, _, _) in enumerate(self._ports):
            named = [modes.index(name) for name in self.plan.port_modes[index].names]
            highest = 1.001 * self.plan.band.highest * waves.section.refractive_index
            listed += [Channel(index, waves, mode) for mode in named]
            others += [
                Channel(index, waves, mode)
                for mode in np.flatnonzero(waves.modes.kc < highest).tolist()
                if mode not in named
            ]
        starts = np.cumsum([0, *(port.label.size for port in self._ports)])
        selector = np.zeros((len(listed + others), starts[-1]))
        for row, (port, _, mode) in zip(selector, listed + others, strict=True):
            row[starts[port] + mode] = self._ports[port].signs[mode]
        return listed + others, selector
