from typing import Annotated

from crossslot.blocks import Assembly, Block
from crossslot.blocks._outside import Outside
from crossslot.blocks._placing import PlacedSection
from crossslot.keys import Whole, entries


class Aperture(PlacedSection):
    """A guide's mouth. Coupling between apertures of different `group` numbers is neglected."""

    group: Whole = 0


class Radiator(Block, Outside):
    """Guides that end in one infinite ground plane; +z points into free space."""

    apertures: Annotated[dict[str, Aperture], entries(Aperture)]

    def assemble(self) -> Assembly:
        faces = [aperture.face(name) for name, aperture in self.apertures.items()]
        groups = [aperture.group for aperture in self.apertures.values()]
        return self.radiate(faces, groups, "apertures")
