"""A large sparse system with ports, confined to the few fields that a band needs."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.linear_algebra import real_product

_MOST_ROUNDS, _DEPENDENT = 60, 1e-12
# A solve is costly, so a round takes one direction for each load, and so many more.
_SPARE = 3


class System(NamedTuple):
    """Its matrix is the sum of the real, symmetric `terms`, and of the products of each column of
    `ports` with itself. From k0 `[F]`, `factors` gives theirs: `[F, terms]` and `[F, columns]`.
    `energy` is a definite matrix like it, and `driven` lists the columns that are loads."""

    terms: Sequence[Any]
    ports: Any
    factors: Callable[[Array], tuple[Array, Array]]
    energy: Any
    driven: Array


class Reduced:
    """By Galerkin's method on a real basis, so it stays reciprocal, and loses no power. The basis
    takes in what the residuals at the `samples` ask for, until their energy is below a share
    `tolerance` of the loads'. If its rounds run out before that, `shortfall` is the share that is
    left, which is about the error in S; otherwise it is 0.

    A residual asks for the field that `solve` gives. Each load counts by its `scale`.
    """

    def __init__(
        self,
        system: System,
        samples: Array,
        tolerance: float,
        solve: Callable[[Array], Array],
        scale: Array,
    ) -> None:
        self._system, energy = system, system.energy
        loads = system.ports[:, system.driven].toarray()
        self.basis, new = loads[:, :0], solve(loads) * scale
        weights = energy.diagonal()[:, None] ** -0.5
        # The energy times the basis, and times the new fields.
        stressed, stresses = self.basis, energy @ new
        applied = np.zeros((len(system.terms), len(loads), 0))
        self._terms = np.zeros((len(system.terms), 0, 0))
        for _ in range(_MOST_ROUNDS):
            for _ in range(2):
                known = stressed.T @ new
                new, stresses = new - self.basis @ known, stresses - stressed @ known
                turn = _normalising(new.T @ stresses)
                new, stresses = new @ turn, stresses @ turn
            self.basis, stressed = np.hstack([self.basis, new]), np.hstack([stressed, stresses])
            added = np.array([term @ new for term in system.terms])
            applied, border = np.concatenate([applied, added], axis=2), self.basis.T @ added
            self._terms = np.block([[self._terms, border[:, : -new.shape[1]]], [border.mT]])
            self._ports = system.ports.T @ self.basis
            residuals = self._residuals(samples, applied, loads, scale)
            # They have few directions, and only those go through the sparse factors.
            gram = (weighted := residuals * weights).T @ weighted
            mixture = _normalising(gram)[:, -len(scale) - _SPARE :]
            directions, shares = residuals @ mixture, mixture.T @ gram
            responses = solve(directions)
            stresses = energy @ responses
            sizes, turn = np.linalg.eig(shares @ shares.T @ (responses.T @ stresses))
            if not (is_needed := sizes.real > tolerance * len(samples)).any():
                break
            new, stresses = (each @ turn[:, is_needed].real for each in (responses, stresses))
        self.shortfall = float(sizes.real[is_needed].sum())
        self._system = system._replace(terms=(), ports=None, energy=None)  # they are large

    def solve(self, k0: Array) -> Array:
        """`[F, basis, driven]`"""
        of_terms, of_ports = self._system.factors(k0)
        matrix = np.tensordot(of_terms, self._terms, 1)
        matrix += real_product(self._ports.T, of_ports[:, :, None] * self._ports)
        return np.linalg.solve(matrix, self._ports[self._system.driven].T[None])

    def impedances(self, k0: Array) -> Array:
        """`[F, driven, driven]`"""
        return np.asarray(self._ports[self._system.driven] @ self.solve(k0))

    def _residuals(self, k0: Array, applied: Array, loads: Array, scale: Array) -> Array:
        """Real and imaginary parts, side by side."""
        (of_terms, of_ports), fields = self._system.factors(k0), self.solve(k0) * scale

        def columns(values: Array) -> Array:
            return (
                np.ascontiguousarray(values.swapaxes(0, 1)).view(float).reshape(values.shape[1], -1)
            )

        total = self._system.ports @ columns(of_ports[:, :, None] * (self._ports @ fields))
        total = np.ascontiguousarray(total)
        for term, factor in zip(applied, of_terms.T, strict=True):
            total += term @ columns(factor[:, None, None] * fields)
        total.reshape(len(total), len(k0), -1, 2)[..., 0] -= (loads * scale)[:, None]
        return np.asarray(total)


def _normalising(gram: Array) -> Array:
    """The combinations that are orthonormal, without those that rounding would swamp."""
    sizes, vectors = np.linalg.eigh(gram)
    is_kept = sizes > _DEPENDENT * sizes.max()
    return np.asarray(vectors[:, is_kept] / np.sqrt(sizes[is_kept]))
