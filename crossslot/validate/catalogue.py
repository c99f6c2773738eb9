"""Every case, with those of the thesis first and in its order."""

from collections.abc import Sequence

from crossslot.errors import InputError
from crossslot.text import suggest
from crossslot.validate.cases import (
    arrays,
    chain,
    cross_guide,
    fields,
    hardware,
    materials,
    meander,
    measurements,
    narrow_slot,
    planar,
    plates,
    radiation,
    rods,
    round_ends,
    round_feed,
    sections,
    series,
    thesis,
    wall_losses,
)
from crossslot.validate.model import Case

CASES: dict[str, Case] = {
    case.name: case
    for case in (
        *series.CASES,
        *narrow_slot.CASES,
        *thesis.JUNCTIONS,
        *cross_guide.CASES,
        *thesis.RADIATORS,
        *chain.CASES,
        *meander.CASES,
        *arrays.CASES,
        *plates.CASES,
        *round_ends.CASES,
        *hardware.CASES,
        *planar.CASES,
        *rods.CASES,
        *radiation.CASES,
        *round_feed.CASES,
        *sections.CASES,
        *materials.CASES,
        *wall_losses.CASES,
        *fields.CASES,
        *measurements.CASES,
    )
}


def select_cases(names: Sequence[str]) -> list[Case]:
    """All of them, if none is named."""
    wanted = dict.fromkeys(name.lower() for name in names)
    unknown = [
        f"there is no case {name!r}{suggest(name, CASES) or '; --list shows them all'}"
        for name in wanted
        if name not in CASES
    ]
    if unknown:
        raise InputError(*unknown)
    return [CASES[name] for name in wanted or CASES]
