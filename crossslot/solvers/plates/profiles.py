"""Functions of one variable between two walls, at -1 and 1."""

import math

import numpy as np

from crossslot.apertures.resolution import LAYER_SPACING, layer_rates
from crossslot.constants import Array
from crossslot.quadrature import graded

_INDEPENDENT = 1e-6


class Profiles:
    """The standing waves with `first`, `first` + 2, ... half-waves up to `last`, and then Ritz
    vectors of boundary layers. All are orthonormal, have one parity, and vanish at the walls if the
    set `is_soft`."""

    def __init__(self, is_soft: bool, first: int, last: int, layers: int) -> None:
        self.is_soft, self.orders = is_soft, np.arange(first, last + 1, 2)
        self.parity = (-1) ** (first + is_soft)
        base = math.pi * (3 + last) / 8
        self._rates = np.array([base / 3, *layer_rates(base, layers, LAYER_SPACING[False])])
        self.depth, self.degree = math.ceil(math.log(self._rates[-1], 4)), 8 * last
        shares, weights = graded(self.depth, 12, self.degree)
        self.points, self.weights = 2 * shares - 1, 2 * weights
        values, slopes = self._plain(self.points) * np.sqrt(self.weights)[:, None]
        count = len(self.orders)
        rest = np.vstack([-values[:, :count].T @ values[:, count:], np.eye(len(self._rates))])
        rest /= np.linalg.norm(values @ rest, axis=0)
        _, sizes, turn = np.linalg.svd(values @ rest, full_matrices=False)
        rest = (rest @ turn.T / sizes)[:, sizes > _INDEPENDENT]
        _, ritz, turn = np.linalg.svd(slopes @ rest, full_matrices=False)
        self._mixture = np.hstack([np.eye(len(rest), count), rest @ turn.T[:, ::-1]])
        self.wavenumbers = np.append(math.pi / 2 * self.orders, ritz[::-1])

    def __len__(self) -> int:
        return len(self.wavenumbers)

    def __call__(self, u: Array) -> Array:
        """`[2, ..., P]`: values and slopes."""
        return np.asarray(self._plain(u) @ self._mixture)

    def correlations(self, distances: Array) -> Array:
        """`[2, D, P, P]`: the products of the values, and of the slopes, at these distances."""
        shares, weights = graded(self.depth, 7, self.degree)
        lengths = (2 - distances)[:, None]
        ahead = self(1 - lengths * shares) * np.sqrt(lengths * weights)[..., None]
        # The points that lie behind those are their mirror images.
        signs = self.parity * np.array([1, -1])[:, None, None, None]
        return np.asarray(signs * (ahead.mT @ np.ascontiguousarray(ahead[:, :, ::-1])))

    def transforms(self, wavenumbers: Array) -> Array:
        """`[K, P]`: their integrals with exp(j k u)."""
        degree = self.degree + int(3 * abs(wavenumbers).max())
        shares, weights = graded(self.depth, 7, degree)
        u = 2 * shares - 1
        return np.asarray(2 * weights * np.exp(1j * np.outer(wavenumbers, u)) @ self(u)[0])

    def _plain(self, u: Array) -> Array:
        u, k, t = u[..., None], math.pi / 2 * self.orders, self._rates
        scale = np.where(self.orders, 1, math.sqrt(0.5))
        cosines, sines = scale * np.cos(k * (u + 1)), scale * np.sin(k * (u + 1))
        waves = (sines, k * cosines) if self.is_soft else (cosines, -k * sines)
        right, left = np.exp(t * (u - 1)), self.parity * np.exp(-t * (u + 1))
        layers = np.array([right + left, t * (right - left)]) / (1 + self.parity * np.exp(-2 * t))
        if self.is_soft:
            layers[0] -= 1 if self.parity > 0 else u
            layers[1] -= self.parity < 0
        return np.concatenate([np.array(waves), layers], axis=-1)
