"""A rod between its two walls alone, where any function of the Laplacian is diagonal; eq. (41)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from typing import NamedTuple

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.sections.line_elements import LineMesh, LineWaves, radial_waves, straight_waves
from crossslot.solvers.rods.currents import Currents, Terms

# With fewer functions, a kernel is quicker between their spectra than between their terms.
_FEW_FUNCTIONS = 25


class Source(NamedTuple):
    """Of one scalar potential: its waves, their moments `[waves, terms]`, and the `core`."""

    radial: LineWaves
    axial: LineWaves
    by_radius: Array
    by_height: Array
    core: Array

    @property
    def squares(self) -> Array:
        """`[radial, axial]`: of the waves' wavenumbers."""
        return np.add.outer(self.radial.wavenumbers**2, self.axial.wavenumbers**2)

    def spectra(self) -> Array:
        """`[radial, axial, N]`"""
        return np.asarray(self.by_height @ np.tensordot(self.by_radius, self.core, 1))

    def forms(self, kernels: Array, other: "Source | None" = None) -> Array:
        """`[K, N, M]`: with itself, or an `other` on the same waves; for `kernels`
        `[K, radial, axial]`."""
        other, blocks = other or self, [(slice(None), slice(None))]
        sizes = self.core.shape[-1], other.core.shape[-1]
        if not (self.core[:-1, :-1].any() or other.core[:-1, :-1].any()):  # on its side and its tip
            blocks = [(slice(-1, None), slice(None)), (slice(-1), slice(-1, None))]
        elif max(sizes) < _FEW_FUNCTIONS:
            left = self.spectra().reshape(-1, sizes[0])
            right = left if other is self else other.spectra().reshape(-1, sizes[1])
            return np.array([left.T * each.ravel() @ right for each in kernels])
        total, moments = np.zeros((len(kernels), *sizes)), (self[2:4], other[2:4])
        for ours, theirs in product(blocks, blocks):
            radial, axial = (
                (first[:, a, None] * second[:, None, b]).reshape(len(first), -1)
                for first, second, a, b in zip(*moments, ours, theirs, strict=True)
            )
            left, right = self.core[ours], other.core[theirs]
            whole = (
                radial.T @ kernels @ axial
                if radial.shape[1] < axial.shape[1]
                else radial.T @ (kernels @ axial)
            )
            whole = whole.reshape(-1, len(left), len(right), left.shape[1], right.shape[1])
            left, right = left.reshape(-1, sizes[0]), right.reshape(-1, sizes[1])
            total += left.T @ whole.swapaxes(2, 3).reshape(-1, len(left), len(right)) @ right
        return total

    def on_plane(self, kernels: Array, heights: Array) -> Array:
        """`[K, radial, N]`: the spectra times `kernels`, summed with these axial factors."""
        by_term = np.tensordot(self.by_radius, self.core, 1)
        return np.asarray(((kernels * heights) @ self.by_height).swapaxes(0, 1) @ by_term).swapaxes(
            0, 1
        )


class Sources(NamedTuple):
    """Half the difference of P_r and P_phi is of the order above, and half their sum of that
    below; `along` is P_y."""

    above: Source
    below: Source
    along: Source
    charge: Source

    def weighted(self) -> Iterator[tuple[float, Source]]:
        """P's three, with their weights in P . P."""
        return zip((2.0, 2.0, 1.0), self[:3], strict=True)


@dataclass(frozen=True)
class Potentials:
    """On meshes from the axis outwards, and from the rod's wall to the other."""

    radial: LineMesh
    axial: LineMesh

    def sources(self, currents: Currents, is_open: bool = False) -> Sources:
        """The radial waves end at a fixed wall, unless it `is_open`."""
        in_r, in_y = _moments(currents.radial, self.radial), _moments(currents.axial, self.axial)

        def source(order: int, is_fixed: bool, core: Array) -> Source:
            waves = (
                radial_waves(self.radial, abs(order), not is_open),
                straight_waves(self.axial, is_fixed),
            )
            return Source(*waves, waves[0].vectors.T @ in_r, waves[1].vectors.T @ in_y, core)

        m, (outwards, going_round, along, charge) = currents.order, currents.parts
        return Sources(
            source(m + 1, True, (outwards - going_round) / 2),
            source(m - 1, True, (outwards + going_round) / 2),
            source(m, False, along),
            source(m, True, charge),
        )


@kept(64)
def _moments(terms: Terms, mesh: LineMesh) -> Array:
    x, weights = terms.rule(mesh.breaks, max(mesh.degrees))
    return np.asarray(weights @ mesh.continuous(x)).T


def wall_curl(sources: Sources, kernels: list[Array], order: int, r: Array, y: float) -> Array:
    """`[2, K, P, N]`: the r and phi parts of dA/dy - grad A_y in a wall, where A is P convolved
    with one of the `kernels` for each of its three sources."""
    at, mesh = np.array([y]), sources.along.radial.mesh
    heights = *2 * [sources.above.axial.slopes(at)[0]], sources.along.axial.values(at)[0]
    above, below, along = (
        each.radial.vectors @ each.on_plane(kernel, factors)
        for each, kernel, factors in zip(sources, kernels, heights, strict=False)
    )
    values = mesh.continuous(r)
    outwards = values @ (above + below) - mesh.slopes(r) @ along
    return np.array([outwards, values @ (below - above) - order * values / r[:, None] @ along])
