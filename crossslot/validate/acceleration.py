"""Sequence transformations, each from partial sums to an estimate of their limit.

No solver uses them. They are here to replay the thesis's attempt on the guide's modal series.
"""

from collections.abc import Callable

import numpy as np
from scipy.special import zeta

from crossslot.constants import Array

# Each step of a transformation magnifies rounding, so they see only the last few sums.
WINDOW = 7


def direct(sums: Array) -> float:
    return float(sums[-1])


def epsilon(sums: Array) -> float:
    """Wynn's epsilon algorithm, which is exact for a sum of geometric series."""
    return _rhombus(sums, lambda _step: 1)


def rho(sums: Array) -> float:
    """Wynn's rho algorithm, which is exact for sums that are a rational function of n."""
    return _rhombus(sums, lambda step: step)


def _rhombus(sums: Array, numerator: Callable[[int], int]) -> float:
    before, column = np.zeros(WINDOW + 1), sums[-WINDOW:]
    for step in range(1, WINDOW):
        before, column = column, before[1:-1] + numerator(step) / np.diff(column)
    return float(column[0])


def theta(sums: Array) -> float:
    """Brezinski's theta algorithm, for both of those kinds of convergence."""
    odd, even = np.zeros(WINDOW + 1), sums[-WINDOW:]
    while len(even) > 3:
        odd = odd[1 : len(even)] + 1 / np.diff(even)
        even = even[1:-2] + np.diff(even)[1:-1] * np.diff(odd)[1:] / np.diff(odd, 2)
    return float(even[-1])


def chebyshev_toeplitz(sums: Array) -> float:
    """A mean weighted by the coefficients of T_k(1 + 2x), which suits alternating series."""
    shifted = np.polynomial.Chebyshev.basis(WINDOW - 1, domain=[-1, 0])
    weights = shifted.convert(kind=np.polynomial.Polynomial).coef
    return float(weights @ sums[-WINDOW:] / weights.sum())


def kummer(sums: Array) -> float:
    """Add the tail of a / n^b, fitted to the last term and to the one half as far."""
    last, middle = len(sums), len(sums) // 2
    terms = np.diff(sums, prepend=0)
    power = np.log(abs(terms[middle - 1] / terms[-1])) / np.log(last / middle)
    return float(sums[-1] + terms[-1] * last**power * zeta(power, last + 1))


METHODS: dict[str, Callable[[Array], float]] = {
    "direct": direct,
    "epsilon": epsilon,
    "theta": theta,
    "rho": rho,
    "Chebyshev-Toeplitz": chebyshev_toeplitz,
    "Kummer": kummer,
}
