"""A taper between two sections of different kinds."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossslot.constants import Array
from crossslot.sections.elements.blending import Blend, EdgePair, paired_edges
from crossslot.structure.frames import in_plane
from crossslot.structure.parts import Shaped, Transition


@dataclass(frozen=True)
class Loft(Transition, Shaped):
    """Each point of the `start`'s outline moves straight to its partner on the `end`'s. Meanwhile
    the section turns and shifts as that of a `Taper`."""

    @cached_property
    def walls(self) -> list[EdgePair]:
        return paired_edges(self.start.shape.outline, self.end.shape.outline)

    @cached_property
    def mirrors(self) -> tuple[bool, bool]:
        """As those of an outline."""
        middles = np.array([[edge.point(0.5) for edge in pair] for pair in self.walls])
        slack = 100 * self.start.shape.outline.tolerance
        x, y = (
            not self.placement.angle
            and not (self.placement.centre / 1j**axis).real
            and all(
                face.section.shape.outline.mirrors[axis] for face in (*self.fronts, *self.backs)
            )
            and abs(middles[:, None] - sign * middles.conj()).max(axis=2).min(axis=1).max() < slack
            for axis, sign in enumerate((-1, 1))
        )
        return bool(x), bool(y)

    def port_frame(self, port: str) -> Array:
        frame = in_plane(self.face(port).placement)
        frame[2, 3] = self.length * (port == "2")
        return frame

    def _progress_at(self, z: Array) -> tuple[Array, Array]:
        return self.progress(np.clip(z / self.length, 0, 1))

    def placed(self, first: Array, last: Array, z: Array) -> Array:
        """`[..., 3]`: the points that lie at `first` and at `last` in the two sections."""
        share = self._progress_at(z)[0]
        across = share * self.placement.centre + self._turn(share) * (
            first + share * (last - first)
        )
        return np.stack(np.broadcast_arrays(across.real, across.imag, z), axis=-1)

    def untwisted(self, points: Array) -> tuple[Array, Array]:
        """`[P, 3]` points in the axes of the section there, and its share."""
        share = self._progress_at(points[:, 2])[0]
        across = points[:, 0] + 1j * points[:, 1] - share * self.placement.centre
        return across / self._turn(share), share

    def jacobian(self, blend: Blend, u: Array, v: Array, z: Array) -> Array:
        """`[..., 3, 3]`: of the position by a patch's u and v, and by z."""
        (share, slope), (first, last) = (
            self._progress_at(z),
            (np.array(each.map(u, v)) for each in blend),
        )
        turn, (here, by_u, by_v) = self._turn(share), first + share * (last - first)
        drift = self.placement.centre + turn * (
            last[0] - first[0] + 1j * self.placement.angle * here
        )
        columns = np.stack([turn * by_u, turn * by_v, slope * drift], axis=-1)
        return np.stack([columns.real, columns.imag, 0 * columns.real + [0, 0, 1]], axis=-2)

    def holds(self, points: Array) -> Array:
        """By the winding of a polygon that lies within 3e-5 of the size from each section."""
        across, share = self.untwisted(points)
        slack = 3e-5 * max(each.shape.outline.size for each in (self.start, self.end))
        winding, gaps = np.zeros(len(points)), np.full(len(points), np.inf)
        for pair in self.walls:
            steps = np.linspace(0, 1, 2 + int(70 * max(abs(edge.sweep) for edge in pair)))
            first, last = (edge.points(steps) for edge in pair)
            corners = first + share[:, None] * (last - first) - across[:, None]
            starts, chords = corners[:, :-1], np.diff(corners, axis=1)
            winding += np.angle(corners[:, 1:] * starts.conj()).sum(axis=1)
            gaps = np.minimum(
                gaps, abs(starts + (-starts / chords).real.clip(0, 1) * chords).min(axis=1)
            )
        is_along = abs(points[:, 2] - self.length / 2) < self.length / 2 + slack / 300
        return np.asarray(is_along & ((winding > math.pi) | (gaps < slack)))

    def _turn(self, share: Array) -> Array:
        return np.exp(1j * self.placement.angle * share)
