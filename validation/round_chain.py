"""Plain mode matching of concentric round guides, with the modes TE1n and TM1n alone.

It shares no code with crossslot. It is the reference for round parts, and the baseline for their
speed. Sizes are in mm and GHz.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy.special import j1, jn_zeros, jnp_zeros, jvp

LIGHT_SPEED = 299.792458


class Piece(NamedTuple):
    radius: float
    length: float
    permittivity: float = 1.0


FIVE_GROOVES = [
    Piece(11.5, 0),
    *[Piece(18, 2.4), Piece(11.5, 0.6)] * 4,
    Piece(18, 2.4),
    Piece(11.5, 0),
]


def _modes(radius: float, count: int, r: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The cut-offs, TE first, and the radial, then the azimuthal, field at `r`."""
    zeros = np.r_[jnp_zeros(1, count), jn_zeros(1, count)]
    is_te, kc = np.arange(2 * count) < count, zeros / radius
    norms = np.where(is_te, np.sqrt(abs(zeros**2 - 1)) * j1(zeros), zeros * jvp(1, zeros))
    x = np.outer(kc, r)
    across, slope = j1(x) / x, jvp(1, x)
    fields = np.where(is_te[:, None], np.hstack([across, slope]), np.hstack([slope, across]))
    return kc, fields * (np.sqrt(2) * kc / abs(norms))[:, None]


def chain(pieces: Sequence[Piece], gigahertz: Sequence[float], density: float) -> np.ndarray:
    """`[F, 2]`: S11 and S21 of TE11, with `density` modes of each kind per mm of radius."""
    counts = [max(3, round(density * piece.radius)) for piece in pieces]
    guides = [(piece.radius, count) for piece, count in zip(pieces, counts, strict=True)]
    nodes, weights = np.polynomial.legendre.leggauss(3 * max(counts) + 20)
    cutoffs = [_modes(*guide, np.ones(1))[0] for guide in guides]
    overlaps = []
    for before, behind in pairwise(guides):
        shared = min(before[0], behind[0])
        r = (nodes + 1) * shared / 2
        areas = np.tile(weights * r * shared / 2, 2)
        overlaps.append(_modes(*behind, r)[1] * areas @ _modes(*before, r)[1].T)
    return np.array([_cascade(pieces, cutoffs, overlaps, f) for f in gigahertz])


def _cascade(
    pieces: Sequence[Piece], cutoffs: list[np.ndarray], overlaps: list[np.ndarray], gigahertz: float
) -> tuple[complex, complex]:
    k0, gammas, roots = 2 * np.pi * gigahertz / LIGHT_SPEED, [], []
    for piece, kc in zip(pieces, cutoffs, strict=True):
        gammas.append(np.sqrt(kc**2 - piece.permittivity * k0**2 + 0j))
        te, tm = np.split(gammas[-1], 2)
        roots.append(np.sqrt(np.r_[te / (1j * k0), 1j * k0 * piece.permittivity / tm]))
    s11, s21, s22 = 0, np.eye(len(roots[0]))[:, :1], np.zeros((len(roots[0]),) * 2)
    for i, overlap in enumerate(overlaps):
        widens = pieces[i + 1].radius >= pieces[i].radius
        if widens:
            ratio = roots[i + 1][:, None] * overlap / roots[i]
        else:
            ratio = roots[i][:, None] * overlap.T / roots[i + 1]
        core = 2 * np.linalg.inv(np.eye(ratio.shape[1]) + ratio.T @ ratio)
        narrow, across = core - np.eye(len(core)), ratio @ core
        wide = across @ ratio.T - np.eye(len(ratio))
        near, through, far = (narrow, across, wide) if widens else (wide, across.T, narrow)
        loop = np.linalg.solve(np.eye(len(near)) - s22 @ near, np.hstack([s21, s22 @ through.T]))
        delay = np.exp(-gammas[i + 1] * pieces[i + 1].length)[:, None]
        s11 = s11 + s21.T @ near @ loop[:, :1]
        s21, s22 = delay * (through @ loop[:, :1]), delay * (far + through @ loop[:, 1:]) * delay.T
    return s11[0, 0], s21[0, 0]
