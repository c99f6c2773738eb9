"""Cut-offs of other shapes."""

import cmath
from collections.abc import Iterator

import numpy as np

from crossslot.constants import Array
from crossslot.sections import Circle, Profile, polygon
from crossslot.validate.cases.cross_guide import THESIS_RATIO, unit_cross
from crossslot.validate.model import Case, Check, Evidence

HIGHEST_KC = 12.0


def _bessel_zeros(derivative: int) -> Array:
    """Those of J_m or J_m' below `HIGHEST_KC`, twice for m > 0.

    From Bessel's integral and bisection, since the modes themselves use SciPy's zeros.
    """
    angles = np.arange(128) * np.pi / 64

    def is_positive(m: int, x: Array) -> Array:
        phase = np.outer(x, np.sin(angles)) - m * angles + derivative * np.pi / 2
        return np.mean(np.sin(angles) ** derivative * np.cos(phase), axis=1) > 0

    zeros: list[float] = []
    for m in range(int(HIGHEST_KC)):
        grid = np.linspace(max(m, 1), HIGHEST_KC, 60)
        changes = np.flatnonzero(np.diff(is_positive(m, grid)))
        low, high = grid[changes], grid[changes + 1]
        for _ in range(50):
            middle = (low + high) / 2
            is_below = is_positive(m, middle) == is_positive(m, low)
            low, high = np.where(is_below, middle, low), np.where(is_below, high, middle)
        zeros += list(low) * (2 if m else 1)
    return np.sort(zeros)


def _apart(found: Array, expected: Array) -> float:
    """Relative, and infinite if a mode is missed."""
    return abs(np.sort(found) / expected - 1).max() if len(found) == len(expected) else np.inf


def _circle_checks() -> Iterator[Check]:
    te, tm = _bessel_zeros(1), _bessel_zeros(0)
    for name, shape, limit in (
        ("cut-offs against Bessel zeros", Circle(1.0), 1e-9),
        ("the same, solved as any outline", Profile(Circle(1.0).outline), 1e-5),
    ):
        modes = shape.modes(HIGHEST_KC, 3)
        error = np.max([_apart(modes.kc[modes.is_te], te), _apart(modes.kc[~modes.is_te], tm)])
        yield Check(name, Evidence.CLOSED_FORM, error, limit, detail=f"{len(modes)} modes")


def _polygon_checks() -> Iterator[Check]:
    """Turned and moved, the polygon has no symmetry and no mesh in common with the cross."""
    shape, highest = unit_cross(THESIS_RATIO), 8.0
    corners = [edge.start * cmath.rect(1, 0.5) + 0.1 + 0.2j for edge in shape.outline.edges]
    found, expected = (each.modes(highest, 2).kc for each in (polygon(corners), shape))
    yield Check(
        "cut-offs against the cross's",
        Evidence.SELF_CONSISTENCY,
        _apart(found, np.sort(expected)),
        1e-5,
        detail=f"{len(found)} modes",
    )


CASES = (
    Case("circle-cutoffs", "The circular guide's cut-offs", _circle_checks),
    Case("polygon-cross", "A cross entered as a polygon, turned and off centre", _polygon_checks),
)
