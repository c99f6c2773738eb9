from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from crossslot.blocks import Assembly, Block
from crossslot.blocks._placing import Placed, passes, unnamed_fillings
from crossslot.blocks._planar import planar_part
from crossslot.blocks._rods import WallPost, with_rods
from crossslot.keys import Distance, Mistakes, SectionKey, entries, mistake_at
from crossslot.sections import Rectangle
from crossslot.structure import Face, Guide, Plate
from crossslot.structure.parts import Rod
from crossslot.structure.rods import LEAST_ROOM

# A post that juts out of the plate has this share of its radius to the end of the planar part.
_ROOM = 0.5


class Iris(Block, Placed):
    """A plate across a guide, with one opening. Its thickness may be 0.

    `tool_radius` rounds the upright corners between a plate of full height and the side walls.
    `posts` stand on the opening's walls, as those of a tee do.
    """

    section: SectionKey
    opening: SectionKey
    thickness: Distance
    tool_radius: Distance = 0.0
    posts: Annotated[dict[str, WallPost], entries(WallPost)] | None = None

    def assemble(self) -> Assembly:
        def hole(name: str) -> Face:
            return Face(name, self.opening, self.placement)

        if not passes(Face("1", self.section), hole("2")):
            raise mistake_at("at", cause="the opening lies outside the guide, so nothing passes")
        if self.posts and not isinstance(self.opening.shape, Rectangle):
            raise mistake_at("posts", cause="need a rectangular opening")
        rods = [post.rod(name, self.opening) for name, post in (self.posts or {}).items()]
        reaches = (abs(rod.at.real) + (1 + LEAST_ROOM) * rod.body.radius for rod in rods)
        if self.tool_radius or max(reaches, default=0) > self.thickness / 2:
            return self._planar(rods)
        window = with_rods(
            Guide(self.opening, self.thickness), {each: ("posts", each.name) for each in rods}
        )
        assembly = Assembly.chain(
            front=Plate((Face("1", self.section),), (hole("2"),)),
            hole=window,
            back=Plate((hole("1"),), (Face("2", self.section),)),
        )
        if self.thickness:
            assembly.warnings += unnamed_fillings(self.section, {"the opening": self.opening})
        return assembly

    def _planar(self, rods: Sequence[Rod]) -> Assembly:
        """Guides of negative length lead from the faces back to where the rounding begins, or to
        just beyond the posts."""
        radius, thickness, walls = self.tool_radius, self.thickness, []
        reaches = (abs(rod.at.real) + (1 + _ROOM) * rod.body.radius - thickness / 2 for rod in rods)
        lead = max(reaches, default=0.0)
        lead = max(lead, 1.1 * radius) if lead > radius else radius
        for side, (wall, tip) in zip((-1, 1), self._sides(), strict=True):
            corners = [(-lead + 1j * wall, 0.0), (thickness + lead + 1j * wall, 0.0)]
            if wall != tip:
                corners[1:1] = [
                    (1j * wall, radius),
                    (1j * tip, 0.0),
                    (thickness + 1j * tip, 0.0),
                    (thickness + 1j * wall, radius),
                ]
            walls.append(corners[::-side])
        outline = walls[0] + walls[1]
        ports = {"1": len(outline) - 1, "2": len(walls[0]) - 1}
        plate = planar_part("H", self.section, outline, ports, list(map(self._in_plane, rods)))
        back = Guide(self.section, -lead)
        return Assembly.chain(front=back, plate=plate, back=back)

    def _in_plane(self, rod: Rod) -> Rod:
        """With its foot in the outline's plane."""
        if rod.wall not in ("top", "bottom") or self.placement.angle:
            raise self._unfit("posts on the top or the bottom of an opening that is not turned")
        across = self.at.real + rod.at.imag * (1 if rod.wall == "top" else -1)
        shape = self.section.shape
        assert isinstance(shape, Rectangle)
        if abs(rod.body.span - shape.height) > 10 * shape.outline.tolerance:
            raise self._unfit("an opening that is no higher than the guide")
        depth = shape.height if rod.body.is_through else rod.body.depth
        body = replace(rod.body, depth=depth, span=shape.height)
        return replace(rod, at=complex(self.thickness / 2 + rod.at.real, across), body=body)

    def _unfit(self, wanted: str) -> Mistakes:
        if self.tool_radius:
            return mistake_at("tool_radius", cause=f"needs {wanted}")
        return mistake_at("posts", cause=f"one that reaches or juts out of a face needs {wanted}")

    def _sides(self) -> list[tuple[float, float]]:
        """The x of each side wall, and of the opening's edge before it."""
        guide, opening = self.section.shape, self.opening.shape
        low, high = opening.outline.placed(self.placement).bounds
        slack, half = 10 * guide.outline.tolerance, guide.outline.bounds[1]
        if (
            not (
                isinstance(guide, Rectangle)
                and isinstance(opening, Rectangle)
                and self.placement.is_square_on
            )
            or min(-low.imag, high.imag) < half.imag - slack
        ):
            raise self._unfit("a rectangular opening of the guide's full height")
        if not self.thickness or self.opening.materials != self.section.materials:
            raise self._unfit("a plate with a thickness, whose opening has the guide's materials")
        sides = []
        for wall, tip in ((-half.real, low.real), (half.real, high.real)):
            reach = abs(wall) - tip * wall / abs(wall)
            if slack < reach < self.tool_radius - slack:
                cause = f"does not fit: the plate stands only {1e3 * reach:.4g} mm from a side wall"
                raise mistake_at("tool_radius", cause=cause)
            sides.append((wall, tip if reach > slack else wall))
        return sides
