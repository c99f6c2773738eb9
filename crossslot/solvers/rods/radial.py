"""A rod between two endless plates, and the radial waves that leave its circle; eq. (47)."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import kve

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import real_product
from crossslot.quadrature import lagrange
from crossslot.sections.line_elements import LineMesh, LineWaves
from crossslot.sections.rectangle_modes import standing_waves
from crossslot.solvers.rods.basis import RodBasis
from crossslot.solvers.rods.currents import Currents
from crossslot.solvers.rods.potentials import Potentials, Source

# A cell holds so many radians of the last layer, whose place among the mesh's waves is then sure.
_RADIANS = 3.0


def falling_off(orders: Array | int, x: Array) -> Array:
    """-x K_m'(x) / K_m(x)"""
    return np.asarray(orders + x * kve(orders - 1, x) / kve(orders, x))


class OpenSource(NamedTuple):
    """Some axial waves of a `source` of one azimuthal `order`. Its radial waves have a free end,
    beyond which its potential falls off as K_m."""

    source: Source
    order: int
    spectra: Array

    @classmethod
    def of(cls, source: Source, order: int) -> "OpenSource":
        return cls(source, order, source.spectra())

    def solved(self, squares: Array) -> tuple[Array, Array, Array]:
        """For `squares` `[F]` of k: the potential's spectra `[F, radial, axial, N]`, and at the end
        its value and r times its fall, `[F, axial, N]` each."""
        radial, ky = self.source.radial, self.source.axial.wavenumbers
        at_end, kernels = radial.vectors[-1], 1 / (self.source.squares - squares[:, None, None])
        rates = np.emath.sqrt(ky**2 - squares[:, None])
        fall = falling_off(self.order, radial.mesh.breaks[-1] * rates)[..., None]
        free = kernels[..., None] * self.spectra
        values = np.tensordot(free, at_end, (1, 0)) / (1 + fall * (at_end**2 @ kernels)[..., None])
        held = (kernels * at_end[:, None])[..., None] * (fall * values)[:, None]
        return free - held, values, fall * values

    def form(self, potentials: Array) -> Array:
        """`[F, N, N]`, with the spectra of its `potentials`."""
        flat = self.spectra.reshape(-1, self.spectra.shape[-1])
        return real_product(flat.T, potentials.reshape(-1, *flat.shape))


def open_sources(
    potentials: Potentials, currents: Currents, layers: int
) -> Iterator[tuple[OpenSource, OpenSource]]:
    """For each of the four `Sources`: its first `layers`, as true standing waves, and the rest."""
    mesh, m = potentials.axial, currents.order
    span, (y, weights) = mesh.breaks[-1], mesh.rule(extra=6)
    heights, to_moments = currents.axial.rule(mesh.breaks, 12)
    sources = potentials.sources(currents, is_open=True)
    for source, order, is_sine in zip(
        sources, (m + 1, abs(m - 1), m, m), (1, 1, 0, 1), strict=True
    ):
        _, wavenumbers, vectors = waves = source.axial
        true, on_rod = (standing_waves(span, layers, each)[is_sine] for each in (y, heights))
        nearest = vectors @ (waves.values(y).T * weights @ true)
        low = source._replace(
            axial=LineWaves(mesh, math.pi / span * np.arange(layers), nearest),
            by_height=(to_moments @ on_rod).T,
        )
        rest = slice(layers - is_sine, None)
        high = source._replace(
            axial=LineWaves(mesh, wavenumbers[rest], vectors[:, rest]),
            by_height=source.by_height[rest],
        )
        yield OpenSource.of(low, order), OpenSource.of(high, order)


def potentials_for(basis: RodBasis, layers: int, reach: float = 0.0) -> Potentials:
    longest = _RADIANS * basis.body.span / (math.pi * layers)
    found = basis.potentials_within(reach, longest)
    pieces = (
        np.linspace(low, high, 2 + int((high - low) / longest / 1.31))
        for low, high in pairwise(found.axial.breaks)
    )
    return Potentials(
        found.radial, LineMesh.even(np.concatenate(list(pieces)), found.axial.degrees[0])
    )


class RadialRod:
    """Its first `layers` of standing waves from plate to plate may travel. The others are smooth in
    k^2, and are found at the `nodes` of that."""

    def __init__(self, basis: RodBasis, layers: int, nodes: tuple[float, ...]) -> None:
        self.basis, self.layers, self._nodes = basis, layers, np.array(nodes)
        potentials = potentials_for(basis, layers)
        self._low: dict[Currents, tuple[OpenSource, ...]] = {}
        self._high: dict[Currents, Array] = {}
        for currents in dict.fromkeys(family.currents for family in basis.families):
            self._low[currents], high = zip(
                *open_sources(potentials, currents, layers), strict=True
            )
            forms = np.array([each.form(each.solved(self._nodes)[0]).real for each in high])
            self._high[currents] = forms.swapaxes(0, 1)

    def __call__(self, k0: Array, permittivity: complex) -> tuple[Array, Array]:
        """Its form (40), `[F, N, N]`, and `[F, 2, layers, N]` the amplitudes of u and w on its
        circle."""
        squares, size, radius = permittivity * k0**2, self.basis.size, self.basis.body.radius
        form = np.zeros((len(k0), size, size), complex)
        amplitudes = np.zeros((len(k0), 2, self.layers, size), complex)
        between, k2, found = lagrange(self._nodes, squares), squares[:, None, None], {}
        for currents, sources in self._low.items():
            spectra, values, falls = zip(*(each.solved(squares) for each in sources), strict=True)
            forms = np.tensordot(between, self._high[currents], 1).swapaxes(0, 1)
            above, below, along, charge = forms + list(map(OpenSource.form, sources, spectra))
            m, ky = currents.order, sources[2].source.axial.wavenumbers[:, None]
            curl = falls[0] - (m + 1) * values[0] - falls[1] - (m - 1) * values[1]
            scalars = k2 * values[2] + ky * values[3], k2 / k0[:, None, None] * curl / radius
            found[currents] = charge - k2 * (2 * above + 2 * below + along), np.stack(scalars, 1)
        for family, place in zip(self.basis.families, self.basis.places, strict=True):
            form[:, place, place], amplitudes[..., place] = found[family.currents]
        return form, amplitudes * math.sqrt(radius)


radial_rod = kept(64)(RadialRod)
