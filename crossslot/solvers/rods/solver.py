"""Rectangular guides in which rods stand."""

import math
import operator
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from crossslot.apertures import Symmetry
from crossslot.levels import Geometric, LevelRange
from crossslot.network import Element, Label
from crossslot.sections import Coax
from crossslot.solvers.guide.greens_function import Axis, GreensFunction, ProjectedBasis
from crossslot.solvers.guide.interior import Body, Coupling, Member
from crossslot.solvers.guide.rectangular import RectangularSolver
from crossslot.solvers.guide.resolution import GuideRule
from crossslot.solvers.interface import Cost
from crossslot.structure.clearance import rings_around, rod_gap
from crossslot.structure.regions import GuideRegion, PlacedAperture, Region
from crossslot.structure.rods import PlacedRod

if TYPE_CHECKING:  # most guides have no rods, and are spared their modules
    from crossslot.solvers.rods.resolution import RodNeeds


class RodSolver(RectangularSolver):
    name = "rods"
    precedence = 40
    has_dense_work = False

    @classmethod
    def accepts(cls, region: Region, symmetry: Symmetry) -> bool:
        return isinstance(region, GuideRegion) and bool(region.rods)

    def keeps_mirror(self, axis: int) -> bool:
        boxes = [(rod.body, rod.axis, rod.box) for rod in self.region.rods]
        images = [
            np.sort(box * np.where(np.arange(3) == axis, -1, 1)[:, None]) for *_, box in boxes
        ]
        return all(
            any(
                each[:2] == ours[:2] and abs(each[2] - image).max() < self.shape.outline.tolerance
                for each in boxes
            )
            for ours, image in zip(boxes, images, strict=True)
        )

    def uniform_size(self, axis: int) -> float | None:
        is_uniform = all(rod.axis == axis and rod.body.is_through for rod in self.region.rods)
        return super().uniform_size(axis) if is_uniform else None

    @property
    def is_lossless(self) -> bool:
        fillings = (complex(rod.body.permittivity or 1) for rod in self.region.rods)
        return super().is_lossless and not any(each.imag for each in fillings)

    @property
    def levels(self) -> LevelRange:
        return LevelRange(finest=6)

    @property
    def least_error(self) -> Geometric:
        from crossslot.solvers.rods.resolution import USUAL_ERROR

        return USUAL_ERROR

    def cost(self, rule: GuideRule, sizes: Mapping[int, int]) -> Cost:
        from crossslot.solvers.rods.cost import rods_cost

        rods = [(rod.body, self._needs(rod)) for rod in self.region.rods]
        own = rods_cost(rods, len(self.region.apertures), rule.level)
        return Cost(*map(operator.add, super().cost(rule, sizes), own))

    def bodies(self, rule: GuideRule, k: float) -> dict[PlacedRod, Body]:
        from crossslot.solvers.rods.basis import rod_basis
        from crossslot.solvers.rods.coupling import material
        from crossslot.solvers.rods.projection import ProjectedRod
        from crossslot.solvers.rods.resolution import projection_terms

        found, section = {}, self.region.section
        for number, rod in enumerate(self.region.rods):
            needs, body = self._needs(rod), rod.body
            basis = rod_basis(body, needs, rule.level)
            across, along = (
                projection_terms(each, k, needs.gap, rule.level)
                for each in (2 * body.radius, body.depth)
            )
            label = Label((self.region, "rod", number), basis.size)
            is_perfect = body.permittivity is None and math.isinf(section.conductivity)
            found[rod] = Body(
                ProjectedRod(basis, rod.centre, rod.axis, rod.side, (across, along)),
                label,
                basis,
                None if is_perfect else Element(material(basis, section), (label,)),
            )
        return found

    def body_couplings(
        self,
        rule: GuideRule,
        green: GreensFunction,
        apertures: Mapping[PlacedAperture, ProjectedBasis],
        bodies: Mapping[PlacedRod, Body],
    ) -> list[Coupling]:
        from crossslot.solvers.rods.coupling import rod_coupling
        from crossslot.solvers.rods.projection import ProjectedRod
        from crossslot.solvers.rods.resolution import kernel_rule

        green, ends = (
            replace(green, rule=kernel_rule(self.band, rule.level)),
            Axis(*self.region.walls[2].tolist()),
        )
        earlier = dict[Member, ProjectedBasis | ProjectedRod](apertures.items())
        couplings: list[Coupling] = []
        for rod, (projected, *_) in bodies.items():
            assert isinstance(projected, ProjectedRod)
            earlier[rod] = projected
            couplings += [
                (rod_coupling(green, ends, each, projected), member, rod)
                for member, each in earlier.items()
            ]
        return couplings

    def _needs(self, rod: PlacedRod) -> "RodNeeds":
        from crossslot.solvers.rods.resolution import RodNeeds

        section, body, parity = self.region.section, rod.body, [0, 0]
        across = 1 - rod.axis
        if abs(rod.box[across].sum()) < self.shape.outline.tolerance:
            parity[rod.axis] = self.symmetry.parity[across]
        shapes = (each.shape for each in rings_around(self.region, rod))
        widths = [each.radius - body.radius for each in shapes if isinstance(each, Coax)]
        gap, ring_width = rod_gap(self.region, rod), min(widths, default=math.inf)
        return RodNeeds.of(body, section, self.band, gap, ring_width, (parity[0], parity[1]))
