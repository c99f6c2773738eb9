"""A rod's currents on the polynomials of its bounding box, as the rest of a guide sees them."""

import math
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from crossslot.apertures.kernels import Tensor
from crossslot.apertures.spans import Division, Span
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.solvers.guide.bodies import ProjectedBody
from crossslot.solvers.guide.greens_function import Sources
from crossslot.solvers.interface import Field
from crossslot.solvers.rods.basis import RodBasis
from crossslot.structure.rods import PlacedRod

# Polynomials beyond those that a wave needs, for the field inside.
_SPARE_TERMS = 6


@dataclass(frozen=True)
class ProjectedRod(ProjectedBody):
    """Placed as a `PlacedRod`, with so many `terms` across it and along it."""

    basis: RodBasis
    centre: complex
    axis: int
    side: int
    terms: tuple[int, int]

    @property
    def size(self) -> int:
        return self.basis.size

    @property
    def level(self) -> int:
        return self.basis.level

    @property
    def placed(self) -> PlacedRod:
        return PlacedRod(self.basis.body, self.centre, self.axis, self.side)

    def moved(self, along_z: float) -> "ProjectedRod":
        centre = self.centre + along_z * (1 if self.axis else 1j)
        return replace(self, centre=complex(round(centre.real, 15), round(centre.imag, 15)))

    @cached_property
    def electric(self) -> Sources:
        return self._in_box(_moments)

    @cached_property
    def sources(self) -> Sources:
        return self._in_box(_curl_moments)

    def resolved(self, wavenumber: float) -> Sources:
        body = self.basis.body
        across, along = (
            _SPARE_TERMS + math.ceil(0.6 * wavenumber * each)
            for each in (2 * body.radius, body.depth)
        )
        return replace(self, terms=(across, along)).sources

    def near_field(self, values: Array, k0: float, permittivity: complex, spread: float) -> Field:
        from crossslot.solvers.fields.vectors import placed
        from crossslot.solvers.rods.field import NearField

        return placed(NearField(self.basis, values, k0, permittivity, spread), self.placed.frame)

    def unresolved_loss(self, wavenumber: float) -> Array:
        from crossslot.solvers.rods.losses import unresolved_loss

        return unresolved_loss(self.basis, wavenumber)

    def _in_box(self, moments: Callable[..., Array]) -> Sources:
        *currents, charge = _tensors(moments, self.basis, self.axis, self.side, self.terms)
        counts = map(len, charge.factors)
        spans = (
            Span(low, high, Division(n))
            for (low, high), n in zip(self.placed.box.tolist(), counts, strict=True)
        )
        return Sources(tuple(spans), dict(enumerate(currents)), charge)


@kept(256)
def _tensors(moments: Callable[..., Array], *arguments: Hashable) -> list[Tensor]:
    """Rods that differ only in their place share them."""
    return list(map(Tensor.of, moments(*arguments)))


@kept(16)
def _moments(basis: RodBasis, axis: int, side: int, terms: tuple[int, int]) -> Array:
    """`[4, x, y, z, N]`: of P along the guide's axes, and of div P."""
    own = np.concatenate(list(_own_moments(basis, terms)), axis=-1)
    own[2] *= -side
    own *= (float(-side) ** np.arange(terms[1]))[:, None]
    order = np.roll(np.arange(3), axis + 1)
    return np.ascontiguousarray(own[[*order, 3]].transpose(0, *(order + 1), 4))


def _curl_moments(basis: RodBasis, axis: int, side: int, terms: tuple[int, int]) -> Array:
    """The same of curl P, which has no divergence."""
    moments, lengths = _moments(basis, axis, side, terms), np.full(3, 2 * basis.body.radius)
    lengths[axis] = basis.body.depth

    def with_slopes(part: int, along: int) -> Array:
        n = np.arange(moments.shape[1 + along])
        is_held = (n[:, None] > n) & ((n[:, None] - n) % 2 == 1)
        slopes = is_held * 2 * np.sqrt(np.outer(2 * n + 1, 2 * n + 1)) / lengths[along]
        return np.moveaxis(np.tensordot(slopes, moments[part], (1, along)), 0, along)

    curls = [
        with_slopes((i + 1) % 3, (i + 2) % 3) - with_slopes((i + 2) % 3, (i + 1) % 3)
        for i in range(3)
    ]
    return np.array([*curls, 0 * curls[0]])


def _own_moments(basis: RodBasis, terms: tuple[int, int]) -> Iterator[Array]:
    """For each family, in the rod's own frame."""
    body, first = basis.body, basis.families[0].currents
    count = 2 * terms[0] + basis.families[-1].currents.order + 2
    angles = math.tau * np.arange(count) / count
    (r, to_radial), (y, to_axial) = (
        first.radial.rule(extra=2 * terms[0]),
        first.axial.rule(extra=terms[1]),
    )
    across = Span(-body.radius, body.radius, Division(terms[0]))
    along_x, along_y = (across.values(np.outer(each(angles), r)) for each in (np.cos, np.sin))
    table = to_radial @ (along_x[..., None] * along_y[:, :, None]).reshape(count, len(r), -1)
    heights = (to_axial @ Span(0, body.depth, Division(terms[1])).values(y)).T

    def moments(core: Array, angular: Array) -> Array:
        planar = np.tensordot(math.tau / count * angular, table, 1)
        return np.tensordot(planar, heights @ core, (0, 0)).reshape(terms[0], *terms, -1)

    for family in basis.families:
        z, cos, sin = family.round_about(angles), np.cos(angles), np.sin(angles)
        outwards, going_round, along, charge = family.currents.parts
        yield np.array(
            [
                moments(outwards, z.real * cos) + moments(going_round, z.imag * sin),
                moments(outwards, z.real * sin) - moments(going_round, z.imag * cos),
                moments(along, z.real),
                moments(charge, z.real),
            ]
        )
