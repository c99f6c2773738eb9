"""The layers of the package, and what start-up may load."""

import ast
import subprocess
import sys

import pytest

import crossslot
from crossslot.shipped import PACKAGE

from .builders import write_line

LAYERS = [
    {
        "errors",
        "constants",
        "version",
        "limits",
        "text",
        "shipped",
        "extras",
        "quadrature",
        "caching",
    },
    {"sections"},
    {"apertures"},
    {"structure"},
    {"network"},
    {"regions", "narrow_slot"},
    {"assembly"},
    {"keys"},
    {"blocks"},
    {"netlist"},
    {"results"},
    {"analysis"},
    {"design", "validate"},
    {"cli"},
    {"__init__", "__main__"},
]
RANKS = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}


def imported_packages(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        yield from (name.split(".")[1] for name in names if name.startswith("crossslot."))


def test_imports_point_one_way():
    upward = [
        f"{path.relative_to(PACKAGE)} imports {package}"
        for path in PACKAGE.rglob("*.py")
        for package in imported_packages(path)
        if RANKS[package] > RANKS[path.relative_to(PACKAGE).parts[0].removesuffix(".py")]
    ]
    assert upward == []


def modules_loaded_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "crossslot", *arguments]
    report = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip() for line in report.splitlines()}


def test_help_loads_no_numerical_library():
    loaded = modules_loaded_by("--help")
    assert "click" in loaded
    assert not loaded & {"numpy", "scipy", "h5py", "pydantic", "rich"}


def test_a_plain_run_loads_nothing_that_it_does_not_use(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_line()
    loaded = modules_loaded_by("run", "line.yaml")
    assert "h5py" in loaded
    assert not loaded & {"matplotlib", "scipy.optimize", "rich", "distributed", "skrf"}


def test_the_public_names_resolve():
    assert [getattr(crossslot, name).__name__ for name in crossslot.__all__] == crossslot.__all__
    with pytest.raises(AttributeError):
        crossslot.simulat  # noqa: B018
