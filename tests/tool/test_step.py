"""The air of a netlist as a STEP file. It is written without OpenCASCADE, and read back strictly;
where OpenCASCADE is installed, that must find the same solids."""

import math
import sys
from collections import Counter, defaultdict
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pytest
import yaml
from scipy.stats import qmc

from crossslot import load_netlist
from crossslot.extras import is_installed
from crossslot.space.boundary import solids
from crossslot.space.closed import closed_air
from crossslot.structure.cad.reading import read_drawing
from crossslot.structure.placing import assemble, port_frame
from tests.physics.structures import A, B, circle, iris, line, rect, step, tee
from validation.random_hardware import milled, planar, probe, rods

from .strict_step import StrictStep

LINE = line(10)
WINDOW = rect(11, B)
SLOT = {"shape": "slot", "length": 14, "width": 4}
TRIANGLE = {"shape": "polygon", "points": [[-3, -2], [3, -2], [0, 4]]}


class Drawn(NamedTuple):
    file: StrictStep
    said: str

    @property
    def volumes(self):
        return sorted(volume for _, volume in self.file.volumes)

    @property
    def shape(self):
        return pytest.importorskip("netgen.occ", exc_type=ImportError).OCCGeometry("a.step").shape


@pytest.fixture
def draw(crossslot):
    """Of blocks in a row, unless the `keys` of the netlist say otherwise."""

    def draw(*row, branches=(), code=0, **keys):
        blocks = {f"b{i}": block for i, block in enumerate(row)}
        ports = {"1": "b0.1", "2": f"b{len(row) - 1}.2"} | {n: f"b0.{n}" for n in branches}
        chain = [list(blocks)] * (len(row) > 1)
        netlist = {"sweep": 10, "blocks": blocks, "connections": chain, "ports": ports} | keys
        Path("a.yaml").write_text(yaml.safe_dump(netlist, sort_keys=False))
        with pytest.MonkeyPatch.context() as patch:
            for module in ("netgen", "ngsolve", "matplotlib"):
                patch.setitem(sys.modules, module, None)
            said = crossslot("draw a.yaml -o a.step", code=code).output
        if code:
            return said
        drawn = Drawn(StrictStep("a.step"), said)
        if is_installed("netgen"):
            masses = sorted(solid.mass for solid in drawn.shape.solids)
            assert masses == pytest.approx(drawn.volumes, rel=2e-4)
        return drawn

    return draw


def bend(plane, radius, angle, section="WR-90"):
    return {"type": "bend", "section": section, "plane": plane, "radius": radius, "angle": angle}


def taper(start, length, **keys):
    return {"type": "taper", "from": start, "length": length, **keys}


def coax(outer, inner, **materials):
    return {"shape": "coax", "outer": outer, "inner": inner, **materials}


def near(*volumes):
    return pytest.approx(list(volumes), rel=1e-4)


@pytest.mark.parametrize(
    ("block", "volume", "faces"),
    [
        (iris(WINDOW, 2), 22 * B, 14),
        (iris(WINDOW, 1e-5), 0, 14),
        (iris(WINDOW, 2, tool_radius=3), (22 - 36 + 9 * math.pi) * B, 18),
        (iris(SLOT, 1, angle=20), 40 + 4 * math.pi, 16),
        (iris(circle(B / 2), 1), math.pi * B**2 / 4, 16),
        (iris(circle(4), 1, at=[2, B / 2 - 4]), 16 * math.pi, 14),
        (iris(circle(4), 1, at=[0, B / 2]), 16 * math.pi, 16),
        (bend("E", 9, -120), 6 * math.pi * A * B, 10),
        (bend("H", 20, 90), 10 * math.pi * A * B, 10),
        (bend("H", A / 2, 90), math.pi * A**2 * B / 4, 9),
        (taper("WR-90", 40, angle=90), 40 * A * B, 14),
        (taper("WR-90", 9, at=[3, 1], profile="cosine"), 9 * A * B, 14),
        (taper("WR-90", 9, at=[3, 0], profile="cosine"), 9 * A * B, 14),
    ],
)
def test_one_solid_has_the_volume_and_ends_in_the_ports(draw, block, volume, faces):
    drawn = draw(LINE, block, LINE)
    assert drawn.volumes == near(20 * A * B + volume)
    assert drawn.file.kinds["ADVANCED_FACE"] == faces
    assert "warning" not in drawn.said
    circuit = load_netlist("a.yaml").circuit
    for port in circuit.ports:
        centre = 1e3 * port_frame(circuit, assemble(circuit), port.terminal)[:3, 3]
        face = drawn.shape.faces.Nearest(tuple(centre.tolist()))
        assert face.mass == pytest.approx(A * B)
        np.testing.assert_allclose([face.center[i] for i in range(3)], centre, atol=1e-6)


@pytest.mark.parametrize("scale", [1e-2, 1, 30])
def test_round_walls_are_cylinders_cones_and_tori_at_any_size(draw, scale):
    wide, narrow = circle(6 * scale), circle(4 * scale)
    drawn = draw(
        taper(narrow, 9 * scale, to=wide),
        bend("E", 10 * scale, 200, wide),
        taper(wide, 3 * scale, to=narrow),
        line(scale, narrow),
        sweep=20 / scale,
    )
    frusta, ring = 4 * (36 + 24 + 16), 36 * 10 * math.radians(200)
    assert drawn.volumes == near(math.pi * (frusta + ring + 16) * scale**3)
    kinds = {kind for kind in drawn.file.kinds if "SURFACE" in kind}
    assert kinds == {"CYLINDRICAL_SURFACE", "CONICAL_SURFACE", "TOROIDAL_SURFACE"}


@pytest.mark.parametrize(("section", "area"), [(circle(4), 16 * math.pi), (TRIANGLE, 18)])
def test_a_bend_may_turn_about_a_point_of_its_wall(draw, section, area):
    drawn = draw(line(3, section), bend("E", 4, 90, section), line(3, section))
    assert drawn.volumes == near(area * (6 + 2 * math.pi))
    assert "warning" not in drawn.said


@pytest.mark.parametrize(("profile", "cross_term"), [("linear", 1 / 3), ("cosine", 1 / 4)])
def test_a_loft_has_the_volume_of_its_blended_sections(draw, profile, cross_term):
    """From a square of side 2 to a circle of radius 1, with partners by their share of length."""
    t = np.linspace(-1, 1, 2001)
    square, arc = 1 + 1j * t, np.exp(0.25j * math.pi * t)
    halfway = 4 * np.trapezoid(((square + arc).conj() * np.gradient(square + arc, t)).imag, t) / 8
    mixed = 4 * halfway - 4 - math.pi
    area = (1 - cross_term) / 2 * (4 + math.pi) + cross_term / 2 * mixed
    drawn = draw(taper(rect(20, 20), 7, to=circle(10), profile=profile, angle=30, at=[1, 2]))
    assert drawn.volumes == near(700 * area)


def test_a_twisted_wall_keeps_to_its_helicoid(draw):
    file = draw(taper("WR-90", 60, angle=270)).file
    walls = [name for name, (kind, *_) in file.entities.items() if "SPLINE_SURFACE" in kind]
    places = np.random.default_rng(0).random((200, 2))
    x, y, z = np.concatenate([file.surface(each)[0](places) for each in walls]).T
    across = (x + 1j * y) * np.exp(-1.5j * math.pi * z / 60)
    assert abs(np.maximum(abs(across.real) - A / 2, abs(across.imag) - B / 2)).max() < 2e-8 * A


def test_a_screw_that_juts_out_of_a_milled_window_is_cut_from_the_air(draw):
    screw = {"a": {"diameter": 3, "depth": 4, "wall": "bottom", "at": [0, 1]}}
    plain, cut = (
        draw(LINE, iris(WINDOW, 2, tool_radius=3, **more), LINE).shape
        for more in ({}, {"posts": screw})
    )
    missing = plain.mass - cut.mass
    assert missing == pytest.approx(9 * math.pi, rel=1e-4)
    centre = [(plain.mass * plain.center[i] - cut.mass * cut.center[i]) / missing for i in range(3)]
    assert centre == pytest.approx([-1, 2 - B / 2, 11], abs=1e-3)


def test_a_branch_gets_a_face_of_its_own(draw):
    block = tee(length=20, x={"wall": "top", "section": circle(4), "at": [2, 5]})
    drawn = draw(block, branches="x")
    assert "port x lies 6 mm further out" in drawn.said
    face = max(drawn.shape.faces, key=lambda each: each.center[1])
    assert [face.center[i] for i in range(3)] == pytest.approx([5, B / 2 + 6, 12])


def test_so_does_a_load_on_a_branch(draw):
    block, load = (
        tee(length=20, x={"wall": "left", "section": circle(4)}),
        {"type": "load", "section": circle(4)},
    )
    drawn = draw(block, blocks={"b0": block, "end": load}, connections=[["b0.x", "end"]])
    assert "the load end lies 6 mm further out" in drawn.said
    assert drawn.volumes == near(20 * A * B + 96 * math.pi)


def test_a_line_whose_length_is_a_rounding_error_counts_as_none(draw):
    drawn = draw(line(0.1 + 0.2 - 0.3), iris(WINDOW, 2), LINE)
    assert "port 1 lies 13 mm further out" in drawn.said
    assert drawn.volumes == near(23 * A * B + 22 * B)


def test_a_port_does_not_merge_with_the_wall_beside_it(draw):
    drawn = draw(tee(x={"wall": "top", "section": "WR-90", "angle": 90}), branches="x")
    assert drawn.shape.faces.Nearest((0, 0, 0)).mass == pytest.approx(A * B)


def test_a_port_stands_clear_of_a_rod_so_that_the_solid_can_be_meshed(draw):
    drawn = draw({"type": "post", "section": "WR-90", "diameter": 3, "depth": 4}, LINE)
    assert "port 1 lies 13 mm further out" in drawn.said
    assert "port 2" not in drawn.said
    assert drawn.volumes == near(26 * A * B - 9 * math.pi)
    pytest.importorskip("ngsolve", exc_type=ImportError)
    assert len(read_drawing(Path("a.step").read_text()).corners)


@pytest.mark.parametrize("plane", "HE")
def test_a_planar_part_joins_its_guides(draw, plane):
    width, depth = (A, B) if plane == "H" else (B, A)
    outline = [[-4, 0], [width, 0], [width, width], [0, width], [-4, width - 4]]
    corner = {"type": "planar", "plane": plane, "section": "WR-90", "outline": outline}
    drawn = draw(LINE, corner | {"ports": {1: 3, 2: 2}}, LINE)
    assert drawn.volumes == near((width * (width + 24) - 8) * depth)


def test_posts_are_holes_or_solids_of_their_own(draw):
    posts = {
        "metal": {"at": [4, 5], "diameter": 2},
        "ceramic": {"at": [4, 14], "diameter": 4, "permittivity": 3},
        "air": {"at": [4, 9], "diameter": 2, "permittivity": 1},
    }
    outline = [[0, 0], [9, 0], [9, 20], [0, 20]]
    block = {"type": "planar", "plane": "H", "section": "WR-90", "outline": outline}
    drawn = draw(block | {"ports": {1: 4, 2: 2}, "posts": posts})
    volumes = {"air": (180 - 5 * math.pi) * B, "permittivity 3": 4 * math.pi * B}
    assert dict(drawn.file.volumes) == pytest.approx(volumes, rel=1e-4)
    found = {solid.name: solid.mass for solid in drawn.shape.solids}
    assert found == pytest.approx(volumes, rel=1e-4)


@pytest.mark.parametrize("depth", [5, B])
def test_a_probe_runs_on_from_its_line(draw, depth):
    branch = {"wall": "top", "section": coax(4, 2), "probe": depth}
    drawn = draw(tee(length=10, x=branch), branches="x")
    assert drawn.volumes == near(10 * A * B + math.pi * (3 * 3 - depth))


def test_an_inner_conductor_that_floats_is_a_cavity(draw):
    pipe, ring = circle(3), coax(6, 5)
    drawn = draw(line(1, pipe), step(pipe, ring), line(4, ring), step(ring, pipe), line(1, pipe))
    assert drawn.volumes == near(math.pi * (6 * 9 - 25))
    assert drawn.file.kinds["BREP_WITH_VOIDS"] == 1


def test_guides_that_touch_along_an_edge_keep_their_own_edges(draw):
    quarter = rect(5, 3)
    to = {
        "a": {"section": quarter, "at": [2.5, 1.5]},
        "b": {"section": quarter, "at": [-2.5, -1.5]},
    }
    drawn = draw(
        {"type": "junction", "from": "WR-90", "to": to},
        ports={name: f"b0.{name}" for name in "1ab"},
    )
    assert drawn.volumes == near(13 * A * B + 2 * 3 * 15)
    file, sides = drawn.file, defaultdict(list)
    for _, bounds, *_ in (each for each in file.entities.values() if each[0] == "ADVANCED_FACE"):
        points = file.loop(bounds[0], passed := Counter())
        for edge in (edge for edge, _ in passed if abs(file.edge(edge)[:, :2]).max() < 1e-9):
            sides[edge].append(np.sign(points[:, :2].sum()))
    assert sorted(sides.values()) == [[-1, -1], [1, 1]]


def bypass(length):
    """Two holes join two guides. The second line has this length, where 2 closes the loop."""
    lower, upper = (
        tee(
            length=24,
            a={"section": circle(3), "wall": wall, "at": [-z, 0]},
            b={"section": circle(3), "wall": wall, "at": [z, 0]},
        )
        for wall, z in (("top", 6), ("bottom", -6))
    )
    return {
        "blocks": {"u": lower, "v": upper, "a": line(2, circle(3)), "b": line(length, circle(3))},
        "connections": [["u.a", "a", "v.a"], ["u.b", "b", "v.b"]],
        "ports": {"1": "u.1", "2": "u.2", "3": "v.1", "4": "v.2"},
    }


@pytest.mark.parametrize("length", [2, 1.999, 2.001])
def test_a_loop_is_open_to_waves_in_spite_of_rounded_lengths(draw, length):
    drawn = draw(**bypass(length))
    assert drawn.volumes == near(48 * A * B + 36 * math.pi)
    assert drawn.file.kinds["ADVANCED_FACE"] == 12 + 4
    assert "warning" not in drawn.said


@pytest.mark.parametrize(
    ("row", "keys", "blocks"),
    [
        ((LINE, bend("E", B / 2, 180), LINE), {}, "blocks.b0: this block and b2"),
        ((line(30), bend("E", 10, 270), line(30)), {}, "blocks.b0: this block and b2"),
        ((), bypass(2.1), "blocks.v: this block and b"),
    ],
)
def test_blocks_that_clash_draw_a_warning_and_stay_apart(draw, row, keys, blocks):
    drawn = draw(*row, **keys)
    assert f"{blocks} touch or pass through each other" in " ".join(drawn.said.split())
    assert len(drawn.volumes) == 2


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("kind", [rods, probe, planar, milled])
def test_random_hardware_has_the_volume_in_which_its_field_lies(draw, kind, seed):
    drawn = draw(**kind(np.random.default_rng(seed)))
    volumes = closed_air(load_netlist("a.yaml").circuit)[0]
    low, high = (pick([each.bounds for each in volumes], axis=(0, 1)) for pick in (np.min, np.max))
    points = low + (high - low) * qmc.Sobol(3, seed=seed).random(2**16)
    share = np.any([each.holds(points) for each in volumes], axis=0).mean()
    assert sum(drawn.volumes) == pytest.approx(1e9 * share * np.prod(high - low), rel=3e-3)


def test_walls_that_do_not_close_are_never_written(draw, monkeypatch):
    monkeypatch.setattr(solids, "merged_flats", lambda faces, slack: faces[1:])
    assert "a.step: cannot write: the walls do not close at [" in draw(LINE, code=2)
    assert not Path("a.step").exists()


def test_what_is_no_closed_solid_is_refused(draw, crossslot):
    assert "blocks.b1: a STEP file cannot hold" in draw(LINE, iris(WINDOW, 0), LINE, code=2)
    crossslot("new slot-array")
    assert "open space" in crossslot("draw slot-array.yaml -o a.step", code=2).stderr
    assert not Path("a.step").exists()
