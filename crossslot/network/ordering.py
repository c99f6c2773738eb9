"""The order of elimination: always the unknown that couples to the fewest others."""

import heapq
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from crossslot.network.elements import Element, Label, Wave

_MANY_LABELS = 16


@dataclass(frozen=True, eq=False)
class Front:
    """The sum of `parts`, with `eliminated` solved for in terms of `rows`."""

    parts: tuple["Element | Front", ...]
    eliminated: tuple[Label, ...]
    rows: tuple[Label, ...]

    @property
    def labels(self) -> tuple[Label, ...]:
        return self.rows

    @property
    def size(self) -> int:
        return sum(label.size for label in self.eliminated + self.rows)


def elimination_order(elements: Sequence[Element], kept: Sequence[Label]) -> list[Front]:
    """Fronts, each after those that it uses. The last has `kept` as its rows."""
    graph = _Graph(elements, kept)
    rank = {unknown: i for i, unknown in enumerate(graph.touching)}
    latest = {unknown: (graph.cost(unknown), 0, rank[unknown]) for unknown in graph.touching}
    queue = [(key, unknown) for unknown, key in latest.items()]
    heapq.heapify(queue)

    def wait(unknown: Hashable, least_cost: int) -> None:
        key = max(graph.cost(unknown), least_cost), graph.depth(unknown), rank[unknown]
        if key != latest[unknown]:
            latest[unknown] = key
            heapq.heappush(queue, (key, unknown))

    fronts: list[Front] = []
    while queue:
        key, unknown = heapq.heappop(queue)
        if unknown not in graph.touching or key != latest[unknown]:
            continue
        wait(unknown, key[0])
        if key != latest[unknown]:
            continue
        fronts.append(graph.eliminate(unknown))
        # A link that has just become cheap moves up, but not past the equals of this front: joined
        # to one of them first, it would make that a different sub-network.
        for label in fronts[-1].rows:
            if isinstance(label.name, Wave) and label not in graph.kept:
                wait(_unknown(label), key[0])
    return [*fronts, Front(tuple(graph.live), (), tuple(kept))]


class _Graph:
    """An unknown is an aperture's field, or both directions of a link."""

    def __init__(self, elements: Sequence[Element], kept: Sequence[Label]) -> None:
        self.kept = set(kept)
        self.live: dict[Element | Front, int] = {}
        self.touching: dict[Hashable, dict[Element | Front, None]] = {}
        widest_first = sorted(elements, key=lambda element: -len(element.labels))
        in_order = dict.fromkeys(label for element in widest_first for label in element.labels)
        self.rank = {label: i for i, label in enumerate(in_order)}
        for element in elements:
            self._add(element, 0)

    def cost(self, unknown: Hashable) -> int:
        return sum(label.size for label in self._neighbours(unknown))

    def depth(self, unknown: Hashable) -> int:
        """Shallow fronts first joins a chain as a balanced tree, whose equal branches repeat."""
        return max(self.live[part] for part in self.touching[unknown])

    def eliminate(self, unknown: Hashable) -> Front:
        """Also eliminates every other unknown that needs no further row."""
        labels = self._neighbours(unknown)
        is_inside: dict[Element | Front, bool] = {}
        gone: dict[Hashable, None] = {}
        for other in (_unknown(label) for label in labels if label not in self.kept):
            for part in self.touching[other]:
                if part not in is_inside:
                    is_inside[part] = all(label in labels for label in part.labels)
            if all(is_inside[part] for part in self.touching[other]):
                gone[other] = None
        parts = tuple(part for part, inside in is_inside.items() if inside)
        if len(labels) > _MANY_LABELS:  # in one order, they are added in long runs
            labels = dict.fromkeys(sorted(labels, key=self.rank.__getitem__))
        is_gone = {label: label not in self.kept and _unknown(label) in gone for label in labels}
        front = Front(
            parts,
            tuple(label for label in labels if is_gone[label]),
            tuple(label for label in labels if not is_gone[label]),
        )
        depth = 1 + max(self.live.pop(part) for part in parts)
        for part in parts:
            for label in part.labels:
                self.touching.get(_unknown(label), {}).pop(part, None)
        for other in gone:
            del self.touching[other]
        self._add(front, depth)
        return front

    def _add(self, part: "Element | Front", depth: int) -> None:
        self.live[part] = depth
        for label in part.labels:
            if label not in self.kept:
                self.touching.setdefault(_unknown(label), {})[part] = None

    def _neighbours(self, unknown: Hashable) -> dict[Label, None]:
        return {label: None for part in self.touching[unknown] for label in part.labels}


def _unknown(label: Label) -> Hashable:
    return Wave(label.name.link, 0) if isinstance(label.name, Wave) else label.name
