"""The fields of a planar part that have one number of half-waves along its uniform axis t.

They are E_t = u cos and H_t = j w sin, eq. (37). An E-plane part is solved as its mirror image, in
which x and y have changed places.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from crossslot.constants import Array
from crossslot.sections.modes import propagation
from crossslot.sections.rectangle_modes import RectangleModes
from crossslot.solvers.band import Band
from crossslot.solvers.planar.forms import Forms
from crossslot.solvers.planar.resolution import PlanarRule
from crossslot.solvers.planar.rings import Ring
from crossslot.solvers.planar.scalars import Columns, Scalars, squares_in_plane
from crossslot.structure.planar import Planar


def channels(part: Planar, modes: RectangleModes) -> tuple[Array, Array]:
    """For each mode of one layer: the half-waves across the port, and whether the channel in its
    place is one of w. A pair of TE and TM has one of each."""
    across = (modes.n, modes.m)[part.axis]
    uniform = (modes.m, modes.n)[part.axis]
    return across, (uniform > 0) & ((across == 0) | ~modes.is_te)


def to_channels(part: Planar, modes: RectangleModes, k0: Array, sense: int) -> Array:
    """`[F, channels, modes]`: u and w of the waves that travel towards `sense` z."""
    across, is_w = channels(part, modes)
    roots = np.sqrt(modes.admittance(k0, part.section.permittivity))[:, None]
    along_t, along_s = modes.amplitudes[[part.axis, 1 - part.axis]]
    factors = np.where(is_w[:, None], -1j * sense * roots * along_s, along_t / roots)
    return np.asarray(factors * (across[:, None] == across))


class Layer:
    """`waves` are each port's modes of this `order`. Its channels are those of the waves, and then
    the driven ones of the `rings` around its screws."""

    def __init__(
        self,
        forms: Forms,
        order: int,
        waves: Mapping[str, RectangleModes],
        rings: Sequence[Ring],
        band: Band,
        rule: PlanarRule,
    ) -> None:
        self.forms, self.part, self.order, self.waves = forms, forms.part, order, waves
        self.kt, self.rings = order * math.pi / self.part.depth, rings
        self._count = sum(map(len, waves.values()))
        is_w = np.concatenate(
            [channels(self.part, modes)[1] for modes in waves.values()]
            + [ring.is_w[ring.driven] for ring in rings]
        )
        self.weights = np.where(is_w, 1, self.part.section.permittivity)
        are_coupled = order and any(post.permittivity is not None for post in self.part.posts)
        groups = [(0, 1)] if are_coupled else [(int(each),) for each in np.unique(is_w)]
        self._systems = [
            Scalars(forms, kinds, self.kt, [c for w in kinds for c in self._columns(w)], band, rule)
            for kinds in groups
        ]
        self.shortfall = sum(system.shortfall for system in self._systems)

    def __call__(self, k0: Array) -> Array:
        """From the entering waves and the screws' own fields f, to the leaving waves and what
        meets the screws, g; eq. (46)."""
        impedances, entering = self._impedances(k0), self._conversion(k0, 1)
        loads, meeting = self._loads(k0, impedances, entering)
        leaving = impedances[:, : self._count] @ loads
        leaving[..., : self._count] -= entering
        return np.concatenate([np.linalg.solve(self._conversion(k0, -1), leaving), meeting], axis=1)

    def scalars(self, k0: float, given: Array) -> Array:
        """`[2, nodes]`: u and w for these waves and own fields."""
        at = np.array([k0])
        loads = self._loads(at, self._impedances(at), self._conversion(at, 1))[0][0] @ given
        return np.asarray(sum(each.at_nodes(k0, loads) for each in self._systems))

    def squares(self, k0: Array, permittivity: complex | Array) -> Array:
        return squares_in_plane(k0, permittivity, self.kt)

    def _loads(self, k0: Array, impedances: Array, entering: Array) -> tuple[Array, Array]:
        """On all channels, and g; for each wave and each own field."""
        count, filling = self._count, self.part.section.permittivity
        kc = np.concatenate([modes.kc for modes in self.waves.values()])
        loads = np.zeros(impedances.shape, complex)
        loads[:, :count, :count] = 2 * propagation(kc, k0, filling)[:, :, None] * entering
        loads *= self.weights[:, None]
        if not self.rings:
            return loads, loads[:, :0]
        rates = np.sqrt(-self.squares(k0, filling) + 0j)
        both, own = np.concatenate([ring.constants(rates) for ring in self.rings], axis=2)
        of_f, of_g = (self.weights[count:] * each for each in (both, both * own - 1))
        unit = np.eye(len(self.weights) - count)
        loads[:, count:, count:] = of_f[:, None] * unit
        given = impedances[:, count:] @ loads
        given[..., count:] -= unit
        matrix = own[:, None] * unit - impedances[:, count:, count:] * of_g[:, None]
        meeting = np.linalg.solve(matrix, given)
        loads[:, count:] += of_g[:, :, None] * meeting
        return loads, meeting

    def _impedances(self, k0: Array) -> Array:
        matrix = np.zeros((len(k0), *2 * [len(self.weights)]), complex)
        for each in self._systems:
            matrix[:, each.places[:, None], each.places] = each.impedances(k0)
        return matrix

    def _conversion(self, k0: Array, inwards: int) -> Array:
        matrix, start = np.zeros((len(k0), self._count, self._count), complex), 0
        for name, modes in self.waves.items():
            own, sense = slice(start, start := start + len(modes)), 2 * self.part.is_front(name) - 1
            matrix[:, own, own] = to_channels(self.part, modes, k0, inwards * sense)
        return matrix

    def _columns(self, of_w: int) -> Iterator[Columns]:
        start = 0
        for name, modes in self.waves.items():
            across, is_w = channels(self.part, modes)
            orders, wavenumbers, loads = self.forms.port_modes(name, of_w)
            places, kc = np.flatnonzero(is_w == of_w), np.hypot(wavenumbers, self.kt)
            driven = np.searchsorted(orders, across[places])
            kc[driven] = modes.kc[places]
            yield Columns(of_w, loads, kc, True, driven, start + places)
            start += len(modes)
        for ring in self.rings:
            own, places = ring.is_w == of_w, np.flatnonzero(ring.is_w[ring.driven] == of_w)
            loads = self.forms.ring_loads(ring.screw, of_w, *ring.waves_of(of_w))
            driven = np.flatnonzero(ring.driven[own])
            yield Columns(of_w, loads, ring.filled[own], False, driven, start + places)
            start += int(ring.driven.sum())
