"""The elements of the free space over a ground plane."""

import math
from abc import abstractmethod
from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property, partial

import numpy as np

from crossslot.apertures import Basis, MixedBasis, PlacedBasis, Symmetry
from crossslot.caching import kept
from crossslot.constants import Array
from crossslot.network import Element, Label, Source
from crossslot.solvers.half_space.array import leading_functions, mutual_coupling, radiating_order
from crossslot.solvers.half_space.coupling import radiation_coupling
from crossslot.solvers.half_space.periodic import PeriodicCoupling
from crossslot.solvers.half_space.radiation import GroundRadiation
from crossslot.solvers.half_space.resolution import (
    CLOSE_GAP,
    FEW_APERTURES,
    MOST_CLOSE_NEIGHBOURS,
    RADIATING_OVER_LEADING,
    HalfSpaceRule,
)
from crossslot.solvers.interface import Cost, Feed, Inside, RegionModel, Rule, Solver, WaveNeeds
from crossslot.solvers.unknowns import ApertureField, Driven
from crossslot.structure import Terminal
from crossslot.structure.clearance import box_gaps, clearances
from crossslot.structure.regions import HalfSpace, Region

Fields = Mapping[int, ApertureField]

_SECONDS_PER_PAIR, _SECONDS_PER_CELL_ENTRY = 6e-4, 5e-6

_periodic_coupling = kept(16)(PeriodicCoupling)


class _GroundSolver(Solver[HalfSpace, Rule]):
    precedence = 0
    levels = None

    def _cost(self, rule: HalfSpaceRule, sizes: Mapping[int, int]) -> Cost:
        most = rule.usual_leading if self._is_array else math.inf
        count = len(self.region.apertures)
        rows = sum(min(sizes[each.index], most) for each in self.region.apertures)
        whole = Cost.of_matrix(rows, _SECONDS_PER_PAIR * count * (count - 1) / 2)
        return whole._replace(solving=whole.solving / 4 * (count > 1))  # as a sweep reduces it

    @property
    def _is_array(self) -> bool:
        return False

    def _model(self, rule: Rule, elements: list[Element], fields: Fields) -> RegionModel:
        labels = [label for each in self.region.apertures for label in fields[each.index].labels]
        radiation = self._radiation(rule, self._leading(fields, RADIATING_OVER_LEADING), labels)
        losses, inside = list(self._losses(fields)), partial(self._inside, rule)
        return RegionModel(elements + losses, radiation=radiation, inside=inside, absorbing=losses)

    def _radiation(
        self, rule: Rule, bases: list[PlacedBasis], labels: list[Label]
    ) -> GroundRadiation:
        return GroundRadiation(self.region, bases, labels)

    def _losses(self, fields: Fields) -> Iterator[Element]:
        """Around each aperture, the plane is of the metal of the guide that ends there."""
        for aperture in self.region.apertures:
            section, own = self.region.ground.face(aperture.name).section, fields[aperture.index]
            if math.isfinite(section.conductivity):
                from crossslot.solvers.losses.ground import ground_loss  # loads scipy

                yield Element(ground_loss(own.basis, section, self.band), own.labels)

    def _inside(self, rule: Rule, driven: Driven) -> Inside:
        from crossslot.solvers.fields.half_space import sky_field

        return Inside(sky_field(self.region, driven))

    def _leading(self, fields: Fields, times: int = 1) -> list[PlacedBasis]:
        """The functions under each aperture's first label, or so many `times` as many."""
        bases = []
        for aperture in self.region.apertures:
            basis, label = fields[aperture.index].basis, fields[aperture.index].labels[0]
            if isinstance(basis, MixedBasis):
                basis = leading_functions(basis, min(times * label.size, basis.size))
            bases.append(PlacedBasis(basis, aperture.placement))
        return bases


class PeriodicSolver(_GroundSolver[HalfSpaceRule]):
    name = "periodic cell"

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, HalfSpace) and region.ground.lattice is not None

    def rule(self, level: int, ends: Mapping[Terminal, WaveNeeds]) -> HalfSpaceRule:
        return HalfSpaceRule.at(self.band, level)

    def cost(self, rule: HalfSpaceRule, sizes: Mapping[int, int]) -> Cost:
        rows = sum(sizes[each.index] for each in self.region.apertures)
        return Cost.of_matrix(rows, _SECONDS_PER_CELL_ENTRY * rows**2)

    def build(
        self, rule: HalfSpaceRule, fields: Fields, feeds: Mapping[Terminal, Feed]
    ) -> RegionModel:
        bases, lattice = self._leading(fields), self.region.ground.lattice
        labels = [fields[each.index].labels[0] for each in self.region.apertures]
        assert lattice is not None
        elements = [Element(_periodic_coupling(rule, lattice, tuple(bases)), tuple(labels))]
        return self._model(rule, elements, fields)


class CoupledApertures(_GroundSolver[Rule]):
    """Apertures that couple in pairs. In an array, most pairs do so by their leading functions."""

    is_reciprocal = True

    @abstractmethod
    def _pair(self, rule: Rule, a: PlacedBasis, b: PlacedBasis) -> Source: ...

    @abstractmethod
    def _array(
        self, rule: Rule, leading: list[PlacedBasis], skipped: frozenset[tuple[int, int]]
    ) -> Source:
        """Of all pairs but the `skipped`, which include each aperture with itself."""

    def keeps_mirror(self, axis: int) -> bool:
        return True

    def rearrange(self, fields: Fields) -> dict[int, ApertureField]:
        """In an array, the functions that a neighbour notices come first, under their own label."""
        if not self._is_array:
            return {}
        gaps: dict[Basis, float] = defaultdict(lambda: math.inf)
        for aperture, gap in zip(self.region.apertures, self._crowding[1], strict=True):
            basis = fields[aperture.index].basis
            gaps[basis] = min(float(f"{gap:.3g}"), gaps[basis])
        arranged = {}
        for index in (aperture.index for aperture in self.region.apertures):
            basis, count = radiating_order(
                fields[index].basis, gaps[fields[index].basis], self.band
            )
            labels = Label(index, count), Label((index, "rest"), basis.size - count)
            arranged[index] = ApertureField(basis, labels)
        return arranged

    def build(self, rule: Rule, fields: Fields, feeds: Mapping[Terminal, Feed]) -> RegionModel:
        bases = self._leading(fields)
        ground, groups = self.region.ground, defaultdict(list)
        group_of = dict(zip((face.name for face in ground.apertures), ground.groups, strict=False))
        for i, aperture in enumerate(self.region.apertures):
            groups[group_of.get(aperture.name, 0)].append(i)
        elements = [
            element
            for members in groups.values()
            for element in self._couplings(rule, members, fields, bases)
        ]
        return self._model(rule, elements, fields)

    @property
    def _is_array(self) -> bool:
        return len(self.region.apertures) > FEW_APERTURES

    def _couplings(
        self, rule: Rule, members: list[int], fields: Fields, leading: list[PlacedBasis]
    ) -> Iterator[Element]:
        """Among the region's apertures numbered `members`."""
        apertures = [self.region.apertures[i] for i in members]
        own = [fields[aperture.index] for aperture in apertures]
        is_full = self._crowding[0][np.ix_(members, members)] | (not self._is_array)
        in_full = frozenset((i, j) for i, j in np.argwhere(np.tril(is_full)).tolist())
        for i, j in sorted(in_full):
            a, b = (PlacedBasis(own[each].basis, apertures[each].placement) for each in (i, j))
            yield Element(self._pair(rule, a, b), own[i].labels, () if i == j else own[j].labels)
        if not is_full.all():
            mutual = self._array(rule, [leading[i] for i in members], in_full)
            yield Element(mutual, tuple(field.labels[0] for field in own))

    @cached_property
    def _crowding(self) -> tuple[Array, Array]:
        """Which pairs are so close that all their functions couple, and each aperture's least gap
        to any other."""
        boxes = np.array([around.box for around in clearances(self.region).values()])
        sizes = np.linalg.norm(np.ptp(boxes, axis=2), axis=1)
        gaps = np.array([box_gaps(box, boxes) for box in boxes])
        is_close = gaps < CLOSE_GAP * np.minimum.outer(sizes, sizes)
        if is_close.sum(axis=1).mean() - 1 > MOST_CLOSE_NEIGHBOURS:
            is_close = np.eye(len(boxes), dtype=bool)
        return is_close, np.clip(np.where(is_close, np.inf, gaps).min(axis=1), sizes / 50, sizes)


class HalfSpaceSolver(CoupledApertures[HalfSpaceRule]):
    """Each pair of apertures is coupled at the level of the finer one."""

    name = "half-space"

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, HalfSpace) and not (region.ground.lattice or region.ground.plates)

    @property
    def is_round(self) -> bool:
        return True

    def rule(self, level: int, ends: Mapping[Terminal, WaveNeeds]) -> HalfSpaceRule:
        return HalfSpaceRule.at(self.band, level)

    def cost(self, rule: HalfSpaceRule, sizes: Mapping[int, int]) -> Cost:
        return self._cost(rule, sizes)

    def _pair(self, rule: HalfSpaceRule, a: PlacedBasis, b: PlacedBasis) -> Source:
        return radiation_coupling(self.band, a, b)

    def _array(
        self, rule: HalfSpaceRule, leading: list[PlacedBasis], skipped: frozenset[tuple[int, int]]
    ) -> Source:
        origin = leading[0].placement.inverse()
        moved = tuple(PlacedBasis(basis, (origin @ at).rounded()) for basis, at in leading)
        return mutual_coupling(self.band, moved, skipped)
