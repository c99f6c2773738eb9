"""The loss of the apertures' evanescent fields, on side walls, plates and edges."""

from functools import cached_property

import numpy as np

from crossslot.constants import Array
from crossslot.network import admittance_rows
from crossslot.network.elements import applied
from crossslot.solvers.guide.modal_series import modal_forms
from crossslot.solvers.losses.guide import LossyGuide
from crossslot.solvers.losses.resolution import edge_weights
from crossslot.solvers.losses.side_walls import Course, Fringe, along_walls


class ApertureLoss:
    """h . h between the functions, at the nodes: `[K, functions, D]` for real columns."""

    def __init__(self, guide: LossyGuide, fringes: list[Fringe]) -> None:
        self.guide, self.fringes = guide, fringes
        profiles = [Course.of(guide, each.end, each.gamma, each.forms) for each in fringes]
        self._walls = {
            (i, j): along_walls(guide, profiles[i], profiles[j], a.traces.products(b.traces))
            for i, a in enumerate(fringes)
            for j, b in enumerate(fringes[: i + 1])
        }

    def __call__(self, columns: Array) -> Array:
        """The field close to an edge is left to its known power law, eq. (27)."""
        followed = self._summed(self.followed(columns))
        return self.followed(followed, is_transposed=True) + self._weighted(columns, self._edges[1])

    def followed(self, columns: Array, is_transposed: bool = False) -> Array:
        """`[..., functions, D]`: without what lies close to an edge."""
        return self._weighted(
            columns, [each.T if is_transposed else each for each in self._edges[0]]
        )

    @cached_property
    def _edges(self) -> tuple[list[Array], list[Array]]:
        """Each aperture's two `edge_weights`; matrices, if its functions are mixtures."""
        shares, tails = [], []
        for basis, _ in self.guide.apertures:
            share, tail = edge_weights(basis, self.guide.rule)
            if basis.is_mixed:
                share = np.linalg.solve(basis.mixture, share[:, None] * basis.mixture)
                tail = basis.mixture.T * tail @ basis.mixture
            shares.append(share)
            tails.append(tail)
        return shares, tails

    def _weighted(self, columns: Array, weights: list[Array]) -> Array:
        parts = [
            each @ columns[..., place, :]
            if each.ndim == 2
            else each[:, None] * columns[..., place, :]
            for each, place in zip(weights, self.guide.places, strict=True)
        ]
        return np.concatenate([columns[..., :0, :], *parts], axis=-2)

    def _summed(self, columns: Array) -> Array:
        guide = self.guide
        total = np.zeros((len(guide.wavenumbers), *columns.shape))
        for (i, j), form in self._walls.items():
            a, b = self.fringes[i], self.fringes[j]
            total += a.back(form @ b.of(columns), guide.size)
            total += b.back(form.mT @ a.of(columns), guide.size) if i != j else 0
        for end in (0, 1):
            if guide.ends[end].has_plate and guide.apertures:
                total += self._whole_wall(end, columns)
                total -= self.currents(self.opened(end, self.currents(columns[None])))
            for i in guide.numbers(end) if guide.ends[end].has_plate else ():
                basis, place = guide.apertures[i].basis, guide.places[i]
                weights = basis.modes.is_te * basis.modes.kc**2
                amplitudes = basis.mixture @ columns[place] if basis.is_mixed else columns[place]
                total[:, place] += basis.mixed(amplitudes.T * weights).T
        return total

    def currents(self, columns: Array) -> Array:
        """`[K, functions, D]`: h of all but the waves, projected on each function."""
        guide, k0 = self.guide, self.guide.wavenumbers
        total = np.zeros((len(k0), *columns.shape[1:]))
        columns = np.broadcast_to(columns, total.shape)
        for source, i, j in guide.couplings:
            for rows, others, is_turned in ((i, j, False), (j, i, True))[: 1 + (i != j)]:
                values = columns[:, guide.places[others]]
                if 4 * values.shape[2] < values.shape[1]:
                    found = (applied(source, k0, values, is_turned) / admittance_rows(k0)).real
                else:
                    form = (source(k0) / admittance_rows(k0)).real
                    found = (form.mT if is_turned else form) @ values
                total[:, guide.places[rows]] += found
        return total

    def opened(self, end: int, currents: Array) -> Array:
        """From projections on the functions, the coefficients of h in this end's apertures."""
        guide, result = self.guide, np.zeros_like(currents)
        for i in guide.numbers(end):
            basis, place = guide.apertures[i].basis, guide.places[i]
            result[..., place, :] = currents[..., place, :]
            if basis.is_mixed:
                result[..., place, :] = np.linalg.solve(
                    basis.mixture.T @ basis.mixture, currents[..., place, :]
                )
        return result

    def _whole_wall(self, end: int, columns: Array) -> Array:
        """h . h over the plate and its apertures, less the square of curl e. That is what the sum
        over modes tends to, and is known in closed form."""
        guide, modes, waves = self.guide, self.guide.higher, self.guide.waves.modes
        own, facing = guide.amplitudes(modes, end), guide.amplitudes(modes, 1 - end)
        gamma, forms = (each[:, :, None] for each in modal_forms(modes, slice(None), guide.squares))
        echo = np.exp(-gamma * guide.length) * (not guide.ends[1 - end].is_open)
        coth, csch = forms * (1 + echo**2) / (1 - echo**2), forms * 2 * echo / (1 - echo**2)
        here = own @ columns
        fields = coth * here - csch * (facing @ columns)
        in_waves = guide.amplitudes(waves, end)
        return np.asarray(
            own.T @ (coth * fields - (modes.is_te * modes.kc**2)[:, None] * here)
            - facing.T @ (csch * fields)
            - in_waves.T * (waves.is_te * waves.kc**2) @ (in_waves @ columns)
        )
