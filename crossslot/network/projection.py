"""A network whose large groups of unknowns are confined to a few combinations."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from crossslot.constants import Array
from crossslot.linear_algebra import block_diagonal, real_product
from crossslot.network.elements import Element, Label, Source
from crossslot.network.network import Network


@dataclass(frozen=True, eq=False)
class _Projected:
    source: Source
    rows: Array
    columns: Array

    def __call__(self, k0: Array) -> Array:
        return self.of(self.source(k0))

    def of(self, matrices: Array) -> Array:
        return np.asarray(self.rows.T @ (matrices @ self.columns))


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
        return real_product(self._spans[label], values) if label in self._spans else values

    def all_lifted(self, unknowns: Mapping[Label, Array]) -> dict[Label, Array]:
        """Under the whole network's labels, of which these are all the unknowns."""
        confined = set(map(self._label, self._spans))
        lifted = {label: self.lifted(label, unknowns) for label in self._spans}
        return {
            label: values for label, values in unknowns.items() if label not in confined
        } | lifted

    def known(self, whole: Mapping[Source, Array]) -> dict[Source, Array]:
        """From the values of some of the `whole` network's sources, those of their counterparts."""
        known = {}
        for source in {element.source for element in self.elements.values()}:
            if source in whole:
                known[source] = whole[source]
            elif isinstance(source, _Projected) and source.source in whole:
                known[source] = source.of(whole[source.source])
        return known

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


def spans_by_block(spans: Sequence[Array], sizes: Sequence[int]) -> list[Array]:
    """From those of the labels, one for each run of labels that has one of these `sizes`."""
    ends = np.searchsorted(np.cumsum([len(span) for span in spans]), np.cumsum(sizes), "right")
    return [block_diagonal(spans[start:stop]) for start, stop in pairwise([0, *ends])]
