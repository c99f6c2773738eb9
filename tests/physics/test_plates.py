"""Apertures between parallel plates, and the horn over them."""

import numpy as np
import pytest

from crossslot import InputError, build_netlist, simulate, solve_field
from crossslot.constants import FREE_SPACE_IMPEDANCE, LIGHT_SPEED
from crossslot.quadrature import gauss
from crossslot.solvers.half_space import solver as half_space
from crossslot.solvers.plates.horn import Horn
from crossslot.solvers.plates.resolution import HornRule
from crossslot.structure import Plates
from crossslot.validate.cases.radiation import pattern_integral

HORN = {"gap": 20, "length": 7, "flare": 10, "mouth": 34}
SLOT = {"shape": "rect", "width": 18, "height": 5}
ANGLES = {"theta": [-50, 0, 35], "phi": [0, 30, 90]}


def antenna(plates, *places, sweep=10, section=SLOT, scale=1, **more):
    """Apertures at (x, y, angle)."""
    apertures = {
        f"a{i}": {"section": section, "at": [x, y], "angle": angle}
        for i, (x, y, angle) in enumerate(places or [(1, 0, 60)])
    }
    block = {"type": "radiator", "apertures": apertures, **more}
    return build_netlist(
        {
            "units": {"length": "mm" if scale == 1 else "m"},
            "sweep": sweep if scale == 1 else sweep / scale,
            "blocks": {"air": block | ({"plates": plates} if plates else {})},
            "ports": {name: f"air.{name}" for name in apertures},
            **({} if more else {"far_field": ANGLES}),
        }
    )


def test_a_narrow_slit_has_its_known_admittance():
    """On the floor its field is uniform, so the kernel's logarithm integrates in closed form."""
    k, gap = 10.0, 1e-3
    horn = Horn(Plates(gap, 0, 0, gap), HornRule(2, 8, 4, (6, 6)), k, k)
    answer = horn.answers(np.array([k**2 - 1e-12j]))[0]
    admittance = 1 + 1j * k * horn.families[0].echo(answer)[0, 0, 0]
    uniform = k * gap / 2 + 1j * k * gap / np.pi * (1.5 - np.euler_gamma - np.log(k * gap / 2))
    assert admittance == pytest.approx(uniform, rel=1e-4)


@pytest.mark.parametrize("plates", [{"gap": 18, "length": 0}, {"gap": 18, "length": 1e-4}])
def test_plates_of_no_height_change_nothing(plates):
    low, plain = simulate(antenna(plates)), simulate(antenna(None))
    np.testing.assert_allclose(low.s, plain.s, atol=2e-5)
    np.testing.assert_allclose(low.far_field.e_theta, plain.far_field.e_theta, atol=1e-2)


def test_mirroring_moving_and_scaling():
    places = [(1, 0, 60), (-2, 19, 100)]
    base = simulate(antenna(HORN, *places), level=1)
    across = simulate(antenna(HORN, *((-x, y, 180 - turn) for x, y, turn in places)), level=1)
    moved = simulate(antenna(HORN, *((x, y + 31, turn) for x, y, turn in places)), level=1)
    for other in (across, moved, simulate(antenna(HORN, *places, scale=1000), level=1)):
        np.testing.assert_allclose(other.s, base.s, atol=1e-6)
    np.testing.assert_allclose(
        across.far_field.gain[..., 1, :], base.far_field.gain[..., 1, :], rtol=1e-5
    )
    lead = np.outer(np.sin(np.radians(ANGLES["theta"])), np.sin(np.radians(ANGLES["phi"])))
    shift = np.exp(2j * np.pi * 1e10 / LIGHT_SPEED * 31e-3 * lead)
    np.testing.assert_allclose(moved.far_field.e_phi, shift * base.far_field.e_phi, atol=1e-5)
    assert abs(base.apertures.amplitudes.sum(axis=2)) ** 2 @ [1, 1] == pytest.approx(
        base.far_field.gain[:, :, 1, 0]
    )


@pytest.mark.parametrize(
    "plates",
    [HORN, {"gap": 18, "length": 9}, {"gap": 22, "length": 3, "flare": 6, "mouth": 17}],
    ids=["horn", "straight", "narrowing"],
)
def test_the_pattern_holds_the_missing_power(plates):
    """Straight plates resonate, and leak into cones that need fine angles."""
    assert pattern_integral("", antenna(plates, (1, 0, 60), (-2, 19, 100)), 80).error < 1e-4


def test_an_array_couples_as_its_pairs_do(monkeypatch):
    netlist = antenna(HORN, *((i % 2, 17 * i + i**2 / 3, 60 + 7 * i) for i in range(6)))
    by_leading = simulate(netlist, level=1)
    monkeypatch.setattr(half_space, "FEW_APERTURES", 9)
    in_full = simulate(netlist, level=1)
    assert 1e-9 < abs(by_leading.s - in_full.s).max() < 2e-4


@pytest.mark.parametrize(
    "plates",
    [
        {"gap": 10.16, "length": 8},
        {"gap": 10.16, "length": 0, "flare": 20, "mouth": 30},
        {"gap": 10.16, "length": 0.6},
        {"gap": 14, "length": 6, "flare": 1, "mouth": 34},
    ],
    ids=["flush", "sectoral", "low", "steep"],
)
def test_the_estimate_covers_the_error(plates):
    netlist = antenna(plates, (0, 0, 90), section="WR-90")
    result, finer = simulate(netlist), simulate(netlist, level=4)
    assert result.is_accurate and abs(result.s - finer.s).max() < result.error.max()


def test_it_does_so_for_a_circle_that_touches_the_plates():
    netlist = antenna(HORN, (0, 0, 0), section={"shape": "circle", "diameter": 20})
    result = simulate(netlist)
    assert abs(result.s - simulate(netlist, level=3).s).max() < result.error.max() < 1e-3


def test_s_is_smooth_through_a_cutoff_of_the_plates():
    cutoff = LIGHT_SPEED / 30e-3 / 1e9
    sweep = [cutoff * (1 - 1e-3), cutoff, cutoff * (1 + 1e-3)]
    result = simulate(antenna(HORN | {"gap": 15}, (0, 0, 90), sweep=sweep), level=1)
    below, at, above = result.s.ravel()
    assert abs(at - (below + above) / 2) < 1e-4 and np.isfinite(result.far_field.gain).all()


@pytest.fixture(scope="module")
def field():
    return solve_field(antenna(HORN), 1e10)


@pytest.mark.parametrize("z", [0, 7, 17], ids=["floor", "throat", "mouth"])
def test_the_field_is_continuous(field, z):
    electric, magnetic = field.at(1e-3 * np.array([[3, 4, z - 1e-5], [3, 4, z + 1e-5]]))
    for below, above in (electric, magnetic):
        assert np.linalg.norm(above - below) < 1e-2 * np.linalg.norm(above)


@pytest.mark.parametrize(
    ("point", "normal"),
    [([3, 14, 1e-5], [0, 0, 1]), ([10, 4, 3], [1, 0, 0]), ([-13.5, 4, 12], [1, 0, 0.7])],
    ids=["floor", "plate", "flare"],
)
def test_the_field_meets_the_metal_upright(field, point, normal):
    (electric,), (magnetic,) = field.at(1e-3 * np.array([point]))
    assert np.linalg.norm(np.cross(electric, normal)) < 3e-3 * np.linalg.norm(electric)
    assert abs(magnetic @ normal) < 3e-3 * np.linalg.norm(magnetic)


def test_the_field_over_the_horn_carries_the_radiated_power(field):
    """Through a box that stands in the horn, and on the plane beside it."""
    (nodes, weights), total = gauss(16), 0.0
    for low, high, axis in (
        ([-25, -25, 27], [25, 25, 27], 2),
        ([25, -25, 17], [25, 25, 27], 0),
        ([-25, -25, 17], [-25, 25, 27], 0),
        *(([-25, y, 17], [25, y, 27], 1) for y in (-25, 25)),
        *(([-1, y, z], [1, y, top], 1) for y in (-25, 25) for z, top in ((0, 7), (7, 17))),
    ):
        shares = np.insert(np.stack(np.meshgrid(nodes, nodes), axis=2), axis, 0, axis=2)
        points, sides = low + shares * np.subtract(high, low), np.subtract(high, low)
        width = np.interp(points[..., 2], [7, 17], [10, 17]) if low[2] < 17 else 1
        points[..., 0] *= width
        electric, magnetic = field.at(1e-3 * points)
        flow = np.cross(electric, magnetic.conj())[..., axis].real * width / 2e6
        total += np.sign(high[axis]) * np.delete(sides, axis).prod() * weights @ flow @ weights
    assert total == pytest.approx(1 - abs(simulate(antenna(HORN)).s.item()) ** 2, abs=3e-3)


def test_far_away_the_field_is_the_pattern_with_its_phase(field):
    distance, far = 3.0, simulate(antenna(HORN)).far_field
    wave = np.exp(-2j * np.pi * 1e10 / LIGHT_SPEED * distance) / distance
    expected = np.array([far.e_theta[0, 0, 1, 0], far.e_phi[0, 0, 1, 0]])
    expected *= wave * np.sqrt(FREE_SPACE_IMPEDANCE / (2 * np.pi))
    found = field.at(np.array([[0, 0, distance]]))[0][0, :2]
    assert np.linalg.norm(found - expected) < 0.03 * np.linalg.norm(expected)


def test_beside_the_plates_is_metal():
    with pytest.raises(InputError, match="metal"):
        solve_field(antenna(HORN), 1e10, probes=[[12e-3, 0, 5e-3]])


@pytest.mark.parametrize(
    ("plates", "more", "message"),
    [
        (HORN | {"gap": 12}, {}, "'a0' is not between the plates"),
        ({"gap": 20, "length": 5, "mouth": 9}, {}, "plates.mouth: is narrower than the gap"),
        (HORN | {"flare": 0.01}, {}, "plates.flare: is so low"),
        (HORN, {"periodic": {"width": 30, "height": 30}}, "cannot go with 'periodic'"),
        (HORN, {"into": {"shape": "circle", "radius": 20}}, "cannot go with 'into'"),
    ],
)
def test_what_cannot_be_is_refused_by_name(plates, more, message):
    with pytest.raises(InputError, match=message):
        antenna(plates, **more)
