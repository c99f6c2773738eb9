"""The co- and cross-polar parts of a pattern, by Ludwig's third definition or by hand."""

import math

import numpy as np

from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.results.bounds import Bounded
from crossslot.results.drive import LINEAR, Pattern

# 'x', 'y', 'right', 'left', degrees from x towards y; or None for the nearest of the usual ones.
Polarisation = str | float | None

_ROOT = math.sqrt(0.5)
NAMED = {"x": (1, 0), "y": (0, 1), "right": (_ROOT, -1j * _ROOT), "left": (_ROOT, 1j * _ROOT)}
_USUAL = "x", "y", "45", "-45", "right", "left"


def unit_vector(polarisation: str | float) -> Array:
    """Its x and y at broadside."""
    if (word := str(polarisation).strip().lower()) in NAMED:
        return np.array(NAMED[word], complex)
    try:
        angle = math.radians(float(word))
        if not math.isnan(angle):
            return np.array([math.cos(angle), math.sin(angle)], complex)
    except ValueError:
        pass
    raise InputError(
        f"a polarisation is x, y, right, left or an angle in degrees, not {word[:40]!r}"
    )


def ludwig_parts(e_theta: Array, e_phi: Array, phi: Array) -> tuple[Array, Array]:
    """The parts along x and y by Ludwig's third definition; `phi` is in radians."""
    cosine, sine = np.cos(phi), np.sin(phi)
    return e_theta * cosine - e_phi * sine, e_theta * sine + e_phi * cosine


def nearest_polarisation(at_peak: Array, polarisation: Polarisation = None) -> Array:
    """`[F, 2]`: the named one, or else the usual one with most of the power of `at_peak`."""
    vectors = np.array(list(map(unit_vector, _USUAL if polarisation is None else [polarisation])))
    return np.asarray(vectors[abs(at_peak @ vectors.conj().T).argmax(axis=1)])


def parts_along(vector: Array, x: Array, y: Array) -> tuple[Array, Array]:
    """The co-polar and the cross-polar part of a field, for a unit `vector` `[2, ...]`."""
    return vector[0].conj() * x + vector[1].conj() * y, vector[0] * y - vector[1] * x


def co_and_cross(pattern: Pattern, polarisation: Polarisation = None) -> tuple[Array, Array]:
    """`[F, theta, phi]` each. The default is the one that has most of the peak's power."""
    x, y = ludwig_parts(pattern.e_theta, pattern.e_phi, np.radians(pattern.phi))
    peaks = np.arange(len(x)), pattern.gain.reshape(len(x), -1).argmax(axis=1)
    at_peak = np.column_stack([each.reshape(len(x), -1)[peaks] for each in (x, y)])
    return parts_along(nearest_polarisation(at_peak, polarisation).T[..., None, None], x, y)


def axial_ratio_db(field: Array, error: float) -> Bounded:
    """Of a `field` `[2, ...]` along two axes at right angles. The semi-axes of its ellipse are
    each as uncertain as the field itself."""
    right, left = map(abs, parts_along(unit_vector("right"), *field))
    major, minor = (Bounded.size(_ROOT * (right + sign * left), error) for sign in (1, -1))
    pairs = (major.value, minor.value), (major.low, minor.high), (major.high, minor.low)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = [np.where(b > LINEAR * a, np.maximum(a / b, 1), np.inf) for a, b in pairs]
    return Bounded(*(20 * np.log10(each) for each in ratios))
