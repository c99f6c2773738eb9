from crossslot.blocks import Assembly, Block
from crossslot.blocks._placing import Placed, overlap, unnamed_fillings
from crossslot.keys import Distance, SectionKey, mistake_at
from crossslot.structure import Face, Guide, Plate


class Iris(Block, Placed):
    """A plate across a guide, with one opening. Its thickness may be 0."""

    section: SectionKey
    opening: SectionKey
    thickness: Distance

    def assemble(self) -> Assembly:
        def hole(name: str) -> Face:
            return Face(name, self.opening, self.placement)

        if not overlap(Face("1", self.section), hole("2")):
            raise mistake_at("at", cause="the opening lies outside the guide, so nothing passes")
        assembly = Assembly.chain(
            front=Plate((Face("1", self.section),), (hole("2"),)),
            hole=Guide(self.opening, self.thickness),
            back=Plate((hole("1"),), (Face("2", self.section),)),
        )
        if self.thickness:
            assembly.warnings += unnamed_fillings(self.section, {"the opening": self.opening})
        return assembly
