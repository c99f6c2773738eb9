"""Damages sample files at random, and checks that each is read or clearly refused.

The tests run a short series. For a long one: python tests/input/mutation.py COUNT [SEED]
"""

import random
import re
import sys
import tempfile
import traceback
from collections import Counter
from contextlib import suppress
from pathlib import Path

from crossslot.errors import InputError
from crossslot.keys import Mistakes, Scope
from crossslot.keys.arithmetic import FUNCTIONS
from crossslot.netlist import load_netlist
from crossslot.text import one_line

HERE = Path(__file__).parent
SAMPLES = {path.name: path.read_bytes() for path in sorted((HERE / "samples").iterdir())}
EXAMPLES = [path.read_bytes() for path in sorted((HERE.parents[1] / "netlists").glob("*.yaml"))]
VALUES = [
    "0", "-1", "1", "2", "1e-9", "1e9", "1e308", "-1e308", "1e-320", ".nan", "1,5", "1:30", "010",
    "90", "0.5", "", "[]", "{}", "[[]]", "{a: b}", "[a, b]", "[1, 2]", "~", "yes", "''", "*a",
    "&a x", "<<", "$i", "$(", "i", "1/0", "2 GHz", '"\\0"', "WR-1", "propagating", "{repeat: 2}",
    "{repeat: 0}", "{file: parts.yaml}", "{shape: circle, radius: 3}",
]  # fmt: skip
SYMBOLS = [*"()+-*/^,.e %\"'", "**", "pi", "c0", " mm", " GHz", *(f"{name}(" for name in FUNCTIONS)]
WORD = re.compile(rb"[^\s:,\[\]{}#]+")
VALUE = re.compile(rb"\{[^{}]*\}|\[[^\[\]]*\]|(?<=: )[^\s,{}\[\]]+")
NUMBER = re.compile(rb"(?<![\w.-])-?\d+\.?\d*(?![\w:])")


def mutated(data, rng):
    data = re.sub(rb"(?m)\s*# [A-Za-z']{4}.*$|^ *#$", b"", data)
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        lines, kind = data.split(b"\n"), rng.randrange(8)
        if kind == 0:
            at = rng.randrange(len(data) + 1)
            data = data[:at] + rng.randbytes(rng.randrange(2)) + data[at + rng.randrange(3) :]
        elif kind == 1:
            at = rng.randrange(len(lines))
            lines[at : at + 1] = rng.choice([[], [lines[at]] * 2, [rng.choice(lines)]])
            data = b"\n".join(lines)
        elif spans := list([WORD, WORD, VALUE, VALUE, NUMBER, NUMBER][kind - 2].finditer(data)):
            start, end = rng.choice(spans).span()
            new = rng.choice(spans)[0] if kind % 2 else rng.choice(VALUES).encode()
            data = data[:start] + new + data[end:]
    return data


def try_netlist(rng, folder):
    """Whether the damaged input is read. A refusal must be printable and name a place."""
    files = dict(SAMPLES)
    victim = rng.choice([*files, "all-blocks.yaml", "example", "example"])
    if victim == "example":
        files[victim := "all-blocks.yaml"] = rng.choice(EXAMPLES)
    files[victim] = mutated(files[victim], rng)
    for name, data in files.items():
        (folder / name).write_bytes(data)
    try:
        circuit = load_netlist(folder / "all-blocks.yaml").circuit
    except InputError as error:
        assert error.problems
        assert all(p.cause and p.place.file and one_line(str(p)) == str(p) for p in error.problems)
        return False
    used = [*(end for link in circuit.links for end in link), *(p.terminal for p in circuit.ports)]
    assert sorted(used) == sorted(
        (name, face.name)
        for name, part in circuit.parts.items()
        for face in (*part.fronts, *part.backs)
    )
    return True


def try_expression(rng):
    text = "".join(rng.choice(rng.choice([SYMBOLS, VALUES[:15]])) for _ in range(rng.randint(1, 9)))
    with suppress(Mistakes):
        assert abs(Scope().number(text, "length")) < float("inf"), text
        return True
    return False


def long_run(count, first_seed=0):
    outcomes = Counter()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(first_seed, first_seed + count):
            rng = random.Random(seed)
            try:
                outcomes["netlists read" if try_netlist(rng, Path(folder)) else "refused"] += 1
                outcomes["expressions"] += len([try_expression(rng) for _ in range(20)])
            except Exception:
                outcomes["failures"] += 1
                print(f"seed {seed}: {traceback.format_exc(-2)}", flush=True)
    print(dict(outcomes))


if __name__ == "__main__":
    long_run(*map(int, sys.argv[1:]))
