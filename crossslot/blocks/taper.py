from typing import Annotated, Literal

from pydantic import Field

from crossslot import structure
from crossslot.blocks import Assembly, Block
from crossslot.blocks._placing import Placed
from crossslot.keys import SectionKey, Size, choice, mistake_at
from crossslot.sections import Coax, Outline, Placement
from crossslot.sections.elements.blending import blended_patches
from crossslot.structure.loft import Loft


class Taper(Block, Placed):
    """A smooth change of shape, size, angle or centre."""

    start: SectionKey = Field(alias="from")
    to: SectionKey | None = None
    length: Size
    profile: Annotated[Literal["linear", "cosine"], choice("linear", "cosine")] = "linear"

    def assemble(self) -> Assembly:
        end = self.to or self.start
        if end.materials != self.start.materials:
            raise mistake_at("to", cause="both ends of a taper must have the same materials")
        if any(isinstance(each.shape, Coax) for each in (self.start, end)):
            raise mistake_at("to", cause="a coaxial line takes no taper; use steps")
        outlines = self.start.shape.outline, end.shape.outline
        # The angle keeps its whole turns here, since they are part of the geometry.
        geometry = self.start, end, self.length, Placement(self.at, self.angle), self.profile
        if _stretches_onto(*outlines) and _stretches_onto(*outlines[::-1]):
            return Assembly.of(structure.Taper(*geometry))
        loft = Loft(*geometry)
        blended_patches(*outlines, loft.mirrors)  # which refuses walls that would fold
        return Assembly.of(loft)


def _stretches_onto(start: Outline, end: Outline) -> bool:
    old, new = (outline.bounds[1] - outline.bounds[0] for outline in (start, end))
    points = (edge.point(t) for edge in start.edges for t in (0, 0.3, 0.5))
    stretched = (
        complex(p.real * new.real / old.real, p.imag * new.imag / old.imag) for p in points
    )
    return all(end.distance(point) < 10 * end.tolerance for point in stretched)
