"""The element of a guide's modes that are far below cut-off."""

from dataclasses import dataclass, replace

import numpy as np

from crossslot.constants import Array
from crossslot.network import admittance_rows
from crossslot.network.projection import block_diagonal
from crossslot.quadrature import lagrange


@dataclass(frozen=True, eq=False)
class EvanescentForm:
    """Real `values` of the form at the nodes `squares` in k^2."""

    squares: Array
    values: Array
    permittivity: complex

    def projected(self, rows: list[Array], columns: list[Array]) -> "EvanescentForm":
        return replace(self, values=block_diagonal(rows).T @ self.values @ block_diagonal(columns))

    def __call__(self, k0: Array) -> Array:
        weights = lagrange(self.squares, self.permittivity * k0**2) * admittance_rows(k0)[:, 0]
        return np.tensordot(weights, self.values, 1)
