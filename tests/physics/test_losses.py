"""Metal that is not perfect: the size of its loss, and the sign of its reactance."""

import numpy as np
import pytest

from crossslot import simulate
from tests.physics.structures import LIGHT, A, B, chain, gamma, iris, line, netlist, rect, s_of, tee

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
