"""What stays open when one opening is laid on another."""

import math
from functools import lru_cache
from typing import NamedTuple

from crossslot.errors import GeometryError
from crossslot.sections import IDENTITY, Coax, Outline, Placement, Shape, intersection
from crossslot.sections.shapes import simplest_shape


class Window(NamedTuple):
    shape: Shape
    placement: Placement


def clipped(window: Window, mask: Window) -> list[Window]:
    relative = (window.placement.inverse() @ mask.placement).rounded()
    return [
        Window(shape, window.placement @ placement)
        for shape, placement in _shared(window.shape, mask.shape, relative)
    ]


@lru_cache(maxsize=1024)
def _shared(shape: Shape, mask: Shape, placement: Placement) -> tuple[Window, ...]:
    if shape == mask and placement == IDENTITY:
        return (Window(shape, IDENTITY),)
    pieces = _pieces(shape, mask, placement)
    has_ring = isinstance(shape, Coax) or isinstance(mask, Coax)
    if has_ring and not all(isinstance(piece.shape, Coax) for piece in pieces):
        raise GeometryError(
            "a coaxial line's opening must stay a whole ring: join it to a concentric round "
            "section, or to one that holds all of it"
        )
    return pieces


def _pieces(shape: Shape, mask: Shape, placement: Placement) -> tuple[Window, ...]:
    outline, other = shape.outline, mask.outline.placed(placement)
    if other.contains(outline):
        return (Window(shape, IDENTITY),)
    if outline.contains(other):
        return (Window(mask, placement),)
    angles = 0.0, placement.angle, placement.angle / 2, placement.angle / 2 + math.pi / 4
    return tuple(_in_best_frame(piece, angles) for piece in intersection(outline, other))


def _in_best_frame(outline: Outline, angles: tuple[float, ...]) -> Window:
    """Square to its edges if possible, and else with the most symmetry."""
    options = []
    for angle in angles:
        turn = Placement(angle=angle)
        frame = Placement(turn(sum(outline.placed(turn.inverse()).bounds) / 2), angle)
        options.append((outline.placed(frame.inverse()), frame))
    centred, frame = max(
        options, key=lambda option: (option[0].is_rectilinear, sum(option[0].mirrors))
    )
    return Window(simplest_shape(centred), frame)
