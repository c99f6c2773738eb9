"""A pattern is judged on the field itself, whatever `far_field` samples."""

from dataclasses import replace

import numpy as np
import pytest

from crossslot import (
    antenna_figures,
    check_specifications,
    driven_pattern,
    feed_figures,
    load_netlist,
    simulate,
)
from crossslot.analysis import far_field
from crossslot.analysis.cost import plan_of
from crossslot.assembly import Model
from crossslot.results.hemisphere import stored_hemispheres, unit_vectors
from crossslot.results.joining import at_points, joined
from crossslot.results.polarisation import ludwig_parts
from crossslot.solvers.interface import Radiation
from tests.physics.structures import LIGHT, circle, netlist, rect

FIXTURES = __file__.removesuffix("test_patterns.py") + "fixtures/"
COARSE = {"theta": [-60, 0, 60], "phi": [0, 90]}


def row(count, pitch, lag=0.0, angle=0.0, sweep=(10,), **more):
    """Small holes with dense fillings, which hardly couple: nearly an array of point sources."""
    along = np.exp(1j * np.radians(angle)) * pitch * (np.arange(count) - (count - 1) / 2)
    section = rect(2, 1, permittivity=100)
    apertures = {
        f"a{i}": {"section": section, "at": [at.real, at.imag], "angle": angle + 90}
        for i, at in enumerate(along.tolist())
    }
    return netlist(
        {"air": {"type": "radiator", "apertures": apertures}},
        {name: f"air.{name}" for name in apertures},
        sweep=sweep,
        excitation={name: {"amplitude": 1, "phase": -lag * i} for i, name in enumerate(apertures)},
        **{"far_field": COARSE, "accuracy": 0.01} | more,
    )


def mouth(section, plates=None, sweep=(10,), **more):
    air = {"type": "radiator", "apertures": {"m": {"section": section, "at": [0, 3]}}}
    air |= {"plates": plates} if plates else {}
    return netlist({"air": air}, {"in": "air.m"}, sweep=sweep, **{"far_field": COARSE} | more)


PLATES = {"gap": 24, "length": 38, "flare": 14, "mouth": 48}


def test_the_second_order_lobes_of_offset_slots():
    """They stand at the horizon. Steps of 5 degrees in phi show them at -14.3 dB."""
    part = load_netlist(FIXTURES + "offset-slots.yaml")
    result = simulate(part)
    figures, (verdict,) = antenna_figures(result), check_specifications(part, result)
    horizon = simulate(
        replace(part, far_field=(np.array([0, 90]), np.arange(-70, -20, 0.1)))
    ).far_field
    true = 10 * np.log10(horizon.gain[0, 0, 1].max() / horizon.gain[0, 0, 0, 0])
    assert true == pytest.approx(-13.72, abs=0.02)
    assert (verdict.status, verdict.value) == ("missed", pytest.approx(true, abs=2e-3))
    assert figures.side_lobe_level_along_axis == pytest.approx(-30.2, abs=0.1)


def test_a_horn_s_cross_polar_lobes_lie_between_its_principal_planes():
    part = load_netlist(FIXTURES + "horn.yaml")
    (verdict,) = check_specifications(part, simulate(part))
    assert (verdict.status, verdict.value) == ("missed", pytest.approx(-39.8, abs=0.2))


def test_a_beam_that_is_narrower_than_the_samples_steps():
    figures = antenna_figures(simulate(load_netlist(FIXTURES + "long-row.yaml")))
    assert [*figures.gain, *figures.beamwidth] == pytest.approx([18.98, 2.73], abs=0.01)


@pytest.mark.parametrize("seed", range(4))
def test_a_squinted_fan_is_cut_across_at_any_angle(seed):
    count, pitch = 12, 14
    lag, angle = np.random.default_rng(seed).uniform([20, 0], [70, 180]).tolist()
    figures = antenna_figures(simulate(row(count, pitch, lag, angle)))
    theta = np.linspace(-90, 90, 180001)
    phases = 2 * np.pi * 10 / LIGHT * pitch * np.sin(np.radians(theta)) - np.radians(lag)
    factor = abs(np.sin(count * phases / 2) / (count * np.sin(phases / 2)))
    assert (figures.cut_phi - angle + 90) % 180 - 90 == pytest.approx(0, abs=3)
    assert (figures.array_axis - angle + 90) % 180 - 90 == pytest.approx(0, abs=1e-4)
    assert figures.beamwidth == pytest.approx(np.ptp(theta[factor > 0.5**0.5]), rel=5e-3)
    assert figures.side_lobe_level == pytest.approx(-13.06, abs=0.1)
    assert figures.side_lobe_level_along_axis == pytest.approx(-13.06, abs=0.1)


def test_a_grating_lobe_rises_between_two_frequencies_of_a_band():
    """Its crest reaches the horizon where the pitch is a wavelength."""
    specification = {"gain": "excitation", "theta": 50, "phi": 0, "below": 99}
    part = row(8, 40, sweep={"start": 9, "stop": 11, "points": 2}, specifications=[specification])
    (verdict,) = check_specifications(part, simulate(part))
    assert verdict.frequency == pytest.approx(1e9 * LIGHT / (40 * np.sin(np.radians(50))), rel=0.01)
    assert verdict.margin < verdict.margins.min() - 5


@pytest.mark.parametrize("plates", [None, PLATES], ids=["plane", "plates"])
def test_the_table_gives_the_field_in_any_direction(plates):
    theta, phi = np.sort(np.random.default_rng(1).uniform([0, 0], [90, 360], (40, 2)).T)
    result = simulate(
        mouth("WR-90", plates, far_field={"theta": theta.tolist(), "phi": phi.tolist()}), level=1
    )
    (hemisphere,), _ = stored_hemispheres(result, None)
    pattern, towards = driven_pattern(result), unit_vectors(np.repeat(theta, 40), np.tile(phi, 40))
    true = np.reshape(ludwig_parts(pattern.e_theta, pattern.e_phi, np.radians(phi)), (2, -1))
    found = hemisphere.towards(towards) * np.exp(
        1j * hemisphere.wavenumber * towards @ result.pattern.centre
    )
    assert abs(found - true).max() < (3e-4 if plates else 1e-5) * abs(true).max()


def test_a_leaky_wave_of_the_plates_makes_a_peak_that_is_under_a_degree_wide():
    part = mouth("WR-90", PLATES)
    figures = antenna_figures(simulate(part, level=1))
    angles = figures.beam_theta + np.linspace(-2, 2, 81), figures.beam_phi + np.linspace(-2, 2, 81)
    near = 10 * np.log10(simulate(replace(part, far_field=angles), level=1).far_field.gain)
    assert figures.gain == pytest.approx(near.max(), abs=0.01)
    assert near.max() > 10 * np.log10(simulate(part, level=1).far_field.gain.max()) + 5


@pytest.mark.parametrize("section", ["WR-90", circle(25), rect(15.5, 1.5)], ids=str)
def test_the_far_field_s_error_covers_its_distance_from_a_finer_one(section):
    part = mouth(
        section, far_field={"theta": {"start": -90, "stop": 90, "step": 5}, "phi": [0, 40, 90]}
    )
    ours, true = simulate(part).far_field, simulate(part, accuracy=2e-5).far_field
    distance = np.hypot(abs(ours.e_theta - true.e_theta), abs(ours.e_phi - true.e_phi)).max()
    assert distance < ours.error.item() < 0.01 * np.sqrt(true.gain.max())


@pytest.mark.parametrize("edge", [None, 25])
def test_a_feed_s_figures_are_those_of_very_fine_samples(edge):
    part = mouth(
        circle(40),
        far_field={"theta": {"start": -90, "stop": 90, "step": 0.02}, "phi": [0, 45, 70]},
    )
    result = simulate(part, level=1)
    ours, sampled = (feed_figures(x, edge=edge) for x in (result, replace(result, pattern=None)))
    assert sampled.is_sampled and not (ours.is_sampled or sampled.warnings)
    assert ours.cross_polar_level[:, 1:] == pytest.approx(
        sampled.cross_polar_level[:, 1:], abs=0.01
    )
    assert ours.edge_taper == pytest.approx(sampled.edge_taper, abs=1e-3, nan_ok=True)
    assert ours.phase_centre == pytest.approx(sampled.phase_centre, abs=0.03)


def test_all_planes_of_a_feed_are_judged_though_none_is_sampled():
    specifications = [
        {"cross_polar_level": "in", "theta": 12, "below": -60},
        {"phase_centre": "in", "theta": 12, "above": -99, "below": 99},
        {"axial_ratio": "in", "phi": 33, "above": 20},
    ]
    part = mouth(circle(40), far_field={"theta": 0, "phi": 10}, specifications=specifications)
    result = simulate(part)
    cross, centre, ratio = check_specifications(part, result)
    planes = [feed_figures(result, phi=phi, edge=12) for phi in (0, 45, 90)]
    assert cross.value == pytest.approx(planes[1].cross_polar_level.item(), abs=0.01)
    assert abs(centre.value) == pytest.approx(
        max(abs(x.phase_centre.item()) for x in planes), abs=1e-3
    )
    assert (cross.status, centre.status, ratio.is_met) == ("missed", "met", True)


def test_any_drive_is_searched_unless_the_table_had_no_room_for_it(monkeypatch):
    part, steered = row(6, 14), {f"a{i}": np.exp(-1j * i) for i in range(6)}
    whole = antenna_figures(simulate(part), steered, phi=0)
    assert whole.beam_theta == pytest.approx(
        np.degrees(np.arcsin(LIGHT / (2 * np.pi * 140))), abs=0.2
    )
    monkeypatch.setattr(far_field, "_FOR_ALL_PORTS", 0)
    result = simulate(part)
    assert not (whole.is_sampled or antenna_figures(result).is_sampled)
    sampled = antenna_figures(result, steered)
    assert sampled.is_sampled and "too coarse: theta has steps of 60" in sampled.warnings[0]


def test_stretches_of_a_sweep_join_their_tables():
    parts = [simulate(mouth("WR-90", PLATES, sweep=[f]), level=1) for f in (9, 12)]
    whole = joined(parts)
    for point, part in enumerate(parts):
        own, alone = antenna_figures(at_points(whole, [point])), antenna_figures(part)
        assert not own.is_sampled and own.gain == pytest.approx(alone.gain, abs=1e-6)


def test_a_radiation_needs_only_its_far_field_on_a_grid():
    plan = plan_of(mouth("WR-90"))
    model, k0 = Model(plan, plan.uniform(0)), np.array([plan.band.highest])
    (radiator,), fields = model.radiators, model.solve(k0).fields
    pairs = np.random.default_rng(0).uniform(0, 1.5, (2, 30))
    plain = Radiation.towards(radiator, fields, k0, *pairs)
    np.testing.assert_allclose(plain, radiator.towards(fields, k0, *pairs), atol=1e-6)
