"""The eigenproblem of one symmetry family of a section."""

import itertools
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import linalg, sparse
from scipy.sparse.linalg import LinearOperator, eigsh, splu

from crossslot.constants import Array
from crossslot.sections.elements.mesh import Boundary
from crossslot.sections.elements.space import Space
from crossslot.sections.outline import Outline


class Family(NamedTuple):
    """`parity` is as in `Modes`."""

    is_te: bool
    parity: tuple[int, int]

    @property
    def name(self) -> str:
        return ("TE" if self.is_te else "TM") + "".join("xme"[sign] for sign in self.parity)

    @property
    def potential_parity(self) -> tuple[int, int]:
        sign = -1 if self.is_te else 1
        return sign * self.parity[0], sign * self.parity[1]


def families(outline: Outline) -> list[Family]:
    """In the order that degenerate modes take: TE first, and E along y before E along x."""
    along_x = (1, -1) if outline.mirrors[0] else (0,)
    along_y = (-1, 1) if outline.mirrors[1] else (0,)
    return [
        Family(is_te, (x, y)) for is_te, x, y in itertools.product((True, False), along_x, along_y)
    ]


@dataclass(frozen=True, eq=False)
class Problem:
    """-laplace f = kc^2 f for a family's potential. Vectors hold the `free` nodes only."""

    space: Space
    family: Family

    @cached_property
    def nodal_lines(self) -> Array:
        """The nodes on the mirror lines in which the potential is odd."""
        lines: tuple[Boundary, Boundary] = "x", "y"
        nodes = [
            self.space.boundary_nodes(line)
            for line, sign in zip(lines, self.family.potential_parity, strict=True)
            if sign < 0
        ]
        return np.concatenate([np.zeros(0, int), *nodes])

    @cached_property
    def free(self) -> Array:
        """In an order in which they are eliminated with little fill."""
        is_free = np.ones(self.space.size, bool)
        is_free[self.nodal_lines] = False
        is_free[self.space.boundary_nodes("metal")] &= self.family.is_te
        return np.asarray(self.space.order[is_free[self.space.order]])

    @property
    def has_constant(self) -> bool:
        """Whether a constant, which is no mode, solves the problem."""
        return len(self.free) == self.space.size

    @cached_property
    def stiffness(self) -> sparse.csr_array:
        return self.space.matrices[0][self.free][:, self.free].sorted_indices()

    @cached_property
    def mass(self) -> sparse.csr_array:
        return self.space.matrices[1][self.free][:, self.free].sorted_indices()

    def factorise(self, shift: float) -> Any:
        """LU of stiffness + shift mass, unpivoted, so that U's diagonal gives the inertia."""
        stiffness = self.stiffness  # symmetric, and with the pattern of the mass
        layout = stiffness.data + shift * self.mass.data, stiffness.indices, stiffness.indptr
        return splu(
            sparse.csc_array(layout, shape=stiffness.shape),
            permc_spec="NATURAL",
            diag_pivot_thresh=0,
            options={"SymmetricMode": True},
        )

    def eigenpairs(self, kc_max: float) -> tuple[Array, Array]:
        """kc and mass-orthonormal potentials, up to `kc_max`.

        Sylvester's law of inertia counts them first, so that none can be missed.
        """
        count = int(np.sum(self.factorise(-(kc_max**2)).U.diagonal() < 0))
        if count <= self.has_constant:
            return np.zeros(0), np.zeros((len(self.free), 0))
        shift = self.space.outline.size**-2
        squares, vectors = self._lanczos(count, shift)
        if not squares.size or squares.max() > kc_max**2 * (1 + 1e-7):
            squares, vectors = self._dense(count, shift)
        order = np.argsort(squares)[int(self.has_constant) :]
        return np.sqrt(squares[order]), vectors[:, order]

    def _lanczos(self, count: int, shift: float) -> tuple[Array, Array]:
        size = len(self.free)
        if count > size / 8:
            return np.zeros(0), np.zeros((size, 0))
        inverse = LinearOperator((size, size), self.factorise(shift).solve, dtype=float)
        start = np.random.default_rng(0).normal(size=size)
        squares, vectors = eigsh(
            self.stiffness, count, self.mass, sigma=-shift, OPinv=inverse, v0=start, tol=1e-11
        )
        return squares, vectors

    def _dense(self, count: int, shift: float) -> tuple[Array, Array]:
        # Inverted, so that thin elements do not swamp the low eigenvalues with rounding.
        size, shifted = len(self.free), self.stiffness + shift * self.mass
        inverses, vectors = linalg.eigh(
            self.mass.toarray(), shifted.toarray(), subset_by_index=(size - count, size - 1)
        )
        return 1 / inverses - shift, vectors / np.sqrt(inverses)

    def extended(self, vectors: Array) -> Array:
        """With zeros at the nodes that are not free."""
        whole = np.zeros((self.space.size, vectors.shape[1]))
        whole[self.free] = vectors
        return whole
