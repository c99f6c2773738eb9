"""Name the tables to make, as docs/speed.md lists them; by default all are made."""

import sys
from compileall import compile_dir
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from crossslot import read_result
from crossslot.validate.reference import Reference
from validation.bench.design import sensitivities, solid, synthesis, verdicts
from validation.bench.parts import fields, grooves, losses, neighbours, parts
from validation.bench.processes import (
    ROOT,
    band,
    finite_element_point,
    measure,
    peer_point,
    print_table,
    run,
)

# The peer's settings, as order and graded layers, from the cheapest up.
SETTINGS = [(1, 1), (2, 1), (2, 2), (2, 3), (3, 2), (3, 3), (3, 4), (4, 4)]
FAST_SWEEP_POINTS = 5


def iris_chain(cells: int) -> dict:
    """Equal windows between lines that all differ."""
    blocks = {}
    for i in range(cells):
        opening = {"shape": "rect", "width": 21, "height": 10.16}
        blocks[f"iris{i}"] = {
            "type": "iris",
            "section": "WR-90",
            "opening": opening,
            "thickness": 1,
        }
        blocks[f"line{i}"] = {
            "type": "line",
            "section": "WR-90",
            "length": 30 + 20 * (0.618034 * i % 1),
        }
    return {
        "sweep": band(9, 10, 201),
        "blocks": blocks,
        "connections": [list(blocks)],
        "ports": {"in": "iris0.1", "out": f"line{cells - 1}.2"},
    }


def targets(scratch: Path) -> None:
    pair = "netlists/crossed-slot-pair.yaml"
    point = finite_element_point()
    imports = measure("-c", "import numpy, scipy.linalg, h5py")
    short, few = run(scratch, pair), run(scratch, iris_chain(20))
    rows = [
        ("one finite-element point of the pair", point, None, "", ""),
        ("importing numpy, scipy.linalg and h5py", imports, None, "", ""),
        ("crossed-slot pair, 201 points", short, point, "of the point", 0.2),
        (
            "the same, every point solved",
            run(scratch, pair, "--every-point", runs=3),
            point,
            "of the point",
            1,
        ),
        (
            "the same, 2,001 points",
            run(scratch, pair, sweep=band(8.2, 12.4, 2001)),
            short,
            "of 201 points",
            1.5,
        ),
        (
            "four-pole filter, 1,001 points",
            run(scratch, "netlists/iris-filter.yaml", sweep=band(10.4, 11.6, 1001)),
            imports,
            "of the imports",
            2,
        ),
        ("chain of 40 blocks", few, None, "", ""),
        ("chain of 400 blocks", run(scratch, iris_chain(200), runs=3), few, "of 40 blocks", 12),
    ]
    print_table(
        "Whole commands",
        ["work", "s", "MB", "ratio", "target"],
        [
            [
                work,
                usage.seconds,
                round(usage.megabytes),
                f"{usage.seconds / base.seconds:.3g} {unit}" if base else "",
                limit,
            ]
            for work, usage, base, unit, limit in rows
        ],
    )


def peer(scratch: Path) -> None:
    rows = []
    for name, gigahertz, sweep in (
        ("crossed-slot-pair", 12.4, band(8.2, 12.4, 201)),
        ("slot-coupled-tee", 9.5, band(8.2, 12.4, 201)),
        ("iris-filter", 11.15, band(10.6, 11.3, 201)),
    ):
        source = f"validation/reference/{name}.yaml"
        run(scratch, source, runs=1)
        result = read_result(scratch / "bench.h5")
        reference = Reference.read(name, result.ports)
        error = reference.largest(result.s - reference.signed_like(result.s))
        ours = run(scratch, source, sweep=sweep)
        expected = reference.s[list(reference.gigahertz).index(gigahertz)]
        for setting in SETTINGS:
            theirs, entries = peer_point(name, *setting, gigahertz, "mirrored")
            their_error = max(
                min(
                    abs(
                        sign * complex(real, imag)
                        - expected[result.ports.index(to), result.ports.index(by)]
                    )
                    for sign in ((1,) if to == by else (1, -1))
                )
                for to, by, real, imag in entries
                if to in result.ports
            )
            if their_error <= error:
                break
        ratio = theirs.seconds / ours.seconds
        rows.append(
            [
                name,
                ours.seconds,
                round(ours.megabytes),
                error,
                "{}, {}".format(*setting),
                theirs.seconds,
                round(theirs.megabytes),
                float(their_error),
                round(201 * ratio),
                FAST_SWEEP_POINTS * ratio,
            ]
        )
    print_table(
        "201 points, beside one point of NGSolve at the same error",
        [
            "structure",
            "s",
            "MB",
            "error",
            "peer's order, layers",
            "s a point",
            "MB",
            "error",
            "ratio, 201 points",
            f"ratio, {FAST_SWEEP_POINTS} points",
        ],
        rows,
    )


def cascade(_: Path) -> None:
    from validation.bench.cascade import compare

    compare()


def accuracy(scratch: Path) -> None:
    rows = []
    for name in (
        "step",
        "twist",
        "e-plane-tee",
        "open-end",
        "aperture-pair",
        "slot-coupled-tee",
        "cross-iris",
        "crossed-slot-pair",
        "crossed-slot-pair-ka",
    ):
        rows.append([name])
        for wanted in (1e-3, 1e-4, 1e-5):
            if wanted < 1e-4 and "cross" in name:
                rows[-1].append("")
                continue
            usage = run(scratch, f"validation/reference/{name}.yaml", "--accuracy", wanted, runs=1)
            reached = np.max(read_result(scratch / "bench.h5").error)
            rows[-1].append(f"{usage.seconds:.1f} s, {reached:.1e}")
    print_table("Time and estimate at each accuracy", ["case", "1e-3", "1e-4", "1e-5"], rows)


def arrays(scratch: Path) -> None:
    rows = []
    for pairs in (10, 90, 100):
        usage = run(scratch, "netlists/meander.yaml", "--set", f"pairs={pairs}", runs=1)
        result = read_result(scratch / "bench.h5")
        rows.append(
            [
                2 * pairs,
                usage.seconds,
                round(usage.megabytes),
                result.solves,
                float(result.error.max()),
            ]
        )
    print_table(
        "The meander antenna, 41 points with pattern",
        ["slots", "s", "MB", "points solved", "estimate"],
        rows,
    )


if __name__ == "__main__":
    makers = targets, parts, grooves, losses, fields, neighbours, peer, cascade, accuracy, arrays
    makers += solid, sensitivities, verdicts, synthesis
    tables = {make.__name__: make for make in makers}
    compile_dir(ROOT / "crossslot", quiet=1)  # as an installation does
    with TemporaryDirectory() as folder:
        for name in sys.argv[1:] or tables:
            tables[name](Path(folder))
