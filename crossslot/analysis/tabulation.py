"""A radiator's far field at nodes that resolve it in every direction, eq. (49)."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from crossslot.constants import LIGHT_SPEED, Array
from crossslot.results.hemisphere import directions_of
from crossslot.results.joining import joined_tables
from crossslot.results.panels import WHOLE_RANGE, Panels
from crossslot.results.polarisation import ludwig_parts
from crossslot.results.result import PatternTable
from crossslot.solvers.interface import Radiation

# The last terms of one polynomial, and of each of several panels, as shares of the field's peak.
_TOLERANCE, _TOLERANCE_OF_PANELS = 1e-5, 2e-4
# Each of several panels has so many nodes, and at first holds so many radians of a plane wave.
_PANEL_NODES, _PANEL_RADIANS = 24, 16.0
# No table has more directions, and no panel is halved more often. What is then left counts as
# error.
MOST_DIRECTIONS, _MOST_HALVINGS = 400_000, 14


class Tabulation:
    """For free-space wavenumbers up to `highest`. Its methods take the radiator's unknowns,
    `fields` `[F, functions, D]`; `example` is one frequency of those, near the `highest`."""

    def __init__(self, radiator: Radiation, highest: float, example: Array) -> None:
        box, k0 = radiator.box, np.array([highest])
        if box is None:
            centres = np.pad(radiator.apertures(example, k0)[1], ((0, 0), (0, 1)))
            box = np.array([centres.min(axis=0), centres.max(axis=0)])
        self._radiator, self._centre, self._half = (
            radiator,
            box.mean(axis=0),
            np.ptp(box, axis=0) / 2,
        )
        axis = radiator.long_axis
        self._is_endless = axis is not None
        axis = int(self._half[1] > self._half[0]) if axis is None else axis
        self._pole, self._radians = np.eye(3)[axis], highest * self._half
        self._alpha = Panels(_nodes_for(float(np.linalg.norm(np.delete(self._radians, axis)))))
        self._beta = Panels(_nodes_for(float(np.linalg.norm(self._radians[[axis, 2]]))))
        while self.directions <= MOST_DIRECTIONS:
            values = self._values(example, k0, self._beta.nodes)
            tails = self._alpha.tails(values.mT), self._beta.tails(values) * (not self._is_endless)
            short = [each.max() > _TOLERANCE * abs(values).max() for each in tails]
            if not any(short):
                break
            self._alpha, self._beta = (
                Panels(math.ceil(1.15 * each.count) if is_short else each.count)
                for each, is_short in zip((self._alpha, self._beta), short, strict=True)
            )

    @property
    def radius(self) -> float:
        """How far the radiator reaches from its centre."""
        return float(np.linalg.norm(self._half))

    @property
    def directions(self) -> int:
        """About how many one frequency takes."""
        return len(self._alpha) * len(self._beta) * (4 if self._is_endless else 1)

    def table(self, fields: Array, frequency: Array, drives: Sequence[str]) -> PatternTable:
        """Its `error` is that of the interpolation alone."""
        k0 = math.tau * frequency / LIGHT_SPEED
        if not self._is_endless:
            values = self._values(fields, k0, self._beta.nodes)
            return self._table(values, frequency, drives, self._beta)
        parts = [
            self._table(values, frequency[[f]], drives, beta)
            for f in range(len(k0))
            for beta, values in [self._in_panels(fields[[f]], k0[[f]])]
        ]
        table = joined_tables(parts)
        assert table is not None
        return table

    def _table(
        self, values: Array, frequency: Array, drives: Sequence[str], beta: Panels
    ) -> PatternTable:
        tails = self._alpha.tails(values.mT), beta.tails(values)
        return PatternTable(
            frequency,
            tuple(drives),
            np.degrees(self._alpha.nodes),
            np.tile(np.degrees(beta.nodes), (len(frequency), 1)),
            self._pole,
            self._centre,
            self._half,
            values[0],
            values[1],
            np.maximum(*(each.max(axis=(0, 3, 4)) for each in tails)),
        )

    def _in_panels(self, fields: Array, k0: Array) -> tuple[Panels, Array]:
        """Along an endless radiator, leaky waves give lobes that are far narrower than its box
        would allow. Panels are halved until they follow those."""
        count = 1 + int(math.pi * float(self._radians @ self._pole) / _PANEL_RADIANS)
        pending, peak = list(pairwise(np.linspace(*WHOLE_RANGE, count + 1).tolist())), 0.0
        done: dict[tuple[float, float], Array] = {}
        for halvings_left in range(_MOST_HALVINGS, -1, -1):
            panels = [Panels(_PANEL_NODES, ends) for ends in pending]
            nodes = np.concatenate([each.nodes for each in panels])
            values = self._values(fields, k0, nodes)
            peak, halves = max(peak, float(abs(values).max())), list[tuple[float, float]]()
            for (low, high), panel, own in zip(
                pending, panels, np.split(values, len(panels), axis=-1), strict=True
            ):
                if halvings_left and panel.tails(own).max() > _TOLERANCE_OF_PANELS * peak:
                    halves += pairwise((low, (low + high) / 2, high))
                else:
                    done[low, high] = own
            if not (pending := halves):
                break
        order = sorted(done)
        beta = Panels(_PANEL_NODES, (*(low for low, _ in order), WHOLE_RANGE[1]))
        return beta, np.concatenate([done[ends] for ends in order], axis=-1)

    def _values(self, fields: Array, k0: Array, beta: Array) -> Array:
        towards = directions_of(self._pole, self._alpha.nodes[:, None], beta[None])
        return _ludwig_field(self._radiator, fields, k0, towards, self._centre)


def at_nodes_of(table: PatternTable, radiator: Radiation, fields: Array) -> PatternTable:
    """The field of another radiator of about the same size, at a table's points and nodes."""
    k0, alpha = math.tau * table.points / LIGHT_SPEED, np.radians(table.alpha)[:, None]
    are_alike, parts = (table.beta == table.beta[0]).all(), []
    for rows in np.arange(len(k0)).reshape((1, -1) if are_alike else (-1, 1)):
        towards = directions_of(table.pole, alpha, np.radians(table.beta[rows[:1]]))
        parts.append(_ludwig_field(radiator, fields[rows], k0[rows], towards, table.centre))
    e_x, e_y = np.concatenate(parts, axis=1)
    return replace(table, e_x=e_x, e_y=e_y)


def _ludwig_field(
    radiator: Radiation, fields: Array, k0: Array, towards: Array, centre: Array
) -> Array:
    """`[2, F, D, alpha, beta]`, towards the unit vectors `[alpha, beta, 3]`."""
    x, y, z = flat = towards.reshape(-1, 3).T
    theta, phi = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    parts = np.array(ludwig_parts(*radiator.towards(fields, k0, theta, phi), phi))
    parts *= np.exp(-1j * np.outer(k0, centre @ flat))[:, None]
    return parts.reshape(*parts.shape[:3], *towards.shape[:2])


def _nodes_for(radians: float) -> int:
    """For sources that lie up to so many radians from the centre, to about the tolerance."""
    return math.ceil(math.pi / 2 * radians + 4 * radians ** (1 / 3)) + 9
