from crossslot.blocks import Assembly, Block
from crossslot.blocks._rods import RodKeys, upright_rod, with_rods
from crossslot.keys import Length, SectionKey, Size
from crossslot.structure import Guide


class Post(Block, RodKeys):
    """A post or a screw on the top wall, `offset` along x from the middle.

    It reaches in by `depth`, or else to the bottom wall. It is metal without a `permittivity`.
    """

    section: SectionKey
    offset: Length = 0.0
    depth: Size | None = None
    length: Size | None = None

    def assemble(self) -> Assembly:
        filling = self.filling(("loss_tangent",))
        rod = upright_rod(
            "post",
            self.section,
            "top",
            1j * self.offset,
            self.diameter / 2,
            self.depth,
            filling,
            ("depth",),
        )
        guide = Guide(self.section, self.length or self.diameter)
        return Assembly.of(with_rods(guide, {rod: ("diameter",)}))
