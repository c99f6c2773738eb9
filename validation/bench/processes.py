"""Timing whole commands."""

import json
import os
import statistics
import subprocess
import sys
import threading
import time
from pathlib import Path
from typing import NamedTuple

import yaml

ROOT = Path(__file__).parents[2]


class Usage(NamedTuple):
    seconds: float
    megabytes: float
    output: str


def measure(*arguments: object, runs: int = 5, timeout: float | None = None) -> Usage:
    """The median of several runs of Python with these arguments, each killed at `timeout`."""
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
            watchdog = threading.Timer(timeout or 1e6, process.kill)
            watchdog.start()
            output = process.stdout.read()
            watchdog.cancel()
            _, status, usage = os.wait4(process.pid, 0)
        # Exit code 1 is a missed specification, which a benchmark's netlist may have.
        allowed = (0, 1, -9) if timeout else (0, 1)
        if os.waitstatus_to_exitcode(status) not in allowed or "Traceback" in output:
            raise RuntimeError(output)
        kilobytes = usage.ru_maxrss / (1024 if sys.platform == "darwin" else 1)
        found.append(Usage(time.perf_counter() - start, kilobytes / 1024, output))
    return Usage(*(statistics.median_low(values) for values in zip(*found, strict=True)))


def run(
    scratch: Path,
    source: str | Path | dict,
    *options: object,
    runs: int = 5,
    timeout: float | None = None,
    **changes: object,
) -> Usage:
    """`crossslot run` on a netlist, with some of its top-level keys changed."""
    netlist = source if isinstance(source, dict) else yaml.safe_load((ROOT / source).read_text())
    path = scratch / "bench.yaml"
    path.write_text(yaml.safe_dump(netlist | changes, sort_keys=False))
    return measure(
        "-m",
        "crossslot",
        "run",
        path,
        "-o",
        scratch / "bench.h5",
        *options,
        runs=runs,
        timeout=timeout,
    )


def peer_point(
    name: str, order: int, layers: int, gigahertz: float, *mirrored: str
) -> tuple[Usage, list]:
    """Its time leaves out the peer's start-up."""
    usage = measure(
        "-m", "validation.bench.peer", name, order, layers, gigahertz, *mirrored, runs=1
    )
    answer = json.loads(usage.output.splitlines()[-1])
    return usage._replace(seconds=answer["seconds"]), answer["entries"]


def band(start: float, stop: float, points: int) -> dict:
    return {"start": start, "stop": stop, "points": points}


def finite_element_point() -> Usage:
    """The unit of the targets."""
    return sorted(peer_point("crossed-slot-pair", 2, 2, 10.6)[0] for _ in range(3))[1]


def print_table(title: str, header: list[str], rows: list[list[object]]) -> None:
    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        cells = (f"{cell:.3g}" if isinstance(cell, float) else str(cell) for cell in row)
        print("|", " | ".join(cells), "|", flush=True)
