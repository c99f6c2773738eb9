"""A solid over a band, reduced to the few fields that it needs."""

import math
from dataclasses import dataclass
from functools import lru_cache

import ngsolve as ng
import numpy as np
from scipy import sparse

from crossslot.constants import Array
from crossslot.parallel import allowed
from crossslot.quadrature import lobatto
from crossslot.sections import Modes, Section
from crossslot.sections.modes import propagation
from crossslot.solvers.band import Band
from crossslot.solvers.reduction import Reduced, System
from crossslot.solvers.solid.elements import Elements, Symmetric
from crossslot.solvers.solid.ports import Port
from crossslot.solvers.solid.resolution import SolidRule
from crossslot.structure.cad.shapes import IN_USE, MM
from crossslot.structure.solid import Solid

_FREQUENCIES_AT_ONCE = 8


@dataclass(frozen=True, eq=False)
class Factors:
    """Of eq. (43), per mm: for the terms of the `Elements`, and for each mode of all ports."""

    metal: Section
    fillings: Array
    kc: Array
    is_te: Array
    in_ports: Array

    def __call__(self, k0: Array) -> tuple[Array, Array]:
        terms = [np.ones(len(k0)), *-np.outer(self.fillings, (k0 / MM) ** 2)]
        if math.isfinite(self.metal.conductivity):
            terms.append(1j * k0 / MM / self.metal.surface_impedance(k0))
        return np.transpose(terms) + 0j, self.of_ports(k0)

    def of_ports(self, k0: Array) -> Array:
        """j k0 y"""
        gamma = propagation(self.kc, k0, self.in_ports)
        return np.where(self.is_te, gamma, -self.in_ports * k0[:, None] ** 2 / gamma) / MM


@dataclass(frozen=True, eq=False)
class SolidModel:
    """S over each port's `waves`, which are the `driven` ones among all modes."""

    waves: tuple[Modes, ...]
    factors: Factors
    driven: Array
    reduced: Reduced

    def __call__(self, k0: Array) -> Array:
        batches = np.array_split(k0, math.ceil(len(k0) / _FREQUENCIES_AT_ONCE))
        impedances = np.concatenate(list(map(self.reduced.impedances, batches)))
        roots = self.roots(k0)
        loads = 2j * k0[:, None] / MM * roots
        return np.asarray(
            roots[:, :, None] * impedances * loads[:, None] - np.eye(len(self.driven))
        )

    def roots(self, k0: Array) -> Array:
        """Of the waves' admittances."""
        starts = self.driven[np.cumsum([0, *map(len, self.waves[:-1])])]
        pairs = zip(self.waves, self.factors.in_ports[starts], strict=True)
        return np.sqrt(np.hstack([modes.admittance(k0, filling) for modes, filling in pairs]))


@dataclass(frozen=True, eq=False)
class Meshed:
    """A `model` with what its field needs, which is large."""

    model: SolidModel
    elements: Elements
    ports: list[Port]
    basis: Array


@lru_cache(maxsize=2)
def meshed_solid(part: Solid, band: Band, limits: tuple[float, ...], level: int) -> Meshed:
    """Each port takes its modes up to one of the `limits` as waves."""
    with IN_USE:
        ng.SetNumThreads(allowed())
        return _solved(part, band, limits, SolidRule.at(level))


def _solved(part: Solid, band: Band, limits: tuple[float, ...], rule: SolidRule) -> Meshed:
    elements = Elements(part, band.highest, limits, rule)
    ports = [
        Port(elements, each, each.section.shape.modes(limit))
        for each, limit in zip(part.ports, limits, strict=True)
    ]
    counts = [len(port.kc) for port in ports]
    factors = Factors(
        part.materials,
        np.array(list(elements.fillings)),
        np.concatenate([port.kc for port in ports]),
        np.concatenate([port.is_te for port in ports]),
        np.repeat([port.section.permittivity for port in ports], counts),
    )
    starts = np.cumsum([0, *counts])
    driven = np.concatenate(
        [start + np.arange(len(port.waves)) for start, port in zip(starts, ports, strict=False)]
    )
    terms, middle = elements.terms(), np.array([(band.lowest + band.highest) / 2])
    of_terms = factors(middle)[0][0]
    signs = np.append(
        np.sign(of_terms.real)[: 1 + len(elements.fillings)], [1] * int(elements.is_lossy)
    )
    energy = Symmetric(terms, abs(of_terms).tolist(), elements.free)
    loads = sparse.hstack([port.loads for port in ports], "csc")
    system = System(
        [Symmetric([each], [1.0], elements.free) for each in terms], loads, factors, energy, driven
    )
    volume = sum(
        v * abs(e) ** 1.5 for v, e in zip(part.drawing.volumes, part.permittivities, strict=True)
    )
    resonances = volume * (band.highest**3 - band.lowest**3) / (3 * math.pi**2)
    samples = lobatto(
        *band, rule.samples + int(resonances / 2) if band.highest > band.lowest else 1
    )
    k = middle[0] / MM
    scale = np.sqrt(np.minimum(abs(factors.of_ports(middle)[0, driven]), k) + k / 10)
    reduced = Reduced(
        system, samples, rule.tolerance, elements.inverse(signs * abs(of_terms)), scale
    )
    basis, reduced.basis = reduced.basis, reduced.basis[:0].copy()
    return Meshed(
        SolidModel(tuple(port.waves for port in ports), factors, driven, reduced),
        elements,
        ports,
        basis,
    )
