"""The power that each block absorbs, from what flows into each lossy region."""

from collections.abc import Mapping

import numpy as np

from crossslot.assembly.plan import Plan
from crossslot.constants import Array
from crossslot.network import Element, Label, Wave
from crossslot.solvers import Feed, RegionModel
from crossslot.solvers.unknowns import Solved
from crossslot.structure import Terminal
from crossslot.structure.regions import Region


class Absorption:
    """Of the `blocks` that may absorb. It needs the matrices of `elements`, and all unknowns."""

    def __init__(
        self, plan: Plan, regions: Mapping[Region, RegionModel], feeds: Mapping[Terminal, Feed]
    ) -> None:
        self._plan, self._feeds = plan, feeds
        self._regions = {
            region: model
            for region, model in regions.items()
            if plan.solvers[region].may_absorb and (model.absorbing or not model.radiation)
        }
        names = {name for region in self._regions for name in (region.owner, *region.absorbers)}
        in_order = dict.fromkeys(map(plan.circuit.owner, plan.circuit.parts))
        self.blocks = tuple(name for name in in_order if name in names)
        self.elements = [
            element for model in self._regions.values() for element in _with_apertures(model)
        ]

    def __call__(self, solved: Solved, drives: int) -> Array:
        """`[F, N, blocks]`"""
        powers = np.zeros((len(solved.k0), drives, len(self.blocks)))
        place = {name: i for i, name in enumerate(self.blocks)}
        for region, model in self._regions.items():
            total = np.zeros(powers.shape[:2])
            total += sum(_through_apertures(solved, each) for each in _with_apertures(model))
            total += sum(self._entering(solved, each).sum(axis=1) for each in region.terminals)
            for end in region.open_ends:
                leaving = self._entering(solved, end.terminal)
                total -= leaving.sum(axis=1)
                fading = self._fade_outside(solved.k0, end.terminal)
                powers[:, :, place[region.fringe_owner]] += np.sum(leaving * fading, axis=1)
            shares = model.absorption(solved, total) if model.absorption else {region.owner: total}
            for name, share in shares.items():
                powers[:, :, place[name]] += share
        return powers

    def _entering(self, solved: Solved, terminal: Terminal) -> Array:
        """`[F, M, N]`. A matched part has its waves normalised to the real walls' admittance."""
        feed, solver = self._feeds[terminal], self._plan.solvers[self._plan.layout.fed[terminal]]
        constants = (
            feed.waves.actual if solver.wave_needs(terminal, 0).is_matched else feed.waves.ideal
        )
        currents, voltages = _flows(feed, constants(solved.k0)[1], solved.unknowns)
        return np.asarray((currents.conj() * voltages).real)

    def _fade_outside(self, k0: Array, terminal: Terminal) -> Array:
        """`[F, M, 1]`: the waves that cross an external port below their cut-off. Their power has
        not left, but is lost in the walls there."""
        waves, layout = self._feeds[terminal].waves, self._plan.layout
        fades = k0[:, None] * waves.section.refractive_index <= waves.modes.kc
        return np.asarray(fades[:, :, None] & (layout.fed[terminal] in layout.ports))


def power_entering(feed: Feed, k0: Array, unknowns: Mapping[Label, Array]) -> Array:
    """`[F, N, N]`: the Hermitian part of I^H V."""
    currents, voltages = _flows(feed, feed.waves.admittance(k0), unknowns)
    power = currents.conj().mT @ voltages
    return np.asarray(power + power.conj().mT) / 2


def _flows(feed: Feed, admittance: Array, unknowns: Mapping[Label, Array]) -> tuple[Array, Array]:
    """I and V, by eq. (3)."""
    root = np.sqrt(admittance)[:, :, None]
    entering, leaving = unknowns[feed.label], unknowns[feed.label.opposite]
    return (entering - leaving) * root, (entering + leaving) / root


def _with_apertures(model: RegionModel) -> list[Element]:
    return [
        element
        for element in (model.absorbing if model.radiation else model.elements)
        if not all(isinstance(label.name, Wave) for label in element.labels)
    ]


def _through_apertures(solved: Solved, element: Element) -> Array:
    """An aperture's rows are minus half of the current that it drives into the region."""
    values = solved.values(element)
    rows = solved.product(element, values)
    return np.asarray(
        sum(
            -2 * np.sum(value.conj() * row, axis=1).real
            for label, value, row in zip(element.labels, values, rows, strict=True)
            if not isinstance(label.name, Wave)
        )
    )
