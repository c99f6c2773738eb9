"""The cascade alone, against scikit-rf's Circuit, on a chain of random two-ports."""

import time
from itertools import pairwise

import numpy as np
import skrf
from skrf.circuit import Circuit

from crossslot.network import Element, Label, Network, Wave
from validation.bench.processes import print_table

BLOCKS, POINTS = 200, 201


def _ours(matrices: np.ndarray) -> np.ndarray:
    names = ["in", *(Wave(i, end) for i in range(BLOCKS - 1) for end in (0, 1)), "out"]
    labels = [Label(name, 1) for name in names]
    elements = [
        Element(lambda _, s=s: s, tuple(labels[2 * i : 2 * i + 2])) for i, s in enumerate(matrices)
    ]
    return Network(elements, [labels[0], labels[-1]]).solve(np.ones(POINTS)).matrix


def _theirs(matrices: np.ndarray, auto_reduce: bool) -> np.ndarray:
    band = skrf.Frequency(8, 12, POINTS, "GHz")
    parts = [skrf.Network(frequency=band, s=s, name=f"b{i}") for i, s in enumerate(matrices)]
    first, last = (Circuit.Port(band, name) for name in ("in", "out"))
    links = [
        [(first, 0), (parts[0], 0)],
        *([(a, 1), (b, 0)] for a, b in pairwise(parts)),
        [(parts[-1], 1), (last, 0)],
    ]
    return Circuit(links, auto_reduce=auto_reduce).network.s


def compare() -> None:
    random = np.random.default_rng(0)
    mismatch = random.uniform(0, 0.1, (BLOCKS, POINTS, 1, 1))
    phase = np.exp(2j * np.pi * random.random((BLOCKS, POINTS, 1, 1)))
    matrices = phase * (1j * np.sin(mismatch) * np.eye(2) + np.cos(mismatch) * np.eye(2)[::-1])
    found = {}
    for name, solver in (
        ("crossslot", _ours),
        ("scikit-rf Circuit", lambda s: _theirs(s, False)),
        ("the same with auto_reduce", lambda s: _theirs(s, True)),
    ):
        start = time.perf_counter()
        found[name] = solver(matrices), time.perf_counter() - start
    ours, seconds = found["crossslot"]
    rows = [
        [name, took, took / seconds, float(abs(s - ours).max())]
        for name, (s, took) in found.items()
    ]
    print_table(
        f"The cascade of {BLOCKS} two-ports at {POINTS} points",
        ["", "s", "ratio", "difference in S"],
        rows,
    )
