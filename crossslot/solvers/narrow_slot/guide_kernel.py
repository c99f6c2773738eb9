"""The guide's Green's function on its own wall, with the tail of its modal series in closed form.

On the wall the double series over the modes converges only like log(N)/N. Write each term as an
integral of exp(-gamma^2 tau) over tau, and split that at tau = T (Ewald). Above T the terms fall
like a Gaussian, and a few dozen modes do. Below T, Poisson's formula sums all the modes into the
source and a few of its images in the walls, as a series in k0^2 with fixed coefficients.
"""

import math
from collections.abc import Iterator
from itertools import product

import numpy as np
from scipy.special import erfc, erfcx

from crossslot.constants import Array
from crossslot.sections.modes import propagation
from crossslot.solvers.narrow_slot.arms import Samples, interpolation

DECAY = 18.0  # terms below exp(-DECAY) are dropped
POWERS = 12  # of k0^2 T, which is about 1 at most


class GuideKernel:
    """For a wall that is `width` wide and `depth` from the opposite one; `split` is T.

    `distance` `[P, P]` is between the samples, and `singular` `[2, P, P]` is left out.
    """

    def __init__(
        self,
        samples: Samples,
        width: float,
        depth: float,
        split: float,
        distance: Array,
        singular: Array,
    ) -> None:
        self.width, self.depth, self.split = width, depth, split
        self.image_terms = self._image_terms(samples, distance, singular)
        z, t = samples.points.real, samples.points.imag + width / 2
        margin = math.sqrt(split)
        count = 14 + int(2 * np.ptp(z) / margin)
        self.nodes, spread = interpolation(z, z.min() - margin / 8, z.max() + margin / 8, count)
        self.kc_max = math.sqrt((DECAY + 2) / split)
        self.moments = []
        for wavenumber, weight in zip(*self._standing_waves(width), strict=True):
            cosine, sine = (spread.T * wave(wavenumber * t) for wave in (np.cos, np.sin))
            parts = cosine @ samples.charges, cosine @ samples.along, sine @ samples.across
            self.moments.append((wavenumber, math.sqrt(weight) * np.array(parts)))

    def reactions(self, k0: float) -> Array:
        """`[2, B, B]`: of the charges and of the currents."""
        powers = [(k0**2 * self.split) ** p / math.factorial(p) for p in range(POWERS)]
        modal = sum(
            moments.mT @ self._mode_kernel(across, k0) @ moments for across, moments in self.moments
        )
        return np.tensordot(powers, self.image_terms, 1) + np.add.reduceat(modal, [0, 1])

    def _standing_waves(self, side: float) -> tuple[Array, Array]:
        index = np.arange(1 + int(self.kc_max * side / np.pi))
        return index * np.pi / side, np.where(index, 2, 1) / side

    def _mode_kernel(self, across: float, k0: float) -> Array:
        """Between the nodes, for the modes that have the wavenumber `across` on the wall."""
        inwards, weights = self._standing_waves(self.depth)
        gamma = propagation(np.hypot(across, inwards), np.array([k0]))[0]
        root = math.sqrt(self.split)
        decay = gamma * root
        apart = abs(np.subtract.outer(self.nodes, self.nodes))[..., None] / (2 * root)
        incoming = np.exp(-(decay**2) - apart**2) * erfcx(decay + apart)
        outgoing = np.exp(-2 * decay * apart) * erfc(decay - apart)
        return (incoming + outgoing) @ (weights / (4 * gamma))

    def _image_terms(self, samples: Samples, distance: Array, singular: Array) -> Array:
        """`[POWERS, 2, B, B]`: the factors of (k0^2 T)^p / p!."""
        kept, mirrored = np.zeros((2, POWERS, *distance.shape))
        reach = math.sqrt(4 * self.split * DECAY)
        for is_mirrored, apart in self._images(samples.points, distance, reach):
            near = apart < reach
            for total, term in zip(
                mirrored if is_mirrored else kept,
                _image_series(apart[near], self.split),
                strict=True,
            ):
                total[near] += term
        kept[0] -= singular[0]
        kept[1] -= singular[1] / self.split
        # A side wall keeps the sign of a magnetic current along it, and reverses one towards it.
        return np.array(
            [samples.reactions(a + b, a - b) for a, b in zip(kept, mirrored, strict=True)]
        )

    def _images(self, points: Array, distance: Array, reach: float) -> Iterator[tuple[bool, Array]]:
        sideways, inwards = 1 + int(reach / self.width), int(reach / (2 * self.depth))
        for n, m in product(range(-sideways, sideways + 1), range(-inwards, inwards + 1)):
            images = (points.conj() if n % 2 else points) + 1j * n * self.width
            on_wall = abs(np.subtract.outer(points, images)) if n else distance
            yield bool(n % 2), np.hypot(on_wall, 2 * m * self.depth)


def _image_series(distance: Array, split: float) -> Iterator[Array]:
    """The exponential integrals E_(p + 1/2)(R^2 / 4T), scaled so that the first is 1/(2 pi R)."""
    x = distance**2 / (4 * split)
    term = erfc(np.sqrt(x)) / (2 * np.pi * distance)
    gaussian = np.exp(-x) / (4 * np.pi**1.5 * math.sqrt(split))
    for p in range(POWERS):
        yield term
        term = (gaussian - x * term) / (p + 0.5)
