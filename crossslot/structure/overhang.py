"""Whether the guides beside a part can hold what it reaches into them, and its rods."""

import math
from bisect import bisect
from collections.abc import Iterator, Sequence

from crossslot.errors import Place, Problem
from crossslot.structure.chains import PortTermination, closed_circuit, find_chains
from crossslot.structure.circuit import Circuit
from crossslot.structure.layout import lay_out
from crossslot.structure.parts import Guide, Load, Shaped
from crossslot.structure.regions import GuideRegion
from crossslot.structure.rods import LEAST_ROOM


def crowded_roundings(circuit: Circuit) -> Iterator[Problem]:
    if not any(isinstance(part, Guide) and part.length < 0 for part in circuit.parts.values()):
        return
    closed = closed_circuit(circuit)
    for chain, sense in ((chain, sense) for chain in find_chains(closed) for sense in (1, -1)):
        start, end = chain.ends[::sense]
        if not (chain.guides and isinstance(closed.parts[start.part], Shaped)):
            continue
        (first, _), *others = [(name, back ^ (sense < 0)) for name, back in chain.guides[::sense]]
        guide, owner = closed.parts[first], closed.owner(start.part)
        assert isinstance(guide, Guide)
        room, obstacle = _room(closed, others, end.part)
        reach = -guide.length * (closed.owner(first) == owner)
        if reach > max(room, 0) + chain.section.shape.outline.tolerance:
            yield Problem(
                f"the rounding of 'tool_radius', or the room for a post, reaches {1e3 * reach:.4g} "
                f"mm into the guide, but only {1e3 * max(room, 0):.4g} mm are free before "
                f"'{closed.owner(obstacle)}'",
                circuit.places.get(owner, Place()),
            )


def _room(circuit: Circuit, guides: Sequence[tuple[str, bool]], end: str) -> tuple[float, str]:
    """Along guides, each with whether it is passed backwards; and the part at which it ends."""
    room = 0.0
    for name, is_reversed in guides:
        guide = circuit.parts[name]
        assert isinstance(guide, Guide)
        outlines = (each.section.shape.outline.placed(each.placement) for each in guide.openings)
        places = [corner.real for each in outlines for corner in each.bounds]
        places += [rod.at.real + side * rod.body.radius for rod in guide.rods for side in (-1, 1)]
        if places:
            return room + guide.length / 2 + min(z * (1 - 2 * is_reversed) for z in places), name
        room += guide.length
    return math.inf if isinstance(circuit.parts[end], PortTermination | Load) else room, end


def crowded_rods(circuit: Circuit) -> Iterator[Problem]:
    """Those that touch the rod or the plate of another block."""
    if not any(isinstance(part, Guide) and part.rods for part in circuit.parts.values()):
        return
    for region in (each for each in lay_out(circuit).regions if isinstance(each, GuideRegion)):
        rods = sorted(region.rods, key=lambda rod: rod.box[2, 0])
        starts = [rod.box[2, 0] for rod in rods]
        for i, rod in enumerate(rods):
            room = LEAST_ROOM * rod.body.radius
            near = rods[i + 1 : bisect(starts, rod.box[2, 1] + room)]
            others = [other.owner for other in near if rod.touches(other)]
            gaps = abs(region.walls[2] - rod.box[2])
            others += [
                owner for owner, gap in zip(region.end_owners, gaps, strict=True) if gap < room
            ]
            if others:
                yield Problem(
                    f"the rod '{rod.name}' touches the block '{others[0]}'; leave at least "
                    f"{1e3 * room:.3g} mm of guide between them",
                    circuit.places.get(rod.owner, Place()),
                )
