"""The basis of any outline: its lowest modes, and boundary layers from a graded mesh."""

import math
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import splu

from crossslot.apertures.basis import StaticForms
from crossslot.apertures.layers import MetalEdges
from crossslot.apertures.rectilinear import grid_lines, grid_static_forms
from crossslot.apertures.resolution import MeshedRule
from crossslot.apertures.rim import Rim, rim_of
from crossslot.apertures.sampled import SampledBasis
from crossslot.apertures.two_range import two_range_static_forms
from crossslot.constants import Array
from crossslot.parallel import spread
from crossslot.sections import Modes, Outline
from crossslot.sections.elements.families import Family, Problem, families
from crossslot.sections.elements.modes import ElementModes

# Up to this many points, the tensor grid of a rectilinear mesh is the quicker route.
_LARGEST_GRID = 40_000


class ProfileBasis(SampledBasis):
    modes: ElementModes

    def __init__(self, outline: Outline, modes: ElementModes, rule: MeshedRule) -> None:
        super().__init__(outline, modes, rule.level)
        self.rule = rule
        self._samples: dict[float, tuple[Array, Array]] = {}

    @cached_property
    def static_forms(self) -> StaticForms:
        if self.outline.is_rectilinear:
            cells = math.prod(len(breaks) - 1 for breaks in grid_lines(self.modes))
            if cells * (self.modes.space.degree + 1) ** 2 <= _LARGEST_GRID:
                return grid_static_forms(self.modes, self.rule.gaussian_step)
        return two_range_static_forms(self.modes, self.rule.grid_step)

    @cached_property
    def rim(self) -> Rim:
        return rim_of(self.modes, self.rule.rates[-1])

    def products(self, modes: Modes) -> Array:
        assert isinstance(modes, ElementModes)
        return self.modes.products(modes)

    def samples(self, density: float, is_smooth: bool) -> tuple[Array, Array]:
        """The last smooth ones are kept, as several projections ask for the same."""
        modes, rounded = (
            self.modes,
            4 * math.ceil(density * self.outline.size / 4) / self.outline.size,
        )
        if not is_smooth:
            points, weights, samples = modes.space.quadrature(rounded)
            return points, modes.sampled(samples) * weights[:, None]
        if (found := self._samples.get(rounded)) is None:
            points, strengths = modes.space.strengths(modes.curl, modes.potential, rounded)
            found = points, modes.of_gradients(*strengths)
            self._samples = {rounded: found}
        return found


def layered_modes(
    edges: MetalEdges, kc_max: float, rates: list[float], wanted: list[Family]
) -> ElementModes:
    """The true modes up to `kc_max`, and Ritz vectors from layers that decay at `rates`."""
    space = edges.space

    def solved(family: Family) -> tuple[Family, Array, Array, Array]:
        problem = Problem(space, family)
        kc, low = problem.eigenpairs(kc_max)
        layers = edges.curls if family.is_te else edges.potentials
        high_kc, potentials, curls = _ritz_vectors(problem, low, layers(problem, rates))
        return (
            family,
            np.append(kc, high_kc),
            problem.extended(np.hstack([low, potentials])),
            problem.extended(np.hstack([-kc * family.is_te * low, curls])),
        )

    return ElementModes.gather(space, spread(solved, wanted), 1e-9)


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
    potentials[pinned:] = splu(problem.stiffness[pinned:, pinned:].tocsc(), "NATURAL", 0).solve(
        loads[pinned:]
    )
    potentials -= low @ (low.T @ (mass @ potentials))
    inverses, rotation = np.linalg.eigh(loads.T @ potentials)
    kc, rotation = inverses[::-1] ** -0.5, rotation[:, ::-1]
    return kc, potentials @ rotation * kc**2, -span @ rotation * kc


def wanted_families(outline: Outline, parity: tuple[int, int]) -> list[Family]:
    """Those with the given parities; 0 allows either."""
    return [family for family in families(outline) if min(np.multiply(family.parity, parity)) >= 0]
