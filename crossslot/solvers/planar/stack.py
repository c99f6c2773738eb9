"""All layers of a planar part, and the screws that couple them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import block_diagonal
from crossslot.sections import Modes
from crossslot.sections.rectangle_modes import RectangleModes
from crossslot.solvers.band import Band
from crossslot.solvers.planar.forms import Forms
from crossslot.solvers.planar.layer import Layer, channels
from crossslot.solvers.planar.lids import Lids
from crossslot.solvers.planar.resolution import LID_LAYERS, PlanarRule, layers_for_screws
from crossslot.solvers.planar.rings import Ring, on_circle
from crossslot.solvers.planar.scalars import GUARD
from crossslot.structure.planar import Planar, Screw

if TYPE_CHECKING:  # most parts have no screws, and are spared their modules
    from crossslot.solvers.rods.radial import RadialRod
    from crossslot.solvers.rods.resolution import RodNeeds


class StackSolution(NamedTuple):
    """For each entering wave: `s`, the rods' `values` `[F, N, waves]`, and on each layer's rings
    their `own_fields` f and what is `meeting` them, g. `amplitudes` `[F, 2, layers, N]` are the u
    and w of the rods' functions."""

    s: Array
    values: Array
    amplitudes: Array
    own_fields: list[Array]
    meeting: list[Array]


@dataclass(frozen=True, eq=False)
class Stack:
    """S over `size` waves, of which each of the `layers` has some `rows`. The `rods` are those of
    the part's screws."""

    part: Planar
    layers: Sequence[Layer]
    rows: Sequence[Array]
    size: int
    rods: Sequence["RadialRod"]

    def __call__(self, k0: Array) -> Array:
        solved = self.solve(k0 := self.off_cutoffs(k0))
        if math.isinf(self.part.section.conductivity):
            return solved.s
        return np.asarray(solved.s + sum(self._on_lids(k0, solved)))

    def solve(self, k0: Array) -> StackSolution:
        """Eq. (47)."""
        matrix = np.zeros((len(k0), self.size, self.size), complex)
        form, amplitudes = self._rods_alone(k0)
        drives = np.zeros((*form.shape[:2], self.size), complex)
        radiated, filling = np.zeros_like(drives.mT), self.part.section.permittivity
        wholes, own_fields = [layer(k0) for layer in self.layers], []
        for layer, rows, whole in zip(self.layers, self.rows, wholes, strict=True):
            count, own = len(rows), _on_rings(layer, self.rods, amplitudes)
            factors = layer.weights[count:] / (filling * layer.squares(k0, filling)[:, None])
            reactions = own.mT * factors[:, None] @ whole[:, count:]
            matrix[:, rows[:, None], rows] = whole[:, :count, :count]
            drives[..., rows] = reactions[..., :count]
            radiated[:, rows] = whole[:, :count, count:] @ own
            form -= reactions[..., count:] @ own
            own_fields.append(own)
        values, meeting = np.linalg.solve(form, drives), []
        own_fields = [own @ values for own in own_fields]
        for rows, whole, own in zip(self.rows, wholes, own_fields, strict=True):
            meeting.append(whole[:, len(rows) :, len(rows) :] @ own)
            meeting[-1][..., rows] += whole[:, len(rows) :, : len(rows)]
        return StackSolution(matrix + radiated @ values, values, amplitudes, own_fields, meeting)

    def off_cutoffs(self, k0: Array) -> Array:
        """A screw's field and the mesh's must be held off a layer's cut-off together."""
        for layer in self.layers[1:] if self.rods else ():
            cutoff = layer.kt / abs(self.part.section.permittivity) ** 0.5
            k0 = np.where(abs(k0 / cutoff - 1) < GUARD, cutoff * (1 - GUARD), k0)
        return k0

    def _rods_alone(self, k0: Array) -> tuple[Array, Array]:
        """Their form, and the `amplitudes` of a `StackSolution`."""
        section, size = self.part.section, sum(rod.basis.size for rod in self.rods)
        count, start = max((rod.layers for rod in self.rods), default=0), 0
        form = np.zeros((len(k0), size, size), complex)
        amplitudes = np.zeros((len(k0), 2, count, size), complex)
        for screw, rod in zip(self.part.screws, self.rods, strict=True):
            own = slice(start, start := start + rod.basis.size)
            form[:, own, own], amplitudes[..., own] = rod(k0, section.permittivity)
            form[:, own, own] += rod.basis.material(section, k0)
            amplitudes[..., ::2, own] *= -screw.side  # on the upper lid it is a mirror image
        return form, amplitudes

    def _on_lids(self, k0: Array, solved: StackSolution) -> Iterator[Array]:
        """The changes of S by each family of each screw."""
        section, start, places = self.part.section, 0, np.zeros(len(self.layers), int)
        for number, (screw, rod) in enumerate(zip(self.part.screws, self.rods, strict=True)):
            lids, kt = Lids(screw, section, len(self.layers)), math.pi / self.part.depth
            rates = np.sqrt(
                (kt * np.arange(rod.layers)) ** 2 - section.permittivity * k0[:, None] ** 2 + 0j
            )
            rings = [layer.rings[number] for layer in self.layers]
            for family, own in zip(rod.basis.families, rod.basis.places, strict=True):
                order, own = family.currents.order, slice(start + own.start, start + own.stop)
                values = solved.amplitudes[..., own] @ solved.values[:, None, own]
                meeting = np.zeros_like(values)
                for n, ring in enumerate(rings):
                    for of_w, row in ring.rows_of(order, family.phase):
                        meeting[:, of_w, n] = solved.meeting[n][:, places[n] + row]
                falling, inward = on_circle(order, rates, screw.body.radius)[:, :, None, :, None]
                values += inward * meeting
                yield lids.loss(k0, order, values, meeting - falling * values)
            start, places = start + rod.basis.size, places + [each.driven.sum() for each in rings]


def _on_rings(layer: Layer, rods: Sequence["RadialRod"], amplitudes: Array) -> Array:
    """`[F, channels, N]`: the own fields f of all rods' functions."""
    if not rods:
        return amplitudes[:, 0]
    meets = [ring.meets(rod.basis) for ring, rod in zip(layer.rings, rods, strict=True)]
    kinds = np.concatenate([ring.is_w[ring.driven] for ring in layer.rings]).astype(int)
    return np.asarray(amplitudes[:, kinds, layer.order] * block_diagonal(meets))


@kept(64)
def stack_of(part: Planar, modes: tuple[Modes, ...], band: Band, parity: int, level: int) -> Stack:
    """Over the `modes` of each port."""
    pairs = zip(dict(part.ports), modes, strict=True)
    waves = {name: each for name, each in pairs if isinstance(each, RectangleModes)}
    last_wave = max(
        channels(part, each)[0].max(initial=0) * math.pi / part.edge(name).length
        for name, each in waves.items()
    )
    by_port = {name: (each.m, each.n)[part.axis] for name, each in waves.items()}
    in_a_row = np.concatenate(list(by_port.values()))
    orders, rods = sorted(set(in_a_row.tolist())), []
    if part.screws:
        orders = list(range(max(orders[-1] + 1, layers_for_screws(part, band.highest, level))))
        rods = list(_rods(part, band, parity, len(orders), level))
    highest = {
        screw: rod.basis.families[-1].currents.order
        for screw, rod in zip(part.screws, rods, strict=True)
    }
    rule = PlanarRule.at(part, band.highest, last_wave, level, highest, orders[-1])
    forms, layers = Forms(part, rule.degree, rule.sizing, parity), []
    for order in orders:
        own = {name: waves[name].select(np.flatnonzero(by_port[name] == order)) for name in waves}
        kt = order * math.pi / part.depth
        rings = [Ring(screw, kt, highest[screw], parity) for screw in part.screws]
        layers.append(Layer(forms, order, own, rings, band, rule))
    rows = [np.flatnonzero(in_a_row == order) for order in orders]
    return Stack(part, layers, rows, len(in_a_row), rods)


def screw_needs(part: Planar, screw: Screw, band: Band, parity: int) -> "RodNeeds":
    from crossslot.solvers.rods.resolution import RodNeeds

    gap = 2 * screw.disc.room(part.outline, part.discs)
    return RodNeeds.of(screw.body, part.section, band, gap, parity=(0, parity))


def _rods(part: Planar, band: Band, parity: int, layers: int, level: int) -> Iterator["RadialRod"]:
    from crossslot.solvers.rods.basis import rod_basis
    from crossslot.solvers.rods.radial import radial_rod
    from crossslot.solvers.rods.resolution import kernel_rule

    nodes = tuple(kernel_rule(band, level).squares(part.section.permittivity).tolist())
    if math.isfinite(part.section.conductivity):
        layers = max(layers, LID_LAYERS(level))
    for screw in part.screws:
        basis = rod_basis(screw.body, screw_needs(part, screw, band, parity), level)
        yield radial_rod(basis, layers, nodes)


@dataclass(frozen=True, eq=False)
class Chosen:
    """S over the ports' `modes`, which have these `places` among the waves of a `stack`."""

    stack: Stack
    places: Array
    modes: Mapping[str, Modes]

    def __call__(self, k0: Array) -> Array:
        return np.asarray(self.stack(k0)[:, self.places[:, None], self.places])
