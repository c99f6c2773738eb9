"""All modes of an outline within a grid's functions, one symmetry family at a time; eq. (24).

The lowest are its true modes, and the others stand for all the rest.
"""

from dataclasses import dataclass
from functools import cached_property
from itertools import product

import numpy as np

from crossslot.apertures.grid.partition import Partition
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import lowest_first
from crossslot.sections import Outline

Partitions = tuple[Partition, Partition]
Parity = tuple[int, int]


@dataclass(frozen=True, eq=False)
class Family:
    """`parity` is as in `Modes`. The potentials f of eq. (1) are combinations `[r, s, M]` of the
    products of two sets of `factors`, `[X, r]` and `[Y, s]`; without any, each product is one."""

    is_te: bool
    parity: Parity
    kc: Array
    factors: tuple[Array, Array]
    potentials: Array | None

    @property
    def name(self) -> str:
        return ("TE" if self.is_te else "TM") + "".join("xme"[sign] for sign in self.parity)

    def signs(self, component: int) -> Parity:
        """Whether e_x (0), e_y (1) or the potential (2) is even or odd, in x and in y."""
        x, y = ((-1, 1), (1, -1), (-1, -1) if self.is_te else (1, 1))[component]
        return x * self.parity[0], y * self.parity[1]


@dataclass(frozen=True, eq=False)
class Grid:
    """Its modes are numbered through all `families` in turn. `inside` marks the outline's cells."""

    partitions: Partitions
    inside: Array
    families: tuple[Family, ...]

    @cached_property
    def places(self) -> dict[Family, slice]:
        ends = np.cumsum([0, *(len(family.kc) for family in self.families)]).tolist()
        return {family: slice(*ends[i : i + 2]) for i, family in enumerate(self.families)}

    @cached_property
    def kc(self) -> Array:
        return np.concatenate([family.kc for family in self.families])

    @cached_property
    def is_te(self) -> Array:
        return np.concatenate([np.full(len(each.kc), each.is_te) for each in self.families])

    def components(self, family: Family, potentials: Array) -> tuple[Array, Array]:
        """`[X, Y, D]` each: kc e_x and kc e_y, of these potentials."""
        x, y = self._gradients[family]
        along_x, along_y = (
            _along(x, potentials),
            _along(y, potentials.swapaxes(0, 1)).swapaxes(0, 1),
        )
        return (-along_y, along_x) if family.is_te else (along_x, along_y)

    def loads(self, family: Family, along_x: Array, along_y: Array) -> Array:
        """The transpose of `components`."""
        x, y = self._gradients[family]
        first, second = (along_y, -along_x) if family.is_te else (along_x, along_y)
        return np.asarray(_along(x.mT, first) + _along(y.mT, second.swapaxes(0, 1)).swapaxes(0, 1))

    @cached_property
    def _gradients(self) -> dict[Family, list[Array]]:
        return {
            family: [
                _weak_derivatives(self.partitions, self.inside, axis, family.parity[axis])
                if family.is_te
                else self.partitions[axis].derivative
                for axis in (0, 1)
            ]
            for family in self.families
        }


def cells_inside(outline: Outline, partitions: Partitions) -> Array:
    x, y = ((np.array(each.breaks[1:]) + each.breaks[:-1]) / 2 for each in partitions)
    return np.array([[outline.encloses(complex(u, v)) for v in y] for u in x])


def parities(partitions: Partitions, wanted: Parity) -> list[Parity]:
    """All that the mirrors allow, if the `wanted` one is 0."""
    x, y = (
        ((sign,) if sign else (1, -1)) if each.is_mirrored else (0,)
        for each, sign in zip(partitions, wanted, strict=True)
    )
    return list(product(x, y))


@kept(64)
def outline_grid(outline: Outline, partitions: Partitions, wanted: Parity) -> Grid:
    inside, (x, y) = cells_inside(outline, partitions), (np.eye(len(p.owner)) for p in partitions)

    def family(kind: tuple[bool, Parity]) -> Family:
        solve = _te_modes if kind[0] else _tm_modes
        squares, potentials = solve(partitions, inside, kind[1])
        return Family(*kind, np.sqrt(squares), (x, y), potentials)

    kinds = list(product((True, False), parities(partitions, wanted)))
    return Grid(partitions, inside, tuple(map(family, kinds)))


@kept(64)
def rectangle_grid(partitions: Partitions, wanted: Parity) -> Grid:
    """Its modes are products of each axis's own. The constant is one of them, with a kc of 0."""
    families = []
    for parity in parities(partitions, wanted):
        x, y = map(_standing_waves, partitions, parity)
        for is_te, (kx, along_x), (ky, along_y) in zip((True, False), x, y, strict=True):
            kc = np.hypot.outer(kx, ky).ravel()
            families.append(Family(is_te, parity, kc, (along_x, along_y), None))
    inside = np.ones([len(each.intervals) for each in partitions], bool)
    return Grid(partitions, inside, tuple(families))


def _standing_waves(partition: Partition, sign: int) -> list[tuple[Array, Array]]:
    """The wavenumbers and the coefficients of the cosines, and of the sines."""
    span = partition.continuous(sign).coefficients
    slopes = partition.derivative @ span
    squares, vectors = lowest_first(slopes.T @ slopes, span.T @ span)
    k, cosines = np.sqrt(squares), slopes @ vectors / np.sqrt(squares)
    if sign > 0:
        return [(k, cosines), (k, span @ vectors)]
    x, weights = partition.rule(np.zeros(0), 0, 0)
    constant = weights @ partition.values(x) / np.sqrt(weights.sum())
    return [(np.append(0, k), np.column_stack([constant, cosines])), (k, span @ vectors)]


def _tm_modes(partitions: Partitions, inside: Array, parity: Parity) -> tuple[Array, Array]:
    x, y = (each.continuous(sign) for each, sign in zip(partitions, parity, strict=True))
    is_free = np.all([inside[np.ix_(i, j)] for i in x[1:] for j in y[1:]], axis=0)
    masses, stiffnesses = [], []
    for partition, (span, _, _), free in zip(partitions, (x, y), np.nonzero(is_free), strict=True):
        slopes = partition.derivative @ span
        masses.append((span.T @ span)[np.ix_(free, free)])
        stiffnesses.append((slopes.T @ slopes)[np.ix_(free, free)])
    squares, vectors = lowest_first(
        stiffnesses[0] * masses[1] + masses[0] * stiffnesses[1], masses[0] * masses[1]
    )
    potentials = np.zeros((*is_free.shape, len(squares)))
    potentials[is_free] = vectors
    return squares, y.coefficients @ _along(x.coefficients, potentials)


def _te_modes(partitions: Partitions, inside: Array, parity: Parity) -> tuple[Array, Array]:
    """The curl is sought among the derivatives, so that the fields vanish along the metal."""
    x, y = partitions
    is_free = inside[np.ix_(x.owner, y.owner)] & np.outer(x.is_slope, y.is_slope)
    free, stiffness = np.nonzero(is_free), np.zeros(2 * [is_free.sum()])
    for axis in (0, 1):
        along, across = free[axis], free[1 - axis]
        for line, derivative in enumerate(
            _weak_derivatives(partitions, inside, axis, parity[axis])
        ):
            on_line = np.flatnonzero(across == line)
            slopes = derivative[:, along[on_line]]
            stiffness[np.ix_(on_line, on_line)] += slopes.T @ slopes
    shift = max(np.ptp(each.breaks) for each in partitions) ** -2.0
    stiffness[np.diag_indices_from(stiffness)] += shift
    squares, vectors = lowest_first(stiffness)
    first = int(max(parity) <= 0)  # without a magnetic wall the constant, which is no mode
    potentials = np.zeros((*is_free.shape, len(squares) - first))
    potentials[is_free] = vectors[:, first:]
    return squares[first:] - shift, potentials


def _weak_derivatives(partitions: Partitions, inside: Array, axis: int, sign: int) -> Array:
    """`[Y, X, X]` along `axis`, for each function across it: the derivative as the continuous
    functions within the metal see it."""
    partition = partitions[axis]
    span, first, last = partition.continuous(sign)
    matrices = []
    for row in inside if axis else inside.T:
        unit = np.linalg.qr(span[:, row[first] & row[last]])[0]
        matrices.append(-unit @ (partition.derivative @ unit).T)
    return np.array(matrices)[partitions[1 - axis].owner]


def _along(matrices: Array, values: Array) -> Array:
    """`[X, X]`, or `[Y, X, X]`, applied to the first axis of `values` `[X, Y, D]`."""
    if matrices.ndim == 2:
        return np.tensordot(matrices, values, 1)
    return np.asarray((matrices @ values.swapaxes(0, 1)).swapaxes(0, 1))
