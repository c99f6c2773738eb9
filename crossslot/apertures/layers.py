"""Boundary layers on a mesh: solutions of laplace u = rate^2 u, driven from the metal."""

import math
from itertools import pairwise

import numpy as np
from numpy.polynomial import legendre as polynomials

from crossslot.apertures.resolution import LEAST_SLENDERNESS
from crossslot.constants import Array
from crossslot.sections.elements.families import Problem
from crossslot.sections.elements.mesh import boundary_of
from crossslot.sections.elements.space import Space


class MetalEdges:
    """The metal edges of a sector, with polynomials along each.

    Their degree is about `degree`, and more on an edge that is long beside 1/`wavenumber`. With
    `has_bumps`, corners get functions of their own.
    """

    def __init__(self, space: Space, degree: float, wavenumber: float, has_bumps: bool) -> None:
        self.space, outline, mesh = space, space.outline, space.mesh
        edges = [edge for edge in mesh.sector.edges if boundary_of(edge, outline) == "metal"]
        positions, self.weights = np.zeros((2, len(edges), space.size))
        for side in (side for side in mesh.sides if side.boundary == "metal"):
            piece, nodes = mesh.patches[side.patch].sides[side.number], space.side_nodes(side)
            i = int(np.argmin([edge.distance(piece.point(0.5)) for edge in edges]))
            first, last = edges[i].parameter(piece.start), edges[i].parameter(piece.end)
            cuts = mesh.cuts[side.patch][side.number // 2]
            positions[i, nodes] = first + (last - first) * space.node_positions(cuts)
            self.weights[i, nodes] += piece.length * space.node_weights(cuts)
        width = 2 * outline.area / outline.perimeter
        # Each polynomial, with its edge and the node at which it is 1, if it has one.
        self.shapes: list[tuple[Array, int, int | None]] = []
        for i, (edge, t) in enumerate(zip(edges, positions, strict=True)):
            on_edge = np.flatnonzero(self.weights[i])
            for ramp in (1 - t, t):
                self.shapes.append(
                    (ramp * (self.weights[i] > 0), i, int(on_edge[np.argmax(ramp[on_edge])]))
                )
            slenderness = max(math.log1p(edge.length / width), LEAST_SLENDERNESS)
            extra = int(degree * slenderness + wavenumber * edge.length / 3)
            extra += len(edges) == 1  # whose ends may both lie on nodal lines
            bubbles = polynomials.legvander(2 * t - 1, extra).T[:extra] * t * (1 - t)
            self.shapes += [(bubble, i, None) for bubble in bubbles]
        self.corners = [
            (edge, angle)
            for edge, angle in zip(outline.edges, outline.corner_angles(), strict=True)
            if has_bumps
            and angle > 1.1 * math.pi
            and mesh.sector.distance(edge.start) < outline.tolerance
        ]

    def curls(self, problem: Problem, rates: list[float]) -> Array:
        """Candidates for a TE curl: responses to sources on one edge at a time, so that a layer
        runs into a neighbouring edge undisturbed."""
        sources = [values * self.weights[edge] for values, edge, _ in self._allowed(problem)]
        lengths = self.weights.sum(axis=0)
        return np.hstack(
            [
                problem.factorise(rate**2).solve(
                    np.column_stack([*sources, *(bump * lengths for bump in self._bumps(rate))])[
                        problem.free
                    ]
                )
                for rate in rates
            ]
        )

    def potentials(self, problem: Problem, rates: list[float]) -> Array:
        """Candidates for a TM potential: differences of two layers that are equal on the metal."""
        joined: dict[object, Array] = {}
        for values, _, node in self._allowed(problem):
            key = object() if node is None else node
            joined[key] = np.maximum(values, joined[key]) if key in joined else values
        fixed = np.setdiff1d(self.space.boundary_nodes("metal"), problem.nodal_lines)
        stiffness, mass = (matrix[problem.free][:, fixed] for matrix in self.space.matrices)
        solvers = {rate: problem.factorise(rate**2) for rate in rates}
        candidates = []
        for pair in pairwise(rates):
            values = np.column_stack([*joined.values(), *self._bumps(pair[1])])[fixed]
            thick, thin = (
                solvers[rate].solve(stiffness @ values + rate**2 * (mass @ values)) for rate in pair
            )
            candidates.append(thick - thin)
        return np.hstack(candidates)

    def _allowed(self, problem: Problem) -> list[tuple[Array, int, int | None]]:
        return [
            shape
            for shape in self.shapes
            if shape[2] is None or shape[2] not in problem.nodal_lines
        ]

    def _bumps(self, rate: float) -> list[Array]:
        """An even and an odd one, as wide as the layer is deep, where metal juts in."""
        bumps = []
        for edge, angle in self.corners:
            offsets = 0.5 * rate * (self.space.points - edge.start) / edge.heading(0)
            even = np.exp(-abs(offsets))
            bumps += [even, even * (offsets * np.exp(-0.5j * angle)).imag]
        return bumps
