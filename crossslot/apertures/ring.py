"""The basis of a coaxial opening: the modes of a radial mesh that closes in on both edges."""

import math
from functools import cached_property

import numpy as np

from crossslot.apertures.basis import StaticForms
from crossslot.apertures.resolution import POTENTIAL_RATIO
from crossslot.apertures.sampled import SampledBasis
from crossslot.constants import Array
from crossslot.sections import IDENTITY, Modes, Placement
from crossslot.sections.circle_modes import CircleModes
from crossslot.sections.coax_modes import CoaxModes
from crossslot.sections.line_elements import LineMesh, growing, radial_waves

# A wall so many radii away stands for the open plane.
_FAR_WALL = 1e6


def surrounding_breaks(
    modes: CoaxModes, low: float, high: float, longest: float = math.inf
) -> list[float]:
    """Of a mesh from `low` to `high` that holds the modes' own, and closes in further on their two
    edges from both sides; in the modes' unit circle."""
    own = modes.breaks
    first, last = (own[1] - own[0]) / POTENTIAL_RATIO, (own[-1] - own[-2]) / POTENTIAL_RATIO
    breaks = [*own, own[0] + first, own[-1] - last]
    breaks += growing(own[0], first, low, POTENTIAL_RATIO, longest)
    return breaks + growing(own[-1], last, high, POTENTIAL_RATIO, longest)


class RingBasis(SampledBasis):
    modes: CoaxModes

    @cached_property
    def static_forms(self) -> StaticForms:
        modes = self.modes
        mesh = LineMesh.even(surrounding_breaks(modes, 0.0, _FAR_WALL), modes.degree + 1)
        rho, weights = modes.rule(mesh.breaks, modes.degree + 1)
        radial, azimuthal, curl = modes.components(rho) * weights[:, None]

        def energy(order: int, sources: Array) -> Array:
            waves = radial_waves(mesh, abs(order))
            spectra = waves.values(rho).T @ sources
            return np.asarray(spectra.T / waves.wavenumbers @ spectra)

        def forms(m: int) -> Array:
            own = modes.m == m
            fields = sum(energy(m + up, (radial - up * azimuthal)[:, own]) for up in (1, -1)) / 2
            return np.array([energy(m, curl[:, own]) / modes.radius, fields * modes.radius])

        return StaticForms(*modes.by_order(forms, modes, IDENTITY))

    def samples(self, density: float, is_smooth: bool) -> tuple[Array, Array]:
        modes = self.modes
        rho, weights = modes.rule(
            degree=int(2 * density * modes.radius * np.diff(modes.breaks).max())
        )
        return self.round_samples(modes, rho, weights, density)

    def overlap(self, modes: Modes, placement: Placement) -> Array:
        is_concentric = abs(placement.centre) < self.outline.tolerance
        if (
            modes is not self.modes
            and isinstance(modes, CircleModes)
            and is_concentric
            and len(modes)
        ):
            return self.modes.overlap(modes, placement)
        return super().overlap(modes, placement)
