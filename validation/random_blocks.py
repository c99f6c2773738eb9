"""Seeded random parts with the blocks and materials that the accuracy study has none of."""

import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path

from click.testing import CliRunner

from crossslot.cli import cli
from validation import random_hardware
from validation.random_hardware import HEIGHT, WIDTH, Mapping, Random
from validation.random_structures import in_a_row, line, open_ended, rectangle, window

_FOLDER = tempfile.TemporaryDirectory()


def twist(random: Random) -> Mapping:
    return in_a_row(twist={"type": "twist", "from": "WR-90", "angle": random.uniform(10, 50)})


def cross_guide(random: Random) -> Mapping:
    cross = {"shape": "cross", "span": random.uniform(19, 22), "arm": random.uniform(5, 9)}
    return in_a_row(step={"type": "cross-guide", "from": "WR-90", "to": cross})


def junction(random: Random) -> Mapping:
    """An E-plane divider, of which one arm is shorted and the other loaded or open."""
    arms = {
        name: {"section": rectangle(WIDTH, random.uniform(2, 4)), "at": [0, side * offset]}
        for name, side, offset in zip("ab", (1, -1), random.uniform(2.3, 3, 2), strict=True)
    }
    blocks = {
        "split": {"type": "junction", "from": "WR-90", "to": arms},
        "stub": line(arms["a"]["section"], random.uniform(2, 15)),
        "end": {"type": "short", "section": arms["a"]["section"]},
        "match": {"type": "load", "section": arms["b"]["section"]},
    }
    connections = [["split.a", "stub", "end"], ["split.b", "match"]]
    return {"blocks": blocks, "connections": connections, "ports": {"1": "split.1"}}


def post(random: Random) -> Mapping:
    rod = {"diameter": random.uniform(1, 5), "depth": random.uniform(1, 9)}
    if random.random() < 0.4:
        rod |= {"permittivity": random.uniform(1, 10), "loss_tangent": random.uniform(0, 0.01)}
    placing = {"offset": random.uniform(-6, 6), "length": 10}
    return in_a_row(post={"type": "post", "section": "WR-90", **rod, **placing})


def radiating_pair(random: Random) -> Mapping:
    apertures = {
        name: {"section": "WR-90", "at": [random.uniform(-3, 3), side * random.uniform(6, 12)]}
        for name, side in zip("ab", (1, -1), strict=True)
    }
    air = {"type": "radiating-pair", "apertures": apertures}
    return {"blocks": {"air": air}, "ports": {"a": "air.a", "b": "air.b"}}


def periodic_cell(random: Random) -> Mapping:
    mapping = open_ended(rectangle(WIDTH, HEIGHT), feed=line("WR-90", random.uniform(1, 9)))
    sizes = {"width": WIDTH + random.uniform(0.5, 3), "height": HEIGHT + random.uniform(1, 3)}
    mapping["blocks"]["air"]["periodic"] = sizes | {"theta": random.uniform(0, 40), "phi": 90}
    return mapping


def plates(random: Random) -> Mapping:
    sizes = random.uniform([11, 5, 8, 20], [15, 12, 16, 30]).tolist()
    horn = dict(zip(("gap", "length", "flare", "mouth"), sizes, strict=True))
    apertures = {"a": {"section": "WR-90", "angle": 90}}
    air = {"type": "radiator", "plates": horn, "apertures": apertures}
    return {"blocks": {"air": air}, "ports": {"1": "air.a"}}


def narrow_slot(random: Random) -> Mapping:
    slot = rectangle(random.uniform(14, 16), random.uniform(0.4, 1))
    slots = {"a": {"section": slot, "at": [0, random.uniform(2, 5)]}}
    guide = {"type": "narrow-slot", "section": "WR-90", "wall": "top", "length": 20}
    return in_a_row(guide=guide | {"slots": slots})


def measured(random: Random) -> Mapping:
    """A table that is not reciprocal, behind an iris."""
    path = Path(_FOLDER.name) / "isolator.s2p"
    path.write_text(
        "# GHz S MA\n"
        + "".join(f"{f / 4} 0.2 {-3 * f} 0.8 {-5 * f} 0.1 {-4 * f} 0.3 0\n" for f in range(30, 52))
    )
    table = {"type": "touchstone", "file": str(path), "section": "WR-90"}
    gap = line("WR-90", random.uniform(15, 25))
    return in_a_row(iris=window(random, random.uniform(0.5, 2)), gap=gap, table=table)


def lossy(random: Random) -> Mapping:
    """An iris, a screw or a planar part with rough walls, and a lossy plug behind it."""
    variant = random.integers(3)
    if variant == 0:
        part = window(random, random.uniform(0.5, 2))
    else:
        mapping = post(random) if variant == 1 else random_hardware.planar(random)
        (part,) = mapping["blocks"].values()
    filling = {"permittivity": random.uniform(1.1, 3), "loss_tangent": random.uniform(0, 0.02)}
    plug = line({"shape": "WR-90", **filling}, random.uniform(1, 8))
    metal = {"conductivity": 10 ** random.uniform(6, 7.8), "roughness": random.uniform(2e-4, 1e-3)}
    return in_a_row(part=part, gap=line("WR-90", 6), plug=plug) | metal


def solid(random: Random) -> Mapping:
    """Only a solid's materials can be parameters."""
    ports = {"1": {"at": [0, 0, 0], "up": [0, 1, 0]}, "2": {"at": [0, 0, 6], "up": [0, 1, 0]}}
    filling = {"permittivity": random.uniform(1, 1.4), "loss_tangent": random.uniform(0, 0.02)}
    return in_a_row(part={"type": "solid", "file": _short_guide(), "ports": ports, **filling})


@cache
def _short_guide() -> str:
    source, step = (Path(_FOLDER.name) / f"guide.{ending}" for ending in ("yaml", "step"))
    source.write_text(
        "sweep: 10\nblocks: {a: {type: line, section: WR-90, length: 6}}\nports: {1: a.1, 2: a.2}"
    )
    CliRunner().invoke(cli, ["draw", str(source), "-o", str(step)], catch_exceptions=False)
    return str(step)


BLOCKS: list[Callable[[Random], Mapping]] = [
    twist,
    cross_guide,
    junction,
    post,
    radiating_pair,
    periodic_cell,
    plates,
    narrow_slot,
    measured,
    lossy,
    solid,
]
