"""Many apertures over one ground plane."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import chain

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
        self.sizes, self.forms = sizes, forms
        alike: dict[tuple[bytes, tuple[int, ...]], list[RadiationForm]] = defaultdict(list)
        for form in dict.fromkeys(forms.values()):
            alike[form.nodes.tobytes(), form.values.shape].append(form)
        # Forms of one shape are evaluated together.
        self._stacks = [
            (
                RadiationForm(
                    stack[0].nodes, np.stack([form.values for form in stack], axis=1), 0.0
                ),
                np.array([form.delay for form in stack]),
            )
            for stack in alike.values()
        ]
        # Each pair's place in a table of blocks: a zero, and then each form and its transpose.
        places = {form: 2 * i + 1 for i, form in enumerate(chain(*alike.values()))}
        self._places = np.zeros((len(sizes), len(sizes)), int)
        for (i, j), form in forms.items():
            self._places[i, j], self._places[j, i] = places[form], places[form] + 1

    def projected(self, rows: list[Array], columns: list[Array]) -> "MutualCoupling":
        known: dict[tuple[RadiationForm, int, int], RadiationForm] = {}
        forms = {}
        for (i, j), form in self.forms.items():
            if (key := (form, id(rows[i]), id(rows[j]))) not in known:
                known[key] = replace(form, values=rows[i].T @ form.values @ rows[j])
            forms[i, j] = known[key]
        return MutualCoupling([span.shape[1] for span in rows], forms)

    def __call__(self, k0: Array) -> Array:
        most, first = max(self.sizes), 1
        table = np.zeros((len(k0), most, self._places.max() + 1, most), complex)
        for stack, delays in self._stacks:
            blocks = stack(k0) * np.exp(-1j * np.outer(k0, delays))[..., None, None]
            (count, rows, columns), last = blocks.shape[1:], first + 2 * blocks.shape[1]
            table[:, :rows, first:last:2, :columns] = blocks.transpose(0, 2, 1, 3)
            table[:, :columns, first + 1 : last : 2, :rows] = blocks.transpose(0, 3, 1, 2)
            first += 2 * count
        is_used = (np.arange(most) < np.array(self.sizes)[:, None]).ravel()
        used = slice(None) if is_used.all() else is_used
        matrix, starts = (
            np.empty((len(k0), *2 * [sum(self.sizes)]), complex),
            np.cumsum([0, *self.sizes]),
        )
        for start, size, places in zip(starts, self.sizes, self._places, strict=False):
            row = table[:, :size].take(places, axis=2).reshape(len(k0), size, len(is_used))
            matrix[:, start : start + size] = row[:, :, used]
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
