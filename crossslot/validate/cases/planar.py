"""Planar parts and milled corners, against finite elements and against the other blocks."""

import cmath
import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from crossslot.analysis import simulate
from crossslot.constants import Array
from crossslot.netlist import build_netlist
from crossslot.results.result import Result
from crossslot.validate.model import Case, Check, Evidence
from crossslot.validate.reference import reference_case

A, B = 22.86, 10.16
# S11 of a centred post 3 mm across, in WR-90 at 10 GHz and 15 mm away; from jijinbei/EMCraft.
_POST = cmath.rect(0.95265, math.radians(-99.59))


def _solved(block: Mapping[str, Any], ports: str = "12", sweep: float | None = None) -> Result:
    blocks = {"part": {"section": "WR-90", **block}}
    netlist = {
        "sweep": sweep or [8.2, 10, 12.4],
        "blocks": blocks,
        "ports": {port: f"part.{port}" for port in ports},
    }
    return simulate(build_netlist(netlist), accuracy=1e-4)


def _planar(plane: str, outline: list[Any], ports: dict[str, int]) -> dict[str, Any]:
    return {"type": "planar", "plane": plane, "outline": outline, "ports": ports}


def _twins() -> Iterator[Check]:
    """Each part is written as a `planar`, and as a block that has another solver."""
    window = {"shape": "rect", "width": 11, "height": B}
    step = [[0, 0], [0, 3], [2, 3], [2, 0], [4, 0], [4, A], [2, A], [2, 14], [0, 14], [0, A]]
    iris = _planar("H", [*step, [-2, A], [-2, 0]], {"1": 11, "2": 5})
    ours = _solved(iris)
    theirs = _solved({"type": "iris", "opening": window, "thickness": 2, "at": [8.5 - A / 2, 0]})
    yield _apart("iris", ours.s * np.exp(4e-3 * ours.propagation[:, :1, None]), theirs)
    tee = _planar("E", [[0, 0], [B, 0], [B, B], [0, B]], {"1": 4, "2": 2, "3": 3})
    branch = {"3": {"section": "WR-90", "wall": "top", "angle": 90}}
    yield _apart(
        "E-plane tee", _solved(tee, "123").s, _solved({"type": "tee", "branches": branch}, "123")
    )
    for plane, side in (("H", A), ("E", B)):
        inner, outer, lead = 5, 5 + side, 2
        corners = [[-lead, 0], [outer, 0, outer], [outer, outer + lead], [inner, outer + lead]]
        corners += [[inner, side, inner], [-lead, side]]
        ours = _solved(_planar(plane, corners, {"1": 6, "2": 3}))
        theirs = _solved({"type": "bend", "plane": plane, "radius": inner + side / 2, "angle": 90})
        shift = np.exp(2e-3 * lead * ours.propagation[:, :1, None])
        yield _apart(f"{plane}-plane bend", ours.s * shift, theirs)


def _apart(name: str, s: Array, theirs: Result) -> Check:
    return Check(name, Evidence.SELF_CONSISTENCY, abs(s - theirs.s).max(), 2e-4)


def against_published_post(found: complex) -> Check:
    detail = f"{abs(found):.5f} at {math.degrees(cmath.phase(found)):.2f} degrees"
    return Check("S11", Evidence.PUBLISHED, abs(found - _POST), 1e-3, detail=detail)


def _post() -> Iterator[Check]:
    box = _planar("H", [[-15, 0], [15, 0], [15, A], [-15, A]], {"1": 4, "2": 2})
    result = _solved(box | {"posts": {"rod": {"at": [0, A / 2], "diameter": 3}}}, sweep=10)
    yield against_published_post(result.s[0, 0, 0])


CASES = (
    reference_case("h-mitre", "A mitred corner in the H-plane", 1e-3),
    reference_case(
        "milled-iris", "An inductive iris with the cutter's radius in its corners", 1e-3
    ),
    reference_case("milled-screw", "The same with a screw in its window", 1e-3),
    Case("planar-twins", "A planar iris, tee and bends against the blocks for them", _twins),
    Case("planar-post", "A post through the whole height of WR-90", _post),
)
