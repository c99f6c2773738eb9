import json
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from crossslot import load_netlist

from .builders import line_phase, write_line

QUARTER_WAVE = -np.pi / 2 / line_phase(1)
QUADRATURE = "{phase: [in, out], above: -92, below: -88, from: 10, to: 10}"


def tuned_length():
    return load_netlist("line-tuned.yaml").parameters["length"]


@pytest.mark.parametrize("start", [8, 9.9, 12, 15])
def test_it_centres_the_design_and_changes_only_the_value(crossslot, start):
    write_line(specification=QUADRATURE)
    crossslot(f"optimize line.yaml --vary length=8:12 --set length={start}")
    assert tuned_length() == pytest.approx(QUARTER_WAVE, abs=1e-3)
    expected = Path("line.yaml").read_text().replace("20   #", f"{tuned_length()}   #")
    assert Path("line-tuned.yaml").read_text() == expected


def test_a_goal_beyond_the_bounds_exits_with_1_and_keeps_the_best(crossslot):
    write_line(specification=QUADRATURE)
    assert "at its bound" in crossslot("optimize line.yaml --vary length=10%", code=1).stdout
    assert tuned_length() == pytest.approx(18, abs=1e-3)


def test_conflicting_goals_share_the_miss(crossslot):
    write_line(specification=f"{QUADRATURE}, {QUADRATURE.replace('-9', '-10').replace('-8', '-9')}")
    summary = json.loads(crossslot("optimize line.yaml --vary length=8:14 --json", code=1).stdout)
    assert [s["margin"] for s in summary["specifications"]] == pytest.approx([-3, -3], abs=0.01)


def test_impossible_geometry_within_the_bounds_turns_the_search_back(crossslot):
    write_line(specification="{phase: [in, out], above: 5, below: 9, from: 10, to: 10}")
    crossslot("optimize line.yaml --vary length=-10:10 --set length=5", code=1)
    assert 0 <= tuned_length() < 0.1


def test_the_allowance_is_kept(crossslot):
    write_line(specification=QUADRATURE)
    outcome = crossslot("optimize line.yaml --vary length=5:15 --evaluations 1 --json", code=1)
    assert json.loads(outcome.stdout)["evaluations"] == 1
    assert "--evaluations allows more" in outcome.stderr


def test_it_steers_a_beam_by_the_slopes_of_the_pattern(crossslot):
    Path("pair.yaml").write_text("""
parameters: {extra: 0}
sweep: 10
blocks:
  feed: {type: line, section: WR-90, length: 10 + extra*(i - 1), repeat: 2, chained: false}
  air: {type: radiator, apertures: {mouth: {repeat: 2, section: WR-90, at: [0, 15*i]}}}
connections: [{repeat: 2, chain: [feed.$i, air.mouth.$i]}]
ports: {in: {repeat: 2, port: feed.$i.1}}
excitation: {in: {repeat: 2, amplitude: 1}}
far_field: {theta: {start: -90, stop: 90, step: 1}, phi: 90}
specifications: [{beam_theta: excitation, phi: 90, above: 14, below: 16}]
""")
    told = json.loads(crossslot("optimize pair.yaml --vary extra=0:12 --json").stdout)
    assert told["specifications"][0]["worst"] == pytest.approx(15, abs=0.05)
    assert told["evaluations"] < 10


SCREW = """\
parameters: {h: 5.58, x: 0}
sweep: 11
blocks:
  b: {type: post, section: WR-90, length: 10, diameter: 3, depth: h, offset: x}
ports: {1: b.1, 2: b.2}
specifications: [{return_loss: 1, above: 6}]
"""
FILTER = Path(__file__).parents[2] / "netlists" / "iris-filter.yaml"


def optimized(crossslot, line, code=0):
    return json.loads(crossslot(f"optimize {line} --json", code).stdout)


def test_a_screw_is_turned_all_the_way_out(crossslot):
    Path("screw.yaml").write_text(SCREW)
    outcome = crossslot("optimize screw.yaml --vary h=1:6")
    assert "+23.7" in outcome.stdout and "no step gains any more" in outcome.stdout
    assert "margin -4.5" in outcome.stderr and "margin +23.7" in outcome.stderr


def test_it_leaves_a_saddle_where_the_slope_vanishes(crossslot):
    Path("screw.yaml").write_text(SCREW)
    told = optimized(crossslot, "screw.yaml --vary x=-8:8 --set h=3")
    assert abs(told["parameters"]["x"]) == 8 and told["ending"] == "optimum"


def test_a_horn_s_cross_polar_level_is_followed_down_its_valley(crossslot):
    horn = Path(__file__).parent / "fixtures" / "dual-mode-horn.yaml"
    told = optimized(crossslot, f"{horn} --vary big=37.5:44 --vary L=90:220 -o tuned.yaml")
    assert told["converged"] and told["specifications"][0]["worst"] < -34.5


def test_a_band_is_tuned_as_a_band_however_coarse_its_sweep(crossslot):
    Path("coarse.yaml").write_text(FILTER.read_text().replace("points: 201", "points: 3"))
    varied = "--vary w1=9:11 --vary w2,w3=5.8:7 --vary l1,l2=14:17 -o tuned.yaml"
    coarse, fine = (optimized(crossslot, f"{name} {varied}") for name in ("coarse.yaml", FILTER))
    margins = [[each["margin"] for each in told["specifications"]] for told in (coarse, fine)]
    assert min(margins[0]) == pytest.approx(min(margins[1]), abs=0.05) and min(margins[0]) > 3
    again = optimized(crossslot, f"tuned.yaml {varied} -o again.yaml")
    assert min(each["margin"] for each in again["specifications"]) < min(margins[1]) + 0.03


def test_a_delay_is_tuned_at_a_single_frequency(crossslot):
    write_line(specification="{group_delay: [in, out], above: 0.09, below: 0.11, from: 10, to: 10}")
    optimized(crossslot, "line.yaml --vary length=5:40")
    assert tuned_length() == pytest.approx(0.1 * 299.792458 * np.sqrt(1 - 0.65571**2), abs=0.01)


def test_further_starts_find_a_better_valley(crossslot):
    """From 20 mm the phase is nearest its goal at the upper bound; at 9.9 mm it meets it."""
    write_line(specification=QUADRATURE)
    line = "line.yaml --vary length=6:40 --set length=38"
    assert optimized(crossslot, line, 1)["parameters"]["length"] == 40
    told = optimized(crossslot, f"{line} --starts 4")
    assert told["start"] > 1 and tuned_length() == pytest.approx(QUARTER_WAVE, abs=0.01)


def test_a_time_limit_ends_it_with_the_best_so_far(crossslot):
    write_line(specification=QUADRATURE)
    told = optimized(crossslot, "line.yaml --vary length=8:12 --time-limit 1e-6", 1)
    assert (told["ending"], told["converged"], tuned_length()) == ("time", False, 12)


@pytest.mark.skipif(sys.platform == "win32", reason="it sends signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_writes_the_best_design_so_far(tmp_path, number):
    words = f"optimize {FILTER} --vary w1,w2,w3,l1,l2=3% --starts 500 -o {tmp_path / 'best.yaml'}"
    command = [sys.executable, "-m", "crossslot", *words.split()]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        for _ in range(3):
            assert "margin" in process.stderr.readline()
        process.send_signal(number)
        assert "wrote the best design so far" in process.communicate(timeout=60)[1]
    best, start = (load_netlist(path).parameters for path in (tmp_path / "best.yaml", FILTER))
    assert process.returncode == 130 and best["w2"] != start["w2"]


def test_a_step_that_cannot_be_planned_is_told(crossslot, monkeypatch):
    monkeypatch.setattr("crossslot.studies.descent._MOST_NEWTON_STEPS", 1)
    write_line(specification=QUADRATURE)
    outcome = crossslot("optimize line.yaml --vary length=8:12 --json")
    assert "could not be planned" in outcome.stderr and not json.loads(outcome.stdout)["converged"]
