"""A rod between two endless plates, and the radial waves that leave its circle; eq. (47)."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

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
# With no more, a form is quicker between spectra than between terms.
_FEW_LAYERS = 30


def falling_off(orders: Array | int, x: Array) -> Array:
    """-x K_m'(x) / K_m(x)"""
    return np.asarray(orders + x * kve(orders - 1, x) / kve(orders, x))


@dataclass(frozen=True, eq=False)
class OpenSource:
    """Some axial waves of a `source` of one azimuthal `order`. Its radial waves have a free end,
    beyond which its potential falls off as K_m."""

    source: Source
    order: int

    def solved(self, squares: Array) -> tuple[Array, Array, Array]:
        """For `squares` `[F]` of k: its form `[F, N, N]`, and at the end its potential and r times
        that one's fall, `[F, axial, N]` each."""
        kernels, free, values, falls = self._at_end(squares)
        if len(self.source.by_height) > _FEW_LAYERS:
            whole = self.source.forms(kernels.real)
            whole = whole + 1j * self.source.forms(kernels.imag) if kernels.imag.any() else whole
        else:
            flat = self._spectra.reshape(-1, free.shape[-1])
            whole = real_product(flat.T, kernels.reshape(len(squares), -1, 1) * flat)
        return whole - free.mT @ falls, values, falls

    def potential(self, square: complex) -> Array:
        """`[radial, axial, N]`: its spectra."""
        (kernels,), *_, (falls,) = self._at_end(np.array([square]))
        held = self.source.radial.vectors[-1, :, None, None] * falls
        return np.asarray(kernels[..., None] * (self._spectra - held))

    def _at_end(self, squares: Array) -> tuple[Array, Array, Array, Array]:
        """The kernels, the value that a free end would have, and the last two of `solved`."""
        radial, ky = self.source.radial, self.source.axial.wavenumbers
        at_end, kernels = radial.vectors[-1], 1 / (self.source.squares - squares[:, None, None])
        rates = np.emath.sqrt(ky**2 - squares[:, None])
        fall = falling_off(self.order, radial.mesh.breaks[-1] * rates)[..., None]
        by_term = (kernels.mT * at_end) @ self.source.by_radius
        free = (by_term.swapaxes(0, 1) @ self._by_wave).swapaxes(0, 1)
        values = free / (1 + fall * (at_end**2 @ kernels)[..., None])
        return kernels, free, values, fall * values

    @cached_property
    def _spectra(self) -> Array:
        return self.source.spectra()

    @cached_property
    def _by_wave(self) -> Array:
        """`[axial, radial terms, N]`"""
        return np.tensordot(self.source.by_height, self.source.core, (1, 1))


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
        yield OpenSource(low, order), OpenSource(high, order)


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
            forms = np.array([each.solved(self._nodes)[0].real for each in high])
            self._high[currents] = forms.swapaxes(0, 1)

    def __call__(self, k0: Array, permittivity: complex) -> tuple[Array, Array]:
        """Its form (40), `[F, N, N]`, and `[F, 2, layers, N]` the amplitudes of u and w on its
        circle."""
        squares, size, radius = permittivity * k0**2, self.basis.size, self.basis.body.radius
        form = np.zeros((len(k0), size, size), complex)
        amplitudes = np.zeros((len(k0), 2, self.layers, size), complex)
        between, k2, found = lagrange(self._nodes, squares), squares[:, None, None], {}
        for currents, sources in self._low.items():
            own, values, falls = zip(*(each.solved(squares) for each in sources), strict=True)
            forms = np.tensordot(between, self._high[currents], 1).swapaxes(0, 1)
            above, below, along, charge = forms + own
            m, ky = currents.order, sources[2].source.axial.wavenumbers[:, None]
            curl = falls[0] - (m + 1) * values[0] - falls[1] - (m - 1) * values[1]
            scalars = k2 * values[2] + ky * values[3], k2 / k0[:, None, None] * curl / radius
            found[currents] = charge - k2 * (2 * above + 2 * below + along), np.stack(scalars, 1)
        for family, place in zip(self.basis.families, self.basis.places, strict=True):
            form[:, place, place], amplitudes[..., place] = found[family.currents]
        return form, amplitudes * math.sqrt(radius)


radial_rod = kept(64)(RadialRod)
