import numpy as np
import pytest

from crossslot.apertures import Basis, BasisNeeds, Symmetry, build_basis
from crossslot.apertures.rectilinear import grid_static_forms
from crossslot.apertures.two_range import two_range_static_forms
from crossslot.sections import Circle, Placement, Profile, Rectangle, cross

ALONG_Y = Symmetry(parity=(1, -1))


def magnetic_polarisability(basis):
    """Of a hole in a thin screen: the moment of the field that a uniform H drives."""
    is_te = basis.modes.is_te
    moments = basis.integrals(lambda points: np.ones((len(points), 1)), 1, 0)[1, 0, is_te]
    return moments @ np.linalg.solve(2 * basis.static_forms.curls[np.ix_(is_te, is_te)], moments)


def test_a_round_hole_converges_to_bethes_polarisability():
    bases = [
        build_basis(Circle(1), BasisNeeds(0.1, is_sharp=True, symmetry=ALONG_Y), level)
        for level in (0, 1, 5)
    ]
    errors = [abs(magnetic_polarisability(basis) / (4 / 3) - 1) for basis in bases]
    assert errors[1] < errors[0] / 4
    assert errors[2] < min(errors[1] / 2, 2e-4)


def test_a_rectangle_is_the_same_from_products_and_from_a_mesh():
    shape, needs = Rectangle(3, 1), BasisNeeds(0.1, is_sharp=True, symmetry=ALONG_Y)
    products, meshed = (build_basis(each, needs, 3) for each in (shape, Profile(shape.outline)))
    assert magnetic_polarisability(meshed) == pytest.approx(
        magnetic_polarisability(products), rel=1e-3
    )


def test_both_ways_to_the_static_forms_agree_on_a_cross():
    basis = build_basis(cross(8, 1.5), BasisNeeds(0.26, 0.52, symmetry=ALONG_Y), 2)
    modes, width = basis.modes, 2 * basis.outline.area / basis.outline.perimeter
    exact = np.diagonal(grid_static_forms(modes, 0.42), axis1=1, axis2=2)[:, :4]
    coarse, fine = (
        abs(
            np.diagonal(two_range_static_forms(modes, width / steps), axis1=1, axis2=2)[:, :4]
            - exact
        ).max()
        for steps in (7.5, 30)
    )
    assert fine < min(coarse / 3, 2e-3 * exact.max())


@pytest.mark.parametrize("mirrored", [False, True])
def test_a_ring_of_plane_waves_gives_the_overlap_that_quadrature_does(mirrored):
    basis, modes = build_basis(Rectangle(3, 1), BasisNeeds(0.5), 1), Circle(2.5).modes(4)
    placement = Placement(0.4 - 0.3j, 0.5, mirrored)
    by_quadrature = Basis.overlap(basis, modes, placement)
    assert abs(basis.overlap(modes, placement) - by_quadrature).max() < 1e-4
    assert abs(by_quadrature).max() > 0.1
