"""NGSolve's matrices, as SciPy sees them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import ngsolve as ng
import numpy as np
from scipy import sparse

from crossslot.constants import Array


def lower_triangle(integral: Any) -> Any:
    with ng.TaskManager():
        form = ng.BilinearForm(integral, symmetric=True, symmetric_storage=True, check_unused=False)
        return as_sparse(form.Assemble().mat)


def as_sparse(matrix: Any) -> Any:
    """It shares the memory of NGSolve's `matrix`, and keeps that alive."""
    values, columns, starts = (np.asarray(each) for each in matrix.CSR())
    view = sparse.csr_array(
        (values, columns, starts.astype(np.int32)), shape=(matrix.height, matrix.width)
    )
    view.owner = matrix
    return view


@dataclass(frozen=True, eq=False)
class Symmetric:
    """A sum of matrices times `factors`, of which only the `lower` triangles are stored, over their
    `free` rows. They take gigabytes, and so are never copied."""

    lower: Sequence[Any]
    factors: Sequence[float]
    free: Array

    def diagonal(self) -> Array:
        return self._diagonal

    def __matmul__(self, columns: Array) -> Array:
        whole = np.zeros((self.lower[0].shape[0], columns.shape[1]))
        whole[self.free] = columns
        pairs = zip(self.factors, self.lower, strict=True)
        total = np.sum(
            [factor * (each @ whole + each.T @ whole) for factor, each in pairs if factor], axis=0
        )
        return np.asarray(total[self.free] - self._diagonal[:, None] * columns)

    @cached_property
    def _diagonal(self) -> Array:
        """Each row ends there, unless it is empty."""
        last = [each.data[each.indptr[1:] - 1] * (np.diff(each.indptr) > 0) for each in self.lower]
        return np.asarray(np.dot(self.factors, last)[self.free])
