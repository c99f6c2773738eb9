"""The sparse system of one layer's u, or its w, or both, reduced to what its loads need."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from crossslot.constants import Array
from crossslot.quadrature import lobatto
from crossslot.sections.modes import propagation
from crossslot.solvers.band import Band
from crossslot.solvers.planar.forms import Forms
from crossslot.solvers.planar.resolution import PlanarRule
from crossslot.solvers.reduction import Reduced, System

# At the cut-off of the layer, u and w no longer give the field; it is held this far from there.
GUARD = 1e-5


def squares_in_plane(k0: Array, permittivity: complex | Array, kt: float) -> Array:
    """Of the wavenumber."""
    squares, least = permittivity * k0**2 - kt**2, GUARD * kt**2
    return np.where(abs(squares) < least, least, squares)


class Columns(NamedTuple):
    """Waves along a port or around a screw: their `loads` `[free nodes, Q]` on the scalar `of_w`,
    and their cut-offs `kc`. Around a screw those stand for the rate at which they fall off instead.
    The `driven` ones have these `places` among a layer's channels."""

    of_w: int
    loads: Any
    kc: Array
    is_port: bool
    driven: Array
    places: Array


class Scalars:
    """Over the free nodes of its `kinds`, 0 for u and 1 for w, with `kt` along the uniform axis."""

    def __init__(
        self,
        forms: Forms,
        kinds: tuple[int, ...],
        kt: float,
        columns: Sequence[Columns],
        band: Band,
        rule: PlanarRule,
    ) -> None:
        self._forms, self._kinds, self._kt = forms, kinds, kt
        counts, filling = [len(each.kc) for each in columns], forms.part.section.permittivity
        self._kc = np.concatenate([each.kc for each in columns])
        self._is_port = np.repeat([each.is_port for each in columns], counts)
        self._weights = np.repeat([1 if each.of_w else filling for each in columns], counts)
        starts = np.cumsum([0, *counts[:-1]])
        driven = np.concatenate([a + b.driven for a, b in zip(starts, columns, strict=True)])
        self.places = np.concatenate([each.places for each in columns])
        blocks = [[each.loads if each.of_w == of_w else None for each in columns] for of_w in kinds]
        ports, middle = sparse.block_array(blocks, format="csc"), np.array([sum(band) / 2])
        terms = [self._placed(blocks) for blocks, _ in self._terms(middle)]
        (of_terms,), (of_ports,) = self._factors(middle)
        # The fields come from the middle of the band, with ports and lossy walls as reactances.
        k, floor = middle[0] * abs(filling) ** 0.5, band.highest / 10
        at_ports = ports @ sparse.diags_array(abs(of_ports)) @ ports.T
        weights = np.copysign(abs(of_terms), of_terms.real)
        matrix = sum((a * b for a, b in zip(weights, terms, strict=True)), at_ports)
        inverse = splu(matrix.tocsc(), "MMD_AT_PLUS_A", 1e-3, options={"SymmetricMode": True})
        energy = forms.energy(kinds, k**2 + kt**2)
        self._reduced = Reduced(
            System(terms, ports, self._factors, energy, driven),
            lobatto(*band, rule.samples_in(band)),
            rule.tolerance_at(kt, k),
            inverse.solve,
            np.sqrt(np.minimum(abs(of_ports[driven]), k) + floor),
        )
        self.shortfall = self._reduced.shortfall

    def impedances(self, k0: Array) -> Array:
        """`[F, driven, driven]`"""
        return self._reduced.impedances(k0)

    def at_nodes(self, k0: float, loads: Array) -> Array:
        """`[2, nodes]`: u and w, for `loads` on all of a layer's channels."""
        found = self._reduced.basis @ (self._reduced.solve(np.array([k0]))[0] @ loads[self.places])
        values = np.zeros((2, self._forms.space.size), complex)
        for of_w in self._kinds:
            free = self._forms.free[of_w]
            values[of_w, free], found = found[: len(free)], found[len(free) :]
        return values

    def _factors(self, k0: Array) -> tuple[Array, Array]:
        gamma = propagation(self._kc, k0, self._forms.part.section.permittivity)
        of_terms = np.column_stack([factor + 0j * k0 for _, factor in self._terms(k0)])
        return of_terms, np.where(self._is_port, gamma, self._kc) * self._weights

    def _terms(self, k0: Array) -> list[tuple[dict[tuple[int, int], Any], Array]]:
        """Eq. (38): each term's blocks between the kinds, and its factor."""
        forms, section, kt = self._forms, self._forms.part.section, self._kt
        own, terms = squares_in_plane(k0, section.permittivity, kt), list[tuple[int, Any, Any]]()
        metal = 1j * section.surface_impedance(k0) / k0 if forms.is_lossy else 0
        lids = metal * (4 if kt else 2) / forms.part.depth
        for of_w in self._kinds:
            media, walls = forms.over_free(of_w)
            for permittivity, stiffness, mass, _ in media:
                square = squares_in_plane(k0, permittivity, kt)
                weight, on_lids = (1, kt) if of_w else (permittivity, k0 * permittivity)
                terms.append((of_w, stiffness, weight / square + lids * (on_lids / square) ** 2))
                terms.append((of_w, mass, np.array(-weight)))
            if walls:
                factors = [metal, metal * (kt / own) ** 2] if of_w else [-1 / (metal * k0**2)]
                terms += [(of_w, *pair) for pair in zip(walls, factors, strict=True)]
        found = [({(of_w, of_w): matrix}, own * factor) for of_w, matrix, factor in terms]
        for medium in forms.over_free(0)[0][1:] if len(self._kinds) > 1 else ():
            factor = kt / k0 * (1 - own / squares_in_plane(k0, medium.permittivity, kt))
            found.append(({(0, 1): medium.crossed, (1, 0): medium.crossed.T}, factor))
        return found

    def _placed(self, blocks: Mapping[tuple[int, int], Any]) -> Any:
        if len(self._kinds) == 1:
            return next(iter(blocks.values()))
        sizes = list(map(len, self._forms.free))
        rows = [
            [blocks.get((i, j), sparse.csr_array((sizes[i], sizes[j]))) for j in (0, 1)]
            for i in (0, 1)
        ]
        return sparse.block_array(rows, format="csr")
