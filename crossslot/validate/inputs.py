"""The netlists and tables that the cases read."""

import csv
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from crossslot.netlist import Netlist, load_netlist
from crossslot.shipped import shipped_folder

GHZ = 1e9
MM = 1e-3
BROADSIDE = np.zeros(1), np.zeros(1)


def reference_netlist(name: str, folder: str = "reference") -> Netlist:
    return load_netlist(shipped_folder("validation") / folder / f"{name}.yaml")


def case_netlist(name: str, **parameters: float) -> Netlist:
    return load_netlist(shipped_folder("validation") / "cases" / f"{name}.yaml", parameters)


def example_netlist(name: str, **parameters: float) -> Netlist:
    return load_netlist(shipped_folder("netlists") / f"{name}.yaml", parameters)


def swept(netlist: Netlist, gigahertz: ArrayLike) -> Netlist:
    return replace(netlist, frequency=np.atleast_1d(gigahertz) * GHZ, specifications=())


def reference_rows(name: str, folder: str = "reference") -> list[dict[str, str]]:
    path = shipped_folder("validation") / folder / f"{name}.csv"
    lines = path.read_text(encoding="utf-8").splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))
