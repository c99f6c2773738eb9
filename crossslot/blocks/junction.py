from typing import Annotated

from pydantic import Field

from crossslot.blocks import Assembly, Block
from crossslot.blocks._placing import PlacedSection, check_apart, passes, refuse
from crossslot.keys import SectionKey, entries, mistake_at
from crossslot.keys.mistakes import quoted
from crossslot.structure import Face, Plate


class Junction(Block):
    """One guide, port 1, that continues as several; each of `to` is placed in its plane."""

    start: SectionKey = Field(alias="from")
    to: Annotated[dict[str, PlacedSection], entries(PlacedSection)]

    def assemble(self) -> Assembly:
        if "1" in self.to:
            raise mistake_at("to", "1", cause="1 is the common guide; give this one another name")
        common = Face("1", self.start)
        faces = tuple(guide.face(name) for name, guide in self.to.items())
        refuse(
            "to",
            [
                (face, f"{quoted(face.name)} does not overlap the common guide")
                for face in faces
                if not passes(common, face)
            ],
        )
        check_apart(faces, "to")
        return Assembly.of(Plate((common,), faces))
