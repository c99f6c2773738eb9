from itertools import pairwise

import numpy as np
import pytest

from crossslot import simulate
from tests.physics.structures import (
    LIGHT,
    A,
    B,
    chain,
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


def susceptance(s):
    """Of a shunt element."""
    return (2 / s[:, 1, 0] - 2).imag


def test_a_thin_capacitive_window_converges_to_its_static_susceptance():
    """In a flat guide, B = 4 b / guide wavelength times ln csc(pi d / 2b), by conformal map."""
    guide, frequency = rect(A, 0.2), 7.0
    exact = 2 * 0.2 * gamma(frequency).imag / np.pi * np.log(1 / np.sin(np.pi * 0.3 / 2))
    window = chain(iris(rect(A, 0.06), 0, guide), sweep=[frequency])
    errors = [abs(susceptance(s_of(window, level))[0] / exact - 1) for level in (1, 2)]
    assert errors[1] < min(errors[0] / 2, 1e-4)


def test_a_small_round_hole_follows_bethe():
    radius, frequency = 0.25, 10
    s = s_of(chain(iris({"shape": "circle", "radius": radius}, 0), sweep=[frequency]), level=3)
    exact = -A * B / (2 * gamma(frequency).imag * 4 / 3 * radius**3)
    assert susceptance(s)[0] == pytest.approx(exact, rel=3e-3)


def test_a_thin_septum_halves_the_wave_without_reflection():
    halves = {
        name: {"section": rect(A, B / 2), "at": [0, y]} for name, y in (("a", B / 4), ("b", -B / 4))
    }
    block = {"type": "junction", "from": "WR-90", "to": halves}
    s = simulate(netlist({"fork": block}, {name: f"fork.{name}" for name in "1ab"})).s
    assert distance(s[:, :, 0], [0, 0.5**0.5, 0.5**0.5]) < 1e-5


def test_a_septum_across_the_broad_side_has_its_wiener_hopf_phase():
    """Both halves are below cut-off, so all is reflected, as from a wall a little further in."""
    halves = {
        name: {"section": rect(A / 2, B), "at": [x, 0]} for name, x in (("a", A / 4), ("b", -A / 4))
    }
    blocks = {"fork": {"type": "junction", "from": "WR-90", "to": halves}}
    result = simulate(
        netlist(blocks, {name: f"fork.{name}" for name in "1ab"}, sweep=[10]), accuracy=1e-4
    )
    beta, n = gamma(10).imag, np.arange(1, 200_000)
    whole, half = (np.arctan(beta / gamma(10, m * np.pi / A).real) for m in (2 * n + 1, 2 * n))
    assert abs(result.s[0, 0, 0] + np.exp(-2j * np.sum(half - whole))) < result.error[0] < 1e-4


def test_a_gentle_bend_and_a_taper_without_change_are_lines():
    straight = s_of(chain(line(100 * np.pi / 18)))
    bend = {"type": "bend", "section": "WR-90", "plane": "H", "radius": 10_000, "angle": 0.1}
    taper = {"type": "taper", "from": "WR-90", "length": 100 * np.pi / 18}
    assert distance(s_of(chain(bend)), straight) < 1e-6
    assert distance(s_of(chain(taper), level=3), straight) < 1e-8


def test_a_taper_is_the_limit_of_a_staircase():
    def stairs(count):
        sections = [
            "WR-90",
            *(rect(A - 4 * (i + 0.5) / count, B) for i in range(count)),
            rect(A - 4, B),
        ]
        blocks = [step(sections[0], sections[1])]
        for here, there in pairwise(sections[1:]):
            blocks += [line(10 / count, here), step(here, there)]
        return s_of(chain(*blocks), level=2)

    smooth = s_of(
        chain({"type": "taper", "from": "WR-90", "to": rect(A - 4, B), "length": 10}), level=3
    )
    # Stairs act as a wall that is set back by a share of one step: an error of first order.
    coarse, fine = (distance(stairs(count), smooth) for count in (3, 9))
    assert 2.5 < coarse / fine < 3.5


def test_the_radiated_power_is_what_the_ports_miss():
    slots = [{"section": rect(15, 1.5), "at": [19 * i, 3 * (-1) ** i]} for i in range(6)]
    guide = {
        "type": "slotted-guide",
        "section": "WR-90",
        "wall": "top",
        "thickness": 1,
        "slots": slots,
    }
    power = simulate(chain(guide), level=1).power
    assert power.radiated.min() > 0.05
    assert abs(power.absorbed).max() < 1e-9


@pytest.mark.parametrize("to", [{"shape": "circle", "radius": 13}, cross(24, 12), rect(24, 12)])
def test_the_lowest_mode_has_its_field_along_up_in_every_shape(to):
    assert s_of(chain(step("WR-90", to)), level=0)[:, 1, 0].real.min() > 0.7


def test_a_flat_e_plane_tee_is_three_lines_in_series():
    """The branch's up is the guide's -z, the way that a wave from port 1 drives it."""
    flat = rect(A, 0.05)
    block = tee(flat, a={"section": flat, "wall": "top", "angle": 90})
    s = s_of(netlist({"tee": block}, {name: f"tee.{name}" for name in "12a"}))
    assert distance(3 * s, [[1, 2, 2], [2, 1, -2], [2, -2, 1]]) < 0.03


def test_an_open_guide_radiates_the_transform_of_its_mode():
    """To the few per cent by which its edges change the field of TE10."""
    blocks = {"air": {"type": "radiator", "apertures": {"mouth": {"section": "WR-90"}}}}
    result = simulate(
        netlist(blocks, {"1": "air.mouth"}, sweep=[10], far_field={"theta": 0, "phi": 90})
    )
    k0 = 2 * np.pi * 10 / LIGHT
    voltage = (1 + result.s[0, 0, 0]) * np.sqrt(k0 / gamma(10).imag)
    expected = 1j * k0 / np.sqrt(np.pi) * voltage * np.sqrt(8 * A * B) / np.pi
    assert result.far_field.e_theta[0, 0, 0, 0] == pytest.approx(expected, rel=0.05)
