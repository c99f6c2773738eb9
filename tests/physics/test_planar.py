"""Planar parts and milled irises."""

import numpy as np
import pytest

from crossslot import InputError, build_netlist, simulate, solve_field
from crossslot.plots.geometry import draw
from crossslot.quadrature import gauss
from crossslot.sections import Outline, Rectangle
from crossslot.sections.elements.fans import Sizing, fan_mesh
from crossslot.sections.elements.posts import Disc
from tests.physics.structures import A, B, line

WINDOW = {"shape": "rect", "width": 11, "height": B}
MILLED = {"type": "iris", "opening": WINDOW, "thickness": 2, "tool_radius": 3}


def row(*blocks, sweep=10, modes=("TE10",), deembed=0, **more):
    named = {f"b{i}": {"section": "WR-90"} | block for i, block in enumerate(blocks)}
    ends = {"1": "b0.1", "2": f"b{len(blocks) - 1}.2"}
    ports = {
        name: {"port": end, "modes": list(modes), "deembed": deembed} for name, end in ends.items()
    }
    chains = [list(named)] * (len(blocks) > 1)
    return build_netlist(
        {"sweep": sweep, "blocks": named, "connections": chains, "ports": ports, **more}
    )


def planar(plane, outline, first, second, **more):
    ports = {"1": first, "2": second}
    return {"type": "planar", "plane": plane, "outline": outline, "ports": ports, **more}


def straight(plane, length, **more):
    half = (A if plane == "H" else B) / 2
    return planar(plane, [[0, -half], [length, -half], [length, half], [0, half]], 4, 2, **more)


def fin(plane, depth=4):
    """It stands on the lower wall, 2 mm thick and 2 mm from both ports."""
    side = A if plane == "H" else B
    corners = [[0, 0], [2, 0], [2, depth], [4, depth], [4, 0], [6, 0], [6, side], [0, side]]
    return planar(plane, corners, 8, 6)


def fin_as_iris(plane, depth=4):
    width, height = (A - depth, B) if plane == "H" else (A, B - depth)
    opening = {"shape": "rect", "width": width, "height": height}
    at = [depth / 2, 0] if plane == "H" else [0, depth / 2]
    return line(2), {"type": "iris", "opening": opening, "thickness": 2, "at": at}, line(2)


OVERMODED = {"sweep": 17.5, "modes": ("TE10", "TE20", "TE01", "TE11", "TM11")}


@pytest.mark.parametrize("plane", "HE")
def test_a_straight_one_is_a_line_for_every_mode(plane):
    ours, theirs = (simulate(row(each, **OVERMODED)) for each in (straight(plane, 9), line(9)))
    assert abs(ours.s - theirs.s).max() < ours.error.max() < 1e-3


@pytest.mark.parametrize("plane", "HE")
def test_a_fin_scatters_every_mode_as_its_iris_does(plane):
    ours, theirs = (
        simulate(row(*each, **OVERMODED)) for each in ([fin(plane)], fin_as_iris(plane))
    )
    assert abs(ours.s - theirs.s).max() < ours.error.max() + theirs.error.max() < 2e-3


@pytest.mark.parametrize("seed", range(25))
def test_random_posts_and_roundings_are_tiled_without_a_gap(seed):
    rng = np.random.default_rng(seed)
    corners = rng.uniform(8, 20, 7) * np.exp(2j * np.pi * (np.arange(7) + rng.random(7) / 2) / 7)
    outline, discs = Outline.polygon(corners.tolist(), (rng.integers(2, size=7) * 0.8).tolist()), []
    while len(discs) < 4:
        disc = Disc(
            complex(*rng.uniform(-9, 9, 2)), 10 ** rng.uniform(-1, 0.5), rng.choice([None, 2])
        )
        if outline.encloses(disc.centre) and disc.room(outline, discs) > 0.02 * disc.radius:
            discs.append(disc)
    assert_tiled(outline, discs)


@pytest.mark.parametrize(
    ("corners", "radii", "discs"),
    [
        ([-2, 12.2, 12.2 + 14j, 12 + 14j, 12 + 0.2j, -2 + 0.2j], [0, 12.2, 0, 0, 12, 0], []),
        ([0, 30, 30 + 20j, 20j], [], [Disc(7 + 0.011j, 0.01), Disc(20 + 10j, 9.8, 2)]),
        ([0, 30, 30 + 20j, 20j], [], [Disc(11.43 + 0.027j, 0.01)]),
    ],
    ids=[
        "a narrow bend",
        "posts that all but touch a wall",
        "an arc that juts out of its triangle",
    ],
)
def test_cramped_outlines_are_tiled_without_a_fold(corners, radii, discs):
    assert_tiled(Outline.polygon(corners, radii), discs)


def assert_tiled(outline, discs):
    (nodes, weights), total = gauss(6), 0
    angles = zip(outline.edges, outline.corner_angles(), strict=True)
    sizing = Sizing(tips={edge.start: 0.01 for edge, angle in angles if angle > 3.2})
    for patch in fan_mesh(outline, outline, discs, sizing)[0].patches:
        _, by_u, by_v = patch.map(*np.meshgrid(nodes, nodes))
        areas = (by_u.conj() * by_v).imag
        assert areas.min() > 0
        total += weights @ areas @ weights
    holes = sum(np.pi * each.radius**2 for each in discs if each.permittivity is None)
    assert total == pytest.approx(outline.area - holes)


def test_a_corners_error_falls_at_every_level():
    true = simulate(row(*fin_as_iris("H")), level=6).s
    errors = [abs(simulate(row(fin("H")), level=level).s - true).max() for level in (0, 1)]
    assert 1e-5 > errors[0] > 4 * errors[1]


def test_evanescent_modes_reach_a_neighbour():
    slot = {"shape": "rect", "width": 15, "height": 4}
    beside = line(2), {"type": "iris", "opening": slot, "thickness": 1, "at": [2, 1]}
    ours, theirs = (simulate(row(*each, *beside)) for each in ([fin("H")], fin_as_iris("H")))
    assert abs(ours.s - theirs.s).max() < ours.error.max() + theirs.error.max() < 2e-3


@pytest.mark.parametrize("plane", "HE")
@pytest.mark.parametrize("mode", ["TE10", "TE20", "TM11"])
def test_half_of_a_symmetric_part_gives_what_the_whole_does(plane, mode):
    """Ports that list both parities leave it whole."""
    half = (A if plane == "H" else B) / 2
    lower = [[0, -half], [3, -half], [3, 2 - half], [5, -half], [8, -half]]
    part = planar(plane, lower + [[u, -v] for u, v in lower[::-1]], 10, 5)
    halved, whole = (
        row(part, sweep=17.5, modes=modes, accuracy=3e-3)
        for modes in ([mode], dict.fromkeys([mode, "TE10", "TE01"]))
    )
    first, second = simulate(halved).s[0], simulate(whole).s[0]
    np.testing.assert_allclose(first[:, 0], second[:: len(second) // 2, 0], atol=2e-3)
    if (plane, mode) == ("E", "TM11"):
        points = 1e-3 * np.array([[2, 1, 4], [-3, -2, 6], [-4, 2, -0.5]])
        ours, theirs = (np.array(solve_field(each, 17.5e9).at(points)) for each in (halved, whole))
        assert np.all(np.linalg.norm(ours - theirs, axis=2) < 0.01 * np.linalg.norm(theirs, axis=2))


def test_an_outline_may_be_turned_moved_and_written_backwards():
    part = fin("H") | {"posts": {"a": {"at": [3, 14], "diameter": 2, "permittivity": 5}}}

    def moved(point):
        place = complex(*point) * np.exp(0.7j) + 30 - 4j
        return [float(place.real), float(place.imag)]

    other = planar("H", [moved(each) for each in part["outline"][::-1]], 8, 2)
    other["posts"] = {"a": part["posts"]["a"] | {"at": moved([3, 14])}}
    first, second = (
        simulate(row(each, modes=("TE10", "TE20"), sweep=14)) for each in (part, other)
    )
    np.testing.assert_allclose(first.s, second.s, atol=2e-4)


def test_a_weak_dielectric_post_scatters_by_borns_formula():
    """With half-waves along it, the post couples E_y to H_y."""
    excess, radius, centre = 1e-3, 2e-3, 4e-3 + 3e-3j
    post = {"at": [4, 3], "diameter": 4, "permittivity": 1 + excess}
    result = simulate(row(straight("H", 8, posts={"a": post}), **OVERMODED), level=3)
    k, guide = 2 * np.pi * 17.5e9 / 299792458, Rectangle(A * 1e-3, B * 1e-3).modes(400)
    modes = guide.select(np.array([guide.index(name) for name in OVERMODED["modes"]]))
    gamma, y = modes.propagation(np.array([k]))[0], modes.admittance(np.array([k]))[0]
    (shares, weights), turns = gauss(12), np.exp(2j * np.pi * np.arange(24) / 24)
    disc, heights = np.meshgrid(
        centre + radius * np.outer(shares, turns), B * 1e-3 * (shares - 0.5)
    )
    volumes = np.outer(weights * B * 1e-3, np.repeat(shares * weights, 24) * np.pi / 12 * radius**2)
    across = (disc.imag + 1j * heights).ravel()
    axial = 1j * modes.kc * y / k * modes.potentials(across) * ~modes.is_te
    fields = np.array([*modes.fields(across)[:2], axial]) / np.sqrt(y)
    fields = fields * np.exp(-np.outer(disc.real, gamma))
    born = -0.5j * k * excess * np.einsum("cpi,cpj,p->ij", fields, fields, volumes.ravel())
    assert abs(result.s[0, :5, :5] - born).max() < 0.01 * abs(born).max()


@pytest.mark.parametrize("plane", "HE")
def test_its_walls_absorb_what_those_of_the_other_blocks_do(plane):
    for ours, theirs, share in (
        ([straight(plane, 20)], [line(20)], 2e-3),
        ([fin(plane, 7)], fin_as_iris(plane, 7), 0.05),
    ):
        first, second = (
            simulate(row(*each, conductivity="brass"), level=2) for each in (ours, theirs)
        )
        assert first.power.absorbed == pytest.approx(second.power.absorbed, rel=share)
        assert first.absorbed.shares.sum(axis=2) == pytest.approx(first.power.absorbed)


@pytest.mark.parametrize("plane", "HE")
def test_its_field_is_that_of_the_iris_inside_and_beyond_its_ports(plane):
    points = 1e-3 * np.array([[3, 2, 3], [-9, -3, 1], [-5, -1, 5.5], [-6, -2, -0.7], [-7, 1, 6.6]])
    ours, theirs = (
        np.array(solve_field(row(*each), 1e10, probes=points).at(points))
        for each in ([fin(plane)], fin_as_iris(plane))
    )
    assert np.all(np.linalg.norm(ours - theirs, axis=2) < 0.01 * np.linalg.norm(theirs, axis=2))


def test_a_small_radius_leaves_the_sharp_iris():
    small, sharp = (simulate(row(MILLED | {"tool_radius": each})) for each in (0.1, 0))
    np.testing.assert_allclose(small.s, sharp.s, atol=5e-4)


@pytest.mark.parametrize("length", [1, 10])
def test_a_milled_iris_is_measured_from_its_faces(length):
    alone = simulate(row(MILLED), level=1)
    led = simulate(row(line(length), MILLED, line(length), deembed=length), level=1)
    np.testing.assert_allclose(led.s, alone.s, atol=1e-6)


def test_a_milled_cavity_is_the_same_in_one_piece():
    edge = (A - 11) / 2
    lower = [[-3, 0]]
    for start in (0, 16):
        lower += [[start, 0, 3], [start, edge], [start + 2, edge], [start + 2, 0, 3]]
    lower.append([21, 0])
    whole = planar("H", lower + [[u, A - v, *r] for u, v, *r in lower[::-1]], 20, 10)
    sweep = {"start": 9.5, "stop": 11.5, "points": 21}
    one = simulate(row(whole, sweep=sweep, deembed=3))
    three = simulate(row(MILLED, line(14), MILLED, sweep=sweep))
    assert abs(one.s[:, 1, 0]).max() > 0.95
    assert np.all(abs(one.s - three.s).max(axis=(1, 2)) < one.error + three.error)


def test_a_milled_iris_has_a_field_a_loss_and_a_drawing():
    netlist = row(MILLED, line(14), MILLED, conductivity="copper")
    result, field = simulate(netlist), solve_field(netlist, 1e10)
    assert result.absorbed.blocks == ("b0", "b1", "b2") and np.all(result.absorbed.shares > 0)
    electric = field.at(1e-3 * np.array([[11.2, 0, 2.2], [0, 0, -2.999], [0, 0, -3.001]]))[0]
    assert np.isnan(electric[0]).all() and electric[1] == pytest.approx(
        electric[2], rel=5e-3, abs=1
    )
    assert field.peak.field > abs(electric[1]).max() and len(draw(netlist.circuit).axes) == 4


BOX = straight("H", 10)


@pytest.mark.parametrize(
    ("blocks", "message"),
    [
        ([BOX | {"outline": [[0, 0], [9, 9], [9, 0], [0, 9]]}], "outline: crosses or touches"),
        ([fin("H") | {"outline": [[0, 0], [2, 0, 3], *fin("H")["outline"][2:]]}], "does not fit"),
        ([BOX | {"outline": [[0, 0, 1], *BOX["outline"][1:]]}], "ports.1: .* rounded corner"),
        ([BOX | {"ports": {"1": 4, "2": 5}}], "only 4 edges"),
        ([BOX | {"ports": {"1": 4, "2": 4}}], "already has a port"),
        ([BOX | {"posts": {"a": {"at": [1, 0], "diameter": 3}}}], "posts.a: must stand inside"),
        (
            [BOX | {"posts": {"a": {"repeat": 2, "at": [5, "i"], "diameter": 3}}}],
            "cuts or touches the post 'a.1'",
        ),
        ([straight("E", 9, posts={"a": {"at": [5, 0], "diameter": 1}})], "only in plane H"),
        ([MILLED | {"tool_radius": 7}], "tool_radius: does not fit"),
        ([MILLED | {"opening": WINDOW | {"height": 5}}], "full height"),
        ([MILLED, line(5), MILLED], "reaches 3 mm .* only 2 mm are free before 'b2'"),
        ([MILLED, line(2), MILLED | {"tool_radius": 0}], "only 2 mm are free"),
    ],
)
def test_what_cannot_be_is_refused_by_name(blocks, message):
    with pytest.raises(InputError, match=message):
        row(*blocks)
