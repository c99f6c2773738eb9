"""Equal ripple: the prototype that starts a filter, and the exchange that finishes it."""

import math

import numpy as np
from numpy.polynomial import chebyshev

from crossslot.constants import Array

_EXCHANGES = 8
_FINE_GRID = np.cos(np.linspace(math.pi, 0, 2001))


def inverters(order: int, ripple: float, wavelengths: tuple[float, float]) -> Array:
    """The `order` + 1 impedance inverters between half-wave cavities, for |S11/S21| up to `ripple`
    between these guide wavelengths. This is Rhodes's stepped-impedance prototype."""
    longest, middle = max(wavelengths), sum(wavelengths) / 2
    alpha = middle / (longest * math.sin(math.pi * middle / longest))
    y, r = math.sinh(math.asinh(1 / ripple) / order), np.arange(1, order + 1)
    spread = y**2 + np.sin(np.arange(order + 1) * math.pi / order) ** 2

    def sine(odd: Array) -> Array:
        return np.asarray(np.sin(odd * math.pi / (2 * order)))

    impedances = 2 * alpha * sine(2 * r - 1) / y
    impedances -= (spread[1:] / sine(2 * r + 1) + spread[:-1] / sine(2 * r - 3)).clip(
        max=2 * y * alpha * impedances
    ) / (4 * y * alpha)
    padded = np.pad(impedances, 1, constant_values=1)
    return np.asarray(np.sqrt(spread / (padded[:-1] * padded[1:])) / y)


def nodes(order: int) -> Array:
    """From -1 to 1: enough for a polynomial through S11/S21, which has no poles near the band."""
    return np.cos(np.linspace(math.pi, 0, order + 7))


def on_fine_grid(values: Array) -> Array:
    """`values` `[nodes, ...]` are at the `nodes`."""
    count = len(values)
    coefficients = np.linalg.solve(chebyshev.chebvander(nodes(count - 7), count - 1), values)
    return np.asarray(chebyshev.chebvander(_FINE_GRID, count - 1) @ coefficients)


def exchange(ratio: Array, slopes: Array, ripple: float) -> tuple[Array, float]:
    """The step after which a real `ratio` `[nodes]` would swing between ±`ripple`, by Remez's
    exchange; and the share by which it now misses that. `slopes` is `[nodes, order + 1]`."""
    count = slopes.shape[1]
    leading = chebyshev.chebfit(nodes(count - 1), ratio, len(ratio) - 1)[count - 1]
    aim = math.copysign(ripple, leading) * (-1.0) ** np.arange(count)[::-1]
    ratio, slopes = on_fine_grid(ratio), on_fine_grid(slopes)
    turns = np.linspace(0, len(ratio) - 1, count).round().astype(int)
    for _ in range(_EXCHANGES):
        step = np.linalg.solve(slopes[turns], aim - ratio[turns])
        curve = ratio + slopes @ step
        inner = np.flatnonzero(np.diff(np.sign(np.diff(curve)))) + 1
        if len(inner) != count - 2:
            break
        turns[1:-1] = inner
    return step, float(abs(aim - ratio[turns]).max() / ripple)
