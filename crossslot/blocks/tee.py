from typing import Annotated

from crossslot.blocks import Assembly, Block
from crossslot.blocks._placing import (
    PlacedSection,
    WallKey,
    opened_guide,
    unnamed_fillings,
    unseen_walls,
)
from crossslot.keys import SectionKey, Size, entries, mistake_at
from crossslot.keys.mistakes import quoted
from crossslot.structure import Opening


class Branch(PlacedSection):
    """An opening in a wall, seen from outside: x is the guide's +z, from the wall's centre."""

    wall: WallKey


class Tee(Block):
    """A rectangular guide with any number of openings in its walls."""

    section: SectionKey
    length: Size | None = None
    branches: Annotated[dict[str, Branch], entries(Branch)]

    def assemble(self) -> Assembly:
        for name in {"1", "2"} & set(self.branches):
            raise mistake_at(
                "branches",
                name,
                cause="1 and 2 are the ends of the main guide; give the branch another name",
            )
        openings = [
            Opening(name, branch.section, branch.placement, branch.wall)
            for name, branch in self.branches.items()
        ]
        assembly = Assembly.of(opened_guide(self.section, self.length, openings, "branches"))
        named = {f"the branch {quoted(each.name)}": each.section for each in openings}
        assembly.warnings += unnamed_fillings(self.section, named)
        for wall in dict.fromkeys(each.wall for each in openings):
            in_wall = [each for each in openings if each.wall == wall]
            assembly.warnings += unseen_walls(in_wall, "branches")
        return assembly
