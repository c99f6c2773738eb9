"""The loss around a group of openings in a rectangular guide's side walls, and of rods."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product, zip_longest
from typing import NamedTuple

import numpy as np

from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.linear_algebra import block_diagonal, complex_product
from crossslot.network import Source, admittance_rows
from crossslot.quadrature import composite, lagrange
from crossslot.sections.rectangle_modes import standing_waves
from crossslot.solvers.guide.greens_function import Axis, wave_moments
from crossslot.solvers.guide.pairs import convolved, travelling
from crossslot.solvers.guide.wall_coupling import SideWallCoupling
from crossslot.solvers.losses.edges import Edges, loss_strength
from crossslot.solvers.losses.resolution import OpeningRule


class Openings(NamedTuple):
    """The `coupling` of their waves, the `forms` of all other modes between pairs of them, and the
    `ends` of the guide along their own z."""

    coupling: SideWallCoupling
    forms: tuple[tuple[Source, int, int], ...]
    ends: Axis
    rule: OpeningRule


@dataclass(frozen=True, eq=False)
class OpeningLoss:
    """An element with the rows of their `coupling`, whose profiles are those of the followed field.

    The pairs of standing waves that hold the waves have an h of `[3, pairs, z]` values, at the
    positions `z`. The rest is smooth in frequency, and known at the `nodes` in k^2: `own` is its
    h . h on metal, and `crossed` its products with those values. `in_openings` takes them to their
    projections on the functions, and `beside` to h . h along the group itself.
    """

    coupling: SideWallCoupling
    z: Array
    nodes: Array
    own: Array
    crossed: Array
    in_openings: Array
    beside: tuple[Array, Array]

    def projected(self, rows: list[Array], columns: list[Array]) -> "OpeningLoss":
        span = block_diagonal(rows[:-2])
        return replace(
            self,
            coupling=self.coupling.projected(rows, columns),
            own=span.T @ self.own @ span,
            crossed=span.T @ self.crossed,
        )

    def __call__(self, k0: Array) -> Array:
        at_nodes, count = lagrange(self.nodes, k0**2), self.own.shape[1]
        fields, (across, along) = self._wave_fields(k0), self.beside
        flat = fields.reshape(len(k0), -1, fields.shape[-1])
        inside = fields[:, :, :, along > 0]
        weighted = across @ (inside * along[along > 0, None]).reshape(*inside.shape[:3], -1)
        inside = inside.reshape(len(k0), -1, fields.shape[-1])
        opened = complex_product(self.in_openings, inside)
        matrix = inside.mT @ weighted.reshape(inside.shape) - opened.mT @ opened
        crossed = complex_product(np.tensordot(at_nodes, self.crossed, 1), flat)
        matrix[:, :count] += crossed
        matrix[:, :, :count] += crossed.mT
        matrix[:, :count, :count] += np.tensordot(at_nodes, self.own, 1)
        return np.asarray(matrix * loss_strength(self.coupling.waves.section, k0))

    def _wave_fields(self, k0: Array) -> Array:
        """`[F, 3, pairs, z, rows]`. The walls' own loss keeps gamma from 0 at a cut-off."""
        coupling, section, modes = self.coupling, self.coupling.waves.section, self.coupling.modes
        outline, square = section.shape.outline, section.permittivity * k0[:, None] ** 2
        damping = section.surface_impedance(k0).real * k0 * outline.perimeter / outline.area
        gamma = np.sqrt(coupling.kc**2 - square + 1j * damping[:, None])
        kx, ky = (
            math.pi * index / side
            for index, side in zip(coupling.pairs, (modes.width, modes.height), strict=True)
        )
        columns = []
        for span, profile in zip(coupling.spans, coupling.profiles, strict=True):
            values, slopes = convolved(span, self.z, travelling(gamma))
            # The charge's two slopes across the guide, and the currents, act on the same values.
            across = np.array([kx, ky])[:, :, None, None] * profile[3]
            sources = (
                np.concatenate([across, 0 * across[:1]])
                - square[..., None, None, None] * profile[:3]
            )
            columns.append(values[:, None] @ sources)
            columns[-1][:, 2] -= slopes @ profile[3]
        gamma, jk0 = gamma[:, coupling.pair_of, None], 1j * k0[:, None, None]
        root = np.sqrt(
            np.where(modes.is_te[:, None], gamma / jk0, jk0 * section.permittivity / gamma)
        )
        (a, b, c), each = modes.amplitudes[..., None], np.arange(len(modes))
        for way, travelled in ((1, self.z), (-1, coupling.length - self.z)):
            # Before the group, a wave that fades is held at the size with which it arrives.
            waves = np.exp(-gamma.real * travelled.clip(0) - 1j * gamma.imag * travelled)
            columns.append(np.zeros((*columns[0].shape[:-1], len(modes)), complex))
            parts = -way * jk0 * root * b, way * jk0 * root * a, -c / root
            columns[-1][:, :, coupling.pair_of, :, each] = np.transpose(
                np.array(parts) * waves, (2, 1, 0, 3)
            )
        return np.concatenate(columns, axis=-1)


@kept(256)
def opening_loss(openings: Openings) -> OpeningLoss:
    coupling, forms, _, rule = openings
    section, sizes = coupling.waves.section, [each.size for each in coupling.bodies]
    edges = Edges([each.basis for each in coupling.bases], section, rule.band, sizes)
    box, k0 = _Box(openings), np.sqrt(rule.squares)
    size = edges.places[-1].stop
    currents = np.zeros((len(k0), size, size))
    for source, i, j in forms:
        block = (source(k0) / admittance_rows(k0)).real
        currents[:, edges.places[i], edges.places[j]] = block
        currents[:, edges.places[j], edges.places[i]] = block.mT
    whole, crossed = map(np.array, zip(*map(box.on_walls, rule.squares), strict=True))
    for place, body in zip(edges.places[len(edges.bases) :], coupling.bodies, strict=True):
        strengths = (section.permittivity.real * rule.squares[:, None, None]) ** 2
        whole[:, place, place] += strengths * body.unresolved_loss(rule.wavenumber)
    to_functions = box.projections()
    crossed[..., box.beside > 0] -= (edges.opened(currents).mT @ to_functions).reshape(
        *crossed.shape[:-1], -1
    )
    for place, basis in zip(edges.places, edges.bases, strict=False):
        if basis.is_mixed:
            to_functions[place] = np.linalg.solve(basis.mixture.T, to_functions[place])
    followed = edges.followed(np.eye(size))
    return OpeningLoss(
        coupling.projected(
            [followed[place, place] for place in edges.places] + 2 * [np.eye(0)], []
        ),
        box.z,
        rule.squares,
        edges.on_metal(whole, currents),
        edges.followed(crossed.reshape(len(k0), size, -1), is_transposed=True),
        _thinned(to_functions),
        (box.between_pairs(), box.beside),
    )


def _thinned(matrix: Array) -> Array:
    """As few rows with the same products of columns as a small term needs."""
    energies, vectors = np.linalg.eigh(matrix @ matrix.T)
    return np.asarray(vectors[:, energies > 1e-7 * energies.max(initial=0)].T @ matrix)


class _Box:
    """The guide around the openings, up to its ends or until their fringing field has faded. That
    field is a sum of the box's standing waves."""

    def __init__(self, openings: Openings) -> None:
        self.coupling, (coupling, _, ends, rule) = openings.coupling, openings
        self.is_plate = [
            abs(wall - at) <= rule.reach
            for wall, at in zip(ends, (0, coupling.length), strict=True)
        ]
        along = Axis(max(ends.low, -rule.reach), min(ends.high, coupling.length + rule.reach))
        self.axes = *coupling.green.axes, along
        counts = [1 + math.ceil(rule.wavenumber * axis.length / math.pi) for axis in self.axes]
        self.wavenumbers = np.ix_(
            *(
                np.arange(n) * math.pi / axis.length
                for n, axis in zip(counts, self.axes, strict=True)
            )
        )
        self._squares = np.asarray(sum(k**2 for k in self.wavenumbers))
        # `[2, count]` for each axis: the cosines at its two walls.
        self.at_walls = [
            standing_waves(axis.length, n, np.array([0, axis.length]))[0]
            for n, axis in zip(counts, self.axes, strict=True)
        ]
        breaks = np.unique(
            np.round([*along, *(end for span in coupling.spans for end in span[:2])], 12)
        )
        z, self.weights = composite(breaks, 4, 0.45 * rule.wavenumber)
        self.z, self.weights = np.append(z, along), np.append(self.weights, [0, 0])
        self.beside = self.weights * (self.z > 0) * (self.z < coupling.length)

    @cached_property
    def _sources(self) -> list[Array]:
        """`[4, m, n, p, N]` for each opening and body: its currents and its charge."""
        found = []
        for sources in self.coupling.sources:
            moments = [
                wave_moments(axis, span, k.size)
                for axis, span, k in zip(self.axes, sources.spans, self.wavenumbers, strict=True)
            ]
            parts = {
                part: tensor.contracted(
                    [each[int(axis == part)] for axis, each in enumerate(moments)]
                )
                for part, tensor in (*sources.currents.items(), (3, sources.charge))
            }
            found.append(np.array([parts.get(part, 0 * parts[3]) for part in range(4)]))
        return found

    def on_walls(self, k0_squared: float) -> tuple[Array, Array]:
        """h . h of the fringing field over all walls, less the square of curl e as far as the
        standing waves show it; and `[N, 3, pairs, z]`, its products with the waves' h."""
        (m, n), size = self.coupling.pairs, sum(each.shape[-1] for each in self._sources)
        whole, crossed = np.zeros((size, size)), np.zeros((3, len(m), len(self.z), size))
        along = standing_waves(
            self.axes[2].length, self.wavenumbers[2].size, self.z - self.axes[2].low
        )
        for axis, side, component, values in self._traces(k0_squared):
            flat = values.reshape(-1, size)
            whole += flat.T @ flat
            if axis == 2:
                crossed[component, :, side - 2] += values[m, n]
            else:
                across, normal = (n, m)[axis], (m, n)[axis]
                found = self.weights[:, None] * along[component == 2] @ values[across]
                crossed[component] += self.at_walls[axis][side, normal, None, None] * found
        return whole - self._curls, np.moveaxis(crossed, 3, 0)

    def _traces(self, k0_squared: float) -> Iterator[tuple[int, int, int, Array]]:
        """Each wall's axis and side, with a component of h along it and that one's coefficients."""
        # Detuned, since a wave of the box may resonate at a node, where two terms would cancel.
        square = self.coupling.waves.section.permittivity.real * k0_squared * (1 + 1e-5 * math.pi)
        every = 1 / (self._squares - square)
        green = every.copy()
        green[self.coupling.pairs] = 0
        walls = [
            (axis, side)
            for axis, side in product(range(3), (0, 1))
            if axis < 2 or self.is_plate[side]
        ]
        for component in range(3):
            k = self.wavenumbers[component][..., None]
            fields = [k * each[3] - square * each[component] for each in self._sources]
            for axis, side in (wall for wall in walls if wall[0] != component):
                at_wall, parts = self.at_walls[axis][side], []
                for basis, field in zip_longest(self.coupling.bases, fields):
                    if basis and basis.axis == axis:
                        both = at_wall * self.at_walls[axis][int(basis.side > 0)]
                        weights = np.tensordot(both, green - every, (0, axis))
                        weights += self._between_walls(axis, side == (basis.side > 0), square)
                        parts.append(field.take(0, axis) * (weights / at_wall[0])[..., None])
                    else:
                        parts.append(np.tensordot(at_wall, field * green[..., None], (0, axis)))
                yield axis, side, component, np.concatenate(parts, axis=-1)

    def _between_walls(self, axis: int, is_same: bool, square: float) -> Array:
        """The sum over all standing waves along an axis, from a wall to itself or to the other."""
        kappa = np.sqrt(self._squares.take(0, axis) - square + 0j)
        echo = np.exp(-kappa * self.axes[axis].length)
        return np.asarray(((1 + echo**2 if is_same else 2 * echo) / (1 - echo**2) / kappa).real)

    @cached_property
    def _curls(self) -> Array:
        total = np.zeros(1)
        for axis, side in {(each.axis, each.side) for each in self.coupling.bases}:
            curls = [
                each[3].take(0, axis).reshape(-1, each.shape[-1])
                * ((basis.axis, basis.side) == (axis, side))
                if basis and basis.axis == axis
                else np.zeros((each[3, ..., 0].take(0, axis).size, each.shape[-1]))
                for basis, each in zip_longest(self.coupling.bases, self._sources)
            ]
            flat = np.hstack(curls) / self.at_walls[axis][0, 0]
            total = total + flat.T @ flat
        return total

    def projections(self) -> Array:
        """`[N, 3 pairs z]`: from the waves' h beside the group, to its products with M."""
        z, weights, rows = self.z[self.beside > 0], self.beside[self.beside > 0], []
        for span, profile in zip(self.coupling.spans, self.coupling.profiles, strict=True):
            values = (
                span.values(z.clip(span.low, span.high))
                * (weights * (z > span.low) * (z < span.high))[:, None]
            )
            rows.append((values @ profile[:3]).reshape(-1, profile.shape[-1]).T)
        count = len(self.coupling.bases)
        return np.concatenate([*rows[:count], *(0 * each for each in rows[count:])])

    def between_pairs(self) -> Array:
        """`[3, pairs, pairs]`: the products of each component's patterns around the guide."""
        total, pairs = np.zeros((3, *2 * [len(self.coupling.kc)])), self.coupling.pairs
        for axis in (0, 1):
            at_walls, across = self.at_walls[axis][:, pairs[axis]], pairs[1 - axis]
            products = at_walls.T @ at_walls * (across[:, None] == across)
            total[2] += products
            total[1 - axis] += products * (across > 0)
        return total
