"""The matrices of which a network is made.

A group of unknowns is either the waves a that enter an element through a port, or the field x
in an aperture. An element gives the waves b that leave, and its share of the aperture's current,
as in eq. (11) of docs/method.md:

    [ current ]   [ -Y/2   W^T ] [ x ]
    [    b    ] = [   W     D  ] [ a ]

The shares of each aperture sum to zero, and what leaves through a link enters at its other end.
With no aperture, an element is a generalised S-matrix, and eliminating apertures leaves one.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array

# Free-space wavenumbers [F] to matrices [F, rows, columns]. Equal sources are evaluated once.
Source = Callable[[Array], Array]


class Wave(NamedTuple):
    """The waves that enter at one `end` (0 or 1) of a link."""

    link: Hashable
    end: int

    @property
    def opposite(self) -> "Wave":
        return Wave(self.link, 1 - self.end)


class Label(NamedTuple):
    """A group of unknowns: a Wave, or any other name for an aperture's field or an open port."""

    name: Hashable
    size: int

    @property
    def opposite(self) -> "Label":
        """Of waves: those that enter at the link's other end."""
        assert isinstance(self.name, Wave)
        return Label(self.name.opposite, self.size)


@dataclass(frozen=True, eq=False)
class Element:
    """With `columns`, a block off the diagonal, whose transpose stands on the other side."""

    source: Source
    rows: tuple[Label, ...]
    columns: tuple[Label, ...] = ()

    @property
    def labels(self) -> tuple[Label, ...]:
        return self.rows + self.columns


def by_label(labels: Iterable[Label], rows: Array) -> Iterator[tuple[Label, Array]]:
    """Each label with its share of `rows` `[F, size, D]`, in which they stand in order."""
    start = 0
    for label in labels:
        yield label, rows[:, start : start + label.size]
        start += label.size


def applied(source: Source, k0: Array, values: Array, transposed: bool = False) -> Array:
    """A source's matrices times `values` `[F, columns, D]`. It may offer `applied` with these
    arguments itself, where that is quicker than forming them."""
    if own_way := getattr(source, "applied", None):
        return np.asarray(own_way(k0, values, transposed))
    return np.asarray((source(k0).mT if transposed else source(k0)) @ values)


def power_taken(
    elements: Iterable[Element], matrices: Mapping[Source, Array], unknowns: Mapping[Label, Array]
) -> Array:
    """`[F, D, D]`: by elements over apertures alone, as the Hermitian part of x^H Y x."""
    total = np.zeros((1, 1, 1))
    for element in elements:
        rows, columns = (
            np.concatenate([unknowns[label] for label in labels], axis=1)
            for labels in (element.rows, element.columns or element.rows)
        )
        total = total - rows.conj().mT @ (matrices[element.source] @ columns)
        if element.columns:
            total = total - columns.conj().mT @ (matrices[element.source].mT @ rows)
    return np.asarray(total + total.conj().mT)


def admittance_rows(k0: Array) -> Array:
    """`[F, 1, 1]`: the factor from j k0 Y to -Y/2."""
    return np.asarray(0.5j / k0)[:, None, None]


def matrix_of(admittance: Array, coupling: Array, direct: Array) -> Array:
    """An element's matrix from Y `[F, N, N]`, W `[F, M, N]` and D `[F, M, M]`."""
    count = admittance.shape[1]
    matrix = np.empty((len(direct), *2 * [count + direct.shape[1]]), complex)
    np.multiply(admittance, -0.5, out=matrix[:, :count, :count])
    matrix[:, count:, :count], matrix[:, :count, count:] = coupling, coupling.mT
    matrix[:, count:, count:] = direct
    return matrix
