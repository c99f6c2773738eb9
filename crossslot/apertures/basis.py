"""The functions in which an aperture's tangential E is expanded."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from crossslot.apertures.kernels import Tensor, gaussian_matrices, separable_form, spread_rule
from crossslot.apertures.resolution import MOST_TERMS
from crossslot.apertures.spans import Division, Divisions, Span
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import real_product
from crossslot.sections import IDENTITY, Modes, Outline, Placement

if TYPE_CHECKING:
    from crossslot.apertures.rim import Rim

# How e_x, e_y and curl e change under the mirrors in x and y, for a mode of parity +1.
_COMPONENT_PARITY = np.array([[-1, 1], [1, -1], [-1, -1]])


class Projection(NamedTuple):
    """A basis in a plane, projected on polynomials of its bounding box: e_x, e_y and curl e."""

    spans: tuple[Span, Span]
    parts: tuple[Tensor, Tensor, Tensor]


class StaticForms(NamedTuple):
    """The forms of the curls, and of the fields, with one kernel; `[..., N, N]` each."""

    curls: Array
    fields: Array

    def minus(self, other: "StaticForms") -> "StaticForms":
        return StaticForms(self.curls - other.curls, self.fields - other.fields)

    def at(self, k_squared: Array) -> Array:
        """`[K, N, N]`: j k0 times the admittance."""
        return np.asarray(self.curls - k_squared[:, None, None] * self.fields)

    def add_to(self, values: Array, k_squared: Array) -> None:
        """The same, without a copy of them all."""
        for matrix, square in zip(values, k_squared, strict=True):
            matrix += self.curls - square * self.fields


class RitzModes(Modes):
    """A section's lowest true modes, then Ritz vectors that stand for all the rest."""

    @property
    @abstractmethod
    def is_true(self) -> Array:
        """`[M]`: which of them are true modes."""

    @property
    def unscaled(self) -> object:
        """What they are made of, if that is the same for any size of their section; else None."""
        return None

    @abstractmethod
    def overlap(self, other: Modes, placement: Placement) -> Array:
        """`[other, M]`: the products with the modes of a section of the same kind, in whose plane
        this one is placed square on, or concentric."""


class Basis(ABC):
    """Functions that resolve the field's growth at the aperture's edges.

    `modes` diagonalise the aperture's own guide: its lowest true modes, then Ritz vectors that
    stand for all the rest. The functions are `modes` times `mixture`, eq. (4).
    """

    is_mixed, has_grid = False, False

    def __init__(self, outline: Outline, modes: Modes, level: int) -> None:
        self.outline, self.modes, self.level = outline, modes, level
        self._projections: dict[tuple[Placement, Divisions], Projection] = {}
        self._corrections: dict[tuple[Placement, Divisions, float], StaticForms] = {}

    @property
    def size(self) -> int:
        return len(self.modes)

    @cached_property
    def mixture(self) -> Array:
        return np.eye(self.size)

    @property
    @abstractmethod
    def static_forms(self) -> StaticForms:
        """With the kernel 1/(2 pi R) of a half-space at zero frequency."""

    @property
    def rim(self) -> "Rim | None":
        """Of its `modes`, if they come from a mesh."""
        return None

    def unmixed(self, overlap: Array) -> Array:
        """From `[M, N]` products with the functions, those with their orthonormal `modes`."""
        return overlap

    def mixed(self, products: Array) -> Array:
        """From `[..., M]` products with the `modes`, those with the functions."""
        return products

    def means(self, values: Array) -> Array:
        """For each function, the mean of `values` `[..., M]` over the modes that it is made of."""
        return values

    def most_terms(self, placement: Placement) -> int:
        """The longest series along one axis that a projection can afford."""
        return round(MOST_TERMS(self.level))

    @abstractmethod
    def integrals(
        self,
        tests: Callable[[Array], Array],
        count: int,
        density: float,
        evens: int | None = None,
        is_smooth: bool = True,
    ) -> Array:
        """`[3, T, N]`: of e_x, e_y and curl e times `count` functions, points -> `[P, T]`.

        An outline with both mirrors needs half of the work if, under a half turn, the first
        `evens` functions are even and the others odd. Unless each `is_smooth`, they may jump, or be
        singular at the edge.
        """

    def overlap(self, modes: Modes, placement: Placement) -> Array:
        """`[M, N]`: the products with the `modes` of a guide in whose plane this is placed."""
        if modes is self.modes and placement.rounded() == IDENTITY:
            return self.mixture
        if not len(modes):
            return np.zeros((0, self.size))
        back = placement.inverse()

        def tests(points: Array) -> Array:
            along_x, along_y, _ = modes.fields(placement(points))
            turned = back.turn(along_x + 1j * along_y)
            return np.hstack([turned.real, turned.imag])

        density = min(0.5 * modes.kc.max(), MOST_TERMS(self.level) / self.outline.size)
        found = self.integrals(tests, 2 * len(modes), density, is_smooth=modes.is_smooth)
        return np.asarray(found[0, : len(modes)] + found[1, len(modes) :])

    def carried(self, other: "Basis", values: Array) -> Array:
        """The coefficients that come nearest to `values` `[F, N, D]` of another basis."""
        return real_product(_transfer(self, other), values)

    def products(self, modes: Modes) -> Array:
        """The `overlap` with the modes of another basis of this aperture."""
        return self.overlap(modes, IDENTITY)

    def has_layers(self, placement: Placement, axis: int) -> bool:
        """Whether the functions have fine detail at the ends of this axis of the plane."""
        return True

    def plain_divisions(self, placement: Placement, density: float, extra: int) -> Divisions:
        """One cell, with `density` polynomials per unit length and `extra` more."""
        low, high = self.outline.placed(_turn_only(placement)).bounds
        x, y = (
            min(extra + math.ceil(density * length - 1e-6), self.most_terms(placement))
            for length in ((high - low).real, (high - low).imag)
        )
        return Division(x), Division(y)

    def projection(self, placement: Placement, divisions: Divisions) -> Projection:
        key = _turn_only(placement), divisions
        if key not in self._projections:
            low, high = self.outline.placed(key[0]).bounds
            spans = Span(low.real, high.real, divisions[0]), Span(low.imag, high.imag, divisions[1])
            self._projections[key] = Projection(spans, self.projected(key[0], spans))
        (x, y), parts = self._projections[key]
        return Projection(
            (x.shifted(placement.centre.real), y.shifted(placement.centre.imag)), parts
        )

    def correction(self, placement: Placement, divisions: Divisions, step: float) -> StaticForms:
        """What the projection lacks of `static_forms`; it is the same in any region, eq. (8)."""
        key = _turn_only(placement), divisions, step
        if key not in self._corrections:
            projection = self.projection(key[0], divisions)
            spreads, weights = free_spreads(
                min(s.finest for s in projection.spans), self.outline.size, step
            )
            rough = plane_forms(projection, projection, spreads, weights[None])
            self._corrections[key] = self.static_forms.minus(
                StaticForms(rough.curls[0], rough.fields[0])
            )
        return self._corrections[key]

    def projected(self, turn: Placement, spans: tuple[Span, Span]) -> tuple[Tensor, Tensor, Tensor]:
        shape = spans[0].terms, spans[1].terms, self.size
        is_smooth = not any(span.division.cuts for span in spans)
        has_parity = all(self.outline.mirrors) and is_smooth
        is_odd = np.indices(shape[:2]).sum(axis=0).ravel() % 2 * has_parity
        order = np.argsort(is_odd, kind="stable")
        i, j = np.unravel_index(order, shape[:2])

        def tests(points: Array) -> Array:
            turned = turn(points)
            along_x, along_y = spans[0].values(turned.real), spans[1].values(turned.imag)
            return np.asarray(along_x.take(i, axis=1) * along_y.take(j, axis=1))

        density = min(
            max(span.terms / span.length for span in spans), 2 * max(shape[:2]) / self.outline.size
        )
        evens = int(np.sum(is_odd == 0)) if has_parity else None
        found = self.integrals(tests, len(order), density, evens, is_smooth)
        along_u, along_v, curl = found[:, np.argsort(order)]
        field = turn.turn(along_u + 1j * along_v)
        factors = np.eye(shape[0]), np.eye(shape[1])
        x, y, z = (
            Tensor(factors, part.reshape(shape))
            for part in (field.real, field.imag, turn.handedness * curl)
        )
        return x, y, z


class PlacedBasis(NamedTuple):
    """A basis in a plane of a region."""

    basis: Basis
    placement: Placement


def component_classes(modes: Modes, outline: Outline) -> list[tuple[tuple[int, int], Array]]:
    """Each way to be even (+1) or odd in x and y, with the `[3, M]` mask of what is so."""
    parity = modes.parity * _COMPONENT_PARITY[:, None]
    in_x, in_y = outline.mirrors
    return [
        ((x, y), (parity[..., 0] * x >= 0) & (parity[..., 1] * y >= 0))
        for x in (1, -1)[: 1 + in_x]
        for y in (1, -1)[: 1 + in_y]
    ]


def scatter_forms(forms: Array, members: Array, form: Array) -> None:
    """Enter the form of one of the `component_classes` in `forms` `[3, M, M]`."""
    component, mode = np.nonzero(members)
    rows, columns = np.nonzero(component[:, None] == component)
    forms[component[rows], mode[rows], mode[columns]] = form[rows, columns]


def free_spreads(finest: float, size: float, step: float) -> tuple[Array, Array]:
    """A rule over all s, for an integrand that falls as 1/s^2 far beyond `size`."""
    spreads, weights = spread_rule(finest / 4, 16 * size, step)
    weights[-1] /= 1 - math.exp(-step)
    return spreads, weights


def plane_forms(a: Projection, b: Projection, spreads: Array, weights: Array) -> StaticForms:
    """The forms with the kernels 2/sqrt(pi) sum over s of weights[w, s] exp(-k^2 s^2)."""
    kernels = [gaussian_matrices(*pair, spreads) for pair in zip(a.spans, b.spans, strict=True)]
    x, y, curls = (
        separable_form(*pair, kernels, 2 / math.sqrt(math.pi) * weights)
        for pair in zip(a.parts, b.parts, strict=True)
    )
    return StaticForms(curls, x + y)


@kept(256)
def _transfer(target: Basis, origin: Basis) -> Array:
    products = origin.products(target.modes)
    return np.linalg.solve(target.mixture, products) if target.is_mixed else products


def _turn_only(placement: Placement) -> Placement:
    return Placement(0j, placement.angle, placement.mirrored).rounded()
