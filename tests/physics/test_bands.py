"""A band is judged at every frequency in it, whatever the sweep samples."""

from dataclasses import replace

import numpy as np
import pytest

from crossslot import check_specifications, read_result, simulate, write_result
from crossslot.analysis.verdicts import search
from tests.physics.structures import LIGHT, A, B, chain, gamma, iris, line, rect, step
from validation.verdict_study import trials

X_BAND = {"start": 8.2, "stop": 12.4, "points": 2}


def verdicts(part, **options):
    return check_specifications(part, simulate(part, **options))


def window(width, thickness=1):
    return iris(rect(width, B), thickness)


def cavity(width, length, **more):
    return chain(window(width), line(length), window(width), **more)


def wr75_filter(widths, lengths, thickness, rounding, **more):
    blocks = [iris(rect(w, 9.525), thickness, "WR-75", **rounding) for w in widths + widths[-2::-1]]
    for i, length in enumerate(lengths + lengths[::-1]):
        blocks.insert(2 * i + 1, line(length, "WR-75"))
    return chain(*blocks, **more)


def test_the_edge_of_a_band_lies_between_two_samples():
    part = wr75_filter(
        [8.73141, 5.82797, 5.38757],
        [10.04123, 11.33565],
        2,
        {"tool_radius": 1.5},
        sweep={"start": 13.5, "stop": 15, "step": 0.05},
        conductivity="aluminium",
        specifications=[{"return_loss": "1", "above": 23, "from": 13.96, "to": 14.54}],
    )
    result = simulate(part)
    (verdict,) = check_specifications(part, result)
    assert (verdict.status, verdict.frequency) == ("missed", pytest.approx(13.96e9))
    assert verdict.value == pytest.approx(9.5, abs=0.06)
    assert verdict.margins.min() == pytest.approx(0.2, abs=0.1)
    np.testing.assert_equal(result.frequency, part.frequency)


@pytest.mark.parametrize("sweep", [{"step": 0.1}, {"points": 4}])
def test_a_filter_s_delay_peaks_at_the_edge(sweep):
    part = wr75_filter(
        [8.8761, 5.37097, 4.93234],
        [15.43781, 16.85271],
        1.5,
        {},
        sweep={"start": 11, "stop": 12} | sweep,
        specifications=[{"group_delay": ["1", "2"], "below": 4.5, "from": 11.4, "to": 11.6}],
    )
    (verdict,) = verdicts(part)
    assert (verdict.status, verdict.value) == ("missed", pytest.approx(5.33, abs=0.01))


@pytest.mark.parametrize("length", [7, 5000])
@pytest.mark.parametrize("sweep", [[6.6], [10], [9, 12], X_BAND], ids=str)
def test_a_line_s_delay_is_its_length_over_the_group_velocity(length, sweep):
    specification = {"group_delay": ["1", "2"], "below": 1e3}
    part = chain(line(length), sweep=sweep, specifications=[specification])
    (verdict,), lowest = verdicts(part), part.frequency[0] / 1e9
    true = length / LIGHT / np.sqrt(1 - (LIGHT / (2 * A * lowest)) ** 2)
    assert abs(verdict.value - true) <= max(verdict.uncertainty, 1e-7 * true) < 0.01 * true


def test_the_cut_off_of_a_mode_that_is_not_excited_leaves_the_delay_alone():
    specifications = [{"group_delay": ["1", "2"], "above": 0.01, "from": 12, "to": 14}]
    sweep = {"start": 12, "stop": 14, "points": 2}
    (verdict,) = verdicts(chain(window(15), line(50), sweep=sweep, specifications=specifications))
    assert verdict.frequency == pytest.approx(14e9) and verdict.uncertainty < 0.002


@pytest.mark.parametrize("seed", range(6))
def test_a_lossless_cavity_passes_everything_in_one_spike(seed):
    """Its Q is 10,000 to a million."""
    width, length = np.random.default_rng(seed).uniform([1.8, 16], [3, 21]).tolist()
    specifications = [
        {"isolation": ["1", "2"], "above": 20},
        {"group_delay": ["1", "2"], "below": 9},
    ]
    isolation, delay = verdicts(cavity(width, length, sweep=X_BAND, specifications=specifications))
    assert np.pi * delay.value * delay.frequency / 1e9 > 1e4
    assert (isolation.status, delay.status) == ("missed", "missed")
    assert abs(isolation.value) <= isolation.uncertainty < 3


def test_a_lossy_spike_far_below_the_pass_band_is_found():
    lossy = {"conductivity": "copper"}
    specifications = [{"isolation": ["1", "2"], "above": 45}]
    (verdict,) = verdicts(cavity(2, 19, sweep=X_BAND, specifications=specifications, **lossy))
    near = verdict.frequency / 1e9 * (1 + np.linspace(-2e-4, 2e-4, 801))
    true = -20 * np.log10(
        abs(simulate(cavity(2, 19, sweep=near, **lossy), level=4).s[:, 1, 0]).max()
    )
    assert 25 < true < 45 and verdict.status == "missed"
    assert abs(verdict.value - true) < verdict.uncertainty


def test_a_range_ends_at_its_stop_and_a_list_holds_only_its_points():
    lossy = line(1000, {"shape": "WR-90", "loss_tangent": 1e-4})
    specifications = [{"insertion_loss": ["1", "2"], "below": 9}]
    stepped = chain(
        lossy, sweep={"start": 10, "stop": 12.4, "step": 1}, specifications=specifications
    )
    assert verdicts(stepped)[0].frequency == pytest.approx(12.4e9)
    isolated = [{"isolation": ["1", "2"], "above": 20}]
    assert verdicts(cavity(3, 19, sweep=[8.2, 12.4], specifications=isolated))[0].status == "met"
    isolated[0] |= {"from": 9, "to": 11.5}
    assert verdicts(cavity(3, 19, sweep=[8.2, 12.4], specifications=isolated))[0].status == "missed"


def test_the_worst_may_lie_in_the_cusp_at_another_mode_s_cut_off():
    offset, cutoff = step("WR-90", rect(29, B), at=[3, 0]), LIGHT / 29
    near = cutoff * (1 + np.outer([-1, 1], np.geomspace(1e-9, 0.05, 60)).ravel())
    true = -20 * np.log10(abs(simulate(chain(offset, sweep=np.sort(near)), level=3).s[:, 1, 0]))
    specifications = [{"isolation": ["1", "2"], "above": 0, "from": 9.9, "to": 10.8}]
    (verdict,) = verdicts(chain(offset, sweep=X_BAND, specifications=specifications))
    assert verdict.frequency == pytest.approx(cutoff * 1e9, rel=1e-4)
    assert abs(verdict.value - true.min()) < verdict.uncertainty < 0.01


def test_one_bad_point_of_a_measured_table_is_seen(tmp_path):
    rows = [f"{8 + i / 100} {0.5 if i == 237 else 0.01} 0 0.5 0 0.5 0 0 0" for i in range(451)]
    (tmp_path / "a.s2p").write_text("\n".join(["# GHz S RI", *rows]))
    table = {"type": "touchstone", "file": str(tmp_path / "a.s2p"), "section": "WR-90"}
    (verdict,) = verdicts(
        chain(table, sweep=X_BAND, specifications=[{"return_loss": "1", "above": 20}])
    )
    assert (verdict.status, verdict.frequency) == ("missed", pytest.approx(10.37e9))
    assert verdict.value == pytest.approx(6.02, abs=0.01)


def test_a_deep_stop_band_is_decided_at_the_usual_accuracy():
    """A guide below its cut-off passes about 1e-6, which is far below the error of S11."""
    specifications = [{"isolation": ["1", "2"], "above": 100}]
    part = chain(window(6, 26), sweep=X_BAND, specifications=specifications)
    result = simulate(part)
    (verdict,) = check_specifications(part, result)
    assert result.error.max() > 1e-5 and verdict.status == "met" and verdict.uncertainty < 0.5
    assert verdict.value == pytest.approx(8.686 * 26 * gamma(12.4, np.pi / 6).real, abs=12)


def test_a_close_margin_is_refined_until_it_is_decided_or_draws_a_warning():
    def judged(bound, **options):
        specifications = [{"return_loss": "1", "above": float(bound)}]
        part = chain(iris(rect(14, 6), 1), sweep=[10], specifications=specifications)
        result = simulate(part, **options)
        return result, check_specifications(part, result)[0]

    true = judged(0, level=4)[1].value
    plain, easy = judged(true - 1)
    assert abs(easy.value - true) < easy.uncertainty
    for side, status in ((-1, "met"), (1, "missed")):
        result, verdict = judged(true + side * easy.uncertainty / 3)
        assert (verdict.status, result.warnings) == (status, ()) and result.level > plain.level
    result, verdict = judged(easy.value - 1e-9)
    assert verdict.status == "undecided" and "undecided: return loss 1" in result.warnings[0]


def test_the_breakdown_power_is_least_at_a_resonance():
    specifications = [{"breakdown_power": "1", "above": "100 kW"}]
    sweep = {"start": 9, "stop": 10.5, "points": 2}
    part = cavity(7, 19, sweep=sweep, specifications=specifications, accuracy=0.01)
    (verdict,) = verdicts(part)
    assert verdict.margins.min() > 0 and verdict.status == "missed"
    passed = simulate(replace(part, frequency=np.array([verdict.frequency]), specifications=()))
    assert abs(passed.s[0, 1, 0]) > 0.97


def test_a_file_keeps_its_verdicts_and_an_older_one_cannot_decide_a_band(tmp_path):
    part = cavity(3, 19, sweep=X_BAND, specifications=[{"isolation": ["1", "2"], "above": 20}])
    write_result(simulate(part), tmp_path / "a.h5")
    stored = read_result(tmp_path / "a.h5")
    assert check_specifications(part, stored)[0].status == "missed"
    (sampled,) = check_specifications(part, replace(stored, extremes=None))
    assert (sampled.status, sampled.is_sampled, sampled.is_met) == ("undecided", True, True)


@pytest.mark.parametrize("pieces", [2, 8])
def test_the_search_finds_a_peak_beside_a_higher_sample(pieces):
    def humps(x):
        return np.cos(9 * x) + 0.02 * x

    grid = np.linspace(0.7, 2.5, 12)
    found = search.highest(humps, grid, humps(grid), 1e-5, pieces)
    true = humps(np.linspace(0.7, 2.5, 10**6)).max()
    assert humps(grid).argmax() == 0 and true - 2e-5 < found.values.max() <= true + 1e-9


@pytest.mark.parametrize("seed", [0, 1, 2, 3, 4, 9, 15, 21, 22])
def test_random_netlists(seed):
    for trial in trials(seed):
        assert not trial.is_refuted and trial.ratio <= 1, trial
