"""The field of a part of a rod's potentials."""

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossslot.apertures.sheet import REACH
from crossslot.constants import Array
from crossslot.linear_algebra import complex_product
from crossslot.solvers.fields.vectors import nothing
from crossslot.solvers.rods.basis import Family, RodBasis
from crossslot.solvers.rods.currents import Currents
from crossslot.solvers.rods.potentials import Potentials, Source
from crossslot.solvers.rods.radial import open_sources, potentials_for
from crossslot.structure.rods import WITHIN

# The mesh's cells are at most so many spreads long.
_CELL = 2.0
# Layers are followed until they have lost these nepers.
_NEPERS = 10.0
_POINTS_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class RodField(ABC):
    """In the rod's frame, for the `values` of its functions."""

    basis: RodBasis
    values: Array
    k0: float
    permittivity: complex

    @property
    @abstractmethod
    def _potentials(self) -> Potentials:
        """The field ends with their mesh."""

    @abstractmethod
    def _convolved(self, currents: Currents) -> Iterable[tuple[Source, Array]]:
        """For each of the four `Sources` of one function, `[2, radial, axial]`: the spectra of its
        potential, and of that one's own share in E."""

    def __call__(self, points: Array) -> Array:
        field, across = nothing(points), points[:, 0] + 1j * points[:, 1]
        near = np.flatnonzero(abs(across) < WITHIN * self._potentials.radial.breaks[-1])
        near = near[np.argsort(abs(across[near]))]
        for first in range(0, len(near), _POINTS_AT_ONCE):
            chosen = near[first : first + _POINTS_AT_ONCE]
            field[:, chosen] = self._at(across[chosen], points[chosen, 2])
        return field

    def _at(self, across: Array, heights: Array) -> Array:
        radius, angles = self.basis.body.radius, np.angle(across)
        r = np.maximum(
            abs(across), np.where(abs(across) < WITHIN * radius, 1e-6, 1 / WITHIN) * radius
        )
        (r, ring), (y, level) = (
            np.unique(each.round(12), return_inverse=True) for each in (r, heights)
        )
        radial, axial = (
            np.array([mesh.continuous(at), mesh.slopes(at)])
            for mesh, at in ((self._potentials.radial, r), (self._potentials.axial, y))
        )
        polar = np.zeros((2, 3, len(across)), complex)
        for family, tables in self._tables:
            halfway = complex_product(radial[:, None], tables)
            parts = (
                complex_product(axial[j], halfway[i].mT)[:, level, ring]
                if len(r) * len(y) < 30 * len(across)
                else np.einsum("cpy,py->cp", halfway[i][:, ring], axial[j, level])
                for i, j in ((0, 0), (1, 0), (0, 1))
            )
            z = family.round_about(angles)
            turns = np.array([[z.real, -z.imag, z.real], [-z.imag, z.real, -z.imag]])
            polar += turns * self._polar(family.currents.order, r[ring], *parts)
        (outwards, going_round, along), cos, sin = (
            polar.swapaxes(0, 1),
            np.cos(angles),
            np.sin(angles),
        )
        return np.stack(
            [outwards * cos - going_round * sin, outwards * sin + going_round * cos, along], axis=2
        )

    def _polar(self, m: int, r: Array, values: Array, by_r: Array, by_y: Array) -> Array:
        """`[2, 3, P]`, from the seven potentials of `_tables` and their slopes."""
        electric = values[4] + by_r[3], values[5] + m * values[3] / r, values[6] + by_y[3]
        curl = (
            m * values[2] / r - by_y[1],
            by_y[0] - by_r[2],
            by_r[1] + (values[1] - m * values[0]) / r,
        )
        return np.array([electric, 1j * self.k0 * self.permittivity * np.array(curl)])

    @cached_property
    def _tables(self) -> list[tuple[Family, Array]]:
        """On the two meshes: the three parts of A, div A, and those of A's own share in E."""
        found = []
        for family, place in zip(self.basis.families, self.basis.places, strict=True):
            above, below, along, charge = (
                source.radial.vectors @ spectra @ source.axial.vectors.T
                for source, spectra in self._convolved(
                    family.currents.combined(self.values[place, None])
                )
            )
            polar = np.stack([above + below, below - above, along], axis=1)
            found.append((family, np.concatenate([polar[0], charge[:1], polar[1]])))
        return found


@dataclass(frozen=True, eq=False)
class NearField(RodField):
    """Of the Gaussians that are narrower than `spread`. The wide ones of curl P give E plus a
    smoothed P, which is taken off here."""

    spread: float

    @cached_property
    def _potentials(self) -> Potentials:
        return self.basis.potentials_within(REACH * self.spread, _CELL * self.spread)

    def _convolved(self, currents: Currents) -> Iterable[tuple[Source, Array]]:
        square = self.permittivity * self.k0**2
        for source in self._potentials.sources(currents):
            exponent = (source.squares - square) * self.spread**2 + 1e-30j
            narrow = -np.expm1(-exponent) / exponent * self.spread**2
            kernels = np.array([narrow, square * narrow - np.exp(-exponent)])
            yield source, kernels * source.spectra()[..., 0]


@dataclass(frozen=True, eq=False)
class RadialField(RodField):
    """Between endless plates: of all but the first `layers`, or of those within its circle."""

    layers: int
    is_within: bool

    @cached_property
    def _potentials(self) -> Potentials:
        reach = _NEPERS * self.basis.body.span / (np.pi * self.layers)
        return potentials_for(self.basis, self.layers, 0.0 if self.is_within else reach)

    def _convolved(self, currents: Currents) -> Iterable[tuple[Source, Array]]:
        square = self.permittivity * self.k0**2
        for low, high in open_sources(self._potentials, currents, self.layers):
            chosen = low if self.is_within else high
            spectra = chosen.potential(square)[..., 0]
            yield chosen.source, np.array([spectra, square * spectra])
