"""Moving the patches of one outline onto another, so that none folds over on the way."""

from collections.abc import Callable

import numpy as np

from crossslot.constants import Array
from crossslot.sections.curves import Edge
from crossslot.sections.elements.patches import Patch

# Patches are judged on this grid of u and v, at these shares of the way.
_GRID, _SHARES = np.array([0.02, 0.5, 0.98]), np.array([0.3, 0.6, 0.85, 1.0])[:, None, None]
# The barrier against folds is this soft at first, and then ever harder.
_SOFTNESS = 0.3, 0.05, 5e-3, 3e-4


def untangled(patches: list[Patch], rim: list[tuple[Edge, Edge]]) -> list[Patch] | None:
    """Their sides along the first edge of each pair in `rim` move onto the second. The inner
    corners go where the distortion |J|^2 / det J + det J + 1 / det J is least."""
    from scipy.optimize import minimize

    corners = np.array(
        [[each.bottom.start, each.bottom.end, each.top.start, each.top.end] for each in patches]
    )
    size = float(np.ptp(corners.real) + np.ptp(corners.imag))
    numbers = np.argmax(abs(corners.ravel()[:, None] - corners.ravel()) < 1e-8 * size, axis=1)
    used, numbers = np.unique(numbers, return_inverse=True)
    points, numbers = corners.ravel()[used], numbers.reshape(-1, 4)
    sweeps, is_free = np.zeros((len(patches), 4)), np.ones(len(points), bool)
    for number, patch in enumerate(patches):
        for i, (side, ends) in enumerate(zip(patch.sides, _ENDS, strict=True)):
            if moved := _on_rim(side, rim, 1e-8 * size):
                points[numbers[number, ends]], sweeps[number, i] = (
                    (moved.start, moved.end),
                    moved.sweep,
                )
                is_free[numbers[number, ends]] = False

    def built(places: Array) -> list[Patch]:
        return [
            Patch(*(Edge(own[a], own[b], turn) for (a, b), turn in zip(_ENDS, turns, strict=True)))
            for own, turns in zip(places[numbers].tolist(), sweeps.tolist(), strict=True)
        ]

    distortion = _distortion(patches, built(points), numbers)
    shifts = np.zeros(len(points), complex)

    def objective(values: Array, softness: float) -> tuple[float, Array]:
        shifts[is_free] = size * values.view(complex)
        total, slopes, _ = distortion(shifts, softness)
        return total, (size * slopes[is_free]).view(float)

    values = np.zeros(2 * is_free.sum())
    for softness in _SOFTNESS:
        values = minimize(
            objective, values, (softness,), "L-BFGS-B", True, options={"maxiter": 400}
        ).x
    shifts[is_free] = size * values.view(complex)
    return built(points + shifts) if distortion(shifts, 1.0)[2] > 0 else None


_ENDS = [0, 1], [2, 3], [0, 2], [1, 3]


def _on_rim(side: Edge, rim: list[tuple[Edge, Edge]], slack: float) -> Edge | None:
    for ours, theirs in rim:
        if all(ours.distance(side.point(t)) < slack for t in (0.5, 0, 1)):
            first, last = (round(ours.parameter(each), 7) for each in (side.start, side.end))
            return theirs.piece(first, last)
    return None


def _distortion(
    patches: list[Patch], moved: list[Patch], numbers: Array
) -> Callable[[Array, float], tuple[float, Array, float]]:
    """From shifts of the corners: its mean, its slopes by them, and the least determinant."""
    u, v = (each.ravel() for each in np.meshgrid(_GRID, _GRID))
    first, last = (
        np.array([each.map(u, v)[1:] for each in group]).swapaxes(0, 1)
        for group in (patches, moved)
    )
    by_corners = np.array([[v - 1, 1 - v, -v, v], [u - 1, -u, 1 - u, u]])
    # A map z -> a z + b conj(z) has the determinant |a|^2 - |b|^2.
    to_parts = np.array([[first[1].conj(), -first[0].conj()], [-first[1], first[0]]])
    to_parts /= first[0] * first[1].conj() - first[1] * first[0].conj()
    areas = [np.sum((each[0].conj() * each[1]).imag) for each in (first, last)]
    growth = (1 + _SHARES * (np.sqrt(abs(areas[1] / areas[0])) - 1))[..., 0, 0][:, None, None]

    def evaluate(shifts: Array, softness: float) -> tuple[float, Array, float]:
        change = np.sum(to_parts * (last - first + shifts[numbers] @ by_corners), axis=1)
        a, b = (1 + _SHARES * change[0]) / growth, _SHARES * change[1] / growth
        size, area = 2 * (abs(a) ** 2 + abs(b) ** 2), abs(a) ** 2 - abs(b) ** 2
        root = np.hypot(area, softness)
        soft = np.where(area > 0, (area + root) / 2, softness**2 / (2 * (root + abs(area))))
        terms = (size + area**2 + 1) / soft
        by_area = 2 * area / soft - terms / root
        by_parts = np.array([a * (4 / soft + 2 * by_area), b * (4 / soft - 2 * by_area)])
        by_parts = np.sum(by_parts * _SHARES / growth, axis=1)
        local = np.sum(np.sum(to_parts.conj() * by_parts[:, None], axis=0) @ by_corners.mT, axis=0)
        slopes = np.zeros(len(shifts), complex)
        np.add.at(slopes, numbers, local)
        return float(terms.mean()), slopes / terms.size, float(area.min())

    return evaluate
