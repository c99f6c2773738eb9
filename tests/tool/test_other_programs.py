"""Files that other programs read or save again, shells, and the ways of Windows."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import xarray
from click.shell_completion import ShellComplete

from crossslot import InputError, read_result, write_result
from crossslot.analysis.cores import Cores
from crossslot.cli import cli
from crossslot.formats.atomic import check_outputs
from crossslot.formats.container import SEAL_BYTES
from crossslot.text import shell_command

from .builders import full_result, write_line


@pytest.fixture
def stored(crossslot):
    write_result(result := full_result(), "full.h5")
    return result


@pytest.mark.parametrize("opened", [xarray.open_dataset, xarray.open_datatree])
def test_a_result_that_xarray_saved_again_is_read(crossslot, stored, opened):
    with opened("full.h5", engine="h5netcdf") as data:
        data.to_netcdf("again.h5", engine="h5netcdf")
    again = read_result("again.h5")
    np.testing.assert_array_equal(again.s, stored.s)
    assert (again.ports, again.title) == (stored.ports, stored.title)
    assert again.warnings[:2] == stored.warnings
    assert (again.far_field is not None) == (opened is xarray.open_datatree)
    assert "p1" in crossslot("show again.h5").stdout


@pytest.mark.parametrize("lost", [1, SEAL_BYTES // 2, SEAL_BYTES - 1])
def test_a_file_that_is_cut_off_inside_its_checksum_is_damaged(stored, lost):
    Path("cut.h5").write_bytes(Path("full.h5").read_bytes()[:-lost])
    with pytest.raises(InputError, match="damaged"):
        read_result("cut.h5")


def test_a_mat_file_holds_a_result_or_a_study(crossslot, stored):
    crossslot("export full.h5 -o full.mat")
    found = scipy.io.loadmat("full.mat", simplify_cells=True)
    np.testing.assert_array_equal(found["s"], stored.s)
    assert found["s_params"][1, 0, 2] == stored.s[2, 1, 0]
    np.testing.assert_array_equal(found["far_field"]["e_phi"], stored.far_field.e_phi)
    write_line()
    crossslot("study line.yaml --vary length=1,2 -j 1")
    crossslot("export line-study.h5 -o study.mat")
    assert scipy.io.loadmat("study.mat")["s_params"].shape == (2, 2, 3, 2)


@pytest.mark.skipif(not shutil.which("octave"), reason="Octave is not installed")
def test_octave_reads_complex_s(crossslot, stored):
    crossslot("export full.h5 -o full.mat")
    script = "load full.mat; printf('%.17g\\n', imag(s(3, 2, 1)), frequency(2)); disp(to_port{2})"
    done = subprocess.run(["octave", "-qfH", "--eval", script], capture_output=True, text=True)
    imaginary, frequency, port = done.stdout.split()
    assert (float(imaginary), float(frequency), port) == (stored.s[2, 1, 0].imag, 1e10, "p2:TE10")


@pytest.mark.parametrize(
    ("words", "typed", "offered"),
    [([], "ru", ["run"]), (["run"], "--acc", ["--accuracy"]), (["rum"], "zz", [])],
)
def test_tab_completion(words, typed, offered):
    shell = ShellComplete(cli, {}, "crossslot", "_CROSSSLOT_COMPLETE")
    assert [item.value for item in shell.get_completions(words, typed)] == offered


def test_optimize_keeps_a_tab_before_a_comment(crossslot):
    write_line(specification="{phase: [in, out], above: -91, below: -89, from: 10, to: 10}")
    text = Path("line.yaml").read_text().replace("20   #", "12\t#").replace("plain", "µ 𝜆")
    Path("line.yaml").write_text(text, encoding="utf-8")
    crossslot("optimize line.yaml --vary length=8:14 -o tuned.yaml")
    assert "length: 9.9" in (tuned := Path("tuned.yaml").read_text(encoding="utf-8"))
    assert "\t# from flange" in tuned


def test_a_run_takes_its_cores_from_the_environment(crossslot, monkeypatch):
    counts, create = [], Cores.__init__

    def noted(cores, jobs):
        create(cores, jobs)
        counts.append(cores.count)

    monkeypatch.setattr(Cores, "__init__", noted)
    monkeypatch.setenv("OMP_NUM_THREADS", "7")
    write_line()
    crossslot("run line.yaml")
    assert max(counts) == 7


def test_files_differ_although_all_have_the_number_zero(crossslot, monkeypatch):
    write_line("a.yaml"), write_line("b.h5")
    stat = Path.stat
    monkeypatch.setattr(
        Path, "stat", lambda *a, **k: os.stat_result((stat(*a, **k)[0], 0, *stat(*a, **k)[2:]))
    )
    check_outputs([Path("b.h5")], inputs=[Path("a.yaml")])
    with pytest.raises(InputError):
        check_outputs([Path("a.yaml")], inputs=[Path("a.yaml").resolve()])


def test_commands_are_quoted_for_windows(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    words = [r"C:\Program Files\python.exe", r"C:\a\b.yaml", ".[plot]"]
    assert shell_command(words) == r'"C:\Program Files\python.exe" C:\a\b.yaml ".[plot]"'
