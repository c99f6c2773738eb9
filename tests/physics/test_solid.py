"""Parts from STEP files, and tapers between unlike sections."""

import importlib.util
import re

import numpy as np
import pytest

from crossslot import InputError, build_netlist, simulate
from crossslot.formats.step import write_step
from crossslot.solvers.solid import elements
from crossslot.space.closed import closed_air
from tests.physics.structures import (
    LIGHT,
    A,
    B,
    chain,
    circle,
    distance,
    gamma,
    line,
    rect,
    s_of,
    step,
    tee,
)

occ = pytest.importorskip("netgen.occ", exc_type=ImportError)

UP = [0, 1, 0]


@pytest.fixture
def solid(tmp_path):
    """The netlist of a file that holds a shape or a netlist's air, with ports at these points."""

    def solid(content, *points, edit=str, ups=(UP, UP), sweep=(9, 11), keys=None, **more):
        path = tmp_path / "part.step"
        if isinstance(content, occ.TopoDS_Shape):
            content.WriteStep(str(path))
        else:
            write_step(closed_air(content.circuit)[0], path)
        path.write_text(edit(path.read_text()))
        ports = {
            str(i): {"at": at, "up": up}
            for i, (at, up) in enumerate(zip(points, ups, strict=False), 1)
        }
        block = {"type": "solid", "file": path.name, "ports": ports, **(keys or {})}
        ends = {name: f"part.{name}" for name in ports}
        mapping = {"sweep": list(sweep), "blocks": {"part": block}, "ports": ends} | more
        return build_netlist(mapping, folder=tmp_path)

    return solid


def box(length=9):
    return occ.Box((-A / 2, -B / 2, 0), (A / 2, B / 2, length))


ENDS = [0, 0, 0], [0, 0, 9]


def test_a_box_is_a_line_wherever_it_lies(solid):
    turned = box().Rotate(occ.Axis((0, 0, 0), occ.Y), 90).Move((5, 6, 7))
    result = simulate(solid(turned, [5, 7, 9], [14, 6, 7], conductivity="copper"), level=1)
    exact = simulate(chain(line(9), conductivity="copper"))
    assert distance(result.s, exact.s) < min(result.error.max(), 1e-3)
    assert result.power.absorbed == pytest.approx(exact.power.absorbed, rel=0.01)


def test_a_small_ball_reflects_as_its_two_dipoles(solid):
    """Its poles are edges of no length."""
    radius, k0, beta = 0.8, 2 * np.pi * 10 / LIGHT, gamma(10).imag
    dipoles = np.pi * radius**3 * (4 * k0**2 + 2 * beta**2) / (A * B * beta)
    found = s_of(solid(box() - occ.Sphere((0, 0, 4.5), radius), *ENDS, sweep=[10]))
    assert found[0, 0, 0] == pytest.approx(-1j * dipoles * np.exp(-9j * beta), abs=0.05 * dipoles)


def test_a_file_keeps_its_own_unit(solid):
    def in_centimetres(text):
        return text.replace(".MILLI.", ".CENTI.")

    small = occ.Box((-A / 20, -B / 20, 0), (A / 20, B / 20, 0.9))
    assert distance(s_of(solid(small, *ENDS, edit=in_centimetres)), s_of(chain(line(9)))) < 1e-3


def test_its_evanescent_modes_reach_a_step_on_its_port(solid):
    flat, guide = rect(A, 5), "WR-90"
    blocks = {
        "part": {"type": "solid", "file": "part.step"}
        | {"ports": {"1": {"at": ENDS[0], "up": UP}, "2": {"at": [0, 0, 2], "up": UP}}},
        "down": step(guide, flat),
        "gap": line(3),
    }
    more = {"blocks": blocks, "connections": [["part", "gap", "down"]]}
    found = solid(
        chain(line(1, flat), step(flat, guide), line(1, guide)),
        ports={"1": "part.1", "2": "down.2"},
        **more,
    )
    original = chain(line(1, flat), step(flat, guide), line(4), step(guide, flat))
    assert distance(s_of(found), simulate(original).s) < 2e-3


def test_a_taper_to_a_circle_agrees_with_its_solid(solid):
    taper = chain({"type": "taper", "from": "WR-90", "to": circle(11), "length": 12}, sweep=[10])
    ours, theirs = simulate(taper), s_of(solid(taper, [0, 0, 0], [0, 0, 12], sweep=[10]))
    assert distance(ours.s, theirs) < 2e-3
    assert abs(ours.power.absorbed).max() < 1e-8


def test_a_taper_between_unlike_sections_can_be_turned_round():
    ends = "WR-90", {"shape": "slot", "length": 24, "width": 8}
    forth, back = (
        simulate(chain({"type": "taper", "from": a, "to": b, "length": 15}))
        for a, b in (ends, ends[::-1])
    )
    assert distance(forth.s, back.s[:, ::-1, ::-1]) < forth.error.max() + back.error.max() < 2e-3


def test_openings_that_face_each_other_across_a_guide_couple_in_full(solid):
    """Their modes' decay must count the gap along the guide alone."""
    slot, at = rect(15, 2), B / 2 + 1
    branches = {
        "t": {"section": slot, "wall": "top", "at": [0, 4]},
        "b": {"section": slot, "wall": "bottom", "at": [0, -4]},
    }
    blocks = {"a": tee(length=16, **branches), "t": line(1, slot), "b": line(1, slot)}
    original = build_netlist(
        {"sweep": 10.5, "blocks": blocks, "connections": [["a.t", "t"], ["a.b", "b"]]}
        | {"ports": {"1": "a.1", "2": "a.2", "3": "t.2", "4": "b.2"}}
    )
    points = [0, 0, 0], [0, 0, 16], [4, at, 8], [4, -at, 8]
    meshed = solid(original, *points, ups=(UP, UP, [1, 0, 0], [-1, 0, 0]), sweep=[10.5])
    assert distance(s_of(meshed), simulate(original).s) < 2e-3


def test_a_solid_that_stays_is_solved_once(solid, monkeypatch):
    meshes, real = [], elements.meshed
    monkeypatch.setattr(elements, "meshed", lambda *a, **k: meshes.append(1) or real(*a, **k))
    ports = {"1": {"at": [0, 0, 0], "up": UP}, "2": {"at": [0, 0, 7], "up": UP}}
    blocks = {"part": {"type": "solid", "file": "part.step", "ports": ports}, "l": line("length")}
    more = {"parameters": {"length": 30}, "connections": [["part", "l"]]}
    first = solid(box(7), blocks=blocks, ports={"1": "part.1", "2": "l.2"}, **more)
    simulate(first, level=1)
    count = len(meshes)
    assert count
    for length in (30.02, 33):
        simulate(first.with_parameters({"length": length}), level=1)
    assert len(meshes) == count


def test_a_solid_is_drawn_to_a_file_again_and_fused_with_its_neighbours(solid, tmp_path):
    ports = {"1": {"at": ENDS[0], "up": UP}, "2": {"at": ENDS[1], "up": UP}}
    blocks = {
        "part": {"type": "solid", "file": "part.step", "ports": ports},
        "gap": line(4),
        "plug": line(2, rect(A, B, permittivity=2)),
    }
    more = {"connections": [list(blocks)], "ports": {"1": "part.1", "2": "plug.2"}}
    write_step(closed_air(solid(box(), blocks=blocks, **more).circuit)[0], tmp_path / "again.step")
    solids = occ.OCCGeometry(str(tmp_path / "again.step")).shape.solids
    assert [(each.name, each.mass) for each in solids] == [
        ("air", pytest.approx(13 * A * B)),
        ("permittivity 2", pytest.approx(2 * A * B)),
    ]


def without_a_face(text):
    return re.sub(r"(CLOSED_SHELL\('',\()#\d+,", r"\1", text)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"edit": lambda text: text[:900]}, "file: .*damaged: its end is missing"),
        ({"edit": lambda text: re.sub(r"\n#30 =[^;]*;", "", text)}, "lacks the entity #30"),
        ({"edit": lambda text: "solid part"}, "no STEP file"),
        ({"edit": without_a_face}, "open"),
        ({"edit": lambda text: text + " " * 20_000_000}, "limit of 20 MB"),
        ({"ups": (UP, [0, 0, 1])}, "ports.2: 'up' must lie in the port's face"),
    ],
)
def test_a_bad_file_is_refused_by_name(solid, change, message):
    with pytest.raises(InputError, match=message):
        solid(box(), *ENDS, **change)


@pytest.mark.parametrize(
    ("point", "message"),
    [([0, 0, 5], "on no flat face"), ([10, 0, 4], "curved face"), ([1, 1, 0], "already has")],
)
def test_a_port_needs_a_flat_face_of_its_own(solid, point, message):
    with pytest.raises(InputError, match=f"ports.2: .*{message}"):
        solid(occ.Cylinder((0, 0, 0), occ.Z, r=10, h=9), [0, 0, 0], point)


def test_without_the_extra_the_message_gives_the_command(solid, monkeypatch):
    real = importlib.util.find_spec
    monkeypatch.setattr(importlib.util, "find_spec", lambda x: None if x == "ngsolve" else real(x))
    with pytest.raises(InputError, match=r"(?s)extra 'fem'.*pip install"):
        solid(box(np.pi), [0, 0, 0])
