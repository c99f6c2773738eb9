"""The integral of h . h over a guide's side walls."""

from typing import NamedTuple

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.sections import Modes
from crossslot.solvers.guide.modal_series import modal_forms
from crossslot.solvers.losses.guide import LossyGuide
from crossslot.solvers.walls import Traces
from crossslot.solvers.waves import overlap


class Fringe(NamedTuple):
    """The evanescent modes that one end sends along the walls. `gamma` and `forms` are `[K, M]`,
    and `amplitudes` `[M, functions]`, or the numbers of the functions that are these modes."""

    end: int
    traces: Traces
    gamma: Array
    forms: Array
    amplitudes: Array

    def of(self, columns: Array) -> Array:
        is_picked = self.amplitudes.ndim == 1
        return np.asarray(columns[self.amplitudes] if is_picked else self.amplitudes @ columns)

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
            modes, chosen = own.basis.modes, np.flatnonzero(np.sum(in_waves**2, axis=0) < 0.5)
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
    forwards: Array | float
    backwards: Array | float

    @classmethod
    def of(cls, guide: LossyGuide, end: int, gamma: Array, forms: Array) -> "Course":
        """With V = 1 at this end, and 0 at a wall in the other."""
        echo = np.exp(-gamma * guide.length) * (not guide.ends[1 - end].is_open)
        parts = 1 / (1 - echo**2), -echo / (1 - echo**2)
        return cls(gamma, forms, parts[end], parts[1 - end])


def along_walls(guide: LossyGuide, a: Course, b: Course, products: tuple[Array, Array]) -> Array:
    """`[F, Ma, Mb]`: the integral of h . h. The wall goes on beyond an open end, for all products
    that fade there."""
    first, second, length = a.gamma[:, :, None], b.gamma[:, None], guide.length
    normal = products[0] * a.forms[:, :, None] * b.forms[:, None]
    goes = [each.imag > each.real for each in (first, second)]
    slower = np.where(first.real < second.real, first, second)
    apart = (first + second - 2 * slower) * length + 1e-100
    opposed = length * np.exp(-slower * length) * -np.expm1(-apart) / apart
    alike = -np.expm1(-(first + second) * length) / (first + second)
    total = np.zeros_like(alike)
    for i, left in enumerate((a.forwards, a.backwards)):
        for j, right in enumerate((b.forwards, b.backwards)):
            if not (np.any(left) and np.any(right)):
                continue
            integral = alike if i == j else opposed
            if i == j and guide.ends[1 - i].is_open:
                integral = np.where(goes[0] & goes[1], alike, 1 / (first + second))
            for way, fading, coming, is_met in (
                (i, first, second, goes[1] & ~goes[0]),
                (j, second, first, goes[0] & ~goes[1]),
            ):
                if i != j and guide.ends[1 - way].is_open and is_met.any():
                    integral = integral + is_met * np.exp(-fading * length) / np.where(
                        is_met, fading - coming, 1
                    )
            weights = np.expand_dims(left + 0 * a.gamma, 2) * np.expand_dims(right + 0 * b.gamma, 1)
            total = total + weights * integral * (products[1] + (normal if i == j else -normal))
    return total
