from pydantic import Field

from crossslot.blocks import Assembly, Block
from crossslot.blocks._placing import Placed, passes
from crossslot.errors import GeometryError
from crossslot.keys import SectionKey
from crossslot.sections import Section
from crossslot.structure import Face, Plate


class Step(Block, Placed):
    """The junction of two guides; `to` is placed in the plane of `from`. It has no length."""

    start: SectionKey = Field(alias="from")
    to: SectionKey

    def assemble(self) -> Assembly:
        return self._joined(self.to)

    def _joined(self, end: Section) -> Assembly:
        before, behind = Face("1", self.start), Face("2", end, self.placement)
        if not passes(before, behind):
            raise GeometryError("the two sections do not overlap, so nothing passes; check 'at'")
        return Assembly.of(Plate((before,), (behind,)))
