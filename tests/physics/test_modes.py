import numpy as np
import pytest

from crossslot.sections import Circle, Profile, Rectangle, cross, polygon, ridge
from crossslot.sections.quadrature import section_rule


@pytest.mark.parametrize("shape", [Rectangle(2, 0.9), Circle(1), ridge(2, 1, 0.5, 0.4, False)])
def test_modes_are_orthonormal(shape):
    modes = shape.first_modes(12)
    points, weights = section_rule(shape, 12 * modes.kc.max())
    along_x, along_y, curl = modes.fields(points) * np.sqrt(weights)[:, None]
    assert abs(along_x.T @ along_x + along_y.T @ along_y - np.eye(len(modes))).max() < 3e-3
    assert np.sum(curl**2, axis=0) == pytest.approx(modes.is_te * modes.kc**2, rel=1e-4)


@pytest.mark.parametrize("shape", [Rectangle(2, 1), Circle(1)])
def test_the_mesh_finds_every_closed_form_mode(shape):
    exact, meshed = shape.modes(9.9), Profile(shape.outline).modes(9.9, level=3)
    assert meshed.kc == pytest.approx(exact.kc, rel=2e-6)
    assert meshed.is_te.sum() == exact.is_te.sum()
    points = np.array([0.3 + 0.2j, -0.4 + 0.1j, -0.2 - 0.3j])
    assert meshed.fields(points)[..., 0] == pytest.approx(exact.fields(points)[..., 0], abs=1e-4)


def test_an_equilateral_triangle_has_lames_cutoffs():
    modes = polygon([0, 1, np.exp(1j * np.pi / 3)]).modes(9, level=3)
    assert modes.kc[modes.is_te] == pytest.approx(
        4 * np.pi / 3 * np.sqrt([1, 1, 3, 4, 4]), rel=1e-6
    )
    assert modes.kc[~modes.is_te] == pytest.approx([4 * np.pi / np.sqrt(3)], rel=1e-6)


def test_each_level_gains_on_the_corner_of_a_cross():
    """Against the first Dirichlet eigenvalue of the L-shape (docs/validation.md)."""
    errors = []
    for level in (0, 2, 4):
        modes = cross(4, 2).modes(3.2, level)
        errors.append(abs(modes.kc[modes.index("TMee1")] ** 2 / 9.639723844022 - 1))
    assert errors[1] < errors[0] / 10
    assert errors[2] < min(errors[1] / 10, 1e-6)


def test_degenerate_modes_keep_their_order_and_sign_on_every_mesh():
    points = np.array([0.3 + 0.2j, 1.4 + 0.6j, -0.2 - 1.3j])
    coarse, fine = (cross(4, 2).modes(3.3, level) for level in (1, 3))
    assert coarse.names == fine.names
    assert coarse.names[:2] == ("TEme1", "TEem1")
    assert abs(coarse.fields(points) - fine.fields(points)).max() < 2e-2
