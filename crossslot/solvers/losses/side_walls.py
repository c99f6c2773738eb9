"""The integral of h . h over a guide's side walls."""

from collections.abc import Sequence
from functools import reduce
from operator import add
from typing import NamedTuple

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.sections import Modes
from crossslot.solvers.guide.modal_series import modal_forms
from crossslot.solvers.losses.guide import LossyGuide
from crossslot.solvers.losses.resolution import TM_REACH
from crossslot.solvers.walls import Traces
from crossslot.solvers.waves import Waves, overlap

# Closer rates than this, over the length, would cancel to fewer digits than their mean keeps.
_CLOSE = 1e-5


class Fringe(NamedTuple):
    """The evanescent modes that one end sends along the walls. `gamma` and `forms` are `[K, M]`,
    and `amplitudes` `[M, functions]`, or the numbers of the functions that are these modes."""

    end: int
    traces: Traces
    gamma: Array
    forms: Array
    amplitudes: Array

    def of(self, columns: Array) -> Array:
        if self.amplitudes.ndim == 1:
            return columns[..., self.amplitudes, :]
        return np.asarray(self.amplitudes @ columns)

    def back(self, values: Array, size: int) -> Array:
        """The transpose of `of`, for `[..., M, D]`."""
        if self.amplitudes.ndim == 2:
            return np.asarray(self.amplitudes.T @ values)
        result = np.zeros((*values.shape[:-2], size, values.shape[-1]), values.dtype)
        result[..., self.amplitudes, :] = values
        return result


def fringes_of(guide: LossyGuide) -> list[Fringe]:
    """An aperture that fills its end brings its own modes, which hold the field at its edge."""
    fringes = []
    for number, end in enumerate(guide.ends):
        if end.is_filled:
            (own,), place = end.apertures, guide.places[guide.numbers(number)[0]]
            in_waves = own.basis.unmixed(overlap(guide.waves.modes, own))
            modes = own.basis.modes
            has_h = modes.is_te | (modes.kc < TM_REACH * guide.rule.wall_wavenumber)
            chosen = np.flatnonzero((np.sum(in_waves**2, axis=0) < 0.5) & has_h)
            on_wall, amplitudes = guide.traces(modes, own), place.start + chosen
            if own.basis.is_mixed:
                amplitudes = np.zeros((len(chosen), guide.size))
                amplitudes[:, place] = own.basis.mixture[chosen]
        elif end.apertures:
            modes, chosen = (
                guide.higher,
                np.flatnonzero(guide.higher.kc <= guide.rule.wall_wavenumber),
            )
            on_wall = guide.traces(_chosen(modes, len(chosen)))
            amplitudes = guide.amplitudes(modes, number)[chosen]
        else:
            continue
        on_wall = Traces(on_wall.normal[:, chosen], on_wall.curl[:, chosen])
        fringes.append(
            Fringe(number, on_wall, *modal_forms(modes, chosen, guide.squares), amplitudes)
        )
    return fringes


@kept(256)
def _chosen(modes: Modes, count: int) -> Modes:
    return modes.select(np.arange(count))


class Course(NamedTuple):
    """Modes with V = `forwards` exp(-gamma z) + `backwards` exp(-gamma (L - z)); `[F, M]`."""

    gamma: Array
    forms: Array
    forwards: Array | None
    backwards: Array | None

    @classmethod
    def of(cls, guide: LossyGuide, end: int, gamma: Array, forms: Array) -> "Course":
        """With V = 1 at this end, and 0 at a wall in the other."""
        echo = np.exp(-gamma * guide.length)
        if guide.ends[1 - end].is_open:
            parts: tuple[Array, Array | None] = np.ones_like(echo), None
        else:
            parts = 1 / (1 - echo**2), -echo / (1 - echo**2)
        return cls(gamma, forms, parts[end], parts[1 - end])


class Stretch(NamedTuple):
    """Of wall. It goes on beyond an end that `is_open`, for all products that fade there."""

    length: float
    is_open: tuple[bool, bool]

    @classmethod
    def of(cls, guide: LossyGuide) -> "Stretch":
        return cls(guide.length, (guide.ends[0].is_open, guide.ends[1].is_open))


def wave_courses(waves: Waves, k0: Array) -> tuple[Course, Course]:
    """Of those that enter a line at its start, and at its end."""
    gamma, admittance = waves.actual(k0)[0], waves.admittance(k0)
    forms, voltage = 1j * k0[:, None] * admittance, 1 / np.sqrt(admittance)
    return Course(gamma, forms, voltage, None), Course(gamma, forms, None, voltage)


def between_waves(
    stretch: Stretch, waves: Waves, ways: Sequence[Course], products: tuple[Array, Array]
) -> Array:
    """`[F, 2M, 2M]`: h . h of different waves, which a `Line` leaves out."""
    onwards, last = along_walls(stretch, ways, ways[1], products)
    (first,) = along_walls(stretch, ways[:1], ways[0], products)
    onwards, others = onwards * ~waves.are_degenerate, ~np.eye(len(waves), dtype=bool)
    return np.block([[first * others, onwards], [onwards.mT, last * others]])


def along_walls(
    stretch: Stretch, ours: Sequence[Course], b: Course, products: tuple[Array, Array]
) -> list[Array]:
    """`[F, Ma, Mb]` for each of `ours`, which are of the same modes: the integral of h . h."""
    gamma, normal = ours[0].gamma, products[0] * ours[0].forms[:, :, None] * b.forms[:, None]
    is_symmetric, terms = stretch.is_open[0] == stretch.is_open[1], {}

    def term(i: int, j: int) -> Array:
        key = (0, i ^ j) if is_symmetric else (i, j)
        if key not in terms:
            terms[key] = _integral(stretch, gamma[:, :, None], b.gamma[:, None], *key)
            terms[key] *= products[1] + normal if i == j else products[1] - normal
        return terms[key]

    return [
        reduce(
            add,
            (
                term(i, j) * (left[:, :, None] * right[:, None])
                for i, left in enumerate((a.forwards, a.backwards))
                for j, right in enumerate((b.forwards, b.backwards))
                if left is not None and right is not None
            ),
        )
        for a in ours
    ]


def _integral(stretch: Stretch, first: Array, second: Array, start: int, other: int) -> Array:
    """Of two exponentials with these rates, which are 1 at the ends `start` and `other`."""
    length, goes = stretch.length, [each.imag > each.real for each in (first, second)]
    echoes = np.exp(-first * length), np.exp(-second * length)
    if start == other:
        at_end = echoes[0] * echoes[1]
        if stretch.is_open[1 - start]:
            at_end *= goes[0] & goes[1]
        return np.asarray((1 - at_end) / (first + second))
    apart = second - first
    are_close = abs(apart) * length <= _CLOSE
    integral = (echoes[0] - echoes[1]) / np.where(are_close, 1, apart)
    np.copyto(integral, length / 2 * (echoes[0] + echoes[1]), where=are_close)
    if stretch.is_open[1 - start] and (is_met := goes[1] & ~goes[0]).any():
        integral -= is_met * echoes[0] / np.where(is_met, apart, 1)
    if stretch.is_open[1 - other] and (is_met := goes[0] & ~goes[1]).any():
        integral += is_met * echoes[1] / np.where(is_met, apart, 1)
    return np.asarray(integral)
