"""How a network's equations change between two models whose sizes differ a little, eq. (44)."""

from collections import Counter
from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from crossslot.apertures.basis import Basis, RitzModes
from crossslot.assembly.model import Model, Unknowns
from crossslot.assembly.shares import waves_by_link
from crossslot.constants import Array
from crossslot.linear_algebra import real_product
from crossslot.network import Element, Label, Wave
from crossslot.network.elements import applied, by_label
from crossslot.sections import IDENTITY, Modes
from crossslot.sections.modes import same_names

_SAME_FUNCTION = 0.1


class _Carrier(NamedTuple):
    """A label's unknowns are `matrix` times those under the base model's `labels`."""

    labels: tuple[Label, ...]
    matrix: Array | None = None


def are_alike(a: Model, b: Model) -> bool:
    """Whether two networks differ in nothing but the values of their matrices."""
    return _pattern(a) == _pattern(b)


def _pattern(model: Model) -> list[Hashable]:
    numbers: dict[Label, int] = {}
    return [type(solver) for solver in model.plan.solvers.values()] + [
        (len(each.rows), *((numbers.setdefault(x, len(numbers)), x.size) for x in each.labels))
        for each in model.network.elements
    ]


class Moved:
    """A `model` that is like the `base`, in whose unknowns it is written here."""

    def __init__(self, model: Model, base: Model) -> None:
        self.model, self.base = model, base
        self._counterpart = {
            label: theirs
            for ours, other in zip(model.network.elements, base.network.elements, strict=True)
            for label, theirs in zip(ours.labels, other.labels, strict=True)
        }
        self.carriers = {label: _Carrier((theirs,)) for label, theirs in self._counterpart.items()}
        self.functions: dict[Label, object] = {}
        self.carriers.update(self._field_carriers())
        self.carriers.update(self._wave_carriers())
        self.carriers.update(self._own_carriers())

    def carried(self, label: Label, unknowns: Unknowns) -> Array:
        labels, matrix = self.carriers[label]
        values = _stacked([unknowns[each] for each in labels])
        return values if matrix is None else real_product(matrix, values)

    def all_carried(self, unknowns: Unknowns) -> Unknowns:
        return {label: self.carried(label, unknowns) for label in self.carriers}

    def add_rows(self, total: Unknowns, labels: tuple[Label, ...], rows: Array) -> None:
        """Of its own equations under these `labels`, to the base's."""
        for label, own in by_label(labels, rows):
            theirs, matrix = self.carriers[label]
            for each, part in by_label(
                theirs, own if matrix is None else real_product(matrix.T, own)
            ):
                total[each] = total[each] + part if each in total else part

    def mark(self, element: Element) -> Hashable:
        """Elements with equal marks add the same to the equations."""
        labels = ((self._counterpart[x], id(self.functions.get(x))) for x in element.labels)
        return element.source, *labels

    def _field_carriers(self) -> Iterator[tuple[Label, _Carrier]]:
        for index, field in self.model.fields.items():
            theirs = self.base.fields[index]
            if field.basis is not theirs.basis:
                self.functions.update(dict.fromkeys(field.labels, field.basis))
                matrix = _transfer(field.basis, theirs.basis)[None]
                for label, rows in by_label(field.labels, matrix):
                    yield label, _Carrier(theirs.labels, rows[0])

    def _wave_carriers(self) -> Iterator[tuple[Label, _Carrier]]:
        new, old = waves_by_link(self.model), waves_by_link(self.base)
        for label, theirs in self._counterpart.items():
            if isinstance(label.name, Wave) and isinstance(theirs.name, Wave):
                ours, other = new[label.name.link].modes, old[theirs.name.link].modes
                if ours is not other and (matrix := _mode_transfer(ours, other)) is not None:
                    self.functions[label] = ours
                    yield label, _Carrier((theirs,), matrix)

    def _own_carriers(self) -> Iterator[tuple[Label, _Carrier]]:
        """A region's own functions, such as a rod's, are eigenvectors. Their signs and their
        order differ from one model to the next, however little the sizes do."""
        new, old = (
            {name: own for built in each.regions.values() for name, own in built.functions.items()}
            for each in (self.model, self.base)
        )
        for label, theirs in self._counterpart.items():
            if label.name in new and (ours := new[label.name]) is not old[theirs.name]:
                self.functions[label] = ours
                matrix = ours.carried(old[theirs.name], np.eye(theirs.size)[None])[0]
                yield label, _Carrier((theirs,), matrix.real)


class Variation:
    """From the `near` model to the `far` one."""

    def __init__(self, near: Moved, far: Moved) -> None:
        self.near, self.far = near, far

    @cached_property
    def _changed(self) -> list[tuple[Element, Element]]:
        pairs = zip(self.near.model.network.elements, self.far.model.network.elements, strict=True)
        return [(a, b) for a, b in pairs if self.near.mark(a) != self.far.mark(b)]

    def residuals(self, k0: Array, unknowns: Unknowns) -> Unknowns:
        """The change of what the equations leave over, for the base's `unknowns`."""
        totals: list[Unknowns] = []
        links = self._mixed_links()
        for side, moved in enumerate((self.near, self.far)):
            total: Unknowns = {}
            for element in (pair[side] for pair in self._changed):
                rows, columns = element.rows, element.columns or element.rows
                values = _stacked([moved.carried(label, unknowns) for label in columns])
                moved.add_rows(total, rows, applied(element.source, k0, values))
                if element.columns:
                    values = _stacked([moved.carried(label, unknowns) for label in rows])
                    moved.add_rows(total, columns, applied(element.source, k0, values, True))
            for label in (pair[side] for pair in links):
                moved.add_rows(total, (label,), -moved.carried(label.opposite, unknowns))
            totals.append(total)
        return {label: totals[1][label] - values for label, values in totals[0].items()}

    def _mixed_links(self) -> list[tuple[Label, Label]]:
        """Those whose waves are not carried as they are."""
        return [
            (a, b)
            for a, b in zip(self.near.carriers, self.far.carriers, strict=True)
            if isinstance(a.name, Wave)
            and a.opposite in self.near.carriers
            and (a in self.near.functions or b in self.far.functions)
        ]


def _transfer(target: Basis, origin: Basis) -> Array:
    if _is_stretched(target.modes, origin.modes):
        products = same_names(target.modes, origin.modes)
    else:
        products = _snapped(origin.unmixed(origin.products(target.modes)))
    if origin.is_mixed:
        products = products @ origin.mixture
    return np.linalg.solve(target.mixture, products) if target.is_mixed else products


def _mode_transfer(target: Modes, origin: Modes) -> Array | None:
    if isinstance(origin, RitzModes) and not (
        origin.is_true.all() or _is_stretched(target, origin)
    ):
        return _snapped(origin.overlap(target, IDENTITY))
    return None if target.names == origin.names else same_names(target, origin)


def _snapped(products: Array) -> Array:
    """A function that is plainly one of the others keeps its coefficient. Its layers then move
    with the edge, where a projection would hold them in place."""
    whole = np.round(products)
    return np.where(abs(products - whole).max(axis=0) < _SAME_FUNCTION, whole, products)


def _is_stretched(a: Modes, b: Modes) -> bool:
    return (
        isinstance(a, RitzModes)
        and isinstance(b, RitzModes)
        and a.unscaled is not None
        and a.unscaled == b.unscaled
        and Counter(a.names) == Counter(set(b.names))
    )


def _stacked(parts: list[Array]) -> Array:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=1)
