from crossslot.blocks import Assembly, Block
from crossslot.blocks._placing import Placed, passes, unnamed_fillings
from crossslot.blocks._planar import planar_part
from crossslot.keys import Distance, SectionKey, mistake_at
from crossslot.sections import Rectangle
from crossslot.structure import Face, Guide, Plate


class Iris(Block, Placed):
    """A plate across a guide, with one opening. Its thickness may be 0.

    `tool_radius` rounds the upright corners between a plate of full height and the side walls.
    """

    section: SectionKey
    opening: SectionKey
    thickness: Distance
    tool_radius: Distance = 0.0

    def assemble(self) -> Assembly:
        def hole(name: str) -> Face:
            return Face(name, self.opening, self.placement)

        if not passes(Face("1", self.section), hole("2")):
            raise mistake_at("at", cause="the opening lies outside the guide, so nothing passes")
        if self.tool_radius:
            return self._milled()
        assembly = Assembly.chain(
            front=Plate((Face("1", self.section),), (hole("2"),)),
            hole=Guide(self.opening, self.thickness),
            back=Plate((hole("1"),), (Face("2", self.section),)),
        )
        if self.thickness:
            assembly.warnings += unnamed_fillings(self.section, {"the opening": self.opening})
        return assembly

    def _milled(self) -> Assembly:
        """Guides of negative length lead from the faces back to where the rounding begins."""
        radius, thickness, walls = self.tool_radius, self.thickness, []
        for side, (wall, tip) in zip((-1, 1), self._sides(), strict=True):
            corners = [(-radius + 1j * wall, 0.0), (thickness + radius + 1j * wall, 0.0)]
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
        back = Guide(self.section, -radius)
        return Assembly.chain(
            front=back, plate=planar_part("H", self.section, outline, ports, {}), back=back
        )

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
            raise mistake_at(
                "tool_radius", cause="needs a rectangular opening of the guide's full height"
            )
        if not self.thickness or self.opening.materials != self.section.materials:
            raise mistake_at(
                "tool_radius",
                cause="needs a plate with a thickness, whose opening has the guide's materials",
            )
        sides = []
        for wall, tip in ((-half.real, low.real), (half.real, high.real)):
            reach = abs(wall) - tip * wall / abs(wall)
            if slack < reach < self.tool_radius - slack:
                cause = f"does not fit: the plate stands only {1e3 * reach:.4g} mm from a side wall"
                raise mistake_at("tool_radius", cause=cause)
            sides.append((wall, tip if reach > slack else wall))
        return sides
