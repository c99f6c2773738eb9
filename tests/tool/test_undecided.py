"""Every command gives each verdict's uncertainty, and says when that leaves it open."""

import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest

from crossslot import check_specifications, parse_netlist, read_result, simulate, write_result

IRIS = """\
parameters: {w: 14}
sweep: 10
blocks:
  a: {type: iris, section: WR-90, opening: {shape: rect, width: w, height: 10.16}, thickness: 1}
ports: {in: a.1, out: a.2}
specifications: [{return_loss: in, above: BOUND}]
"""
ARRAY = """\
sweep: [9, 10]
accuracy: 0.01
blocks:
  air: {type: radiator, apertures: {m: {repeat: 4, section: WR-90, at: [0, 16*i]}}}
ports: {in: {repeat: 4, port: air.m.$i}}
excitation: {in: {repeat: 4, amplitude: 1}}
far_field: {theta: {start: -90, stop: 90, step: 20}, phi: [0, 90]}
"""


@pytest.fixture
def close(crossslot):
    """Its bound lies a hair below the value of an ordinary run."""
    netlist = parse_netlist(IRIS.replace("BOUND", "0"))
    (verdict,) = check_specifications(netlist, simulate(netlist))
    Path("close.yaml").write_text(IRIS.replace("BOUND", repr(verdict.value - 1e-9)))


def test_a_run_warns_and_fails_only_if_strict(crossslot, close):
    outcome = crossslot("run close.yaml")
    assert "UNDECIDED" in outcome.stdout and "warning: undecided: return loss in" in outcome.stderr
    (run,) = json.loads(crossslot("run close.yaml --strict --json --junit r.xml", 1).stdout)["runs"]
    (entry,) = run["specifications"]
    assert entry["uncertainty"] > entry["margin"] > 0 and not entry["decided"]
    report = ElementTree.parse("r.xml")
    assert "its uncertainty is" in report.find(".//failure").text
    assert "undecided, with an uncertainty of" in report.find("testsuite/system-out").text
    assert "undecided" in crossslot("show close.h5").stderr


def test_a_study_counts_its_undecided_points(crossslot, close):
    outcome = crossslot("study close.yaml --vary w=13,14,15 -j 1 --json --strict", 1)
    assert (
        json.loads(outcome.stdout)["undecided"] == 1
        and "1 point(s) are undecided" in outcome.stderr
    )
    with h5py.File("close-study.h5") as study:
        assert study["decided"][()].tolist() == [1, 0, 1]
        assert (study["uncertainty"][()] > 0).all()
    crossslot("study close.yaml --vary w=13,15 -j 1 --strict")


def test_a_linear_study_does_too(crossslot, close):
    line = "study close.yaml --linear --samples 20 --json --strict --tolerance"
    assert json.loads(crossslot(f"{line} w=0.01um", 1).stdout)["undecided"] == 20
    assert json.loads(crossslot(f"{line} w=0.2 --set w=15").stdout)["undecided"] == 0


def test_an_optimum_may_be_undecided(crossslot, close):
    line = "optimize close.yaml --vary w=13:14 -o tuned.yaml"
    assert "undecided" in crossslot(line).stderr
    crossslot(f"{line} --strict", 1)


def test_figures_from_samples_say_so_and_warn(crossslot):
    Path("array.yaml").write_text(ARRAY)
    summary = crossslot("run array.yaml").stdout
    assert "along the array's axis, at phi 90" in summary and "error of the far field" in summary
    for drive in ("", "--drive in.2"):
        assert "samples" not in crossslot(f"show array.h5 -t antenna {drive}").stderr
    searched = json.loads(crossslot("show array.h5 -t antenna --json").stdout)
    write_result(replace(read_result("array.h5"), pattern=None), "older.h5")
    for table in ("antenna", "feed"):
        outcome = crossslot(f"show older.h5 -t {table} --json")
        assert "from the stored samples alone" in outcome.stderr
        assert "warning: the samples are too coarse" in outcome.stderr
    sampled = json.loads(crossslot("show older.h5 -t antenna --json").stdout)
    assert np.all(np.array(searched["gain_dbi"]) > sampled["gain_dbi"])
