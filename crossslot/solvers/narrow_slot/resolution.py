"""Where the narrow-slot solver samples its smooth kernels, at each level.

An arm's sines belong to its model and not to a level; `NarrowSlots.model_error` covers them.
"""

from crossslot.levels import Linear

# Chebyshev points along an arm: these, one for each radian of a wave,
POINTS_ALONG = Linear(10, 3)
# and these for each time that the clearance to a wall or a neighbour fits in its length.
POINTS_PER_CROWDING = 2
# Across an arm the kernels hardly vary.
POINTS_ACROSS = Linear(2, 1)


def points_along(level: int, radians: float, crowding: float) -> int:
    return POINTS_ALONG(level) + int(radians + POINTS_PER_CROWDING * crowding)
