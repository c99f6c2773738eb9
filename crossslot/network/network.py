"""Multifrontal elimination of a network: the cascade for any topology."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from functools import cached_property, partial
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array
from crossslot.network.elements import Element, Label, Source, Wave, applied
from crossslot.network.fronts import Ranges, Step, eliminate, operations
from crossslot.network.ordering import Front, elimination_order

_Labels = tuple[Label, ...]

# A source may tell the `operations` of its first call, which serve at least so many frequencies.
_USES_OF_A_SUM = 4


class Solution(NamedTuple):
    """`matrix` `[F, K, K]` is what the kept labels see. `probes` holds each probed label's
    unknowns, `[F, size, drives]`."""

    matrix: Array
    probes: dict[Label, Array]


class Network:
    def __init__(
        self, elements: Sequence[Element], kept: Sequence[Label], probed: Sequence[Label] = ()
    ) -> None:
        self.elements, self.kept, self.probed = elements, kept, tuple(probed)
        self._fronts = elimination_order(elements, kept)
        self._numbers: dict[Element | Front, int] = {}
        tasks: dict[Source | Step, int] = {}
        for element in elements:
            self._numbers[element] = tasks.setdefault(element.source, len(tasks))
        for front in self._fronts:
            self._numbers[front] = tasks.setdefault(self._step(front), len(tasks))
        self._tasks = list(tasks)
        self._order = self._depth_first(self._numbers[self._fronts[-1]])

    @cached_property
    def largest_front(self) -> int:
        return max(step.size for step in self._steps)

    @cached_property
    def operations(self) -> float:
        """For one frequency."""
        summing = sum(getattr(task, "operations", 0.0) for task in self._tasks) / _USES_OF_A_SUM
        return summing + sum(operations(step.size, step.pivots) for step in self._steps)

    def operations_with(self, sizes: Mapping[Label, int]) -> float:
        """The same, if some labels had other `sizes`."""
        total = 0.0
        for front in {self._numbers[front]: front for front in self._fronts}.values():
            pivots, rows = (
                sum(sizes.get(label, label.size) for label in labels)
                for labels in (front.eliminated, front.rows)
            )
            total += operations(pivots + rows, pivots)
        return total

    @cached_property
    def overhead(self) -> float:
        """The time that one call takes in Python, in operations. A source may tell its own."""
        return sum(getattr(task, "overhead", 2e6) for task in self._tasks)

    @cached_property
    def memory(self) -> float:
        """About the bytes that one frequency needs."""
        stored = sum(step.pivots * (step.size - step.pivots) for step in self._steps)
        return 16.0 * (4 * self.largest_front**2 + stored * bool(self.probed))

    def solve(
        self,
        k0: Array,
        drives: Array | None = None,
        known: Mapping[Source, Array] | None = None,
        everywhere: bool = False,
        transposed: bool = False,
    ) -> Solution:
        """`drives` `[K, D]` are values of the kept unknowns, for which the probed ones are wanted,
        or those `everywhere`. `known` are sources that the caller has already evaluated."""
        is_probed = drives is not None and (everywhere or bool(self.probed))
        uses = Counter(number for task in self._order for number in self._needs(task))
        matrices: dict[int, Array] = {}
        responses: dict[int, Array] = {}
        for number in self._order:
            task = self._tasks[number]
            if isinstance(task, Step):
                matrices[number], response = eliminate(task, matrices, len(k0), transposed)
                responses.update({number: response} if is_probed else {})
            else:
                matrices[number] = known[task] if known and task in known else task(k0)
            for used in self._needs(number):
                uses[used] -= 1
                if not uses[used]:
                    del matrices[used]
        values = {}
        if is_probed and drives is not None:
            values = self._substitute(responses, drives, len(k0))
        probes = (
            values if everywhere else {label: values[label] for label in values and self.probed}
        )
        matrix = matrices[self._order[-1]]
        return Solution(matrix.mT if transposed else matrix, probes)

    def solve_loaded(self, k0: Array, loads: Mapping[Label, Array]) -> dict[Label, Array]:
        """The values whose residuals cancel these `loads` `[F, size, D]`, with the kept ones 0."""
        count = next(iter(loads.values())).shape[-1]
        load = Label("load", count)
        extra = [
            Element(partial(_constant, values), (label,), (load,))
            for label, values in loads.items()
        ]
        drives = np.eye(sum(label.size for label in self.kept) + count)[:, -count:]
        network = Network([*self.elements, *extra], [*self.kept, load])
        return network.solve(k0, drives, everywhere=True).probes

    def residuals(
        self,
        k0: Array,
        values: Mapping[Label, Array],
        known: Mapping[Source, Array] | None = None,
        transposed: bool = False,
    ) -> dict[Label, Array]:
        """What each label's equations leave over for these `values` `[F, size, D]`: the current
        in an aperture, or the waves that leave less those that arrive. Missing values are 0."""
        count = next(iter(values.values())).shape[-1]

        def value(label: Label) -> Array:
            return values[label] if label in values else np.zeros((len(k0), label.size, count))

        blocks: dict[tuple[Source, bool], list[tuple[_Labels, _Labels]]] = defaultdict(list)
        left: dict[Label, Array] = {}
        for element in self.elements:
            if element.columns:
                blocks[element.source, False].append((element.rows, element.columns))
                blocks[element.source, True].append((element.columns, element.rows))
            else:
                blocks[element.source, transposed].append((element.rows, element.rows))
            for label in (label for label in element.labels if label not in left):
                left[label] = (
                    -value(label.opposite) if isinstance(label.name, Wave) else np.zeros(1)
                )
        for (source, is_turned), places in blocks.items():
            stacked = np.concatenate(
                [np.concatenate(list(map(value, columns)), axis=1) for _, columns in places], axis=2
            )
            if known and source in known:
                products = (known[source].mT if is_turned else known[source]) @ stacked
            else:
                products = applied(source, k0, stacked, is_turned)
            for i, (rows, _) in enumerate(places):
                product = products[..., i * count : (i + 1) * count]
                for label, start in _offsets(rows).items():
                    left[label] = left[label] + product[:, start : start + label.size]
        return left

    @cached_property
    def _steps(self) -> list[Step]:
        return [task for task in self._tasks if isinstance(task, Step)]

    def _step(self, front: Front) -> Step:
        places = _offsets(front.eliminated + front.rows)
        inputs = tuple(
            (
                self._numbers[part],
                _ranges(part.rows, places),
                _ranges(part.columns if isinstance(part, Element) else (), places),
            )
            for part in front.parts
        )
        links = tuple(
            (places[label], places[label.opposite], label.size)
            for label in front.eliminated
            if isinstance(label.name, Wave)
        )
        return Step(inputs, links, sum(label.size for label in front.eliminated), front.size)

    def _needs(self, number: int) -> list[int]:
        task = self._tasks[number]
        return [entry[0] for entry in task.inputs] if isinstance(task, Step) else []

    def _depth_first(self, root: int) -> list[int]:
        """An order in which few matrices are alive at once."""
        order: dict[int, None] = {}
        pending = [root]
        while pending:
            missing = [n for n in self._needs(pending[-1]) if n not in order]
            if missing:
                pending.append(max(missing))
            else:
                order[pending.pop()] = None
        return list(order)

    def _substitute(
        self, responses: dict[int, Array], drives: Array, count: int
    ) -> dict[Label, Array]:
        values: dict[Label, Array] = {}
        solved = np.broadcast_to(drives, (count, *drives.shape))
        for front in self._fronts[::-1]:
            labels = front.rows
            if front is not self._fronts[-1]:
                known = np.concatenate(
                    [solved[:, :0], *(values[label] for label in labels)], axis=1
                )
                labels, solved = front.eliminated, -(responses[self._numbers[front]] @ known)
            values.update(
                {
                    label: solved[:, start : start + label.size]
                    for label, start in _offsets(labels).items()
                }
            )
        return values


def _constant(values: Array, _k0: Array) -> Array:
    return values


def _offsets(labels: Sequence[Label]) -> dict[Label, int]:
    return dict(zip(labels, accumulate((label.size for label in labels), initial=0), strict=False))


def _ranges(labels: Sequence[Label], places: dict[Label, int]) -> Ranges:
    ranges: list[tuple[int, int, int]] = []
    start = 0
    for label in labels:
        if ranges and ranges[-1][2] + start - ranges[-1][0] == places[label]:
            ranges[-1] = ranges[-1][0], start + label.size, ranges[-1][2]
        else:
            ranges.append((start, start + label.size, places[label]))
        start += label.size
    return tuple(ranges)
