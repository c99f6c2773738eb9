"""The element of a guide's modes that are far below cut-off."""

import operator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.linear_algebra import Operator, block_diagonal, real_product
from crossslot.network import admittance_rows
from crossslot.quadrature import lagrange


@dataclass(frozen=True, eq=False)
class EvanescentForm:
    """Real `values` of the form at the nodes `squares` in k^2."""

    squares: Array
    values: Array
    permittivity: complex

    def projected(self, rows: list[Array], columns: list[Array]) -> "EvanescentForm":
        return replace(self, values=block_diagonal(rows).T @ self.values @ block_diagonal(columns))

    def applied(self, k0: Array, values: Array, transposed: bool) -> Array:
        weights = _interpolation(self.squares, self.permittivity, k0)
        products = real_product(self.values.mT if transposed else self.values, values)
        return np.asarray(np.einsum("fk,kfnd->fnd", weights, products))

    def __call__(self, k0: Array) -> Array:
        weights = _interpolation(self.squares, self.permittivity, k0)
        flat = self.values.reshape(len(self.squares), -1)
        matrices = np.zeros((len(k0), flat.shape[1]), complex)
        matrices.imag = weights.imag @ flat
        if self.permittivity.imag:
            matrices.real = weights.real @ flat
        return matrices.reshape(len(k0), *self.values.shape[1:])


class ModalSum(NamedTuple):
    """Over modes with the `weights` `[K, M]`, of the products of their overlaps with two bases."""

    weights: Array
    first: Operator
    second: Operator

    def projected(self, rows: Array, columns: Array) -> Array:
        left = self.first @ rows
        right = left if self.first is self.second and rows is columns else self.second @ columns
        return np.array([left.T * row @ right for row in self.weights])


@dataclass(frozen=True, eq=False)
class ModalForm:
    """The same as a sum of `terms`. Large bases are iterated, and then it is never summed."""

    squares: Array
    terms: tuple[ModalSum, ...]
    permittivity: complex

    @property
    def operations(self) -> float:
        """To sum it."""
        return sum(2.0 * weights.size * a.shape[1] * b.shape[1] for weights, a, b in self.terms)

    def projected(self, rows: list[Array], columns: list[Array]) -> EvanescentForm:
        left = block_diagonal(rows)
        right = left if all(map(operator.is_, rows, columns)) else block_diagonal(columns)
        values = np.sum([term.projected(left, right) for term in self.terms], axis=0)
        return EvanescentForm(self.squares, values, self.permittivity)

    def applied(self, k0: Array, values: Array, transposed: bool) -> Array:
        at_nodes = np.real_if_close(lagrange(self.squares, self.permittivity * k0**2))
        total = np.zeros(1)
        for weights, first, second in self.terms:
            left, right = (second, first) if transposed else (first, second)
            amplitudes = (at_nodes @ weights)[:, :, None] * real_product(right, values)
            total = total + real_product(left.T, amplitudes)
        return np.asarray(total * admittance_rows(k0))

    def __call__(self, k0: Array) -> Array:
        return self._summed(k0)

    @cached_property
    def _summed(self) -> EvanescentForm:
        _, first, second = self.terms[0]
        return self.projected([np.eye(first.shape[1])], [np.eye(second.shape[1])])


def _interpolation(squares: Array, permittivity: complex, k0: Array) -> Array:
    """`[F, K]`: from the form at the nodes to an element's matrix."""
    return np.asarray(lagrange(squares, permittivity * k0**2) * admittance_rows(k0)[:, 0])
