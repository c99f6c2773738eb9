"""Bases whose integrals come from a rule over their symmetry sector."""

from abc import abstractmethod
from collections.abc import Callable

import numpy as np

from crossslot.apertures.basis import Basis, component_classes
from crossslot.constants import Array

_CHUNK = 2_000_000


class SampledBasis(Basis):
    @abstractmethod
    def samples(self, density: float, is_smooth: bool) -> tuple[Array, Array]:
        """Points of the symmetry sector, and the fields times the weights, `[3, P, N]`.

        The rule also resolves a factor that needs `density` points per unit length.
        """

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
