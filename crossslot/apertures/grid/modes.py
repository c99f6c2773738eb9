"""A grid's modes in order of their cut-offs."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from crossslot.apertures.basis import RitzModes
from crossslot.apertures.grid.families import Family, Grid
from crossslot.apertures.grid.overlap import GridOverlap
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import complex_product
from crossslot.sections import Modes, Placement
from crossslot.sections.modes import mode_order


@dataclass(frozen=True, eq=False)
class GridModes(RitzModes):
    """Those with the `numbers` in a `grid`. Their signs are by chance, so none counts as true."""

    grid: Grid
    numbers: Array

    @property
    def is_true(self) -> Array:
        return np.zeros(len(self), bool)

    @property
    def names(self) -> tuple[str, ...]:
        every = [f"{each.name}{i + 1}" for each in self.grid.families for i in range(len(each.kc))]
        return tuple(every[number] for number in self.numbers)

    def fields(self, points: Array) -> Array:
        return self._sampled(points, self.cores)

    def potentials(self, points: Array) -> Array:
        return np.asarray(self._sampled(points, lambda _, potentials, __: 3 * [potentials])[2])

    def superposed(self, points: Array, amplitudes: Array) -> Array:
        def cores(family: Family, potentials: Array, members: Array) -> list[Array]:
            weights = amplitudes[members] / self.kc[members, None]
            curls = -(self.kc[members, None] ** 2) * family.is_te * weights
            across, curl = np.split(
                complex_product(potentials, np.hstack([weights, curls])), 2, axis=2
            )
            return [*self.grid.components(family, across), curl]

        return self._summed(points, cores, amplitudes.shape[1])

    def superposed_potential(self, points: Array, amplitudes: Array) -> Array:
        def cores(family: Family, potentials: Array, members: Array) -> list[Array]:
            return [complex_product(potentials, amplitudes[members])]

        return np.asarray(self._summed(points, cores, amplitudes.shape[1])[2])

    def _summed(
        self, points: Array, cores: Callable[[Family, Array, Array], list[Array]], count: int
    ) -> Array:
        """As `_sampled`, for `cores` `[X, Y, count]` of the last components."""
        (x, row), (y, column) = (
            np.unique(each, return_inverse=True) for each in (points.real, points.imag)
        )
        in_x, in_y = self.grid.partitions[0].by_sign(x), self.grid.partitions[1].by_sign(y)
        values = np.zeros((3, len(points), count), complex)
        for family, members, potentials in self.by_family():
            for component, core in zip(
                (2, 1, 0), cores(family, potentials, members)[::-1], strict=False
            ):
                sign_x, sign_y = family.signs(component)
                halfway = np.tensordot(in_x[sign_x], core, 1)
                for i in range(len(x)):
                    values[component, row == i] += in_y[sign_y][column[row == i]] @ halfway[i]
        return values

    def cores(self, family: Family, potentials: Array, kc: Array) -> list[Array]:
        """`[X, Y, n]` each: e_x, e_y and curl e of one of the `by_family`."""
        return [*self.grid.components(family, potentials / kc), -kc * family.is_te * potentials]

    def by_family(self) -> Iterator[tuple[Family, Array, Array]]:
        """Each one's members among these modes, and their potentials `[X, Y, n]`."""
        for family, place in self.grid.places.items():
            members = np.flatnonzero((self.numbers >= place.start) & (self.numbers < place.stop))
            if len(members) and family.potentials is not None:
                yield family, members, family.potentials[..., self.numbers[members] - place.start]

    def operator(self, guide: Grid, placement: Placement) -> GridOverlap:
        """The products with all modes of a `guide`."""
        return _operator(guide, self, placement)

    def overlap(self, other: Modes, placement: Placement) -> Array:
        assert isinstance(other, GridModes)
        picks = np.equal.outer(np.arange(len(other.grid.kc)), other.numbers) * 1.0
        return (self.operator(other.grid, placement).T @ picks).T

    def _sampled(
        self, points: Array, cores: Callable[[Family, Array, Array], list[Array]]
    ) -> Array:
        x, y = (
            self.grid.partitions[0].by_sign(points.real),
            self.grid.partitions[1].by_sign(points.imag),
        )
        values = np.zeros((3, len(points), len(self)))
        for family, members, potentials in self.by_family():
            for component, core in enumerate(cores(family, potentials, self.kc[members])):
                in_x, in_y = family.signs(component)
                products = (x[in_x][:, :, None] * y[in_y][:, None]).reshape(len(points), -1)
                values[component][:, members] = products @ core.reshape(-1, len(members))
        return values


@kept(64)
def grid_modes(grid: Grid) -> GridModes:
    parity = np.concatenate([np.tile(each.parity, (len(each.kc), 1)) for each in grid.families])
    numbers = np.arange(len(grid.kc))
    return GridModes(grid.kc, grid.is_te, parity, grid, numbers).select(
        mode_order(grid.kc, (numbers,))
    )


@kept(256)
def _operator(guide: Grid, modes: GridModes, placement: Placement) -> GridOverlap:
    return GridOverlap(guide, modes.grid, modes.numbers, placement)
