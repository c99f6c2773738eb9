"""One cell of an infinite array."""

import math
from collections.abc import Sequence
from itertools import product

import numpy as np

from crossslot.apertures import PlacedBasis
from crossslot.apertures.kernels import REACH
from crossslot.constants import Array
from crossslot.network import admittance_rows
from crossslot.sections import Placement
from crossslot.solvers.half_space.coupling import (
    function_slices,
    narrow_form,
    smooth_sources,
    widest_gap,
)
from crossslot.solvers.half_space.resolution import HalfSpaceRule
from crossslot.structure import Lattice


class PeriodicCoupling:
    """An element over the `apertures` of one cell, by Ewald's split: narrow Gaussians from the near
    cells, and the wide ones as a sum over Floquet modes, eq. (13)."""

    def __init__(
        self, rule: HalfSpaceRule, lattice: Lattice, apertures: Sequence[PlacedBasis]
    ) -> None:
        kernel, k = rule.kernel, rule.kernel.band.highest
        periods = lattice.width, lattice.height
        self.area = lattice.width * lattice.height
        self.scan = math.sin(lattice.theta) * np.exp(1j * lattice.phi)
        self.spread = min(1 / k, min(periods) / 8)
        limit = math.hypot(math.sqrt(kernel.nepers) / self.spread, 2 * k)
        orders = lattice_points([math.tau / period for period in periods], limit)
        self.orders = orders[abs(orders) <= limit]
        self.sources = [
            smooth_sources(basis, 0.6 * limit, rule.floquet_points).placed(placement)
            for basis, placement in apertures
        ]
        self.slices = function_slices(apertures)
        self.near = []
        for (i, a), (j, b) in product(enumerate(apertures), repeat=2):
            extent = sum(
                abs(aperture.placement.centre) + max(map(abs, aperture.basis.outline.bounds))
                for aperture in (a, b)
            )
            for shift in lattice_points(periods, extent + REACH * self.spread).tolist():
                moved = PlacedBasis(b.basis, Placement(shift) @ b.placement)
                turn, gap = widest_gap(a, moved)
                if gap < rule.narrow_reach(self.spread):
                    pair = (
                        PlacedBasis(aperture.basis, turn @ aperture.placement)
                        for aperture in (a, moved)
                    )
                    self.near.append(
                        (i, j, shift, narrow_form(rule, *pair, gap=gap, spread=self.spread))
                    )

    def __call__(self, k0: Array) -> Array:
        matrix = np.array([self._floquet_sum(k) for k in k0])
        for i, j, shift, form in self.near:
            phase = np.exp(-1j * k0 * (shift * self.scan.conjugate()).real)
            matrix[:, self.slices[i], self.slices[j]] += phase[:, None, None] * form(k0)
        return np.asarray(matrix * admittance_rows(k0))

    def _floquet_sum(self, k0: float) -> Array:
        from scipy.special import erfc

        wavevectors = self.orders + k0 * self.scan
        squared = abs(wavevectors) ** 2 - k0**2
        kappa = np.sqrt(np.where(abs(squared) < 1e-10 * k0**2, 1e-10 * k0**2, squared) + 0j)
        spectra = np.concatenate(
            [
                np.exp(1j * np.outer(wavevectors, source.points.conj()).real) @ source.strengths
                for source in self.sources
            ],
            axis=2,
        )
        weights = np.outer([-(k0**2), -(k0**2), 1], erfc(kappa * self.spread) / (kappa * self.area))
        spectra = spectra.reshape(weights.size, -1)
        return np.asarray(spectra.conj().T * weights.ravel() @ spectra)


def lattice_points(periods: Sequence[float], reach: float) -> Array:
    x, y = (period * np.arange(-int(reach / period), int(reach / period) + 1) for period in periods)
    return np.asarray(np.add.outer(x, 1j * y).ravel())
