"""Parts placed in space by their connections, and the loops that do not close."""

import math
from collections import defaultdict, deque
from dataclasses import dataclass, replace

import numpy as np

from crossslot.constants import Array
from crossslot.errors import Place, Problem
from crossslot.structure.circuit import Circuit, Link, Terminal
from crossslot.structure.frames import ABOUT_FACE, in_space, outward_frame
from crossslot.structure.parts import has_known_shape

# Smaller misfits, as a share of the port's size and in radians, come from rounded inputs.
TOLERANCE = 2e-4
MOST_WARNINGS = 10
MOST_NAMED_BLOCKS = 8


@dataclass(frozen=True, eq=False)
class Seat:
    """A part's frame in space, the part that it was bolted to, and the first of its piece."""

    frame: Array
    parent: str | None
    piece: str


def assemble(circuit: Circuit) -> dict[str, Seat]:
    """The seat of every part. The part with the first port stays in its own frame."""
    joints: dict[str, list[Link]] = defaultdict(list)
    for one, other in circuit.links:
        joints[one.part].append((one, other))
        joints[other.part].append((other, one))
    seats: dict[str, Seat] = {}
    for root in [port.terminal.part for port in circuit.ports] + list(circuit.parts):
        if root not in seats:
            seats[root] = Seat(np.eye(4), None, root)
            _grow(circuit, joints, seats, root)
    return seats


def side_by_side(circuit: Circuit, seats: dict[str, Seat]) -> dict[str, Seat]:
    """The same, with pieces that have no connection moved along x until they stand clear."""
    pieces: dict[str, list[Array]] = defaultdict(list)
    for name, part in circuit.parts.items():
        for face in part.fronts + part.backs:
            low, high = face.section.shape.outline.bounds
            box = np.array([low, high, complex(low.real, high.imag), complex(high.real, low.imag)])
            frame = seats[name].frame @ outward_frame(part, face.name)
            pieces[seats[name].piece].append(in_space(frame, box)[:, 0])
    shifts, free = {}, None
    for piece in dict.fromkeys(seat.piece for seat in seats.values()):
        x, shifts[piece] = np.concatenate(pieces[piece]), np.eye(4)
        shifts[piece][0, 3] = 0.0 if free is None else free + 0.5 * np.ptp(x) - x.min()
        free = x.max() + shifts[piece][0, 3]
    return {
        name: replace(seat, frame=shifts[seat.piece] @ seat.frame) for name, seat in seats.items()
    }


def _grow(
    circuit: Circuit, joints: dict[str, list[Link]], seats: dict[str, Seat], root: str
) -> None:
    """Breadth first, finishing each rigid body before passing a part of unknown shape."""
    rigid: deque[Link] = deque()
    loose: deque[Link] = deque()

    def offer(part: str) -> None:
        for link in joints[part]:
            (rigid if _is_rigid(circuit, link) else loose).append(link)

    offer(root)
    while rigid or loose:
        held, free = (rigid or loose).popleft()
        if free.part not in seats:
            own = outward_frame(circuit.parts[free.part], free.port)
            frame = port_frame(circuit, seats, held) @ ABOUT_FACE @ np.linalg.inv(own)
            seats[free.part] = Seat(frame, held.part, root)
            offer(free.part)


def _is_rigid(circuit: Circuit, link: Link) -> bool:
    return all(has_known_shape(circuit.parts[end.part]) for end in link)


def port_frame(circuit: Circuit, seats: dict[str, Seat], terminal: Terminal) -> Array:
    """In space, with z pointing out of the part."""
    return seats[terminal.part].frame @ outward_frame(circuit.parts[terminal.part], terminal.port)


def open_loops(circuit: Circuit) -> list[Problem]:
    """A warning for each loop that could not be bolted together as it is written."""
    if not _has_loop(circuit):
        return []
    seats = assemble(circuit)
    misfits = [
        (link, misfit)
        for link in circuit.links
        if _is_rigid(circuit, link) and (misfit := _misfit(circuit, seats, link))
    ]
    problems = [_warning(circuit, seats, *misfit) for misfit in misfits[:MOST_WARNINGS]]
    if len(misfits) > MOST_WARNINGS:
        problems.append(Problem(f"{len(misfits) - MOST_WARNINGS} more loops do not close"))
    return problems


def rounding_misfit(circuit: Circuit) -> float:
    """How far flanges miss each other in the loops that draw no warning."""
    if not _has_loop(circuit):
        return 0.0
    seats = assemble(circuit)
    # A turn may show only at the far end of a guide.
    extent = np.linalg.norm(np.ptp([seat.frame[:3, 3] for seat in seats.values()], axis=0))
    misfits = [0.0]
    for link in circuit.links:
        if not _misfit(circuit, seats, link):
            gap, turn = _gap_and_turn(circuit, seats, link)
            misfits.append(gap + turn * (extent + circuit.section(link[0]).shape.outline.size))
    return float(max(misfits))


def _has_loop(circuit: Circuit) -> bool:
    """By union-find, which spares a long chain the work of being placed."""
    leaders = {part: part for part in circuit.parts}

    def leader(part: str) -> str:
        while leaders[part] != part:
            part = leaders[part]
        return part

    for one, other in circuit.links:
        first, second = leader(one.part), leader(other.part)
        if first == second:
            return True
        leaders[second] = leaders[one.part] = leaders[other.part] = first
    return False


def _gap_and_turn(circuit: Circuit, seats: dict[str, Seat], link: Link) -> tuple[float, float]:
    one, other = (port_frame(circuit, seats, end) for end in link)
    difference = one @ ABOUT_FACE - other
    gap = float(np.linalg.norm(difference[:3, 3]))
    turn = 2 * math.asin(min(1, float(np.linalg.norm(difference[:3, :3])) / math.sqrt(8)))
    return gap, turn


def _misfit(circuit: Circuit, seats: dict[str, Seat], link: Link) -> str:
    gap, turn = _gap_and_turn(circuit, seats, link)
    faults = []
    if gap > TOLERANCE * circuit.section(link[0]).shape.outline.size:
        faults.append(f"{gap * 1e3:.4g} mm apart")
    if turn > TOLERANCE:
        faults.append(f"turned by {math.degrees(turn):.4g} degrees")
    return " and ".join(faults)


def _warning(circuit: Circuit, seats: dict[str, Seat], link: Link, misfit: str) -> Problem:
    there, back = (_ancestors(seats, end.part) for end in link)
    while len(there) > 1 and len(back) > 1 and there[-2] == back[-2]:
        there.pop()
        back.pop()
    blocks = list(dict.fromkeys(map(circuit.owner, there[::-1] + back)))
    names = ", ".join(blocks[:MOST_NAMED_BLOCKS]) + ", ..." * (len(blocks) > MOST_NAMED_BLOCKS)
    ends = " and ".join(f"{end.part}.{end.port}" for end in link)
    return Problem(
        f"the loop through {names} does not close: {ends} are {misfit}",
        circuit.places.get(circuit.owner(link[1].part), Place()),
    )


def _ancestors(seats: dict[str, Seat], part: str) -> list[str]:
    line = [part]
    while (parent := seats[line[-1]].parent) is not None:
        line.append(parent)
    return line
