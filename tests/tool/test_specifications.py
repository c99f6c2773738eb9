from dataclasses import replace

import numpy as np
import pytest

from crossslot import check_specifications, parse_netlist

from .builders import antenna, random_result

NETLIST = """\
sweep: [9, 10, 11]
blocks:
  air:
    type: radiator
    apertures: {a: {section: WR-90}, b: {section: WR-90, at: [0, 20]}}
ports: {p1: air.a, p2: air.b}
excitation: {p1: 1, p2: 1}
far_field: {theta: [0, 60], phi: 0}
"""
DELAYED = np.exp(-2j * np.pi * np.array([9, 10, 11]) * 0.05)  # by 0.05 ns
S = np.moveaxis([[[0.01, 0.1, 0.5], [0.1, 0.1, 0.1]], [0.5 * DELAYED, [0, 0, 0]]], 2, 0)


def verdict(specification, result, sweep="[9, 10, 11]"):
    text = NETLIST.replace("[9, 10, 11]", sweep) + f"specifications: [{{{specification}}}]"
    return check_specifications(parse_netlist(text), result)[0]


@pytest.mark.parametrize(
    ("specification", "value", "margin"),
    [
        ("return_loss: p1, above: 15, from: 9, to: 10", 20, 5),
        ("return_loss: p1, above: 15", 6.0206, -8.9794),
        ("return_loss: excitation, above: 10, to: 10", 6.0206, -3.9794),
        ("vswr: p1, below: 2", 3, -1),
        ("insertion_loss: [p1, p2], below: 7", 6.0206, 0.9794),
        ("isolation: [p2, p1], above: 25", 20, -5),
        ("coupling: [p1, p2], above: 5, below: 6.5", 6.0206, 0.4794),
        ("phase: [p1, p2], above: 170, below: 195, from: 10, to: 10", 180, 10),
        ("phase: [p1, p2], above: 150, below: 200", 198, 2),
        ("group_delay: [p1, p2], below: 0.06", 0.05, 0.01),
    ],
)
def test_network_margins(specification, value, margin):
    found = verdict(specification, random_result(points=3, s=S, excitation=np.ones(2)))
    assert (found.value, found.margin) == pytest.approx((value, margin), abs=1e-4)
    assert found.is_met == (margin > 0)


@pytest.mark.parametrize(
    ("specification", "margin"),
    [
        ("gain: p1, above: 3", 0.0103),
        ("gain: p1, theta: 60, phi: 0, below: 0", 3.0103),
        ("gain: excitation, above: 3", 0.0103),
        ("directivity: p1, above: 6", 0.0206),
        ("directivity: p1, theta: 60, above: 1", -1),
        ("efficiency: p2, above: 40 %", 0.1),
        ("axial_ratio: excitation, theta: 60, below: 3", -3.0206),
        ("axial_ratio: excitation, below: 3", 3),
        ("axial_ratio: p1, below: 3", -np.inf),
        ("beam_theta: p1, above: -1, below: 2", 1),
        ("side_lobe_level: p1, below: -20", np.inf),
        ("beamwidth: p1, below: 100", -np.inf),
    ],
)
def test_antenna_margins(specification, margin):
    def fields(theta, _):
        return [(np.sqrt(2) * np.cos(theta), 0), (0, 1j * np.sqrt(2))]

    result = replace(antenna(fields, [0, 60], [0], radiated=0.5), excitation=np.ones(2))
    assert verdict(specification, result, sweep="9").margin == pytest.approx(margin, abs=1e-4)
