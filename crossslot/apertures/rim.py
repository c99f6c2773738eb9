"""A meshed basis, as its edge alone shows it; eq. (29)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.special import k0 as bessel_k0

from crossslot.constants import Array
from crossslot.quadrature import cardinal, composite, gauss
from crossslot.sections.curves import Edge
from crossslot.sections.elements.families import Problem, families
from crossslot.sections.elements.modes import ElementModes
from crossslot.sections.locating import parameters
from crossslot.sections.placement import Placement

# A panel's own Gauss points serve from this many of its lengths on. Nearer, each side of the foot
# gets so many points, crowded down to this share of the shortest range of a kernel.
_FAR, _NEAR_POINTS, _FINEST = 1.0, 28, 1e-3
# K0 is below 1e-10 beyond this.
_RANGE = 22.0


@dataclass(frozen=True, eq=False)
class Rim:
    """The edge in `panels`, anticlockwise, with `count` Gauss points each; the symmetry sector's
    come first. `potential` `[P, M]` is that of the TE modes there, and `flux` is n . e."""

    modes: ElementModes
    panels: tuple[Edge, ...]
    count: int
    potential: Array
    flux: Array

    @cached_property
    def rule(self) -> tuple[Array, Array, Array]:
        """Points, outward normals and weights."""
        return _rule(self.panels, [self.count] * len(self.panels))

    def finer(self, density: float) -> tuple[Array, Array, sparse.csr_array]:
        """Points and normals with `density` more of them per unit length, and the matrix from a
        function's values there to its weights on our own points."""
        counts = [self.count + math.ceil(density * panel.length) for panel in self.panels]
        points, normals, weights = _rule(self.panels, counts)
        blocks = [cardinal(gauss(count)[0], self.count).T for count in counts]
        return points, normals, sparse.block_diag(blocks, "csr") @ sparse.diags_array(weights)

    def in_free_space(self, rate: float) -> Iterator[tuple[Array, Array, Array]]:
        """With the kernel K0(rate R) / 2 pi, for the modes of each parity: their numbers, the form
        of their fluxes, and that of their potentials times the normal."""
        _, normals, weights = self.rule
        distances, (rows, panels, near_distances, near_weights) = self._distances, self._near
        kernel, is_reached = np.zeros_like(distances), rate * distances < _RANGE
        kernel[is_reached] = bessel_k0(rate * distances[is_reached])
        kernel *= weights
        near = bessel_k0(rate * near_distances)[:, None] @ near_weights
        kernel.reshape(len(kernel), -1, self.count)[rows, panels] = near[:, 0]
        own, parity = slice(len(kernel)), self.modes.parity
        kernel *= weights[own, None] * len(weights) / len(kernel) / math.tau
        turned = kernel * (normals[own, None] * normals.conj()).real
        for signs in np.unique(parity, axis=0):
            chosen, forms = np.flatnonzero((parity == signs).all(axis=1)), []
            for matrix, values, sense in ((kernel, self.flux, 1), (turned, self.potential, -1)):
                for sign in signs[signs != 0][::-1]:
                    near, image = np.hsplit(matrix, 2)
                    matrix = near + sense * sign * image[:, ::-1]
                forms.append(values[own, chosen].T @ (matrix + matrix.T) @ values[own, chosen] / 2)
            yield chosen, forms[0], forms[1]

    @cached_property
    def _distances(self) -> Array:
        """From the sector's points to all."""
        points = self.rule[0]
        in_sector = len(points) // 2 ** sum(self.modes.space.outline.mirrors)
        return np.asarray(abs(points[:in_sector, None] - points))

    @cached_property
    def _near(self) -> tuple[Array, Array, Array, Array]:
        """Each point and panel that are close, the distances `[pairs, Q]` of a rule on that panel,
        and its weights `[pairs, Q, count]`."""
        lengths = np.array([panel.length for panel in self.panels])
        nearest = self._distances.reshape(-1, len(lengths), self.count).min(axis=2)
        panels, rows = np.nonzero(_FAR * lengths[:, None] > nearest.T)
        nodes, shares = gauss(_NEAR_POINTS)
        finest, distances, weights = _FINEST / self.modes.kc.max(), [], []
        for number, panel in enumerate(self.panels):
            points = self.rule[0][rows[panels == number]]
            foot = parameters(panel, points).clip(0, 1)
            scale = np.maximum(
                abs(points - panel.points(foot)), min(finest, _FINEST * panel.length)
            )
            scale = scale[:, None, None] / panel.length
            spans = np.arcsinh(np.stack([-foot, 1 - foot], axis=1)[..., None] / scale)
            t = (foot[:, None, None] + scale * np.sinh(spans * nodes)).reshape(-1, 2 * len(nodes))
            steps = panel.length * scale * np.cosh(spans * nodes) * abs(spans) * shares
            distances.append(np.maximum(abs(panel.points(t) - points[:, None]), 1e-9 * finest))
            weights.append(steps.reshape(*t.shape, 1) * cardinal(t, self.count))
        return rows, panels, np.concatenate(distances), np.concatenate(weights)


def rim_of(modes: ElementModes, rate: float) -> Rim:
    """`rate` is that of one of the modes' boundary layers."""
    space, count = modes.space, modes.space.degree + 2
    panels, samples = [], []
    for side in (side for side in space.mesh.sides if side.boundary == "metal"):
        edge = space.mesh.patches[side.patch].sides[side.number]
        cuts = space.mesh.cuts[side.patch][side.number // 2]
        pieces = [edge.piece(*span) for span in pairwise(cuts.tolist())]
        along = composite(cuts, count)[0]
        if side.number in (1, 2):  # these run clockwise
            pieces, along = [piece.reversed() for piece in pieces[::-1]], along[::-1]
        panels += pieces
        samples.append(space.on_side(side, along))
    _, normals, weights = _rule(panels, [count] * len(panels))
    values, by_x, by_y = (
        sparse.vstack([space.matrix(each, part) for each in samples]).tocsr() for part in (1, 2, 3)
    )
    along_x, along_y, potential = modes.of_gradients(
        *(matrix @ modes.potential for matrix in (by_x, by_y, values))
    )
    flux = along_x * normals.real[:, None] + along_y * normals.imag[:, None]
    for family in (family for family in families(space.outline) if not family.is_te):
        chosen = ~modes.is_te & (modes.parity == family.parity).all(axis=1)
        if chosen.any():
            problem, own = Problem(space, family), modes.select(np.flatnonzero(chosen))
            flux[:, chosen] = _weak_flux(problem, own, rate, values, weights)
    return _unfolded(modes, panels, count, potential * modes.is_te, flux)


def _weak_flux(
    problem: Problem, modes: ElementModes, rate: float, on_rim: sparse.csr_array, weights: Array
) -> Array:
    """Of TM modes. A Ritz vector's own slope is far off, but that of its resolvent is not."""
    stiffness, mass = problem.space.matrices
    loads = mass @ modes.potential
    response = problem.extended(problem.factorise(rate**2).solve(loads[problem.free]))
    nodes = np.setdiff1d(problem.space.boundary_nodes("metal"), problem.nodal_lines)
    reactions = (stiffness + rate**2 * mass)[nodes] @ response - loads[nodes]
    shapes = on_rim[:, nodes].toarray()
    slopes = shapes @ np.linalg.solve(shapes.T * weights @ shapes, reactions)
    return np.asarray(slopes * (modes.kc**2 + rate**2) / modes.kc)


def _unfolded(
    modes: ElementModes, panels: list[Edge], count: int, potential: Array, flux: Array
) -> Rim:
    for axis in np.flatnonzero(modes.space.outline.mirrors).tolist():
        mirror, signs = Placement(angle=math.pi * axis, mirrored=True), modes.parity[:, axis]
        panels = panels + [panel.placed(mirror).reversed() for panel in panels[::-1]]
        potential = np.vstack([potential, -signs * potential[::-1]])
        flux = np.vstack([flux, signs * flux[::-1]])
    return Rim(modes, tuple(panels), count, potential, flux)


def _rule(panels: Sequence[Edge], counts: list[int]) -> tuple[Array, Array, Array]:
    parts = [
        (panel.points(nodes), -1j * panel.velocities(nodes) / panel.length, panel.length * weights)
        for panel, (nodes, weights) in zip(panels, map(gauss, counts), strict=True)
    ]
    points, normals, weights = map(np.concatenate, zip(*parts, strict=True))
    return points, normals, weights
