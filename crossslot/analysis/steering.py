"""Which groups to refine next: those that remove the most error for their cost."""

import numpy as np

from crossslot.constants import Array

# The share of the accuracy to aim at, since the gains are only predicted.
_AIM = 0.85
# Where some error must stay, the rest is brought down to this share of it.
_BESIDE_THE_STUCK = 0.25
# The smallest errors are left alone, however cheap, up to this share of the goal in all.
_LEFT_ALONE = 0.2
_COST_PER_LEVEL = 3.0
# Groups whose gain for their cost is within this factor go together. That saves rounds, and the
# last fine model then serves as the next coarse one.
_ALIKE = 4.0
# But none goes along whose error is below this share of the accuracy, or that would take that many
# times as long as the step itself.
_ALONG, _DEAREST_ALONG = 0.25, 2.5


def groups_to_refine(
    errors: Array,
    ratios: Array,
    seconds: Array,
    levels_left: Array,
    accuracy: float,
    overhead: float = 0.0,
) -> Array:
    """A mask. One more level is expected to take `seconds`, and to leave the share `ratios` of a
    group's part of the error. This plans the whole way to `accuracy`, and gives its first step.
    Any step costs the `overhead` too."""
    stuck = errors[levels_left == 0].sum()
    goal = (
        max(_AIM * accuracy, (stuck + accuracy) / 2)
        if stuck < accuracy
        else (1 + _BESIDE_THE_STUCK) * stuck
    )
    steps, rising = np.zeros(len(errors), int), np.argsort(errors)
    levels_left = levels_left.copy()
    levels_left[rising[np.cumsum(errors[rising]) < _LEFT_ALONE * (goal - stuck)]] = 0

    def worth() -> Array:
        gains = errors * ratios**steps * (1 - ratios) * (steps < levels_left)
        return np.asarray(
            gains / (seconds * _COST_PER_LEVEL**steps + overhead * (steps >= steps.max()))
        )

    is_alike = (worth() > worth().max() / _ALIKE) & (errors > _ALONG * accuracy)
    while (errors * ratios**steps).sum() > goal and worth().any():
        steps[np.argmax(worth())] += 1
    if not steps.any():
        return steps > 0
    # A group that needs fewer steps than others, and is costlier, waits for its turn. By then it
    # may prove not to be needed.
    is_leading = steps == steps.max()
    share = seconds / (seconds[is_leading].sum() + overhead)
    return np.asarray(is_leading | is_alike & (share < _DEAREST_ALONG) | (steps > 0) & (share < 1))


def seconds_to_reach(errors: Array, ratios: Array, seconds: Array, accuracy: float) -> float:
    """About the last step that the costliest group would need, if it alone had an error."""
    steps = np.ceil(np.log(np.maximum(errors / accuracy, 1)) / -np.log(ratios))
    return float(np.max(seconds * _COST_PER_LEVEL ** (steps - 1) * (steps > 0)))
