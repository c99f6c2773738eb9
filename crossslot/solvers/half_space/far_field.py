"""The field that apertures in a ground plane radiate, eq. (19)."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from crossslot.apertures import PlacedBasis
from crossslot.constants import Array
from crossslot.linear_algebra import complex_product, real_product
from crossslot.quadrature import lagrange, lobatto, nodes_for_waves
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
    e_theta, e_phi = _from_spectra(spectra, k0, np.repeat(np.cos(theta), len(phi)), azimuth)
    shape = len(k0), -1, len(theta), len(phi)
    return e_theta.reshape(shape), e_phi.reshape(shape)


def far_fields_towards(
    apertures: Sequence[PlacedBasis], fields: Array, k0: Array, theta: Array, phi: Array
) -> tuple[Array, Array]:
    """The same for pairs of angles, as `[F, D, pairs]`. All apertures are first replaced by one
    grid of point sources, which pays where the directions are enough to resolve their pattern."""
    nodes, sources = _source_grid(apertures, fields, float(k0.max()))
    azimuth = np.exp(1j * phi)
    sines = (np.sin(theta) * np.array([azimuth.real, azimuth.imag])).round(14)
    distinct = [np.unique(each, return_inverse=True) for each in sines]
    # The sum along one axis is shared by all directions with one sine along it.
    long = int(len(distinct[1][0]) < len(distinct[0][0]))
    (few, of_few), (many, of_many) = distinct[long], distinct[1 - long]
    sources = np.moveaxis(sources, long, -2).swapaxes(0, 1)
    spectra = np.zeros((len(k0), len(theta), sources.shape[-1]), complex)
    for f, k in enumerate(k0.tolist()):
        lines = np.exp(1j * k * np.outer(few, nodes[long])) @ sources[f]
        for own, phases in zip(
            lines, np.exp(1j * k * np.outer(nodes[1 - long], many)), strict=True
        ):
            spectra[f] += phases[of_many, None] * own[of_few]
    by_part = spectra.reshape(len(k0), len(theta), 2, -1).transpose(2, 0, 3, 1)
    return _from_spectra(by_part, k0, np.cos(theta), azimuth)


def _source_grid(
    apertures: Sequence[PlacedBasis], fields: Array, k0: float
) -> tuple[list[Array], Array]:
    """Lobatto nodes along x and y, and sources `[x, y, F, 2 * D]` on them that radiate as the
    apertures do. Each point's source is spread with the weights that interpolate a plane wave."""
    placed = [
        smooth_sources(basis, k0, FAR_FIELD_POINTS(basis.level)).placed(placement)
        for basis, placement in apertures
    ]
    points, nodes = np.concatenate([each.points for each in placed]), []
    for along in (points.real, points.imag):
        low, high = along.min() - 1e-3 / k0, along.max() + 1e-3 / k0
        nodes.append(lobatto(low, high, nodes_for_waves(k0 * (high - low) / 2)))
    count, drives = len(fields), fields.shape[2]
    sources = np.zeros((len(nodes[0]) * len(nodes[1]), count * 2 * drives), complex)
    for (at, strengths), place in zip(placed, function_slices(apertures), strict=True):
        x, y = lagrange(nodes[0], at.real), lagrange(nodes[1], at.imag)
        spread = (x[:, :, None] * y[:, None]).reshape(len(at), -1).T
        values = real_product(strengths[:2], fields[:, place]).transpose(2, 1, 0, 3)
        sources += complex_product(spread, values.reshape(len(at), -1))
    return nodes, sources.reshape(*map(len, nodes), count, -1)


def _from_spectra(spectra: Array, k0: Array, upwards: Array, azimuth: Array) -> tuple[Array, Array]:
    """E_theta and E_phi, from the transforms `[2, F, D, directions]` of e_x and e_y."""
    along_x, along_y = spectra * gain_scale(k0)[:, None, None] * (upwards > -1e-12)
    return (
        along_x * azimuth.real + along_y * azimuth.imag,
        upwards * (along_y * azimuth.real - along_x * azimuth.imag),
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
