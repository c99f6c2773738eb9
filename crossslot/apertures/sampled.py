"""Bases whose integrals come from a rule over their symmetry sector."""

import math
from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from crossslot.apertures.basis import Basis, component_classes
from crossslot.constants import Array
from crossslot.sections.circle_modes import CircleModes

_CHUNK = 2_000_000


class SampledBasis(Basis):
    @abstractmethod
    def samples(self, density: float, is_smooth: bool) -> tuple[Array, Array]:
        """Points of the symmetry sector, and the fields times the weights, `[3, P, N]`.

        The rule also resolves a factor that needs `density` points per unit length.
        """

    @staticmethod
    def round_samples(
        modes: CircleModes, rho: Array, weights: Array, density: float
    ) -> tuple[Array, Array]:
        """From a rule along the radius of the unit circle."""
        count = 2 + math.ceil(density * modes.radius + modes.m.max() / 4)
        angles = (np.arange(count) + 0.5) * math.pi / (2 * count)
        points = modes.radius * np.outer(rho, np.exp(1j * angles)).ravel()
        areas = np.repeat(weights, count) * modes.radius**2 * math.pi / (2 * count)
        return points, modes.fields(points) * areas[:, None]

    def integrals(
        self,
        tests: Callable[[Array], Array],
        count: int,
        density: float,
        evens: int | None = None,
        is_smooth: bool = True,
    ) -> Array:
        points, weighted = self.samples(density, is_smooth)
        classes = component_classes(self.modes, self.outline)
        images = [(x, y) for (x, y), _ in classes if evens is None or x > 0]
        signs = np.array([[max(x, u) * max(y, v) for x, y in images] for (u, v), _ in classes])
        met = [
            slice(evens) if evens is None or u == v else slice(evens, None) for (u, v), _ in classes
        ]
        sums = [np.zeros((1, 1))] * len(classes)
        for chunk in np.array_split(np.arange(len(points)), 1 + len(points) * count // _CHUNK):
            values = np.array(
                [tests(x * points[chunk].real + 1j * y * points[chunk].imag) for x, y in images]
            )
            fields = weighted[:, chunk].mT
            for i, (_, members) in enumerate(classes):
                sums[i] = sums[i] + fields[members] @ np.tensordot(signs[i], values[..., met[i]], 1)
        total = np.zeros((3, self.size, count))
        for found, (_, members), columns in zip(sums, classes, met, strict=True):
            total[..., columns][members] = len(classes) / len(images) * found
        return total.mT
