"""A meshed part over a band, reduced to the few fields that it needs."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crossslot.constants import MM, Array
from crossslot.quadrature import lobatto
from crossslot.sections import Modes, Section
from crossslot.sections.modes import propagation
from crossslot.solvers.band import Band
from crossslot.solvers.meshed.elements import EdgeElements
from crossslot.solvers.meshed.ports import Port
from crossslot.solvers.meshed.resolution import SAMPLES, TOLERANCE
from crossslot.solvers.reduction import Reduced, System

_FREQUENCIES_AT_ONCE = 8


@dataclass(frozen=True, eq=False)
class Factors:
    """Of eq. (43), per mm: for the terms of the elements, and for each mode of all ports."""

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
class PortModel:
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
        fillings = np.split(
            self.factors.in_ports[self.driven],
            np.cumsum(list(map(len, self.waves[:-1])), dtype=int),
        )
        pairs = zip(self.waves, fillings, strict=True)
        return np.sqrt(np.hstack([modes.admittance(k0, filling) for modes, filling in pairs]))


@dataclass(frozen=True, eq=False)
class Meshed:
    """A `model` with what its field needs, which is large."""

    model: PortModel
    elements: EdgeElements
    ports: list[Port]
    basis: Array


def reduced_part(
    elements: EdgeElements, ports: list[Port], metal: Section, band: Band, level: int
) -> Meshed:
    counts = [len(port.kc) for port in ports]
    factors = Factors(
        metal,
        np.array(elements.fillings),
        np.concatenate([port.kc for port in ports]),
        np.concatenate([port.is_te for port in ports]),
        np.repeat([port.section.permittivity for port in ports], counts),
    )
    starts = np.cumsum([0, *counts[:-1]])
    driven = np.concatenate(
        [start + np.arange(len(port.waves)) for start, port in zip(starts, ports, strict=True)]
    )
    middle = np.array([(band.lowest + band.highest) / 2])
    (of_terms,), (of_ports,) = factors(middle)
    terms = [elements.combined(unit) for unit in np.eye(len(of_terms))]
    loads = sparse.hstack([port.loads for port in ports], "csc")
    system = System(terms, loads, factors, elements.combined(abs(of_terms)), driven)
    resonances = elements.volume * (band.highest**3 - band.lowest**3) / (3 * math.pi**2)
    samples = lobatto(
        *band, SAMPLES(level) + int(resonances / 2) if band.highest > band.lowest else 1
    )
    # The fields come from the middle of the band, with lossy walls taken as a reactance.
    inverse, k = elements.inverse(np.copysign(abs(of_terms), of_terms.real)), middle[0] / MM
    scale = np.sqrt(np.minimum(abs(of_ports[driven]), k) + k / 10)
    reduced = Reduced(system, samples, TOLERANCE(level), inverse, scale)
    basis, reduced.basis = reduced.basis, reduced.basis[:0].copy()
    model = PortModel(tuple(port.waves for port in ports), factors, driven, reduced)
    return Meshed(model, elements, ports, basis)
