import math
from collections.abc import Iterable, Iterator
from typing import Annotated

from crossslot.blocks import Assembly, Block
from crossslot.blocks._placing import PlacedSection, WallKey, opened_guide
from crossslot.keys import SectionKey, Size, entries, mistake_at
from crossslot.keys.mistakes import quoted
from crossslot.sections import Rectangle, Section, Shape, cross
from crossslot.solvers.narrow_slot import NarrowSlots, Slot
from crossslot.solvers.narrow_slot.arms import MOST_CROWDING, Arm, clearances
from crossslot.structure import Opening

MOST_ARMS = 8
LEAST_GAP = 2  # in widths; any closer, the field across a slot is no longer symmetric
LEAST_SLENDERNESS = 10


class NarrowSlot(Block):
    """A guide whose narrow slots, in a wall of no thickness, radiate into a half-space.

    An approximation by an integral equation, and a check on `slotted-guide`.
    """

    section: SectionKey
    wall: WallKey
    length: Size | None = None
    slots: Annotated[dict[str, PlacedSection], entries(PlacedSection)]

    def assemble(self) -> Assembly:
        shape = self.section.shape
        if not isinstance(shape, Rectangle) or self.section.materials != Section(shape).materials:
            raise mistake_at("section", cause=_needs("an empty, lossless, rectangular guide"))
        slots = {name: _slot(name, keys) for name, keys in self.slots.items()}
        if sum(len(slot.arms) for slot in slots.values()) > MOST_ARMS:
            cause = _needs(f"at most {MOST_ARMS} slots, of which a cross counts as two")
            raise mistake_at("slots", cause=cause)
        openings = [
            Opening(name, keys.section, keys.placement, self.wall)
            for name, keys in self.slots.items()
        ]
        length = opened_guide(self.section, self.length, openings, "slots").length
        part = NarrowSlots(shape, length, self.wall, tuple(slots.values()))
        assembly = Assembly.of(part)
        assembly.warnings += _doubts(slots, part)
        return assembly


def _needs(what: str) -> str:
    return f"narrow-slot takes {what}; slotted-guide has no such limit"


def _slot(name: str, keys: PlacedSection) -> Slot:
    sizes = _arm_sizes(keys.section.shape)
    if not sizes or keys.section.materials != Section(keys.section.shape).materials:
        cause = _needs("empty rectangles and crosses with square ends")
        raise mistake_at("slots", name, "section", cause=cause)
    if len(sizes) == 1 and sizes[0][0] < sizes[0][1]:
        return Slot((Arm.resolved(*sizes[0][::-1]),), keys.at, keys.angle + math.pi / 2)
    return Slot(tuple(Arm.resolved(*size) for size in sizes), keys.at, keys.angle)


def _arm_sizes(shape: Shape) -> list[tuple[float, float]]:
    """Length and width of the arm along x, then of that along y; none for any other shape."""
    if isinstance(shape, Rectangle):
        return [(shape.width, shape.height)]
    corners = [edge.start for edge in shape.outline.edges]
    tip_x = max(corners, key=lambda corner: (corner.real, corner.imag)) * 2
    tip_y = max(corners, key=lambda corner: (corner.imag, corner.real)) * 2
    sizes = [(tip_x.real, tip_x.imag), (tip_y.imag, tip_y.real)]
    if not (0 < tip_y.real < tip_x.real and 0 < tip_x.imag < tip_y.imag):
        return []
    return sizes if cross(*sizes[0], *sizes[1]).outline.equals(shape.outline) else []


def _doubts(names: Iterable[str], part: NarrowSlots) -> Iterator[str]:
    gaps = clearances(part.slots, part.wall_size[0])
    for name, slot, gap in zip(names, part.slots, gaps, strict=True):
        if slot.slenderness < LEAST_SLENDERNESS * (1 - 1e-9):
            yield (
                f"slot {quoted(name)} is {slot.slenderness:.3g} times as long as wide, and "
                f"narrow-slot holds from {LEAST_SLENDERNESS} on; use slotted-guide"
            )
        needed = max(max(LEAST_GAP * arm.width, arm.length / MOST_CROWDING) for arm in slot.arms)
        if gap < needed * (1 - 1e-9):
            yield (
                f"narrow-slot holds where the axis of slot {quoted(name)} stays "
                f"{1e3 * needed:.3g} mm from other slots' axes, and half as far from the side "
                "walls; use slotted-guide"
            )
