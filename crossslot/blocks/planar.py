from typing import Annotated, Any, Literal

from crossslot import limits
from crossslot.blocks import Assembly, Block
from crossslot.blocks._planar import planar_part
from crossslot.blocks._rods import WallPost
from crossslot.keys import Mistakes, Point, Read, Scope, SectionKey, choice, entries
from crossslot.keys.fields import (
    NUMBER,
    read_distance,
    read_list,
    read_name,
    read_point,
    read_whole,
)
from crossslot.keys.mistakes import Collector, mistake_at, quoted
from crossslot.keys.model import as_mapping
from crossslot.keys.repetition import mapping_of

_CORNERS = {
    "type": "array",
    "items": {"type": "array", "items": NUMBER, "minItems": 2, "maxItems": 3},
}


def _read_corner(value: Any, scope: Scope) -> tuple[complex, float]:
    if not isinstance(value, list) or len(value) not in (2, 3):
        raise Mistakes(f"expected [u, v] or [u, v, radius], not {quoted(value)}")
    return read_point(value[:2], scope), read_distance(value[2], scope) if value[2:] else 0.0


def _read_corners(value: object, scope: Scope) -> tuple[tuple[complex, float], ...]:
    if isinstance(value, list) and not 3 <= len(value) <= limits.POLYGON_CORNERS:
        raise Mistakes(f"an outline has from 3 to {limits.POLYGON_CORNERS} corners")
    return tuple(read_list(value, _read_corner, scope))


def _read_ports(value: object, scope: Scope) -> dict[str, int]:
    collector, ports = Collector(), {}
    for name, edge in as_mapping(value, ("1", "2")).items():
        with collector.at(name):
            ports[read_name(name)] = read_whole(edge, scope, 1, limits.POLYGON_CORNERS) - 1
    collector.finish()
    if not ports:
        raise Mistakes("needs at least one entry")
    return ports


class PlanarPost(WallPost):
    """A rod `at` a point of the outline's plane: of metal, unless it has a `permittivity`. It
    reaches in from its `wall` by `depth`, or else through the whole height."""

    at: Point
    wall: Annotated[Literal["top", "bottom"], choice("top", "bottom")] = "top"


class Planar(Block):
    """A part that is uniform along the guide's height (plane H) or its width (plane E).

    Edge n of the `outline` runs from corner n to the next. `ports` maps names to such edges.
    """

    plane: Annotated[Literal["H", "E"], choice("H", "E")]
    section: SectionKey
    outline: Annotated[tuple[tuple[complex, float], ...], Read(_read_corners, _CORNERS)]
    ports: Annotated[dict[str, int], Read(_read_ports, mapping_of(NUMBER))]
    posts: Annotated[dict[str, PlanarPost], entries(PlanarPost)] | None = None

    def assemble(self) -> Assembly:
        if self.posts and self.plane == "E":
            raise mistake_at("posts", cause="stand only in plane H")
        rods = [post.rod(name, self.section) for name, post in (self.posts or {}).items()]
        return Assembly.of(planar_part(self.plane, self.section, self.outline, self.ports, rods))
