"""The elements of a bend or a taper."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from crossslot.apertures import Symmetry
from crossslot.apertures.basis import RitzModes
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.network import Element, Label, Source, Wave, matrix_of
from crossslot.sections import Circle, Modes, Rectangle
from crossslot.solvers.deformed.resolution import (
    ERROR_RATIO_WITHOUT_LAYERS,
    INNER_WAVES,
    slice_count,
    slice_rule,
    usual_slice_rows,
)
from crossslot.solvers.interface import (
    OPERATIONS_PER_SECOND,
    Cost,
    FacingWall,
    Feed,
    Field,
    Inside,
    RegionModel,
    WaveNeeds,
)
from crossslot.solvers.part import PartSolver, Signed
from crossslot.solvers.resolution import DECAY
from crossslot.solvers.unknowns import ApertureField, Driven
from crossslot.solvers.waves import Waves, overlap
from crossslot.structure import Bend, Taper, Terminal
from crossslot.structure.regions import PartRegion, Region


class _Solution(NamedTuple):
    """S over the waves of port 1, its `higher` modes, and the same for port 2. `inside` gives
    the field, and what it spills at each port, from k0 and the waves that enter."""

    source: Source
    higher: tuple[Modes, ...]
    inside: Callable[[float, Array], list[Field]]


class DeformedSolver(PartSolver):
    """Where a metal wall faces a port, all of the part's own modes that reach it couple to that
    wall and its apertures. The guide's true modes would follow an edge's field only slowly."""

    name = "bend or taper"
    precedence = 0
    is_reciprocal = True

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, PartRegion) and isinstance(region.part, Bend | Taper)

    def keeps_mirror(self, axis: int) -> bool:
        part = self._part
        if isinstance(part, Bend):
            return abs((part.towards / 1j**axis).real) < 1e-12
        return not part.placement.angle and not (part.placement.centre / 1j**axis).real

    @property
    def is_round(self) -> bool:
        """A twist turns a round guide into itself."""
        return isinstance(self._part, Taper) and not self._part.placement.centre

    def uniform_size(self, axis: int) -> float | None:
        return self.common_size(axis)

    @property
    def is_lossless(self) -> bool:
        return self._part.face("1").section.is_lossless

    def wave_needs(self, terminal: Terminal, level: int) -> WaveNeeds:
        return super().wave_needs(terminal, level)._replace(couples_to_wall=True)

    @property
    def error_ratio(self) -> float:
        shapes = {type(face.section.shape) for face in self.region.faces}
        has_layers = shapes in ({Rectangle}, {Circle})
        return super().error_ratio if has_layers else ERROR_RATIO_WITHOUT_LAYERS

    def cost(self, rule: int, sizes: Mapping[int, int]) -> Cost:
        rows = usual_slice_rows(self._part, self.band.highest, self.symmetry, rule)
        slices = 3 + slice_count(self._part, self.band.highest)
        operations = rows**3 * slices / OPERATIONS_PER_SECOND
        memory = 100 * rows**2 + 3 * slices * rows**2
        return Cost(0.004 * slices + 12 * operations, 1e-4 * slices + 0.15 * operations, memory)

    def scattering(self, modes: Mapping[str, Modes], level: int) -> Source:
        waves, no_walls = (modes["1"], modes["2"]), (math.inf, math.inf)
        return _solve(self._part, waves, no_walls, self.band.highest, self.symmetry, level).source

    def build(
        self, rule: int, fields: Mapping[int, ApertureField], feeds: Mapping[Terminal, Feed]
    ) -> RegionModel:
        mine = [feeds[terminal] for terminal in self.region.terminals]
        source, higher, inside = _solve(
            self._part,
            tuple(feed.modes for feed in mine),
            tuple(self._distance(feed.wall, rule) for feed in mine),
            self.band.highest,
            self.symmetry,
            rule,
        )
        model, labels, signs = RegionModel(), [], []
        for end, (feed, modes) in enumerate(zip(mine, higher, strict=True)):
            labels.append(feed.label)
            signs += [feed.signs, np.ones(len(modes))]
            if feed.wall and len(modes):
                link = self.region, end
                model.waves[link] = Waves(feed.waves.section, modes)
                labels.append(Label(Wave(link, 0), len(modes)))
                echo = _wall_echo(
                    modes, feed.wall._replace(labels=()), feed.waves.section.permittivity
                )
                rows = (*feed.wall.labels, Label(Wave(link, 1), len(modes)))
                model.elements.append(Element(echo, rows))
        model.elements.append(Element(Signed.of(source, signs), tuple(labels)))

        def field(driven: Driven) -> Inside:
            entering = np.concatenate([driven.unknowns[label] for label in labels])
            own, *spills = inside(driven.k0, entering * np.concatenate(signs))
            return Inside(own, dict(zip(self.region.terminals, spills, strict=True)))

        model.inside = field
        return model

    @property
    def _part(self) -> Bend | Taper:
        assert isinstance(self.region.part, Bend | Taper)
        return self.region.part

    def _distance(self, wall: FacingWall | None, level: int) -> float:
        """Infinite where no mode but those that it shares with the guide gets that far."""
        k = self.band.highest * self._part.face("1").section.refractive_index
        is_reached = wall and wall.distance * k * math.sqrt(INNER_WAVES**2 - 1) < DECAY(level)
        return wall.distance if wall and is_reached else math.inf


@kept(256)
def _solve(
    part: Bend | Taper,
    waves: tuple[Modes, ...],
    to_walls: tuple[float, ...],
    k0: float,
    symmetry: Symmetry,
    level: int,
) -> _Solution:
    """`waves` are each port's, in its own frame, and `k0` is the band's highest."""
    # Every run loads this module, and most have no use for these two.
    from crossslot.solvers.deformed.chain import DeformedGuide, Segment
    from crossslot.solvers.deformed.expansion import cross_section_rule, expansion

    shape = part.face("1").section.shape
    if isinstance(part, Bend) and all(shape.outline.mirrors) and part.towards in (-1, -1j):
        image = _solve(replace(part, towards=-part.towards), waves, to_walls, k0, symmetry, level)
        axis = int(part.towards == -1j)
        signs = [
            each.parity[:, axis] for pair in zip(waves, image.higher, strict=True) for each in pair
        ]

        def mirrored(k0: float, entering: Array) -> list[Field]:
            from crossslot.solvers.fields.vectors import mirror, placed

            fields = image.inside(k0, entering * np.concatenate(signs))
            return [placed(each, mirror(axis, 0)) for each in fields]

        return _Solution(Signed.of(image.source, signs), image.higher, mirrored)
    segments, ends, whole = expansion(part, waves, to_walls, k0, symmetry, level)
    leaving, higher, rows = [], [], []
    for own, wanted, most, distance in zip(ends, waves, whole, to_walls, strict=True):
        is_true = own.is_true if isinstance(own, RitzModes) else np.ones(len(own), bool)
        place = {name: i for i, name in enumerate(own.names) if is_true[i]}
        is_held = np.array([name in place for name in wanted.names], bool)
        carried = np.array([place[name] for name in wanted.names if name in place], int)
        reach = math.hypot(DECAY(level) / max(distance, shape.outline.tolerance), k0)
        is_reaching = (own.kc <= min(most, reach)) & math.isfinite(distance)
        others = np.setdiff1d(np.flatnonzero(is_reaching), carried)
        leaving.append(np.concatenate([carried, others]))
        higher.append(own.select(others))
        rows += [is_held, np.ones(len(others), bool)]
    along = slice_rule(part, k0, [modes.kc.max() for modes in ends], level)
    stops = abs(
        along.breaks - np.array([share for share, _ in segments])[:, None] * along.breaks[-1]
    ).argmin(axis=1)
    inside = [
        Segment(int(stop), modes, cross_section_rule(part, modes))
        for stop, (_, modes) in zip(stops, segments, strict=True)
    ]
    guide = DeformedGuide(part, along, inside, ends, (leaving[0], leaving[1]))
    holds = np.concatenate(rows)

    def fields(k0: float, entering: Array) -> list[Field]:
        from crossslot.solvers.deformed.field import DeformedField

        own = DeformedField(guide, entering[holds], k0)
        return [own, *own.spills([int(each.sum()) for each in rows[::2]], to_walls)]

    return _Solution(_Padded(guide, holds), tuple(higher), fields)


@dataclass(frozen=True, eq=False)
class _Padded:
    """An S-matrix over the rows that it `holds`. The other waves are matched."""

    source: Source
    holds: Array

    def __call__(self, k0: Array) -> Array:
        matrix, rows = (
            np.zeros((len(k0), *2 * self.holds.shape), complex),
            np.flatnonzero(self.holds),
        )
        matrix[:, rows[:, None], rows] = self.source(k0)
        return matrix


@dataclass(frozen=True, eq=False)
class _WallEcho:
    """Eq. (12) for `modes` that cross `distance` first. It has no admittance, since the guide has
    already loaded the apertures with all of its higher modes."""

    modes: Modes
    overlap: Array
    distance: float
    permittivity: complex

    def __call__(self, k0: Array) -> Array:
        through = np.exp(-self.distance * self.modes.propagation(k0, self.permittivity))
        root = np.sqrt(self.modes.admittance(k0, self.permittivity))
        count = self.overlap.shape[1]
        return matrix_of(
            np.zeros((len(k0), count, count)),
            (root * through)[:, :, None] * self.overlap,
            -(through**2)[:, :, None] * np.eye(len(self.modes)),
        )


@kept(64)
def _wall_echo(modes: Modes, wall: FacingWall, permittivity: complex) -> _WallEcho:
    overlaps = [np.zeros((len(modes), 0)), *(overlap(modes, each) for each in wall.apertures)]
    return _WallEcho(modes, np.hstack(overlaps), wall.distance, permittivity)
