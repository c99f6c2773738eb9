"""Seeded random parts with rods, outlines and lofts. Sizes are in mm."""

from collections.abc import Callable
from typing import Any

import numpy as np

Mapping = dict[str, Any]
Random = np.random.Generator
WIDTH, HEIGHT = 22.86, 10.16


def _alone(**block: Any) -> Mapping:
    return {"blocks": {"part": block}, "ports": {"1": "part.1", "2": "part.2"}}


def _rod(random: Random, widest: float) -> Mapping:
    """Of any depth, on either broad wall; one in four is a dielectric."""
    rod = {"diameter": random.uniform(0.8, widest), "wall": str(random.choice(["top", "bottom"]))}
    if random.random() < 0.85:
        rod["depth"] = random.uniform(0.3, 9.5)
    return rod | ({"permittivity": random.uniform(2, 10)} if random.random() < 0.25 else {})


def rods(random: Random) -> Mapping:
    """Two in one guide, at times nearly touching."""
    first, second = _rod(random, 5), _rod(random, 5)
    apart = (first["diameter"] + second["diameter"]) / 2 + 10 ** random.uniform(-0.5, 0.8)
    first["at"], second["at"] = [0, random.uniform(-8, 8)], [apart, random.uniform(-3, 3)]
    return _alone(type="tee", section="WR-90", posts={"a": first, "b": second})


def probe(random: Random) -> Mapping:
    inner = random.uniform(0.8, 2)
    coax = {"shape": "coax", "outer": inner * random.uniform(2, 3.5), "inner": inner}
    branch = {"section": coax, "wall": "top", "at": [0, random.uniform(0, 5)]}
    branch["probe"] = random.uniform(2, 9)
    mapping = _alone(type="tee", section="WR-90", branches={"3": branch})
    mapping["ports"]["3"] = "part.3"
    return mapping


def planar(random: Random) -> Mapping:
    """A lopsided cavity between two guides, with some corners rounded; in plane H, with a rod."""
    plane = str(random.choice(["H", "E"]))
    half, corners = (WIDTH if plane == "H" else HEIGHT) / 2, []
    for side in (-1, 1):
        inner = [
            [u + random.uniform(-2, 2), side * half * random.uniform(0.45, 1.4), radius]
            for u, radius in zip((4, 10, 16), random.choice([0, 0, 0.3], 3).tolist(), strict=True)
        ]
        corners += [[0, side * half], *inner, [20, side * half]][::-side]
    mapping = _alone(
        type="planar", plane=plane, section="WR-90", outline=corners, ports={"1": 10, "2": 5}
    )
    if plane == "H":
        at = [random.uniform(4, 16), random.uniform(-2, 2)]
        mapping["blocks"]["part"]["posts"] = {"a": _rod(random, 5) | {"at": at}}
    return mapping


def milled(random: Random) -> Mapping:
    """An iris with a screw in its window, and another rod behind it."""
    width, radius, screw = random.uniform(6, 13), random.uniform(0.5, 3), _rod(random, 4)
    screw["at"] = [0, float(random.choice([0, random.uniform(0, 0.8)]))]
    iris = {"opening": {"shape": "rect", "width": width, "height": HEIGHT}, "tool_radius": radius}
    iris |= {"type": "iris", "thickness": random.uniform(1, 4), "posts": {"screw": screw}}
    behind = {"type": "tee", "length": random.uniform(11, 20), "posts": {"a": _rod(random, 4)}}
    return {
        "blocks": {"iris": iris | {"section": "WR-90"}, "behind": behind | {"section": "WR-90"}},
        "connections": [["iris", "behind"]],
        "ports": {"1": "iris.1", "2": "behind.2"},
    }


def loft(random: Random) -> Mapping:
    to = {"shape": "circle", "radius": random.uniform(11.2, 14)}
    return _alone(type="taper", to=to, length=random.uniform(8, 40), **{"from": "WR-90"})


HARDWARE: list[Callable[[Random], Mapping]] = [rods, probe, planar, milled, loft]
