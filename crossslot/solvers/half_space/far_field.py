"""The field that apertures in a ground plane radiate, eq. (19)."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from crossslot.apertures import PlacedBasis
from crossslot.constants import Array
from crossslot.sections import Placement
from crossslot.solvers.half_space.coupling import function_slices, smooth_sources
from crossslot.solvers.half_space.resolution import FAR_FIELD_POINTS

_DIRECTIONS_AT_ONCE = 4096


def field_integrals(aperture: PlacedBasis) -> Array:
    """`[2, N]`: the integrals of e_x and e_y, in the ground plane's frame."""
    return np.asarray(
        smooth_sources(aperture.basis, 0.0, 2).placed(aperture.placement).strengths[:2].sum(axis=1)
    )


def gain_scale(k0: Array) -> Array:
    """From the Fourier transform of E to the square root of the realised gain."""
    return np.asarray(1j * k0 / math.sqrt(math.pi))


def far_fields(
    apertures: Sequence[PlacedBasis], fields: Array, k0: Array, theta: Array, phi: Array
) -> tuple[Array, Array]:
    """E_theta and E_phi, `[F, D, theta, phi]`, for coefficients `fields` `[F, functions, D]`."""
    starts = [place.start for place in function_slices(apertures)]
    alike: dict[PlacedBasis, list[int]] = defaultdict(list)
    for i, (basis, placement) in enumerate(apertures):
        alike[
            PlacedBasis(basis, Placement(0j, placement.angle, placement.mirrored).rounded())
        ].append(i)
    azimuth = np.tile(np.exp(1j * phi), len(theta))
    directions = np.repeat(np.sin(theta), len(phi)) * azimuth
    spectra = np.zeros((2, len(k0), fields.shape[2], len(directions)), complex)
    for aperture, members in alike.items():
        centres = np.array([apertures[i].placement.centre for i in members])
        coefficients = fields[
            :, np.add.outer(np.take(starts, members), np.arange(aperture.basis.size))
        ]
        for start in range(0, len(directions), _DIRECTIONS_AT_ONCE):
            chunk = slice(start, start + _DIRECTIONS_AT_ONCE)
            for f, k in enumerate(k0):
                spectra[:, f, :, chunk] += _spectrum(
                    aperture, float(k0.max()), centres, coefficients[f], k * directions[chunk]
                )
    upwards = np.repeat(np.cos(theta), len(phi))
    along_x, along_y = spectra * gain_scale(k0)[:, None, None] * (upwards > -1e-12)
    shape = len(k0), -1, len(theta), len(phi)
    return (
        (along_x * azimuth.real + along_y * azimuth.imag).reshape(shape),
        (upwards * (along_y * azimuth.real - along_x * azimuth.imag)).reshape(shape),
    )


def _spectrum(
    aperture: PlacedBasis, k0_max: float, centres: Array, coefficients: Array, wavevectors: Array
) -> Array:
    """`[2, D, directions]`: the transform of E for copies of one aperture, `[copies, N, D]`."""
    sources = smooth_sources(aperture.basis, k0_max, FAR_FIELD_POINTS(aperture.basis.level))
    strengths = sources.placed(aperture.placement).strengths[:2]
    own = _phases(aperture.placement.inverse().turn(wavevectors), sources.points)
    copies = _phases(wavevectors, centres)
    count, size, drives = coefficients.shape
    if count < size:
        by_copy = own @ (strengths[:, None] @ coefficients).transpose(0, 2, 1, 3).reshape(
            2, -1, count * drives
        )
        return np.asarray(np.einsum("akcd,kc->adk", by_copy.reshape(2, -1, count, drives), copies))
    by_function = (copies @ coefficients.reshape(count, -1)).reshape(-1, size, drives)
    return np.asarray(np.einsum("akn,knd->adk", own @ strengths, by_function))


def _phases(wavevectors: Array, points: Array) -> Array:
    """exp(j k . r), with one exponential for each distinct x and each distinct y."""
    phases = np.ones((len(wavevectors), len(points)), complex)
    for part in (np.real, np.imag):
        values, value_of = np.unique(part(points).round(13), return_inverse=True)
        phases *= np.exp(1j * np.outer(part(wavevectors), values))[:, value_of]
    return phases
