"""A part that is known by a table of S over frequency."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from crossslot.constants import LIGHT_SPEED, Array
from crossslot.formats.touchstone_reader import Touchstone
from crossslot.sections import Modes
from crossslot.structure import Face, Scatterer

# A step that is so many times as long as those on both sides of it is a gap between two bands.
_GAP = 5.0
# The spline's error is taken as this many times its distance from one of another degree.
_SAFETY = 2.0


@dataclass(frozen=True)
class Measured(Scatterer):
    """Tabulated S; `rows` gives the port and the mode of each row. Other modes are matched."""

    data: Touchstone
    faces: tuple[Face, ...]
    rows: tuple[tuple[str, str], ...]

    @property
    def fronts(self) -> tuple[Face, ...]:
        return self.faces[:1]

    @property
    def backs(self) -> tuple[Face, ...]:
        return self.faces[1:]

    @property
    def scatters_higher_modes(self) -> bool:
        return False

    @property
    def is_analytic(self) -> bool:
        return False

    @property
    def knots(self) -> tuple[float, ...]:
        return tuple(self.data.frequency.tolist())

    def solver(
        self, modes: Mapping[str, Modes], k0_max: float, level: int
    ) -> Callable[[Array], Array]:
        wanted = [(face.name, mode) for face in self.faces for mode in modes[face.name].names]
        given = np.array([i for i, row in enumerate(self.rows) if row in wanted], int)
        places = np.array([wanted.index(self.rows[i]) for i in given], int)
        interpolated = _spline(self.data.frequency, self.data.s[:, given[:, None], given], 3)

        def scattering(k0: Array) -> Array:
            s = np.zeros((len(k0), len(wanted), len(wanted)), complex)
            s[:, places[:, None], places] = interpolated(k0 * LIGHT_SPEED / math.tau)
            return s

        return scattering

    def data_error(self, k0: Array) -> Array:
        """Where too few points or a gap leave the course of S open, so is half of its step."""
        known, s, wanted = self.data.frequency, self.data.s, k0 * LIGHT_SPEED / math.tau
        if len(known) == 1:
            return np.zeros(len(k0))
        step, shares = _steps(known, wanted)
        degree = 5 if len(known) > 5 else min(len(known) - 2, 2) or 1
        cubic, other, straight = (_spline(known, s, each)(wanted) for each in (3, degree, 1))
        error = _SAFETY * _size(cubic - other)
        inside = shares * (1 - shares)
        unknown = _size(cubic - straight) + 2 * inside * _size(np.diff(s, axis=0)[step])
        is_open = _is_gap(known)[step] | (len(known) < 3)
        return np.asarray(np.minimum(error + unknown * is_open, 2) * (inside > 1e-9))


def crossed_gaps(known: Array, wanted: Array) -> list[tuple[float, float]]:
    """Those between the `known` frequencies in which a `wanted` one lies."""
    if len(known) < 3:
        return []
    step, shares = _steps(known, wanted)
    crossed = np.unique(step[_is_gap(known)[step] & (shares * (1 - shares) > 1e-9)])
    return [(float(known[i]), float(known[i + 1])) for i in crossed]


def _steps(known: Array, wanted: Array) -> tuple[Array, Array]:
    """The step in which each wanted frequency lies, and how far along it."""
    step = np.searchsorted(known[1:-1], wanted)
    return step, ((wanted - known[step]) / np.diff(known)[step]).clip(0, 1)


def _is_gap(known: Array) -> Array:
    steps = np.pad(np.diff(known), 1)
    return np.asarray(steps[1:-1] > _GAP * np.maximum(steps[:-2], steps[2:]))


def _size(matrices: Array) -> Array:
    return np.asarray(np.linalg.norm(matrices, 2, axis=(1, 2)))


def _spline(frequency: Array, s: Array, degree: int) -> Callable[[Array], Array]:
    if len(frequency) == 1:
        return lambda _: s
    from scipy.interpolate import make_interp_spline

    spline = make_interp_spline(frequency, s, min(degree, len(frequency) - 1))
    return lambda points: spline(np.clip(points, frequency[0], frequency[-1]))
