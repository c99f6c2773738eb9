"""Integrals over the section of a bend or a taper, for eq. (15)."""

import numpy as np

from crossslot.constants import Array
from crossslot.sections import Modes
from crossslot.solvers.deformed.medium import end_scale, metric, stretched
from crossslot.structure import Bend, Taper

# Of curl E and of E: matrices across the section, and their weights along the guide.
Forms = list[tuple[Array, Array]]


def section_forms(
    part: Bend | Taper, modes: Modes, rule: tuple[Array, Array], nodes: Array
) -> Forms:
    """The forms of curl E and of E, each as matrices `[R, 2M, 2M]` and their weights at `nodes`.

    curl E is the sum of (z x e_m)(V_m' - kc W_m) and of z curl(e_m) V_m.
    """
    points, weights = rule
    along_x, along_y, curl = modes.fields(points)
    zero = np.zeros_like(curl)
    metrics = np.array([metric(part, points, z) for z in nodes.ravel()])
    volume = np.sqrt(np.linalg.det(metrics))[..., None, None]
    forms = []
    for media, across, axial in (
        (metrics / volume, (-along_y, along_x), curl),
        (np.linalg.inv(metrics) * volume, (along_x, along_y), modes.potentials(points)),
    ):
        vectors = np.stack(
            [np.hstack([across[0], zero]), np.hstack([across[1], zero]), np.hstack([zero, axial])],
            axis=1,
        )
        along, patterns = _low_rank(media.reshape(nodes.size, -1))
        flat = vectors.reshape(3 * len(points), -1)
        matrices = [
            flat.T
            @ (pattern.reshape(-1, 3, 3) * weights[:, None, None] @ vectors).reshape(flat.shape)
            for pattern in patterns
        ]
        forms.append((np.array(matrices), along.T.reshape(-1, *nodes.shape)))
    return forms


def _low_rank(matrix: Array) -> tuple[Array, Array]:
    """Two thin factors of a wide matrix. Its column space shows in a few random combinations."""
    count = 24
    while True:
        sample = matrix @ np.random.default_rng(0).normal(size=(matrix.shape[1], count))
        columns, sizes, _ = np.linalg.svd(sample, full_matrices=False)
        columns = columns[:, sizes > 1e-10 * sizes[0]]
        if columns.shape[1] < count - 2:
            return columns, columns.T @ matrix
        count *= 2


def end_overlap(part: Bend | Taper, modes: tuple[Modes, Modes], rule: tuple[Array, Array]) -> Array:
    """`[end modes, start modes]`; V is covariant, so E is V over the stretch."""
    if modes[0] is modes[1]:
        return np.eye(len(modes[0]))
    (points, weights), scale = rule, end_scale(part)
    start, end = modes[0].fields(points), modes[1].fields(stretched(points, scale))
    return np.asarray(
        scale.imag * end[0].T * weights @ start[0] + scale.real * end[1].T * weights @ start[1]
    )


def coupled_families(curls: Array, fields: Array, overlap: Array) -> list[Array]:
    count = overlap.shape[1]
    is_coupled = abs(overlap).T @ abs(overlap) > 1e-9
    for matrices in (curls, fields):
        scale = np.sqrt(abs(matrices).max(axis=0).diagonal())
        is_large = abs(matrices).max(axis=0) > 1e-9 * np.outer(scale, scale)
        is_coupled |= is_large.reshape(2, count, 2, count).any(axis=(0, 2))
    family = np.arange(count)
    while np.any(family != (lowest := np.where(is_coupled, family, count).min(axis=1))):
        family = lowest
    return [np.flatnonzero(family == first) for first in np.unique(family)]
