"""Which groups to refine next: those that remove the most error for their cost."""

import numpy as np

from crossslot.constants import Array

# The share of the accuracy to aim at, since the gains are only predicted.
_AIM = 0.85
# Where some error must stay, the rest is brought down to this share of it.
_BESIDE_THE_STUCK = 0.25
_COST_PER_LEVEL = 3.0
# Groups whose gain for their cost is within this factor go together. That saves rounds, and the
# last fine model then serves as the next coarse one.
_ALIKE = 4.0


def groups_to_refine(
    errors: Array, ratios: Array, seconds: Array, levels_left: Array, accuracy: float
) -> Array:
    """A mask. One more level is expected to take `seconds`, and to leave the share `ratios` of a
    group's part of the error. This plans the whole way to `accuracy`, and gives its first step."""
    stuck = errors[levels_left == 0].sum()
    goal = (
        max(_AIM * accuracy, (stuck + accuracy) / 2)
        if stuck < accuracy
        else (1 + _BESIDE_THE_STUCK) * stuck
    )
    steps, last_worth = np.zeros(len(errors), int), np.inf
    while (left := errors * ratios**steps).sum() > goal:
        worth = left * (1 - ratios) / (seconds * _COST_PER_LEVEL**steps) * (steps < levels_left)
        if not worth.any():
            break
        steps[np.argmax(worth)] += 1
        last_worth = worth.max()
    if not steps.any():
        return steps > 0
    leading = seconds[steps == steps.max()].sum()
    is_cheap = seconds < _ALIKE * leading
    is_alike = errors * (1 - ratios) / seconds * (levels_left > 0) > last_worth / _ALIKE
    # A costly group waits for its turn; by then it may prove not to be needed.
    return np.asarray((steps == steps.max()) | (is_cheap & ((steps > 0) | is_alike)))
