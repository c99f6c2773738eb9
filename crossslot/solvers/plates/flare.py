"""The flare between the plates' upper edge and the mouth, as a sum over its resonances."""

import math

import numpy as np
from scipy.linalg import eigh

from crossslot.constants import Array
from crossslot.quadrature import lagrange, lobatto
from crossslot.solvers.plates.profiles import Profiles
from crossslot.structure import Plates

# Resonances above this many k^2 are smooth in kt^2, and are summed at a few nodes.
_FAR_ABOVE, _NODES, _NODES_PER_FACTOR_E = 4.0, 7, 1.5


class Flare:
    """One scalar field, in products of the functions `across` its width and those `along` it. It is
    for squares of kt from `k`^2 down to -`limit`^2."""

    def __init__(
        self, plates: Plates, across: Profiles, along: list[Profiles], k: float, limit: float
    ) -> None:
        self._plates, self._across, self._along, self._shift = plates, across, along, k**2
        stiffness, mass = self._forms()
        # Inverted, so that thin layers do not swamp the low resonances with rounding.
        self._inverses, self._vectors = eigh(mass, stiffness + self._shift * mass, driver="gvd")
        ends = self._heights(np.array([-1.0, 1.0]))[0] * np.sqrt([[plates.gap], [plates.mouth]])
        shaped = self._vectors.reshape(len(across), ends.shape[1], -1)
        self._traces = (ends / math.sqrt(2) @ shaped).swapaxes(0, 1).reshape(2 * len(across), -1)
        self._pivot = _FAR_ABOVE * k**2
        self._is_low = self._inverses * (self._pivot + self._shift) > 1
        low, high = math.log(self._pivot - k**2), math.log(self._pivot + limit**2)
        self._nodes = lobatto(low, high, _NODES + math.ceil(_NODES_PER_FACTOR_E * (high - low)))
        strengths = self._strengths(self._pivot - np.exp(self._nodes)) * ~self._is_low
        lows = self._traces.T[self._is_low]
        terms = lows[:, :, None] * lows[:, None], self._traces * strengths[:, None] @ self._traces.T
        self._terms = np.concatenate(terms)

    def impedances(self, squares: Array) -> Array:
        """`[Q, 2 P, 2 P]`: the values at throat and mouth, for unit outward slopes there."""
        lows = self._strengths(squares, self._is_low)
        factors = np.hstack([lows, lagrange(self._nodes, np.log(self._pivot - squares))])
        real, imaginary = np.tensordot(np.array([factors.real, factors.imag]), self._terms, 1)
        return np.asarray(real + 1j * imaginary)

    def coefficients(self, squares: Array, slopes: Array) -> Array:
        """`[Q, P, Z]` for the outward `slopes` `[Q, 2 P]`."""
        found = (slopes @ self._traces * self._strengths(squares)) @ self._vectors.T
        return np.asarray(found.reshape(len(squares), len(self._across), -1))

    def at_height(self, coefficients: Array, height: float) -> Array:
        """`[2, Q, P]`: those of the functions across, and their slopes along the flare."""
        along = self._heights(np.array(2 * height / self._plates.flare - 1))
        return np.asarray(np.moveaxis(coefficients @ along.T, -1, 0))

    def _strengths(self, squares: Array, chosen: Array | slice = slice(None)) -> Array:
        return np.asarray(1 / (1 - np.outer(squares + self._shift, self._inverses[chosen])))

    def _heights(self, t: Array) -> Array:
        found = np.concatenate([each(t) for each in self._along], axis=-1)
        found[1] *= 2 / self._plates.flare
        return found

    def _forms(self) -> tuple[Array, Array]:
        """With x = u a(z), the slopes are d/du / a, and d/dz - u a'/a d/du."""
        plates, u, t = self._plates, self._across.points, self._along[0].points
        f, df = self._across(u) * np.sqrt(self._across.weights)[:, None]
        g, dg = self._heights(t) * np.sqrt(plates.flare / 2 * self._along[0].weights)[:, None]
        a = plates.half_width(plates.length + plates.flare * (t + 1) / 2)[:, None]
        sheared, unit = plates.slope * u[:, None] * df, np.eye(len(self._across))
        mixed = np.kron(sheared.T @ f, g.T @ dg)
        stiffness = np.kron(df.T @ df + sheared.T @ sheared, g.T @ (g / a)) - mixed - mixed.T
        return stiffness + np.kron(unit, dg.T @ (a * dg)), np.kron(unit, g.T @ (a * g))
