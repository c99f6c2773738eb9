"""The functions for a rod's polarisation P, whose current is j k0 eps P, one order at a time.

With z = exp(j m phi), P_r and P_y go round as Re z, and P_phi as Re jz; y runs along the rod. All
are densities times r: sums of a radial term times an axial one. Those are the broken functions of
two meshes, each followed by a sheet at its end: the rod's side, and its tip.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossslot.constants import Array
from crossslot.sections.line_elements import LineMesh


@dataclass(frozen=True)
class Terms:
    """Along one axis, for functions on a `mesh`."""

    mesh: LineMesh

    @property
    def size(self) -> int:
        return self.mesh.raised.size + 1

    def rule(self, breaks: tuple[float, ...] = (), extra: int = 0) -> tuple[Array, Array]:
        """Points, and `[terms, P]` weights that give the moments of a function from its values."""
        raised = self.mesh.raised
        x, weights = raised.rule(breaks, 1 + extra // 2)
        matrix = np.zeros((self.size, len(x) + 1))
        matrix[:-1, :-1], matrix[-1, -1] = raised.broken(x).T * weights, 1
        return np.append(x, raised.breaks[-1]), matrix

    @cached_property
    def sheet(self) -> Array:
        """`[terms, 1]`"""
        return np.eye(self.size)[:, -1:]

    @cached_property
    def continuous(self) -> Array:
        return np.pad(self.mesh.embedding, ((0, 1), (0, 0)))

    def broken(self, power: int = 0) -> Array:
        """The mesh's own broken functions, times this power of the position."""
        x, weights = self.rule(extra=2)
        return np.asarray(weights[:, :-1] @ (self.mesh.broken(x[:-1]) * x[:-1, None] ** power))


@dataclass(frozen=True, eq=False)
class Currents:
    """`parts` `[4, radial terms, axial terms, N]` are P_r, P_phi, P_y and div P."""

    radial: Terms
    axial: Terms
    order: int
    parts: Array

    @property
    def size(self) -> int:
        return self.parts.shape[-1]

    def combined(self, columns: Array) -> "Currents":
        return Currents(self.radial, self.axial, self.order, self.parts @ columns)

    def squares(self) -> Array:
        """`[N, N]`: the integral of P . P over the rod's volume, or over its sheets."""
        r, weights = self.radial.rule(extra=6)
        values = np.pad(self.radial.mesh.raised.broken(r[:-1]), ((0, 1), (0, 1)))
        values[-1, -1] = 1
        over_r = weights / r @ values
        parts = self.parts[:3]
        weighted = (over_r @ parts.reshape(3, len(over_r), -1)).reshape(-1, self.size)
        return np.asarray(parts.reshape(-1, self.size).T @ weighted)


def _products(radial: Array, axial: Array) -> Array:
    return np.asarray(np.einsum("ri,aj->raij", radial, axial).reshape(len(radial), len(axial), -1))


def _functions(*parts: Array | None) -> Array:
    known = next(each for each in parts if each is not None)
    return np.array([0 * known if each is None else each for each in parts])


def on_metal(radial: Terms, axial: Terms, order: int, is_through: bool) -> tuple[Array, Array]:
    """The `parts` of the functions that go round, and of those along a meridian, which are
    continuous over the rim. Beyond order 0, the first carry all charge."""
    along, outwards = axial.broken(), radial.broken()[:, : radial.mesh.size * (not is_through)]
    rings = [_products(radial.sheet, along), _products(outwards, axial.sheet)]
    going_round = [_products(radial.sheet * radial.mesh.breaks[-1], along)]
    going_round.append(_products(radial.broken(1)[:, : outwards.shape[1]], axial.sheet))
    charges, azimuthal = (np.concatenate(each, axis=2) for each in (rings, going_round))
    on_side = _functions(None, None, _products(radial.sheet, axial.continuous), None)
    slopes = axial.mesh.derivative
    if not is_through:
        on_tip = _functions(_products(radial.continuous[:, 1:], axial.sheet), None, None, None)
        on_side[..., -1] -= on_tip[..., -1]
        on_side = np.concatenate([on_side, on_tip[..., :-1]], axis=3)
        across = radial.mesh.derivative[:, 1:]
        slopes = np.block(
            [
                [slopes, np.zeros((len(slopes), across.shape[1] - 1))],
                [np.zeros((len(across), slopes.shape[1] - 1)), -across[:, -1:], across[:, :-1]],
            ]
        )
    if order:
        on_side[1] = azimuthal @ slopes / order
    else:
        on_side[3] = charges @ slopes
    return _functions(None, azimuthal, None, -order * charges), on_side


def in_dielectric(radial: Terms, axial: Terms, order: int, is_through: bool) -> tuple[Array, Array]:
    """The same for functions that have no charge inside. Those that go round are of order 0."""
    outwards, along, times_r = radial.broken(), axial.broken(), radial.broken(1)
    u, by_r = radial.continuous[:, 1:], radial.mesh.derivative[:, 1:]
    q, by_y = axial.continuous, axial.mesh.derivative
    at_side = radial.sheet * np.eye(u.shape[1])[-1]
    at_tip = axial.sheet * np.eye(q.shape[1])[-1] * (not is_through)
    if order:
        radials = _products(u, along), _products(times_r @ by_r, along) / order
        axials = _products(times_r, along @ by_y) / order, _products(outwards, q)
        functions = [
            _functions(*radials, None, -_products(at_side, along)),
            _functions(None, *axials, -_products(outwards, at_tip)),
        ]
        return functions[0][..., :0], np.concatenate(functions, axis=3)
    charges = _products(outwards @ by_r, at_tip) - _products(at_side, along @ by_y)
    meridional = _functions(
        _products(u, along @ by_y), None, -_products(outwards @ by_r, q), charges
    )
    return _functions(None, _products(times_r, along), None, None), meridional
