"""Which blocks absorb the power that a lossy guide takes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from crossslot.constants import Array
from crossslot.network import Element
from crossslot.solvers.interface import Solved
from crossslot.solvers.waves import Line
from crossslot.structure.regions import GuideRegion


@dataclass(frozen=True)
class GuideAbsorption:
    """A plate takes the loss on itself, and all that its fringing field adds on the walls. The
    rest goes to the blocks along the guide, as the waves lose power there.

    `lines` are the waves' elements with their starts in z. `metal` holds the waves' products over
    each end's plate, and `loss` is the `WallLoss`, whose first labels are the apertures'.
    """

    region: GuideRegion
    lines: Sequence[tuple[Element, float]] = ()
    metal: Mapping[int, Array] | None = None
    loss: Element | None = None
    labels_at_start: int = 0

    def __call__(self, solved: Solved, total: Array) -> dict[str, Array]:
        shares: dict[str, Array] = defaultdict(lambda: np.zeros(total.shape))
        for end, power in (*self._on_plates(solved), *self._by_fringes(solved)):
            if not self.region.ends[end]:
                shares[self.region.end_owners[end]] += power
        rest = total - sum(shares.values())
        owners = self.region.guide_owners or (self.region.owner,)
        weights = (
            self._along(solved, total) if len(set(owners)) > 1 else np.ones((len(owners), 1, 1))
        )
        for owner, weight in zip(owners, weights, strict=True):
            shares[owner] += rest * weight / weights.sum(axis=0)
        return shares

    def _travels(self, k0: Array) -> Array:
        """`[F, M, 1]`: the waves that are no part of a fringing field."""
        gamma = _line(self.lines[0][0]).waves.ideal(k0)[0][:, :, None]
        return np.asarray(gamma.imag > gamma.real)

    def _on_plates(self, solved: Solved) -> Iterator[tuple[int, Array]]:
        """Of the travelling waves alone, if the `loss` has the others."""
        for end, metal in (self.metal or {}).items():
            element = self.lines[-end][0]
            waves, label = _line(element).waves, element.rows[end]
            currents = solved.unknowns[label] - solved.unknowns[label.opposite]
            currents = currents * np.sqrt(waves.admittance(solved.k0))[:, :, None]
            currents *= self._travels(solved.k0) if self._has_fringes else 1
            resistance = waves.surface_impedance(solved.k0).real[:, None]
            yield end, resistance * np.sum(currents.conj() * (metal @ currents), axis=1).real

    @property
    def _has_fringes(self) -> bool:
        return bool(self.loss and self.region.apertures)

    def _by_fringes(self, solved: Solved) -> Iterator[tuple[int, Array]]:
        """Their h is real but for a phase, so the rows of the `loss` give their power. Products
        with the travelling waves count twice."""
        if not (self.loss and self._has_fringes):
            return
        line, k0, travels = _line(self.lines[0][0]), solved.k0, self._travels(solved.k0)
        *fields, first, last = solved.values(self.loss)
        rows = solved.product(self.loss, [*fields, *((1 + travels) * a for a in (first, last))])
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
            for side, beyond in enumerate(line.beyond):
                at = start + (line.length + beyond / 2 if side else -beyond / 2)
                lost = 1 - abs(line.waves.wall_loss(solved.k0, beyond)[:, :, None]) ** 2
                powers = (
                    abs(entering[side]) ** 2
                    + abs(solved.unknowns[element.rows[side].opposite]) ** 2
                )
                weights[np.searchsorted(bounds[1:-1], at)] += np.sum(lost * powers, axis=1)
        return np.asarray(np.maximum(weights, 0) + 1e-30 * (lengths[:, None, None] + 1e-30))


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
