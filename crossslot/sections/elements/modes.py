"""Modes held as finite-element functions on a symmetry sector."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from crossslot.constants import Array
from crossslot.sections.elements.families import Family
from crossslot.sections.elements.space import Samples, Space
from crossslot.sections.modes import Modes, mode_order

_CHUNK, _ROWS = 20_000, 256


@dataclass(frozen=True, eq=False)
class ElementModes(Modes):
    """`potential` and `curl` are `[nodes, M]`, normalised over the whole section."""

    space: Space
    potential: Array
    curl: Array
    labels: Array

    @classmethod
    def gather(
        cls, space: Space, found: Sequence[tuple[Family, Array, Array, Array]], degenerate: float
    ) -> "ElementModes":
        """From each family's kc, potentials and curls, normalised over the sector."""
        families = [family for family, kc, _, _ in found for _ in kc]
        names = tuple(f"{family.name}{i + 1}" for family, kc, _, _ in found for i in range(len(kc)))
        kc = np.concatenate([entry[1] for entry in found])
        order = mode_order(kc, (np.arange(len(kc)),), degenerate)
        scale = 2 ** (-sum(space.outline.mirrors) / 2)
        potential = _in_order([entry[2] for entry in found], order, scale)
        curl = _in_order([entry[3] for entry in found], order, scale)
        is_te = np.array([family.is_te for family in families], bool)
        parity = np.array([family.parity for family in families], int).reshape(-1, 2)
        labels = np.array(names)[order]
        return cls(kc[order], is_te[order], parity[order], space, potential, curl, labels)

    def fields(self, points: Array) -> Array:
        parts = [np.zeros((3, 0, len(self)))]
        signs = np.stack([self.signs(quadrant) for quadrant in range(4)], axis=1)
        for start in range(0, len(points), _CHUNK):
            folded, quadrants = self._folded(points[start : start + _CHUNK])
            parts.append(self.sampled(self.space.sample(folded)) * signs[:, quadrants])
        return np.concatenate(parts, axis=1)

    def potentials(self, points: Array) -> Array:
        folded, quadrant = self._folded(points)
        samples = self.space.sample(folded)
        signs = np.array(
            [self.signs(q)[2] * np.where(self.is_te, 1, (-1) ** q.bit_count()) for q in range(4)]
        )
        return np.asarray(self.space.matrix(samples, 1) @ self.potential * signs[quadrant])

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.labels.tolist())

    def signs(self, quadrant: int) -> Array:
        """`[3, M]`: what the fields gain in the image with x (bit 0) and y (bit 1) reversed."""
        signs = np.ones((3, len(self)))
        for axis, flips in enumerate(([-1, 1, -1], [1, -1, -1])):
            if quadrant >> axis & 1:
                signs *= np.outer(flips, self.parity[:, axis])
        return signs

    def sampled(self, samples: Samples) -> Array:
        """The fields at the sampled points of the sector."""
        values, by_x, by_y = (self.space.matrix(samples, part) for part in (1, 2, 3))
        return self.of_gradients(by_x @ self.potential, by_y @ self.potential, values @ self.curl)

    def of_gradients(self, by_x: Array, by_y: Array, curl: Array) -> Array:
        """The fields, or any linear image of them, from that of the potentials' derivatives."""
        fields = np.array([by_x, by_y, curl])
        np.negative(by_y, out=fields[0], where=self.is_te)
        np.copyto(fields[1], by_x, where=self.is_te)
        fields[:2] /= self.kc
        return fields

    def products(self, other: "ElementModes") -> Array:
        """`[other, M]`: with the modes of another mesh of this outline, on this one's points."""
        points, weights, ours = self.space.quadrature(0)
        theirs, weighting = other.space.sample(points), sparse.diags_array(weights)
        by_x, by_y = (
            self.space.matrix(ours, part).T @ weighting @ other.space.matrix(theirs, part)
            for part in (2, 3)
        )
        is_alike = (other.parity[:, None] == self.parity).all(axis=2)
        is_alike &= other.is_te[:, None] == self.is_te
        slopes = ((by_x + by_y) @ other.potential).T @ self.potential
        scale = 2 ** sum(self.space.outline.mirrors) / np.outer(other.kc, self.kc)
        return np.asarray(slopes * is_alike * scale)

    def _folded(self, points: Array) -> tuple[Array, Array]:
        in_x, in_y = self.space.outline.mirrors
        flip_x, flip_y = (points.real < 0) & in_x, (points.imag < 0) & in_y
        folded = points.real * (1 - 2 * flip_x) + 1j * points.imag * (1 - 2 * flip_y)
        return folded, flip_x + 2 * flip_y


def _in_order(parts: list[Array], order: Array, scale: float) -> Array:
    """As one matrix, with no second copy: these are the largest arrays of a meshed aperture."""
    columns = np.empty((len(parts[0]), len(order)))
    for start in range(0, len(columns), _ROWS):
        rows = slice(start, start + _ROWS)
        columns[rows] = scale * np.hstack([part[rows] for part in parts]).take(order, axis=1)
    return columns
