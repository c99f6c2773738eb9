"""The uniform guides of a circuit, joined end to end as far as they go."""

from dataclasses import dataclass, replace

from crossslot.sections import MIRROR_X, Profile, Section
from crossslot.structure.circuit import Circuit, Link, Terminal
from crossslot.structure.parts import Face, Ground, Guide, Part, Plate

# Lines shorter than this share of their width count as having no length.
_NO_LENGTH = 1e-7


@dataclass(frozen=True)
class PortTermination(Part):
    """The endless guide outside an external port, which lists `modes`."""

    section: Section
    modes: tuple[str, ...]
    is_at_back: bool

    @property
    def fronts(self) -> tuple[Face, ...]:
        return (Face("1", self.section),) if self.is_at_back else ()

    @property
    def backs(self) -> tuple[Face, ...]:
        return () if self.is_at_back else (Face("1", self.section),)


@dataclass(frozen=True)
class GuideChain:
    """From the first of `ends` to the second; `guides` holds each one's name and whether it is
    passed backwards. `mirrored` tells whether x at each end is the chain's -x. A chain
    `is_flat` if it only lays one metal surface on another."""

    section: Section
    ends: tuple[Terminal, Terminal]
    mirrored: tuple[bool, bool]
    guides: tuple[tuple[str, bool], ...]
    length: float
    is_flat: bool


def termination_name(index: int) -> str:
    """Of the part outside the external port with this number; no block can have it."""
    return f"\0port {index}"


def closed_circuit(circuit: Circuit) -> Circuit:
    """The same with a PortTermination on each port, and a Plate at each change of material."""
    parts, links = dict(circuit.parts), list[Link]()
    owners = {name: circuit.owner(name) for name in parts}
    for index, port in enumerate(circuit.ports):
        name = termination_name(index)
        is_at_back = not parts[port.terminal.part].is_front(port.terminal.port)
        parts[name] = PortTermination(circuit.section(port.terminal), port.modes, is_at_back)
        owners[name] = owners[port.terminal.part]
        links.append((port.terminal, Terminal(name, "1")))
    ring_cuts = _ring_cuts(circuit)
    for index, link in enumerate(circuit.links):
        first, second = link if parts[link[1].part].is_front(link[1].port) else link[::-1]
        one, two = circuit.section(first), circuit.section(second)
        if one.materials == two.materials and link not in ring_cuts:
            links.append(link)
            continue
        name = f"\0joint {index}"
        parts[name], owners[name] = Plate((Face("1", one),), (Face("2", two),)), owners[first.part]
        links += [(first, Terminal(name, "1")), (Terminal(name, "2"), second)]
    return replace(circuit, parts=parts, links=tuple(links), owners=owners)


def find_chains(circuit: Circuit) -> list[GuideChain]:
    """Of a closed circuit; every terminal that is no guide's end is the end of one chain."""
    partner = _partners(circuit)
    chains, reached = [], set()
    # Starting from backs gives most chains, and all of an unsymmetric shape, their section's frame.
    for start in sorted(partner, key=lambda t: circuit.parts[t.part].is_front(t.port)):
        if start in reached or _is_guide_end(circuit, start):
            continue
        guides, end = [], partner[start]
        while _is_guide_end(circuit, end):
            guides.append((end.part, end.port == "2"))
            end = partner[_other_end(end)]
        reached.add(end)
        chains.append(_chain(circuit, start, end, guides))
    return chains


def _chain(
    circuit: Circuit, start: Terminal, end: Terminal, guides: list[tuple[str, bool]]
) -> GuideChain:
    first, last = circuit.parts[start.part], circuit.parts[end.part]
    mirrored = first.is_front(start.port), not last.is_front(end.port)
    section = circuit.section(start)
    if mirrored[0] and not section.shape.outline.mirrors[0]:
        section = replace(section, shape=Profile(section.shape.outline.placed(MIRROR_X)))
    parts = [part for name, _ in guides if isinstance(part := circuit.parts[name], Guide)]
    length = sum(part.length for part in parts)
    is_flat = (
        length < _NO_LENGTH * section.shape.outline.size
        and all(isinstance(part, Plate | Ground | Guide) for part in (first, last))
        and not any(part.openings for part in parts)
    )
    return GuideChain(section, (start, end), mirrored, tuple(guides), length, is_flat)


def _partners(circuit: Circuit) -> dict[Terminal, Terminal]:
    return {link[i]: link[1 - i] for link in circuit.links for i in (0, 1)}


def _is_guide_end(circuit: Circuit, terminal: Terminal) -> bool:
    return isinstance(circuit.parts[terminal.part], Guide) and terminal.port in ("1", "2")


def _other_end(terminal: Terminal) -> Terminal:
    return Terminal(terminal.part, "2" if terminal.port == "1" else "1")


def _ring_cuts(circuit: Circuit) -> set[Link]:
    """One link of each ring that is made of guides alone."""
    partner, seen, cuts = _partners(circuit), set(), set()
    for link in circuit.links:
        terminal: Terminal | None = link[0]
        while terminal and terminal not in seen and _is_guide_end(circuit, terminal):
            seen |= {terminal, _other_end(terminal)}
            terminal = partner.get(_other_end(terminal))
            if terminal == link[0]:
                cuts.add(link)
    return cuts
