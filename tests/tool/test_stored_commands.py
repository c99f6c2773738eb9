"""`show`, `export` and `plot`, on a stored result."""

import json
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import matplotlib
import numpy as np
import pytest
import skrf

from crossslot import write_result
from crossslot.plots.canvas import new_figure
from crossslot.plots.s_parameters import S_PLOTS, Sweep

from .builders import full_result


@pytest.fixture(autouse=True)
def _stored(crossslot):
    write_result(full_result(), "a.h5")


def test_show_prints_the_chosen_entry_at_the_chosen_point(crossslot):
    title, header, row = crossslot("show a.h5 -e p1,p2 -f 10100MHz").stdout.splitlines()
    s12 = full_result().s[1, 0, 1]
    assert (title, "S(p1, p2) dB" in header) == (full_result().title, True)
    assert [float(cell) for cell in row.split()[:3]] == pytest.approx(
        [10, 20 * np.log10(abs(s12)), np.angle(s12, deg=True)], abs=0.005
    )


@pytest.mark.parametrize("table", ["s", "power", "losses", "active", "antenna", "pattern", "slots"])
def test_every_table_is_the_same_as_text_json_and_csv(crossslot, table):
    columns = json.loads(crossslot(f"show a.h5 -t {table} --drive p2 --json").stdout)
    crossslot(f"export a.h5 -t {table} --drive p2 -o a.csv")
    lines = Path("a.csv").read_text().splitlines()
    assert [float(line.split(",")[-1]) for line in lines[1:]] == list(columns.values())[-1]
    text = crossslot(f"show a.h5 -t {table} --drive p2").stdout
    assert all(name in text for name in list(columns)[1:])
    assert float(text.split()[-1]) == pytest.approx(list(columns.values())[-1][-1], abs=0.005)


def test_export_picks_the_format_by_name(crossslot):
    crossslot("export a.h5 -o a.s2p -o a.ts -o a.csv")
    for name in ("a.s2p", "a.ts"):
        np.testing.assert_allclose(skrf.Network(name).s, full_result().s, atol=1e-12)
    assert "[Version] 2.1" in Path("a.ts").read_text()
    assert np.loadtxt("a.csv", delimiter=",", skiprows=1).shape == (3, 10)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("show missing.h5", "missing.h5: cannot read"),
        ("show .", "cannot read"),
        ("show a.h5 -e S31", "the matrix is 2 by 2"),
        ("show a.h5 -e p1", "TO,FROM"),
        ("show a.h5 -f 9e9", "outside the sweep"),
        ("show a.h5 -f nan", "outside the sweep"),
        ("show a.h5 -f ten", "not a frequency"),
        ("show a.h5 -t antenna --phi nan", "no cut"),
        ("show a.h5 -t antenna --phi inf", "no cut"),
        ("export a.h5 -o a.h5", "it is an input"),
        ("export a.h5 -o fine.csv -o a.s3p", "ends in .s2p"),
        ("export a.h5 -o a.txt", "must end in"),
        ("export a.h5 -o a.s2p -t power", "for CSV files only"),
        ("plot a.h5 -o a.jpg", "ends in .png"),
        ("plot a.h5 -o nowhere/a.png", "does not exist"),
        ("plot a.h5 missing.s2p", "missing.s2p"),
        ("plot a.h5 -k map --phi 0 --phi 90", "one plane"),
    ],
)
def test_a_refusal_names_its_cause_and_writes_nothing(crossslot, line, message):
    assert message in crossslot(line, code=2).stderr
    assert [path.name for path in Path().iterdir()] == ["a.h5"]


def texts_of(crossslot, line):
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        crossslot(f"{line} -o a.svg")
    return {
        "".join(text.itertext()).strip()
        for text in ElementTree.parse("a.svg").findall(".//{*}text")
    }


def test_a_measurement_is_overlaid_by_the_results_port_names(crossslot):
    Path("bench.s2p").write_text(
        "# MHz S DB R 50\n9000 -20 0 -1 5 -9 5 -20 0\n9500 -9 0 -1 9 -9 5 -20 0\n"
    )
    texts = texts_of(crossslot, "plot bench.s2p a.h5 -e p2,p1")
    assert {"S(p2, p1), a.h5", "S(2, 1), bench.s2p"} <= texts


def test_every_kind_is_drawn_and_names_stay_text(crossslot):
    write_result(
        replace(full_result(), title="$\\oops$ <b>", ports=("$a:TE10", "_b$:TE10")), "b.h5"
    )
    kinds = " ".join(f"-k {kind}" for kind in (*S_PLOTS, "pattern", "map", "slots"))
    texts = texts_of(crossslot, f"plot b.h5 {kinds} --circular --phi 90")
    assert {"$\\oops$ <b>", "S(_b$, $a)", "10 GHz, phi 90°, right-hand", "=1+1"} <= texts


@pytest.mark.parametrize(
    ("kind", "first_value"),
    [("magnitude", -6.0206), ("phase", -90), ("delay", 0.25), ("smith", -0.5)],
)
def test_the_curves_hold_the_right_numbers(kind, first_value):
    frequency = np.linspace(9e9, 10e9, 9)
    s = np.zeros((9, 2, 2), complex)
    s[:, 1, 0] = 0.5 * np.exp(-2j * np.pi * frequency * 0.25e-9)
    _, (axes,) = new_figure()
    S_PLOTS[kind](axes, [Sweep("line", frequency, s, ("a:TE10", "b:TE10"))], ["S21"])
    (curve,), _ = axes.get_legend_handles_labels()
    assert curve.get_ydata()[0] == pytest.approx(first_value, abs=1e-4)
