"""Sets of guide modes, and the waves that they carry."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import complex_product

# Power waves are singular at a cut-off, so |gamma| is kept above this share of kc.
CUTOFF_GUARD = 1e-7


@dataclass(frozen=True, eq=False)
class Modes(ABC):
    """Real, orthonormal transverse fields e by eq. (1), with cut-off wavenumbers `kc` `[M]`.

    `parity` `[M, 2]` is +1 or -1 as e is kept or reversed by the mirror x -> -x and by the mirror
    y -> -y, so +1 means a magnetic wall. It is 0 where the shape lacks that symmetry.
    """

    kc: Array
    is_te: Array
    parity: Array

    def __len__(self) -> int:
        return len(self.kc)

    @property
    @abstractmethod
    def names(self) -> tuple[str, ...]: ...

    @abstractmethod
    def fields(self, points: Array) -> Array:
        """`[3, P, M]`: e_x, e_y and curl e at complex `points` inside the section."""

    @abstractmethod
    def potentials(self, points: Array) -> Array:
        """`[P, M]`: the f of unit norm with kc e = grad f (TM) or z x grad f (TE)."""

    def superposed(self, points: Array, amplitudes: Array) -> Array:
        """`[3, P, D]`: the `fields`, summed with each column of complex `amplitudes` `[M, D]`."""
        return complex_product(self.fields(points), amplitudes)

    def superposed_potential(self, points: Array, amplitudes: Array) -> Array:
        """`[P, D]`: the same for the `potentials`."""
        return complex_product(self.potentials(points), amplitudes)

    @property
    def is_smooth(self) -> bool:
        """Whether the fields have no detail finer than their kc, even at the walls."""
        return False

    def index(self, name: str) -> int:
        return self.names.index(name)

    def propagation(
        self, k0: Array, permittivity: complex | Array = 1, guard: float = CUTOFF_GUARD
    ) -> Array:
        return propagation(self.kc, k0, permittivity, guard)

    def admittance(
        self, k0: Array, permittivity: complex | Array = 1, guard: float = CUTOFF_GUARD
    ) -> Array:
        """`[F, M]` wave admittances, with that of free space as 1; eq. (2)."""
        gamma, jk0 = self.propagation(k0, permittivity, guard), 1j * k0[:, None]
        return np.where(self.is_te, gamma / jk0, jk0 * permittivity / gamma)

    def select(self, indices: Array) -> Self:
        """Every array among the fields has one entry for each mode, along its last or only axis."""
        chosen = {
            field.name: value[indices] if field.name == "parity" else value[..., indices]
            for field in fields(self)
            if isinstance(value := getattr(self, field.name), np.ndarray)
        }
        return replace(self, **chosen)


def propagation(
    kc: Array, k0: Array, permittivity: complex | Array = 1, guard: float = CUTOFF_GUARD
) -> Array:
    """`[F, M]` gamma of perfect walls; a wave goes as exp(-gamma z)."""
    squared = kc**2 - permittivity * k0[:, None] ** 2 + 0j
    floor = (guard * kc) ** 2
    squared = np.where(abs(squared) < floor, floor, squared)
    return np.sqrt(squared.real + 1j * abs(squared.imag))


def mode_order(kc: Array, ranks: Sequence[Array], degenerate: float = 1e-9) -> Array:
    """Indices by rising cut-off; modes that are degenerate follow `ranks`, the first one first."""
    order = np.argsort(kc, kind="stable")
    group = np.empty(len(kc), int)
    group[order] = np.cumsum(np.diff(kc[order], prepend=0) > degenerate * kc[order])
    return np.lexsort((*ranks[::-1], group))


def index_name(kind: str, m: int, n: int) -> str:
    return f"{kind}{m}{n}" if max(m, n) < 10 else f"{kind}{m}_{n}"


@kept(256)
def same_names(target: Modes, origin: Modes) -> Array:
    """`[target, origin]`: 1 where two modes have one name, else 0."""
    return np.asarray(np.array(target.names, str)[:, None] == np.array(origin.names, str), float)
