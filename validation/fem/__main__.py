"""Rewrite the named references, each with its distance from a coarser solution."""

import argparse
import csv
import logging
import textwrap
from pathlib import Path

import ngsolve as ng

from validation.fem import CASES, Case, solve
from validation.fem.cross_cutoffs import write_cutoffs
from validation.fem.probes import PROBES, write_probes
from validation.fem.solver import GAIN

REFERENCE = Path(__file__).parent.parent / "reference"


def change_from_coarser(case: Case, rows: list[dict]) -> float:
    """Over the first, middle and last frequency, one order and one layer lower."""
    points = sorted({case.frequencies[i] for i in (0, len(case.frequencies) // 2, -1)})
    fine = {(row["f"], row["to"], row["from"]): row["s"] for row in rows}
    return max(
        abs(fine[row["f"], row["to"], row["from"]] - row["s"])
        for row in solve(case, case.order - 1, case.layers - 1, points)
        if row["to"] != GAIN
    )


def write_reference(case: Case, folder: Path) -> None:
    rows = solve(case, case.order, case.layers, case.frequencies)
    header = [
        *textwrap.wrap(case.notes, 96),
        f"Computed with NGSolve {ng.__version__}: edge elements of order {case.order}, "
        f"{case.layers} graded layers at metal edges.",
        "Largest change of S from one order and one layer lower: "
        f"{change_from_coarser(case, rows):.1e}.",
    ]
    logging.info("%s: %s", case.name, header[-1])
    with (folder / f"{case.name}.csv").open("w", newline="") as file:
        file.writelines(f"# {line}\n" for line in header)
        table = csv.writer(file, lineterminator="\n")
        table.writerow(["frequency_ghz", "to", "from", "real", "imag"])
        for row in rows:
            value = f"{row['s'].real:.7f}", f"{row['s'].imag:.7f}"
            table.writerow([row["f"], row["to"], row["from"], *value])


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m validation.fem", description=__doc__)
    parser.add_argument("names", nargs="+", choices=[*CASES, *PROBES, "cross-cutoffs"])
    parser.add_argument("--folder", type=Path, default=REFERENCE)
    parser.add_argument("--threads", type=int, default=1)
    arguments = parser.parse_args()
    logging.basicConfig(level=logging.INFO, format="%(message)s")
    ng.SetNumThreads(arguments.threads)
    with ng.TaskManager():
        for name in arguments.names:
            if name in CASES:
                write_reference(CASES[name](), arguments.folder)
            elif name in PROBES:
                write_probes(name, arguments.folder / f"{name}.csv")
            else:
                write_cutoffs(arguments.folder / f"{name}.csv")


if __name__ == "__main__":
    main()
