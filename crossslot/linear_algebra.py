"""Dense algebra that NumPy lacks. A short run is spared SciPy's import, and its second BLAS."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Protocol

import numpy as np

from crossslot.constants import Array

_LARGE = 600
# Each refinement gains three or four digits, so a step this small leaves rounding alone.
_REFINEMENTS, _LAST_STEP = 6, 1e-9


class Operator(Protocol):
    """A real matrix that need not be written out."""

    @property
    def shape(self) -> tuple[int, ...]: ...

    @property
    def T(self) -> "Operator": ...

    def __matmul__(self, columns: Array, /) -> Array: ...


@dataclass(frozen=True, eq=False)
class Permutation:
    """Column i has its 1 in the row `rows[i]`."""

    rows: Array

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.rows), len(self.rows)

    @property
    def T(self) -> "Permutation":
        return Permutation(np.argsort(self.rows))

    def __matmul__(self, columns: Array) -> Array:
        return np.asarray(columns[np.argsort(self.rows)])


def real_product(matrix: Operator, values: Array) -> Array:
    """A real `[..., M, N]` times `[F, N, D]`, as `[..., F, M, D]`. For complex values NumPy
    would first copy the matrix into a complex one, and then read it once for each frequency."""
    count, size, drives = values.shape
    kind = complex if np.iscomplexobj(values) else float
    columns = np.ascontiguousarray(values.swapaxes(0, 1), kind).reshape(size, count * drives)
    product = np.ascontiguousarray(matrix @ columns.view(float)).view(kind)
    return np.asarray(product.reshape(*matrix.shape[:-1], count, drives).swapaxes(-3, -2))


def complex_product(real: Array, values: Array) -> Array:
    """A real `[..., M, N]` times complex `[..., N, D]`, without a complex copy of the first."""
    return np.asarray(real @ np.ascontiguousarray(values, complex).view(float)).view(complex)


def block_diagonal(blocks: Sequence[Array]) -> Array:
    rows, columns = (
        list(accumulate((block.shape[axis] for block in blocks), initial=0)) for axis in (0, 1)
    )
    matrix = np.zeros((rows[-1], columns[-1]))
    for i, block in enumerate(blocks):
        matrix[rows[i] : rows[i + 1], columns[i] : columns[i + 1]] = block
    return matrix


def solve(matrices: Array, loads: Array) -> Array:
    """As NumPy's. A large complex matrix with few loads is factorised in single precision, which
    is twice as quick, and the solution is then refined to double."""
    size = matrices.shape[-1]
    if size < _LARGE or loads.shape[-1] > size / 20 or matrices.dtype != complex:
        return np.linalg.solve(matrices, loads)
    return np.array([_refined(*pair) for pair in zip(matrices, loads, strict=True)])


def _refined(matrix: Array, loads: Array) -> Array:
    from scipy.linalg.lapack import cgetrf, cgetrs

    scale = np.maximum(abs(matrix.diagonal()), 1e-3)[:, None] ** -0.5
    single = np.multiply(matrix, scale, dtype=np.complex64, casting="same_kind")
    single *= scale.T.astype(np.float32)
    factors, pivots, _ = cgetrf(single.T, overwrite_a=True)
    solution, left = np.zeros_like(loads), loads
    for _ in range(_REFINEMENTS):
        size = abs(scale * left).max(axis=0) + 1e-300
        step = (
            cgetrs(factors, pivots, (scale * left / size).astype(np.complex64), trans=1)[0] * size
        )
        solution += scale * step
        if abs(step).max(initial=0) <= _LAST_STEP * abs(solution / scale).max(initial=0):
            return solution
        left = loads - matrix @ solution
    return np.linalg.solve(matrix, loads)


def lower_inverse(matrix: Array) -> Array:
    """Of a lower triangle, by halves."""
    if (half := len(matrix) // 2) < 32:
        return np.linalg.inv(matrix)
    inverse = np.zeros_like(matrix)
    top = inverse[:half, :half] = lower_inverse(matrix[:half, :half])
    bottom = inverse[half:, half:] = lower_inverse(matrix[half:, half:])
    inverse[half:, :half] = -bottom @ matrix[half:, :half] @ top
    return inverse


def eigenpairs(matrix: Array, metric: Array) -> tuple[Array, Array]:
    """Of a symmetric `matrix`: rising values, and vectors orthonormal in a definite `metric`."""
    to_unit = lower_inverse(np.linalg.cholesky(metric)).T
    values, vectors = np.linalg.eigh(to_unit.T @ matrix @ to_unit)
    return values, to_unit @ vectors


def lowest_first(stiffness: Array, mass: Array | None = None) -> tuple[Array, Array]:
    """The `eigenpairs` of a definite `stiffness`, through its inverse, so that the largest
    eigenvalues do not swamp the smallest with rounding."""
    if mass is None:
        root = lower_inverse(np.linalg.cholesky(stiffness))
        inverses, vectors = np.linalg.eigh(root.T @ root)
        return 1 / inverses[::-1], vectors[:, ::-1]
    inverses, vectors = eigenpairs(mass, stiffness)
    return 1 / inverses[::-1], (vectors / np.sqrt(inverses))[:, ::-1]
