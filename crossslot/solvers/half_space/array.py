"""Many apertures over one ground plane."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from crossslot.apertures import Basis, MixedBasis, PlacedBasis
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.solvers.band import Band
from crossslot.solvers.half_space.coupling import (
    RadiationForm,
    radiation_coupling,
)
from crossslot.solvers.half_space.resolution import NOTICED_SHARE


@kept(256)
def radiating_order(basis: Basis, gap: float, band: Band) -> tuple[MixedBasis, int]:
    """The same span, led by the few functions that anything `gap` away can notice; and how many.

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
    energy = basis.static_forms.at(np.array([-(k**2)]))[0]
    strengths, combinations = np.zeros(basis.size), np.zeros((basis.size, basis.size))
    # Inductive and capacitive functions stay apart; mixtures would give the rest false resonances.
    for kind in (basis.modes.is_te, ~basis.modes.is_te):
        block = np.ix_(kind, kind)
        to_unit_energy = np.linalg.inv(np.linalg.cholesky(energy[block])).T
        scaled = loads[:, kind] @ to_unit_energy
        strengths[kind], rotation = np.linalg.eigh(scaled.T @ scaled)
        combinations[block] = to_unit_energy @ rotation
    count = int(np.sum(strengths > strengths.max() * NOTICED_SHARE(basis.level)))
    combinations = combinations[:, np.argsort(-strengths)]
    combinations /= np.linalg.norm(combinations, axis=0)
    return MixedBasis(basis, combinations), count


@kept(256)
def leading_functions(basis: MixedBasis, count: int) -> MixedBasis:
    return MixedBasis(basis.parent, basis.combinations[:, :count])


class MutualCoupling:
    """An element over apertures with `sizes` functions each, from the `forms` of pairs of them."""

    def __init__(
        self, sizes: Sequence[int], forms: Mapping[tuple[int, int], RadiationForm]
    ) -> None:
        self.size, self.forms, starts = sum(sizes), forms, np.cumsum([0, *sizes]).tolist()
        corners: dict[RadiationForm, list[tuple[int, int]]] = defaultdict(list)
        for (i, j), form in forms.items():
            corners[form].append((starts[i], starts[j]))
        alike: dict[tuple[bytes, tuple[int, ...]], list[RadiationForm]] = defaultdict(list)
        for form in corners:
            alike[form.nodes.tobytes(), form.values.shape].append(form)
        # Forms of one shape are evaluated together; each pair then takes its form's block.
        self.groups = [
            (
                RadiationForm(
                    stack[0].nodes, np.stack([form.values for form in stack], axis=1), 0.0
                ),
                np.array([form.delay for form in stack]),
                np.array(
                    [
                        (number, *corner)
                        for number, form in enumerate(stack)
                        for corner in corners[form]
                    ]
                ),
            )
            for stack in alike.values()
        ]

    def projected(self, rows: list[Array], columns: list[Array]) -> "MutualCoupling":
        known: dict[tuple[RadiationForm, int, int], RadiationForm] = {}
        forms = {}
        for (i, j), form in self.forms.items():
            if (key := (form, id(rows[i]), id(rows[j]))) not in known:
                known[key] = replace(form, values=rows[i].T @ form.values @ rows[j])
            forms[i, j] = known[key]
        return MutualCoupling([span.shape[1] for span in rows], forms)

    def __call__(self, k0: Array) -> Array:
        matrix = np.zeros((len(k0), self.size, self.size), complex)
        for stack, delays, pairs in self.groups:
            phases = np.exp(-1j * np.outer(k0, delays))[..., None, None]
            blocks = (stack(k0) * phases)[:, pairs[:, 0]]
            rows = (pairs[:, 1, None] + np.arange(blocks.shape[2]))[:, :, None]
            columns = (pairs[:, 2, None] + np.arange(blocks.shape[3]))[:, None]
            matrix[:, rows, columns] = matrix[:, columns, rows] = blocks
        return matrix


@kept(4)
def mutual_coupling(
    band: Band, apertures: tuple[PlacedBasis, ...], skipped: frozenset[tuple[int, int]]
) -> MutualCoupling:
    """Without the self terms and the `skipped` pairs."""
    forms = {
        (i, j): radiation_coupling(band, a, b)
        for i, a in enumerate(apertures)
        for j, b in enumerate(apertures[:i])
        if (i, j) not in skipped
    }
    return MutualCoupling([aperture.basis.size for aperture in apertures], forms)
