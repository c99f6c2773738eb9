"""The layers of the package, and what start-up may load."""

import ast
import subprocess
import sys
from graphlib import TopologicalSorter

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
        "linear_algebra",
        "parallel",
        "caching",
        "levels",
    },
    {"sections"},
    {"apertures"},
    {"structure"},
    {"space"},
    {"network"},
    {"solvers"},
    {"assembly"},
    {"keys"},
    {"results"},
    {"formats"},
    {"blocks"},
    {"netlist"},
    {"analysis"},
    {"plots"},
    {"studies", "validate"},
    {"synthesis"},
    {"cli"},
    {"__init__", "__main__"},
]
RANKS = {name: rank for rank, layer in enumerate(LAYERS) for name in layer}


MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
}


def imported_modules(path):
    """Also those that a function imports when it runs."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{path} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        for name in (n.removeprefix("crossslot.") for n in names if n.startswith("crossslot.")):
            yield name if name in MODULES else name.rpartition(".")[0]


def test_imports_point_one_way():
    upward = [
        f"{module} imports {other}"
        for module, path in MODULES.items()
        for other in imported_modules(path)
        if RANKS[other.partition(".")[0]] > RANKS[module.partition(".")[0]]
    ]
    assert upward == []


def test_no_imports_form_a_circle():
    graph = {module: set(imported_modules(path)) for module, path in MODULES.items()}
    assert set(TopologicalSorter(graph).static_order()) == set(MODULES)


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
