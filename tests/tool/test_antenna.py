"""Antenna figures against the closed forms of simple patterns."""

from dataclasses import replace

import numpy as np
import pytest

from crossslot import InputError, parse_netlist, simulate
from crossslot.results.antenna import antenna_figures
from crossslot.results.drive import active_reflection, driven_pattern

from .builders import antenna

FINE = np.arange(-90, 90.1, 0.25)


def line_source(wavelengths, scan=0.0, axis=0.0):
    def fields(theta, phi):
        along = np.sin(theta) * np.cos(phi - np.radians(axis)) - np.sin(np.radians(scan))
        return [(np.sinc(wavelengths * along), 0)]

    return fields


@pytest.mark.parametrize("scan", [0, 20.1, -33.33])
def test_a_uniform_line_source(scan):
    figures = antenna_figures(antenna(line_source(10, scan), FINE, [0]))
    edges = np.degrees(np.arcsin(np.sin(np.radians(scan)) + np.array([-1, 1]) * 0.44295 / 10))
    assert figures.beam_theta == pytest.approx(scan, abs=0.002)
    assert figures.beamwidth == pytest.approx(edges[1] - edges[0], rel=1e-3)
    assert figures.side_lobe_level == pytest.approx(-13.2615, abs=0.005)
    assert figures.gain == pytest.approx(0, abs=1e-4)


def test_a_cut_joins_opposite_values_of_phi():
    source = line_source(10, scan=-1.5)
    halves = antenna_figures(antenna(source, FINE[FINE >= 0], [0, 180]))
    whole = antenna_figures(antenna(source, FINE, [0]))
    assert (halves.beam_theta, halves.beam_phi) == (pytest.approx(1.5, abs=0.002), 180)
    assert halves.beamwidth == pytest.approx(whole.beamwidth)
    assert halves.side_lobe_level == pytest.approx(whole.side_lobe_level)


def test_a_broadside_fan_beam_is_measured_across_its_blade():
    result = antenna(line_source(10, axis=90), FINE, [0, 90])
    figures = antenna_figures(result)
    assert (figures.cut_phi, figures.beamwidth) == (90, pytest.approx(5.077, abs=0.005))
    along_the_blade = antenna_figures(result, phi=0)
    assert np.isnan(along_the_blade.beamwidth)
    assert along_the_blade.side_lobe_level == -np.inf


def test_a_pencil_beam_is_found_between_samples():
    def pencil(theta, phi):
        towards, around = np.radians([31.3, 212.1])
        cosine = np.cos(theta) * np.cos(towards)
        cosine += np.sin(theta) * np.sin(towards) * np.cos(phi - around)
        return [(np.exp(20 * (cosine - 1)), 0)]

    figures = antenna_figures(antenna(pencil, range(0, 91, 3), range(0, 361, 5)))
    assert figures.beam_theta == pytest.approx(31.3, abs=0.03)
    assert figures.beam_phi == pytest.approx(212.1, abs=0.03)
    assert figures.gain == pytest.approx(0, abs=0.002)


def test_directivity_and_efficiencies():
    """A cos(theta) power pattern over a half-space has a directivity of 4."""
    result = antenna(lambda theta, _: [(np.sqrt(0.6 * 4 * abs(np.cos(theta))), 0)], FINE, [0], 0.6)
    figures = antenna_figures(replace(result, s=np.full((1, 1, 1), 0.5j)))
    assert figures.directivity == pytest.approx(10 * np.log10(4))
    assert figures.efficiency == pytest.approx(0.6)
    assert figures.radiation_efficiency == pytest.approx(0.8)
    assert figures.beamwidth == pytest.approx(120, abs=0.01)


def crossed_feeds(theta, phi):
    """Port 1 gives E along x, and port 2 along y."""
    return [(np.cos(phi), -np.sin(phi) * np.cos(theta)), (np.sin(phi), np.cos(phi) * np.cos(theta))]


@pytest.mark.parametrize("phi", [0, 40, 180])
@pytest.mark.parametrize("second", [-1j, 1j])
def test_a_field_that_turns_from_x_to_y_is_right_handed(phi, second):
    """Thumb along +z, where the wave goes; a right hand's fingers curl from x to y."""
    now, soon = ((np.array([1, second, 0]) * np.exp(1j * wt)).real for wt in (0, 0.1))
    is_right_handed = np.cross(now, soon)[2] > 0
    figures = antenna_figures(antenna(crossed_feeds, [0], [phi]), {"p1": 1, "p2": second})
    gains = [figures.left_hand_gain[0], figures.right_hand_gain[0]]
    assert gains[int(is_right_handed)] == pytest.approx(0, abs=1e-9)
    assert gains[int(not is_right_handed)] < -200
    assert figures.axial_ratio == pytest.approx(0, abs=1e-9)


def test_the_axial_ratio_is_that_of_the_traced_ellipse():
    result, waves = antenna(crossed_feeds, [0], [25]), np.array([1, 0.4 + 0.7j])
    traced = np.linalg.norm(
        (waves * np.exp(1j * np.linspace(0, np.pi, 5000))[:, None]).real, axis=1
    )
    pattern = driven_pattern(result, {"p1": waves[0], "p2": waves[1]})
    assert pattern.axial_ratio.item() == pytest.approx(traced.max() / traced.min(), rel=1e-6)
    assert driven_pattern(result, "p2").axial_ratio.item() == np.inf


def test_two_ports_in_phase_double_the_gain_and_see_each_other():
    result = antenna(lambda *_: [(1, 0), (1, 0)], [0], [0])
    result = replace(result, s=np.array([[[0.1, 0.2], [0.3, 0.1]]]), excitation=np.array([5, 5]))
    assert driven_pattern(result).gain.item() == pytest.approx(2)
    assert active_reflection(result) == {
        "p1:TE10": pytest.approx(0.3),
        "p2:TE10": pytest.approx(0.4),
    }
    assert active_reflection(result, "p2:te10") == {"p2:TE10": pytest.approx(0.1)}


def test_what_the_result_lacks_is_named():
    result = antenna(crossed_feeds, [0], [0, 90])
    with pytest.raises(InputError, match="no cut at phi = 45; it has 0, 90"):
        antenna_figures(result, phi=45)
    with pytest.raises(InputError, match="no port 'p3:TE10'; did you mean"):
        antenna_figures(result, "p3:TE10")
    with pytest.raises(InputError, match="add `far_field`"):
        antenna_figures(replace(result, far_field=None))


def test_a_hole_beside_the_centre_line_radiates_the_hand_of_the_guides_field():
    """In the top wall's plane, a TE10 wave along +x has H along x - jy at y = a/4, where its two
    parts are equal if the frequency is sqrt(2) times the cut-off. A small hole passes H on."""
    netlist = parse_netlist("""
        sweep: 9.273
        accuracy: 1e-2
        blocks:
          guide:
            {type: slotted-guide, section: WR-90, wall: top, thickness: 1, length: 10,
             slots: [{section: {shape: rect, width: 3, height: 3}, at: [0, 5.715]}]}
        ports: {forward: guide.1, backward: guide.2}
        far_field: {theta: 0, phi: 0}
    """)
    result = simulate(netlist)
    forward, backward = (driven_pattern(result, port) for port in ("forward", "backward"))
    assert abs(forward.right_hand) > abs(forward.left_hand) * 10 ** (30 / 20)
    assert abs(backward.left_hand) > abs(backward.right_hand) * 10 ** (30 / 20)


@pytest.mark.parametrize("scan", [0.055, 0.3])
@pytest.mark.parametrize(
    ("across", "step"),
    [("flat", 2.5), ("flat", 45), ("twin", 2.5), ("twin", 5), ("horn", 2.5), ("pencil", 2.5)],
)
def test_a_scanned_beam_is_no_side_lobe_in_the_other_planes(step, scan, across):
    """A cosine taper along y has side lobes of -23 dB, and the factor across it has none."""

    def fields(theta, phi):
        u, v = np.sin(theta) * np.cos(phi), 14 * (np.sin(theta) * np.sin(phi) - scan)
        width = {"flat": 0, "twin": 0.5, "horn": 8, "pencil": 200}[across]
        factor = np.exp(-width * u**2) * (1 + 0.7 * u**2 * (across == "twin"))
        return [(factor * (np.sinc(v - 0.5) + np.sinc(v + 0.5)), 0)]

    figures = antenna_figures(antenna(fields, FINE, np.arange(0, 180, step)))
    assert figures.side_lobe_level == pytest.approx(-23, abs=0.3)


@pytest.mark.parametrize("step", [2.5, 10])
@pytest.mark.parametrize("scan", [0, 0.3])
def test_a_side_lobe_across_the_plane_of_the_scan_is_found(step, scan):
    def fields(theta, phi):
        u, v = np.sin(theta) * np.cos(phi), 14 * (np.sin(theta) * np.sin(phi) - scan)
        return [(np.sinc(4 * u) * (np.sinc(v - 0.5) + np.sinc(v + 0.5)), 0)]

    figures = antenna_figures(antenna(fields, FINE, np.arange(0, 180, step)))
    assert figures.side_lobe_level == pytest.approx(-13.26, abs=0.4)
