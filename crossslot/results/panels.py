"""Piecewise polynomials in an angle that runs from -pi/2 to pi/2."""

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from crossslot.constants import Array
from crossslot.linear_algebra import complex_product
from crossslot.quadrature import lagrange, lobatto

WHOLE_RANGE = (-math.pi / 2, math.pi / 2)


@dataclass(frozen=True)
class Panels:
    """Each panel between two `breaks` has `count` Lobatto nodes. Methods take `values` whose last
    axis runs over the nodes of all panels."""

    count: int
    breaks: tuple[float, ...] = WHOLE_RANGE

    @classmethod
    def with_nodes(cls, degrees: Array) -> "Panels":
        """A node that stands twice ends one panel and begins the next."""
        ends = np.flatnonzero(np.diff(degrees) == 0)
        inner = np.radians(degrees[ends]).tolist()
        return cls(len(degrees) // (len(ends) + 1), (WHOLE_RANGE[0], *inner, WHOLE_RANGE[1]))

    def __len__(self) -> int:
        return self.count * len(self.widths)

    @cached_property
    def widths(self) -> Array:
        return np.diff(self.breaks)

    @cached_property
    def nodes(self) -> Array:
        return self._spread(lobatto(0, 1, self.count)).ravel()

    def split_into(self, panels: int) -> "Panels":
        """With the widest panel halved, until there are so many."""
        breaks = list(self.breaks)
        while len(breaks) <= panels:
            widest = int(np.argmax(np.diff(breaks)))
            breaks.insert(widest + 1, (breaks[widest] + breaks[widest + 1]) / 2)
        return Panels(self.count, tuple(breaks))

    def weights(self, angles: Array, derivatives: int = 0) -> Array:
        """`[P, 1 + derivatives, nodes]`: of the values at `angles`, and of their derivatives."""
        panel = np.searchsorted(self.breaks[1:-1], angles)
        width, rows = self.widths[panel, None], np.arange(len(angles))
        shares = (angles - np.take(self.breaks, panel)) / width[:, 0]
        own = lagrange(lobatto(0, 1, self.count), shares)
        found = np.zeros((len(angles), 1 + derivatives, len(self.widths), self.count))
        for order in range(1 + derivatives):
            own = own @ _differentiation(self.count) / width if order else own
            found[rows, order, panel] = own
        return found.reshape(len(angles), 1 + derivatives, len(self))

    def at(self, values: Array, angles: Array) -> Array:
        return complex_product(self.weights(angles)[:, 0], values.mT).mT

    def sampled(self, values: Array, steps: int) -> tuple[Array, Array]:
        """Angles in about so many even `steps` a panel, and the values there."""
        shares, matrix = _even_sampling(self.count, steps)
        by_panel = values.reshape(-1, self.count)
        found = complex_product(matrix, by_panel.T).T.reshape(*values.shape[:-1], -1)
        angles = np.append(self._spread(shares), self.breaks[-1])
        return angles, np.concatenate([found, values[..., -1:]], axis=-1)

    def tails(self, values: Array) -> Array:
        """`[..., panels]`: the size of the last two Chebyshev terms, which is about the error."""
        signs = (-1.0) ** np.arange(self.count) / (self.count - 1)
        signs[[0, -1]] /= 2
        last = np.array([signs, 2 * signs * lobatto(-1, 1, self.count)])
        return np.asarray(abs(values.reshape(*values.shape[:-1], -1, self.count) @ last.T).sum(-1))

    def _spread(self, shares: Array) -> Array:
        ends = np.array(self.breaks)[:, None]
        return np.asarray(ends[:-1] * (1 - shares) + ends[1:] * shares)


@lru_cache(64)
def _even_sampling(count: int, steps: int) -> tuple[Array, Array]:
    """The number of steps is even, so that the middle is among the samples."""
    shares = np.linspace(0, 1, steps + steps % 2, endpoint=False)
    return shares, lagrange(lobatto(0, 1, count), shares)


@lru_cache(64)
def _differentiation(count: int) -> Array:
    """From values at the nodes on (0, 1) to the derivatives there."""
    nodes, weights = lobatto(0, 1, count), (-1.0) ** np.arange(count)
    weights[[0, -1]] /= 2
    matrix = weights / weights[:, None] / (nodes[:, None] - nodes + np.eye(count))
    return np.asarray(matrix - np.diag(matrix.sum(axis=1)))
