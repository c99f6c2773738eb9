"""Volumes that pass through each other, or lie wall to wall with no metal between them."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from crossslot.constants import Array
from crossslot.sections.locating import holds
from crossslot.space.boundary.curves import SAMPLES
from crossslot.space.boundary.grouping import meeting_boxes
from crossslot.space.boundary.walls import Swept, Wall, grid_on, outer_tubes, section_size
from crossslot.structure.frames import to_frame
from crossslot.structure.regions import GuideRegion

# A wall is sampled so often along a section's size, up to a limit.
_PER_SIZE, _MOST = 12, 400


def clashes(volumes: Sequence[Swept], slack: float) -> Iterator[tuple[int, int]]:
    """Their numbers, the higher first. Ends may overlap by the `slack`."""
    samples = [_on_metal(volume, slack) for volume in volumes]
    for pair in meeting_boxes(samples, slack):
        if any(volumes[i].holds(samples[j]).any() for i, j in (pair, pair[::-1])):
            yield pair


def _on_metal(volume: Swept, slack: float) -> Array:
    """Points all over its walls, but not in their openings."""
    step = section_size(volume) / _PER_SIZE
    points = np.concatenate(
        [
            _spread(wall, step, slack)
            for tube in outer_tubes(volume)
            for number, wall in enumerate(tube.walls)
            if number not in tube.ports
        ]
        or [np.zeros((0, 3))]
    )
    region = volume.region
    for opening in region.side_apertures if isinstance(region, GuideRegion) else ():
        x, y, z = to_frame(volume.frame @ region.aperture_frame(opening), points).T
        is_open = abs(z) < slack
        offsets = slack * np.array([[0], [1], [1j], [-1], [-1j]])
        around = (x + 1j * y)[is_open] + offsets
        is_open[is_open] = holds(opening.shape.outline, around.ravel()).reshape(5, -1).any(axis=0)
        points = points[~is_open]
    return points


def _spread(wall: Wall, step: float, slack: float) -> Array:
    """Close to both ends, and off all lines of symmetry, along which round walls may touch."""

    def count(length: float) -> int:
        return min(math.ceil(length / step), _MOST) + 1

    columns = count(_lengths(grid_on(wall, SAMPLES, SAMPLES).swapaxes(0, 1)).max())
    across = (np.arange(columns) + 0.382) / columns
    lengths = _lengths(grid_on(wall, across, SAMPLES))
    is_long = lengths > 4 * slack
    margins = 2 * slack / lengths[is_long]
    along = np.linspace(margins, 1 - margins, count(lengths.max()))
    return wall(np.tile(across[is_long], len(along)), along.ravel())


def _lengths(lines: Array) -> Array:
    """Of `[lines, points, 3]`."""
    return np.asarray(np.linalg.norm(np.diff(lines, axis=1), axis=2).sum(axis=1))
