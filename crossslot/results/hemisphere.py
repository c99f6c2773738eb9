"""The far field in any direction, from a table that resolves it; eq. (49)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from crossslot.constants import LIGHT_SPEED, Array
from crossslot.linear_algebra import complex_product
from crossslot.results.drive import Drive, incident_waves, stored_far_field, waves_into
from crossslot.results.panels import WHOLE_RANGE, Panels
from crossslot.results.result import PatternTable, Result
from crossslot.results.summits import Relief

EXCITATION = "excitation"
# The arrays of a table whose first axis runs over its points.
BY_POINT = ("points", "beta", "e_x", "e_y", "error")
# A cut has so many samples for each node of the table: about 25 from one null to the next.
_SAMPLES_PER_NODE = 16


def directions_of(pole: Array, alpha: Array, beta: Array) -> Array:
    """Unit vectors `[..., 3]`: `beta` leans them towards the `pole`, and `alpha` round it."""
    across, up = np.array([pole[1], pole[0], 0]), np.array([0, 0, 1])
    alpha, beta = alpha[..., None], beta[..., None]
    turned = np.sin(alpha) * across + np.cos(alpha) * up
    return np.asarray(np.sin(beta) * pole + np.cos(beta) * turned)


def unit_vectors(theta: ArrayLike, phi: ArrayLike) -> Array:
    """`[P, 3]`, for angles in degrees."""
    theta, phi = np.broadcast_arrays(*(np.radians(np.atleast_1d(each)) for each in (theta, phi)))
    return np.column_stack(
        [np.sin(theta) * np.cos(phi), np.sin(theta) * np.sin(phi), np.cos(theta)]
    )


@dataclass(frozen=True, eq=False)
class Hemisphere:
    """The far field of one drive at one frequency. `field` `[2, alpha, beta]` holds its parts along
    x and y by Ludwig's third definition, at the nodes of its `axes`.
    The `table` places those in space.

    `error` bounds the error of the field in any direction. `shape_error` is what is left of that
    beside a factor common to all directions, which no ratio of two fields sees.
    """

    table: PatternTable
    axes: tuple[Panels, Panels]
    frequency: float
    field: Array
    error: float = 0.0
    shape_error: float = 0.0

    @classmethod
    def of(cls, table: PatternTable, row: int, weights: Array) -> "Hemisphere":
        """At one of the table's points, for these `weights` of its drives."""
        axes = Panels(len(table.alpha)), Panels.with_nodes(table.beta[row])
        field = np.array([np.tensordot(weights, e[row], 1) for e in (table.e_x, table.e_y)])
        error = float(abs(weights) @ table.error[row])
        return cls(table, axes, float(table.points[row]), field, error, 2 * error)

    @property
    def wavenumber(self) -> float:
        return math.tau * self.frequency / LIGHT_SPEED

    @cached_property
    def relief(self) -> Relief:
        return Relief(self.field, self.axes)

    def steepest(self, along: Array) -> Array:
        """The most that a field of unit size changes per radian towards the unit vectors `along`.
        This is Bernstein's inequality for sources of the antenna's size."""
        return np.asarray(self.wavenumber * (abs(along) @ self.table.half_size) + 1)

    def directions(self, places: Array) -> Array:
        """From alpha and beta `[..., 2]`, in radians."""
        return directions_of(self.table.pole, places[..., 0], places[..., 1])

    def towards(self, directions: Array) -> Array:
        """`[2, P]`, with the phase that refers to the table's centre. It is 0 below the horizon."""
        pole, up = self.table.pole, directions[:, 2]
        across = directions @ [pole[1], pole[0], 0]
        alpha = np.arctan2(across, abs(up))
        beta = np.arctan2(directions @ pole, np.hypot(across, up))
        rows = complex_product(self.axes[1].weights(beta)[:, 0], self.field.mT)
        return np.asarray(np.sum(rows * self.axes[0].weights(alpha)[:, 0], axis=2) * (up > -1e-12))

    def cut(self, phi: float) -> tuple[Array, Array]:
        """Closely spaced angles theta from -90 to 90 degrees in a plane, and the field there."""
        (alpha, beta), along = self.axes, unit_vectors(90, phi)[0] @ self.table.pole
        sines = np.sin(beta.breaks[1:-1])
        breaks = np.sort(np.arcsin(sines[abs(sines) < abs(along) - 1e-9] / along)).tolist()
        line = Panels(alpha.count + beta.count, (WHOLE_RANGE[0], *breaks, WHOLE_RANGE[1]))
        at_nodes = self.towards(unit_vectors(np.degrees(line.nodes), phi))
        angles, field = line.sampled(at_nodes, _SAMPLES_PER_NODE * max(alpha.count, beta.count))
        return np.degrees(angles), field


def stored_hemispheres(
    result: Result, drive: Drive
) -> tuple[list[Hemisphere | None], tuple[Array, Array]]:
    """One for each frequency, or None where the result's table lacks that frequency or the drive;
    and the angles of the result's samples."""
    samples, table = stored_far_field(result), result.pattern
    found: list[Hemisphere | None] = [None] * len(result.frequency)
    weights = _weights(result, table, incident_waves(result, drive)) if table else None
    if table and weights is not None:
        _, points, rows = np.intersect1d(result.frequency, table.points, return_indices=True)
        for point, row in zip(points, rows, strict=True):
            found[point] = Hemisphere.of(table, row, weights)
    return found, (samples.theta, samples.phi)


def resampled(table: PatternTable, like: PatternTable) -> Array:
    """`e_x` and `e_y` of a table, at the nodes of another and with the phase of its centre."""
    alpha, rows = np.radians(like.alpha), []
    for row, beta in enumerate(np.radians(like.beta)):
        field = Panels.with_nodes(table.beta[row]).at(
            np.array([table.e_x[row], table.e_y[row]]), beta
        )
        path = directions_of(like.pole, alpha[:, None], beta[None]) @ (table.centre - like.centre)
        turn = np.exp(1j * math.tau * table.points[row] / LIGHT_SPEED * path)
        rows.append(Panels(len(table.alpha)).at(field.mT, alpha).mT * turn)
    return np.stack(rows, axis=1)


def table_waves(ports: Sequence[str], excitation: Array | None, drives: Sequence[str]) -> Array:
    """`[N, drives]`: the incident waves of a table's drives."""
    named = (None if name == EXCITATION else name for name in drives)
    return np.transpose([waves_into(ports, excitation, each) for each in named])


def _weights(result: Result, table: PatternTable, waves: Array) -> Array | None:
    """The combination of the table's drives that makes these waves, if there is one."""
    if table.drives == result.ports:
        return waves
    basis = table_waves(result.ports, result.excitation, table.drives)
    weights = np.linalg.lstsq(basis, waves)[0]
    return weights if abs(basis @ weights - waves).max() < 1e-12 else None
