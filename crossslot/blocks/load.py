from crossslot import structure
from crossslot.blocks import Assembly, Block
from crossslot.keys import SectionKey


class Load(Block):
    """A match for every mode."""

    section: SectionKey

    def assemble(self) -> Assembly:
        return Assembly.of(structure.Load(self.section))
