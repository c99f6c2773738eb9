"""The few combinations of a rod's currents that anything around it can notice."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import block_diagonal, real_product
from crossslot.quadrature import legendre
from crossslot.sections import Section
from crossslot.sections.line_elements import LineMesh
from crossslot.solvers.rods.currents import Currents, Terms, in_dielectric, on_metal
from crossslot.solvers.rods.potentials import Potentials, Sources, wall_curl
from crossslot.solvers.rods.resolution import (
    NEIGHBOUR_WEIGHT,
    RING_FIELDS,
    RING_SHARE,
    RodNeeds,
    RodRule,
)
from crossslot.structure.rods import RodBody

# No narrow Gaussian reaches further than this, times k.
_REACH = 24.0
_DEPENDENT, _LEAST_CONTRAST = 1e-12, 1e-9


class Family(NamedTuple):
    """`currents` that go round with z = `phase` exp(j m phi), normalised as a circle's modes."""

    currents: Currents
    phase: complex

    def round_about(self, angles: Array) -> Array:
        order = self.currents.order
        return np.asarray(
            self.phase * np.exp(1j * order * angles) / math.sqrt(math.pi * (1 + (not order)))
        )

    @property
    def parity(self) -> tuple[int, int]:
        """As that of a mode."""
        sign = -1 if self.phase.imag else 1
        return sign * (-1) ** self.currents.order, sign


class RodBasis:
    """Each function stores about the energy of a unit wave."""

    def __init__(self, body: RodBody, needs: RodNeeds, level: int) -> None:
        self.body, self.needs, self.level = body, needs, level
        self.rule = RodRule.at(body, needs, level)
        self.potentials = self.potentials_within(
            _REACH / needs.k + (needs.ring_width < math.inf and needs.ring_width)
        )
        self._strongest = 0.0  # what a wave notices of the first family
        self.families = list(self._families())
        ends = accumulate((each.currents.size for each in self.families), initial=0)
        self.places = [slice(*pair) for pair in pairwise(ends)]
        self.size = self.places[-1].stop

    def potentials_within(self, reach: float, longest: float = math.inf) -> Potentials:
        """Up to `reach` from its side, in cells no longer than `longest`."""
        around, along, degree = self.rule.potential_meshes(self.body, reach, longest)
        return Potentials(LineMesh.even(around, degree), LineMesh.even(along, degree))

    def by_family(self, form: Callable[[Currents], Array]) -> Array:
        """`[..., N, N]`, from a form that keeps the families apart."""
        blocks = {
            each: form(each) for each in dict.fromkeys(each.currents for each in self.families)
        }
        total = np.zeros((*next(iter(blocks.values())).shape[:-2], self.size, self.size))
        for family, place in zip(self.families, self.places, strict=True):
            total[..., place, place] = blocks[family.currents]
        return total

    @cached_property
    def squares(self) -> Array:
        return self.by_family(Currents.squares)

    def material(self, section: Section, k0: Array) -> Array:
        """`[F, N, N]`: what a dielectric adds to its form (40), or the metal of the `section`."""
        around, own = section.permittivity, self.body.permittivity
        if own is not None:
            factor = np.full(len(k0), around / (own - around or 1e-12))
        elif math.isfinite(section.conductivity):
            factor = 1j * k0 * around * section.surface_impedance(k0)
        else:
            factor = 0 * k0
        return np.asarray(factor[:, None, None] * self.squares)

    def carried(self, other: "RodBasis", values: Array) -> Array:
        """The coefficients that come nearest in energy to `values` `[F, N, D]` of another basis."""
        return real_product(_transfer(self, other), values)

    def nearest(self, ours: Currents, theirs: Currents) -> Array:
        """The combinations of `ours` whose fields differ least in energy from those of `theirs`."""
        k, forms = self.needs.k, [np.zeros(1), np.zeros(1)]
        own, other = (self.potentials.sources(each) for each in (ours, theirs))
        weights = [*(k**2 * weight for weight, _ in own.weighted()), 1]
        for weight, first, second in zip(weights, own, other, strict=True):
            kernel = weight / (first.squares + k**2)[None]
            forms = [forms[0] + first.forms(kernel)[0], forms[1] + first.forms(kernel, second)[0]]
        return np.asarray(np.linalg.lstsq(forms[0], forms[1], 1e-10)[0])

    def _families(self) -> Iterator[Family]:
        terms = Terms(self.rule.radial), Terms(self.rule.axial)
        is_metal = self.body.permittivity is None
        for order in range(self.rule.highest_order + 1):
            going_round, meridional = (on_metal if is_metal else in_dielectric)(
                *terms, order, self.body.is_through
            )
            kinds: list[tuple[list[Array], tuple[complex, ...]]]
            if order:
                kinds = [([meridional, going_round][: 1 + is_metal], (1 + 0j, 1j))]
            else:
                kinds = [([meridional], (1 + 0j,)), ([going_round], (1j,))]
            count = 0
            for parts, phases in kinds:
                currents = Currents(*terms, order, np.concatenate(parts, axis=3))
                shares, columns = self._ranked(currents, parts[0].shape[-1])
                noticed = currents.combined(
                    columns[:, shares > self.rule.noticed_share] / math.sqrt(self.needs.k)
                )
                count += noticed.size
                for family in (Family(noticed, phase) for phase in phases):
                    is_driven = min(np.multiply(family.parity, self.needs.parity)) >= 0
                    if noticed.size and (is_driven or not (order or family.phase.imag)):
                        yield family
            if not count:
                return

    def _ranked(self, currents: Currents, first: int) -> tuple[Array, Array]:
        """The share of their energy that a neighbour notices, and the combinations that have it.
        The `first` functions stay apart, as mixtures of loops and charges have false resonances."""
        sources = self.potentials.sources(currents)
        (energy, far, near, inner), drives = (
            self._energies(sources),
            self._ring_drives(sources, currents.order),
        )
        if self.body.permittivity is not None:
            energy += currents.squares() / max(abs(self.needs.contrast - 1), _LEAST_CONTRAST)
        unit, spans = np.diag(energy.diagonal() ** -0.5), list[Array]()
        for span in (unit[:, :first], unit[:, first:])[: 1 + (first < currents.size)]:
            for earlier in spans:
                span = span - earlier @ (earlier.T @ energy @ span)
            sizes, vectors = np.linalg.eigh(span.T @ energy @ span)
            is_kept = sizes > _DEPENDENT * sizes[-1]
            spans.append(span @ vectors[:, is_kept] / np.sqrt(sizes[is_kept]))
        whole = np.hstack(spans)
        self._strongest = self._strongest or float(np.sum(whole * (far @ whole)))
        may_resonate = bool(self.needs.contrast) and currents.order < self.rule.resonant_orders
        noticed = far / self._strongest + NEIGHBOUR_WEIGHT * near + may_resonate * inner
        sizes = np.linalg.norm(drives @ whole, axis=1, keepdims=True)
        sizes += 1e-6 * sizes.max(initial=0)
        shares = RING_SHARE ** (currents.order + np.arange(len(drives))[:, None] % RING_FIELDS)
        noticed += drives.T @ (drives * shares / sizes**2)
        pairs = [np.linalg.eigh(span.T @ noticed @ span) for span in spans]
        turns = block_diagonal([vectors for _, vectors in pairs])
        return np.concatenate([shares for shares, _ in pairs]), whole @ turns

    def _ring_drives(self, sources: Sources, order: int) -> Array:
        """`[drives, N]`: by the smoothest fields of a ring around its foot."""
        if math.isinf(width := self.needs.ring_width):
            return np.zeros((0, sources.charge.core.shape[-1]))
        radius = self.body.radius
        r, weights = LineMesh.even([radius, radius + width], 6).rule(self.potentials.radial.breaks)
        kernels = [1 / (each.squares + self.needs.k**2)[None] for each in sources[:3]]
        fields = (
            legendre(np.log(r), math.log(radius), math.log(radius + width), RING_FIELDS).T * weights
        )
        return np.concatenate(fields @ wall_curl(sources, kernels, order, r, 0.0)[:, 0])

    def _energies(self, sources: Sources) -> Array:
        """`[4, N, N]`: of the whole field, and as it returns from the rule's distances."""
        k, total = self.needs.k, np.zeros(1)
        for weight, each in (
            *((k**2 * w, each) for w, each in sources.weighted()),
            (1, sources.charge),
        ):
            fading = np.exp(
                -2 * np.multiply.outer([0, *self.rule.distances], np.sqrt(each.squares))
            )
            total = total + weight * each.forms(fading / (each.squares + k**2))
        return total


rod_basis = kept(128)(RodBasis)


@kept(128)
def _transfer(target: RodBasis, origin: RodBasis) -> Array:
    matrix = np.zeros((target.size, origin.size))
    for family, rows in zip(target.families, target.places, strict=True):
        for other, columns in zip(origin.families, origin.places, strict=True):
            if (family.currents.order, family.phase) == (other.currents.order, other.phase):
                matrix[rows, columns] = target.nearest(family.currents, other.currents)
    return matrix
