"""The program as a user installs it, away from the checkout and without the network."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from crossslot import read_result, write_result

from .builders import random_result, write_line
from .test_documents import blocks

ROOT = Path(__file__).parents[2]
PIP = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
OFFLINE = ["--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def clone(tmp_path_factory):
    """A repository of the working tree, so that changes are tested before they are committed."""
    folder = tmp_path_factory.mktemp("clone")
    for name in ("crossslot", "netlists", "validation"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    alone = {"PATH": os.environ["PATH"], "HOME": str(folder), "GIT_CONFIG_NOSYSTEM": "1"}
    for step in ("init", "add .", "-c user.name=test -c user.email= commit -m all"):
        call("git", *step.split(), cwd=folder, env=alone)
    return folder


def wheel(clone, folder):
    call(*PIP, "wheel", *OFFLINE, "--wheel-dir", folder, clone)
    return next(folder.glob("*.whl")).as_uri()


def git_url(clone, _folder):
    return f"git+{clone.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_the_main_job_runs_from_an_installation(source, clone, tmp_path, monkeypatch):
    site, url = tmp_path / "site", source(clone, tmp_path)
    call(*PIP, "install", *OFFLINE, "--target", site, url)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(site))
    program = site / "bin" / "crossslot"
    call(program, "new", "crossed-slot-pair")
    call(program, "run", "crossed-slot-pair.yaml", "--strict")
    assert read_result("crossed-slot-pair.h5").s.shape == (201, 2, 2)
    call(program, "validate", "step")
    script = (
        "from crossslot import extras, shipped\n"
        "print(shipped.shipped_folder('validation'), extras.install_command('plot'))"
    )
    answer = call(sys.executable, "-c", script)
    assert answer.startswith(str(site))
    assert f"pip install 'crossslot[plot] @ {url}" in answer


def test_the_manuals_solver_is_found_once_its_package_is_installed(tmp_path, monkeypatch):
    (package := tmp_path / "my-film").mkdir()
    (package / "my_film.py").write_text(blocks("plugins.md", "python")[1])
    (package / "pyproject.toml").write_text(blocks("plugins.md", "toml")[1])
    call(*PIP, "install", *OFFLINE, "--target", tmp_path / "site", package)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    Path("film.yaml").write_text(blocks("plugins.md", "yaml")[1])
    program = sys.executable, "-m", "crossslot"
    (report,) = json.loads(call(*program, "check", "film.yaml", "--json"))["netlists"]
    assert report["solvers"]["card"] == ["film"]
    call(*program, "run", "film.yaml", "--strict")
    k0 = 2 * np.pi * 10 / 299.792458
    beta = np.sqrt(k0**2 - (np.pi / 22.86) ** 2)
    admittance = 376.7303 / 500 * k0 / beta - 1j / np.tan(9.93 * beta)
    expected = (1 - admittance) / (1 + admittance)
    assert read_result("film.h5").s[0, 0, 0] == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("line", "module", "extra"),
    [
        ("plot a.h5", "matplotlib", "plot"),
        ("draw line.yaml", "matplotlib", "plot"),
        ("run line.yaml --scheduler unused", "distributed", "cluster"),
    ],
)
def test_a_missing_extra_gives_the_command_that_installs_it(
    crossslot, monkeypatch, line, module, extra
):
    write_line()
    write_result(random_result(), "a.h5")
    monkeypatch.setitem(sys.modules, module, None)
    message = crossslot(line, code=2).stderr
    assert "-m pip install" in message
    assert f"[{extra}]" in message
