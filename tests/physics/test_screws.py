"""Screws in planar parts and in the windows of irises.

The solver of rods in a rectangular guide finds the same fields by images instead of a mesh.
"""

import numpy as np
import pytest

from crossslot import InputError, simulate, solve_field
from crossslot.plots.geometry import draw
from tests.physics.structures import A, B, chain, line
from tests.physics.test_planar import MILLED, OVERMODED, WINDOW, planar, row, straight

SCREW = {"diameter": 3, "depth": 4}
CERAMIC = {"diameter": 4, "depth": 5, "permittivity": 9}
FILLED = WINDOW | {"width": A, "permittivity": 1.5, "loss_tangent": 0.02}


def twins(length=10, **posts):
    """A straight planar part and a tee with the same posts, which are written for the tee."""
    moved = {}
    for name, post in posts.items():
        z, x = post.get("at", [0, 0])
        moved[name] = post | {"at": [length / 2 + z, -x if post.get("wall") == "bottom" else x]}
    return straight("H", length, posts=moved), {"type": "tee", "length": length, "posts": posts}


def window(post, width=8, **more):
    opening = WINDOW | {"width": width}
    return MILLED | {"opening": opening, "posts": {"screw": post}} | more


def agree(first, second, limit=1e-3):
    apart = abs(first.s - second.s).max()
    return apart < first.error.max() + second.error.max() < limit


@pytest.mark.parametrize(
    ("posts", "more"),
    [
        ({"a": SCREW}, {}),
        ({"a": SCREW}, {"modes": ["TE20"], "sweep": 15}),
        ({"a": SCREW | {"depth": 6, "at": [1, 7]}}, OVERMODED),
        ({"a": CERAMIC | {"at": [0, 2], "loss_tangent": 0.01}}, {"sections": {"guide": FILLED}}),
        ({"a": SCREW | {"at": [-2, 3]}, "b": SCREW | {"at": [2, 1], "wall": "bottom"}}, {}),
        ({"a": SCREW | {"at": [0, 4]}, "b": {"diameter": 2, "at": [1, -2], "permittivity": 4}}, {}),
    ],
    ids=["centred", "odd", "near a wall", "dielectric", "on both lids", "beside a post"],
)
def test_a_screw_scatters_as_it_does_in_a_guide(posts, more):
    section = {"section": "guide"} if "sections" in more else {}
    ours, theirs = (simulate(row(each | section, **more)) for each in twins(**posts))
    assert abs(ours.s[0, 0, 0]) > 0.005 and agree(ours, theirs)


def test_its_error_falls_with_the_level():
    mesh, images = twins(a=SCREW)
    true = simulate(row(images), level=4).s
    errors = [abs(simulate(row(mesh), level=level).s - true).max() for level in range(3)]
    assert errors[0] > 4 * errors[1] > 16 * errors[2]


def test_it_may_be_solved_at_a_layers_cut_off():
    ours, theirs = (simulate(row(each, sweep=299.792458 / 2 / B)) for each in twins(a=SCREW))
    assert agree(ours, theirs, 2e-3)


@pytest.mark.parametrize("post", [SCREW, CERAMIC | {"wall": "bottom"}], ids=["metal", "dielectric"])
def test_the_loss_that_it_adds_is_what_it_adds_in_a_guide(post):
    """The dielectric adds a fiftieth to the line's loss, as a small difference of larger terms."""
    plain, ours, theirs = (
        simulate(row(each, conductivity="brass"), level=2).power.absorbed[0, 0]
        for each in (line(36), *twins(36, a=post))
    )
    assert ours == pytest.approx(theirs, abs=0.004 * plain) and ours > 1.015 * plain


def test_each_block_of_a_tuned_cavity_absorbs_its_share():
    tuner = {"type": "post", "length": 8, **SCREW}
    blocks = window(SCREW), line(3), tuner, line(3), window(SCREW)
    result = simulate(row(*blocks, conductivity="copper"), level=1)
    shares = result.absorbed.shares[0]
    assert np.all(shares > 0) and shares[0] == pytest.approx(shares[1, ::-1], rel=1e-3)
    assert shares.sum(axis=1) == pytest.approx(result.power.absorbed[0])


@pytest.mark.parametrize("post", [SCREW, CERAMIC | {"wall": "bottom"}], ids=["metal", "dielectric"])
def test_its_field_is_that_in_a_guide(post):
    """Under the tip, beside the rod, in the lower half, and beyond a port."""
    points = 1e-3 * np.array([[0.5, -3, 5.2], [0, 0.5, 5], [3, 4, 6], [-2.5, 0, 4], [1, 2, -0.5]])
    fields = [solve_field(row(each), 1e10, probes=points) for each in twins(a=post)]
    ours, theirs = (np.array(each.at(points)) for each in fields)
    assert fields[0].peak.field == pytest.approx(fields[1].peak.field, rel=0.01)
    assert np.all(np.linalg.norm(ours - theirs, axis=2) < 0.01 * np.linalg.norm(theirs, axis=2))


@pytest.mark.parametrize("wall", ["top", "bottom"])
def test_a_small_tool_radius_leaves_the_sharp_window(wall):
    post = {"diameter": 1.5, "depth": 4, "at": [0.4, 1], "wall": wall}
    milled, sharp = (
        simulate(row(window(post, thickness=4, at=[2, 0], tool_radius=each))) for each in (0.2, 0)
    )
    assert agree(milled, sharp)


@pytest.mark.parametrize("diameter", [2, 3])
def test_a_screw_may_reach_the_faces_of_a_sharp_plate_or_jut_out(diameter):
    post = SCREW | {"diameter": diameter}
    edge = (A - 8) / 2
    lower = [[-4, 0], [0, 0], [0, edge], [2, edge], [2, 0], [6, 0]]
    whole = planar("H", lower + [[u, A - v] for u, v in lower[::-1]], 12, 6)
    whole["posts"] = {"a": post | {"at": [1, A / 2]}}
    assert agree(simulate(row(window(post, tool_radius=0))), simulate(row(whole, deembed=4)))


def test_a_low_window_takes_a_screw_that_fits():
    opening = WINDOW | {"height": 6}
    post = {"diameter": 2, "depth": 2}
    iris = window(post, opening=opening, thickness=4, tool_radius=0)
    front, back = (
        {"type": "step", "from": a, "to": b} for a, b in (("WR-90", opening), (opening, "WR-90"))
    )
    spelled = chain(
        front, {"type": "post", "section": opening, "length": 4, **post}, back, sweep=[10]
    )
    np.testing.assert_allclose(
        simulate(row(iris), level=1).s, simulate(spelled, level=1).s, atol=1e-9
    )


def test_a_window_is_the_same_reversed_mirrored_and_scaled():
    post = SCREW | {"at": [0.5, 0.7]}
    first = simulate(row(window(post)), level=1).s
    back = simulate(row(window(post | {"at": [-0.5, 0.7], "wall": "bottom"})), level=1).s
    assert abs(first[0, 0, 0] - first[0, 1, 1]) > 0.01
    np.testing.assert_allclose(first, back[:, ::-1, ::-1], atol=1e-5)
    np.testing.assert_allclose(first[0].conj().T @ first[0], np.eye(2), atol=1e-9)
    twice = window({"diameter": 6, "depth": 8, "at": [1, 1.4]}, thickness=4, tool_radius=6)
    twice["opening"] = WINDOW | {"width": 16, "height": 2 * B}
    twice["section"] = WINDOW | {"width": 2 * A, "height": 2 * B}
    np.testing.assert_allclose(first, simulate(row(twice, sweep=5), level=1).s, atol=1e-7)


def test_the_screw_is_metal_with_a_sharp_rim_and_is_drawn():
    netlist = row(window(SCREW))
    field = solve_field(netlist, 1e10)
    inside, below = field.at(1e-3 * np.array([[0, 3, 1], [0, -1, 1]]))[0]
    assert np.isnan(inside).all() and np.isfinite(below).all()
    x, y, z = 1e3 * field.peak.place
    assert np.hypot(np.hypot(x, z - 1) - 1.5, y - (B / 2 - 4)) < 0.5 and field.peak.edge_distance
    with_screw, without = (draw(each.circuit).axes[0] for each in (netlist, row(MILLED)))
    assert len(with_screw.get_children()) > len(without.get_children())


@pytest.mark.parametrize(
    ("block", "message"),
    [
        (window(SCREW | {"diameter": 8}), "posts.screw: must stand inside"),
        (window(SCREW | {"depth": 11}), "posts.screw.depth: reaches 0.84 mm past"),
        (window(SCREW | {"wall": "left"}), "needs posts on the top or the bottom"),
        (window(SCREW, opening=WINDOW | {"height": 6}, tool_radius=0), "juts out .* full height"),
        (window(SCREW, opening={"shape": "circle", "radius": 4}), "need a rectangular opening"),
        (twins(a=SCREW, b=SCREW | {"wall": "bottom"})[0], "stands right opposite"),
    ],
)
def test_what_cannot_be_is_refused_by_name(block, message):
    with pytest.raises(InputError, match=message):
        row(block)
