"""The field inside, against Maxwell's equations and the conditions at walls and apertures."""

from functools import cache

import numpy as np
import pytest

from crossslot import InputError, simulate, solve_field
from crossslot.analysis.inner_field import InnerField, Scene
from crossslot.assembly import Model, Plan
from crossslot.constants import FREE_SPACE_IMPEDANCE
from crossslot.quadrature import gauss
from tests.physics.structures import (
    LIGHT,
    A,
    B,
    chain,
    circle,
    cross,
    iris,
    line,
    netlist,
    rect,
    step,
    tee,
)

MM, F = 1e-3, 10.0
RIDGE = {
    "shape": "polygon",
    "points": [[-11, -5], [-3, -5], [-3, -1], [3, -1], [3, -5], [11, -5], [11, 5], [-11, 5]],
}
LOWER_RIDGE = {"shape": "polygon", "points": [[x, {-1: -3}.get(y, y)] for x, y in RIDGE["points"]]}
HEXAGON = {"shape": "polygon", "points": [[12, 0], [7, 6], [-7, 6], [-12, 0], [-7, -6], [7, -6]]}


def radiator(opening, **placing):
    return {"type": "radiator", "apertures": {"a": {"section": opening, **placing}}}


def slotted(wall, **placing):
    blocks = {
        "t": tee(length=24, s={"section": rect(9, 3), "wall": wall, **placing}),
        "hole": line(2, rect(9, 3)),
        "air": radiator(rect(9, 3)),
        "end": {"type": "short", "section": "WR-90"},
    }
    return netlist(blocks, {"1": "t.1"}, [["t.s", "hole", "air.a"], ["t.2", "end.1"]])


def bend(plane, angle):
    return {"type": "bend", "section": "WR-90", "plane": plane, "radius": 16, "angle": angle}


def taper(start, to, length=15, **placing):
    return {"type": "taper", "from": start, "to": to, "length": length, **placing}


def open_ended(*blocks, mouth="WR-90", **more):
    named = {f"b{i}": block for i, block in enumerate(blocks)}
    air = radiator(mouth) | more
    return netlist({**named, "air": air}, {"1": "b0.1"}, [[*named, "air.a"]])


# Each with points in mm on a surface between two regions, and its normal.
Z = (0, 0, 1)
JOINTS = {
    "turned opening": (chain(iris(rect(12, 5), 1, at=[2, 1], angle=20)), [(2, 1, 0), (5, 3, 1)], Z),
    "round opening": (chain(iris(circle(4), 0, at=[3, 0])), [(3, 0, 0), (1, 1.5, 0)], Z),
    "cross": (chain(iris(cross(9, 3), 1, at=[1, 0])), [(1, 0, 0), (4, 0.3, 1)], Z),
    "E-plane step": (chain(step("WR-90", rect(A, 5), at=[0, 2])), [(3, 2, 0), (-6, 3, 0)], Z),
    "close plates": (
        chain(iris(rect(14, 6), 0), line(0.8), iris(rect(10, 8), 0, at=[2, 0])),
        [(1, 1, 0), (3, -1, 0.8)],
        Z,
    ),
    "filling": (
        chain(step("WR-90", rect(12, 6, permittivity=2.5, loss_tangent=0.02))),
        [(2, 1, 0)],
        Z,
    ),
    "round step": (chain(step(circle(13), circle(10))), [(2, 3, 0), (-6, 4, 0)], Z),
    "slot in a round guide": (chain(iris(rect(14, 4), 1, circle(11), angle=30)), [(3, 2, 0)], Z),
    "meshed guide": (chain(iris(rect(12, 4), 1, HEXAGON, at=[1, 0])), [(3, 0.5, 0)], Z),
    "ridges": (
        chain(step("WR-90", LOWER_RIDGE), line(5, LOWER_RIDGE), step(LOWER_RIDGE, RIDGE)),
        [(1, 2, 0), (6, -2, 5), (1, 2, 5)],
        Z,
    ),
    "top wall": (
        slotted("top", at=[5, 4], angle=35),
        [(4, B / 2, 17), (5, B / 2 + 2, 18)],
        (0, 1, 0),
    ),
    "left wall": (slotted("left", at=[7, 1]), [(-A / 2, 1, 20), (-A / 2 - 2, 1, 18)], (1, 0, 0)),
    "beside a slot": (slotted("bottom", at=[2, 3]), [(-2, -3, 9.5), (4, 1, 18.5)], Z),
    "bend": (chain(line(5), bend("H", 60)), [(3, 1, 5), (-7, -2, 5)], Z),
    "bend the other way": (chain(line(5), bend("E", -50)), [(3, 1, 5), (-7, -3, 5)], Z),
    "twisted taper": (
        chain(taper("WR-90", rect(20, 7), 25, angle=15, at=[1, 2])),
        [(3, 1, 0), (4, 3, 25)],
        Z,
    ),
    "horn": (
        open_ended(taper("WR-90", rect(30, 20)), mouth=rect(30, 20)),
        [(2, 1, 0), (4, 3, 15), (-9, 6, 15)],
        Z,
    ),
    "cone": (
        open_ended(taper(circle(10), circle(13)), line(2, circle(13)), mouth=circle(13)),
        [(2, 1, 0), (4, 3, 15), (-5, 6, 17)],
        Z,
    ),
    "periodic cell": (
        open_ended(line(5), periodic={"width": 25, "height": 14, "theta": 25, "phi": 40}),
        [(2, 1, 5), (-6, -2, 5)],
        Z,
    ),
}


LEVELS = {"round opening": 3, "round step": 3, "cone": 3, "ridges": 2, "horn": 2}
LEVELS |= {"turned opening": 2, "top wall": 3}


def both(field, points):
    """E, and H times the impedance of free space, at points in mm."""
    return np.array(field.at(MM * np.array(points, float))) * [[[1]], [[FREE_SPACE_IMPEDANCE]]]


@cache
def joint(name):
    """At a fixed level. The field in an aperture's own plane converges last."""
    k0 = np.array([2 * np.pi * F / LIGHT / MM])
    plan = Plan(JOINTS[name][0].circuit, k0[0], k0[0])
    model = Model(plan, plan.uniform(LEVELS.get(name, 1)))
    unknowns = {label: x[0, :, 0] for label, x in model.solve_inside(k0)[1].items()}
    return InnerField(Scene(model, k0[0]), model, k0[0], unknowns)


@pytest.mark.parametrize("name", JOINTS)
def test_the_field_is_continuous_and_obeys_faraday(name):
    field, (points, normal) = joint(name), map(np.array, JOINTS[name][1:])
    before, behind = (both(field, points + sign * 1e-4 * normal) for sign in (-1, 1))
    if name == "filling":
        behind[0, :, 2] *= 2.5 - 0.05j
    jumps = np.linalg.norm(behind - before, axis=2) / np.linalg.norm(before, axis=(0, 2))
    assert jumps.max() < 0.02
    moves = 0.02 * np.concatenate([np.eye(3), -np.eye(3), np.zeros((1, 3))])
    for sign in (-1, 1):
        electric, magnetic = both(field, points[0] + sign * 0.35 * normal + moves)
        curl = np.cross(np.eye(3), electric[:3] - electric[3:6]).sum(axis=0) / 0.04
        expected = -2j * np.pi * F / LIGHT * magnetic[-1]
        assert np.linalg.norm(curl - expected) < 0.02 * np.linalg.norm(expected)


@pytest.mark.parametrize(
    ("name", "point", "normal"),
    [
        ("turned opening", (8, B / 2, -0.5), (0, 1, 0)),
        ("turned opening", (-6, 2, -1e-6), Z),
        ("slot in a round guide", (8.8, 6.6, -0.5), (0.8, 0.6, 0)),
        ("close plates", (-5, 0, 0.8 - 1e-6), Z),
        ("top wall", (7, 3, 24), Z),
        ("top wall", (0, B / 2, 17), (0, 1, 0)),
        ("left wall", (-A / 2 + 1, B / 2, 21), (0, 1, 0)),
        ("left wall", (-A / 2 + 1, 2, 24), Z),
        ("periodic cell", (4, 6.5, 5 + 1e-6), Z),
    ],
)
def test_metal_has_no_tangential_e_and_no_normal_h(name, point, normal):
    (electric,), (magnetic,) = both(joint(name), [point])
    wrong = np.append(np.cross(normal, electric), magnetic @ normal)
    assert np.linalg.norm(wrong) < 3e-3 * np.linalg.norm([electric, magnetic])


def flux(field, points, areas):
    electric, magnetic = field.at(MM * points)
    return np.sum(np.cross(electric, magnetic.conj()).real * areas) * MM**2 / 2


def test_the_flux_through_a_lossy_filter_is_what_s_gives():
    circuit = chain(
        iris(rect(10, 7), 1), line(17), iris(rect(10, 7), 1), sweep=[F], conductivity=1e6
    )
    field, s = solve_field(circuit, F * 1e9, power=3), simulate(circuit).s[0]
    nodes, weights = gauss(30)
    x, y = np.meshgrid(A * (nodes - 0.5), B * (nodes - 0.5))
    areas = A * B * np.outer(weights, weights)[..., None] * Z
    before, behind = (flux(field, np.stack([x, y, 0 * x + z], axis=2), areas) for z in (-1, 20))
    assert before - behind > 0.02
    assert [before, behind] == pytest.approx(3 * abs(abs(s[:, 0]) ** 2 - [1, 0]), abs=2e-3)


def test_the_flux_through_a_dome_is_the_radiated_power():
    circuit = open_ended(line(5))
    (nodes, weights), phi = gauss(16), np.arange(24) * np.pi / 12
    up, phi = np.meshgrid(nodes, phi)
    outwards = np.stack([np.cos(phi), np.sin(phi), 0 * up], axis=2) * np.sqrt(1 - up**2)[..., None]
    outwards[..., 2] = up
    field, radiated = solve_field(circuit, 9e9), simulate(circuit).power.radiated[0, 0]
    for radius in (16, 90):
        areas = radius**2 * np.pi / 12 * weights[:, None] * outwards
        found = flux(field, radius * outwards + [0, 0, 5], areas)
        assert found == pytest.approx(radiated, abs=2e-3)


def test_a_guide_bolted_on_backwards_holds_the_same_field():
    def field(way_in):
        branch = {"section": rect(9, 3), "wall": "top", "at": np.array([4, 3]) * (3 - 2 * way_in)}
        branch["at"] = branch["at"].tolist()
        blocks = {"feed": line(3), "t": tee(length=24, s=branch), "hole": line(3, rect(9, 3))}
        blocks["lid"] = {"type": "short", "section": rect(9, 3)}
        links = [["feed.2", f"t.{way_in}"], ["t.s", "hole", "lid.1"]]
        circuit = netlist(blocks, {"1": "feed.1", "2": f"t.{3 - way_in}"}, links)
        return both(solve_field(circuit, F * 1e9), [(3, 4.5, 20), (3.5, 6, 17), (-5, 0, 25)])

    np.testing.assert_allclose(field(2), field(1), atol=1e-4 * abs(field(1)).max())


def test_the_peak_beside_an_edge_does_not_grow_with_refinement_but_as_its_power_law():
    gap = chain(iris(rect(A, 3), 3))
    peaks = [solve_field(gap, F * 1e9, accuracy=each).peak for each in (1e-3, 1e-6)]
    assert peaks[1].field == pytest.approx(peaks[0].field, rel=0.01)
    assert (peaks[0].block, peaks[0].edge_distance) == ("b0", pytest.approx(LIGHT / F / 300 * MM))
    _, y, z = peaks[0].place / MM
    assert np.hypot(abs(y) - 1.5, min(abs(z), abs(z - 3))) == pytest.approx(0.1, rel=0.01)
    near, nearer = (solve_field(gap, F * 1e9, edge_distance=each).peak for each in (4e-5, 5e-6))
    assert nearer.field / near.field == pytest.approx(2, rel=0.06)


def test_no_point_that_keeps_its_distance_beats_the_peak():
    field = solve_field(chain(iris(rect(15, 3), 1, at=[2, 1])), F * 1e9)
    points = np.random.default_rng(1).uniform([-8, -3, -1], [11, 5, 2], (4000, 3)) * MM
    for edge in field.inner.scene.edges:
        points = points[edge.gaps(points) > edge.distance]
    assert 0.6 < np.nanmax(np.linalg.norm(field.at(points)[0], axis=1)) / field.peak.field < 1.001


def test_a_circular_wave_peaks_lower_than_a_linear_one_by_the_root_of_two():
    guide = chain(line(10, circle(11)), modes=["TE11", "TE11s"])
    linear, circular = (
        solve_field(guide, F * 1e9, drive=drive) for drive in ("1", {"1:TE11": 1, "1:TE11s": 1j})
    )
    assert linear.peak.field / circular.peak.field == pytest.approx(np.sqrt(2), rel=1e-3)
    assert circular.breakdown_power(1e6) == pytest.approx((1e6 / circular.peak.field) ** 2)


def test_metal_has_no_field():
    field = solve_field(chain(iris(rect(10, 5), 2)), F * 1e9)
    assert np.isnan(field.at([8 * MM, 0, MM])).all()
    with pytest.raises(InputError, match=r"\(8, 0, 1\) mm lies in metal"):
        field.block_at([8 * MM, 0, MM])


def test_two_branches_that_meet_at_a_corner_make_a_sharp_edge():
    arms = {
        "e": {"section": "WR-90", "wall": "top", "angle": 90},
        "h": {"section": "WR-90", "wall": "right"},
    }
    for branches, expected in ((arms, True), ({"e": arms["e"]}, False)):
        ports = {name: f"t.{name}" for name in ("1", "2", *branches)}
        field = solve_field(netlist({"t": tee(length=A, **branches)}, ports), F * 1e9, accuracy=0.1)
        corner = MM * np.array([[A / 2, B / 2, A / 2]])
        assert any(edge.gaps(corner) < 1e-9 for edge in field.inner.scene.edges) == expected
