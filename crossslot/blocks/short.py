from crossslot.blocks import Assembly, Block
from crossslot.keys import SectionKey
from crossslot.structure import Face, Plate


class Short(Block):
    """A metal wall across a guide."""

    section: SectionKey

    def assemble(self) -> Assembly:
        return Assembly.of(Plate((Face("1", self.section),)))
