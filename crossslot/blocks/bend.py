import math
from typing import Annotated

from crossslot import structure
from crossslot.blocks import Assembly, Block
from crossslot.keys import Angle, SectionKey, Size, choice, mistake_at
from crossslot.sections import Coax


class Bend(Block):
    """A circular bend, with `radius` measured to the guide's axis.

    A positive `angle` turns an E-plane bend towards +y and an H-plane bend towards +x.
    """

    section: SectionKey
    plane: Annotated[str, choice("E", "H")]
    radius: Size
    angle: Angle

    def assemble(self) -> Assembly:
        if abs(self.angle) > math.tau * (1 + 1e-12):
            raise mistake_at("angle", cause="a bend turns by at most 360 degrees either way")
        if not self.angle:
            return Assembly.of(structure.Guide(self.section, 0.0))
        if isinstance(self.section.shape, Coax):
            raise mistake_at(
                "section", cause="a coaxial line takes no bend; use a line of its length"
            )
        towards = (1j if self.plane == "E" else 1 + 0j) * math.copysign(1, self.angle)
        outline = self.section.shape.outline
        inner_wall = max((corner / towards).real for corner in outline.bounds)
        if self.radius < inner_wall - outline.tolerance:
            raise mistake_at(
                "radius",
                cause="the radius does not fit: it is measured to the "
                f"guide's axis, and must be at least {1e3 * inner_wall:.6g} mm",
            )
        return Assembly.of(structure.Bend(self.section, self.radius, abs(self.angle), towards))
