"""The basis of any outline: its lowest modes, and boundary layers from a graded mesh."""

import math
from functools import cached_property, lru_cache

import numpy as np
from numpy.polynomial import legendre as polynomials
from scipy import sparse
from scipy.sparse.linalg import splu

from crossslot.apertures.basis import Basis, Statics
from crossslot.apertures.radon import line_integral_statics
from crossslot.apertures.rectilinear import grid_lines, grid_statics
from crossslot.constants import Array
from crossslot.sections import Outline
from crossslot.sections.elements.families import Family, Problem, families
from crossslot.sections.elements.mesh import Grading, boundary_of
from crossslot.sections.elements.modes import ElementModes
from crossslot.sections.elements.space import Space

_LARGEST_GRID = 9000


class ProfileBasis(Basis):
    modes: ElementModes

    def __init__(self, outline: Outline, modes: ElementModes, density: float) -> None:
        super().__init__(outline, modes)
        self.density = density
        self._samples = lru_cache(maxsize=1)(self._sampled)

    @cached_property
    def statics(self) -> Statics:
        if self.outline.is_rectilinear:
            cells = math.prod(len(breaks) - 1 for breaks in grid_lines(self.modes))
            if cells * (self.modes.space.degree + 1) ** 2 <= _LARGEST_GRID:
                return grid_statics(self.modes)
        return line_integral_statics(self.modes, 1 / self.modes.kc.max(), self.density)

    def samples(self, density: float) -> tuple[Array, Array]:
        return self._samples(8 * math.ceil(density * self.outline.size / 8) / self.outline.size)

    def _sampled(self, density: float) -> tuple[Array, Array]:
        points, weights, samples = self.modes.space.quadrature(density)
        return points, self.modes.sampled(samples, sparse.diags_array(weights, format="csr"))


def layered_modes(
    outline: Outline,
    grading: Grading,
    kc_max: float,
    rates: Array,
    degree: float,
    wavenumber: float,
    wanted: list[Family],
) -> ElementModes:
    """The true modes up to `kc_max`, and Ritz vectors from layers that decay at `rates`.

    Along each edge a layer varies as a polynomial of about `degree`, or more if the edge is long
    beside 1/`wavenumber`.
    """
    space = Space(outline, grading)
    along_edges = _edge_polynomials(space, degree, wavenumber)
    layers = {
        parity: _layers(space, parity, along_edges, [kc_max / 2, *rates])
        for parity in {family.potential_parity for family in wanted}
    }
    found = []
    for family in wanted:
        problem = Problem(space, family)
        kc, low = problem.eigenpairs(kc_max)
        candidates = layers[family.potential_parity][family.is_te][problem.free]
        high_kc, potentials, curls = _ritz_vectors(problem, low, candidates)
        found.append(
            (
                family,
                np.append(kc, high_kc),
                problem.extended(np.hstack([low, potentials])),
                problem.extended(np.hstack([-kc * family.is_te * low, curls])),
            )
        )
    return ElementModes.gather(space, found, 1e-9)


def _edge_polynomials(space: Space, degree: float, wavenumber: float) -> Array:
    """`[nodes, G]`: continuous piecewise polynomials on the metal of the sector."""
    outline, mesh = space.outline, space.mesh
    edges = [edge for edge in mesh.sector.edges if boundary_of(edge, outline) == "metal"]
    positions = np.full((len(edges), space.size), np.nan)
    for side in (side for side in mesh.sides if side.boundary == "metal"):
        piece = mesh.patches[side.patch].sides[side.index]
        i = int(np.argmin([edge.distance(piece.point(0.5)) for edge in edges]))
        first, last = edges[i].parameter(piece.start), edges[i].parameter(piece.end)
        shares = space.node_positions(mesh.cuts[side.patch][side.index // 2])
        positions[i, space.side_nodes(side)] = first + (last - first) * shares
    width = 2 * outline.area / outline.perimeter
    hats: dict[int, Array] = {}
    bubbles = []
    for edge, t in zip(edges, positions, strict=True):
        on_edge = np.flatnonzero(~np.isnan(t))
        for end, ramp in ((np.nanargmin(t), 1 - t), (np.nanargmax(t), t)):
            hats.setdefault(int(end), np.zeros(space.size))[on_edge] = ramp[on_edge]
        extra = int(degree * 0.5 * math.log1p(edge.length / width) + 0.5 * wavenumber * edge.length)
        if extra:
            bubbles.append(
                np.nan_to_num(polynomials.legvander(2 * t - 1, extra - 1) * (t * (1 - t))[:, None])
            )
    return np.column_stack([*hats.values(), *bubbles])


def _layers(
    space: Space, parity: tuple[int, int], along_edges: Array, rates: list[float]
) -> tuple[Array, Array]:
    """Solutions of laplace u = rate^2 u with given values on the metal.

    Returned are candidates for a TM potential, which must vanish there, and for a TE curl.
    """
    inner = Problem(space, Family(False, parity))
    metal = np.intersect1d(
        space.boundary_nodes("metal"), Problem(space, Family(True, (-parity[0], -parity[1]))).free
    )
    nodal_ends = np.setdiff1d(space.boundary_nodes("metal"), metal)
    along_edges = along_edges[metal][:, ~np.any(abs(along_edges[nodal_ends]) > 1e-6, axis=0)]
    outline = space.outline
    corners = [
        edge.start
        for edge, angle in zip(outline.edges, outline.corner_angles(), strict=True)
        if angle > 1.1 * math.pi and space.mesh.sector.distance(edge.start) < outline.tolerance
    ]
    distances = abs(space.points[metal, None] - np.array(corners, complex))
    values = np.hstack([along_edges, *(np.exp(-rate * distances / 2) for rate in rates[1:])])
    stiffness, mass = (matrix[inner.free][:, metal] for matrix in space.matrices)
    lifted = []
    for rate in rates:
        lifted.append(
            inner.extended(-inner.factorise(rate**2).solve((stiffness + rate**2 * mass) @ values))
        )
        lifted[-1][metal] = values
    # A bump at a corner is worth having only about as deep as it is wide.
    kept = [
        np.r_[
            : along_edges.shape[1],
            along_edges.shape[1] + i * len(corners) + np.arange(len(corners)),
        ]
        for i in range(len(rates) - 1)
    ]
    return (
        np.hstack([(lifted[i + 1] - lifted[i])[:, columns] for i, columns in enumerate(kept)]),
        np.hstack([lifted[i + 1][:, columns] for i, columns in enumerate(kept)]),
    )


def _ritz_vectors(problem: Problem, low: Array, candidates: Array) -> tuple[Array, Array, Array]:
    """kc, potentials and curls of what `candidates` add to the true modes `low`."""
    mass = problem.mass
    if problem.has_constant:
        low = np.column_stack([low, np.full(len(low), mass.sum() ** -0.5)])
    span = candidates / np.sqrt(np.sum(candidates * (mass @ candidates), axis=0))
    for floor in (1e-9, 0.25):
        span = span - low @ (low.T @ (mass @ span))
        sizes, rotation = np.linalg.eigh(span.T @ (mass @ span))
        span = span @ (rotation[:, sizes > floor] / np.sqrt(sizes[sizes > floor]))
    if not problem.family.is_te:
        squares, rotation = np.linalg.eigh(span.T @ (problem.stiffness @ span))
        return np.sqrt(squares), span @ rotation, np.zeros_like(span)
    # The curl is the given function, and the potential follows from Poisson's equation.
    loads, pinned = mass @ span, int(problem.has_constant)
    potentials = np.zeros_like(span)
    potentials[pinned:] = splu(problem.stiffness[pinned:, pinned:].tocsc()).solve(loads[pinned:])
    potentials -= low @ (low.T @ (mass @ potentials))
    inverses, rotation = np.linalg.eigh(loads.T @ potentials)
    kc, rotation = inverses[::-1] ** -0.5, rotation[:, ::-1]
    return kc, potentials @ rotation * kc**2, -span @ rotation * kc


def wanted_families(outline: Outline, parity: tuple[int, int]) -> list[Family]:
    """Those with the given parities; 0 allows either."""
    return [family for family in families(outline) if min(np.multiply(family.parity, parity)) >= 0]
