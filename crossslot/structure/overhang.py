"""Whether the guides beside a part can hold what it reaches into them."""

import math
from collections.abc import Iterator, Sequence

from crossslot.errors import Place, Problem
from crossslot.structure.chains import PortTermination, closed_circuit, find_chains
from crossslot.structure.circuit import Circuit
from crossslot.structure.parts import Guide, Load, Shaped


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
                f"the rounding of 'tool_radius' reaches {1e3 * reach:.4g} mm into the guide, but "
                f"only {1e3 * max(room, 0):.4g} mm are free before '{closed.owner(obstacle)}'",
                circuit.places.get(owner, Place()),
            )


def _room(circuit: Circuit, guides: Sequence[tuple[str, bool]], end: str) -> tuple[float, str]:
    """Along guides, each with whether it is passed backwards; and the part at which it ends."""
    room = 0.0
    for name, is_reversed in guides:
        guide = circuit.parts[name]
        assert isinstance(guide, Guide)
        if guide.openings:
            outlines = (
                each.section.shape.outline.placed(each.placement) for each in guide.openings
            )
            places = (
                corner.real * (1 - 2 * is_reversed) for each in outlines for corner in each.bounds
            )
            return room + guide.length / 2 + min(places), name
        room += guide.length
    return math.inf if isinstance(circuit.parts[end], PortTermination | Load) else room, end
