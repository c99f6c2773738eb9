"""Which blocks absorb the power that a lossy guide takes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.network import Element
from crossslot.solvers.unknowns import Solved
from crossslot.solvers.waves import Line
from crossslot.structure.regions import GuideRegion


class EndLoss(NamedTuple):
    """The `element` of a `line`'s `closed` ends, whose first labels are the apertures'. `metal`
    holds the waves' products over each plate."""

    element: Element
    line: Element
    closed: Sequence[int]
    metal: Mapping[int, Array]
    labels_at_start: int

    def _travels(self, k0: Array) -> Array:
        """`[F, M, 1]`: the waves that are no part of a fringing field."""
        gamma = _line(self.line).waves.ideal(k0)[0][:, :, None]
        return np.asarray(gamma.imag > gamma.real)

    def on_plates(self, solved: Solved) -> Iterator[tuple[int, Array]]:
        """Of the travelling waves alone, if the `element` has the others."""
        for end, metal in self.metal.items():
            waves, label = _line(self.line).waves, self.line.rows[end]
            currents = solved.unknowns[label] - solved.unknowns[label.opposite]
            currents = currents * np.sqrt(waves.admittance(solved.k0))[:, :, None]
            currents *= self._travels(solved.k0) if self._has_fringes else 1
            resistance = waves.surface_impedance(solved.k0).real[:, None]
            yield end, resistance * np.sum(currents.conj() * (metal @ currents), axis=1).real

    @property
    def _has_fringes(self) -> bool:
        return len(self.element.rows) > 2

    def by_fringes(self, solved: Solved) -> Iterator[tuple[int, Array]]:
        """Their h is real but for a phase, so the rows of the `element` give their power. Products
        with the travelling waves count twice."""
        if not self._has_fringes:
            return
        line, k0, travels = _line(self.line), solved.k0, self._travels(solved.k0)
        *fields, first, last = solved.values(self.element)
        rows = solved.product(self.element, [*fields, *((1 + travels) * a for a in (first, last))])
        admittance, impedance = line.waves.admittance(k0), line.waves.surface_impedance(k0)[:, None]
        phase = -(admittance / abs(admittance))[:, :, None] * ~travels
        ends = [int(i >= self.labels_at_start) for i in range(len(fields))] + [0, 1]
        for end, field, row in zip(ends, [*fields, phase * first, phase * last], rows, strict=True):
            form = -2 * np.sum(field.conj() * row, axis=1) / impedance
            yield end, impedance.real * form.real
        z = np.array([0, line.length])
        actual, ideal = (
            _flux(each(k0), line.length, first, last, z)
            for each in (line.waves.actual, line.waves.ideal)
        )
        own = (
            -np.diff(actual - ideal, axis=0)[0]
            * ~travels
            / (abs(first) ** 2 + abs(last) ** 2 + 1e-300)
        )
        for end, entering in enumerate((first, last)):
            yield end, np.sum(own * abs(entering) ** 2, axis=1)


@dataclass(frozen=True)
class GuideAbsorption:
    """A plate takes the loss on itself, and all that its fringing field adds on the walls. The
    rest goes to the blocks along the guide, as the waves lose power there. A hole through a thick
    wall has no plates.

    `lines` are the waves' elements with their starts in z, and `at_openings` those of the loss
    around openings in the side walls, with their middles. Those `in_rods` have their blocks.
    The products `of_waves` count with the rest.
    """

    region: GuideRegion
    lines: Sequence[tuple[Element, float]] = ()
    at_ends: Sequence[EndLoss] = ()
    at_openings: Sequence[tuple[Element, float]] = ()
    in_rods: Sequence[tuple[Element, str]] = ()
    of_waves: Sequence[Element] = ()

    @property
    def elements(self) -> list[Element]:
        """Of the loss that the lines leave out."""
        at_openings = (each for each, _ in self.at_openings)
        return [*(each.element for each in self.at_ends), *at_openings, *self.of_waves]

    def __call__(self, solved: Solved, total: Array) -> dict[str, Array]:
        owners = self.region.guide_owners or (self.region.owner,)
        plates = (self.region.end_owners[end] for loss in self.at_ends for end in loss.closed)
        is_a_hole = sum(each.is_whole for each in self.region.apertures) == 2
        if len({*owners, *(() if is_a_hole else plates)}) == 1:
            return {owners[0]: total}
        shares: dict[str, Array] = defaultdict(lambda: np.zeros(total.shape))
        for loss in self.at_ends:
            for end, power in (*loss.on_plates(solved), *loss.by_fringes(solved)):
                if end in loss.closed:
                    shares[self.region.end_owners[end]] += power
        for element, owner in self.in_rods:
            (values,) = solved.values(element)
            shares[owner] -= (
                2 * np.sum(values.conj() * solved.product(element, [values])[0], axis=1).real
            )
        rest = total - sum(shares.values())
        weights = (
            self._along(solved, total) if len(set(owners)) > 1 else np.ones((len(owners), 1, 1))
        )
        for owner, weight in zip(owners, weights, strict=True):
            shares[owner] += rest * weight / weights.sum(axis=0)
        return shares

    def _along(self, solved: Solved, total: Array) -> Array:
        """`[guides, F, D]`: the power that the waves lose in each; without any, its length."""
        lengths = np.array([guide.length for guide in self.region.guides])
        bounds = np.append(0, np.cumsum(lengths))
        weights = np.zeros((len(lengths), *total.shape))
        for element, start in self.lines:
            line, entering = _line(element), solved.values(element)
            z = (bounds - start).clip(0, line.length)
            flux = _flux(line.waves.actual(solved.k0), line.length, entering[0], entering[1], z)
            weights -= np.diff(flux.sum(axis=2), axis=0)
        for element, middle in self.at_openings:
            values = solved.values(element)
            leaving = (solved.unknowns[label.opposite] for label in element.rows[-2:])
            pairs = zip([*values[:-2], *leaving], solved.product(element, values), strict=True)
            taken = -2 * sum(np.sum(value.conj() * row, axis=1).real for value, row in pairs)
            weights[np.searchsorted(bounds[1:-1], middle)] += taken
        return np.asarray(np.maximum(weights, 0) + 1e-30 * (abs(lengths)[:, None, None] + 1e-30))


def _flux(
    constants: tuple[Array, Array], length: float, first: Array, last: Array, z: Array
) -> Array:
    """`[Z, F, M, D]`: along a line with these gamma and admittance, of the waves that enter it."""
    (gamma, admittance), z = (each[:, :, None] for each in constants), z[:, None, None, None]
    onwards, back = first * np.exp(-gamma * z), last * np.exp(-gamma * (length - z))
    return np.asarray(
        ((onwards + back) * ((onwards - back) * admittance / abs(admittance)).conj()).real
    )


def _line(element: Element) -> Line:
    assert isinstance(element.source, Line)
    return element.source
