"""Coaxial lines, posts, screws and probes."""

import numpy as np
import pytest
from scipy import optimize, special

from crossslot import read_result, simulate, solve_field, to_network, write_result
from crossslot.constants import FREE_SPACE_IMPEDANCE
from crossslot.sections import Coax
from tests.physics.structures import LIGHT, A, B, chain, distance, line, netlist, rect, s_of, step


def coax(outer, inner, **materials):
    return {"shape": "coax", "outer": outer, "inner": inner, **materials}


def post(diameter, **more):
    return {"type": "post", "section": "WR-90", "diameter": diameter, **more}


def planar_post(diameter, offset, **filling):
    outline = [[0, -A / 2], [30, -A / 2], [30, A / 2], [0, A / 2]]
    posts = {"rod": {"at": [15, offset], "diameter": diameter, **filling}}
    keys = {"plane": "H", "outline": outline, "ports": {"1": 4, "2": 2}, "posts": posts}
    return {"type": "planar", "section": "WR-90", **keys}


def with_posts(section="WR-90", length=16, **posts):
    return chain({"type": "tee", "section": section, "length": length, "posts": posts})


def test_the_first_higher_mode_of_a_coax_is_a_zero_of_its_cross_product():
    def cross_product(k):
        return special.jvp(1, k) * special.yvp(1, 3 * k) - special.jvp(1, 3 * k) * special.yvp(1, k)

    modes = Coax(3e-3, 1e-3).modes(600)
    assert modes.names[0] == "TEM"
    assert 1e-3 * modes.kc[1] == pytest.approx(optimize.brentq(cross_product, 0.3, 0.7), rel=1e-9)


def test_a_coaxial_line_has_its_textbook_impedance_and_loss(tmp_path):
    result = simulate(chain(line(100, coax(7, 3.04)), conductivity="copper", sweep=[10]))
    impedance = FREE_SPACE_IMPEDANCE / (2 * np.pi) * np.log(7 / 3.04)
    resistance = np.sqrt(np.pi * 1e10 * 4e-7 * np.pi / 5.8e7) / np.pi * (1 / 7e-3 + 1 / 3.04e-3)
    assert -np.log(abs(result.s[0, 1, 0])) == pytest.approx(0.05 * resistance / impedance, 1e-3)
    write_result(result, tmp_path / "a.h5")
    assert read_result(tmp_path / "a.h5").impedance[0].real == pytest.approx(impedance, 1e-3)
    assert to_network(result).z0[0].real == pytest.approx(impedance, 1e-3)


def test_a_long_wave_sees_only_the_impedances_of_a_coaxial_step():
    result = simulate(chain(step(coax(7, 3), coax(7, 1.5)), sweep=[0.5]))
    first, second = np.log(7 / 3), np.log(7 / 1.5)
    assert abs(result.s[0, 0, 0]) == pytest.approx((second - first) / (second + first), 1e-3)
    assert -0.05 < np.angle(result.s[0, 0, 0]) < 0  # the step's capacitance


@pytest.mark.parametrize(
    "filling", [{}, {"permittivity": 10}, {"permittivity": 4, "loss_tangent": 0.1}], ids=str
)
def test_a_rod_through_the_guide_is_a_planar_post(filling):
    ours = simulate(chain(post(4, offset=3, length=30, **filling)))
    theirs = simulate(chain(planar_post(4, 3, **filling)), accuracy=1e-5)
    assert distance(ours.s, theirs.s) < ours.error.max() + theirs.error.max() < 1.1e-3


def test_a_rod_loses_what_a_planar_post_does():
    ours, theirs = (
        simulate(chain(each, conductivity="copper"), level=2).power.absorbed
        for each in (post(4, offset=3, length=30), planar_post(4, 3))
    )
    assert ours == pytest.approx(theirs, rel=0.01)


def test_a_rod_of_air_is_not_there():
    found = s_of(chain(post(5, depth=6, offset=2, permittivity=1, length=9)))
    assert distance(found, s_of(chain(line(9)))) < 1e-9


def test_a_screw_is_the_same_in_any_wall():
    screw = {"diameter": 3, "depth": 4, "at": [2, 3]}
    top = s_of(with_posts(a=screw))
    assert distance(top, s_of(with_posts(a=screw | {"wall": "bottom"}))) < 1e-8
    assert distance(top, s_of(with_posts(a=screw | {"at": [-2, 3]}))[:, ::-1, ::-1]) < 1e-8
    assert distance(top, s_of(with_posts(rect(B, A), a=screw | {"wall": "right"}))) < 1e-6


def test_screws_in_two_blocks_couple_as_in_one():
    first, second = {"diameter": 3, "depth": 4}, {"diameter": 2, "depth": 5}
    together = with_posts(length=8, a=first | {"at": [-2, 0]}, b=second | {"at": [2, 1]})
    apart = chain(post(**first, length=4), post(**second, offset=1, length=4))
    assert distance(s_of(together), s_of(apart)) < 1e-8


@pytest.mark.parametrize(
    "rod",
    [post(0.3, depth=7, offset=4), post(4, depth=10), post(5, depth=4, permittivity=38)],
    ids=["thin", "near the wall", "ceramic"],
)
def test_the_estimate_of_a_rod_covers_its_error(rod):
    coarse, fine = (simulate(chain(rod), level=level) for level in (1, 3))
    assert (abs(coarse.s - fine.s).max(axis=(1, 2)) < coarse.error).all()
    assert abs(fine.power.absorbed).max() < 1e-8


def test_a_short_probe_couples_as_the_field_across_the_guide():
    def coupling(x):
        branch = {"section": coax(1, 0.3), "wall": "top", "at": [0, x], "probe": 0.6}
        block = {"type": "tee", "section": "WR-90", "length": 4, "branches": {"c": branch}}
        return s_of(netlist({"a": block}, {name: f"a.{name}" for name in "12c"}))[:, 0, 2]

    assert coupling(6) / coupling(0) == pytest.approx([np.cos(np.pi * 6 / A)] * 2, abs=5e-3)


def test_the_field_meets_a_screw_upright_and_peaks_at_its_tip():
    field = solve_field(chain(post(3, depth=5, length=10)), 1e9 * LIGHT / 30)
    (electric,), _ = field.at(1e-3 * np.array([[1.501, B / 2 - 2.5, 5]]))
    assert np.linalg.norm(electric[1:]) < 0.02 * abs(electric[0])
    assert 1e3 * field.peak.place[1] == pytest.approx(B / 2 - 5, abs=0.15)
