"""The forms of a rod through the modes that are no waves: with itself, another, or an aperture."""

import math
from dataclasses import dataclass

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.network import admittance_rows
from crossslot.sections import Section
from crossslot.sections.coax_modes import CoaxModes
from crossslot.solvers.guide.evanescent import EvanescentForm
from crossslot.solvers.guide.greens_function import (
    Axis,
    GreensFunction,
    PairKernels,
    ProjectedBasis,
    Sources,
    nearby_ends,
    pair_kernels,
)
from crossslot.solvers.rods.basis import RodBasis
from crossslot.solvers.rods.currents import Currents
from crossslot.solvers.rods.potentials import Source, wall_curl
from crossslot.solvers.rods.projection import ProjectedRod
from crossslot.solvers.rods.resolution import RESOLVED_SPREAD

_ENDLESS = Axis(-math.inf, math.inf)


def rod_coupling(
    green: GreensFunction, ends: Axis, a: ProjectedBasis | ProjectedRod, b: ProjectedRod
) -> EvanescentForm | None:
    """None if they are too far apart."""
    if not (found := nearby_ends(green, ends, a.sources.spans[2], b.sources.spans[2])):
        return None
    return _coupling(green, found[0], a.moved(-found[1]), b.moved(-found[1]))


def is_ring_around(aperture: ProjectedBasis, rod: ProjectedRod) -> bool:
    return (
        isinstance(aperture.basis.modes, CoaxModes)
        and aperture.axis == rod.axis
        and abs(aperture.placement.centre - rod.centre) < aperture.basis.outline.tolerance
    )


@kept(512)
def _coupling(
    green: GreensFunction, ends: Axis, a: ProjectedBasis | ProjectedRod, b: ProjectedRod
) -> EvanescentForm:
    """If the two share an axis, the narrow Gaussians between its walls are exact, eq. (42)."""
    one, two = (a.electric, b.electric) if isinstance(a, ProjectedRod) else (a.sources, b.sources)
    kernels, squares = pair_kernels(green, ends, one, two), green.rule.squares(green.permittivity)
    values = np.zeros(1)
    if a == b if isinstance(a, ProjectedRod) else is_ring_around(a, b):
        coarsest = max(span.length / span.terms for span in one.spans + two.spans)
        spreads = np.unique(kernels.spreads)
        count = 1 + int(np.searchsorted(spreads, RESOLVED_SPREAD * coarsest))
        narrow = _NarrowKernel(spreads[:count], green.rule.step, squares)
        kernels = _without_local(kernels, green, b.axis, one, two, len(narrow.spreads))
        values = (
            _own_form(b.basis, narrow) if isinstance(a, ProjectedRod) else _ring_form(a, b, narrow)
        )
    values = values + kernels.form(one, two, squares, isinstance(a, ProjectedRod))
    return EvanescentForm(squares, values, green.permittivity)


def _without_local(
    kernels: PairKernels, green: GreensFunction, axis: int, one: Sources, two: Sources, count: int
) -> PairKernels:
    """Less the first `count` Gaussians with their images across one axis."""
    spreads, factors = kernels.spreads[:count], []
    for along, pair in enumerate(zip(one.spans, two.spans, strict=True)):
        walls, split = (green.axes[axis], green.splits[axis]) if along == axis else (_ENDLESS, 0)
        factors.append(np.add(*walls.kernels(*pair, spreads, split)))
    return PairKernels(
        np.append(kernels.spreads, spreads),
        np.append(kernels.weights, -kernels.weights[:count]),
        [np.concatenate(each, axis=1) for each in zip(kernels.factors, factors, strict=True)],
    )


@dataclass(frozen=True, eq=False)
class _NarrowKernel:
    """The Gaussians of a rule with these `spreads`, which goes on towards 0 in the same `step`."""

    spreads: Array
    step: float
    squares: Array

    def of(self, source: Source) -> Array:
        """`[K, radial, axial]`"""
        radial, axial = source.radial.wavenumbers, source.axial.wavenumbers
        count = math.ceil(math.log(100 * self.spreads[-1] * max(radial[-1], axial[-1])) / self.step)
        s = self.spreads[-1] * np.exp(-self.step * np.arange(count))
        weights = 2 * self.step * s**2 * np.exp(np.outer(self.squares, s**2))
        first, second = (
            np.exp(-np.minimum(np.outer(each, s) ** 2, 200)) for each in (radial, axial)
        )
        return np.asarray(first * weights[:, None] @ second.T)


def _own_form(basis: RodBasis, narrow: _NarrowKernel) -> Array:
    potentials, squares = basis.potentials, narrow.squares[:, None, None]

    def form(currents: Currents) -> Array:
        sources = potentials.sources(currents)
        fields = sum(weight * each.forms(narrow.of(each)) for weight, each in sources.weighted())
        return np.asarray(
            squares * (sources.charge.forms(narrow.of(sources.charge)) - squares * fields)
        )

    return basis.by_family(form)


def _ring_form(ring: ProjectedBasis, rod: ProjectedRod, narrow: _NarrowKernel) -> Array:
    modes, basis = ring.basis.modes, rod.basis
    assert isinstance(modes, CoaxModes)
    potentials = basis.potentials
    rho, weights = modes.rule(
        np.array(potentials.radial.breaks) / modes.radius, max(potentials.radial.degrees)
    )
    fields = modes.components(rho)[:2] * (modes.radius * weights)[:, None]
    is_at_foot, turns = ring.side == rod.side, modes.turns(ring.placement)
    values = np.zeros((len(narrow.squares), len(modes), basis.size))
    for family, place in zip(basis.families, basis.places, strict=True):
        order, sources = family.currents.order, potentials.sources(family.currents)
        kernels = [narrow.of(each) for each in sources[:3]]
        curl = wall_curl(
            sources, kernels, order, modes.radius * rho, 0 if is_at_foot else basis.body.span
        )
        meets = (modes.m == order) * (turns * family.phase.conjugate()).real
        values[..., place] = meets[:, None] * (fields.mT[:, None] @ curl).sum(axis=0)
    return np.asarray((-1 if is_at_foot else 1) * narrow.squares[:, None, None] * values)


@dataclass(frozen=True, eq=False)
class Material:
    """The element of what a rod is made of: a dielectric, or the metal of its guide's `section`."""

    basis: RodBasis
    section: Section

    def __call__(self, k0: Array) -> Array:
        factor = self.section.permittivity * k0[:, None, None] ** 2 * admittance_rows(k0)
        return np.asarray(factor * self.basis.material(self.section, k0))


material = kept(128)(Material)
