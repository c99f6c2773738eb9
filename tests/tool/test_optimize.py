import json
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
