"""The shapes that are solved numerically, built from their dimensions."""

from collections.abc import Sequence
from dataclasses import replace

from crossslot.errors import GeometryError
from crossslot.sections.outline import Outline
from crossslot.sections.shapes import Circle, Profile, Rectangle, Shape, simplest_shape


def rounded_rectangle(width: float, height: float, radius: float) -> Shape:
    """With `radius` half the smaller side, this is a round-ended slot."""
    if not radius:
        return Rectangle(width, height)
    if width == height == 2 * radius:
        return Circle(radius)
    corners = [edge.start for edge in Rectangle(width, height).outline.edges]
    return Profile(Outline.polygon(corners, [radius] * 4), "rounded rectangle")


def cross(
    span: float,
    arm: float,
    span_y: float | None = None,
    arm_y: float | None = None,
    radius: float = 0.0,
    inner_radius: float = 0.0,
) -> Shape:
    """An arm `span` long and `arm` wide along x, and one `span_y` by `arm_y` along y.

    `radius` rounds the eight corners at the tips, and `inner_radius` the four between the arms.
    """
    span_y, arm_y = span_y or span, arm_y or arm
    if arm_y >= span or arm >= span_y:
        raise GeometryError("the arms of a cross must be narrower than its span")
    quarter = [complex(span, arm) / 2, complex(arm_y, arm) / 2, complex(arm_y, span_y) / 2]
    half = quarter + [-corner.conjugate() for corner in quarter[::-1]]
    corners = half + [-corner for corner in half]
    return Profile(Outline.polygon(corners, [radius, inner_radius, radius] * 4), "cross")


def ridge(
    width: float, height: float, ridge_width: float, gap: float, double: bool, radius: float = 0.0
) -> Shape:
    """A rectangle with a ridge on its bottom wall, or on both; `radius` rounds every corner."""
    if ridge_width >= width:
        raise GeometryError("the ridge must be narrower than the guide")
    if gap >= height:
        raise GeometryError("the gap must be less than the guide's height")
    floor = -gap / 2 if double else height / 2 - gap
    right = [
        complex(ridge_width / 2, floor),
        complex(ridge_width, -height) / 2,
        complex(width, -height) / 2,
    ]
    right += [c.conjugate() for c in right[::-1]] if double else [complex(width, height) / 2]
    corners = right + [-corner.conjugate() for corner in right[::-1]]
    return Profile(Outline.polygon(corners, [radius] * len(corners)), "ridge")


def polygon(corners: Sequence[complex], radius: float = 0.0) -> Shape:
    """Any simple polygon, in either sense; the first corner may be repeated at the end."""
    points = [corner for i, corner in enumerate(corners) if corner != corners[i - 1]]
    if len(points) < 3:
        raise GeometryError("a polygon needs at least three different corners")
    outline = Outline.polygon(points)
    if len(outline.edges) < 3 or outline.crosses_itself():
        raise GeometryError("the polygon crosses or touches itself")
    points = [edge.start for edge in outline.edges][:: 1 if outline.area > 0 else -1]
    outline = Outline.polygon(points, [radius] * len(points))
    if radius and outline.crosses_itself():
        raise GeometryError("the radius does not fit: the rounded outline crosses itself")
    shape = simplest_shape(outline)
    return replace(shape, kind="polygon") if isinstance(shape, Profile) else shape
