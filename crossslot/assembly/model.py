"""A whole circuit at one level of refinement."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from crossslot.apertures import build_basis
from crossslot.assembly.channels import port_view
from crossslot.assembly.plan import Plan
from crossslot.assembly.scatterers import Signed, scattering
from crossslot.assembly.skies import SkyModel
from crossslot.assembly.stretches import Field, StretchModel
from crossslot.constants import Array
from crossslot.network import Element, Label, Network, Wave
from crossslot.quadrature import lobatto
from crossslot.regions.band import Band
from crossslot.regions.waves import Waves
from crossslot.sections import Modes
from crossslot.structure import Terminal
from crossslot.structure.runs import Outlet


class Response(NamedTuple):
    """For a unit wave into each of the N listed port modes.

    `waves` `[F, rows, N]` leave in the listed modes, then in the others that may propagate.
    `radiation` is `[F, N, N]`, and `fields` `[F, functions, N]` those of the first ground plane.
    """

    waves: Array
    radiation: Array
    fields: Array


class Channel(NamedTuple):
    """A row of `Response.waves`: mode `mode` of the `waves` at the external port `port`."""

    port: int
    waves: Waves
    mode: int


class _Way(NamedTuple):
    """Where a stretch meets a part's port."""

    stretch: StretchModel
    label: Label
    modes: Modes
    signs: Array


class Model:
    """Every block is at `level`, but for those in `exceptions`."""

    def __init__(self, plan: Plan, level: int, exceptions: Mapping[str, int] | None = None) -> None:
        self.plan, layout = plan, plan.layout
        levels = defaultdict(lambda: level, exceptions or {})
        fields = {}
        for kin in plan.kinships:
            basis = build_basis(layout.apertures[kin[0]].shape, plan.demand(kin, levels))
            fields.update({index: Field(basis, (Label(index, basis.size),)) for index in kin})
        self.skies = [
            SkyModel(plan, sky, fields, Band(plan.lowest, plan.highest, levels[sky.owner]))
            for sky in layout.skies
            if sky.mounts
        ]
        elements = [element for sky in self.skies for element in sky.elements]
        probed = {label: None for element in elements for label in element.labels}
        ways: dict[Terminal, _Way] = {}
        for stretch in layout.stretches:
            model = StretchModel(plan, stretch, fields, plan.stretch_level(stretch, levels))
            elements += model.elements
            for end, way in enumerate(stretch.exits):
                if way:
                    shape = layout.circuit.section(way.terminal).shape
                    view = port_view(model.waves, shape, way.mirrored, model.band.level)
                    ways[way.terminal] = _Way(model, model.exits[end], *view)
        ports: dict[int, _Way] = {}
        for name in dict.fromkeys(terminal.part for terminal in ways):
            part = layout.circuit.parts[name]
            mine = [ways[Terminal(name, face.name)] for face in (*part.fronts, *part.backs)]
            if isinstance(part, Outlet):
                ports[part.index] = mine[0]
                continue
            band = Band(plan.lowest, plan.highest, levels[layout.circuit.owner(name)])
            source = scattering(
                part,
                tuple(way.modes for way in mine),
                band,
                plan.selection(mine[0].stretch.stretch),
            )
            signs = tuple(np.concatenate([way.signs for way in mine]).tolist())
            elements.append(Element(Signed(source, signs), tuple(way.label for way in mine)))
        self.channels, self._selector, kept = self._outputs([ports[i] for i in range(len(ports))])
        self._is_tabulated = False
        self.network = Network(elements, kept, list(probed))

    def solve(self, k0: Array) -> Response:
        count = len(self.plan.circuit.labels)
        drives = self._selector[:count].T
        sources = {element.source for sky in self.skies for element in sky.elements}
        known = {source: source(k0) for source in sources}
        try:
            matrix, probes = self.network.solve(k0, drives, known)
        except np.linalg.LinAlgError:  # a mode that no port can reach resonates exactly here
            matrix, probes = self.network.solve(k0 * (1 - 1e-11), drives)
        radiation = sum(
            (sky.radiation(known, probes) for sky in self.skies), np.zeros((len(k0), count, count))
        )
        fields = [probes[label] for sky in self.skies[:1] for label in sky.labels]
        return Response(
            self._selector @ matrix @ drives,
            radiation,
            np.concatenate([np.zeros((len(k0), 0, count)), *fields], axis=1),
        )

    def tabulate_cells(self, tolerance: float) -> None:
        """Prepare a narrow-band array for many frequencies."""
        if self.plan.is_narrow_band_array and not self._is_tabulated:
            self._is_tabulated = True
            largest = max(sum(label.size for label in sky.elements[0].rows) for sky in self.skies)
            self.network.tabulate(
                lobatto(self.plan.lowest, self.plan.highest, 7), tolerance, 4 * largest
            )

    def _outputs(self, ports: list[_Way]) -> tuple[list[Channel], Array, list[Label]]:
        """The channels, the matrix that picks them out of the kept labels, and those labels."""
        listed, others = [], []
        for index, way in enumerate(ports):
            waves = way.stretch.waves
            named = [way.modes.index(name) for name in self.plan.port_modes[index].names]
            propagating = (
                waves.modes.kc < 1.001 * self.plan.highest * waves.section.refractive_index
            )
            listed += [Channel(index, waves, mode) for mode in named]
            others += [
                Channel(index, waves, mode)
                for mode in np.flatnonzero(propagating).tolist()
                if mode not in named
            ]
        starts = np.cumsum([0, *(way.label.size for way in ports)])
        selector = np.zeros((len(listed + others), starts[-1]))
        for row, (port, _, mode) in zip(selector, listed + others, strict=True):
            row[starts[port] + mode] = ports[port].signs[mode]
        kept = [
            Label(name.opposite, size)
            for name, size in (way.label for way in ports)
            if isinstance(name, Wave)
        ]
        return listed + others, selector, kept
