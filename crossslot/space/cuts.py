"""A plane through the air, with the metal that it meets and the wall behind it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossslot.constants import Array
from crossslot.space.air import METAL, Air
from crossslot.space.volumes import Volume

# For each normal, the axes that run to the right and up, as in `draw`.
VIEWS = (2, 1), (2, 0), (0, 1)
_MARGIN, _LEAST_PIXELS = 0.02, 90
_HALVINGS_OF_A_PIXEL, _STEPS_OF_A_RAY, _HALVINGS_OF_A_STEP = 9, 6, 22
_MOST_VOLUMES_PASSED = 200


@dataclass(frozen=True, eq=False)
class Cut:
    """The plane at `position` along `axis`, with about so many `pixels`."""

    air: Air
    axis: int
    position: float
    pixels: int = 45_000

    @cached_property
    def volumes(self) -> list[Volume]:
        """Those whose bounding boxes it meets."""
        spans = ((volume, volume.bounds[:, self.axis]) for volume in self.air.volumes)
        return [
            each for each, span in spans if abs(self.position - span.mean()) < 0.51 * np.ptp(span)
        ]

    @cached_property
    def extent(self) -> Array:
        """`[2, 2]`: the lowest and the highest coordinates to the right, and up."""
        boxes = [volume.bounds for volume in self.volumes] or [self.air.bounds]
        corners = np.concatenate(boxes)[:, VIEWS[self.axis]]
        low, high = corners.min(axis=0), corners.max(axis=0)
        margin = _MARGIN * np.sqrt(np.prod(high - low))
        return np.column_stack([low - margin, high + margin])

    @cached_property
    def points(self) -> Array:
        """`[rows, columns, 3]`"""
        sides = np.ptp(self.extent, axis=1)
        counts = np.maximum(sides * np.sqrt(self.pixels / sides.prod()), _LEAST_PIXELS).astype(int)
        counts = np.minimum(counts, 2 * self.pixels // _LEAST_PIXELS)
        points = np.full((counts[1], counts[0], 3), self.position)
        right, up = (
            low + side * (np.arange(count) + 0.5) / count
            for low, side, count in zip(self.extent[:, 0], sides, counts, strict=True)
        )
        points[..., VIEWS[self.axis][0]], points[..., VIEWS[self.axis][1]] = right, up[:, None]
        return points

    @cached_property
    def numbers(self) -> Array:
        """Of each pixel's volume."""
        return self.air.locate(self.points.reshape(-1, 3)).reshape(self.points.shape[:2])

    @property
    def towards_viewer(self) -> Array:
        return np.cross(*np.eye(3)[list(VIEWS[self.axis])])

    def outline(self) -> tuple[Array, Array]:
        """`[S, 2, 2]` each: strokes of one pixel where the air meets metal, however thin, and where
        the guide of a port or a load goes on."""
        strokes, open_ends, view = [], [], list(VIEWS[self.axis])
        size = np.ptp(self.extent, axis=1) / self.numbers.shape[::-1]
        for across, (points, numbers) in enumerate(
            ((self.points, self.numbers), (self.points.swapaxes(0, 1), self.numbers.T))
        ):
            differs = numbers[:, 1:] != numbers[:, :-1]
            near, far = points[:, :-1][differs], points[:, 1:][differs]
            first, second = numbers[:, :-1][differs], numbers[:, 1:][differs]
            for _ in range(_HALVINGS_OF_A_PIXEL):
                found = self.air.locate(middle := (near + far) / 2)
                is_near = found == first
                near[is_near], far[~is_near] = middle[is_near], middle[~is_near]
                second[~is_near] = found[~is_near]
            is_open = self.air.is_open(near, first, second)
            found = near[:, None, view] + np.outer([-0.5, 0.5], size * np.eye(2)[1 - across])
            strokes.append(found[~is_open])
            open_ends.append(found[is_open & (np.minimum(first, second) == METAL)])
        return np.concatenate(strokes), np.concatenate(open_ends)

    @cached_property
    def is_on_near_wall(self) -> Array:
        """The pixels that have metal right before them."""
        is_air = self.numbers != METAL
        points, is_on_wall = self.points[is_air], np.zeros_like(is_air)
        before = self.air.locate(points + self._nudge)
        is_on_wall[is_air] = ~self.air.is_open(points, self.numbers[is_air], before)
        return is_on_wall

    @property
    def _nudge(self) -> Array:
        return np.asarray(1e-6 * np.ptp(self.air.bounds, axis=0).max() * self.towards_viewer)

    def walls(self) -> tuple[Array, Array]:
        """For each pixel, the metal that lies in the cut or else behind it, and the number of the
        volume before that; METAL where there is none."""
        points, numbers = self.points.reshape(-1, 3).copy(), self.numbers.ravel().copy()
        moving, nudge = (
            np.flatnonzero((numbers != METAL) & ~self.is_on_near_wall.ravel()),
            self._nudge,
        )
        for _ in range(_MOST_VOLUMES_PASSED):
            if not len(moving):
                break
            for number in np.unique(numbers[moving]).tolist():
                chosen = moving[numbers[moving] == number]
                points[chosen] = self._exit(self.air.volumes[number], points[chosen])
            behind = self.air.locate(points[moving] - nudge)
            is_open = self.air.is_open(points[moving], numbers[moving], behind)
            behind[behind == numbers[moving]] = METAL  # it has left for the sky
            moving, behind = moving[is_open], behind[is_open]
            numbers[moving], points[moving] = behind, points[moving] - nudge
            moving = moving[behind != METAL]
        return points.reshape(self.points.shape), numbers.reshape(self.numbers.shape)

    def _exit(self, volume: Volume, points: Array) -> Array:
        """The last points within it, away from the viewer."""
        away = -self.towards_viewer
        depth = np.maximum((volume.bounds @ away).max() - points @ away, 0)
        step = np.outer(depth + np.ptp(volume.bounds[:, self.axis]) / 20, away) / _STEPS_OF_A_RAY
        for _ in range(_STEPS_OF_A_RAY):
            points = points + step * volume.holds(points + step)[:, None]
        for _ in range(_HALVINGS_OF_A_STEP):
            step /= 2
            points = points + step * volume.holds(points + step)[:, None]
        return points
