"""What all solvers of uniform guides share: lines of waves between the discontinuities."""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING

from crossslot.apertures import PlacedBasis
from crossslot.apertures.needs import GridRequest
from crossslot.levels import LevelRange
from crossslot.network import Element, Label, Source, Wave
from crossslot.sections import Circle, Coax, Modes, Placement, Profile
from crossslot.solvers.guide.absorption import GuideAbsorption
from crossslot.solvers.guide.cost import guide_cost
from crossslot.solvers.guide.grid_lines import grid_request
from crossslot.solvers.guide.interior import Coupling, Discontinuity, Interior
from crossslot.solvers.guide.modes import port_view
from crossslot.solvers.guide.resolution import (
    FEW_PASSED,
    SHIELDING_NEPERS,
    GuideRule,
    guide_rule,
)
from crossslot.solvers.interface import (
    ApertureNeeds,
    Cost,
    FacingWall,
    Feed,
    GuideFeed,
    Inside,
    RegionModel,
    Solver,
    WaveNeeds,
    labels_of,
)
from crossslot.solvers.part import side_length
from crossslot.solvers.unknowns import ApertureField, Driven
from crossslot.solvers.waves import EndWall, Line, Waves, cavity
from crossslot.structure import Terminal
from crossslot.structure.regions import GuideRegion, PlacedAperture

if TYPE_CHECKING:  # most runs have no grids, and are spared their modules
    from crossslot.apertures.grid.families import Grid

Fields = Mapping[int, ApertureField]
# From the waves, and a wall's apertures.
WallMaker = Callable[[Waves, tuple[PlacedBasis, ...]], Source]
# From two apertures, whether they face each other, and whether they are one that fills its end.
Coupler = Callable[[PlacedBasis, PlacedBasis, bool, bool], Source | None]


class GuideSolver(Solver[GuideRegion, GuideRule]):
    is_reciprocal = True

    @abstractmethod
    def interior(self, rule: GuideRule, fields: Fields) -> Interior: ...

    def keeps_mirror(self, axis: int) -> bool:
        return self.region.section.shape.outline.mirrors[axis]

    @property
    def is_round(self) -> bool:
        return isinstance(self.region.section.shape, Circle | Coax)

    def uniform_size(self, axis: int) -> float | None:
        return side_length(self.region.section.shape, axis)

    @property
    def passed_modes(self) -> Modes | None:
        region, shape = self.region, self.region.section.shape
        if not region.is_plain or isinstance(shape, Profile) or not region.length:
            return None
        k = self.band.highest * abs(region.section.permittivity) ** 0.5
        kc_max = math.hypot(k, SHIELDING_NEPERS / region.length)
        is_a_wall = all(each.is_whole for each in region.apertures)
        return (
            None if is_a_wall or kc_max * shape.outline.size > FEW_PASSED else shape.modes(kc_max)
        )

    @property
    def is_lossless(self) -> bool:
        return self.region.section.is_lossless

    def aperture_needs(self, aperture: PlacedAperture, rule: GuideRule) -> ApertureNeeds:
        true_modes = rule.wave_limit if aperture.is_whole else 0.0
        return ApertureNeeds(self.region.section.refractive_index, true_modes)

    def grid_request(self, aperture: PlacedAperture) -> GridRequest | None:
        return self._grid_requests[self.region.apertures.index(aperture)]

    @cached_property
    def _grid_requests(self) -> list[GridRequest | None]:
        return [grid_request(self.region, each) for each in self.region.apertures]

    @property
    def _wants_grids(self) -> bool:
        return any(request and request.is_wanted for request in self._grid_requests)

    @cached_property
    def twin_apertures(self) -> tuple[int, ...]:
        """Those that fill its two ends."""
        shape = self.region.section.shape
        whole = [
            each.index for each in self.region.apertures if each.is_whole and each.shape == shape
        ]
        return tuple(whole) if len(whole) == 2 else ()

    @property
    def levels(self) -> LevelRange | None:
        """Only modes from a mesh have an error of their own; a grid has its apertures' lines."""
        if not isinstance(self.region.section.shape, Profile) or (
            self._wants_grids and not self.region.open_ends
        ):
            return None
        return LevelRange(-1, 0 if self.region.apertures else 1, 6)

    def rule(self, level: int, ends: Mapping[Terminal, WaveNeeds]) -> GuideRule:
        first, last = (ends[end.terminal] if end else None for end in self.region.ends)
        return guide_rule(self.region, self.band, level, (first, last))

    def cost(self, rule: GuideRule, sizes: Mapping[int, int]) -> Cost:
        return guide_cost(self.region, self.symmetry, rule, sizes, self._wants_grids)

    def build(self, rule: GuideRule, fields: Fields, feeds: Mapping[Terminal, Feed]) -> RegionModel:
        """Link 2i is at the start of line i, and link 2i + 1 at its end."""
        waves, discontinuities, couplings, bodies = interior = self.interior(rule, fields)
        model, last = RegionModel(), len(discontinuities) - 2
        model.inside = partial(self._inside, rule, interior)
        model.functions = {body.label.name: body.functions for body in bodies.values()}

        def label(link: int, end: int) -> Label:
            model.waves[self.region, link] = waves
            return Label(Wave((self.region, link), end), len(waves))

        model.elements += [
            Element(
                source, interior.labels([a], fields), interior.labels([b] * (a is not b), fields)
            )
            for source, a, b in couplings
            if source
        ]
        lines = self._lines(rule, waves, discontinuities)
        if closed := self._cavity(lines[0], discontinuities, couplings):
            model.elements.append(Element(closed, labels_of(self._in_both_ends, fields)))
            model.absorption = GuideAbsorption(self.region)
            return model
        model.elements += [
            Element(line, (label(2 * i, 1), label(2 * i + 1, 0))) for i, line in enumerate(lines)
        ]
        along = list(
            zip(
                model.elements[-len(lines) :], (each.stop for each in discontinuities), strict=False
            )
        )
        materials = [(body.material, rod.owner) for rod, body in bodies.items() if body.material]
        model.elements += [element for element, _ in materials]
        model.absorption = GuideAbsorption(self.region, along, in_rods=materials)
        if math.isfinite(self.region.section.conductivity):
            from crossslot.solvers.losses.walls import lossy_walls  # most walls are perfect

            model.absorption = lossy_walls(model.absorption, rule, self.symmetry, interior, fields)
            model.elements += model.absorption.elements
        for i, each in enumerate(discontinuities):
            ports = [label(2 * i - 1, 1)] if i else []
            ports += [label(2 * i, 0)] if i <= last else []
            if each.source:
                model.elements.append(
                    Element(each.source, (*interior.labels(each.members, fields), *ports))
                )
            elif end := self.region.ends[int(i > 0)]:
                view = port_view(waves, end.shape, end.mirrored, rule.level)
                wall = self._facing_wall(int(i == 0), end.mirrored, fields)
                feed = model.feeds[end.terminal] = GuideFeed(ports[0], waves, *view, wall)
                feed.arriving = rule.arriving[int(i > 0)]
        return model

    @property
    def closed_length(self) -> float:
        """Between two metal walls; infinite if an end is open."""
        return math.inf if self.region.open_ends else self.region.length

    def at_end(self, end: int, source: Source | None) -> Discontinuity:
        position = end * self.region.length
        return Discontinuity(source, self.region.end_apertures(end), position, position)

    def placed(self, fields: Fields) -> dict[PlacedAperture, PlacedBasis]:
        return {a: PlacedBasis(fields[a.index].basis, a.placement) for a in self.region.apertures}

    def grid_coupler(
        self, rule: GuideRule, fields: Fields, waves: Modes, box: tuple[int, int] | None = None
    ) -> Coupler | None:
        """For pairs of apertures that have grids, if any has one; see `GridSeries`."""
        placed = self.placed(fields)
        if not any(each.basis.has_grid for each in placed.values()):
            return None
        from crossslot.solvers.guide.grid_series import GridSeries, grid_coupling

        grid, permittivity = self.grid(rule, fields), self.region.section.permittivity
        series = GridSeries(grid, waves, box, permittivity, self.closed_length, rule.kernel)
        return partial(grid_coupling, series)

    def grid(self, rule: GuideRule, fields: Fields) -> "Grid | None":
        from crossslot.solvers.guide.grid_series import guide_grid

        return guide_grid(self.region, self.placed(fields), rule, self.symmetry)

    def complete_modes(self, rule: GuideRule, fields: Fields) -> Modes | None:
        """Those of a mesh that holds its apertures' functions, where it needs and has one."""
        if not isinstance(self.region.section.shape, Profile) or not any(
            fields[each.index].basis.has_grid and not each.is_whole
            for each in self.region.apertures
        ):
            return None
        from crossslot.apertures.grid.modes import grid_modes

        grid = self.grid(rule, fields)
        return grid_modes(grid) if grid else None

    def between_ends(
        self, waves: Waves, fields: Fields, wall: WallMaker, coupling: Coupler
    ) -> Interior:
        """The interior of a guide whose apertures all lie in its ends."""
        placed, ends = self.placed(fields), []
        for end, open_end in enumerate(self.region.ends):
            bases = tuple(placed[a] for a in self.region.end_apertures(end))
            ends.append(self.at_end(end, None if open_end else wall(waves, bases)))
        pairs = combinations_with_replacement(self.region.apertures, 2)
        return Interior(
            waves,
            ends,
            [
                (coupling(placed[a], placed[b], a.side != b.side, a is b and a.is_whole), a, b)
                for a, b in pairs
            ],
        )

    def _inside(self, rule: GuideRule, interior: Interior, driven: Driven) -> Inside:
        from crossslot.solvers.fields.guide import Fringes, guide_field

        complete = self.complete_modes(rule, driven.fields)
        return Inside(
            guide_field(
                Fringes(self.region, self.symmetry, interior.waves, complete, driven), interior
            )
        )

    @property
    def _in_both_ends(self) -> list[PlacedAperture]:
        return self.region.end_apertures(0) + self.region.end_apertures(1)

    def _cavity(
        self, line: Line, between: list[Discontinuity], couplings: list[Coupling]
    ) -> Source | None:
        """Where evanescent modes join the two ends anyway, rows for the waves would save nothing.
        They stay for lossy walls, and for modes whose own error must show."""
        first, last = between[0].source, between[-1].source
        if len(between) > 2 or self.levels or math.isfinite(self.region.section.conductivity):
            return None
        is_joined = any(source and a.side != b.side for source, a, b in couplings)
        if is_joined and isinstance(first, EndWall) and isinstance(last, EndWall):
            return cavity(line, first, last)
        return None

    def _lines(self, rule: GuideRule, waves: Waves, between: list[Discontinuity]) -> list[Line]:
        region, last = self.region, len(between) - 2
        is_matched = [bool(needs and needs.is_matched) for needs in rule.ends]
        least = min(region.length, 0)  # below 0 where a part reaches beyond a port
        return [
            Line(
                waves,
                round(max(between[i + 1].start - between[i].stop, least), 14),
                (i == 0 and is_matched[0], i == last and is_matched[1]),
                region.length if i == 0 and not region.open_ends else 0,
            )
            for i in range(last + 1)
        ]

    def _facing_wall(self, end: int, mirrored: bool, fields: Fields) -> FacingWall | None:
        if self.region.ends[end] or not self.region.is_plain:
            return None
        apertures, to_port = self.region.end_apertures(end), Placement(mirrored=mirrored)
        placed = tuple(
            PlacedBasis(fields[each.index].basis, (to_port @ each.placement).rounded())
            for each in apertures
        )
        return FacingWall(self.region.length, placed, labels_of(apertures, fields))


def is_enclosed(rule: GuideRule) -> bool:
    """Whether no wave leaves for good."""
    return not any(needs and needs.is_matched for needs in rule.ends)
