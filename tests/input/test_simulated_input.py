"""What the reader builds, solved: two ways of writing one structure give one answer."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from crossslot.analysis import simulate
from crossslot.constants import LIGHT_SPEED
from crossslot.netlist import load_netlist

NETLISTS = Path(__file__).parents[2] / "netlists"


def example(name, gigahertz, level=1):
    netlist = load_netlist(NETLISTS / f"{name}.yaml")
    return simulate(replace(netlist, frequency=np.array(gigahertz) * 1e9), level=level, jobs=1)


@pytest.fixture
def solved(read):
    return lambda text: simulate(read(text), level=1, jobs=1).s[0]


def test_a_slotted_guide_is_a_tee_its_walls_and_a_radiator(solved):
    slot = "section: {shape: rect, width: 15, height: 2}, repeat: 2, at: [20*i - 30, 2*i], angle: 9"
    whole = f"""
        blocks: {{g: {{type: slotted-guide, section: WR-90, thickness: 1, slots: {{{slot}}}}}}}
        ports: {{1: g.1, 2: g.2}}
    """
    pieces = f"""
        blocks:
          g: {{type: tee, section: WR-90, branches: {{s: {{wall: top, {slot}}}}}}}
          wall: {{type: line, {slot.partition(", at")[0]}, length: 1, chained: false}}
          air: {{type: radiator, apertures: {{s: {{{slot}}}}}}}
        connections: [{{repeat: 2, chain: [g.s.$i, wall.$i, air.s.$i]}}]
        ports: {{1: g.1, 2: g.2}}
    """
    assert solved(whole) == pytest.approx(solved(pieces), abs=1e-9)


def two_lines(first, second, chain="[a, b]", far="b.2"):
    return f"""
        blocks:
          a: {{type: line, section: {first}, length: 3}}
          b: {{type: line, section: {second}, length: 4}}
        connections: [{chain}]
        ports: {{1: a.1, 2: {far}}}
    """


def test_sections_that_differ_by_rounding_join_without_an_echo(solved):
    s = solved(two_lines("WR-90", "{shape: rect, width: 22.86000001, height: 10.16}"))
    beta = np.sqrt((2 * np.pi * 10e9 / LIGHT_SPEED) ** 2 - (np.pi / 0.02286) ** 2)
    assert s[:, 0] == pytest.approx([0, np.exp(-1j * beta * 0.007)], abs=1e-5)


def test_a_mirror_image_joined_backwards_continues_the_guide(solved):
    wedge = "{shape: polygon, points: [[-12, -5], [12, -5], [12, 5], [-6, 5]]}"
    image = "{shape: polygon, points: [[12, -5], [-12, -5], [-12, 5], [6, 5]]}"
    straight, turned = (
        solved(two_lines(wedge, wedge)),
        solved(two_lines(wedge, image, "[a, b.2]", "b.1")),
    )
    assert turned**2 == pytest.approx(straight**2, abs=1e-3)


def test_a_measured_isolator_keeps_its_direction_in_a_chain(solved, tmp_path):
    (tmp_path / "a.s2p").write_text("# GHz S RI\n10 0 0 0.9 0 0 0.1 0 0\n")
    text = """
        blocks:
          a: &part {type: touchstone, file: a.s2p, section: WR-90}
          b: {<<: *part, repeat: 2}
        connections: [[a.2, b.2]]
        ports: {1: a.1, 2: b.1}
    """
    assert solved(text) == pytest.approx(np.array([[0, 0.081j], [-0.009, 0]]))


def test_the_magic_tee_is_a_matched_hybrid():
    hybrid = np.kron([[0, 1], [1, 0]], np.full((2, 2), np.sqrt(0.5)))
    assert abs(example("magic-tee", [10]).s[0]) == pytest.approx(hybrid, abs=0.03)


@pytest.mark.parametrize(("name", "sign"), [("e-plane-tee", -1), ("h-plane-tee", 1)])
def test_a_tees_branch_is_matched_and_splits_evenly(name, sign):
    s = example(name, [10]).s[0]
    assert abs(s[2, 2]) < 0.01
    assert s[1, 2] == pytest.approx(sign * s[0, 2])


def test_the_slot_array_has_its_taper():
    amplitudes = example("slot-array", [9.375]).apertures.amplitudes[0, 0, :, 1]
    half = [0.378, 0.584, 0.842, 1]
    assert amplitudes / amplitudes[3] == pytest.approx(half + half[::-1], abs=0.03)


def test_the_crossed_slot_radiates_one_hand_from_each_port():
    x, y = example("circular-slot", [8.5]).apertures.amplitudes[0, :, 0].T
    assert sorted(y / x, key=np.imag) == pytest.approx([-1j, 1j], abs=0.1)
