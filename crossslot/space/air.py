"""All regions of a circuit, bolted together."""

from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np

from crossslot.constants import Array
from crossslot.sections.locating import holds
from crossslot.space.volumes import Duct, Funnel, Lump, Sky, Slab, Trench, Volume
from crossslot.structure import Bend, Circuit, Guide, Taper, Terminal
from crossslot.structure.chains import closed_circuit
from crossslot.structure.frames import station, to_frame
from crossslot.structure.layout import Layout
from crossslot.structure.loft import Loft
from crossslot.structure.parts import has_known_shape
from crossslot.structure.placing import assemble, port_frame, side_by_side
from crossslot.structure.planar import Planar
from crossslot.structure.regions import BetweenPlates, GuideRegion, HalfSpace, PartRegion, Region
from crossslot.structure.solid import Solid

METAL = -1
# A point lies in a plane within this share of the section there.
_NEARLY = 2e-3


class Air:
    """Each guide goes on for one of the `leads` into the port or the load that it ends in. The
    `volumes` stand in the order in which they claim a point."""

    def __init__(
        self, circuit: Circuit, layout: Layout, leads: Mapping[Terminal, float], wavelength: float
    ) -> None:
        self.layout, self.circuit = layout, closed_circuit(circuit)
        self._seats = side_by_side(circuit, assemble(self.circuit))
        self.frames = {region: self._frame(region) for region in layout.regions}
        inner = [volume for region in layout.regions if (volume := self._inside(region))]
        skies = [
            Trench(region, frame, wavelength / 2)
            if isinstance(region, BetweenPlates)
            else Sky(region, frame, wavelength / 2)
            for region, frame in self.frames.items()
            if isinstance(region, HalfSpace)
        ]
        self.leads = list(self._leads(leads))
        self.volumes: list[Volume] = [*inner, *self.leads, *skies]

    @cached_property
    def bounds(self) -> Array:
        corners = np.concatenate([volume.bounds for volume in self.volumes])
        return np.array([corners.min(axis=0), corners.max(axis=0)])

    def locate(self, points: Array) -> Array:
        """The number of each point's volume, or METAL."""
        numbers = np.full(len(points), METAL)
        order = np.argsort(points[:, self._longest])
        along = points[order, self._longest]
        for number, (volume, span) in enumerate(zip(self.volumes, self._spans, strict=True)):
            first, last = np.searchsorted(along, span)
            left = order[first:last][numbers[order[first:last]] == METAL]
            if len(left):
                numbers[left[volume.holds(points[left])]] = number
        return numbers

    def is_open(self, points: Array, first: Array, second: Array) -> Array:
        """Whether there is no metal at `points` between the volumes with these numbers."""
        is_open = np.zeros(len(points), bool)
        for i, j in {*zip(first.tolist(), second.tolist(), strict=True)}:
            chosen = (first == i) & (second == j)
            if METAL not in (i, j):
                regions = self.volumes[i].region, self.volumes[j].region
                is_open[chosen] = self._are_joined(*regions, points[chosen])
            elif (volume := self.volumes[max(i, j)]) in self.leads:
                assert isinstance(volume, Duct)
                z = to_frame(volume.frame, points[chosen])[:, 2]
                outer_end = volume.start if volume.start < 0 else volume.stop
                is_open[chosen] = abs(z - outer_end) < _NEARLY * volume.outline.size
        return is_open

    def _are_joined(self, one: Region, other: Region, points: Array) -> Array:
        ours, theirs = self._with_feeds(one), self._with_feeds(other)
        is_open = np.full(len(points), bool(ours & theirs))
        for region, placed in ((at, each) for at in ours for each in at.apertures):
            if any(at in theirs for at, _ in self.layout.apertures[placed.index].sides):
                x, y, z = to_frame(self.frames[region] @ region.aperture_frame(placed), points).T
                outline = placed.shape.outline
                is_open |= holds(outline, x + 1j * y) & (abs(z) < _NEARLY * outline.size)
        return is_open

    def _with_feeds(self, region: Region) -> set[Region]:
        """With the guides whose waves enter it; they may have no length."""
        return {region, *(self.layout.feeding[terminal] for terminal in region.terminals)}

    @cached_property
    def _longest(self) -> int:
        return int(np.argmax(np.ptp(self.bounds, axis=0)))

    @cached_property
    def _spans(self) -> list[Array]:
        """Along that axis, with room for what the samples of a curve may miss."""
        return [
            volume.bounds[:, self._longest]
            + np.array([-1, 1])
            * (np.inf if isinstance(volume, Sky) else np.ptp(volume.bounds, axis=0).max() / 20)
            for volume in self.volumes
        ]

    def _frame(self, region: Region) -> Array:
        if isinstance(region, GuideRegion):
            return port_frame(self.circuit, self._seats, region.start)
        assert isinstance(region, HalfSpace | PartRegion)
        return self._seats[region.name].frame

    def _inside(self, region: Region) -> Volume | None:
        """A part of unknown shape takes the room that a drawing gives it."""
        frame = self.frames[region]
        if isinstance(region, GuideRegion) and region.length > 0:
            return Duct.of(region, frame, Guide(region.section, region.length))
        if not isinstance(region, PartRegion) or region in self.layout.ports:
            return None
        if isinstance(region.part, Bend | Taper):
            return Duct.of(region, frame, region.part)
        if isinstance(region.part, Planar):
            return Slab(region, frame, region.part)
        if isinstance(region.part, Loft):
            return Funnel(region, frame, region.part)
        if isinstance(region.part, Solid):
            return Lump(region, frame, region.part)
        if has_known_shape(region.part):
            return None
        return Duct.of(region, frame, Guide(region.faces[0].section, station(region.part, 1)[2, 3]))

    def _leads(self, lengths: Mapping[Terminal, float]) -> Iterator[Duct]:
        for region, frame in self.frames.items():
            for end, open_end in enumerate(region.ends if isinstance(region, GuideRegion) else ()):
                if open_end and (lead := lengths.get(open_end.terminal)):
                    assert isinstance(region, GuideRegion)
                    back = min(region.length, 0)  # a part reaches beyond this port
                    start = region.length - back if end else back - lead
                    yield Duct(region, frame, Guide(region.section, lead), start, start + lead)
