"""The air of a closed circuit as a STEP file."""

import tempfile
from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from operator import add
from pathlib import Path
from typing import Any

from crossslot.constants import MM
from crossslot.formats.atomic import write_file
from crossslot.formats.step_text import step_text
from crossslot.space.boundary.solids import Fused, fused
from crossslot.space.boundary.walls import Swept
from crossslot.space.volumes import Lump, Volume
from crossslot.structure.cad.shapes import open_shape, silenced


def write_step(volumes: Sequence[Volume], path: Path, misfit: float = 0.0) -> list[tuple[str, str]]:
    """Those of one filling are fused, even where they miss each other by the `misfit`. Returns
    the blocks that clash."""
    air = fused((each for each in volumes if isinstance(each, Swept)), misfit)
    lumps = [each for each in volumes if isinstance(each, Lump)]
    write_file(path, _joined(air, lumps) if lumps else _text(air, *air.solids))
    return list(dict.fromkeys((one.region.owner, two.region.owner) for one, two in air.apart))


def _text(air: Fused, *permittivities: complex) -> str:
    named = ((_name(each), solid) for each in permittivities for solid in air.solids[each])
    return step_text(named, air.slack)


def _name(permittivity: complex) -> str:
    return "air" if permittivity == 1 else f"permittivity {permittivity.real:g}"


def _joined(air: Fused, lumps: list[Lump]) -> bytes:
    """By OpenCASCADE, which has read the lumps' own files."""
    from netgen import occ

    pieces: dict[complex, list[Any]] = defaultdict(list)
    for permittivity in air.solids:
        pieces[permittivity] += open_shape(_text(air, permittivity)).solids
    for lump in lumps:
        for permittivity, solid in zip(lump.part.permittivities, _moved(lump).solids, strict=True):
            pieces[permittivity].append(solid)
    solids = []
    for permittivity, some in pieces.items():
        for solid in reduce(add, some).UnifySameDomain().solids:
            solid.name = _name(permittivity)
            solids.append(solid)
    with tempfile.TemporaryDirectory() as folder, silenced():
        occ.Compound(solids).WriteStep(str(draft := Path(folder) / "part.step"))
        return draft.read_bytes()


def _moved(lump: Lump) -> Any:
    from netgen import occ

    x, _, z, origin = lump.frame[:3].T
    origin = occ.Pnt(*(MM * origin).round(10).tolist())
    seat = occ.Axes(origin, n=occ.Dir(*z.tolist()), h=occ.Dir(*x.tolist()))
    return occ.gp_Trsf.Transformation(seat).Inverted()(open_shape(lump.part.drawing.text))
