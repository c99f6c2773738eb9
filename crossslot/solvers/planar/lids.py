"""What the lids lose around a screw, beyond what each scalar of the mesh loses by itself.

Products of two layers, or of u and w, come down to their values on the screw's circle; eq. (48).
"""

import math
from dataclasses import dataclass
from itertools import product

import numpy as np

from crossslot.constants import Array
from crossslot.sections import Section
from crossslot.sections.rectangle_modes import standing_waves
from crossslot.structure.planar import Screw


@dataclass(frozen=True, eq=False)
class Lids:
    """Of the metal of a `section`. The mesh holds the first `meshed` layers."""

    screw: Screw
    section: Section
    meshed: int

    def loss(self, k0: Array, order: int, values: Array, slopes: Array) -> Array:
        """`[F, waves, waves]`: the change of S by one family of this azimuthal `order`, from its u
        and w on the circle and their radial slopes, `[F, 2, layers, waves]` each."""
        radius, span, count = self.screw.body.radius, self.screw.body.span, values.shape[2]
        kt, k = math.pi / span * np.arange(count)[:, None], k0[:, None, None]
        squares = kt**2 - self.section.permittivity * k**2
        of_u, of_w = self.section.permittivity * k / squares, kt / squares
        (u, w), (u_slope, w_slope) = (
            (of_u * each[:, 0], of_w * each[:, 1]) for each in (values, slopes)
        )
        on_lids = standing_waves(span, count, np.array([0, span]))[0]
        both, is_meshed = on_lids.T @ on_lids, np.arange(count)[:, None] < self.meshed
        alone, apart = both.diagonal()[:, None], kt**2 - kt.T**2 + np.diag(np.full(count, np.inf))
        half = -order / radius * u.mT @ (alone * is_meshed * w)
        for sense in (1, -1):  # H is a sum of the orders below and above
            own, mixed = order - sense, w + sense * u
            h = (w_slope + sense * u_slope + sense * order / radius * mixed) / math.sqrt(2)
            slope = squares * mixed / math.sqrt(2) + sense * own / radius * h
            half += h.mT @ (both / apart @ slope)
            fading = radius / 4 * alone * ~is_meshed / squares
            half += slope.mT @ (fading * slope) - h.mT @ (
                fading * (squares + (own / radius) ** 2) * h
            )
            half += self._within(on_lids, abs(own), h, slope, sense * k * values[:, 0]) / 2
        return np.asarray(-self.section.surface_impedance(k0)[:, None, None] / 2 * (half + half.mT))

    def _within(self, on_lids: Array, order: int, h: Array, slope: Array, jump: Array) -> Array:
        """Inside the circle, h is taken as r^order (a + b r^2). Its slope jumps at a dielectric's
        foot, and a metal one covers its lid."""
        radius, own = self.screw.body.radius, self.screw.body.permittivity
        # The last layers fade out, since the series of the slopes hardly converges.
        window = np.cos(math.pi / 2 * np.linspace(-1, 1, h.shape[1]).clip(0)) ** 2
        lids, foot = on_lids * window, int(self.screw.side > 0)
        value, slope = lids @ h, lids @ slope
        if own is None:
            value[:, foot] = slope[:, foot] = 0
        else:
            slope[:, foot] += (own - self.section.permittivity) / math.sqrt(2) * (lids[foot] @ jump)
        b = (radius * slope - order * value) / 2
        terms = enumerate((value - b, b))
        pairs = product(terms, repeat=2)
        return np.asarray(
            sum(radius / (2 * (order + i + j + 1)) * x.mT @ y for (i, x), (j, y) in pairs)
        )
