"""The part of a slot's reaction on itself that no smooth rule can integrate.

Near its source every kernel here is 1/(2 pi R) - k0^2 R/(4 pi) plus a smooth rest. Both arms lie
along the slot's own axes, so each fourfold integral of these two terms is a twofold one over the
separation (x, y), of a correlation in x times one in y.
"""

from functools import lru_cache

import numpy as np

from crossslot.constants import Array
from crossslot.quadrature import composite
from crossslot.solvers.narrow_slot.arms import GAUSS_POINTS, Arm

GRADING = 0.3 ** np.arange(1, 17)


def singular_kernels(distance: Array) -> Array:
    """`[2, ...]`: the factors of 1 and of k0^2."""
    return np.array([1 / (2 * np.pi * distance), -distance / (4 * np.pi)])


@lru_cache(maxsize=32)
def singular_reactions(arms: tuple[Arm, ...]) -> Array:
    """`[kernel, 2, B, B]`: of the charges and of the currents, through `singular_kernels`."""
    first = arms[0].sines
    count = sum(arm.sines for arm in arms)
    reactions = np.zeros((2, 2, count, count))
    reactions[..., :first, :first] = _within(arms[0])
    if len(arms) == 2:
        reactions[..., first:, first:] = _within(arms[1])
        mutual = _between(*arms)
        reactions[:, 0, :first, first:], reactions[:, 0, first:, :first] = mutual, mutual.mT
    return reactions


def _within(arm: Arm) -> Array:
    from scipy.special import ellipkm1

    x, x_weights = _graded_rule(arm.length, 2 * arm.sines)
    y, y_weights = _graded_rule(arm.width, 4)
    profile_correlation = 4 * ellipkm1((y / arm.width) ** 2) / (np.pi**2 * arm.width)
    kernels = singular_kernels(np.hypot.outer(x, y)) @ (profile_correlation * y_weights)
    return np.array([_correlated(arm, x, kernel * x_weights) for kernel in kernels])


def _correlated(arm: Arm, x: Array, weights: Array) -> Array:
    """The closed-form correlations of the charges and of the currents, summed over +-`x`."""
    a = arm.wavenumbers
    phase = np.outer(x, a)
    sine, ramp = weights @ np.sin(phase), (weights * (arm.length - x)) @ np.cos(phase)
    index = np.arange(arm.sines)
    coupled = (np.add.outer(index, index) % 2 == 0) & (index[:, None] != index)
    factor = np.divide(2, np.subtract.outer(a**2, a**2), np.zeros(coupled.shape), where=coupled)
    cosines = np.diag(ramp - sine / a) - factor * np.subtract.outer(a * sine, a * sine)
    sines = np.diag(ramp + sine / a) + factor * (np.outer(a, sine) - np.outer(sine, a))
    return np.array([np.outer(a, a) * cosines, sines])


def _between(first: Arm, second: Arm) -> Array:
    """Of the charges alone, since currents at right angles do not react."""
    x, along_first = _smeared_charges(first, second.width)
    y, along_second = _smeared_charges(second, first.width)
    return along_first.T @ singular_kernels(np.hypot.outer(x, y)) @ along_second


def _smeared_charges(arm: Arm, width: float) -> tuple[Array, Array]:
    """Points x > 0, and the weights over +-x of the charges convolved with a slit's profile."""
    inner, inner_weights = _graded_rule((arm.length - width) / 2, arm.sines // 2 + 1)
    # Round the tip the convolution has square roots at both ends, which this angle smooths.
    panels = 2 + int(arm.sines * width / arm.length)
    angles, angle_weights = composite(np.linspace(0, np.pi, panels + 1), GAUSS_POINTS)
    x = np.r_[inner, (arm.length - width * np.cos(angles)) / 2]
    weights = np.r_[inner_weights, angle_weights * np.sin(angles) * width / 2]
    reach = np.r_[np.ones_like(inner), 1 - angles / np.pi]
    u = x[:, None] - np.cos(np.outer(reach, angles)) * width / 2
    smeared = angle_weights / np.pi @ arm.charges(u)
    is_even = np.arange(arm.sines) % 2
    return x, 2 * (weights * reach)[:, None] * smeared * is_even


def _graded_rule(length: float, panels: int) -> tuple[Array, Array]:
    """On (0, length), for a singularity at 0."""
    return composite(np.r_[0, GRADING[::-1], 1 : panels + 1] * length / panels, GAUSS_POINTS)
