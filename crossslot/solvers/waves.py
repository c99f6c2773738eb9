"""The few modes that travel along a guide as waves: lines, end walls and wall losses."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from crossslot.apertures import PlacedBasis
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import block_diagonal, real_product
from crossslot.network import matrix_of
from crossslot.network.projection import spans_by_block
from crossslot.sections import Modes, Section
from crossslot.sections.modes import CUTOFF_GUARD
from crossslot.solvers.walls import traces

# Between two walls S is smooth through cut-offs and resonances, where its parts are singular.
# Stepping this far aside costs about as many digits as it saves.
_ENCLOSED_GUARD = 1e-4
_RESONANCE_GUARD = 1e-7
_DEGENERATE = 1e-7

Constants = tuple[Array, Array]


@dataclass(frozen=True, eq=False)
class Waves:
    """Waves are normalised to the admittances that they have with perfect walls, eq. (3)."""

    section: Section
    modes: Modes
    is_enclosed: bool = False
    _last: dict[str, tuple[Array, Constants]] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.modes)

    @property
    def guard(self) -> float:
        return _ENCLOSED_GUARD if self.is_enclosed else CUTOFF_GUARD

    def ideal(self, k0: Array) -> tuple[Array, Array]:
        """gamma and the wave admittance with perfect walls, `[F, M]` each."""
        return self._recalled(self._ideal, k0)

    def admittance(self, k0: Array) -> Array:
        return self.ideal(k0)[1]

    def actual(self, k0: Array) -> tuple[Array, Array]:
        """The same with the wall's impedance in the line's series and shunt arms, which keeps
        both finite at cut-off, eq. (16)."""
        is_perfect = math.isinf(self.section.conductivity)
        return self.ideal(k0) if is_perfect else self._recalled(self._actual, k0)

    def _recalled(self, find: Callable[[Array], Constants], k0: Array) -> Constants:
        """Several elements, and the powers, ask in turn for the same batch of frequencies."""
        key = find.__name__
        last = self._last.get(key)
        if last is None or last[0] is not k0:
            last = self._last[key] = k0, find(k0)
        return last[1]

    def _ideal(self, k0: Array) -> Constants:
        medium = k0, self.section.permittivity, self.guard
        return self.modes.propagation(*medium), self.modes.admittance(*medium)

    def _actual(self, k0: Array) -> Constants:
        (gamma, admittance), surface = self.ideal(k0), self.surface_impedance(k0)[:, None]
        normal, curl = (each.diagonal() for each in self.wall_products)
        series = np.sqrt(gamma / admittance + surface * normal)
        shunt = np.sqrt(gamma * admittance + surface * curl / k0[:, None] ** 2)
        return series * shunt, shunt / series

    def surface_impedance(self, k0: Array) -> Array:
        return self.section.surface_impedance(k0)

    def cross_coupling(self, k0: Array) -> Array:
        """`[F, M, M]`: what the walls add to gamma between different, degenerate modes."""
        roots = np.sqrt(self.admittance(k0))[:, :, None]
        both, (normal, curl) = roots * roots.mT, self.wall_products
        coupling = both * normal + curl / (both * k0[:, None, None] ** 2)
        return np.asarray(
            self.surface_impedance(k0)[:, None, None] / 2 * coupling * self.are_coupled
        )

    @cached_property
    def are_degenerate(self) -> Array:
        return np.asarray(
            abs(self.modes.kc[:, None] - self.modes.kc) <= _DEGENERATE * self.modes.kc
        )

    @cached_property
    def are_coupled(self) -> Array:
        normal = self.wall_products[0]
        is_large = abs(normal) > 1e-6 * np.sqrt(np.outer(normal.diagonal(), normal.diagonal()))
        return np.asarray(self.are_degenerate & is_large & ~np.eye(len(self), dtype=bool))

    @cached_property
    def wall_products(self) -> tuple[Array, Array]:
        """Of e, and of curl e, around the wall."""
        wavenumber = 2 * float(self.modes.kc.max(initial=0))
        on_wall = traces(self.modes, self.section.shape.outline, wavenumber)
        return on_wall.products(on_wall)


@dataclass(frozen=True)
class Line:
    """A two-port.

    At a `matched` end, waves are normalised to the admittance that they have with real walls.
    """

    waves: Waves
    length: float
    matched: tuple[bool, bool] = (False, False)
    cavity: float = 0.0

    def __call__(self, k0: Array) -> Array:
        section, each = self.waves.section, np.arange(len(self.waves))
        matrix = np.zeros((len(k0), 2, len(each), 2, len(each)), complex)
        if math.isinf(section.conductivity):
            gamma = self.waves.modes.propagation(k0, section.permittivity, self.waves.guard)
            through = self._through(gamma)
        else:
            matrix[:, 0, each, 0, each], matrix[:, 1, each, 1, each], through = self._lossy(k0)
        matrix[:, 0, each, 1, each] = matrix[:, 1, each, 0, each] = through
        if math.isfinite(section.conductivity) and self.length and self.waves.are_coupled.any():
            matrix[:, 0, :, 1] = matrix[:, 1, :, 0] = matrix[:, 0, :, 1] + self._mixing(k0)
        return matrix.reshape(len(k0), 2 * len(each), 2 * len(each))

    def _through(self, gamma: Array) -> Array:
        through = np.exp(-gamma * self.length)
        if self.cavity:
            resonates = abs(np.expm1(-2 * gamma * self.cavity)) < _RESONANCE_GUARD
            through[resonates] *= np.exp(-1j * _RESONANCE_GUARD)
        return np.asarray(through)

    def _mixing(self, k0: Array) -> Array:
        """What the coupling of degenerate modes adds to the transmission."""
        coupled, mixing = (
            np.flatnonzero(self.waves.are_coupled.any(axis=0)),
            self.waves.cross_coupling(k0),
        )
        places, gamma = (
            (slice(None), coupled[:, None], coupled),
            self.waves.actual(k0)[0][:, None, coupled],
        )
        rates, modes = np.linalg.eig(mixing[places] + gamma * np.eye(len(coupled)))
        exact = modes * np.exp(-rates[:, None] * self.length) @ np.linalg.inv(modes)
        mixing[places] = (exact + exact.mT) / 2 - np.exp(-gamma * self.length) * np.eye(
            len(coupled)
        )
        return mixing

    def _lossy(self, k0: Array) -> tuple[Array, Array, Array]:
        """The reflections at both ends, and the transmission."""
        (_, ideal), (gamma, admittance) = self.waves.ideal(k0), self.waves.actual(k0)
        through = self._through(gamma)
        roots = [
            np.sqrt(admittance) / np.sqrt(admittance if matched else ideal)
            for matched in self.matched
        ]
        near, far = ((1 - root**2) / (1 + root**2) for root in roots)
        into = [2 * root / (1 + root**2) for root in roots]
        loop = 1 - near * far * through**2
        return (
            (near - far * through**2) / loop,
            (far - near * through**2) / loop,
            into[0] * into[1] * through / loop,
        )


@kept(256)
def overlap(modes: Modes, aperture: PlacedBasis) -> Array:
    return aperture.basis.overlap(modes, aperture.placement)


@dataclass(frozen=True, eq=False)
class EndWall:
    """Rows: the apertures' functions, whose products with the modes are `overlap`, then waves;
    eq. (12)."""

    waves: Waves
    overlap: Array

    @classmethod
    def of(cls, waves: Waves, overlaps: Sequence[Array]) -> "EndWall":
        return cls(waves, np.hstack([np.zeros((len(waves), 0)), *overlaps]))

    def projected(self, rows: list[Array], columns: list[Array]) -> "EndWall":
        return replace(self, overlap=self.overlap @ block_diagonal(rows[:-1]))

    def applied(self, k0: Array, values: Array, transposed: bool) -> Array:
        """Its matrix is symmetric, and sees the fields only through their overlaps."""
        fields, waves = np.split(values, [self.overlap.shape[1]], axis=1)
        seen = np.concatenate([real_product(self.overlap, fields), waves], axis=1)
        by_mode = replace(self, overlap=np.eye(len(self.waves)))
        currents, leaving = np.split(by_mode(k0) @ seen, 2, axis=1)
        return np.concatenate([real_product(self.overlap.T, currents), leaving], axis=1)

    def __call__(self, k0: Array) -> Array:
        root = np.sqrt(self.waves.admittance(k0))[:, :, None]
        coupling, unit = root * self.overlap, np.eye(len(self.waves))
        direct = np.broadcast_to(-unit, (len(k0), *unit.shape))
        return matrix_of(coupling.mT @ coupling, coupling, direct)


@kept(512)
def end_wall_of(waves: Waves, apertures: tuple[PlacedBasis, ...]) -> EndWall:
    return EndWall.of(waves, [overlap(waves.modes, each) for each in apertures])


@dataclass(frozen=True, eq=False)
class Cavity:
    """Eq. (9) for the waves between two perfect walls, which then need no rows of their own.
    `overlaps` are those of the two walls' apertures."""

    line: Line
    overlaps: tuple[Array, Array]

    def projected(self, rows: list[Array], columns: list[Array]) -> "Cavity":
        first, last = spans_by_block(rows, [each.shape[1] for each in self.overlaps])
        return Cavity(self.line, (self.overlaps[0] @ first, self.overlaps[1] @ last))

    def applied(self, k0: Array, values: Array, transposed: bool) -> Array:
        fields = np.split(values, [self.overlaps[0].shape[1]], axis=1)
        first, last = map(real_product, self.overlaps, fields)
        own, across = (part[:, :, None] for part in self._admittances(k0))
        currents = own * first + across * last, across * first + own * last
        return np.concatenate(
            [real_product(a.T, b) for a, b in zip(self.overlaps, currents, strict=True)], axis=1
        )

    def __call__(self, k0: Array) -> Array:
        first, last = self.overlaps
        own, across = (part[:, :, None] for part in self._admittances(k0))
        count, size = first.shape[1], first.shape[1] + last.shape[1]
        matrix = np.zeros((len(k0), size, size), complex)
        parts = [(matrix.imag, own.imag, across.imag), (matrix.real, own.real, across.real)]
        for target, near, far in parts[: 1 + bool(self.line.waves.section.permittivity.imag)]:
            target[:, :count] = first.T @ np.concatenate([near * first, far * last], axis=2)
            target[:, count:, count:] = last.T @ (near * last)
            target[:, count:, :count] = target[:, :count, count:].mT
        return matrix

    def _admittances(self, k0: Array) -> tuple[Array, Array]:
        """`[F, M]` each: -y/2 times coth, and times -csch."""
        gamma, admittance = self.line.waves.ideal(k0)
        path = gamma * self.line.length
        path = path + 1j * _RESONANCE_GUARD * (abs(np.expm1(-2 * path)) < _RESONANCE_GUARD)
        scale = admittance / np.expm1(-2 * path)
        return scale * (1 + np.exp(-2 * path)) / 2, -scale * np.exp(-path)


@kept(512)
def cavity(line: Line, first: EndWall, last: EndWall) -> Cavity:
    return Cavity(line, (first.overlap, last.overlap))
