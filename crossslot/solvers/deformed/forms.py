"""Integrals over the section of a bend or a taper, for eq. (15)."""

import math
from itertools import product

import numpy as np

from crossslot.apertures.basis import RitzModes
from crossslot.constants import Array
from crossslot.sections import Modes
from crossslot.sections.rectangle_modes import RectangleModes
from crossslot.solvers.deformed.medium import media
from crossslot.solvers.walls import wall_rule
from crossslot.structure import Bend, Taper
from crossslot.structure.sweeping import end_scale, stretched

# Of curl E, of E, and of curl E on lossy walls: matrices across, and weights along the guide.
Forms = list[tuple[Array, Array]]

# The shares of a medium that its patterns may leave out; a loss is itself a small term.
_EXACT, _OF_A_LOSS = 1e-10, 1e-5


def section_forms(
    part: Bend | Taper, modes: Modes, rule: tuple[Array, Array], nodes: Array
) -> Forms:
    """Each as matrices `[R, 2M, 2M]` and their weights at `nodes`.

    curl E is the sum of (z x e_m)(V_m' - kc W_m) and of z curl(e_m) V_m.
    """
    points, weights = rule
    forms, integrate = [], _by_axes if isinstance(modes, RectangleModes) else _by_points
    for is_curl, medium in zip((True, False), media(part, points, nodes.ravel()), strict=True):
        patterns, along = _separated(medium * weights[:, None, None], nodes, _EXACT)
        forms.append((integrate(modes, points, patterns, is_curl), along))
    if math.isfinite(part.face("1").section.conductivity):
        forms.append(_wall_form(part, modes, nodes))
    return forms


def _wall_form(part: Bend | Taper, modes: Modes, nodes: Array) -> tuple[Array, Array]:
    """Eq. (25), on a wall whose area the map stretches by the root of det(g) n . g^-1 n."""
    true = modes.kc[modes.is_true] if isinstance(modes, RitzModes) else modes.kc
    points, normals, weights = wall_rule(
        part.face("1").section.shape.outline, 2 * true.max(initial=0)
    )
    inverse, medium = media(part, points, nodes.ravel())
    normal = np.column_stack([normals.real, normals.imag])
    area = np.einsum("pi,zpij,pj->zp", normal, medium[..., :2, :2], normal) / np.linalg.det(medium)
    patterns, along = _separated(
        inverse * (np.sqrt(area) * weights)[..., None, None], nodes, _OF_A_LOSS
    )
    return _by_points(modes, points, patterns, is_curl=True), along


def _separated(medium: Array, nodes: Array, tolerance: float) -> tuple[Array, Array]:
    """From `[Z, P, 3, 3]`, a few patterns `[R, P, 3, 3]` and their weights at the `nodes`."""
    along, patterns = _low_rank(medium.reshape(nodes.size, -1), tolerance)
    return patterns.reshape(len(patterns), -1, 3, 3), along.T.reshape(-1, *nodes.shape)


def _by_points(modes: Modes, points: Array, patterns: Array, is_curl: bool) -> Array:
    along_x, along_y, curl = modes.fields(points)
    across = np.stack((-along_y, along_x) if is_curl else (along_x, along_y), axis=1)
    axial, flat = curl if is_curl else modes.potentials(points), across.reshape(-1, len(modes))
    matrices = []
    for pattern in patterns:
        mixed = np.einsum("pi,pim->mp", pattern[:, :2, 2], across) @ axial
        plain = flat.T @ (pattern[:, :2, :2] @ across).reshape(flat.shape)
        matrices.append(np.block([[plain, mixed], [mixed.T, axial.T * pattern[:, 2, 2] @ axial]]))
    return np.array(matrices)


def _by_axes(modes: Modes, points: Array, patterns: Array, is_curl: bool) -> Array:
    """The same for a rectangle, whose points form a grid and whose functions are products."""
    assert isinstance(modes, RectangleModes)
    count, (a, b, c) = int(np.sum(points.real == points[0].real)), modes.amplitudes
    (used_m, m), (used_n, n) = (np.unique(each, return_inverse=True) for each in (modes.m, modes.n))
    cx, sx = (each[:, used_m] for each in modes.factors(0, points[::count].real))
    cy, sy = (each[:, used_n] for each in modes.factors(1, points[:count].imag))
    # Each vector's terms: their component, their half of the rows, amplitudes and factors.
    terms = [
        (0, 0, a, cx, sy),
        (1, 0, b, sx, cy),
        (2, 1, -np.sign(c), cx, cy),
        (2, 1, 1.0 - modes.is_te, sx, sy),
    ]
    if is_curl:
        terms = [(0, 0, -b, sx, cy), (1, 0, a, cx, sy), (2, 1, c, cx, cy)]
    matrices = np.zeros((len(patterns), 2, len(modes), 2, len(modes)))
    in_x, in_y = m[:, None] * len(used_m) + m, n[:, None] * len(used_n) + n
    for (i, row, left, fx, fy), (j, column, right, gx, gy) in product(terms, repeat=2):
        if (pattern := patterns[:, :, i, j]).any():
            x, y = (
                (f[:, :, None] * g[:, None]).reshape(len(f), -1) for f, g in ((fx, gx), (fy, gy))
            )
            table = x.T @ pattern.reshape(len(pattern), -1, count) @ y
            matrices[:, row, :, column] += np.outer(left, right) * table[:, in_x, in_y]
    return matrices.reshape(len(patterns), 2 * len(modes), -1)


def _low_rank(matrix: Array, tolerance: float) -> tuple[Array, Array]:
    """Two thin factors of a wide matrix. Its column space shows in a few random combinations."""
    count = 24
    while True:
        sample = matrix @ np.random.default_rng(0).normal(size=(matrix.shape[1], count))
        columns, sizes, _ = np.linalg.svd(sample, full_matrices=False)
        columns = columns[:, sizes > tolerance * sizes[0]]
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


def coupled_families(forms: Forms, overlap: Array) -> list[Array]:
    count = overlap.shape[1]
    is_coupled = abs(overlap).T @ abs(overlap) > 1e-9
    for matrices, _ in forms:
        scale = np.sqrt(abs(matrices).max(axis=0).diagonal())
        is_large = abs(matrices).max(axis=0) > 1e-9 * np.outer(scale, scale)
        is_coupled |= is_large.reshape(2, count, 2, count).any(axis=(0, 2))
    family = np.arange(count)
    while np.any(family != (lowest := np.where(is_coupled, family, count).min(axis=1))):
        family = lowest
    return [np.flatnonzero(family == first) for first in np.unique(family)]
