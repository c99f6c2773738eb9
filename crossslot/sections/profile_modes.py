"""The modes of any outline, from finite elements."""

import math

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.sections.elements.families import Problem, families
from crossslot.sections.elements.modes import ElementModes
from crossslot.sections.elements.space import Space
from crossslot.sections.modes import Modes
from crossslot.sections.outline import Outline
from crossslot.sections.resolution import mode_grading


def family_names(outline: Outline) -> list[str]:
    return [family.name for family in families(outline)]


def profile_modes(outline: Outline, kc_max: float, level: int) -> Modes:
    # Limits are rounded up, so that near-equal requests share one solution.
    steps = math.ceil(4 * math.log2(max(kc_max * outline.size, 4)))
    modes = _solve(outline, 2 ** (steps / 4) / outline.size, level)
    within = np.flatnonzero(modes.kc <= kc_max * (1 + 1e-9))
    return modes.select(np.arange(within.max(initial=-1) + 1))


@kept(32)
def _solve(outline: Outline, kc_max: float, level: int) -> ElementModes:
    grading = mode_grading(outline, kc_max, level)
    space, tolerance = Space.graded(outline, grading), grading.tolerance
    found = []
    for family in families(outline):
        problem = Problem(space, family)
        kc, vectors = problem.eigenpairs(kc_max)
        potentials = problem.extended(_canonical(problem, kc, vectors, 2 * tolerance))
        found.append((family, kc, potentials, -kc * family.is_te * potentials))
    return ElementModes.gather(space, found, 2 * tolerance)


def _canonical(problem: Problem, kc: Array, vectors: Array, degenerate: float) -> Array:
    """Fix each sign, and the mixture of degenerate modes, so that no mesh changes them.

    Each mode in turn is the one most like the first probe that the rest resembles at all.
    """
    points = problem.space.points[problem.free]
    loads = problem.mass @ vectors
    for group in np.split(
        np.arange(len(kc)), 1 + np.flatnonzero(np.diff(kc) > degenerate * kc[1:])
    ):
        if not len(group):
            continue
        probes = _probes(problem, points, kc[group[0]])
        likeness = probes.T @ loads[:, group]
        likeness /= np.sqrt(np.sum(probes * (problem.mass @ probes), axis=0))[:, None]
        mixture = []
        for _ in group:
            sizes = np.linalg.norm(likeness, axis=1)
            chosen = np.argmax(sizes > 0.21 * sizes.max())
            mixture.append(likeness[chosen] / sizes[chosen])
            likeness -= np.outer(likeness @ mixture[-1], mixture[-1])
        vectors[:, group] = vectors[:, group] @ np.transpose(mixture)
    return vectors


def _probes(problem: Problem, points: Array, kc: float) -> Array:
    """The potentials of uniform fields, where the family allows them, then plane waves."""
    parity = problem.family.potential_parity
    low, high = problem.space.outline.bounds
    centred = points - (low + high) / 2
    simple = [(centred.real, (-1, 1)), (-centred.imag, (1, -1))]
    if not problem.family.is_te:
        simple.insert(0, (np.ones(len(points)), (1, 1)))
    allowed = [probe for probe, signs in simple if min(np.multiply(signs, parity)) >= 0]
    turns = np.arange(1, 13) * 2.4
    waves = np.cos(kc * np.outer(centred, np.exp(1j * turns)).real + turns**2)
    return np.column_stack([*allowed, waves])
