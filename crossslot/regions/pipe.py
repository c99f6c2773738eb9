"""A guide of any shape with apertures in its ends: the modes far below cut-off, as a sum."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from crossslot.apertures import Basis, Statics
from crossslot.apertures.basis import plane_forms
from crossslot.apertures.kernels import bounded_spreads
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.regions.band import Band, EvanescentForm
from crossslot.regions.waves import EndWall, Waves
from crossslot.sections import Modes, Placement


class Hole(NamedTuple):
    """A basis in the first (0) or the second `end` of a guide."""

    basis: Basis
    placement: Placement
    end: int
    is_whole: bool


@dataclass(frozen=True)
class Pipe:
    """The first `split` of `modes` travel as waves. `length` is infinite if an end is open.

    `is_complete` tells that the modes resolve the finest detail of every aperture.
    """

    modes: Modes
    split: int
    permittivity: complex
    length: float
    band: Band
    is_complete: bool = False


@kept(256)
def overlap(modes: Modes, basis: Basis, placement: Placement) -> Array:
    return basis.overlap(modes, placement)


@kept(512)
def pipe_coupling(pipe: Pipe, a: Hole, b: Hole) -> EvanescentForm | None:
    """None if the holes are too far apart."""
    squares = pipe.band.squares(pipe.permittivity)
    reach = math.hypot((pipe.band.decay + 2) / pipe.length, math.sqrt(squares[-1]))
    crossing = slice(pipe.split, int(np.searchsorted(pipe.modes.kc, reach)))
    if crossing.stop <= crossing.start:
        return _semi_infinite(pipe, a, b) if a.end == b.end else None
    first, second = (overlap(pipe.modes, hole.basis, hole.placement)[crossing] for hole in (a, b))
    gamma, forms = modal_forms(pipe.modes, crossing, squares)
    echo = np.exp(-gamma * pipe.length)
    # coth - 1 between holes in one end, and -csch between the two ends.
    factors = 2 * (echo**2 if a.end == b.end else -echo) / -np.expm1(-2 * gamma * pipe.length)
    values = _summed(first, forms * factors, second)
    if a.end == b.end:
        values += _semi_infinite(pipe, a, b).values
    return EvanescentForm(squares, values, pipe.permittivity)


def _semi_infinite(pipe: Pipe, a: Hole, b: Hole) -> EvanescentForm:
    """Between holes in one end, as if there were no other; that serves guides of any length."""
    return _first_end_coupling(replace(pipe, length=math.inf), a._replace(end=0), b._replace(end=0))


@kept(256)
def _first_end_coupling(pipe: Pipe, a: Hole, b: Hole) -> EvanescentForm:
    squares, rest = pipe.band.squares(pipe.permittivity), slice(pipe.split, None)
    first, second = (overlap(pipe.modes, hole.basis, hole.placement) for hole in (a, b))
    if a == b and a.is_whole:
        values = own_form(a.basis, first[: pipe.split], squares)
    elif pipe.is_complete:
        # The terms fall as 1/kc^3, so all that are left out make a third of the last octave.
        is_last = pipe.modes.kc[rest] > pipe.modes.kc[-1] / 2
        forms = modal_forms(pipe.modes, rest, squares)[1] * (1 + is_last / 3)
        values = _summed(first[rest], forms, second[rest])
    else:
        values = _endless_form(pipe, a, b, squares)
    return EvanescentForm(squares, values, pipe.permittivity)


@kept(512)
def pipe_wall(pipe: Pipe, waves: Waves, holes: tuple[Hole, ...]) -> EndWall:
    overlaps = [
        (hole.basis, overlap(pipe.modes, hole.basis, hole.placement)[: pipe.split])
        for hole in holes
    ]
    return EndWall.of(waves, overlaps, any(hole.is_whole for hole in holes))


def modal_forms(modes: Modes, chosen: slice | Array, squares: Array) -> tuple[Array, Array]:
    """gamma, and j k0 times the wave admittance, `[K, M]` each."""
    gamma = np.sqrt(modes.kc[chosen] ** 2 - squares[:, None])
    return gamma, np.where(modes.is_te[chosen], gamma, -squares[:, None] / gamma)


def own_form(basis: Basis, wave_overlap: Array, squares: Array) -> Array:
    """Of an endless guide with the aperture's own shape. It leaves out the modes that travel
    as waves, whose products with the basis are `wave_overlap`."""
    rest = np.flatnonzero(np.sum(basis.unmixed(wave_overlap) ** 2, axis=0) < 0.5)
    return _summed(
        basis.mixture[rest], modal_forms(basis.modes, rest, squares)[1], basis.mixture[rest]
    )


def _summed(first: Array, factors: Array, second: Array) -> Array:
    if max(np.count_nonzero(part, axis=1).max(initial=0) for part in (first, second)) > 1:
        return np.asarray((first.T * factors[:, None]) @ second)
    # A basis's own modes meet one function each.
    values = np.zeros((first.shape[1], second.shape[1], len(factors)))
    places = abs(first).argmax(axis=1), abs(second).argmax(axis=1)
    np.add.at(values, places, (factors * first.sum(axis=1) * second.sum(axis=1)).T)
    return np.ascontiguousarray(values.transpose(2, 0, 1))


def _endless_form(pipe: Pipe, a: Hole, b: Hole, squares: Array) -> Array:
    """The sum over all higher modes, of which only the first are known.

    In the static 1/kc, as a sum of Gaussians, the known modes give all the wide ones. The narrow
    ones see the guide as a half-space, but for a wall's share that vanishes with their spread.
    """
    modes, split = pipe.modes, pipe.split
    first, second = (overlap(modes, hole.basis, hole.placement) for hole in (a, b))
    kc, spread = modes.kc, (2.4 + 0.1 * pipe.band.level) / modes.kc.max()
    # The wall's share d(s) = p s + q s^2 is fitted at two spreads, and integrated from 0.
    samples, sample_weights = spread * np.array([1, 1.5]), spread * np.array([5 / 6, -2 / 9])
    factors = np.array([math.erfc(value * spread) for value in kc]) / kc - 1 / kc
    factors += 2 / math.sqrt(math.pi) * sample_weights @ np.exp(-(np.outer(samples, kc) ** 2))
    forms = (modes.is_te * kc**2 - squares[:, None]) * factors
    forms[:, split:] += modal_forms(modes, slice(split, None), squares)[1]
    details = [hole.basis.plain_detail(hole.placement, 1.2 / spread, 8) for hole in (a, b)]
    footprints = [
        hole.basis.footprint(hole.placement, detail)
        for hole, detail in zip((a, b), details, strict=True)
    ]
    finest = min(span.finest for footprint in footprints for span in footprint.spans)
    narrow, weights = bounded_spreads(finest / 4, spread, pipe.band.step)
    local = plane_forms(
        footprints[0],
        footprints[1],
        np.append(narrow, samples),
        np.append(weights, -sample_weights)[None],
    )
    values = _summed(first, forms, second) + Statics(local.curls[0], local.fields[0]).at(squares)
    if a == b:
        values += a.basis.correction(a.placement, details[0], pipe.band.step).at(squares)
    return np.asarray(values)
