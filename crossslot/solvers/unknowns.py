"""A network's unknowns, as a solver sees them before and after they are solved."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from crossslot.apertures import Basis, PlacedBasis
from crossslot.constants import Array
from crossslot.network import Element, Label, Source
from crossslot.structure.regions import PlacedAperture

if TYPE_CHECKING:
    from crossslot.apertures.sheet import Sheet


@dataclass(frozen=True)
class ApertureField:
    """The unknowns of an aperture: its basis, and the labels that share its functions in order."""

    basis: Basis
    labels: tuple[Label, ...]


class Solved(NamedTuple):
    """A network's `unknowns` `[F, size, D]`, and the `matrices` of some sources. If the network was
    reduced, each element has one of the `counterparts` in it."""

    k0: Array
    unknowns: Mapping[Label, Array]
    matrices: Mapping[Source, Array]
    counterparts: Mapping[Element, Element]

    def values(self, element: Element) -> list[Array]:
        """Under each of its labels."""
        return [self.unknowns[label] for label in self.counterparts.get(element, element).labels]

    def product(self, element: Element, values: list[Array]) -> list[Array]:
        """What the element adds to each label's rows."""
        matrix = self.matrices[self.counterparts.get(element, element).source]
        rows = [matrix @ np.concatenate(values[len(element.rows) :] or values, axis=1)]
        if element.columns:
            rows.append(matrix.mT @ np.concatenate(values[: len(element.rows)], axis=1))
        ends = np.cumsum([each.shape[1] for each in values[:-1]], dtype=int)
        return np.split(np.concatenate(rows, axis=1), ends, axis=1)


@dataclass(frozen=True, eq=False)
class Driven:
    """A network's `unknowns`, each a vector, at one `k0` for one drive. `fields` are by the
    apertures' numbers. The field inside is resolved up to `standoff` from an edge."""

    k0: float
    unknowns: Mapping[Label, Array]
    fields: Mapping[int, ApertureField]
    standoff: float
    _sheets: dict[int, "Sheet"] = field(default_factory=dict)

    def coefficients(self, index: int) -> Array:
        return np.concatenate([self.unknowns[label] for label in self.fields[index].labels])

    def placed(self, aperture: PlacedAperture) -> PlacedBasis:
        return PlacedBasis(self.fields[aperture.index].basis, aperture.placement)

    def sheet(self, index: int) -> "Sheet":
        """Those of one basis are made together."""
        from crossslot.apertures.sheet import sheets

        if index not in self._sheets:
            basis = self.fields[index].basis
            alike = [other for other, each in self.fields.items() if each.basis is basis]
            columns = np.column_stack(list(map(self.coefficients, alike)))
            self._sheets.update(
                zip(alike, sheets(basis, columns, self.k0, self.standoff), strict=True)
            )
        return self._sheets[index]
