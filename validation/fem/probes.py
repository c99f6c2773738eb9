"""The field at points inside two of the reference structures, for 1 W into port 1."""

import csv
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import ngsolve as ng
import numpy as np

from validation.fem import radiators, runs
from validation.fem.model import B, Case, Vector
from validation.fem.solver import FREE_SPACE_IMPEDANCE, fields_at


class Probes(NamedTuple):
    """`points` are in the netlist's axes, in which the case's origin is at `origin`. A case that
    is a `slice` of the guide's height has no y."""

    case: Callable[[], Case]
    frequency: float
    origin: Vector
    points: tuple[Vector, ...]
    slice: float = 0.0


PROBES = {
    "iris-filter-field": Probes(
        lambda: replace(runs.iris_filter(), order=3, layers=4),
        10.95,
        (0, 0, 35.02),
        (
            *((3, 0, -2), (0.5, 0, 1), (4, -1, 1), (2, 0, 2), (6, 0, 2.5), (4, 2, 3), (0.5, 0, 9)),
            *((-2.5, 4, 16), (1, 0, 35), (-7, 3, 45), (5, 0, 72)),
        ),
        runs.SLICE,
    ),
    "broad-wall-slot-field": Probes(
        lambda: replace(radiators.broad_wall_slot(), edge_size=1.5, order=4),
        9.0,
        (3, B / 2 + 1.27, 10),
        (
            *((-6, -3, 11), (1, 3, 5), (3, 4.5, 10.5), (4.5, 4.6, 13), (3, 4.6, 18.5), (8, 0, 23)),
            *(
                (3, 5.7, 10.5),
                (3.3, 5.7, 15),
                (3, 6.85, 9),
                (4.5, 6.85, 12),
                (6, 9, 4),
                (3, 12, 11),
            ),
        ),
    ),
}


def write_probes(name: str, path: Path) -> None:
    probes = PROBES[name]
    case, points = probes.case(), np.array(probes.points) - probes.origin
    scale = 1e3 * np.sqrt(2 * (probes.slice / B or 1))
    if probes.slice:
        points[:, 1] = probes.slice / 8
    fine, coarse = (
        scale * fields_at(case, case.order - less, case.layers - less, probes.frequency, points)
        for less in (0, 1)
    )
    change = np.linalg.norm(fine - coarse, axis=2) / np.linalg.norm(fine, axis=2)
    units = FREE_SPACE_IMPEDANCE ** np.array([0.5, -0.5])
    with path.open("w", newline="") as file:
        file.write(
            f"# {case.name} for 1 W into port 1: amplitudes in V/m and A/m, at places in mm.\n"
            f"# Computed with NGSolve {ng.__version__}: edge elements of order {case.order}, "
            f"{case.layers} graded layers at metal edges.\n"
            "# Largest change from one order and one layer lower: "
            f"{100 * change[0].max():.2g} % of E, {100 * change[1].max():.2g} % of H.\n"
        )
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["frequency_ghz", "x", "y", "z", "field", "along_x", "along_y", "along_z"])
        for letter, unit, vectors in zip("EH", units, fine, strict=True):
            for point, vector in zip(probes.points, unit * vectors, strict=True):
                table.writerow([probes.frequency, *point, letter, *(f"{v:.6g}" for v in vector)])
