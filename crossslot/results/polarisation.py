"""The co- and cross-polar parts of a pattern, by Ludwig's third definition or by hand."""

import math

import numpy as np

from crossslot.constants import Array
from crossslot.errors import InputError
from crossslot.results.drive import Pattern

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


def co_and_cross(pattern: Pattern, polarisation: Polarisation = None) -> tuple[Array, Array]:
    """`[F, theta, phi]` each. The default is the one that has most of the peak's power."""
    cosine, sine = np.cos(np.radians(pattern.phi)), np.sin(np.radians(pattern.phi))
    x = pattern.e_theta * cosine - pattern.e_phi * sine
    y = pattern.e_theta * sine + pattern.e_phi * cosine
    vectors = np.array(list(map(unit_vector, _USUAL if polarisation is None else [polarisation])))
    peaks = np.arange(len(x)), pattern.gain.reshape(len(x), -1).argmax(axis=1)
    at_peak = np.column_stack([each.reshape(len(x), -1)[peaks] for each in (x, y)])
    along_x, along_y = vectors[abs(at_peak @ vectors.conj().T).argmax(axis=1)].T[..., None, None]
    return along_x.conj() * x + along_y.conj() * y, along_x * y - along_y * x
