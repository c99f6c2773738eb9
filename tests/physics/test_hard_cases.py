"""Where a part of the formulation is singular, and the structure is not."""

import numpy as np
import pytest

from crossslot import simulate
from tests.physics.structures import (
    LIGHT,
    A,
    B,
    chain,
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

WINDOW = iris(rect(12, 6), 1, at=[3, 1])
SHORT = {"type": "short", "section": "WR-90"}
HALF_WAVE = float(np.pi / gamma(10).imag)


def assert_smooth(make, frequency, tolerance=1e-6):
    """S at `frequency` is the mean of S just below and just above."""
    s = s_of(make(sweep=frequency * (1 + np.array([-1e-5, 0, 1e-5]))))
    assert distance(s[1], (s[0] + s[2]) / 2) < tolerance
    assert distance(s[1].conj().T @ s[1], np.eye(len(s[1]))) < 1e-7


@pytest.mark.parametrize("length", [0, HALF_WAVE, 1000])
def test_a_line_is_its_propagation_factor(length):
    s = simulate(chain(line(length), sweep=[5, 10])).s
    assert distance(s, np.exp(-gamma([5, 10]) * length)[:, None, None] * [[0, 1], [1, 0]]) < 1e-12


def test_a_step_between_equal_sections_is_nothing():
    equal = step("WR-90", rect(A, B))
    s = simulate(chain(equal, line(HALF_WAVE), equal, sweep=[10])).s
    assert distance(s, [[0, -1], [-1, 0]]) < 1e-6


def test_a_cavity_of_exactly_half_a_wavelength():
    assert_smooth(lambda **more: chain(WINDOW, line(HALF_WAVE), WINDOW, **more), 10)


@pytest.mark.parametrize(
    "kc",
    [np.pi / 17, np.pi / 30 * 2, np.hypot(np.pi / 30, np.pi / 17)],
    ids=["TE01", "TE20", "TM11"],
)
def test_an_inner_guide_exactly_at_a_cutoff(kc):
    wide = rect(30, 17)
    blocks = step("WR-90", wide, at=[2, 1]), line(9, wide), step(wide, "WR-90", at=[1, 2])
    assert_smooth(lambda **more: chain(*blocks, **more), kc * LIGHT / (2 * np.pi))


def test_a_port_exactly_at_its_cutoff_reflects_everything():
    s = s_of(chain(WINDOW, sweep=[LIGHT / (2 * A)]))
    assert distance(s, -np.eye(2)) < 1e-5


def test_a_tee_exactly_at_the_cutoff_of_an_unlisted_mode():
    block = tee(a={"section": rect(18, 4), "wall": "top", "at": [0, 5]})
    ports = {name: f"tee.{name}" for name in "12a"}
    s = s_of(netlist({"tee": block}, ports, sweep=LIGHT / A * np.array([1 - 1e-11, 1, 1 + 1e-11])))
    assert distance(s, s[1]) < 1e-4


def test_a_closed_cavity_at_its_resonance_leaves_its_neighbour_alone():
    blocks = {"a": SHORT, "cavity": line(HALF_WAVE), "b": SHORT, "through": line(5)}
    ports = {"1": "through.1", "2": "through.2"}
    s = simulate(netlist(blocks, ports, [["a.1", "cavity", "b.1"]], sweep=[10])).s
    assert distance(s[0, 1, 0], np.exp(-5 * gamma(10))) < 1e-12


def test_a_metre_of_evanescent_guide_passes_nothing():
    s = s_of(chain(iris(rect(8, 4), 1000)))
    assert abs(s[:, 1, 0]).max() < 1e-100
    assert distance(abs(s[:, 0, 0]), 1) < 1e-12


def test_a_shrinking_gap_and_thickness_approach_none():
    first, second = iris(rect(14, 6), 1), iris(rect(10, 8), 1)
    for make in (
        lambda gap: chain(first, line(gap), second),
        lambda gap: chain(iris(rect(12, 5), gap)),
    ):
        touching = s_of(make(0), level=2)
        near, nearer = (distance(s_of(make(gap)), touching) for gap in (0.8, 0.2))
        assert nearer < near / 2.5


def test_an_opening_that_touches_a_wall_is_its_own_mirror_image():
    """The bottom wall is a plane of symmetry of a guide of twice the height."""
    touching = s_of(chain(iris(rect(13, 3), 1, at=[2, 1.5 - B / 2])), level=2)
    doubled = s_of(chain(iris(rect(13, 6), 1, rect(A, 2 * B), at=[2, 0]), modes=["TE10"]), level=3)
    assert distance(touching, doubled) < 1e-4


def test_a_slot_of_200_to_1_resonates_near_half_a_wavelength():
    result = simulate(
        chain(iris(rect(15, 0.075), 0), sweep={"start": 9.5, "stop": 10.5, "points": 21})
    )
    assert result.is_accurate
    peak = np.argmax(abs(result.s[:, 1, 0]))
    assert abs(result.s[peak, 1, 0]) > 0.995
    assert result.frequency[peak] / 1e9 == pytest.approx(LIGHT / 30, rel=0.02)


def test_a_ring_of_guide_is_the_same_wherever_it_is_closed():
    block = tee(length=6, a={"section": rect(18, 3), "wall": "top", "angle": 90})
    ring = s_of(
        netlist({"tee": block, "ring": line(50)}, {"a": "tee.a"}, [["tee.2", "ring", "tee.1"]]),
        level=2,
    )
    opened = s_of(
        netlist(
            {"tee": block, "ring": line(50)},
            {"a": "tee.a", "1": "tee.1", "2": "ring.2"},
            [["tee", "ring"]],
        ),
        level=2,
    )
    loop = np.linalg.solve(np.array([[0, 1], [1, 0]]) - opened[:, 1:, 1:], opened[:, 1:, :1])
    assert distance(ring, opened[:, :1, :1] + opened[:, :1, 1:] @ loop) < 2e-4


def test_a_thousand_junctions_of_no_length_are_one():
    there, back = step("WR-90", rect(12, 5)), step(rect(12, 5), "WR-90")
    assert distance(s_of(chain(*[there, back] * 500)), s_of(chain(iris(rect(12, 5), 0)))) < 1e-12
