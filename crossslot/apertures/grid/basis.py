"""The basis of an aperture between guides whose edges all run along x or y: its grid's modes."""

import math
from collections.abc import Callable
from functools import cached_property
from itertools import pairwise

import numpy as np

from crossslot.apertures.basis import Basis, StaticForms, free_spreads
from crossslot.apertures.grid.families import outline_grid
from crossslot.apertures.grid.modes import GridModes, grid_modes
from crossslot.apertures.grid.overlap import Course
from crossslot.apertures.grid.resolution import aperture_partitions
from crossslot.apertures.kernels import Tensor, cell_matrices, separable_form
from crossslot.apertures.needs import BasisNeeds, GridLines
from crossslot.apertures.resolution import gaussian_step
from crossslot.apertures.spans import Span
from crossslot.constants import Array
from crossslot.linear_algebra import real_product
from crossslot.quadrature import composite
from crossslot.sections import IDENTITY, Modes, Outline, Placement
from crossslot.sections.rectangle_modes import RectangleModes

# From an axis of the plane and positions along it, the values `[P, T]` of some functions.
Tests = Callable[[int, Array], Array]


class GridBasis(Basis):
    """`lines` are those that its grid was made from, and `is_sharp` is as in `BasisNeeds`."""

    modes: GridModes
    has_grid = True

    def __init__(
        self, outline: Outline, modes: GridModes, lines: GridLines, is_sharp: bool, level: int
    ) -> None:
        super().__init__(outline, modes, level)
        self.lines, self.is_sharp, self.partitions = lines, is_sharp, modes.grid.partitions

    def overlap(self, modes: Modes, placement: Placement) -> Array:
        if placement.is_square_on and isinstance(modes, GridModes) and modes is not self.modes:
            return self.modes.overlap(modes, placement)
        if not (placement.is_square_on and isinstance(modes, RectangleModes) and len(modes)):
            return super().overlap(modes, placement)
        (m, n), (a, b, _) = (modes.m, modes.n), modes.amplitudes[:, :, None]
        sines = [len(modes.wavenumbers(axis)) for axis in (0, 1)]
        along_x, along_y, _ = self._moments(
            lambda axis, x: np.hstack(modes.factors(axis, x)),
            placement,
            modes.kc.max(),
            2 * max(sines),
        )
        return np.asarray(a * along_x[m, sines[1] + n] + b * along_y[sines[0] + m, n])

    def carried(self, other: Basis, values: Array) -> Array:
        assert isinstance(other, GridBasis)
        return real_product(other.modes.operator(self.modes.grid, IDENTITY), values)[
            :, self.modes.numbers
        ]

    def projected(self, turn: Placement, spans: tuple[Span, Span]) -> tuple[Tensor, Tensor, Tensor]:
        if not turn.is_square_on or any(span.division.cuts for span in spans):
            return super().projected(turn, spans)
        terms = [span.terms for span in spans]
        moments = self._moments(lambda axis, x: spans[axis].values(x), turn, 0, max(terms))
        x, y, z = (Tensor(tuple(map(np.eye, terms)), core) for core in moments)
        return x, y, z

    def integrals(
        self,
        tests: Callable[[Array], Array],
        count: int,
        density: float,
        evens: int | None = None,
        is_smooth: bool = True,
    ) -> Array:
        (x, weights_x), (y, weights_y) = (
            each.rule(np.zeros(0), 0, math.ceil(density * np.diff(each.breaks).max()))
            for each in self.partitions
        )
        in_x, in_y = self.partitions[0].by_sign(x), self.partitions[1].by_sign(y)
        rows, columns = (
            np.searchsorted(each.breaks[1:-1], abs(at) if each.is_mirrored else at)
            for each, at in zip(self.partitions, (x, y), strict=True)
        )
        inside = self.modes.grid.inside[np.ix_(rows, columns)]
        halves = {sign: np.zeros((len(x), each.shape[1], count)) for sign, each in in_y.items()}
        for chunk in np.array_split(np.arange(len(x)), 1 + inside.size * count // 2_000_000):
            values = np.zeros((len(chunk), len(y), count))
            values[inside[chunk]] = tests(np.add.outer(x[chunk], 1j * y)[inside[chunk]])
            for sign, half in halves.items():
                half[chunk] = in_y[sign].T * weights_y @ values
        total = np.zeros((3, count, self.size))
        for family, members, potentials in self.modes.by_family():
            for part, core in enumerate(
                self.modes.cores(family, potentials, self.modes.kc[members])
            ):
                sign_x, sign_y = family.signs(part)
                moments = np.tensordot(in_x[sign_x].T * weights_x, halves[sign_y], 1)
                total[part][:, members] = np.tensordot(moments, core, ((0, 1), (0, 1)))
        return total

    @cached_property
    def static_forms(self) -> StaticForms:
        finest = 0.02 / max(each.fastest for each in self.partitions)
        spreads, weights = free_spreads(finest, self.outline.size, gaussian_step(self.level))
        kernels = [self._gaussians(axis, spreads) for axis in (0, 1)]
        forms, weights = np.zeros((3, self.size, self.size)), 2 / math.sqrt(math.pi) * weights[None]
        found = [
            (family, members, self.modes.cores(family, potentials, self.modes.kc[members]))
            for family, members, potentials in self.modes.by_family()
        ]
        for family, rows, cores in found:
            for other, columns, their_cores in found:
                for part in (
                    range(2 + (family.is_te and other.is_te))
                    if family.parity == other.parity
                    else ()
                ):
                    chosen = [
                        each[sign] for each, sign in zip(kernels, family.signs(part), strict=True)
                    ]
                    a, b = (Tensor(family.factors, each[part]) for each in (cores, their_cores))
                    forms[part][np.ix_(rows, columns)] = separable_form(a, b, chosen, weights)[0]
        return StaticForms(forms[2], forms[0] + forms[1])

    def _gaussians(self, axis: int, spreads: Array) -> dict[int, Array]:
        """`[S, X, X]` for the even and the odd functions, through polynomials on graded cells."""
        partition, cuts = self.partitions[axis], list[Array]()
        for (low, high), functions in zip(
            pairwise(partition.breaks), partition.intervals, strict=True
        ):
            shares = 0.5 * 0.3 ** np.arange(max(math.ceil(math.log(functions.fastest, 1 / 0.3)), 1))
            cuts += [
                np.array([low, high]),
                low + (high - low) * shares,
                high - (high - low) * shares[1:],
            ]
        breaks, count = np.unique(np.concatenate(cuts)), partition.degree + 4
        x, weights = composite(breaks, count)
        values = partition.values(x) * np.sqrt(weights * (1 + partition.is_mirrored))[:, None]
        direct = values.T @ cell_matrices(breaks, 1, count, spreads) @ values
        if not partition.is_mirrored:
            return {0: direct}
        images = values.T @ cell_matrices(breaks, -1, count, spreads) @ values
        return {1: direct + images, -1: direct - images}

    def _moments(self, tests: Tests, placement: Placement, fastest: float, degree: int) -> Array:
        """`[3, Tx, Ty, N]`: of e_x, e_y and curl e in the plane, with products of the `tests`."""
        courses, products = Course.both(placement), []
        for axis, (own, sense, centre) in enumerate(courses):
            x, weights = self.partitions[own].rule(np.zeros(0), fastest, degree)
            weighted = tests(axis, centre + sense * x).T * weights
            products.append(
                {sign: weighted @ each for sign, each in self.partitions[own].by_sign(x).items()}
            )
        moments = np.zeros((3, *(len(next(iter(each.values()))) for each in products), self.size))
        sources = [*((each.own, each.sense) for each in courses), (2, placement.handedness)]
        for family, members, potentials in self.modes.by_family():
            cores = self.modes.cores(family, potentials, self.modes.kc[members])
            for part, (component, factor) in enumerate(sources):
                x, y = (
                    products[axis][family.signs(component)[courses[axis].own]] for axis in (0, 1)
                )
                core = cores[component].swapaxes(0, 1) if courses[0].own else cores[component]
                moments[part][..., members] = factor * y @ np.tensordot(x, core, 1)
        return moments


def grid_basis(outline: Outline, needs: BasisNeeds, level: int) -> GridBasis:
    assert needs.lines
    grid = outline_grid(outline, aperture_partitions(outline, needs, level), needs.symmetry.parity)
    return GridBasis(outline, grid_modes(grid), needs.lines, needs.is_sharp, level)
