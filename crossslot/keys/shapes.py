"""The keys of each kind of section."""

from abc import abstractmethod
from functools import lru_cache
from typing import Annotated

from crossslot import limits, sections
from crossslot.keys.fields import PAIR, Distance, Size, read_list, read_point
from crossslot.keys.mistakes import Mistakes
from crossslot.keys.model import Keys, Read
from crossslot.keys.scope import Scope
from crossslot.sections import Circle, Coax, Shape


class ShapeKeys(Keys):
    @abstractmethod
    def shape(self) -> Shape: ...


class RectKeys(ShapeKeys):
    """A rectangle, `width` along x, with corners milled to `radius`."""

    width: Size
    height: Size
    radius: Distance = 0.0

    def shape(self) -> Shape:
        return sections.rounded_rectangle(self.width, self.height, self.radius)


class SlotKeys(ShapeKeys):
    """A slot with round ends, `length` along x from tip to tip."""

    length: Size
    width: Size

    def shape(self) -> Shape:
        if self.width > self.length:
            raise Mistakes("a slot's length, from tip to tip, must be at least its width")
        return sections.rounded_rectangle(self.length, self.width, self.width / 2)


class CrossKeys(ShapeKeys):
    """Arms along x and y; `radius` rounds the tips, `inner_radius` the corners between arms."""

    span: Size
    arm: Size
    span_y: Size | None = None
    arm_y: Size | None = None
    radius: Distance = 0.0
    inner_radius: Distance = 0.0

    def shape(self) -> Shape:
        return sections.cross(
            self.span, self.arm, self.span_y, self.arm_y, self.radius, self.inner_radius
        )


class CircleKeys(ShapeKeys):
    """A circle, by its radius or its diameter."""

    radius: Size | None = None
    diameter: Size | None = None

    def shape(self) -> Shape:
        if self.radius and not self.diameter:
            return Circle(self.radius)
        if self.diameter and not self.radius:
            return Circle(self.diameter / 2)
        raise Mistakes("a circle takes either 'radius' or 'diameter'")


class CoaxKeys(ShapeKeys):
    """A coaxial line, by the diameters of its `outer` and its `inner` conductor."""

    outer: Size
    inner: Size

    def shape(self) -> Shape:
        if self.inner >= self.outer:
            raise Mistakes("the 'inner' diameter must be less than the 'outer' one")
        if self.outer > limits.SLENDERNESS * self.inner:
            raise Mistakes(
                f"the diameters differ by more than the limit of {limits.SLENDERNESS} : 1"
            )
        return Coax(self.outer / 2, self.inner / 2)


class RidgeKeys(RectKeys):
    """A rectangle with a ridge on its bottom wall, which leaves `gap` below the top wall."""

    ridge_width: Size
    gap: Size

    def shape(self) -> Shape:
        return sections.ridge(
            self.width,
            self.height,
            self.ridge_width,
            self.gap,
            isinstance(self, DoubleRidgeKeys),
            self.radius,
        )


class DoubleRidgeKeys(RidgeKeys):
    """A rectangle with ridges on its top and bottom walls, `gap` apart."""


def _read_corners(value: object, scope: Scope) -> tuple[complex, ...]:
    if isinstance(value, list) and len(value) > limits.POLYGON_CORNERS:
        raise Mistakes(f"a polygon may have at most {limits.POLYGON_CORNERS} corners")
    return tuple(read_list(value, read_point, scope))


class PolygonKeys(ShapeKeys):
    """Any simple polygon, with corners rounded to `radius`."""

    points: Annotated[tuple[complex, ...], Read(_read_corners, {"type": "array", "items": PAIR})]
    radius: Distance = 0.0

    def shape(self) -> Shape:
        return sections.polygon(self.points, self.radius)


SHAPES: dict[str, type[ShapeKeys]] = {
    "rect": RectKeys,
    "slot": SlotKeys,
    "cross": CrossKeys,
    "circle": CircleKeys,
    "coax": CoaxKeys,
    "ridge": RidgeKeys,
    "double-ridge": DoubleRidgeKeys,
    "polygon": PolygonKeys,
}


@lru_cache(maxsize=1024)
def checked_shape(keys: ShapeKeys) -> Shape:
    """Equal keys give the same object, which keeps its outline and its symmetries."""
    shape = keys.shape()
    if shape.outline.perimeter**2 > 4.01 * limits.SLENDERNESS * shape.outline.area:
        raise Mistakes(f"the section is more slender than the limit of {limits.SLENDERNESS} : 1")
    return shape
