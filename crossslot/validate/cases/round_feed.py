"""The cross-polar level and the phase centre of a round guide that ends in a flange.

Its modes radiate in closed form. A wide guide keeps the field of TE11 in its mouth; for a narrow
one, that field is matched to the half-space here, with none of the solver's code.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.special import jn_zeros, jnp_zeros, jv, jvp

from crossslot.analysis import simulate
from crossslot.constants import LIGHT_SPEED, Array
from crossslot.netlist import build_netlist
from crossslot.quadrature import composite
from crossslot.results.feed import feed_figures
from crossslot.validate.inputs import GHZ, MM
from crossslot.validate.model import Case, Check, Evidence

GIGAHERTZ, EDGE, MODES = 10.0, 60, 40
WAVELENGTH = LIGHT_SPEED / GIGAHERTZ / GHZ / MM
THETA = np.radians(np.arange(0.05, 90, 0.1))


def _spectra(u: Array, count: int) -> Array:
    """`[2, 2 count, U]`: the transforms of TE1n and TM1n along and across the wavevector, for a
    radius of 1."""
    te, tm = jnp_zeros(1, count)[:, None], jn_zeros(1, count)[:, None]
    norm = np.sqrt(2 / (te**2 - 1))
    along = np.vstack([norm * jv(1, u) / u, np.sqrt(2) * u * jv(1, u) / (u**2 - tm**2)])
    across = norm * jvp(1, u) / (1 - (u / te) ** 2)
    return np.array([along, np.vstack([across, 0 * across])])


def _mouth(ka: float, count: int) -> Array:
    """The amplitudes of so many modes of each kind, for an incident TE11."""
    angles, steps = composite(np.array([0, np.pi / 2]), 40)
    roots, root_steps = composite(np.arange(0, 40 * np.pi * count, 4.0), 8)
    gamma = np.append(1j * ka * np.cos(angles), roots)
    weights = np.append(ka**2 * np.sin(angles) * np.cos(angles) * steps, roots * root_steps)
    along, across = _spectra(np.sqrt(ka**2 + (gamma**2).real), count)
    outside = along * (1j * ka / gamma * weights) @ along.T
    outside += across * (gamma / (1j * ka) * weights) @ across.T
    te, tm = (np.sqrt(zeros(1, count) ** 2 - ka**2 + 0j) for zeros in (jnp_zeros, jn_zeros))
    return np.linalg.solve(
        outside + np.diag([*(te / (1j * ka)), *(1j * ka / tm)]), np.eye(2 * count)[0]
    )


def _figures(ka: float, amplitudes: Array) -> Array:
    """The cross-polar level, and the phase centres of the E- and the H-plane in wavelengths."""
    e_plane, h_plane = amplitudes @ _spectra(ka * np.sin(THETA), len(amplitudes) // 2)
    h_plane, inside = h_plane * np.cos(THETA), np.degrees(THETA) < EDGE
    level = 20 * np.log10(abs(e_plane - h_plane).max() / 2 / abs(e_plane[0]))
    first, second = (
        np.polyfit(np.cos(THETA[inside]), np.unwrap(np.angle(each)), 1, w=np.sqrt(abs(each)))[0]
        for each in (e_plane[inside], h_plane[inside])
    )
    return np.array([level, first / (2 * np.pi), second / (2 * np.pi)])


def _ours(ka: float) -> Array:
    mouth = {"section": {"shape": "circle", "radius": ka * WAVELENGTH / (2 * np.pi)}}
    netlist = build_netlist(
        {
            "sweep": GIGAHERTZ,
            "blocks": {"air": {"type": "radiator", "apertures": {"mouth": mouth}}},
            "ports": {"in": "air.mouth"},
        }
    )
    angles = np.arange(-90, 90.1, 0.25), np.array([90.0, 0, 45])
    result = simulate(replace(netlist, far_field=angles))
    centres = feed_figures(result, edge=EDGE).phase_centre[0] / WAVELENGTH
    return np.array([feed_figures(result).cross_polar_level.max(), *centres[:2]])


def _checks() -> Iterator[Check]:
    # The field of the rim changes a wide guide's pattern by about 1 / ka.
    yield _level("ka = 16", Evidence.CLOSED_FORM, _ours(16), _figures(16, np.eye(2)[0]), 0.6)
    for ka in (2.0, 2.4, 3.4):
        ours, theirs = _ours(ka), _figures(ka, _mouth(ka, MODES))
        yield _level(f"ka = {ka}", Evidence.MODE_MATCHING, ours, theirs, 0.1)
        detail = "E- and H-plane: {:.4f} and {:.4f}, against {:.4f} and {:.4f}"
        error, detail = abs(ours - theirs)[1:].max(), detail.format(*ours[1:], *theirs[1:])
        yield Check(f"phase centre, ka = {ka}", Evidence.MODE_MATCHING, error, 1e-3, "λ", detail)


def _level(name: str, evidence: Evidence, ours: Array, theirs: Array, limit: float) -> Check:
    error, detail = abs(ours[0] - theirs[0]), f"{ours[0]:.2f} dB, against {theirs[0]:.2f}"
    return Check(f"cross-polar level, {name}", evidence, error, limit, "dB", detail)


CASES = (
    Case("round-feed", "The cross-polar level and phase centre of an open round guide", _checks),
)
