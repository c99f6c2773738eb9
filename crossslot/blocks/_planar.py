"""Planar parts from their corners, with the checks that they can exist."""

import cmath
from collections.abc import Mapping, Sequence
from itertools import combinations
from typing import Literal

from crossslot.errors import GeometryError
from crossslot.keys import mistake_at
from crossslot.keys.mistakes import quoted
from crossslot.sections import Outline, Placement, Rectangle, Section
from crossslot.sections.elements.posts import Disc
from crossslot.structure.parts import Rod
from crossslot.structure.planar import Planar, Screw

# A post keeps this share of its radius from all else.
_LEAST_ROOM = 0.01


def planar_part(
    plane: Literal["H", "E"],
    section: Section,
    corners: Sequence[tuple[complex, float]],
    ports: Mapping[str, int],
    rods: Sequence[Rod] = (),
) -> Planar:
    """`corners` come with their radii, in either sense; `ports` count their edges from 0. A rod is
    `at` a point of the outline's plane, on either lid."""
    if not isinstance(section.shape, Rectangle):
        raise mistake_at("section", cause="a planar part needs a rectangular one")
    outline = _outline(corners)
    numbers: dict[str, int] = {}
    for name, number in ports.items():
        if number >= len(corners):
            raise mistake_at("ports", name, cause=f"the outline has only {len(corners)} edges")
        (start, first), (end, last) = corners[number], corners[(number + 1) % len(corners)]
        if first or last:
            raise mistake_at("ports", name, cause="a port's edge cannot end in a rounded corner")
        gaps = [abs(edge.point(0.5) - (start + end) / 2) for edge in outline.edges]
        if (found := gaps.index(min(gaps))) in numbers.values():
            raise mistake_at("ports", name, cause=f"edge {number + 1} already has a port")
        numbers[name] = found
    _check_rods(outline, rods)
    # Wherever a 1 is written, it is the front.
    ordered = sorted(numbers.items(), key=lambda port: port[0] != "1")
    front = outline.edges[ordered[0][1]]
    to_front = Placement(front.point(0.5), cmath.phase(1j * front.heading(0))).inverse()
    moved = [Screw(to_front(rod.at), rod.body, 1 if rod.wall == "top" else -1) for rod in rods]
    posts = (
        Disc(centre, body.radius, body.permittivity) for centre, body, _ in moved if body.is_through
    )
    screws = tuple(each for each in moved if not each.body.is_through)
    return Planar(plane, section, outline.placed(to_front), tuple(ordered), tuple(posts), screws)


def _outline(corners: Sequence[tuple[complex, float]]) -> Outline:
    points, radii = zip(*corners, strict=True)
    size = max(abs(point - points[0]) for point in points)
    for i, point in enumerate(points):
        if abs(point - points[i - 1]) <= 1e-7 * size:
            raise mistake_at(
                "outline", i, cause="repeats the corner before it; the outline closes by itself"
            )
    sharp = Outline.polygon(points, keeps_corners=True)
    if sharp.crosses_itself():
        raise mistake_at("outline", cause="crosses or touches itself")
    sense = 1 if sharp.area > 0 else -1
    try:
        outline = Outline.polygon(points[::sense], radii[::sense], keeps_corners=True)
    except GeometryError as error:
        raise mistake_at("outline", cause=str(error)) from None
    if any(radii) and outline.crosses_itself():
        raise mistake_at(
            "outline", cause="a radius does not fit: the rounded outline crosses itself"
        )
    return outline


def _check_rods(outline: Outline, rods: Sequence[Rod]) -> None:
    posts = {rod.name: Disc(rod.at, rod.body.radius) for rod in rods}
    for name, post in posts.items():
        room = outline.distance(post.centre) - post.radius
        if room < _LEAST_ROOM * post.radius or not outline.encloses(post.centre):
            raise mistake_at(
                "posts", name, cause="must stand inside the outline, clear of its edges"
            )
    for (first, one), (second, two) in combinations(posts.items(), 2):
        if abs(one.centre - two.centre) < (1 + _LEAST_ROOM) * (one.radius + two.radius):
            cause = f"cuts or touches the post {quoted(first)}, or stands right opposite it"
            raise mistake_at("posts", second, cause=cause)
