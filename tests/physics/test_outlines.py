import math

import pytest

from crossslot.errors import GeometryError
from crossslot.sections import (
    Circle,
    Placement,
    Rectangle,
    cross,
    intersection,
    polygon,
    rounded_rectangle,
)


def test_areas_follow_from_the_dimensions():
    assert cross(8, 1.5).outline.area == pytest.approx(2 * 8 * 1.5 - 1.5**2)
    assert rounded_rectangle(16, 2, 1).outline.area == pytest.approx(14 * 2 + math.pi)
    filleted = cross(8, 2, inner_radius=0.5).outline
    assert filleted.area == pytest.approx(28 + (4 - math.pi) * 0.25)


def test_a_square_and_its_turned_twin_share_an_octagon():
    square = Rectangle(2, 2).outline
    (octagon,) = intersection(square, square.placed(Placement(angle=math.pi / 4)))
    assert len(octagon.edges) == 8
    assert octagon.area == pytest.approx(8 * math.tan(math.pi / 8))


def test_two_circles_share_a_lens():
    circle = Circle(1).outline
    (lens,) = intersection(circle, circle.placed(Placement(1 + 0j)))
    assert lens.area == pytest.approx(2 * math.pi / 3 - math.sqrt(3) / 2)


def test_an_overlap_may_fall_into_pieces():
    bar = Rectangle(20, 0.5).outline.placed(Placement(2j))
    pieces = intersection(cross(8, 1).outline.placed(Placement(angle=math.pi / 4)), bar)
    assert [piece.area for piece in pieces] == pytest.approx([0.5 * math.sqrt(2)] * 2)


def test_touching_is_containment_from_inside_and_no_overlap_from_outside():
    square = Rectangle(2, 2).outline
    assert square.contains(Circle(1).outline)
    assert not square.contains(Circle(1.001).outline)
    assert not square.overlaps(square.placed(Placement(2 + 0.5j)))


def test_a_placement_and_its_inverse_cancel():
    placement = Placement(1 - 2j, 0.7, mirrored=True)
    assert (placement.inverse() @ placement)(3 + 1j) == pytest.approx(3 + 1j)
    assert (placement @ Placement(2j, 0.2))(1 + 0j) == pytest.approx(
        placement(Placement(2j, 0.2)(1 + 0j))
    )


def test_a_bow_tie_is_refused():
    with pytest.raises(GeometryError, match="crosses"):
        polygon([0, 1 + 1j, 1, 1j])
