"""The loss of the apertures' evanescent fields, on side walls, plates and edges."""

import numpy as np

from crossslot.constants import Array
from crossslot.linear_algebra import real_product
from crossslot.network import admittance_rows
from crossslot.network.elements import applied
from crossslot.solvers.guide.modal_series import modal_forms
from crossslot.solvers.losses.edges import Edges
from crossslot.solvers.losses.guide import LossyGuide
from crossslot.solvers.losses.side_walls import Course, Fringe, Stretch, along_walls


class ApertureLoss:
    """h . h between the functions. The field close to an edge is left to its known power law,
    eq. (27)."""

    def __init__(self, guide: LossyGuide, fringes: list[Fringe]) -> None:
        self.guide, self.fringes = guide, fringes
        self.edges = Edges(
            [each.basis for each in guide.apertures], guide.waves.section, guide.rule.band
        )
        profiles = [Course.of(guide, each.end, each.gamma, each.forms) for each in fringes]
        self._walls = {
            (i, j): along_walls(
                Stretch.of(guide), [profiles[i]], profiles[j], a.traces.products(b.traces)
            )[0]
            for i, a in enumerate(fringes)
            for j, b in enumerate(fringes[: i + 1])
        }
        self._plates = [end for end in (0, 1) if guide.ends[end].has_plate and guide.apertures]

    def between(self, span: Array) -> Array:
        """`[K, D, D]`: at the nodes, between real combinations of the functions."""
        k0, followed = self.guide.wavenumbers, self.edges.followed(span)[None]
        total = followed.mT @ self._but_for_openings(k0, followed)
        if self._plates:
            currents = self.currents(k0, followed)
            total -= currents.mT @ self._in_openings(currents)
        return np.asarray(total + span.T @ self.edges.tails(span))

    def applied(self, k0: Array, values: Array) -> Array:
        """The same at any frequencies, times `values` `[F, functions, D]`."""
        followed = self.edges.followed(values)
        total = self._but_for_openings(k0, followed)
        if self._plates:
            total -= self.currents(k0, self._in_openings(self.currents(k0, followed)))
        return self.edges.followed(total, is_transposed=True) + self.edges.tails(values)

    def _but_for_openings(self, k0: Array, columns: Array) -> Array:
        """As if the openings in the plates were metal too."""
        guide, at_nodes = self.guide, self.guide.at_nodes(k0)
        total = np.zeros((len(k0), *columns.shape[1:]), columns.dtype)
        for (i, j), forms in self._walls.items():
            a, b, form = self.fringes[i], self.fringes[j], np.tensordot(at_nodes, forms, 1)
            total += a.back(form @ b.of(columns), guide.size)
            total += b.back(form.mT @ a.of(columns), guide.size) if i != j else 0
        for end in self._plates:
            total += self._whole_wall(end, k0, columns)
            total += self.edges.curls(columns) * guide.is_in(end)
        return total

    def currents(self, k0: Array, columns: Array) -> Array:
        """`[F, functions, D]`: h of all but the waves, projected on each function."""
        guide = self.guide
        total = np.zeros((len(k0), *columns.shape[1:]), complex)
        for source, i, j in guide.couplings:
            for rows, others, is_turned in ((i, j, False), (j, i, True))[: 1 + (i != j)]:
                values = columns[:, guide.places[others]]
                if 4 * values.shape[2] < values.shape[1]:
                    found = applied(source, k0, values, is_turned)
                else:
                    found = (source(k0).mT if is_turned else source(k0)) @ values
                total[:, guide.places[rows]] += found
        total /= admittance_rows(k0)
        return total if np.iscomplexobj(columns) else total.real.copy()

    def _in_openings(self, currents: Array) -> Array:
        return np.asarray(sum(self.opened(end, currents) for end in self._plates))

    def opened(self, end: int, currents: Array) -> Array:
        """From projections on the functions, the coefficients of h in this end's apertures."""
        return np.asarray(self.edges.opened(currents) * self.guide.is_in(end))

    def _whole_wall(self, end: int, k0: Array, columns: Array) -> Array:
        """h . h over the plate and its apertures, less the square of curl e. That is what the sum
        over modes tends to, and is known in closed form."""
        guide, modes, waves = self.guide, self.guide.higher, self.guide.waves.modes
        own, facing = guide.amplitudes(modes, end), guide.amplitudes(modes, 1 - end)
        squares = guide.waves.section.permittivity.real * k0**2
        gamma, forms = (each[:, :, None] for each in modal_forms(modes, slice(None), squares))
        echo = np.exp(-gamma * guide.length) * (not guide.ends[1 - end].is_open)
        coth, csch = forms * (1 + echo**2) / (1 - echo**2), forms * 2 * echo / (1 - echo**2)
        here, in_waves = real_product(own, columns), guide.amplitudes(waves, end)
        fields = coth * here - csch * real_product(facing, columns)
        return np.asarray(
            real_product(own.T, coth * fields - (modes.is_te * modes.kc**2)[:, None] * here)
            - real_product(facing.T, csch * fields)
            - in_waves.T * (waves.is_te * waves.kc**2) @ (in_waves @ columns)
        )
