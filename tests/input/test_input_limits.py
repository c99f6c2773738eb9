"""Input past a limit is refused in a process that has little memory and little processor time."""

import json
import os
import subprocess
import sys

import pytest

LINE = "{type: line, section: WR-90, length: 1}"
PORTS = "ports: {1: a.1, 2: a.2}\n"
GOOD = f"blocks: {{a: {LINE}}}\n{PORTS}"
MOUTH = "blocks: {a: {type: radiator, apertures: {m: {section: WR-90}}}}\nports: {1: a.m}\n"


def nested_circuits(depth, blocks, last):
    levels = "".join(
        f"  c{n}: {{blocks: {{{blocks.replace('@', f'c{n + 1}')}}}, {last}}}\n"
        for n in range(depth)
    )
    return (
        f"circuits:\n{levels}  c{depth}: {{blocks: {{a: {LINE}}}, {PORTS}    }}\n"
        f"blocks: {{a: {{type: c0}}}}\n{PORTS}"
    )


CASES = {
    "file size": ("#" * 2_000_001, "limit of 2 MB"),
    "nesting": ("a: " + "[" * 500_000, "nest"),
    "values": ("a: [" + "1, " * 500_000 + "]", "at most 100000 values"),
    "aliases": (
        "a0: &a0 [x, x]\n"
        + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}, *a{n}]\n" for n in range(60)),
        "at most 100000 values",
    ),
    "repetition": (GOOD.replace("length", "repeat: 1e9, length"), "from 0 to 20000"),
    "many repetitions": (
        "blocks:\n"
        + "".join(f"  b{n}: {{type: load, section: WR-90, repeat: 9999}}\n" for n in range(9)),
        "more than 20000 blocks",
    ),
    "long aliases": (f"a: &a {'x' * 1_000_000}\nb: [{'*a, ' * 9999}]", "at most 100000 values"),
    "nested repetition": (
        nested_circuits(5, "a: {type: '@', repeat: 1000}".replace("'", ""), PORTS.strip()),
        "more than 20000 blocks",
    ),
    "doubling circuits": (
        nested_circuits(
            25, "a: {type: @}, b: {type: @}", "connections: [[a, b]], ports: {1: a.1, 2: b.2}"
        ),
        "more than 20000 blocks",
    ),
    "deep circuits": (nested_circuits(500, "a: {type: @}", PORTS.strip()), "nest at most 30"),
    "deep sections": (
        GOOD + "sections:\n" + "".join(f"  s{n}: s{n + 1}\n" for n in range(3000)),
        "30 deep",
    ),
    "expression": (GOOD + "accuracy: " + "1+" * 500_000 + "1", "at most 1000 characters"),
    "points": (GOOD + "sweep: {start: 9, stop: 10, points: 1e9}", "from 1 to 100001"),
    "steps": (GOOD + "sweep: {start: 9, stop: 10, step: 1 Hz}", "limit of 100001"),
    "directions": (
        MOUTH + "far_field: {theta: &a {start: 0, stop: 90, points: 1e5}, phi: *a}",
        "take fewer points",
    ),
    "electrical size": (
        GOOD.replace("a.1", "{port: a.1, modes: propagating}") + "sweep: 9e4",
        "the limit is 30",
    ),
    "port modes": (
        GOOD.replace("a.1", "{port: a.1, modes: propagating}") + "sweep: 300",
        "limit of 1000",
    ),
    "corners": (
        GOOD.replace("WR-90", f"{{shape: polygon, points: [{'[0, 0], ' * 9999}]}}"),
        "at most 200 corners",
    ),
    "slenderness": (GOOD.replace("WR-90", "{shape: rect, width: 20, height: 1e-4}"), "slender"),
    "mistakes": (GOOD + "".join(f"key{n}: 1\n" for n in range(40_000)), "stopped after 100"),
    "heaped apertures": (MOUTH.replace("section", "repeat: 5000, section"), "overlap"),
    "endless file": (
        GOOD.replace(LINE, f"{{type: touchstone, section: WR-90, file: {os.devnull}}}"),
        "not an ordinary file",
    ),
}

CHILD = """
import json, resource, sys, time
from crossslot.errors import InputError
from crossslot.netlist import load_netlist
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
for path in sys.argv[1:]:
    # The kernel ends this process if one refusal takes more than 2 to 3 s of processor time.
    resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + 3, resource.RLIM_INFINITY))
    try:
        load_netlist(path)
        print(json.dumps("accepted"), flush=True)
    except InputError as error:
        print(json.dumps(str(error)), flush=True)
"""


@pytest.fixture(scope="module")
def outcomes(tmp_path_factory):
    pytest.importorskip("resource")
    folder = tmp_path_factory.mktemp("limits")
    paths = [folder / f"{name}.yaml" for name in CASES]
    for path, (text, _) in zip(paths, CASES.values(), strict=True):
        path.write_text(text if "sweep" in text else f"sweep: 10\n{text}")
    child = subprocess.run(
        [sys.executable, "-c", CHILD, *paths],
        capture_output=True,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
    )
    return dict(zip(CASES, map(json.loads, child.stdout.splitlines()), strict=False)), child


@pytest.mark.parametrize("name", CASES)
def test_refused_under_the_caps(outcomes, name):
    messages, child = outcomes
    assert name in messages, f"exit {child.returncode}: {child.stderr}"
    assert CASES[name][1] in messages[name]
