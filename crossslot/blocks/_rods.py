"""Posts and probes in a guide, with the checks that they can exist."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

from crossslot.blocks._placing import WallKey, overlap
from crossslot.keys import Mistakes, Point, Size
from crossslot.keys.mistakes import Mistake, quoted
from crossslot.keys.sections import Filling
from crossslot.sections import Circle, Placement, Rectangle, Section
from crossslot.structure import Face, Guide, Wall
from crossslot.structure.layout import placed_rod
from crossslot.structure.parts import Rod
from crossslot.structure.rods import LEAST_ROOM, RodBody

Key = tuple[str, ...]

_OPPOSITE = {"top": "bottom", "bottom": "top", "right": "left", "left": "right"}


class RodKeys(Filling):
    """A round rod: of metal, unless it has a `permittivity`."""

    diameter: Size

    def filling(self, key: Key) -> complex | None:
        if self.permittivity is None and self.loss_tangent is not None:
            raise Mistakes(Mistake("has a loss tangent, but no 'permittivity'", key))
        return self.permittivity and self.permittivity * (1 - 1j * (self.loss_tangent or 0))


class WallPost(RodKeys):
    """A rod with its foot `at` a point of a `wall`, as for a branch. It reaches in by `depth`, or
    else to the opposite wall."""

    wall: WallKey = "top"
    at: Point = 0j
    depth: Size | None = None

    def rod(self, name: str, section: Section) -> Rod:
        """As one of the `posts` of a block."""
        sizes = self.diameter / 2, self.depth, self.filling(("posts", name))
        return upright_rod(name, section, self.wall, self.at, *sizes, ("posts", name, "depth"))


def upright_rod(
    name: str,
    section: Section,
    wall: Wall,
    at: complex,
    radius: float,
    depth: float | None,
    filling: complex | None,
    key: Key,
) -> Rod:
    """`key` is where its depth is written."""
    shape = section.shape
    if not isinstance(shape, Rectangle):
        raise Mistakes(Mistake("a guide with posts must be a plain rectangle", ("section",)))
    span, slack = (
        shape.height if wall in ("top", "bottom") else shape.width,
        10 * shape.outline.tolerance,
    )
    if depth is None or abs(depth - span) < slack:
        depth = span
    elif depth > span:
        raise Mistakes(
            Mistake(f"reaches {1e3 * (depth - span):.4g} mm past the opposite wall", key)
        )
    return Rod(name, wall, at, RodBody(radius, depth, span, filling))


def with_rods(guide: Guide, rods: Mapping[Rod, Key]) -> Guide:
    """Each with the key at which it is written."""
    faults = [Mistake(cause, key) for rod, key in rods.items() if (cause := _misfit(guide, rod))]
    placed = {rod: placed_rod(rod, 0.0, False, "") for rod in rods}
    for first, second in combinations(rods, 2):
        if abs(first.at.real - second.at.real) < 2 * (
            first.body.radius + second.body.radius
        ) and placed[first].touches(placed[second]):
            faults.append(Mistake(f"cuts or touches {quoted(first.name)}", rods[second]))
    if faults:
        raise Mistakes(*faults[:10])
    return replace(guide, rods=tuple(rods))


def shortest_length(rods: Sequence[Rod]) -> float:
    return 2 * max((abs(rod.at.real) + rod.body.radius for rod in rods), default=0.0)


def _misfit(guide: Guide, rod: Rod) -> str:
    outline, radius = guide.section.shape.outline, rod.body.radius
    corner = outline.bounds[1]
    room = (
        (corner.real if rod.wall in ("top", "bottom") else corner.imag) - abs(rod.at.imag) - radius
    )
    if room < LEAST_ROOM * radius:
        lack = 1e3 * (LEAST_ROOM * radius - room)
        return f"cuts or touches a wall beside it, and needs {lack:.4g} mm more room"
    if (excess := abs(rod.at.real) + radius - guide.length / 2) > 10 * outline.tolerance:
        return f"reaches {1e3 * excess:.4g} mm past the end of the guide"
    feet: dict[str, complex] = {rod.wall: rod.at}
    if rod.body.is_through:
        feet[_OPPOSITE[rod.wall]] = rod.at.conjugate()
    for opening in (each for each in guide.openings if each.wall in feet):
        foot = Face("", Section(Circle(radius * (1 - 1e-6))), Placement(feet[opening.wall]))
        if overlap(opening, foot):
            return f"cuts the opening {quoted(opening.name)}"
    return ""
