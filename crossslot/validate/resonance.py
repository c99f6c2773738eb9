"""Resonances of slots that act as shunt elements."""

import numpy as np

from crossslot.constants import Array
from crossslot.results.result import Result
from crossslot.validate.inputs import GHZ


def shunt_admittance(result: Result) -> Array:
    """Normalised, for ports that both refer to the element."""
    return -2 * result.s[:, 0, 0] / result.s[:, 1, 0]


def zero_crossing(result: Result, values: Array) -> float:
    """In GHz: where smooth, real `values` `[F]` change sign, by a polynomial through them."""
    gigahertz = result.frequency / GHZ
    roots = np.polynomial.Polynomial.fit(gigahertz, values, len(values) - 1).roots()
    within = [r.real for r in roots if not r.imag and gigahertz[0] < r.real < gigahertz[-1]]
    if len(within) != 1:
        raise ValueError(f"the sweep has {len(within)} resonances, where one is expected")
    return float(within[0])
