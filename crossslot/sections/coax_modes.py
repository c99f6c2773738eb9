"""The modes of a coaxial line, from finite elements in t = ln(r / outer radius); eq. (39)."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.sections.circle_modes import CircleModes, family_modes
from crossslot.sections.line_elements import LineMesh, ritz_pairs
from crossslot.sections.placement import Placement

# True modes are exact to rounding with this degree, in cells of so many radians and so long in t.
_DEGREE, _CELL_RADIANS, _CELL_LENGTH = 14, 5.0, 1.0


@dataclass(frozen=True, eq=False)
class RingFamily:
    """The modes of one kind and `order` in a unit circle. Their r e_r has the coefficients
    `radial` of the `mesh`'s broken functions, and r e_phi and f those of its continuous ones."""

    mesh: LineMesh
    is_te: bool
    order: int
    wavenumbers: Array
    radial: Array
    azimuthal: Array
    potential: Array

    def components(self, rho: Array, chosen: Array) -> Array:
        t = np.log(rho).clip(self.mesh.breaks[0], 0)
        rho, broken = np.exp(t)[:, None], self.mesh.broken(t)
        radial, azimuthal = self.radial[:, chosen], self.azimuthal[:, chosen]
        curl = self.is_te * (self.mesh.derivative @ azimuthal - self.order * radial)
        return (
            np.array([broken @ radial, self.mesh.continuous(t) @ azimuthal, broken @ curl / rho])
            / rho
        )


@kept(512)
def ring_family(mesh: LineMesh, is_te: bool, order: int, is_hollow: bool = False) -> RingFamily:
    """TM of order 0 begins with TEM, unless the mesh stands for a circle that `is_hollow`."""
    t, weights = mesh.rule(extra=4 + int(2 * np.diff(mesh.breaks).max()))
    r, roots, has_axis = np.exp(t)[:, None], np.sqrt(weights)[:, None], is_hollow and not order
    free = np.eye(mesh.size + 1)[:, int(is_te or not has_axis) : -1]
    derivative, embedding = mesh.derivative @ free, mesh.embedding @ free
    if is_te:
        to_curl = np.hstack([-order * np.eye(mesh.size), derivative])
        norm = np.block(
            [
                [np.eye(mesh.size), 0 * derivative],
                [np.zeros((len(embedding), mesh.size)), embedding],
            ]
        )
        kc, vectors = ritz_pairs(norm, roots / r * mesh.broken(t) @ to_curl)
        count = mesh.size - (order == 0)
        kc, vectors = kc[-count:], vectors[:, -count:]
        vectors = vectors * -_signs(to_curl @ vectors, mesh)
        azimuthal = free @ vectors[mesh.size :]
        return RingFamily(mesh, True, order, kc, vectors[: mesh.size], azimuthal, 0 * azimuthal)
    kc, vectors = ritz_pairs(
        roots * r * mesh.continuous(t) @ free, np.vstack([derivative, order * embedding])
    )
    vectors = vectors * _signs(derivative @ vectors, mesh) * (-1 if has_axis else 1)
    radial, potential = derivative @ vectors / kc, free @ vectors
    azimuthal = order * potential / kc
    if not (order or is_hollow):
        tem = mesh.broken(t).T @ weights / math.sqrt(weights.sum())
        kc, radial = np.append(0, kc), np.column_stack([tem, radial])
        azimuthal, potential = (np.pad(each, ((0, 0), (1, 0))) for each in (azimuthal, potential))
    return RingFamily(mesh, False, order, kc, radial, azimuthal, potential)


def _signs(coefficients: Array, mesh: LineMesh) -> Array:
    """Of broken functions, where they first reach a tenth of their size."""
    values = mesh.broken(mesh.rule()[0]) @ coefficients
    first = np.argmax(abs(values) > abs(values).max(axis=0) / 10, axis=0)
    return np.asarray(np.sign(values[first, np.arange(len(first))]))


@dataclass(frozen=True, eq=False)
class CoaxModes(CircleModes):
    """TEM is the TM mode with n = 0, and its E points outwards."""

    families: tuple[RingFamily, ...]

    @classmethod
    def of(
        cls, radius: float, families: Iterable[RingFamily], kc_max: float = math.inf
    ) -> "CoaxModes":
        kept = tuple(families)
        limit = kc_max * radius * (1 + 1e-9)
        plain = family_modes(
            radius, [(f.is_te, f.order, f.wavenumbers[f.wavenumbers <= limit]) for f in kept]
        )
        is_shifted = (plain.m == 0) & ~plain.is_te & (plain.kc == 0).any()
        return cls(**vars(plain) | {"n": plain.n - is_shifted}, families=kept)

    @property
    def names(self) -> tuple[str, ...]:
        return tuple("TEM" if name == "TM00" else name for name in super().names)

    @property
    def breaks(self) -> Array:
        """The radii at which its functions may jump, in the unit circle."""
        return np.exp(
            LineMesh.even((t for each in self.families for t in each.mesh.breaks), 0).breaks
        )

    @property
    def degree(self) -> int:
        return max(max(each.mesh.degrees) for each in self.families)

    def rule(self, breaks: Iterable[float] = (), degree: int = 0) -> tuple[Array, Array]:
        """Radii of the unit circle, with weights times them, for products with polynomials of this
        `degree` between `breaks`."""
        mesh = LineMesh.even(np.log(self.breaks), 3 + (self.degree + max(degree, self.degree)) // 2)
        t, weights = mesh.rule(math.log(each) for each in breaks if each)
        return np.exp(t), weights * np.exp(2 * t)

    def components(self, rho: Array) -> Array:
        return self._by_family(lambda family, chosen: family.components(rho, chosen), (3, len(rho)))

    def values(self, rho: Array) -> Array:
        def of(family: RingFamily, chosen: Array) -> Array:
            if family.is_te:
                return np.asarray(-family.components(rho, chosen)[2] / family.wavenumbers[chosen])
            return np.asarray(
                family.mesh.continuous(np.log(rho + 1e-300)) @ family.potential[:, chosen]
            )

        return self._by_family(of, (len(rho),))

    def overlap(self, other: CircleModes, placement: Placement) -> Array:
        """`[other, M]`: the products with the modes of a guide in which this lies concentric."""
        ratio = self.radius / other.radius
        if isinstance(other, CoaxModes):
            rho, weights = self.rule(other.breaks / ratio, other.degree)
        else:
            rho, weights = self.rule(
                degree=int(other.kc.max() * self.radius * np.diff(self.breaks).max())
            )
        ours, theirs = (
            np.concatenate(each.components(at)[:2])
            for each, at in ((self, rho), (other, ratio * rho))
        )
        ours *= ratio * np.tile(weights, 2)[:, None]
        return self.by_order(
            lambda m: theirs[:, other.m == m].T @ ours[:, self.m == m], other, placement
        )

    def _by_family(
        self, find: Callable[[RingFamily, Array], Array], shape: tuple[int, ...]
    ) -> Array:
        found = np.zeros((*shape, len(self)))
        for family in self.families:
            members = np.flatnonzero((self.is_te == family.is_te) & (self.m == family.order))
            if len(members):
                found[..., members] = find(family, self.n[members] - (family.wavenumbers[0] > 0))
        return found


def plain_mesh(ratio: float, limit: float) -> LineMesh:
    """From the `ratio` of the radii to 1, for modes up to this kc times the outer radius."""
    by_waves = np.linspace(ratio, 1, 2 + int(limit * (1 - ratio) / _CELL_RADIANS))
    inner = np.geomspace(ratio, by_waves[1], 2 + int(math.log(by_waves[1] / ratio) / _CELL_LENGTH))
    return LineMesh.even(np.log([*inner, *by_waves]), _DEGREE)


@lru_cache(maxsize=256)
def coax_modes(
    radius: float, inner: float, kc_max: float, orders: tuple[int, ...] | None = None
) -> CoaxModes:
    """Every mode up to `kc_max`; of these azimuthal `orders` alone, if any are given."""
    mesh = plain_mesh(inner / radius, kc_max * radius)
    orders = orders or tuple(range(int(kc_max * radius) + 1))
    families = (ring_family(mesh, is_te, m) for is_te in (True, False) for m in orders)
    return CoaxModes.of(radius, families, kc_max)


def coax_cutoff(ratio: float, is_te: bool, m: int, n: int) -> float:
    """kc times the outer radius."""
    mesh = plain_mesh(ratio, 2 * m + math.pi * n / (1 - ratio))
    return float(ring_family(mesh, is_te, m).wavenumbers[n - (is_te or m > 0)])
