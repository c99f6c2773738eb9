"""Edges whose loss has no finite value."""

import math
from collections.abc import Iterator

from crossslot.assembly import Plan
from crossslot.errors import Place, Problem
from crossslot.structure.regions import GuideRegion


def knife_edges(plan: Plan) -> Iterator[Problem]:
    """One for each block with an edge in a sheet of lossy metal that has no thickness."""
    blocks: dict[str, None] = {}
    for aperture in plan.layout.apertures:
        sections = [at.section for at, _ in aperture.sides if isinstance(at, GuideRegion)]
        is_lossy = any(math.isfinite(section.conductivity) for section in sections)
        if is_lossy and aperture.has_knife_edge:
            blocks[aperture.blocks[0]] = None
    for block in blocks:
        yield Problem(
            f"the block '{block}' has a knife edge, whose loss grows without bound towards it. "
            "It is counted down to about the skin depth; give the sheet its thickness",
            plan.circuit.places.get(block, Place()),
        )
