"""`crossslot validate` reports truly, and fails when a solver is made wrong."""

import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from click.testing import CliRunner

from crossslot.cli import cli
from crossslot.sections import Modes
from crossslot.shipped import shipped_folder
from crossslot.solvers.narrow_slot import guide_kernel
from crossslot.validate import CASES, Case, Check, Evidence
from crossslot.validate.reference import Reference


def validate(*arguments):
    return CliRunner().invoke(cli, ["validate", "--jobs", "1", *map(str, arguments)])


def add_case(monkeypatch, checks, figure=None):
    monkeypatch.setitem(CASES, "probe", Case("probe", "A <probe>", checks, figure))


def failed_checks(run):
    (case,) = json.loads(run.stdout)["cases"]
    return {check["name"] for check in case["checks"] if not check["passed"]}


def test_each_check_has_its_evidence_error_limit_and_time():
    run = validate("step")
    assert run.exit_code == 0
    assert re.search(r"step +S +finite elements +\d\.\de-0\d +1\.0e-03 +[\d.]+ s +pass", run.stdout)
    assert "1 of 1 cases passed" in run.stdout


def test_cases_in_several_processes_keep_their_order():
    names = ["copper-line", "dielectric-plug", "step"]
    run = validate(*names, "--jobs", 2, "--json")
    assert run.exit_code == 0
    assert [case["name"] for case in json.loads(run.stdout)["cases"]] == names


def test_every_stored_reference_is_a_case():
    tables = {path.stem for path in (shipped_folder("validation") / "reference").glob("*.csv")}
    listed = {case["name"] for case in json.loads(validate("--list", "--json").stdout)}
    assert len(tables) > 20
    assert tables <= listed


def test_a_wrong_wave_admittance_fails_though_power_is_conserved(monkeypatch):
    right = Modes.admittance

    def wrong(self, k0, *medium):
        return right(self, k0, *medium) * (1 + 0.05 * self.kc / k0[:, None])

    monkeypatch.setattr(Modes, "admittance", wrong)
    run = validate("step", "--json")
    assert run.exit_code == 1
    assert failed_checks(run) == {"S"}


def test_a_wrong_series_tail_fails(monkeypatch):
    monkeypatch.setattr(guide_kernel, "POWERS", 2)
    run = validate("series-acceleration", "--json")
    assert run.exit_code == 1
    assert "Y with the split moved" in failed_checks(run)


def test_a_nan_fails(monkeypatch):
    add_case(monkeypatch, lambda: iter([Check("lost", Evidence.CLOSED_FORM, np.nan, 1)]))
    run = validate("probe", "--json")
    assert run.exit_code == 1
    assert failed_checks(run) == {"lost"}


def test_a_solver_that_raises_fails_its_case_alone_in_every_output(monkeypatch, tmp_path):
    def checks():
        yield Check("too far", Evidence.CLOSED_FORM, 2, 1, "dB")
        raise ArithmeticError("<singular>")

    add_case(monkeypatch, checks, figure=lambda: 1 / 0)
    run = validate("probe", "dielectric-plug", "--junit", tmp_path / "j.xml", "--report", tmp_path)
    assert run.exit_code == 1
    assert "1 of 2 cases passed" in run.stdout
    assert "probe: ArithmeticError: <singular>" in run.stderr
    totals = ElementTree.parse(tmp_path / "j.xml").getroot().attrib
    assert (totals["tests"], totals["failures"], totals["errors"]) == ("5", "1", "1")
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert "&lt;singular&gt;" in page
    assert "No figure: ZeroDivisionError" in page
    assert page.count("data:image/png") == 1


def test_the_report_draws_a_reference_case_into_a_new_folder(tmp_path):
    assert validate("step", "--report", tmp_path / "new" / "report").exit_code == 0
    page = (tmp_path / "new" / "report" / "index.html").read_text(encoding="utf-8")
    assert "Fig. 5.10" in page
    assert "data:image/png" in page


@pytest.mark.parametrize(
    ("mode", "points", "is_allowed"),
    [("2:TE01", slice(None), True), ("2:TE01", slice(1), False), ("2:TE10", slice(None), False)],
)
def test_only_a_higher_mode_may_be_reversed_and_only_for_the_whole_sweep(mode, points, is_allowed):
    ports = ("1:TE10", "1:TE01", "2:TE10", "2:TE01")
    reference = Reference.read("twist", ports)
    signs = np.where(np.array(ports) == mode, -1, 1)
    s = reference.s.copy()
    s[points] *= np.outer(signs, signs)
    assert (reference.largest(s - reference.signed_like(s)) < 0.1) == is_allowed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["stepp"], "did you mean 'step'"),
        (["step", "--junit", "no/such/folder/j.xml"], "does not exist"),
        (["step", "--report", __file__], "cannot make this folder"),
        (["--list", "--junit", "j.xml"], "runs nothing"),
    ],
)
def test_bad_input_is_refused_before_any_work(arguments, message):
    run = validate(*arguments)
    assert run.exit_code == 2
    assert message in run.stderr
    assert not run.stdout
