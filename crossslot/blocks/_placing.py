"""Sections placed in a plane, and the checks that they fit."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import islice
from typing import Annotated

import numpy as np

from crossslot.errors import GeometryError
from crossslot.keys import Angle, Keys, Mistakes, Point, SectionKey, choice
from crossslot.keys.mistakes import Mistake, quoted
from crossslot.sections import Coax, Outline, Placement, Rectangle, Section, Shape
from crossslot.sections.outline import share_an_edge
from crossslot.structure import Face, Guide, Opening, Wall
from crossslot.structure.overlap import Window, clipped

WallKey = Annotated[Wall, choice("top", "bottom", "right", "left")]
_MOST_REPORTED = 10


class Placed(Keys):
    at: Point = 0j
    angle: Angle = 0.0

    @property
    def placement(self) -> Placement:
        return Placement(self.at, math.remainder(self.angle, math.tau))


class PlacedSection(Placed):
    """A section with its centre `at` and its width axis turned by `angle`."""

    section: SectionKey

    def face(self, name: str) -> Face:
        return Face(name, self.section, self.placement)


def outline_of(face: Face) -> Outline:
    return face.section.shape.outline.placed(face.placement)


def bounds_of(face: Face) -> tuple[complex, complex]:
    low, high = _turned(face.section.shape, face.placement.angle).bounds
    return low + face.placement.centre, high + face.placement.centre


@lru_cache(maxsize=1024)
def _turned(shape: Shape, angle: float) -> Outline:
    return shape.outline.placed(Placement(0j, angle))


def overlap(first: Face, second: Face) -> bool:
    relative = (first.placement.inverse() @ second.placement).rounded()
    return _overlap(first.section.shape, second.section.shape, relative)


def passes(first: Face, second: Face) -> bool:
    """Whether anything stays open when they are laid on each other."""
    if any(isinstance(face.section.shape, Coax) for face in (first, second)):
        return bool(
            clipped(*(Window(face.section.shape, face.placement) for face in (first, second)))
        )
    return overlap(first, second)


@lru_cache(maxsize=1024)
def _overlap(first: Shape, second: Shape, relative: Placement) -> bool:
    # Most pairs share an inner point, which is far cheaper to test than their intersection.
    outlines = first.outline, second.outline
    points = relative.centre, 0j
    if all(
        o.distance(p) > 1e3 * o.tolerance and o.encloses(p)
        for o, p in zip(outlines, points, strict=True)
    ):
        return True
    return first.outline.overlaps(second.outline.placed(relative))


def _neighbours(faces: Sequence[Face]) -> Iterator[tuple[Face, Face]]:
    """Pairs whose bounding boxes meet; only they are compared, so long arrays stay cheap."""
    low, high = np.array([bounds_of(face) for face in faces]).reshape(-1, 2).T
    for i, face in enumerate(faces):
        ahead, behind = high[:i] - low[i], high[i] - low[:i]
        shared = np.minimum.reduce([ahead.real, ahead.imag, behind.real, behind.imag])
        slack = face.section.shape.outline.tolerance
        yield from ((faces[j], face) for j in np.flatnonzero(shared > -slack).tolist())


def overlapping_pairs(faces: Sequence[Face]) -> Iterator[tuple[Face, Face]]:
    return (pair for pair in _neighbours(faces) if overlap(*pair))


def unseen_walls(faces: Sequence[Face], kind: str) -> list[str]:
    """A warning, if two of the faces touch along a line; they are of this `kind`."""
    for first, second in _neighbours(faces):
        relative = (first.placement.inverse() @ second.placement).rounded()
        if _share_an_edge(first.section.shape, second.section.shape, relative):
            return [
                f"the {kind} {quoted(first.name)} and {quoted(second.name)} touch, and a wall of "
                "no thickness parts them; move them apart by the thickness of the real wall"
            ]
    return []


@lru_cache(maxsize=1024)
def _share_an_edge(first: Shape, second: Shape, relative: Placement) -> bool:
    return share_an_edge(first.outline, second.outline.placed(relative))


def unnamed_fillings(guide: Section, openings: Mapping[str, Section]) -> list[str]:
    """A warning, if an opening of a filled guide is air only by default. The keys describe them."""
    empty = [
        what for what, each in openings.items() if each.permittivity == 1 and not each.names_filling
    ]
    if guide.permittivity.real == 1 or not empty:
        return []
    return [
        f"the guide is filled, but {empty[0]} names no filling, and so is air; give its section "
        f"'permittivity: {guide.permittivity.real:g}', or 'permittivity: 1' if air is meant"
    ]


def check_apart(faces: Sequence[Face], key: str) -> None:
    """`key` is where the faces are written."""
    pairs = islice(overlapping_pairs(faces), _MOST_REPORTED)
    refuse(key, [(b, f"{quoted(a.name)} and {quoted(b.name)} overlap") for a, b in pairs])


def refuse(key: str, faults: Sequence[tuple[Face, str]]) -> None:
    if faults:
        raise Mistakes(
            *(Mistake(cause, (key, face.name)) for face, cause in faults[:_MOST_REPORTED])
        )


def leaves(face: Face, width: float, height: float) -> tuple[bool, bool]:
    """Whether a face reaches out of a centred rectangle along x, and along y. It may touch."""
    along, across = _reach(face)
    slack = face.section.shape.outline.tolerance
    return along > width / 2 + slack, across > height / 2 + slack


def _reach(face: Face) -> tuple[float, float]:
    low, high = bounds_of(face)
    return max(-low.real, high.real), max(-low.imag, high.imag)


def opened_guide(
    section: Section,
    length: float | None,
    openings: Sequence[Opening],
    key: str,
    least: float = 0.0,
) -> Guide:
    """A rectangular guide with openings in its walls; by default the shortest that holds them,
    and no shorter than `least`."""
    shape = section.shape
    if not isinstance(shape, Rectangle):
        raise GeometryError("a guide with openings in its walls must be a plain rectangle")
    if length is None:
        length = float(f"{max([least, *(2 * _reach(each)[0] for each in openings)]):.14g}")
    faults = []
    for opening in openings:
        width = shape.width if opening.wall in ("top", "bottom") else shape.height
        along, across = leaves(opening, length, width)
        if along or across:
            excess = _reach(opening)[across] - (length, width)[across] / 2
            where = "side" if across else "end"
            faults.append(
                (
                    opening,
                    f"{quoted(opening.name)} leaves the {opening.wall} wall: it "
                    f"reaches {1e3 * excess:.4g} mm past its {where}",
                )
            )
    refuse(key, faults)
    for wall in dict.fromkeys(opening.wall for opening in openings):
        check_apart([opening for opening in openings if opening.wall == wall], key)
    return Guide(section, length, tuple(openings))
