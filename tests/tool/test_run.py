"""`run`, `check` and `new`, and what all commands share."""

import contextlib
import json
import os
import pty
import resource
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import skrf

from crossslot import parse_netlist, read_result, simulate
from crossslot.analysis.comparison import Comparison
from crossslot.analysis.simulate import Interrupted
from crossslot.cli import COMMANDS
from crossslot.studies import batch

from .builders import LINE, line_phase, random_result, write_line
from .test_placing import PAIR

PROGRAM = [sys.executable, "-m", "crossslot"]
MET = "{insertion_loss: [in, out], below: 0.1}"
MISSED = "{isolation: [in, out], above: 30}"


def test_run_writes_the_result_with_its_input(crossslot):
    write_line(specification=MET)
    outcome = crossslot("run line.yaml --set 'length=1 in' --touchstone line.s2p")
    result = read_result("line.h5")
    expected = np.exp(1j * line_phase(25.4, result.frequency))
    np.testing.assert_allclose(result.s[:, 1, 0], expected, atol=1e-9)
    np.testing.assert_allclose(skrf.Network("line.s2p").s[:, 1, 0], expected, atol=1e-9)
    assert (result.overrides, result.netlist) == ({"length": "1 in"}, Path("line.yaml").read_text())
    assert "+0.10 dB  met" in outcome.stdout
    assert "\x1b" not in outcome.output


def test_a_missed_specification_exits_with_1_and_keeps_the_result(crossslot):
    write_line(specification=f"{MET}, {MISSED}")
    (run,) = json.loads(crossslot("run line.yaml --json", code=1).stdout)["runs"]
    assert [s["margin"] for s in run["specifications"]] == pytest.approx([0.1, -30], abs=1e-6)
    assert (run["status"], run["outputs"]) == ("failed", ["line.h5"])
    assert read_result("line.h5").title == "A plain line"


def test_a_missed_accuracy_warns_and_fails_only_if_strict(crossslot, monkeypatch):
    rough = random_result(error=np.full(5, 0.02), limiting_block="line")
    monkeypatch.setattr(batch, "simulate", lambda *_, **__: rough)
    write_line()
    assert "2.0e-02; the block 'line' limits it" in crossslot("run line.yaml").stderr
    crossslot("run line.yaml --strict", code=1)


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_batch_goes_on_past_a_bad_netlist(crossslot, jobs):
    Path("bad.yaml").write_text(LINE.replace("length: length", "lenght: length"))
    write_line("missed.yaml", MISSED)
    write_line("met é.yaml", MET)
    Path("out").mkdir()
    line = f"run bad.yaml missed.yaml 'met é.yaml' -o out --touchstone out --junit r.xml -j {jobs}"
    assert "1 passed, 1 failed, 1 could not be run" in crossslot(line, code=2).stdout
    assert sorted(os.listdir("out")) == ["met é.h5", "met é.s2p", "missed.h5", "missed.s2p"]
    cases = ElementTree.parse("r.xml").findall(".//testcase")
    assert [[child.tag for child in case] for case in cases] == [["error"], ["failure"], []]
    assert "bad.yaml:8: blocks.line.lenght" in cases[0][0].text


def test_a_batch_goes_on_past_a_fault_in_the_solver(crossslot, monkeypatch):
    answers = iter([lambda: 1 / 0, random_result])
    monkeypatch.setattr(batch, "simulate", lambda *_, **__: next(answers)())
    monkeypatch.delenv("CROSSSLOT_TRACEBACK")
    write_line("a.yaml")
    write_line("b.yaml")
    assert "a.yaml: the solver failed" in crossslot("run a.yaml b.yaml -j 1", code=2).stderr
    assert list(Path().glob("*.h5")) == [Path("b.h5")]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run missing.yaml", "missing.yaml"),
        ("run line.yaml -o nowhere/x.h5", "the folder 'nowhere' does not exist"),
        ("run line.yaml -o nowhere/", "the folder 'nowhere/' does not exist"),
        ("run line.yaml -o line.yaml", "a netlist's name"),
        ("run --junit line.yaml other.yaml", "a netlist's name"),
        ("run line.yaml --touchstone x.s3p", "ends in .s2p"),
        ("run line.yaml line.yaml -o x.h5", "a folder that exists"),
        ("run line.yaml --set lenght=3", "did you mean 'length'"),
        ("run line.yaml --set length", "NAME=VALUE"),
        ("run line.yaml --set length=-3", "line.yaml:8"),
        ("run line.yaml --accuracy nan", "not a finite number"),
        ("run line.yaml --accuracy 0", "not in the range"),
        ("rnu line.yaml", "did you mean 'run'"),
        ("check missing.yaml", "missing.yaml"),
        ("new iris-fliter", "did you mean 'iris-filter'"),
        ("new iris-filter -o line.yaml", "is not overwritten"),
        ("study line.yaml", "give --vary"),
        ("study line.yaml --vary length=1:2", "START:STOP:POINTS"),
        ("study line.yaml --vary 'q*=1,2'", "no parameter 'q*'"),
        ("study line.yaml --vary length=-1,-2 -j 1", "no point of the study could be solved"),
        ("study line.yaml --vary length,width=1:2:999999", "the limit is"),
        ("study line.yaml --tolerance length=0", "above zero"),
        ("study line.yaml --tolerance length=1furlong", "length=1furlong"),
        ("optimize line.yaml --vary length=1e-99", "too close"),
        ("optimize line.yaml --vary length=3:2", "the lower first"),
        ("optimize line.yaml --vary length=5%", "add `specifications`"),
        ("optimize line.yaml --vary length=5% -o line.yaml", "it is an input"),
    ],
)
def test_bad_input_exits_with_2_and_harms_no_file(crossslot, line, message):
    write_line()
    Path("line.h5").write_text("old")
    assert message in crossslot(line, code=2).stderr
    assert {path.name: path.read_text() for path in Path().iterdir()} == {
        "line.yaml": LINE,
        "line.h5": "old",
    }


def test_a_result_never_replaces_a_file_that_the_netlist_reads(crossslot):
    measured = "# GHz S RI R 50\n9 0.5 0\n11 0.5 0\n"
    Path("part.s1p").write_text(measured)
    Path("part.yaml").write_text(
        "sweep: 10\nports: {1: a.1}\n"
        "blocks: {a: {type: touchstone, file: part.s1p, section: WR-90}}"
    )
    assert "it is an input" in crossslot("run part.yaml --touchstone .", code=2).stderr
    assert Path("part.s1p").read_text() == measured


def test_a_disk_that_fills_up_leaves_the_old_result(crossslot):
    def limit_file_size():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    write_line()
    Path("line.h5").write_text("old")
    command = [sys.executable, "-B", *PROGRAM[1:], "run", "line.yaml"]
    done = subprocess.run(command, preexec_fn=limit_file_size, capture_output=True, text=True)
    assert (done.returncode, Path("line.h5").read_text()) == (2, "old")
    assert done.stderr.endswith(
        "line.h5: cannot write: File too large; any older file is unchanged\n"
    )
    assert sorted(os.listdir()) == ["line.h5", "line.yaml"]


def test_ctrl_c_leaves_the_old_result(crossslot, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(batch, "simulate", interrupt)
    write_line()
    Path("line.h5").write_text("old")
    assert "interrupted" in crossslot("run line.yaml", code=130).stderr
    assert Path("line.h5").read_text() == "old"


def test_a_terminal_gets_a_bar_and_the_title_as_text(crossslot, monkeypatch):
    Path("line.yaml").write_text(LINE.replace("A plain line", r'"[/bold] \e]0;title\a"'))
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("CI", raising=False)
    screen, terminal = pty.openpty()
    with subprocess.Popen([*PROGRAM, "run", "line.yaml"], stdout=terminal, stderr=terminal):
        os.close(terminal)
        shown = b""
        with contextlib.suppress(OSError):
            while piece := os.read(screen, 4096):
                shown += piece
    os.close(screen)
    assert b"\x1b[2K" in shown
    assert b"[/bold]" in shown
    assert b"\x1b]0" not in shown


def test_check_lists_modes_and_cost_without_solving(crossslot):
    Path("line.yaml").write_text(LINE.replace("[9, 10, 11]", "[6, 14]"))
    outcome = crossslot("check line.yaml")
    assert "TE10 (6.557), TE20 (13.11)" in outcome.stdout
    assert "estimated cost" in outcome.stdout
    assert "TE10 is below its cut-off" in outcome.stderr
    (report,) = json.loads(crossslot("check line.yaml --json --strict", code=1).stdout)["netlists"]
    assert report["ports"][1]["listed"] == {"TE10": pytest.approx(299792458 / 2 / 22.86e-3)}
    assert os.listdir() == ["line.yaml"]


def test_check_and_draw_warn_of_a_loop_that_does_not_close(crossslot):
    Path("pair.yaml").write_text(PAIR.replace("WALL", "top"))
    for command in ("check", "draw"):
        assert "0.5 mm apart" in crossslot(f"{command} pair.yaml --set shift=0.5").stderr
    assert Path("pair-geometry.png").read_bytes().startswith(b"\x89PNG")


def test_every_listed_example_can_be_copied_and_checked(crossslot):
    names = [line.split()[0] for line in crossslot("new").stdout.splitlines()[1:]]
    assert {"crossed-slot-pair", "iris-filter", "meander"} <= set(names)
    for name in names:
        crossslot(f"new {name}")
        assert f"{name}.yaml is valid" in crossslot(f"check {name}.yaml").stdout


def test_the_schema_is_json(crossslot):
    assert "blocks" in json.loads(crossslot("schema").stdout)["properties"]


@pytest.mark.parametrize("name", COMMANDS)
def test_each_help_has_an_example(crossslot, name):
    assert f"crossslot {name}" in crossslot(f"{name} --help").stdout.partition("Example")[2]


WINDOW = """
sweep: {start: 9, stop: 11, points: 21}
blocks:
  plate: {type: iris, section: WR-90, opening: {shape: rect, width: 12, height: 4}, thickness: 0.5}
ports: {1: plate.1, 2: plate.2}
"""


def test_a_time_limit_ends_with_a_complete_result_whose_estimate_holds(crossslot):
    Path("window.yaml").write_text(WINDOW)
    outcome = crossslot("run window.yaml --accuracy 1e-7 --time-limit 0.001")
    assert "the time limit ended" in outcome.stderr and "error so far" in outcome.stderr
    early, better = read_result("window.h5"), simulate(parse_netlist(WINDOW), level=3)
    assert early.level < 3 and not early.is_accurate
    assert 0 < abs(early.s - better.s).max() < early.error.max()
    assert "time limit" not in crossslot("run window.yaml --time-limit 1000 --strict").stderr


def test_ctrl_c_keeps_the_last_complete_result_and_replaces_nothing(crossslot, monkeypatch):
    def interrupted(netlist, **settings):
        def press_once(stage, _done, _total):
            if stage.startswith("level 2") and not pressed:
                pressed.append(stage)
                raise KeyboardInterrupt

        pressed = []
        return simulate(netlist, **settings | {"progress": press_once})

    monkeypatch.setattr(batch, "simulate", interrupted)
    Path("window.yaml").write_text(WINDOW)
    for name in ("window.h5", "window-interrupted.h5"):
        Path(name).write_text("old")
    message = crossslot("run window.yaml --accuracy 1e-6", code=130).stderr
    assert "result to window-interrupted-2.h5" in message
    assert Path("window.h5").read_text() == Path("window-interrupted.h5").read_text() == "old"
    kept, better = read_result("window-interrupted-2.h5"), simulate(parse_netlist(WINDOW), level=3)
    assert kept.level == 1
    assert 0 < abs(kept.s - better.s).max() < kept.error.max()


def test_ctrl_c_goes_back_to_a_level_that_is_quick_to_sweep(monkeypatch):
    def press_once(stage, _done, _total):
        if stage.startswith("level 3") and not pressed:
            pressed.append(stage)
            raise KeyboardInterrupt

    pressed, netlist = [], parse_netlist(WINDOW)
    slow_from_two = property(lambda comparison: 1e3 * (max(comparison.fine.model.levels) > 1))
    monkeypatch.setattr(Comparison, "sweep_seconds", slow_from_two)
    with pytest.raises(Interrupted) as caught:
        simulate(netlist, accuracy=1e-7, progress=press_once)
    kept = caught.value.result
    assert kept.level == 1
    assert 0 < abs(kept.s - simulate(netlist, level=3).s).max() < kept.error.max()


@pytest.mark.parametrize("block", ["", "--block line -o line.h5"])
def test_the_slopes_are_stored_per_unit_of_the_netlist(crossslot, block):
    write_line()
    assert "largest |dS|" in crossslot(f"run line.yaml --sensitivity 'len*' {block}").stdout
    result = read_result("line.h5")
    assert result.sensitivity.parameters == ("length",)
    turning = 1j * line_phase(1, result.frequency) * result.s[:, 1, 0]
    assert result.sensitivity.s[:, 0, 1, 0] == pytest.approx(turning, rel=1e-3)
