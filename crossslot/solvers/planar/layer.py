"""The fields of a planar part that have one number of half-waves along its uniform axis t.

They are E_t = u cos and H_t = j w sin, eq. (37). An E-plane part is solved as its mirror image, in
which x and y have changed places.
"""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from scipy import sparse

from crossslot.constants import Array
from crossslot.quadrature import lobatto
from crossslot.sections.modes import propagation
from crossslot.sections.rectangle_modes import RectangleModes
from crossslot.solvers.band import Band
from crossslot.solvers.planar.forms import Forms
from crossslot.solvers.planar.resolution import PlanarRule
from crossslot.solvers.reduction import Reduced, System
from crossslot.structure.planar import Planar

# At the cut-off of the layer, u and w no longer give the field; it is held this far from there.
_GUARD = 1e-5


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
    """`waves` are each port's modes of this `order`."""

    def __init__(
        self,
        forms: Forms,
        order: int,
        waves: Mapping[str, RectangleModes],
        band: Band,
        rule: PlanarRule,
    ) -> None:
        self.forms, self.part, self.order, self.waves = forms, forms.part, order, waves
        self.kt, size = order * math.pi / self.part.depth, forms.space.size
        kinds = {name: channels(self.part, modes) for name, modes in waves.items()}
        is_w = np.concatenate([each for _, each in kinds.values()])
        are_coupled = bool(order) and len(forms.media) > 1
        self._has = not is_w.all() or are_coupled, bool(is_w.any() or are_coupled)
        is_lossy = math.isfinite(self.part.section.conductivity)
        self.free = np.flatnonzero(
            [forms.is_free(of_w, is_lossy) & self._has[of_w] for of_w in (0, 1)]
        )
        columns, weights, driven = [], [], []
        wavenumbers: list[Array] = []
        for name, _ in self.part.ports:
            across, on_w = kinds[name]
            driven.append(np.zeros(len(across), int))
            for of_w in (each for each in (0, 1) if self._has[each]):
                nodes, orders, own, loads = forms.port_modes(name, of_w)
                places = np.searchsorted(orders, across[on_w == of_w])
                own[places] = across[on_w == of_w] * math.pi / self.part.edge(name).length
                driven[-1][on_w == of_w] = sum(map(len, wavenumbers)) + places
                ones = np.ones(len(nodes)), (nodes + of_w * size, np.arange(len(nodes)))
                columns.append(
                    sparse.csr_array(ones, (2 * size, len(nodes))) @ sparse.csr_array(loads)
                )
                wavenumbers.append(own)
                weights.append(np.full(len(own), 1 if of_w else self.part.section.permittivity))
        self._kc = np.hypot(np.concatenate(wavenumbers), self.kt)
        self._weights, self._driven = np.concatenate(weights), np.concatenate(driven)
        ports, k = sparse.hstack(columns, "csr")[self.free], band.highest
        terms, factors = zip(*self._terms(np.array([k]), with_matrices=True), strict=True)
        whole = sum(each.stiffness + (k**2 + self.kt**2) * each.mass for each in forms.media)
        energy = (
            self._placed(whole, whole) + ports @ sparse.diags_array(np.hypot(self._kc, k)) @ ports.T
        )
        if is_lossy:
            walls = slice(-self._has[0] - 2 * self._has[1], None)
            energy += sum(
                abs(a[0]) * term for a, term in zip(factors[walls], terms[walls], strict=True)
            )
        samples = lobatto(*band, rule.samples_in(band))
        system = System(terms, ports.tocsc(), self._factors, energy, self._driven)
        self._reduced = Reduced(system, samples, rule.tolerance)

    def __call__(self, k0: Array) -> Array:
        """S over its waves."""
        entering = self._conversion(k0, 1)
        loads = 2 * self._port_factors(k0)[:, self._driven, None] * entering
        leaving = self._reduced.impedances(k0) @ loads - entering
        return np.linalg.solve(self._conversion(k0, -1), leaving)

    def scalars(self, k0: float, entering: Array) -> Array:
        """`[2, nodes]`: u and w for these waves."""
        at = np.array([k0])
        factors = self._port_factors(at)[0, self._driven]
        loads = 2 * factors * (self._conversion(at, 1)[0] @ entering)
        values = np.zeros(2 * self.forms.space.size, complex)
        values[self.free] = self._reduced.basis @ (self._reduced.solve(at)[0] @ loads)
        return values.reshape(2, -1)

    def squares(self, k0: Array, permittivity: complex | Array) -> Array:
        """Of the wavenumber in the plane."""
        squares, least = permittivity * k0**2 - self.kt**2, _GUARD * self.kt**2
        return np.where(abs(squares) < least, least, squares)

    def _conversion(self, k0: Array, inwards: int) -> Array:
        matrix, start = np.zeros((len(k0), *2 * [len(self._driven)]), complex), 0
        for name, modes in self.waves.items():
            own, sense = slice(start, start := start + len(modes)), 2 * self.part.is_front(name) - 1
            matrix[:, own, own] = to_channels(self.part, modes, k0, inwards * sense)
        return matrix

    def _factors(self, k0: Array) -> tuple[Array, Array]:
        factors = [factor + 0j * k0 for _, factor in self._terms(k0)]
        return np.column_stack(factors), self._port_factors(k0)

    def _port_factors(self, k0: Array) -> Array:
        gamma = propagation(self._kc, k0, self.part.section.permittivity)
        return np.asarray(gamma * self._weights)

    def _terms(self, k0: Array, with_matrices: bool = False) -> list[tuple[Any, Array]]:
        """Eq. (38), each with its factor; those of the walls come last."""
        section, forms, kt = self.part.section, self.forms, self.kt
        own, is_lossy = self.squares(k0, section.permittivity), math.isfinite(section.conductivity)
        metal = 1j * section.surface_impedance(k0) / k0 if is_lossy else 0
        lids, terms = metal * (4 if kt else 2) / self.part.depth, []

        def add(of_w: int, factor: Array, matrix: Any, is_trace: bool = False) -> None:
            if self._has[of_w]:
                if with_matrices:
                    matrix = matrix.T @ matrix if is_trace else matrix
                    matrix = self._placed(*((None, matrix) if of_w else (matrix, None)))
                terms.append((matrix, own * factor))

        for number, (permittivity, stiffness, mass, crossed) in enumerate(forms.media):
            square = self.squares(k0, permittivity)
            add(0, permittivity / square + lids * (k0 * permittivity / square) ** 2, stiffness)
            add(1, 1 / square + lids * (kt / square) ** 2, stiffness)
            add(0, np.array(-permittivity), mass)
            add(1, np.array(-1), mass)
            if number and kt:
                matrix = self._placed(None, None, crossed) if with_matrices else None
                terms.append((matrix, kt / k0 * (1 - own / square)))
        if is_lossy:
            add(0, np.asarray(-1 / (metal * k0**2)), forms.walls.values, True)
            add(1, np.asarray(metal), forms.walls.values, True)
            add(1, metal * (kt / own) ** 2, forms.walls.along, True)
        return terms

    def _placed(self, of_u: Any, of_w: Any, between: Any = None) -> Any:
        """Over the free nodes of u, and then those of w."""
        size = self.forms.space.size
        nodes = self.free[self.free < size], self.free[self.free >= size] - size
        if not all(self._has):
            own, block = nodes[self._has[1]], (of_u, of_w)[self._has[1]]
            return (block if len(own) == size else block[own][:, own]).tocsr()
        nothing = sparse.csr_array((size, size))
        of_u, of_w, between = (nothing if each is None else each for each in (of_u, of_w, between))
        whole = sparse.block_array([[of_u, between], [between.T, of_w]], format="csr")
        return whole[self.free][:, self.free]
