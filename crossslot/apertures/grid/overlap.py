"""The products of one grid's modes with another's, as an operator that is never written out."""

from collections.abc import Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from crossslot.apertures.grid.families import Family, Grid
from crossslot.apertures.grid.partition import Partition
from crossslot.constants import Array
from crossslot.sections import Placement

# Functions of unit norm whose products are all below this differ in parity.
_ORTHOGONAL = 1e-9


class Course(NamedTuple):
    """Along an axis of a plane, a placed outline has its `own` axis, in this `sense`, and its
    origin at `centre`."""

    own: int
    sense: int
    centre: float

    @classmethod
    def both(cls, placement: Placement) -> list["Course"]:
        """Along x and along y, of a placement that is square on."""
        images = [placement.inverse().turn(1j**axis) for axis in (0, 1)]
        centres = placement.centre.real, placement.centre.imag
        return [
            cls(int(abs(image.imag) > 0.5), round(image.real + image.imag), centre)
            for image, centre in zip(images, centres, strict=True)
        ]


class _Link(NamedTuple):
    """A `component` of the aperture's field loads a guide's `family` through these matrices."""

    component: int
    family: Family
    along_x: Array
    along_y: Array


class GridOverlap:
    """`[guide's modes, functions]`, where the functions are the modes of an `aperture` with the
    numbers `chosen`, placed square on. It offers `@` for matrices, `T` and `shape`.

    TE modes are met through the curl, so that no gradient seems to have one.
    """

    def __init__(self, guide: Grid, aperture: Grid, chosen: Array, placement: Placement) -> None:
        self._guide, self._aperture, self._chosen = guide, aperture, chosen
        self._courses, self._handedness = Course.both(placement), placement.handedness
        self._products = [
            _products(outer, aperture.partitions[course.own], course)
            for outer, course in zip(guide.partitions, self._courses, strict=True)
        ]
        self._links = {family: list(self._links_of(family)) for family in aperture.families}
        self._over_kc = np.divide(1, guide.kc, np.zeros(len(guide.kc)), where=guide.kc > 0)[:, None]
        self.shape, self._is_transposed = (len(guide.kc), len(chosen)), False

    @property
    def T(self) -> "GridOverlap":
        turned = copy(self)
        turned.shape, turned._is_transposed = self.shape[::-1], not self._is_transposed
        return turned

    def __matmul__(self, columns: Array) -> Array:
        return self._backwards(columns) if self._is_transposed else self._forwards(columns)

    def _forwards(self, columns: Array) -> Array:
        aperture, count = self._aperture, columns.shape[1]
        every = np.zeros((len(aperture.kc), count))
        every[self._chosen] = columns
        loads = {
            family: np.zeros((*(each.shape[1] for each in family.factors), count))
            for family in self._guide.families
        }
        is_loaded = {family: np.zeros(count, bool) for family in loads}
        for own, links in self._links.items():
            # A column often holds one kind of mode alone, or one parity.
            used = _nonzero_columns(every[aperture.places[own]])
            amplitudes, kc = every[aperture.places[own], used], own.kc[:, None]
            fields = [*aperture.components(own, _combined(own, amplitudes / kc))]
            fields += [_combined(own, -kc * amplitudes)] if own.is_te else []
            for component, family, along_x, along_y in links:
                field = self._turned(fields[component])
                loads[family][..., used] += along_y @ np.tensordot(along_x, field, 1)
                is_loaded[family][used] = True
        result = np.zeros((len(self._guide.kc), count))
        for family, load in loads.items():
            used = _nonzero_columns(is_loaded[family][None])
            result[self._guide.places[family], used] = _parted(family, load[..., used])
        return np.asarray(result * self._over_kc)

    def _backwards(self, columns: Array) -> Array:
        aperture, count, columns = self._aperture, columns.shape[1], columns * self._over_kc
        potentials = {
            family: _combined(family, columns[place])
            for family, place in self._guide.places.items()
        }
        every = np.zeros((len(aperture.kc), count))
        for own, links in self._links.items():
            fields = np.zeros((3, *(len(each.owner) for each in aperture.partitions), count))
            for component, family, along_x, along_y in links:
                field = along_y.T @ np.tensordot(along_x.T, potentials[family], 1)
                fields[component] += self._turned(field)
            kc, place = own.kc[:, None], aperture.places[own]
            every[place] = _parted(own, aperture.loads(own, *fields[:2])) / kc
            if own.is_te:
                every[place] -= kc * _parted(own, fields[2])
        return np.asarray(every[self._chosen])

    def _turned(self, field: Array) -> Array:
        return field.swapaxes(0, 1) if self._courses[0].own else field

    def _links_of(self, own: Family) -> Iterator[_Link]:
        for family in self._guide.families:
            for part in [2] * own.is_te if family.is_te else [0, 1]:
                component, factor = (2, -self._handedness) if part == 2 else self._courses[part][:2]
                matrices = []
                for axis, course in enumerate(self._courses):
                    tests = family.factors[axis]
                    if axis == part:
                        tests = self._guide.partitions[axis].derivative @ tests
                    signs = family.signs(part)[axis], own.signs(component)[course.own]
                    if signs in self._products[axis]:
                        matrices.append(tests.T @ self._products[axis][signs])
                if len(matrices) == 2:
                    yield _Link(component, family, factor * matrices[0], matrices[1])


def _nonzero_columns(matrix: Array) -> slice:
    """The shortest range that holds them."""
    used = np.flatnonzero(matrix.any(axis=0))
    return slice(used[0], used[-1] + 1) if len(used) else slice(0)


def _combined(family: Family, amplitudes: Array) -> Array:
    """`[r, s, D]`: the potentials with these `amplitudes` `[M, D]`."""
    shape = *(each.shape[1] for each in family.factors), amplitudes.shape[1]
    if family.potentials is None:
        return amplitudes.reshape(shape)
    return np.tensordot(family.potentials, amplitudes, 1)


def _parted(family: Family, loads: Array) -> Array:
    """The transpose of `_combined`."""
    flat = loads.reshape(loads.shape[0] * loads.shape[1], loads.shape[2])
    if family.potentials is None:
        return flat
    return np.asarray(family.potentials.reshape(len(flat), len(family.kc)).T @ flat)


def _products(outer: Partition, inner: Partition, course: Course) -> dict[tuple[int, int], Array]:
    """Of their even and odd functions, as far as they meet."""
    breaks = course.sense * (outer.whole_breaks - course.centre)
    x, weights = inner.rule(breaks, outer.fastest, outer.degree)
    theirs, ours = outer.by_sign(course.centre + course.sense * x), inner.by_sign(x)
    found = {(a, b): theirs[a].T * weights @ ours[b] for a in theirs for b in ours}
    return {signs: matrix for signs, matrix in found.items() if abs(matrix).max() > _ORTHOGONAL}
