"""A network whose large groups of unknowns are confined to a few combinations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from crossslot.constants import Array
from crossslot.network.elements import Element, Label, Source
from crossslot.network.network import Network


@dataclass(frozen=True, eq=False)
class _Projected:
    source: Source
    rows: Array
    columns: Array

    def __call__(self, k0: Array) -> Array:
        return np.asarray(self.rows.T @ (self.source(k0) @ self.columns))


class ProjectedNetwork:
    """By Galerkin's method, with real `spans` `[size, fewer]`; so it stays reciprocal, and loses no
    power. Labels that share one array keep their sub-networks equal.

    A source may offer `projected(rows, columns)` for lists of spans, where that is quicker than
    projecting its values. `elements` gives each element's counterpart.
    """

    def __init__(self, whole: Network, spans: Mapping[Label, Array]) -> None:
        self._spans = spans
        self.elements: dict[Element, Element] = {}
        sources: dict[tuple[object, ...], Source] = {}
        for element in whole.elements:
            key = element.source, *(id(spans.get(label)) for label in element.labels)
            if key not in sources:
                sources[key] = self._source(element)
            rows, columns = (
                tuple(map(self._label, each)) for each in (element.rows, element.columns)
            )
            self.elements[element] = Element(sources[key], rows, columns)
        probed = list(map(self._label, whole.probed))
        self.network = Network(list(self.elements.values()), whole.kept, probed)

    def lifted(self, label: Label, unknowns: Mapping[Label, Array]) -> Array:
        """The values under one of the whole network's labels."""
        values = unknowns[self._label(label)]
        return self._spans[label] @ values if label in self._spans else values

    def _label(self, label: Label) -> Label:
        return Label(label.name, self._spans[label].shape[1]) if label in self._spans else label

    def _source(self, element: Element) -> Source:
        if not any(label in self._spans for label in element.labels):
            return element.source
        rows, columns = (
            [self._spans[label] if label in self._spans else np.eye(label.size) for label in labels]
            for labels in (element.rows, element.columns or element.rows)
        )
        if own_way := getattr(element.source, "projected", None):
            return own_way(rows, columns)
        return _Projected(element.source, block_diagonal(rows), block_diagonal(columns))


def block_diagonal(blocks: Sequence[Array]) -> Array:
    """As SciPy's, which most runs need not load."""
    rows, columns = (
        list(accumulate((block.shape[axis] for block in blocks), initial=0)) for axis in (0, 1)
    )
    matrix = np.zeros((rows[-1], columns[-1]))
    for i, block in enumerate(blocks):
        matrix[rows[i] : rows[i + 1], columns[i] : columns[i + 1]] = block
    return matrix
