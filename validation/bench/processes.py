"""Timing whole commands."""

import os
import statistics
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parents[2]


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def measure(*arguments: object, runs: int = 5) -> Usage:
    """The median of several runs of Python with these arguments."""
    found = []
    for _ in range(runs):
        start = time.perf_counter()
        with subprocess.Popen(
            [sys.executable, *map(str, arguments)],
            cwd=ROOT,
            text=True,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
        ) as process:
            output = process.stdout.read()
            _, status, usage = os.wait4(process.pid, 0)
        # Exit code 1 is a missed specification, which a benchmark's netlist may have.
        if os.waitstatus_to_exitcode(status) not in (0, 1) or "Traceback" in output:
            raise RuntimeError(output)
        kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
        found.append(Usage(time.perf_counter() - start, kilobytes / 1024, output))
    return Usage(*(statistics.median_low(values) for values in zip(*found, strict=True)))


def print_table(title: str, header: list[str], rows: list[list[object]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print("|", " | ".join(cells), "|", flush=True)
