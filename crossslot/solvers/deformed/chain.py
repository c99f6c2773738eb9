"""A bend or a taper as a chain of slices between two ports."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from crossslot.apertures.basis import RitzModes
from crossslot.constants import Array
from crossslot.network import Element, Label, Network, admittance_rows, matrix_of
from crossslot.quadrature import gauss
from crossslot.sections import IDENTITY, Modes
from crossslot.solvers.deformed.forms import Forms, coupled_families, end_overlap, section_forms
from crossslot.solvers.deformed.resolution import SliceRule, mode_degrees
from crossslot.solvers.deformed.slices import Slice, build_slice
from crossslot.structure import Bend, Taper


@dataclass(frozen=True, eq=False)
class _Port:
    """Where V meets a straight guide's `modes`; those that are not `waves` are matched."""

    modes: Modes
    overlap: Array
    waves: Array
    permittivity: complex

    def __call__(self, k0: Array) -> Array:
        coupling = (
            np.sqrt(self.modes.admittance(k0, self.permittivity, 1e-5))[:, :, None] * self.overlap
        )
        direct = np.broadcast_to(-np.eye(len(self.waves)), (len(k0), *2 * [len(self.waves)]))
        return matrix_of(coupling.mT @ coupling, coupling[:, self.waves], direct)


@dataclass(frozen=True, eq=False)
class _Joined:
    """The element of a `network` of slices, whose real arithmetic is four times quicker."""

    network: Network

    def __call__(self, k0: Array) -> Array:
        return np.asarray(self.network.solve(k0).matrix * admittance_rows(k0))


class Segment(NamedTuple):
    """The slices up to number `stop` are expanded in these `modes` of the start's section, which
    the points and weights of `rule` integrate."""

    stop: int
    modes: Modes
    rule: tuple[Array, Array]


class Piece(NamedTuple):
    """One slice of a family: its `members` among the segment's modes, with their `degrees`. `spans`
    lead from the unknowns of its two faces to theirs."""

    members: Array
    degrees: Array
    length: float
    spans: list[Array]


class Family(NamedTuple):
    """Modes that couple. Its `network` has these `rows` of the part, and holds that of `slices`."""

    rows: Array
    network: Network
    slices: Network
    pieces: list[Piece]

    def faces(self, k0: float, entering: Array) -> list[Array]:
        """The unknowns of each face in turn."""
        values = entering[self.rows, None]
        for network in (self.network, self.slices):
            unknowns = network.solve(np.array([k0]), values, everywhere=True).probes
            values = np.concatenate([unknowns[label][0] for label in self.slices.kept])
        return [unknowns[label][0, :, 0] for label in sorted(unknowns)]


class DeformedGuide:
    """An element over the waves at both ports.

    `ends` are the modes of the two ports, and `waves` the indices of each that leave the part.
    """

    def __init__(
        self,
        part: Bend | Taper,
        along: SliceRule,
        segments: Sequence[Segment],
        ends: tuple[Modes, Modes],
        waves: tuple[Array, Array],
    ) -> None:
        self.part, self.along, self._lengths = part, along, np.diff(along.breaks)
        self.segments, self.ends, self.waves = segments, ends, waves
        forms = list(map(self.forms, segments))
        self.overlaps = overlaps = (
            np.eye(len(ends[0])),
            end_overlap(part, (segments[-1].modes, ends[1]), segments[-1].rule),
        )
        families = [[np.arange(len(segment.modes)) for segment in segments]]
        if len(segments) == 1:
            families = [[each] for each in coupled_families(forms[0], overlaps[1])]
        self.size, self.families = len(waves[0]) + len(waves[1]), list[Family]()
        for members in families:
            (slices, pieces), ports, rows = self._chain(segments, forms, members), [], []
            faces = slices[0].rows[0], slices[-1].rows[1]
            joined = Network(slices, faces)
            elements = [Element(_Joined(joined), faces)]
            for end, overlap in enumerate(overlaps):
                overlap = overlap[:, members[-end]]
                reached = np.flatnonzero(abs(overlap).max(axis=1) > 1e-9)
                _, local, row = np.intersect1d(reached, waves[end], return_indices=True)
                port = _Port(ends[end].select(reached), overlap[reached], local, self._permittivity)
                ports.append(Label(f"port {end}", len(local)))
                elements.append(Element(port, (faces[end], ports[-1])))
                rows.append(row + end * len(waves[0]))
            if sum(map(len, rows)):
                self.families.append(
                    Family(np.concatenate(rows), Network(elements, ports), joined, pieces)
                )

    def segment_of(self, number: int) -> Segment:
        return next(segment for segment in self.segments if number < segment.stop)

    def forms(self, segment: Segment) -> Forms:
        start = max((each.stop for each in self.segments if each.stop < segment.stop), default=0)
        nodes = self.along.breaks[:-1, None] + np.outer(
            self._lengths, gauss(self.along.degree + 2)[0]
        )
        return section_forms(self.part, segment.modes, segment.rule, nodes[start : segment.stop])

    @property
    def _permittivity(self) -> complex:
        return self.part.face("1").section.permittivity

    def _chain(
        self, segments: Sequence[Segment], forms: list[Forms], members: list[Array]
    ) -> tuple[list[Element], list[Piece]]:
        """The slices in order. Where two segments meet, the field is that of the smaller one."""
        elements: list[Element] = []
        pieces: list[Piece] = []
        made: dict[object, Slice] = {}
        for number, (stop, modes, _) in enumerate(segments):
            start, unit = len(elements), np.eye(len(members[number]))
            for i, length in enumerate(self._lengths[start:stop], start):
                key = round(length / self._lengths.sum(), 12) if isinstance(self.part, Bend) else i
                degrees = mode_degrees(self.part, self.along, i, modes)[members[number]]
                if key not in made:
                    here = [(across, weights[:, i - start]) for across, weights in forms[number]]
                    made[key] = build_slice(
                        modes,
                        members[number],
                        degrees,
                        here,
                        length,
                        self.along,
                        self.part.face("1").section,
                    )
                spans = [unit] * 2
                for face, is_end in enumerate((i == start, i == stop - 1)):
                    if is_end and 0 <= (other := number + 2 * face - 1) < len(segments):
                        neighbour = segments[other].modes
                        if (len(neighbour), other) < (len(modes), number):
                            assert isinstance(neighbour, RitzModes)
                            spans[face] = neighbour.overlap(modes, IDENTITY)
                labels = tuple(Label(i + face, span.shape[1]) for face, span in enumerate(spans))
                pieces.append(Piece(members[number], degrees, length, spans))
                is_joint = len(segments) > 1 and i in (start, stop - 1)
                elements.append(
                    Element(made[key].projected(spans, spans) if is_joint else made[key], labels)
                )
        return elements, pieces

    def __call__(self, k0: Array) -> Array:
        matrix = np.zeros((len(k0), self.size, self.size), complex)
        for rows, network, _, _ in self.families:
            matrix[:, rows[:, None], rows] = network.solve(k0).matrix
        return matrix
