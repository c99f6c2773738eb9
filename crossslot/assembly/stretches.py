"""The elements of one uniform guide."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement

import numpy as np

from crossslot.apertures import Basis
from crossslot.apertures.rectangle import RectangleBasis
from crossslot.assembly.channels import first_waves, guide_modes, row_of_modes, wave_count
from crossslot.assembly.plan import Plan
from crossslot.assembly.sites import site_of
from crossslot.caching import kept
from crossslot.network import Element, Label, Source, Wave
from crossslot.regions.band import Band, EvanescentForm
from crossslot.regions.box import Axis, Box, Site, evanescent_coupling
from crossslot.regions.deformed import path_length
from crossslot.regions.pipe import Hole, Pipe, own_form, pipe_coupling, pipe_wall
from crossslot.regions.taps import end_wall, taps
from crossslot.regions.waves import Line, Waves
from crossslot.sections import IDENTITY, Modes, Rectangle
from crossslot.structure import Bend, Load, Taper
from crossslot.structure.layout import Mount, Stretch
from crossslot.structure.runs import Outlet

_MOST_PIPE_MODES = 2500
_LONGEST_ROW = 2**17


@dataclass(frozen=True)
class Field:
    """The unknowns of an aperture: its basis, and the labels that share its functions in order."""

    basis: Basis
    labels: tuple[Label, ...]


@dataclass(frozen=True)
class _Station:
    """An element that waves pass or end at, from `start` to `stop` along the stretch."""

    source: Source | None
    fields: tuple[Label, ...]
    start: float
    stop: float


class StretchModel:
    """`exits` labels the waves that enter the part at each open end; `elements` is all between."""

    def __init__(
        self, plan: Plan, stretch: Stretch, fields: Mapping[int, Field], level: int
    ) -> None:
        self.plan, self.stretch, self.fields = plan, stretch, fields
        self.band = Band(plan.lowest, plan.highest, level)
        self.limit = plan.wave_limit(stretch, level)
        self.parts = [plan.layout.part(way) if way else None for way in stretch.exits]
        self.is_matched = [isinstance(part, Outlet | Load) for part in self.parts]
        self.elements: list[Element] = []
        self.exits: dict[int, Label] = {}
        shape = stretch.section.shape
        length, selection = (
            math.inf if any(stretch.exits) else stretch.length,
            plan.selection(stretch),
        )
        if self._is_wall:
            modes = self._field(stretch.mounts[0]).basis.modes
            self.waves, stations = self._as_pipe(modes, wave_count(modes, self.limit), length)
        elif not isinstance(shape, Rectangle):
            modes = guide_modes(shape, self._pipe_limit(length), level, selection)
            self.waves, stations = self._as_pipe(modes, wave_count(modes, self.limit), length)
        elif count := self._row_length(shape, length):
            modes = row_of_modes(shape, count, selection)
            self.waves, stations = self._as_pipe(modes, int(np.sum(modes.kc <= self.limit)), length)
        else:
            self.waves, stations = self._as_box(shape)
        self._add_waves(stations)

    @property
    def _is_wall(self) -> bool:
        """Whether this only leads from one aperture to its twin, as a hole in a thick wall does."""
        mounts = self.stretch.mounts
        return (
            len(mounts) == 2
            and all(mount.is_whole and mount.placement == IDENTITY for mount in mounts)
            and self._field(mounts[0]).basis.modes is self._field(mounts[1]).basis.modes
        )

    def _field(self, mount: Mount) -> Field:
        return self.fields[mount.aperture]

    def _labels(self, mounts: list[Mount]) -> tuple[Label, ...]:
        return tuple(label for mount in mounts for label in self._field(mount).labels)

    def _add_coupling(self, source: Source | None, a: Mount, b: Mount) -> None:
        if source:
            self.elements.append(
                Element(source, self._field(a).labels, () if a is b else self._field(b).labels)
            )

    def _end_station(self, end: int, source: Source | None) -> _Station:
        position = end * self.stretch.length
        return _Station(source, self._labels(self.stretch.end_mounts(end)), position, position)

    def _as_box(self, shape: Rectangle) -> tuple[Waves, list[_Station]]:
        stretch, section = self.stretch, self.stretch.section
        modes = guide_modes(shape, self.limit, 0, self.plan.selection(stretch))
        waves = first_waves(section, modes, len(modes), not any(self.is_matched))
        x, y = (1 + int(self.limit * side / math.pi + 1e-9) for side in (shape.width, shape.height))
        box = Box(shape.width, shape.height, section.permittivity, (x, y), self.band)
        ends = Axis(
            -math.inf if stretch.exits[0] else 0.0, math.inf if stretch.exits[1] else stretch.length
        )
        k = max(self.band.highest * section.refractive_index, 0.4 * self.limit)
        sites = {
            mount: site_of(
                stretch,
                mount,
                self._field(mount).basis,
                self.plan.surroundings[mount],
                k,
                self.band.level,
            )
            for mount in stretch.mounts
        }
        along = {mount: self.plan.surroundings[mount].box[2] for mount in stretch.mounts}
        in_order = sorted(stretch.mounts, key=lambda mount: along[mount][0])
        for i, a in enumerate(in_order):
            for b in in_order[i:]:
                if along[b][0] - along[a][1] > box.reach:
                    break
                self._add_coupling(
                    evanescent_coupling(box, ends, sites[a], sites[b], a is b and a.is_whole), a, b
                )
            if a.is_whole:
                self._add_coupling(
                    _own_coupling(box, waves, sites[a].moved(-sites[a].position)), a, a
                )
        first, last = (
            self._end_station(
                end,
                None
                if way
                else end_wall(
                    box,
                    waves,
                    tuple(
                        sites[mount].moved(-end * stretch.length)
                        for mount in stretch.end_mounts(end)
                    ),
                    any(mount.is_whole for mount in stretch.end_mounts(end)),
                ),
            )
            for end, way in enumerate(stretch.exits)
        )
        stations = [
            _Station(
                taps(box, waves, tuple(sites[mount].moved(-start) for mount in group)),
                self._labels(group),
                start,
                stop,
            )
            for group, start, stop in _overlapping([m for m in in_order if m.axis != 2], along)
        ]
        return waves, [first, *stations, last]

    def _row_length(self, shape: Rectangle, length: float) -> int:
        """Where the field varies along one axis only, a plain sum of modes is quickest. This is
        how many it needs, or 0 if it does not apply."""
        index = self.plan.selection(self.stretch).index
        bases = [self._field(mount).basis for mount in self.stretch.mounts]
        if index == (None, None) or self.stretch.taps or not bases:
            return 0
        if not all(isinstance(basis, RectangleBasis) and basis.has_transform for basis in bases):
            return 0
        margin = 2 if self.band.level < 4 else 1  # the thinnest layers hold ever less energy
        finest = max(
            8 * self.limit,
            self.band.decay / length,
            *(margin * basis.modes.kc.max() for basis in bases),
        )
        count = 2 ** math.ceil(
            math.log2(finest * (shape.width if index[0] is None else shape.height) / math.pi + 1)
        )
        return count if count <= _LONGEST_ROW else 0

    def _as_pipe(self, modes: Modes, split: int, length: float) -> tuple[Waves, list[_Station]]:
        stretch, section = self.stretch, self.stretch.section
        pipe = Pipe(
            modes,
            split,
            section.permittivity,
            length,
            self.band,
            isinstance(section.shape, Rectangle),
        )
        waves = first_waves(section, modes, pipe.split, not any(self.is_matched))
        holes = {
            mount: Hole(
                self._field(mount).basis, mount.placement, int(mount.side > 0), mount.is_whole
            )
            for mount in stretch.mounts
        }
        for a, b in combinations_with_replacement(stretch.mounts, 2):
            self._add_coupling(pipe_coupling(pipe, holes[a], holes[b]), a, b)
        return waves, [
            self._end_station(
                end,
                None
                if way
                else pipe_wall(
                    replace(pipe, length=math.inf),
                    waves,
                    tuple(holes[m] for m in stretch.end_mounts(end)),
                ),
            )
            for end, way in enumerate(stretch.exits)
        ]

    def _pipe_limit(self, length: float) -> float:
        """Enough modes to cross the stretch, and to see the walls from an aperture."""
        area = self.stretch.section.shape.outline.area
        most = math.sqrt(math.tau * min(120 * 2**self.band.level, _MOST_PIPE_MODES) / area)
        if not all(mount.is_whole for mount in self.stretch.mounts):
            return max(most, 3 * self.limit)
        return max(
            min(self.band.decay / length, most) if self.stretch.mounts else 0, 1.15 * self.limit
        )

    def _add_waves(self, stations: list[_Station]) -> None:
        """A line between each station and the next; link 2i is at line i's start."""
        stretch, last = self.stretch, len(stations) - 2

        def label(link: int, end: int) -> Label:
            return Label(Wave((stretch, link), end), len(self.waves))

        walls = [(station.stop - station.start) / 2 for station in stations]
        for end, part in enumerate(self.parts):
            walls[-end] = path_length(part) / 2 if isinstance(part, Bend | Taper) else 0.0
        is_lossy = math.isfinite(stretch.section.conductivity)
        for i in range(last + 1):
            line = Line(
                self.waves,
                round(max(stations[i + 1].start - stations[i].stop, 0), 14),
                (walls[i], walls[i + 1]) if is_lossy else (0, 0),
                (i == 0 and self.is_matched[0], i == last and self.is_matched[1]),
                stretch.length if i == 0 and not any(stretch.exits) else 0,
            )
            self.elements.append(Element(line, (label(2 * i, 1), label(2 * i + 1, 0))))
        for i, station in enumerate(stations):
            ports = [label(2 * i - 1, 1)] * (i > 0) + [label(2 * i, 0)] * (i <= last)
            if station.source:
                self.elements.append(Element(station.source, (*station.fields, *ports)))
            else:
                self.exits[int(i > 0)] = ports[0]


@kept(256)
def _own_coupling(box: Box, waves: Waves, site: Site) -> EvanescentForm:
    squares = box.band.squares(box.permittivity)
    overlap = end_wall(box, waves, (site,), True).overlap
    return EvanescentForm(squares, own_form(site.basis, overlap, squares), box.permittivity)


def _overlapping(
    mounts: list[Mount], along: Mapping[Mount, np.ndarray]
) -> Iterator[tuple[list[Mount], float, float]]:
    """Groups of taps, in order, that no cross-section separates, and where they start and stop."""
    group: list[Mount] = []
    start = stop = 0.0
    for mount in mounts:
        if group and along[mount][0] >= stop - 1e-12 * (stop - start):
            yield group, start, stop
            group = []
        if not group:
            start, stop = along[mount]
        group.append(mount)
        stop = max(stop, along[mount][1])
    if group:
        yield group, start, stop
