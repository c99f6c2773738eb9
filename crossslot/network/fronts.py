"""The dense arithmetic of one step of the elimination."""

from dataclasses import dataclass

import numpy as np

from crossslot.constants import Array
from crossslot.linear_algebra import solve

# A range of a part's rows or columns, and where it goes in a front: start, stop, destination.
Ranges = tuple[tuple[int, int, int], ...]


@dataclass(frozen=True)
class Step:
    """The arithmetic of a front, without its names, so that equal fronts are solved once."""

    inputs: tuple[tuple[int, Ranges, Ranges], ...]
    links: tuple[tuple[int, int, int], ...]
    pivots: int
    size: int


def operations(size: int, pivots: int) -> float:
    """Real floating-point ones, with what small matrices waste."""
    return 8 / 3 * (size**3 - (size - pivots) ** 3) + 20 * size**2 + 5e4


def eliminate(
    step: Step, matrices: dict[int, Array], count: int, transposed: bool
) -> tuple[Array, Array]:
    """The Schur complement, and minus the eliminated unknowns per unit of the others; the
    latter for the `transposed` network, if that is asked for."""
    is_real = all(matrices[number].dtype == float for number, _, _ in step.inputs)
    front = np.zeros((count, step.size, step.size), float if is_real and step.inputs else complex)
    for number, rows, columns in step.inputs:
        _add(front, matrices[number], rows, columns or rows)
        if columns:
            _add(front, matrices[number].mT, columns, rows)
    for row, column, size in step.links:
        front[:, row + np.arange(size), column + np.arange(size)] -= 1
    n = step.pivots
    response = _solved(front[:, :n, :n], front[:, :n, n:])
    complement = front[:, n:, :n] @ response
    np.subtract(front[:, n:, n:], complement, out=complement)
    if transposed:
        response = _solved(front[:, :n, :n].mT, front[:, n:, :n].mT)
    return complement, response


def _solved(matrices: Array, loads: Array) -> Array:
    """A loop of ideal parts may carry a current that nothing drives or sees; it is taken as 0."""
    try:
        return solve(matrices, loads)
    except np.linalg.LinAlgError:
        solution = np.linalg.pinv(matrices, 1e-12) @ loads
        if abs(matrices @ solution - loads).max(initial=0) > 1e-9 * abs(loads).max(initial=1):
            raise
        return np.asarray(solution)


def _add(front: Array, matrix: Array, rows: Ranges, columns: Ranges) -> None:
    for top, bottom, row in rows:
        for left, right, column in columns:
            front[:, row : row + bottom - top, column : column + right - left] += matrix[
                :, top:bottom, left:right
            ]
