"""The element of a planar part."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from crossslot.apertures import Symmetry
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.network import Source
from crossslot.sections import Modes
from crossslot.sections.rectangle_modes import RectangleModes
from crossslot.solvers.band import Band
from crossslot.solvers.interface import Cost, Inside
from crossslot.solvers.part import FieldPartSolver
from crossslot.solvers.planar.forms import Forms, can_be_halved
from crossslot.solvers.planar.layer import Layer, channels
from crossslot.solvers.planar.resolution import PlanarRule
from crossslot.structure.planar import Planar
from crossslot.structure.regions import PartRegion, Region

_SECONDS_PER_NODE, _BYTES_PER_NODE, _SECONDS_PER_LAYER = 4e-5, 25_000, 2e-4
_CELLS_PER_EDGE, _CELLS_PER_POST = 70, 100


@kept(64)
def _layers(
    part: Planar, modes: tuple[Modes, ...], band: Band, parity: int, level: int
) -> list[tuple[Array, Layer]]:
    """Each with its rows among the `modes` of all ports."""
    pairs = zip(dict(part.ports), modes, strict=True)
    waves = {name: each for name, each in pairs if isinstance(each, RectangleModes)}
    last_wave = max(
        channels(part, each)[0].max(initial=0) * math.pi / part.edge(name).length
        for name, each in waves.items()
    )
    rule, layers = PlanarRule.at(part, band.highest, last_wave, level), []
    forms = Forms(part, rule.grading, parity)
    orders = {name: (each.m, each.n)[part.axis] for name, each in waves.items()}
    in_a_row = np.concatenate(list(orders.values()))
    for order in sorted(set(in_a_row.tolist())):
        own = {name: waves[name].select(np.flatnonzero(orders[name] == order)) for name in waves}
        layers.append((np.flatnonzero(in_a_row == order), Layer(forms, order, own, band, rule)))
    return layers


@dataclass(frozen=True, eq=False)
class _Layers:
    """S over the ports' `modes`, at their `places` among `size` waves; each layer has some rows."""

    layers: list[tuple[Array, Layer]]
    size: int
    places: Array
    modes: Mapping[str, Modes]

    def __call__(self, k0: Array) -> Array:
        matrix = np.zeros((len(k0), self.size, self.size), complex)
        for rows, layer in self.layers:
            matrix[:, rows[:, None], rows] = layer(k0)
        return np.asarray(matrix[:, self.places[:, None], self.places])


class PlanarSolver(FieldPartSolver):
    name = "planar"
    precedence = 0
    is_reciprocal = True

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, PartRegion) and isinstance(region.part, Planar)

    def keeps_mirror(self, axis: int) -> bool:
        return axis == self._part.axis or self._part.is_mirrored

    def uniform_size(self, axis: int) -> float | None:
        return self._part.depth if axis == self._part.axis else None

    @property
    def is_lossless(self) -> bool:
        fillings = (complex(post.permittivity or 1) for post in self._part.posts)
        return self._part.section.is_lossless and not any(each.imag for each in fillings)

    def cost(self, rule: int, sizes: Mapping[int, int]) -> Cost:
        part, k = self._part, self.band.highest
        grading = PlanarRule.at(part, k, 2 * k, rule).grading
        cells = _CELLS_PER_EDGE * len(part.outline.edges) + _CELLS_PER_POST * len(part.posts)
        nodes = (cells + 2 * part.outline.area / grading.step**2) * grading.degree**2
        nodes /= 1 + abs(self._parity)
        layers = (
            1 if self.symmetry.index[part.axis] is not None else 1 + 4 * k * part.depth / math.pi
        )
        return Cost(
            _SECONDS_PER_NODE * nodes * layers, _SECONDS_PER_LAYER * layers, _BYTES_PER_NODE * nodes
        )

    def scattering(self, modes: Mapping[str, Modes], level: int) -> _Layers:
        """Each port gets the waves of that of its shape which has most, so more parts are equal."""
        part, shared, places, start = self._part, [], [], 0
        for name, own in modes.items():
            alike = (
                modes[each] for each in modes if part.face(each).section == part.face(name).section
            )
            shared.append(max((each for each in alike if {*own.names} <= {*each.names}), key=len))
            places += [start + shared[-1].index(mode) for mode in own.names]
            start += len(shared[-1])
        layers = _layers(part, tuple(shared), self.band, self._parity, level)
        return _Layers(layers, start, np.array(places), modes)

    @property
    def _parity(self) -> int:
        return self.symmetry.parity[1 - self._part.axis] * can_be_halved(self._part)

    def inside(self, source: Source, k0: float, entering: Array) -> Inside:
        from crossslot.solvers.fields.vectors import placed, summed
        from crossslot.solvers.planar.field import LayerField

        assert isinstance(source, _Layers)
        waves = np.zeros(source.size, complex)
        waves[source.places] = entering
        fields = [
            LayerField(layer, k0, layer.scalars(k0, waves[rows])) for rows, layer in source.layers
        ]
        spills = [dict(each.spills(source.modes)) for each in fields]
        beyond = {end: summed(each[end.port] for each in spills) for end in self.region.terminals}
        return Inside(placed(summed(fields), self._part.axes), beyond)

    @property
    def _part(self) -> Planar:
        assert isinstance(self.region.part, Planar)
        return self.region.part
