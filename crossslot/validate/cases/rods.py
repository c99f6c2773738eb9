"""Screws, probes and coaxial lines; and the way through a STEP file and back."""

from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from crossslot.analysis import simulate
from crossslot.netlist import build_netlist
from crossslot.validate.cases.planar import B, against_published_post
from crossslot.validate.model import Case, Check, Evidence
from crossslot.validate.reference import reference_case

_SWEEP = [8.5, 10.2, 12]


def _post() -> Iterator[Check]:
    post = {"type": "post", "section": "WR-90", "diameter": 3, "length": 30}
    netlist = {"sweep": 10, "blocks": {"post": post}, "ports": {"1": "post.1", "2": "post.2"}}
    yield against_published_post(simulate(build_netlist(netlist)).s[0, 0, 0])


def _round_trip() -> Iterator[Check]:
    from crossslot.formats.step import write_step
    from crossslot.space.closed import closed_air

    length, arm = 24, 4
    tee = {
        "type": "tee",
        "section": "WR-90",
        "length": length,
        "branches": {"e": {"section": "WR-90", "wall": "top", "angle": 90}},
        "posts": {"screw": {"wall": "bottom", "at": [2, 3], "diameter": 3, "depth": 4}},
    }
    original = build_netlist(
        {
            "sweep": _SWEEP,
            "blocks": {"tee": tee, "arm": {"type": "line", "section": "WR-90", "length": arm}},
            "connections": [["tee.e", "arm"]],
            "ports": {"1": "tee.1", "2": "tee.2", "3": "arm.2"},
        }
    )
    faces = {
        "1": {"at": [0, 0, 0], "up": [0, 1, 0]},
        "2": {"at": [0, 0, length], "up": [0, 1, 0]},
        "3": {"at": [0, B / 2 + arm, length / 2], "up": [0, 0, -1]},
    }
    solid = {
        "sweep": _SWEEP,
        "blocks": {"part": {"type": "solid", "file": "tee.step", "ports": faces}},
        "ports": {name: f"part.{name}" for name in faces},
    }
    with TemporaryDirectory() as folder:
        write_step(closed_air(original.circuit)[0], Path(folder) / "tee.step")
        meshed = simulate(build_netlist(solid, folder=folder), level=1)
    distance = abs(meshed.s - simulate(original).s).max()
    detail = f"at level 1, where the solid's estimate is {meshed.error.max():.1e}"
    yield Check("S", Evidence.FINITE_ELEMENTS, distance, 2e-3, detail=detail)


CASES = (
    reference_case("screw", "A screw in the middle of the broad wall", 1.5e-3),
    # This reference changed by 5.9e-3 in its own last step.
    reference_case("probe", "A coaxial probe in front of a short", 4e-3),
    Case("post", "A rod through the whole height of WR-90", _post),
    Case(
        "step-round-trip",
        "A tee with a screw, written to STEP and solved as a solid",
        _round_trip,
        needs="ngsolve",
    ),
)
