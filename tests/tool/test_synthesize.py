"""From a requirement to a netlist, judged by an ordinary run of what was written."""

import csv
import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import windows

from crossslot import antenna_figures, load_netlist, simulate
from crossslot.shipped import shipped_folder
from crossslot.synthesis import slot_array
from crossslot.synthesis.slot_model import mutual_admittances
from validation.random_filters import random_request

FILTER = "synthesize filter --guide WR-90 --band 10.9:11.1 --return-loss 24 --thickness 2"
ARRAY = "synthesize slot-array --guide WR-90 --frequency 9.375 --width 1.6 --thickness 1.27"


def at(path, gigahertz, **settings):
    return simulate(replace(load_netlist(path), frequency=1e9 * np.array(gigahertz)), **settings)


def table(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def amplitudes(result):
    found = result.apertures.amplitudes[0, 0, :, 1]
    return found / found[np.argmax(abs(found))]


def test_a_filter_has_equal_ripple_and_the_loss_of_its_cavities(crossslot):
    told = json.loads(crossslot(f"{FILTER} --order 5 --table sizes.csv --json").stdout)
    echo = abs(at("filter.yaml", np.linspace(10.9, 11.1, 301), accuracy=2e-4).s[:, 0, 0])
    padded = np.pad(echo, 1)
    peaks = echo[(echo > padded[:-2]) & (echo > padded[2:])]
    assert -20 * np.log10(peaks) == pytest.approx([24.2] * 6, abs=0.2)
    # Cohn's formula, for this prototype's sum of g and a copper cavity's Q of about 7000.
    assert told["insertion_loss_db"] == pytest.approx(4.343 * 6.3 / (0.2 / 11 * 7000), rel=0.15)
    low, high = told["spurious_band_ghz"]
    through = abs(at("filter.yaml", [0.98 * low, (low + high) / 2]).s[:, 1, 0])
    assert through[0] < 0.1 < through[1]
    sizes = [float(row["size_mm"]) for row in table("sizes.csv")]
    assert len(sizes) == 11
    assert sizes == sizes[::-1]
    assert "exists" in crossslot(f"{FILTER} --order 5", code=2).stderr


def test_a_spurious_band_ends_where_the_filter_stops_again(crossslot):
    request = "--guide WR-75 --band 10.95:11.7 --return-loss 23 --order 6 --thickness 2"
    low, high = json.loads(crossslot(f"synthesize filter {request} --json").stdout)[
        "spurious_band_ghz"
    ]
    swept = replace(load_netlist("filter.yaml"), specifications=())
    points = 1e9 * np.array([0.99 * low, 1.01 * low, 0.9999 * high, 1.0005 * high])
    passes = abs(simulate(replace(swept, frequency=points)).s[:, 1, 0]) > 0.1
    assert passes.tolist() == [False, True, True, False]


@pytest.mark.parametrize("seed", [2, 6, 11])
def test_a_random_filter_meets_its_request(crossslot, seed):
    options, return_loss = random_request(seed)
    crossslot(f"synthesize filter {' '.join(options)} -o f.yaml")
    (run,) = json.loads(crossslot("run f.yaml --strict --json").stdout)["runs"]
    assert run["specifications"][0]["worst"] == pytest.approx(return_loss + 0.25, abs=0.25)


@pytest.mark.parametrize("option", ["--tool-radius 2", "--metal brass"])
def test_a_filter_allows_for_its_cutter_and_its_metal(crossslot, option):
    crossslot(f"{FILTER} --order 2 {option} -o f.yaml".replace("10.9:11.1", "10.7:11.3"))
    assert option.split()[1] in Path("f.yaml").read_text().partition("\n")[2]
    worst = abs(at("f.yaml", np.linspace(10.7, 11.3, 21)).s[:, 0, 0]).max()
    assert -20 * np.log10(worst) == pytest.approx(24.25, abs=0.25)


def test_a_row_has_its_taper_and_its_match(crossslot):
    told = crossslot(f"{ARRAY} --slots 6 --taper taylor:25:3 -o a.yaml").stdout
    along, anywhere = re.search(
        r"(\S+) dB along the array's axis, and (\S+) dB of all", told
    ).groups()
    assert float(along) < -22 and float(anywhere) > -15
    result, wanted = at("a.yaml", [9.375]), windows.taylor(6, 3, 25)
    assert amplitudes(result) == pytest.approx(wanted / wanted.max(), abs=0.01)
    assert abs(result.s[0, 0, 0]) < 0.02
    assert antenna_figures(result, phi=0).side_lobe_level[0] < -22


def test_a_level_that_so_few_slots_cannot_give_draws_a_warning(crossslot):
    assert (
        "cannot give this taper's level" in crossslot(f"{ARRAY} --slots 3 --taper taylor:40").stderr
    )


def test_a_planar_array_takes_listed_amplitudes(crossslot):
    Path("taper.csv").write_text("left;middle;right\n0,6;1;0,8\n0,7;0,9;0,6\n")
    crossslot(f"{ARRAY} --slots 3 --rows 2 --taper taper.csv -o a.yaml --table a.csv")
    result = at("a.yaml", [9.375])
    assert amplitudes(result) == pytest.approx([0.6, 1, 0.8, 0.7, 0.9, 0.6], abs=0.02)
    assert abs(result.s[0, 0, 0]) < 0.03
    rows = table("a.csv")
    centres = [[float(row[axis]) for axis in ("x_mm", "y_mm")] for row in rows[:6]]
    assert centres == pytest.approx(1e3 * result.apertures.centres, abs=2e-3)


def test_it_still_gives_the_array_that_finite_elements_confirmed(crossslot):
    stored = load_netlist(shipped_folder("validation") / "reference" / "synthesised-array.yaml")
    crossslot(stored.text.partition("\n")[0].removeprefix("# Made by: crossslot "))
    assert load_netlist("slot-array.yaml").parameters == pytest.approx(stored.parameters, abs=0.01)


def test_a_near_miss_is_written(crossslot, monkeypatch):
    monkeypatch.setattr(slot_array._Array, "corrected", lambda self, sizes, result: sizes)
    monkeypatch.setattr(slot_array._Array, "stages", ((0, 1),))
    said = crossslot(f"{ARRAY} --slots 2 --round-ends --return-loss 45 -o a.yaml", code=1).stdout
    assert "MISSED" in said
    assert "shape: slot" in load_netlist("a.yaml").text


def test_two_half_wave_slots_couple_as_dipoles_do():
    """Side by side at half a wavelength, those have (-12.5 - 29.9j) ohms, against 73.1 of one."""
    mutual = mutual_admittances(np.array([0, 0.5j]), 0.5, 1.0)[0, 1]
    assert mutual * 3.28 * 73.1 == pytest.approx(-12.5 - 29.9j, abs=0.5)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{FILTER} --order 4".replace("10.9:11.1", "5.9:6.1"), "below the guide's cut-off"),
        (f"{FILTER} --order 4".replace("10.9:11.1", "13:14"), "a second mode travels"),
        (f"{FILTER} --order 4".replace("10.9:11.1", "11:10"), "write LOW:HIGH"),
        (f"{FILTER} --order 2 --tool-radius 4 --band 7:8.8", "wider than the room beside the tool"),
        (f"{FILTER} --order 4 --tool-radius 9.5", "lower --tool-radius"),
        (f"{FILTER} --order 4 --metal coper", "did you mean 'copper'"),
        (f"{FILTER} --order 4 --thickness 2GHz", "is no length"),
        (f"{ARRAY} --slots 1 --frequency 12", "would leave its wall"),
        (f"{ARRAY} --slots 4 --rows 4 --frequency 12.4", "second beam"),
        (f"{ARRAY} --slots 4 --taper hamming", "write uniform, chebyshev:DB"),
        (f"{ARRAY} --slots 4 --taper three.csv", "three.csv: it lists 3 amplitudes"),
        (f"{ARRAY} --slots 2 --taper decibels.csv", "decibels.csv:2: amplitudes must be above 0"),
        ("synthesize meander --taper uniform --side-lobes 12 --pairs 4", "before they radiate"),
    ],
)
def test_what_cannot_be_met_gets_its_reason(crossslot, line, message):
    Path("three.csv").write_text('slot,"amplitude"\n1,"1"\n2,2\n3,1\n')
    Path("decibels.csv").write_text("1\n-3\n")
    assert message in crossslot(f"{line} -o a.yaml", code=2).stderr
    assert not Path("a.yaml").exists()
