import csv
from xml.etree import ElementTree

import numpy as np
import pytest
import skrf

from crossslot.errors import InputError
from crossslot.formats import tables
from crossslot.formats.junit import TestCase, write_junit
from crossslot.formats.touchstone_writer import to_network, write_touchstone

from .builders import full_result, random_result

AWKWARD = "=$x^$ [bold]<b>&é\x1b[2J\n# MHz Z\r! Port[1] = no ! Gamma 1 2"


@pytest.mark.parametrize("version", ["1", "2.1"])
@pytest.mark.parametrize("count", [1, 2, 3, 5])
def test_scikit_rf_reads_touchstone_back(tmp_path, count, version):
    result, path = random_result(count), tmp_path / f"part.s{count}p"
    write_touchstone(result, path, version)
    assert ("[Version] 2.1" in path.read_text()) == (version == "2.1")
    for network in (skrf.Network(path), to_network(result)):
        np.testing.assert_equal(network.f, result.frequency)
        np.testing.assert_allclose(network.s, result.s, atol=1e-12)
        np.testing.assert_allclose(network.z0, result.impedance, rtol=1e-12)
        np.testing.assert_allclose(network.gamma, result.propagation, rtol=1e-12)
        assert network.port_names == list(result.ports)
        assert network.s_def == "traveling"


def data_lines(path):
    return [line.split() for line in path.read_text().splitlines() if line[0] not in "!#["]


def test_an_isolator_has_s21_second_on_its_line(tmp_path):
    isolator = random_result(points=1, s=np.array([[[0, 0], [1, 0]]], complex))
    write_touchstone(isolator, tmp_path / "isolator.s2p")
    assert np.array(data_lines(tmp_path / "isolator.s2p"), float).tolist() == [
        [9e9, 0, 0, 1, 0, 0, 0, 0, 0]
    ]


def test_rows_start_a_line_and_hold_four_pairs_at_most(tmp_path):
    write_touchstone(random_result(5, points=1), tmp_path / "part.s5p")
    assert [len(line) for line in data_lines(tmp_path / "part.s5p")] == [9, 2] + [8, 2] * 4


@pytest.mark.parametrize(("name", "version"), [("a.s3p", None), ("a.txt", "2.1"), ("a.ts", "1")])
def test_a_name_that_readers_would_misread_is_refused(tmp_path, name, version):
    with pytest.raises(InputError, match=r"ends in \.s2p"):
        write_touchstone(random_result(2), tmp_path / name, version)


def test_names_stay_inside_their_touchstone_comments(tmp_path):
    result = random_result(title=AWKWARD, ports=("in:TE10", f"{AWKWARD}:TE10"))
    write_touchstone(result, tmp_path / "names.ts")
    assert (tmp_path / "names.ts").read_bytes().isascii()
    network = skrf.Network(tmp_path / "names.ts")
    np.testing.assert_allclose(network.s, result.s, atol=1e-12)
    np.testing.assert_equal(network.f, result.frequency)
    assert network.port_names[0] == "in:TE10"


def csv_rows(columns, folder):
    tables.write_csv(columns, folder / "table.csv")
    with (folder / "table.csv").open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_csv_holds_every_digit_under_its_name(tmp_path):
    result = random_result(3)
    row = csv_rows(tables.s_columns(result), tmp_path)[2]
    assert float(row["frequency_hz"]) == 10e9
    entry = complex(float(row["S(p3:TE10, p1:TE10) re"]), float(row["S(p3:TE10, p1:TE10) im"]))
    assert entry == result.s[2, 2, 0]


def test_a_name_is_no_formula_in_csv(tmp_path):
    result = full_result()
    rows = csv_rows(tables.slot_columns(result, "p2"), tmp_path)
    assert [row["aperture"] for row in rows[:3]] == ["air.a", "air/b", "'=1+1"]
    assert float(rows[5]["e_y_im"]) == result.apertures.amplitudes[1, 1, 2, 1].imag


def test_a_pattern_row_belongs_to_its_direction(tmp_path):
    result = full_result()
    rows = csv_rows(tables.pattern_columns(result, "p1"), tmp_path)
    key = ("10000000000.0", "30.0", "270.0")
    (row,) = (r for r in rows if (r["frequency_hz"], r["theta_deg"], r["phi_deg"]) == key)
    assert 10 ** (float(row["gain_dbi"]) / 10) == pytest.approx(result.far_field.gain[1, 0, 2, 3])


def test_junit_counts_cases_and_keeps_names_as_text(tmp_path):
    cases = [
        TestCase(AWKWARD, 1, failure=AWKWARD, output="\0"),
        TestCase("broken", 2, error="no file"),
        TestCase("fine", 0.5),
    ]
    write_junit(tmp_path / "report.xml", "suite", cases)
    suite = ElementTree.parse(tmp_path / "report.xml").find("testsuite")
    assert [suite.get(key) for key in ("tests", "failures", "errors")] == ["3", "1", "1"]
    assert suite[0].get("name").startswith(r"=$x^$ [bold]<b>&é\x1b[2J\n#")
    assert [child.tag for case in suite for child in case] == ["failure", "system-out", "error"]
