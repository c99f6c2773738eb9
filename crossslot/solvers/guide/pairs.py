"""A rectangular guide's field by pairs (m, n) of standing waves across it.

Each pair has four potentials along z: those of the currents M_x, M_y and M_z, and that of div M.
"""

from collections.abc import Callable

import numpy as np

from crossslot.apertures.spans import Span
from crossslot.constants import Array
from crossslot.quadrature import gauss

# Whether each component of E and of H goes as a sine (1) or a cosine (0), along x and along y.
PATTERNS = np.array([[(0, 1), (1, 0), (1, 1)], [(1, 0), (0, 1), (0, 0)]])
_SPARE_POINTS = 10


def pair_fields(kx: Array, ky: Array, square: complex, values: Array, slopes: Array) -> Array:
    """`[2, 3, ...]`: E and j k0 H by eq. (31), from the potentials `[4, ...]` and their slopes."""
    (x, y, z, charge), (x_by_z, y_by_z, _, charge_by_z) = values, slopes
    electric = -ky * z - y_by_z, x_by_z + kx * z, ky * x - kx * y
    magnetic = kx * charge - square * x, ky * charge - square * y, -charge_by_z - square * z
    return np.array([electric, magnetic])


def travelling(gamma: Array) -> Callable[[Array], Array]:
    """The kernel of an endless guide, for `convolved`."""

    def kernel(distances: Array) -> Array:
        waves = np.exp(-gamma[..., None] * distances) / 2
        return np.array([waves / gamma[..., None], -waves])

    return kernel


def convolved(span: Span, z: Array, kernel: Callable[[Array], Array]) -> Array:
    """`[2, ..., Z, terms]`: a span's functions convolved with an even kernel, and their slopes.
    From distances `[D]`, the kernel gives its values and slopes `[2, ..., D]`."""
    parts = []
    for cell in span.cells:
        nodes, weights = gauss(cell.terms + _SPARE_POINTS)
        middle = z.clip(cell.low, cell.high)[:, None, None]
        lengths = np.array([cell.low, cell.high])[:, None] - middle
        sources = (middle + lengths * nodes).reshape(len(z), -1)
        functions = cell.values(sources) * (abs(lengths) * weights).reshape(*sources.shape, 1)
        values = kernel(abs(sources - z[:, None]).ravel())
        values = values.reshape(*values.shape[:-1], *sources.shape)
        values[1] *= np.sign(z[:, None] - sources)
        parts.append((values[..., None, :] @ functions)[..., 0, :])
    return np.concatenate(parts, axis=-1)
