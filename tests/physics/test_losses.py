"""Metal that is not perfect: the size of its loss, and the sign of its reactance."""

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import jv, jvp, yv, yvp

from crossslot import InputError, simulate
from crossslot.analysis.cost import plan_of
from crossslot.assembly import Model
from crossslot.assembly.iteration import iterate
from crossslot.levels import Geometric
from crossslot.solvers.losses import resolution
from tests.physics.structures import (
    LIGHT,
    A,
    B,
    chain,
    circle,
    cross,
    distance,
    gamma,
    iris,
    line,
    netlist,
    rect,
    s_of,
    step,
    tee,
)

CONDUCTIVITY = 5.8e7
COPPER = rect(A, B, conductivity=CONDUCTIVITY)


def surface_resistance(gigahertz):
    """Over the impedance of free space."""
    return np.sqrt(np.pi * gigahertz * 1e9 * 4e-7 * np.pi / CONDUCTIVITY) / 376.73


def test_a_wall_delays_a_wave_by_as_many_radians_as_it_takes_nepers():
    """The surface impedance is (1 + j) Rs, and alpha is Pozar's for TE10."""
    k, beta = 2 * np.pi * 10 / LIGHT, gamma(10).imag
    alpha = surface_resistance(10) * (2 * B * np.pi**2 + A**3 * k**2) / (A**3 * B * beta * k)
    through = s_of(chain(line(500, COPPER), sweep=[10]))[0, 1, 0]
    excess = -np.log(through / np.exp(-500j * beta)) / 500
    assert excess == pytest.approx((1 + 1j) * alpha, rel=1e-3)


def test_a_short_is_the_surface_impedance_across_the_guide():
    short = netlist({"end": {"type": "short", "section": COPPER}}, {"1": "end.1"}, sweep=[10])
    reflection = s_of(short)[0, 0, 0]
    impedance = (1 + reflection) / (1 - reflection) * 2 * np.pi * 10 / LIGHT / gamma(10).imag
    assert impedance == pytest.approx((1 + 1j) * surface_resistance(10), rel=1e-3)


def test_a_plate_with_a_small_hole_loses_what_a_short_does():
    plate = chain(iris(rect(1.5, 1.5), 1, COPPER, at=[4, 2]), sweep=[10])
    s = s_of(plate)[0, :, 0]
    expected = 4 * surface_resistance(10) * gamma(10).imag * LIGHT / (2 * np.pi * 10)
    assert 1 - np.sum(abs(s) ** 2) == pytest.approx(expected, rel=0.02)


def test_a_copper_cavity_has_the_textbook_quality_factor():
    """Pozar, Microwave Engineering, for TE101; the holes are too small to load it."""
    depth, hole = 20, iris(rect(1.6, B), 1, COPPER)
    lossless = chain(iris(rect(1.6, B), 1), line(depth), iris(rect(1.6, B), 1), sweep=[9.9, 10])
    ends = s_of(chain(iris(rect(1.6, B), 1), sweep=[9.95]))[0, 1, 1]
    beta = (np.pi + np.angle(-ends)) / depth
    centre = np.hypot(beta, np.pi / A) * LIGHT / (2 * np.pi)
    sweep = {"start": centre - 0.004, "stop": centre + 0.004, "points": 801}
    result = simulate(chain(hole, line(depth, COPPER), hole, sweep=sweep), level=1)
    passed = abs(result.s[:, 1, 0]) ** 2
    measured = centre / (0.008 / 800 * np.sum(passed > passed.max() / 2))
    k = 2 * np.pi * centre / LIGHT
    resistance = surface_resistance(centre)
    walls = 2 * A**3 * B + 2 * B * depth**3 + A**3 * depth + A * depth**3
    assert measured == pytest.approx(
        (k * A * depth) ** 3 * B / (2 * np.pi**2 * resistance * walls), rel=0.02
    )
    assert abs(simulate(lossless).power.absorbed).max() < 1e-9


def test_a_tight_bend_loses_what_its_circling_mode_does():
    """By the power-loss method for E = R(r) exp(-j nu phi), with Bessel's functions in R."""
    k, (inner, outer) = 2 * np.pi * 10 / LIGHT, 15 + np.array([-A, A]) / 2

    def radial(nu, r, slope=0):
        return k**slope * (
            jvp(nu, k * r, slope) * yv(nu, k * inner) - yvp(nu, k * r, slope) * jv(nu, k * inner)
        )

    nu, r = brentq(radial, 1, 4, (outer,)), np.linspace(inner, outer, 2001)
    value, slope = radial(nu, r), radial(nu, r, 1)
    lids = 2 * np.trapezoid((nu * value) ** 2 / r + slope**2 * r, r)
    sides = B * (inner * slope[0] ** 2 + outer * slope[-1] ** 2)
    per_radian = (
        surface_resistance(10) * (lids + sides) / (k * B * nu * np.trapezoid(value**2 / r, r))
    )
    bend = {"type": "bend", "section": COPPER, "plane": "H", "radius": 15}
    short, long = (
        simulate(chain(bend | {"angle": angle}, sweep=[10])).power.absorbed[0, 0]
        for angle in (90, 180)
    )
    assert long - short == pytest.approx(per_radian * np.pi / 2, rel=0.005)


def test_a_slow_taper_loses_what_its_local_mode_does():
    k, zero = 2 * np.pi * 10 / LIGHT, 1.841184
    radius = 9.5 + 7 * np.sin(np.pi * (np.arange(500) + 0.5) / 1000) ** 2
    kc = zero / radius
    alpha = (
        surface_resistance(10) * (kc**2 + k**2 / (zero**2 - 1)) / (radius * k * gamma(10, kc).imag)
    )
    cone = {
        "type": "taper",
        "from": circle(9.5),
        "to": circle(16.5),
        "length": 300,
        "profile": "cosine",
    }
    result = simulate(chain(cone, sweep=[10], conductivity=CONDUCTIVITY))
    assert result.power.absorbed[0, 0] == pytest.approx(-np.expm1(-600 * alpha.mean()), rel=0.005)


def test_a_taper_that_changes_nothing_is_a_lossy_line():
    """TM11 resonates in every slice at its cut-off, and the walls couple it to TE11."""
    rough = COPPER | {"roughness": "1 um", "permittivity": 2, "loss_tangent": 1e-4}
    taper, straight = (
        s_of(chain(block, modes=["TE10", "TE11", "TM11"], sweep=[11.5, 13]), level=2)
        for block in ({"type": "taper", "from": rough, "to": rough, "length": 20}, line(20, rough))
    )
    assert abs(straight[:, 4, 2]).min() > 1e-4
    assert taper[:, 4, 2] == pytest.approx(straight[:, 4, 2], rel=0.005)
    assert taper[:, 3:, :3] == pytest.approx(straight[:, 3:, :3], abs=2e-5)


def test_tees_and_bends_lose_as_much_as_the_lines_that_they_hold():
    tiny = {"section": rect(0.5, 0.5), "wall": "top"}
    blocks = {"tee": tee(COPPER, 100, a=tiny, b=tiny | {"at": [0, 3]})}
    blocks |= {name: {"type": "short", "section": rect(0.5, 0.5)} for name in "ab"}
    through_tee = simulate(
        netlist(blocks, {"1": "tee.1", "2": "tee.2"}, [["tee.a", "a.1"], ["tee.b", "b.1"]])
    )
    bend = {"type": "bend", "section": COPPER, "plane": "E", "radius": 200 / np.pi, "angle": 90}
    expected = simulate(chain(line(100, COPPER))).power.absorbed
    assert through_tee.power.absorbed == pytest.approx(expected, rel=0.01)
    assert simulate(chain(bend)).power.absorbed == pytest.approx(expected, rel=0.01)


def absorbed(*blocks, level=2, **more):
    circuit = chain(*blocks, sweep=[10], conductivity=CONDUCTIVITY, **more)
    return simulate(circuit, level=level).power.absorbed[0, 0]


def test_roughness_follows_hammerstad_and_jensen():
    depth = 1e3 / np.sqrt(np.pi * 10e9 * 4e-7 * np.pi * CONDUCTIVITY)  # mm
    smooth, rough = (absorbed(line(10), roughness=height) for height in (0, float(depth)))
    assert rough / smooth == pytest.approx(1 + 2 / np.pi * np.arctan(1.4), rel=1e-3)
    assert absorbed(line(10, rect(A, B, roughness="50 um"))) == pytest.approx(2 * smooth, rel=1e-3)
    with pytest.raises(InputError, match="no finish of a metal"):
        chain(line(10), roughness=0.8)


def test_lossy_walls_mix_degenerate_modes_so_that_one_mixture_loses_least():
    """Of TE11 and TM11, the mixture with no H along the broad walls' width does so in a flat guide:
    the rates are the eigenvalues of the power-loss method's matrix."""
    a, b, length, gigahertz = 40.0, 10.0, 20_000, 25
    guide = rect(a, b, conductivity=CONDUCTIVITY)
    s = s_of(chain(line(length, guide), modes=["TE11", "TM11"], sweep=[gigahertz]))[0, 2:, :2]
    k, kx, ky = 2 * np.pi * gigahertz / LIGHT, np.pi / a, np.pi / b
    kc = np.hypot(kx, ky)
    y = np.sqrt(k**2 - kc**2) / k
    on_broad, on_narrow = np.array([[kx * y**0.5, ky / y**0.5], [-ky * y**0.5, kx / y**0.5]]) / kc
    matrix = 4 / b * np.outer(on_broad, on_broad) + 4 / a * np.outer(on_narrow, on_narrow)
    matrix[0, 0] += (4 / a + 4 / b) * kc**2 / (k**2 * y)
    expected = surface_resistance(gigahertz) / 2 * np.linalg.eigvalsh(matrix)
    found = np.sort(-np.log(abs(np.linalg.eigvals(s))) / length)
    assert found == pytest.approx(expected, rel=2e-3)
    assert abs(s[0, 1]) > 0.02


def test_the_loss_at_an_edge_does_not_depend_on_where_its_power_law_takes_over(monkeypatch):
    found = []
    for knee in (20, 60, 180):
        monkeypatch.setattr(resolution, "KNEE", Geometric(knee, 1))
        monkeypatch.setattr(resolution, "KNEE_SHARE", 0)
        metal = 1e14 + knee  # no skin depth matters, and no result is cached
        circuit = chain(iris(circle(5), 3, circle(11)), sweep=[10], conductivity=metal)
        found.append(simulate(circuit, level=6).power.absorbed[0, 0])
    assert found == pytest.approx(3 * [found[-1]], rel=5e-3)


@pytest.mark.parametrize(
    "blocks",
    [
        [iris(rect(12, 4), 1, at=[2, 1]), line(3), step("WR-90", rect(20, 7), at=[0.5, 1])],
        [iris(cross(9, 3), 1), line(2), iris(circle(4), 0.5)],
    ],
    ids=["rectangles", "grid and circle"],
)
def test_the_loss_is_reciprocal_and_the_same_when_iterated(blocks):
    plan = plan_of(chain(*blocks, sweep=[9, 11], conductivity=1e6))
    model, k0 = Model(plan, plan.uniform(0)), np.array([200.0])
    s = model.solve(k0).waves[:, :2]
    assert distance(s, s.mT) < 1e-9
    assert 1e-3 < 1 - np.linalg.svd(s[0])[1].max() < 0.05
    assert distance(iterate(model, k0, 1e-8, None).response.waves[:, :2], s) < 1e-7


def test_a_part_loses_the_same_when_it_is_reversed():
    window, gap, narrow = iris(rect(12, 4), 1, at=[0, 1]), line(2), rect(20, 7)
    forwards, backwards = (
        s_of(chain(*blocks, conductivity=1e6))
        for blocks in ([window, gap, step("WR-90", narrow)], [step(narrow, "WR-90"), gap, window])
    )
    assert distance(forwards, backwards[:, ::-1, ::-1]) < 1e-9


def test_the_stated_error_covers_the_losses_truncation():
    circuit = chain(
        *2 * [iris(rect(6, B), 1), line(17.2)][:2], sweep=[10.3, 10.5], conductivity=1e6
    )
    result, finer = simulate(circuit), simulate(circuit, level=7)
    assert result.power.absorbed.max() > 0.01
    assert distance(result.s, finer.s) < result.error.max() < 1e-3


def test_a_knife_edge_draws_a_warning():
    for thickness, count in ((0, 1), (0.1, 0)):
        circuit = chain(iris(rect(8, B), thickness), conductivity="copper")
        assert sum("knife edge" in each for each in simulate(circuit, level=1).warnings) == count


def test_the_shares_at_a_lossy_port_are_true_powers():
    """A short behind no length takes next to nothing, however complex the port's impedance."""
    filled = rect(A, B, permittivity=2, loss_tangent=0.1)
    blocks = {"window": iris(rect(9, B), 0, filled), "end": {"type": "short", "section": filled}}
    power = simulate(netlist(blocks, {"1": "window.1"}, [["window", "end.1"]]), level=1).power
    assert distance(power.reflected, 1) < 1e-9
    lossy = simulate(chain(iris(rect(9, B), 0, filled)), level=1).power
    assert all(0 <= share.min() <= share.max() <= 1 for share in vars(lossy).values())


def test_a_lossy_line_before_a_narrow_slot_absorbs_and_does_not_radiate():
    slot = {"section": rect(15, 1), "at": [0, 3]}
    slotted = {"type": "narrow-slot", "section": "WR-90", "wall": "top", "slots": {"s": slot}}
    alone, behind = (
        simulate(chain(*blocks, slotted, sweep=[9.5]), level=1).power
        for blocks in ([], [line(2000, COPPER)])
    )
    passed = simulate(chain(line(2000, COPPER), sweep=[9.5])).power.transmitted[0, 0]
    assert abs(alone.absorbed).max() < 1e-9
    assert behind.radiated[0, 0] == pytest.approx(passed * alone.radiated[0, 0], rel=1e-3)
    assert behind.absorbed[0, 0] > 1 - passed > 0.04


@pytest.mark.parametrize(
    ("wall", "at", "limit"),
    [("top", [3, 2], 0.015), ("left", [0, 1], 0.015), ("top", [5.5, -7], 0.03)],
)
def test_a_box_loses_the_same_whether_its_opening_is_in_a_side_wall_or_in_an_end(wall, at, limit):
    """The last opening comes within a millimetre of two walls, where both converge slowly."""
    opening, length = rect(13, 7), 25
    sides = (rect(length, A), B) if wall == "top" else (rect(length, B), A)
    blocks = {"box": tee(length=length, s={"section": opening, "wall": wall, "at": at})}
    blocks |= {name: {"type": "short", "section": "WR-90"} for name in "ab"}
    options = {"sweep": [12, 13.5], "conductivity": CONDUCTIVITY}
    by_side = netlist(blocks, {"1": "box.s"}, [["box.1", "a.1"], ["box.2", "b.1"]], **options)
    blocks = {"in": step(opening, sides[0], at=[-at[0], -at[1]]), "box": line(sides[1], sides[0])}
    blocks["end"] = {"type": "short", "section": sides[0]}
    by_end = netlist(blocks, {"1": "in.1"}, [["in", "box", "end.1"]], **options)
    found, expected = (simulate(each, level=2).power.absorbed for each in (by_side, by_end))
    assert found == pytest.approx(expected, rel=limit)


def test_a_ground_plane_loses_what_the_plate_of_a_far_larger_guide_does():
    """Beside a narrow slot, the two have the same currents. Only the slot's own metal is lossy."""
    slot, wide = rect(15, 1, conductivity=1e6), rect(70, 50, conductivity=1e6)
    air = {"type": "radiator", "apertures": {"a": {"section": slot}}}
    blocks = {"in": step("WR-90", slot), "hole": line(1, slot)}
    free = netlist(blocks | {"out": air}, {"1": "in.1"}, [["in", "hole", "out.a"]], [10])
    result = simulate(free, level=1)
    shares = dict(zip(result.absorbed.blocks, result.absorbed.shares[0, 0], strict=True))
    assert sum(shares.values()) == pytest.approx(result.power.absorbed[0, 0], rel=1e-6)
    ends = {"1": "in.1", "2": {"port": "out.2", "modes": "propagating"}}
    guided = simulate(
        netlist(blocks | {"out": step(slot, wide)}, ends, [[*blocks, "out"]], [10]), level=1
    )
    theirs = dict(zip(guided.absorbed.blocks, guided.absorbed.shares[0, 0], strict=True))
    assert shares["out"] / shares["hole"] == pytest.approx(theirs["out"] / theirs["hole"], rel=0.1)


def test_the_plane_around_a_round_aperture_loses_the_same_by_both_routes():
    from crossslot.apertures import BasisNeeds, build_basis
    from crossslot.sections import Circle
    from crossslot.solvers import Band
    from crossslot.solvers.half_space.hankel import round_plane_form
    from crossslot.solvers.half_space.resolution import HalfSpaceRule
    from crossslot.solvers.losses.ground import _plane_form

    basis, k0 = build_basis(Circle(0.012), BasisNeeds(220.0), 1), np.array([190.0, 220.0])
    by_points = _plane_form(basis, k0, HalfSpaceRule.at(Band(*k0), 1))[:, :5, :5]
    assert (
        distance(round_plane_form(basis, k0, 12)[:, :5, :5], by_points)
        < 3e-3 * abs(by_points).max()
    )
