"""Which way a part turns, leans or steers, on parts that lack the symmetry to hide it."""

import numpy as np
import pytest

from crossslot import simulate
from tests.physics.structures import LIGHT, chain, distance, gamma, netlist, rect, s_of

SIDE, GIGAHERTZ, LENGTH = 30.0, 12.0, 9.0
SQUARE = rect(SIDE, SIDE)
K0 = 2 * np.pi * GIGAHERTZ / LIGHT
# The two lowest modes that vary along x alone, and those that vary along y alone.
PAIRS = {"x": ["TE10", "TE20"], "y": ["TE01", "TE02"]}


def born_conversion(change):
    """From the first mode to the second, to first order in a change of the scalar weak form.

    `change` takes the position across the guide, then each wave and its slopes across and along.
    """
    nodes, weights = np.polynomial.legendre.leggauss(30)
    across, along = SIDE * nodes[:, None] / 2, LENGTH * (nodes + 1) / 2
    waves, constants = [], []
    for order, way, travelled in ((1, -1, along), (2, 1, LENGTH - along)):
        kc = order * np.pi / SIDE
        constants.append(gamma(GIGAHERTZ, kc))
        travelling = np.sqrt(2 / SIDE) * np.exp(-constants[-1] * travelled)
        value = np.sin(kc * (across + SIDE / 2)) * travelling
        slope = kc * np.cos(kc * (across + SIDE / 2)) * travelling
        waves.append((value, slope, way * constants[-1] * value))
    integral = SIDE * LENGTH / 4 * weights @ change(across, *waves) @ weights
    return -integral / (2 * np.prod(np.sqrt(constants)))


def conversion(block, axis):
    return s_of(chain(block, modes=PAIRS[axis], sweep=[GIGAHERTZ]))[0, 3, 0]


@pytest.mark.parametrize("sense", [1, -1])
@pytest.mark.parametrize(("plane", "axis"), [("H", "x"), ("E", "y")])
def test_a_gentle_bend_converts_modes_as_its_curvature_says(plane, axis, sense):
    radius = 3000.0
    angle = sense * np.degrees(LENGTH / radius)
    bend = {"type": "bend", "section": SQUARE, "plane": plane, "radius": radius, "angle": angle}
    expected = born_conversion(
        lambda x, u, v: sense * x / radius * (K0**2 * u[0] * v[0] - u[1] * v[1] + u[2] * v[2])
    )
    assert conversion(bend, axis) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("axis", ["x", "y"])
def test_a_leaning_taper_converts_modes_as_its_slope_says(axis):
    shift = 0.01
    at = [shift, 0] if axis == "x" else [0, shift]
    taper = {"type": "taper", "from": SQUARE, "length": LENGTH, "at": at}
    expected = born_conversion(lambda _, u, v: -shift / LENGTH * (u[1] * v[2] + u[2] * v[1]))
    assert conversion(taper, axis) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("profile", ["linear", "cosine"])
def test_twisting_a_round_guide_only_turns_its_second_port(profile):
    radius, angle = 10.0, np.radians(25)
    section = {"shape": "circle", "radius": radius}
    taper = {"type": "taper", "from": section, "length": 20, "angle": 25, "profile": profile}
    result = simulate(chain(taper, modes=["TE11", "TE11s"], sweep=[10]))
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    expected = turn * np.exp(-20 * gamma(10, 1.8411838 / radius))
    assert distance(result.s[0, 2:, :2], expected) < result.error[0] <= 1e-3


@pytest.mark.parametrize("step", [17, 17j], ids=["x", "y"])
def test_a_periodic_cell_steers_towards_theta_and_phi(step):
    """Two cells as one, driven with the phases of a beam in that direction, reflect as one does."""
    theta, phi = 25, 35

    def cell(centres):
        size = 17 + 17j + (len(centres) - 1) * step
        apertures = {
            f"a{i}": {"section": rect(16, 3), "at": [c.real, c.imag], "angle": 30}
            for i, c in enumerate(centres)
        }
        periodic = {"width": size.real, "height": size.imag, "theta": theta, "phi": phi}
        blocks = {"air": {"type": "radiator", "apertures": apertures, "periodic": periodic}}
        return s_of(netlist(blocks, {name: f"air.{name}" for name in apertures}, sweep=[10]))[0]

    centres = step * np.array([-0.5, 0.5], complex)
    beam = 2 * np.pi * 10 / LIGHT * np.sin(np.radians(theta)) * np.exp(1j * np.radians(phi))
    drive = np.exp(-1j * (centres * beam.conjugate()).real)
    assert distance(cell(centres) @ drive, cell([0j])[0, 0] * drive) < 1e-4
