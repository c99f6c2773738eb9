"""Which of many points, boxes or numbers belong together."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from crossslot.constants import Array


def groups(count: int, pairs: Iterable[tuple[int, int]]) -> list[list[int]]:
    """Of the numbers below `count`, in the order of their lowest."""
    rows, columns = np.array(list(pairs), int).reshape(-1, 2).T
    links = coo_array((np.ones(len(rows)), (rows, columns)), shape=(count, count))
    found: dict[int, list[int]] = {}
    for number, label in enumerate(connected_components(links, directed=False)[1].tolist()):
        found.setdefault(label, []).append(number)
    return list(found.values())


def distinct(points: Array, slack: float) -> tuple[Array, list[int]]:
    """The first of all `[P, D]` points that lie together, and for each the number of that one."""
    clusters = groups(len(points), KDTree(points).query_pairs(slack))
    numbers = np.empty(len(points), int)
    for number, cluster in enumerate(clusters):
        numbers[cluster] = number
    return points[[cluster[0] for cluster in clusters]], numbers.tolist()


def meeting_boxes(samples: Sequence[Array], slack: float) -> Iterator[tuple[int, int]]:
    """The numbers of those that may touch, the higher first, from `[P, 3]` points on each."""
    low = np.array([each.min(axis=0, initial=np.inf) for each in samples])
    high = np.array([each.max(axis=0, initial=-np.inf) for each in samples])
    # There is more of each between its samples.
    room = slack + 0.05 * (high - low).max(axis=1, keepdims=True, initial=0)
    low, high = low - room, high + room
    for i in range(len(samples)):
        is_near = ((low[:i] < high[i]) & (high[:i] > low[i])).all(axis=1)
        yield from ((i, j) for j in np.flatnonzero(is_near).tolist())
