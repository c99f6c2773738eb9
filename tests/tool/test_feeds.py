"""Polarisation, phase centres and tapers of patterns that are known in closed form."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from graspfile.cut import GraspCut

from crossslot import (
    InputError,
    antenna_figures,
    co_and_cross,
    driven_pattern,
    feed_figures,
    parse_netlist,
    simulate,
    write_result,
)
from crossslot.studies.specifications import check_specifications

from .builders import antenna, full_result

THETA, PLANES = np.arange(-90, 90.1, 0.5), [0, 45, 90, 135]
K = 2 * np.pi * 9 / 299.792458  # per mm


def feed(e_plane, h_plane, theta=THETA, centre=(0, 0), x_and_y=(0, 1)):
    """A body of revolution, with its phase centre at x and z."""

    def fields(theta, phi):
        x, y = x_and_y
        shift = np.exp(
            1j * K * (centre[0] * np.sin(theta) * np.cos(phi) + centre[1] * np.cos(theta))
        )
        along, across = x * np.cos(phi) + y * np.sin(phi), y * np.cos(phi) - x * np.sin(phi)
        return [(e_plane(theta) * along * shift, h_plane(theta) * across * shift)]

    return antenna(fields, theta, PLANES)


def cosine(power):
    return lambda theta: np.cos(theta).clip(0) ** power


@pytest.mark.parametrize("x_and_y", [(0, 1), (1, 0), (0.5**0.5, 0.5**0.5), (1, 1j), (1, -1j)])
def test_equal_planes_have_no_cross_polar_field(x_and_y):
    result = feed(cosine(4), cosine(4), x_and_y=x_and_y)
    assert antenna_figures(result).cross_polar_level < -200


def test_unequal_planes_have_it_in_the_diagonal_ones():
    """Half of cos^2 - cos^4 is at most 1/8."""
    result = feed(cosine(2), cosine(4))
    levels = feed_figures(result).cross_polar_level[0]
    assert levels[1::2] == pytest.approx(20 * np.log10(1 / 8), abs=1e-3)
    assert levels[::2].max() < -200
    assert antenna_figures(result).cross_polar_level == pytest.approx(levels[1])
    assert antenna_figures(result, phi=90).cross_polar_level < -200
    within = feed_figures(result, phi=45, edge=30).cross_polar_level
    assert within == pytest.approx(20 * np.log10((0.75 - 0.75**2) / 2), abs=1e-3)


def test_a_named_polarisation():
    pattern = driven_pattern(feed(cosine(1), cosine(1), x_and_y=(np.cos(0.1), np.sin(0.1))))
    for name, share in (("x", np.tan(0.1)), ("Y", 1 / np.tan(0.1)), (np.degrees(0.1), 0)):
        co, cross = co_and_cross(pattern, name)
        assert abs(cross / co)[0, 100] == pytest.approx(share, abs=1e-12)
    np.testing.assert_allclose(abs(co_and_cross(pattern, "right")[0]), abs(pattern.right_hand))
    hand = driven_pattern(feed(cosine(1), cosine(1), x_and_y=(1, -1j)))
    assert abs(co_and_cross(hand, "right")[1]).max() < 1e-12
    with pytest.raises(InputError, match="not 'up'"):
        co_and_cross(pattern, "up")


@pytest.mark.parametrize(("theta", "x"), [(THETA, 7), (THETA[THETA >= 0], 0)])
@pytest.mark.parametrize("edge", [None, 40.2])
def test_a_moved_source_takes_its_phase_centre_along(theta, x, edge):
    figures = feed_figures(feed(cosine(6), cosine(9), theta, (x, -85)), edge=edge)
    assert figures.phase_centre == pytest.approx(-85) and figures.phase_error.max() < 1e-9


def test_the_edge_taper_in_each_plane():
    tapers = feed_figures(feed(cosine(6), cosine(9)), edge=40.2).edge_taper[0]
    expected = 20 * np.log10(np.cos(np.radians(40.2))) * np.array([9, 6])
    assert tapers[[0, 2]] == pytest.approx(expected, abs=5e-3)


HORN = """
units: {length: in}
sweep: [10, 10.5]
accuracy: 1e-2
blocks:
  air: {type: radiator, apertures: {m: {section: {shape: rect, width: 5, height: 4}}}}
ports: {in: air.m}
far_field: {theta: {start: -60, stop: 60, step: 1}, phi: [0, 45, 90, 135]}
specifications:
  - {aperture_efficiency: in, above: 78 %, below: 0.86}
  - {phase_centre: in, above: -1, below: 2 cm}
  - {edge_taper: in, theta: 10, above: -4, below: -1}
  - {edge_taper: in, theta: 10, above: -4, below: -1, phi: 0}
  - {cross_polar_level: in, below: -30}
  - {cross_polar_level: in, below: -30, polarisation: 85}
"""


@pytest.fixture(scope="module")
def horn():
    return simulate(parse_netlist(HORN))


def test_specifications_of_a_large_aperture(horn):
    """TE10 has an efficiency of 8 / pi^2; its E-plane falls as a sinc, faster than the other."""
    efficiency, centre, tapers, h_plane, cross, turned = check_specifications(
        parse_netlist(HORN), horn
    )
    assert efficiency.is_met and efficiency.value == pytest.approx(8 / np.pi**2, abs=0.02)
    assert centre.is_met and centre.limit == "-25.4 to 20 mm"
    sinc = np.sinc(4 * 25.4 * 10.5 / 299.792458 * np.sin(np.radians(10)))
    assert not tapers.is_met and tapers.value == pytest.approx(20 * np.log10(sinc), abs=0.6)
    assert h_plane.value > tapers.value + 0.5
    assert cross.is_met and turned.value == pytest.approx(
        20 * np.log10(np.tan(np.radians(5))), abs=0.3
    )


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("edge_taper: in, below: -10", "needs the 'theta'"),
        ("edge_taper: in, theta: 100, below: -10", "at most at the horizon"),
        ("edge_taper: in, theta: 30, above: 10", "such as -12"),
        ("cross_polar_level: in, below: -10, polarisation: up", "or an angle"),
        ("gain: in, above: 10, polarisation: x", "take a polarisation"),
    ],
)
def test_a_wrong_specification_is_refused(entry, message):
    with pytest.raises(InputError, match=message):
        parse_netlist(HORN + f"  - {{{entry}}}\n")


def test_the_figures_are_shown_and_plotted(crossslot, horn):
    write_result(horn, "horn.h5")
    table = json.loads(crossslot("show horn.h5 -t feed --edge 10 -f 10.5 --json").stdout)
    assert table["phi_deg"] == PLANES
    assert table["edge_taper_db"] == pytest.approx(feed_figures(horn, edge=10).edge_taper[1])
    shown = json.loads(crossslot("show horn.h5 -t antenna --json").stdout)
    assert shown["aperture_efficiency"] == pytest.approx(antenna_figures(horn).aperture_efficiency)
    crossslot("plot horn.h5 -k uv -k pattern -k feed --cross --edge 10 -o horn.svg")
    assert "edge taper" in Path("horn.svg").read_text()
    assert "--edge goes with" in crossslot("show horn.h5 --edge 10", code=2).stderr


def test_an_independent_reader_gets_the_cuts_back(crossslot):
    write_result(result := full_result(), "a.h5")
    crossslot("export a.h5 -o all.cut --drive p2")
    with Path("all.cut").open() as file:
        (read := GraspCut()).read(file)
    sets = [each.cuts for each in read.cut_sets if each.cuts]
    assert [[cut.constant for cut in cuts] for cuts in sets] == [[0, 90, 180, 270]] * 3
    cut, far = sets[2][1], result.far_field
    assert (cut.polarization, cut.icut, cut.field_components) == (1, 1, 2)
    np.testing.assert_allclose(cut.positions, far.theta)
    np.testing.assert_allclose(cut.data.T, [far.e_theta[2, 1, :, 1], far.e_phi[2, 1, :, 1]])
    crossslot("export a.h5 -o one.cut -f 11 --drive p2")
    assert Path("all.cut").read_text().endswith(Path("one.cut").read_text())
    write_result(replace(result, far_field=replace(far, theta=far.theta**2 / 90)), "b.h5")
    assert "even steps" in crossslot("export b.h5 -o b.cut", code=2).stderr
