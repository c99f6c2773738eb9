"""The space into which apertures radiate."""

import math
from collections.abc import Sequence
from typing import Annotated

from crossslot import limits
from crossslot.blocks._base import Assembly
from crossslot.blocks._placing import check_apart, leaves, outline_of, refuse
from crossslot.keys import Angle, Distance, Keys, Mistakes, SectionKey, Size, mistake_at
from crossslot.keys.mistakes import quoted
from crossslot.sections import Section
from crossslot.structure import Face, Ground, Lattice, Load, Plate, Plates, Terminal


class Periodic(Keys):
    """One cell of an infinite array whose beam is steered to `theta`, `phi`."""

    width: Size
    height: Size
    theta: Angle = 0.0
    phi: Angle = 0.0


class PlatesKeys(Keys):
    """Two plates at x = +-gap/2 rise by `length`, and open over `flare` to the width `mouth`."""

    gap: Size
    length: Distance
    flare: Distance = 0.0
    mouth: Size | None = None


class Outside(Keys):
    """Free space, unless `periodic` or `into` is given; `plates` may stand before it."""

    periodic: Annotated[Periodic, Periodic.nested()] | None = None
    into: SectionKey | None = None
    plates: Annotated[PlatesKeys, PlatesKeys.nested()] | None = None

    def radiate(self, faces: Sequence[Face], groups: Sequence[int], key: str) -> Assembly:
        """The parts outside; each face is a port. `key` is where the faces are written."""
        check_apart(faces, key)
        coupled = len(set(groups)) <= 1
        if self.periodic and self.into:
            raise Mistakes("give either 'periodic' or 'into'")
        if (self.periodic or self.into) and self.plates:
            cell = "periodic" if self.periodic else "into"
            raise mistake_at("plates", cause=f"open into free space, and cannot go with '{cell}'")
        if (self.periodic or self.into) and not coupled:
            raise Mistakes("coupling can be neglected only in free space, not in a cell")
        if self.into:
            return _walled_cell(faces, self.into, key)
        lattice = _lattice(faces, self.periodic, key) if self.periodic else None
        plates = _plates(faces, self.plates, key) if self.plates else None
        return Assembly.of(Ground(tuple(faces), lattice, () if coupled else tuple(groups), plates))


def _plates(faces: Sequence[Face], keys: PlatesKeys, key: str) -> Plates | None:
    """Plates of no height are none, and a mouth without a flare is part of the upper plane."""
    gap, mouth = keys.gap, keys.mouth or keys.gap
    if mouth < gap * (1 - 1e-9) and not keys.flare:
        raise mistake_at("plates", "mouth", cause="is narrower than the gap, which needs a 'flare'")
    plates = Plates(gap, keys.length, keys.flare, mouth if keys.flare else gap)
    if abs(plates.slope) > limits.FLARE_SLOPE:
        angle = math.degrees(math.atan(limits.FLARE_SLOPE))
        cause = f"is so low that the walls lean by more than the limit of {angle:.0f} degrees"
        raise mistake_at("plates", "flare", cause=f"{cause}; with 0 they end in a flat plane")
    refuse(
        key,
        [
            (face, f"{quoted(face.name)} is not between the plates, which stand at x = ±gap/2")
            for face in faces
            if leaves(face, gap, math.inf)[0]
        ],
    )
    return plates if plates.height else None


def _walled_cell(faces: Sequence[Face], cell: Section, key: str) -> Assembly:
    refuse(
        key,
        [
            (face, f"{quoted(face.name)} leaves the guide that it radiates into")
            for face in faces
            if not cell.shape.outline.contains(outline_of(face))
        ],
    )
    # No aperture can have this name, since names are never blank.
    assembly = Assembly.of(Plate(tuple(faces), (Face("", cell),)))
    assembly.parts["cell"] = Load(cell)
    assembly.links.append((assembly.ports.pop(""), Terminal("cell", "1")))
    return assembly


def _lattice(faces: Sequence[Face], cell: Periodic, key: str) -> Lattice:
    if abs(cell.theta) >= math.pi / 2:
        raise mistake_at("periodic", "theta", cause="must lie between -90 and 90 degrees")
    refuse(
        key,
        [
            (face, f"{quoted(face.name)} leaves the periodic cell, which is centred on [0, 0]")
            for face in faces
            if any(leaves(face, cell.width, cell.height))
        ],
    )
    return Lattice(cell.width, cell.height, cell.theta, cell.phi)
