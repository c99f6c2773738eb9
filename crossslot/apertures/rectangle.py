"""The basis of a rectangle: products of standing waves and boundary layers along each side."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossslot.apertures.basis import RitzModes, StaticForms, free_spreads
from crossslot.apertures.kernels import Tensor, gaussian, separable_form
from crossslot.apertures.resolution import MOST_SEPARABLE_TERMS
from crossslot.apertures.sampled import SampledBasis
from crossslot.apertures.sides import CORRELATION_DEPTH, Side
from crossslot.apertures.spans import Span
from crossslot.constants import Array
from crossslot.quadrature import graded
from crossslot.sections import IDENTITY, Modes, Placement, Rectangle
from crossslot.sections.circle_modes import CircleModes, bessel_norms
from crossslot.sections.rectangle_modes import RectangleModes, modes_on_grid

# Sums Gaussians to 2e-8, which is below the least error that is ever stated.
_EXACT_STEP = 0.28
_RINGS_AT_ONCE = 64


@dataclass(frozen=True, eq=False)
class LayeredModes(RectangleModes, RitzModes):
    """Modes of a rectangle, with `Side` functions in place of sines and cosines."""

    sides: tuple[Side, Side]

    @property
    def is_true(self) -> Array:
        return np.asarray((self.m <= self.sides[0].waves) & (self.n <= self.sides[1].waves))

    @property
    def unscaled(self) -> object:
        return self.sides

    def wavenumbers(self, axis: int) -> Array:
        return self.sides[axis].wavenumbers / (self.width, self.height)[axis]

    def factors(self, axis: int, positions: Array) -> tuple[Array, Array]:
        length = (self.width, self.height)[axis]
        cosines, sines = np.hsplit(self.sides[axis].values(positions / length + 0.5), 2)
        return cosines / math.sqrt(length), sines / math.sqrt(length)

    def overlap(self, other: Modes, placement: Placement) -> Array:
        assert isinstance(other, RectangleModes)
        # For each of the guide's axes: the products of cosines, and of sines, and our own axis.
        products, own_axes = [], []
        for axis, direction in enumerate((1, 1j)):
            image = placement.inverse().turn(complex(direction))
            own, sense = int(abs(image.imag) > 0.5), round(image.real + image.imag)
            used, rows = np.unique((other.m, other.n)[axis], return_inverse=True)
            cosines, sines = (
                part[:, (self.m, self.n)[own]][rows]
                for part in self._side_products(
                    own, sense, (placement.centre / direction).real, other, axis, used
                )
            )
            products.append((sense * cosines, sines))
            own_axes.append(own)
        return np.asarray(
            sum(
                np.outer(other.amplitudes[axis], self.amplitudes[own_axes[axis]])
                * products[axis][0]
                * products[1 - axis][1]
                for axis in (0, 1)
            )
        )

    def _side_products(
        self, own: int, sense: int, centre: float, other: RectangleModes, axis: int, used: Array
    ) -> tuple[Array, Array]:
        """`[used, M]` each: of the c, and of the s, of `other` along their `axis` with ours along
        `own`, which runs in that `sense` and has its middle at `centre`."""
        functions = self.sides[own]
        length = (self.width, self.height)[own]
        width = (other.width, other.height)[axis]
        if isinstance(other, LayeredModes):
            theirs = other.sides[axis]
            nodes, weights = graded(
                max(functions.depth, theirs.depth), 10, functions.degree + theirs.degree
            )
        elif functions.poles:
            nodes, weights = functions.rule(8 * int(used.max(initial=0)))
        else:
            k, start = used * math.pi / width, centre + (width - sense * length) / 2
            scale = np.sqrt(np.where(used, 2, 1) * length / width) * np.exp(1j * k * start)
            cosines, sines = functions.transforms(sense * k * length)
            return (scale[:, None] * cosines).real, (scale[:, None] * sines).imag
        ours = np.hsplit(functions.values(nodes) * (math.sqrt(length) * weights[:, None]), 2)
        factors = other.factors(axis, centre + sense * length * (nodes - 0.5))
        return factors[0][:, used].T @ ours[0], factors[1][:, used].T @ ours[1]


def layered_modes(shape: Rectangle, sides: tuple[Side, Side]) -> LayeredModes:
    kx, ky = sides[0].wavenumbers / shape.width, sides[1].wavenumbers / shape.height
    return LayeredModes(**vars(modes_on_grid(shape.width, shape.height, kx, ky)), sides=sides)


class RectangleBasis(SampledBasis):
    """Each function is a product, so its integrals are products of integrals along the sides."""

    modes: LayeredModes

    def has_layers(self, placement: Placement, axis: int) -> bool:
        return bool(self.modes.sides[int(abs(placement.turn(1j**axis).imag) > 0.5)].rates)

    def most_terms(self, placement: Placement) -> int:
        if placement.is_square_on:
            return round(MOST_SEPARABLE_TERMS(self.level))
        return super().most_terms(placement)

    @cached_property
    def static_forms(self) -> StaticForms:
        lengths = self.modes.width, self.modes.height
        finest = 0.02 / max(self.modes.wavenumbers(axis).max() for axis in (0, 1))
        spreads, weights = free_spreads(finest, 8 * self.outline.size, _EXACT_STEP)
        kernels = []
        for length, functions in zip(lengths, self.modes.sides, strict=True):
            u, table = functions.autocorrelation
            sampled = gaussian(u, spreads / length)
            # A Gaussian too narrow for the rule is the identity.
            is_narrow = spreads / length < 0.3 * 4.0**-CORRELATION_DEPTH
            matrices = np.tensordot(sampled, table, 1)
            matrices[is_narrow] = matrices[np.argmin(is_narrow)]
            kernels.append(matrices)
        parts = self._tensors([np.eye(kernel.shape[1]) for kernel in kernels])
        x, y, curls = (
            separable_form(part, part, kernels, 2 / math.sqrt(math.pi) * weights[None])[0]
            for part in parts
        )
        return StaticForms(curls, x + y)

    def samples(self, density: float, is_smooth: bool) -> tuple[Array, Array]:
        rules = []
        for length, functions in zip(
            (self.modes.width, self.modes.height), self.modes.sides, strict=True
        ):
            nodes, weights = graded(
                functions.depth, 5, int(3 * density * length) + functions.degree
            )
            rules.append((length * (nodes[nodes > 0.5] - 0.5), length * weights[nodes > 0.5]))
        (x, weights_x), (y, weights_y) = rules
        points = np.add.outer(x, 1j * y).ravel()
        return points, self.modes.fields(points) * np.outer(weights_x, weights_y).reshape(-1, 1)

    def overlap(self, modes: Modes, placement: Placement) -> Array:
        if (
            isinstance(modes, CircleModes)
            and not isinstance(modes, RitzModes)
            and self.has_transforms
        ):
            return self._round_overlap(modes, placement)
        is_own = modes is self.modes and placement.rounded() == IDENTITY
        if is_own or not (isinstance(modes, RectangleModes) and placement.is_square_on):
            return super().overlap(modes, placement)
        return self.modes.overlap(modes, placement)

    @property
    def has_transforms(self) -> bool:
        """Whether its Fourier transforms have closed forms."""
        return not any(functions.poles for functions in self.modes.sides)

    def _round_overlap(self, modes: CircleModes, placement: Placement) -> Array:
        """A round mode is a ring of plane waves, so this is a mean of Fourier transforms."""
        own, reach = self.modes, abs(placement.centre) + self.outline.size / 2
        norms = bessel_norms(modes.is_te, modes.m, modes.kc * modes.radius) / modes.radius
        norms = norms * np.sqrt(np.where(modes.m, 1, 0.5) / math.pi) * 1j ** (1 - modes.m)
        overlap = np.zeros((len(modes), self.size))
        for chunk in np.array_split(np.arange(len(modes)), 1 + len(modes) // _RINGS_AT_ONCE):
            k, m = modes.kc[chunk, None], modes.m[chunk, None]
            # The other half of the ring gives the complex conjugate.
            count = 10 + int(0.55 * (m.max(initial=0) + k.max(initial=0) * reach))
            outwards = np.exp(1j * math.pi * (np.arange(count) + 0.3) / count)
            weights = norms[chunk, None] * (modes.phase[chunk, None] * outwards**m).real / count
            weights = weights * np.exp(1j * k * (outwards * placement.centre.conjugate()).real)
            back = placement.inverse()
            direction = back.turn(outwards * np.where(modes.is_te[chunk, None], 1j, 1))
            wave = k * back.turn(outwards)
            (cx, sx), (cy, sy) = (
                _centred_transforms(functions, length, part)
                for functions, length, part in zip(
                    own.sides, (own.width, own.height), (wave.real, wave.imag), strict=True
                )
            )
            along_x = (cx * (weights * direction.real)[..., None]).mT @ sy
            along_y = (sx * (weights * direction.imag)[..., None]).mT @ cy
            a, b, _ = own.amplitudes
            overlap[chunk] = (a * along_x[:, own.m, own.n] + b * along_y[:, own.m, own.n]).real
        return overlap

    def projected(self, turn: Placement, spans: tuple[Span, Span]) -> tuple[Tensor, Tensor, Tensor]:
        if not turn.is_square_on:
            return super().projected(turn, spans)
        images = turn.turn(1 + 0j), turn.turn(1j)
        is_swapped = abs(images[0].imag) > 0.5
        senses = [round(image.real + image.imag) for image in images]
        moments = []
        for axis, functions in enumerate(self.modes.sides):
            span = spans[axis != is_swapped]
            nodes, weights = functions.rule(2 * span.terms)
            polynomials = span.values(senses[axis] * span.length * (nodes - 0.5))
            moments.append(
                math.sqrt(span.length) * polynomials.T * weights @ functions.values(nodes)
            )
        u, v, curl = (
            part.scaled(sign)
            for part, sign in zip(self._tensors(moments), (*senses, turn.handedness), strict=True)
        )
        if is_swapped:
            v, u, curl = (
                Tensor(part.factors[::-1], part.core.swapaxes(0, 1)) for part in (u, v, curl)
            )
        return u, v, curl

    def _tensors(self, moments: list[Array]) -> list[Tensor]:
        """e_x, e_y and curl e, given some moments of every c and s along each side."""
        (used_m, m), (used_n, n) = (
            np.unique(i, return_inverse=True) for i in (self.modes.m, self.modes.n)
        )
        cx, sx = (half[:, used_m] for half in np.hsplit(moments[0], 2))
        cy, sy = (half[:, used_n] for half in np.hsplit(moments[1], 2))
        cores = np.zeros((3, len(used_m), len(used_n), self.size))
        cores[:, m, n, np.arange(self.size)] = self.modes.amplitudes
        return [Tensor(*pair) for pair in zip(((cx, sy), (sx, cy), (cx, cy)), cores, strict=True)]


def _centred_transforms(functions: Side, length: float, k: Array) -> list[Array]:
    """`[..., M]` each: of c and of s times exp(j k x), along a side with its middle at 0."""
    theta = (k * length).ravel()
    scale = math.sqrt(length) * np.exp(-0.5j * theta)[:, None]
    return [(scale * part).reshape(*k.shape, part.shape[1]) for part in functions.transforms(theta)]
