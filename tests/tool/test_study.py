import json
import subprocess
import sys
import time
from pathlib import Path

import h5py
import numpy as np
import psutil
import pytest
import xarray

from crossslot.studies import study
from crossslot.studies.sampling import Plan

from .builders import line_phase, stored_lengths, study_lengths, write_line

# Met by the lengths from 19.5 to 20.5 mm.
LONGEST, SHORTEST = np.degrees(line_phase(np.array([20.5, 19.5])))
PHASE = f"{{phase: [in, out], above: {LONGEST}, below: {SHORTEST}, from: 10, to: 10}}"


@pytest.fixture(autouse=True)
def _netlist(crossslot):
    write_line(specification=PHASE)


def test_a_grid_holds_every_combination_and_opens_in_xarray(crossslot):
    outcome = crossslot("study line.yaml --vary length=19:21:3 --vary 'width=0.9 in,-1' -j 1")
    assert "point 1 was not solved" in outcome.stderr
    with xarray.open_dataset("line-study.h5") as data:
        assert data["values"].sel(parameter="length").values.tolist() == [19, 19, 20, 20, 21, 21]
        assert data["passed"].values.tolist() == [0, 0, 1, 0, 0, 0]
        assert ["width" in problem for problem in data["problem"].values] == [False, True] * 3
        transmission = data["s"].sel(
            point=4, frequency=10e9, to_port="out:TE10", from_port="in:TE10"
        )
        assert transmission == pytest.approx(np.exp(1j * line_phase(21)))
    assert "holds a study" in crossslot("show line-study.h5", code=2).stderr


def test_the_yield_is_the_share_of_samples_within_the_specification(crossslot):
    line = "study line.yaml --tolerance length=1000um --samples 60 --json -j 1 --min-yield"
    summary = json.loads(crossslot(f"{line} 20").stdout)
    lengths = stored_lengths()
    assert summary["yield"] == np.mean(abs(lengths - 20) <= 0.5)
    assert summary["yield_interval"][0] < 0.5 < summary["yield_interval"][1]
    assert 0.9 < abs(lengths - 20).max() <= 1
    crossslot(f"{line} 90", code=1)
    np.testing.assert_equal(stored_lengths(), lengths)
    crossslot(f"{line} 0 --seed 1")
    assert not np.isin(stored_lengths(), lengths).any()


def test_a_normal_tolerance_is_three_standard_deviations():
    points = Plan({}, {"a": 0.3}, samples=4000, distribution="normal").points()
    assert np.std([point.offsets["a"] for point in points]) == pytest.approx(0.1, rel=0.05)


def test_a_derived_parameter_follows_the_grid_but_not_anothers_tolerance(crossslot):
    crossslot(
        "study line.yaml --vary length=10,30 --samples 3 -j 1 "
        "--tolerance length=1 --tolerance twice=1e-7"
    )
    with h5py.File("line-study.h5") as file:
        np.testing.assert_allclose(file["values"][:, 1], [20] * 3 + [60] * 3, atol=1e-6)


def test_the_wilson_interval():
    """Its ends are the shares from which the count lies 1.96 standard deviations away."""
    for share in study.yield_interval(81, 263):
        assert abs(81 / 263 - share) == pytest.approx(1.96 * np.sqrt(share * (1 - share) / 263))


def interrupt_at_five(_stage, done, _total):
    if done == 5:
        raise KeyboardInterrupt


def test_an_interrupted_study_repeats_no_point_and_loses_none(monkeypatch):
    solved, simulate = [], study.simulate_at

    def counted(netlist, *levels, **settings):
        solved.append(netlist.parameters["length"])
        return simulate(netlist, *levels, **settings)

    monkeypatch.setattr(study, "simulate_at", counted)
    with pytest.raises(KeyboardInterrupt):
        study_lengths(interrupt_at_five, jobs=1)
    (journal,) = Path().glob("*.journal")
    journal.write_bytes(journal.read_bytes() + b"\n0badc0de [5, {")
    assert not Path("line-study.h5").exists()
    assert study_lengths(jobs=1).resumed == 5
    assert solved == stored_lengths().tolist() == list(range(1, 13))
    assert not journal.exists()


def test_a_changed_netlist_does_not_resume():
    with pytest.raises(KeyboardInterrupt):
        study_lengths(interrupt_at_five, jobs=1)
    write_line()
    assert study_lengths(jobs=1).resumed == 0


def test_a_killed_study_takes_its_workers_along_and_resumes(crossslot):
    line = "study line.yaml --vary length=1:300:300 --json -j"
    with subprocess.Popen([sys.executable, "-m", "crossslot", *line.split(), "2"]) as process:
        while not any(path.stat().st_size > 2000 for path in Path().glob("*.journal")):
            assert process.poll() is None
            time.sleep(0.005)
        children = psutil.Process(process.pid).children()
        process.kill()
    assert len(children) >= 2
    assert 0 < json.loads(crossslot(f"{line} 1").stdout)["resumed"] < 300
    np.testing.assert_allclose(stored_lengths(), np.arange(1, 301))
    assert not any(map(is_alive, psutil.wait_procs(children, timeout=0)[1]))


def is_alive(process):
    return process.is_running() and process.status() != psutil.STATUS_ZOMBIE


def test_a_linear_study_ranks_the_sizes_and_predicts_the_yield(crossslot):
    Path("two.yaml").write_text("""
parameters: {a: 6, b: 4, c: b}
sweep: 10
blocks: {line: {type: line, section: WR-90, length: a + b/2 + c/2}}
ports: {in: line.1, out: line.2}
specifications: [{phase: [in, out], above: -91.2, below: -90.2}]
""")
    line = "study two.yaml --tolerance a,b=0.05 --tolerance c=0.2 --samples 40 --json"
    told = json.loads(crossslot(f"{line} --linear -o bars.png").stdout)
    assert [each["name"] for each in told["ranking"]] == ["c", "a", "b"]
    changes = [each["change"] for each in told["ranking"]]
    assert changes == pytest.approx(abs(line_phase(np.array([0.1, 0.05, 0.025]))), rel=1e-3)
    assert told["linear"]
    assert 0 < told["passed"] == json.loads(crossslot(f"{line} -j 1").stdout)["passed"] < 40
    assert Path("bars.png").read_bytes().startswith(b"\x89PNG")
    far = crossslot("study two.yaml --tolerance a=5 --linear")
    assert "linearity fails" in far.stderr
    assert "NOT LINEAR" in far.stdout
