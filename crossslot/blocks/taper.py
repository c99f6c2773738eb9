from typing import Annotated, Literal

from pydantic import Field

from crossslot import structure
from crossslot.blocks import Assembly, Block
from crossslot.blocks._placing import Placed
from crossslot.keys import SectionKey, Size, choice, mistake_at
from crossslot.sections import Coax, Outline, Placement


class Taper(Block, Placed):
    """A smooth change of size, angle or centre. `to` is `from`, stretched along x and y."""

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
        if not (_stretches_onto(*outlines) and _stretches_onto(*outlines[::-1])):
            raise mistake_at(
                "to",
                cause="a taper keeps its shape: 'to' must be 'from', stretched "
                "along x and y; join other shapes by steps",
            )
        # The angle keeps its whole turns here, since they are part of the geometry.
        placement = Placement(self.at, self.angle)
        return Assembly.of(structure.Taper(self.start, end, self.length, placement, self.profile))


def _stretches_onto(start: Outline, end: Outline) -> bool:
    old, new = (outline.bounds[1] - outline.bounds[0] for outline in (start, end))
    points = (edge.point(t) for edge in start.edges for t in (0, 0.3, 0.5))
    stretched = (
        complex(p.real * new.real / old.real, p.imag * new.imag / old.imag) for p in points
    )
    return all(end.distance(point) < 10 * end.tolerance for point in stretched)
