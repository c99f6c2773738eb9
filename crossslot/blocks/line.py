from crossslot.blocks import Assembly, Block
from crossslot.keys import Distance, SectionKey
from crossslot.structure import Guide


class Line(Block):
    """A uniform guide of any section."""

    section: SectionKey
    length: Distance

    def assemble(self) -> Assembly:
        return Assembly.of(Guide(self.section, self.length))
