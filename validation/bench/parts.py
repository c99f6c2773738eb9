"""Everyday parts against their targets, and what one hard block does to its neighbour."""

import json
import sys
import time
from pathlib import Path

from crossslot import read_result
from validation import round_chain
from validation.bench.processes import ROOT, band, finite_element_point, measure, print_table, run

# In finite-element points.
TARGETS = {
    "round-step": 0.15,
    "five-grooves": 0.2,
    "stair-filter": 0.3,
    "corrugated-horn": 0.5,
    "potter-horn": 0.5,
    "ceramic-window": 0.5,
    "septum-polariser": 1,
    "ridge-filter": 1,
    "multi-hole-coupler": 1,
    "pyramidal-horn": 1.5,
    "waffle-iron": 2,
    "dual-mode-filter": 2,
    "milled-filter": 0.3,
    "screw": 0.3,
    "probe": 0.3,
    "nine-screws": 1.5,
    "nine-sharp-screws": 1.5,
    "meander": 2,
    "meander-horn": 4,
}
LONGEST_SECONDS = 150


def _source(name: str) -> Path:
    shipped = ROOT / "netlists" / f"{name}.yaml"
    return shipped if shipped.exists() else ROOT / "validation" / "parts" / f"{name}.yaml"


def parts(scratch: Path) -> None:
    point, rows = finite_element_point().seconds, []
    for name, target in TARGETS.items():
        checked = measure("-m", "crossslot", "check", _source(name), "--json", runs=1).output
        cost = json.loads(checked[checked.index("{") :])["netlists"][0]["cost"]
        usage = run(scratch, _source(name), runs=3 if target < 0.5 else 1, timeout=LONGEST_SECONDS)
        is_done = usage.seconds < LONGEST_SECONDS
        rows.append(
            [
                name,
                usage.seconds if is_done else f"over {LONGEST_SECONDS}",
                round(usage.megabytes),
                usage.seconds / point if is_done else "",
                target,
                float(read_result(scratch / "bench.h5").error.max()) if is_done else "",
                cost["seconds"] / usage.seconds,
                cost["memory_bytes"] / 1e6 / usage.megabytes,
            ]
        )
        print(*rows[-1], file=sys.stderr, flush=True)
    header = ["part", "s", "MB", "points", "target", "estimate", "`check`: s", "MB"]
    print_table(f"Everyday parts; one finite-element point is {point:.3g} s", header, rows)


def grooves(scratch: Path) -> None:
    """The plain matcher takes the fewest modes with which it meets the default accuracy."""
    ours = run(scratch, _source("five-grooves"), runs=3)
    result = read_result(scratch / "bench.h5")
    gigahertz, pieces = result.frequency / 1e9, round_chain.FIVE_GROOVES
    worst = [int(result.error.argmax())]
    coarse, fine = (round_chain.chain(pieces, gigahertz[worst], density) for density in (16, 32))
    true = fine + (fine - coarse) / (2 ** (4 / 3) - 1)  # the error falls as the modes' count^(-4/3)
    our_error = float(abs(result.s[worst, :, 0] - true).max())
    for density in (2, 3, 4, 6, 8, 12, 16):
        if (error := abs(round_chain.chain(pieces, gigahertz[worst], density) - true).max()) < 1e-3:
            break
    start = time.perf_counter()
    round_chain.chain(pieces, gigahertz, density)
    seconds = time.perf_counter() - start
    rows = [
        ["crossslot, whole command", ours.seconds, our_error, 1.0],
        [f"plain matching, {density} modes per mm", seconds, float(error), seconds / ours.seconds],
    ]
    print_table("Five grooves", ["", "s", "error at the resonance", "ratio"], rows)


def losses(scratch: Path) -> None:
    rows = []
    for name in (
        "crossed-slot-pair",
        "iris-filter",
        "potter-horn",
        "ridge-filter",
        "corrugated-horn",
    ):
        perfect, copper = (
            run(scratch, _source(name), runs=3, conductivity=metal).seconds
            for metal in ("perfect", "copper")
        )
        rows.append([name, perfect, copper, copper / perfect])
    print_table("Lossy walls, in seconds", ["part", "perfect", "copper", "ratio"], rows)


def fields(scratch: Path) -> None:
    source, picture = _source("iris-filter"), scratch / "field.png"
    sweep = run(scratch, source, runs=5).seconds
    drawn = measure(
        "-m", "crossslot", "fields", source, "-f", "10.95", "-o", picture, runs=5
    ).seconds
    rows = [["iris-filter", sweep, drawn, drawn / sweep, 2]]
    print_table(
        "A picture of the field, in seconds", ["part", "sweep", "picture", "ratio", "target"], rows
    )


def _iris(thickness: float, **opening: object) -> dict:
    return {"type": "iris", "section": "WR-90", "opening": opening, "thickness": thickness}


def _line(length: float) -> dict:
    return {"type": "line", "section": "WR-90", "length": length}


def _filter(widths: list[float], lengths: list[float]) -> list[dict]:
    blocks = []
    for width, length in zip(widths, [*lengths, 0], strict=True):
        blocks += [_iris(2, shape="rect", width=width, height=10.16), _line(length)]
    return blocks[:-1]


def neighbours(scratch: Path) -> None:
    """An iris filter, and an iris with a round-ended slot: each alone, and 30 mm apart."""
    four_poles = _filter([10.27, 6.65, 6.18, 6.65, 10.27], [14.29, 15.73, 15.73, 14.29])
    three_poles = _filter([7.1, 3.55, 3.55, 7.1], [17.4, 18.03, 17.4])
    rows = []
    for name, cavities, (length, width), sweep in (
        ("four poles, 3 % wide", four_poles, (14, 2), band(10.5, 11.5, 201)),
        ("three poles, 0.2 % wide", three_poles, (15, 3), band(10.2, 10.6, 201)),
    ):
        slot, seconds = _iris(1, shape="slot", length=length, width=width), []
        for blocks in (cavities, [slot], [*cavities, _line(30), slot]):
            named = {f"b{i}": block for i, block in enumerate(blocks)}
            ports = {"in": "b0.1", "out": f"b{len(blocks) - 1}.2"}
            chains = [list(named)] * (len(blocks) > 1)
            netlist = {"sweep": sweep, "blocks": named, "connections": chains, "ports": ports}
            seconds.append(run(scratch, netlist).seconds)
        rows.append([name, f"{length} x {width}", *seconds, seconds[2] / sum(seconds[:2])])
    header = ["filter", "slot", "filter alone", "slot alone", "both", "over the sum"]
    print_table("A hard block beside a costly one, in seconds", header, rows)
