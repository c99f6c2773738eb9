"""Many apertures over one ground plane, finite or periodic."""

import math
from collections import defaultdict
from collections.abc import Sequence
from itertools import product

import numpy as np

from crossslot.apertures import Basis, MixedBasis
from crossslot.apertures.kernels import REACH
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.network import admittance_rows
from crossslot.regions.band import Band
from crossslot.regions.half_space import (
    RadiationForm,
    Slot,
    function_slices,
    narrow_form,
    radiation_coupling,
    smooth_sources,
    widest_gap,
)
from crossslot.sections import Placement
from crossslot.structure import Lattice


@kept(256)
def radiating_split(basis: Basis, gap: float, band: Band) -> tuple[Basis, Basis]:
    """The same span, led by the few functions that anything `gap` away can notice; and those.

    The others still act on their own aperture, and are eliminated before the array is solved.
    """
    k, outline = band.highest, basis.outline
    ring = [
        edge.point(t) - 1j * gap * edge.heading(t)
        for edge in outline.edges
        for t in np.linspace(0, 1, 2 + min(int(2 * edge.length / gap), 30)).tolist()
    ]
    near = np.array([point for point in ring if outline.distance(point) > 0.9 * gap])
    directions = np.exp(
        1j * np.linspace(0, math.tau, 16 + 2 * int(k * outline.size), endpoint=False)
    )
    far = np.outer([0.3, 0.7, 1.0], directions).ravel()

    def tests(points: Array) -> Array:
        distances = abs(points[:, None] - near)
        waves = np.hstack(
            [
                np.exp(-1j * k * distances) * gap / distances / math.sqrt(len(near)),
                np.exp(1j * k * np.outer(points, far.conj()).real) / math.sqrt(len(far)),
            ]
        )
        return np.hstack([waves.real, waves.imag])

    loads = basis.integrals(tests, 2 * (len(near) + len(far)), k + min(1 / gap, 10 / outline.size))
    loads = (loads * np.array([k, k, 1])[:, None, None]).reshape(-1, basis.size)
    energy = basis.statics.at(np.array([-(k**2)]))[0]
    strengths, combinations = np.zeros(basis.size), np.zeros((basis.size, basis.size))
    # Inductive and capacitive functions stay apart; mixtures would give the rest false resonances.
    for kind in (basis.modes.is_te, ~basis.modes.is_te):
        block = np.ix_(kind, kind)
        to_unit_energy = np.linalg.inv(np.linalg.cholesky(energy[block])).T
        scaled = loads[:, kind] @ to_unit_energy
        strengths[kind], rotation = np.linalg.eigh(scaled.T @ scaled)
        combinations[block] = to_unit_energy @ rotation
    count = int(np.sum(strengths > strengths.max() * 3e-3 * 5.0**-band.level))
    combinations = combinations[:, np.argsort(-strengths)]
    combinations /= np.linalg.norm(combinations, axis=0)
    return MixedBasis(basis, combinations), MixedBasis(basis, combinations[:, :count])


class MutualCoupling:
    """An element over all `slots`, without their self terms and the `skipped` pairs."""

    def __init__(
        self, band: Band, slots: Sequence[Slot], skipped: frozenset[tuple[int, int]]
    ) -> None:
        self.size, slices = sum(slot.basis.size for slot in slots), function_slices(slots)
        corners: dict[RadiationForm, list[tuple[int, int]]] = defaultdict(list)
        for i, a in enumerate(slots):
            for j, b in enumerate(slots[:i]):
                if (i, j) not in skipped:
                    corners[radiation_coupling(band, a, b)].append(
                        (slices[i].start, slices[j].start)
                    )
        alike: dict[tuple[bytes, tuple[int, ...]], list[RadiationForm]] = defaultdict(list)
        for form in corners:
            alike[form.nodes.tobytes(), form.values.shape].append(form)
        # Forms of one shape are evaluated together; each pair then takes its form's block.
        self.groups = [
            (
                RadiationForm(
                    forms[0].nodes, np.stack([form.values for form in forms], axis=1), 0.0
                ),
                np.array([form.delay for form in forms]),
                np.array(
                    [
                        (number, *corner)
                        for number, form in enumerate(forms)
                        for corner in corners[form]
                    ]
                ),
            )
            for forms in alike.values()
        ]

    def __call__(self, k0: Array) -> Array:
        matrix = np.zeros((len(k0), self.size, self.size), complex)
        for stack, delays, pairs in self.groups:
            phases = np.exp(-1j * np.outer(k0, delays))[..., None, None]
            blocks = (stack(k0) * phases)[:, pairs[:, 0]]
            rows = (pairs[:, 1, None] + np.arange(blocks.shape[2]))[:, :, None]
            columns = (pairs[:, 2, None] + np.arange(blocks.shape[3]))[:, None]
            matrix[:, rows, columns] = matrix[:, columns, rows] = blocks
        return matrix


class PeriodicCoupling:
    """An element over the `slots` of one cell, by Ewald's split: narrow Gaussians from the near
    cells, and the wide ones as a sum over Floquet modes."""

    def __init__(self, band: Band, lattice: Lattice, slots: Sequence[Slot]) -> None:
        periods = lattice.width, lattice.height
        self.area = lattice.width * lattice.height
        self.scan = math.sin(lattice.theta) * np.exp(1j * lattice.phi)
        self.spread = min(1 / band.highest, min(periods) / 8)
        limit = math.hypot(math.sqrt(band.decay + 4) / self.spread, 2 * band.highest)
        orders = _lattice_points([math.tau / period for period in periods], limit)
        self.orders = orders[abs(orders) <= limit]
        self.sources = [
            smooth_sources(basis, 0.6 * limit, 6 + band.level).placed(placement)
            for basis, placement in slots
        ]
        self.slices = function_slices(slots)
        self.near = []
        for (i, a), (j, b) in product(enumerate(slots), repeat=2):
            extent = sum(
                abs(slot.placement.centre) + max(map(abs, slot.basis.outline.bounds))
                for slot in (a, b)
            )
            for shift in _lattice_points(periods, extent + REACH * self.spread).tolist():
                moved = Slot(b.basis, Placement(shift) @ b.placement)
                turn, gap = widest_gap(a, moved)
                if gap < 2 * self.spread * math.sqrt(band.decay + 2):
                    pair = (Slot(slot.basis, turn @ slot.placement) for slot in (a, moved))
                    self.near.append(
                        (i, j, shift, narrow_form(band, *pair, gap=gap, spread=self.spread))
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


def _lattice_points(periods: Sequence[float], reach: float) -> Array:
    x, y = (period * np.arange(-int(reach / period), int(reach / period) + 1) for period in periods)
    return np.asarray(np.add.outer(x, 1j * y).ravel())
