"""The air of a netlist as a STEP file, read back by OpenCASCADE."""

import math
from pathlib import Path

import numpy as np
import pytest

from crossslot import load_netlist
from crossslot.structure.placing import assemble, port_frame

occ = pytest.importorskip("netgen.occ", exc_type=ImportError)

A, B = 22.86, 10.16
LINE = "type: line, section: WR-90, length: 10"
IRIS = "type: iris, section: WR-90, opening: {shape: rect, width: 11, height: 10.16}"


@pytest.fixture
def drawn(crossslot):
    def drawn(*blocks, more="", code=0):
        names = [f"b{i}" for i in range(len(blocks))]
        listed = ", ".join(
            f"{name}: {{{block}}}" for name, block in zip(names, blocks, strict=True)
        )
        chain = f"connections: [[{', '.join(names)}]]\n" * (len(blocks) > 1)
        ports = f"ports: {{1: b0.1, 2: {names[-1]}.2{more}}}"
        Path("a.yaml").write_text(f"sweep: 10\nblocks: {{{listed}}}\n{chain}{ports}")
        outcome = crossslot("draw a.yaml -o a.step", code=code)
        return (None if code else occ.OCCGeometry("a.step").shape), outcome.output

    return drawn


@pytest.mark.parametrize(
    ("block", "volume"),
    [
        (f"{IRIS}, thickness: 2", 22 * B),
        (f"{IRIS}, thickness: 2, tool_radius: 3", (22 - 36 + 9 * math.pi) * B),
        ("type: bend, section: WR-90, plane: E, radius: 9, angle: -120", 6 * math.pi * A * B),
        ("type: bend, section: WR-90, plane: H, radius: 20, angle: 90", 10 * math.pi * A * B),
        ("type: taper, from: WR-90, angle: 90, length: 40", 40 * A * B),
        ("type: taper, from: WR-90, at: [3, 1], length: 9, profile: cosine", 9 * A * B),
        (
            "type: iris, section: WR-90, opening: {shape: slot, length: 14, width: 4}, "
            "thickness: 1, angle: 20",
            40 + 4 * math.pi,
        ),
    ],
)
def test_one_solid_has_the_volume_and_ends_in_the_ports(drawn, block, volume):
    shape, _ = drawn(LINE, block, LINE)
    assert len(shape.solids) == 1
    assert shape.mass == pytest.approx(20 * A * B + volume, rel=1e-4)
    circuit = load_netlist("a.yaml").circuit
    for port in circuit.ports:
        centre = 1e3 * port_frame(circuit, assemble(circuit), port.terminal)[:3, 3]
        face = shape.faces.Nearest(tuple(centre.tolist()))
        assert face.mass == pytest.approx(A * B)
        np.testing.assert_allclose([face.center[i] for i in range(3)], centre, atol=1e-6)


def test_a_screw_that_juts_out_of_a_milled_window_is_cut_from_the_air(drawn):
    screw = "posts: {a: {diameter: 3, depth: 4, wall: bottom, at: [0, 1]}}"
    plain, cut = (
        drawn(LINE, f"{IRIS}, thickness: 2, tool_radius: 3, {more}", LINE)[0]
        for more in ("", screw)
    )
    missing = plain.mass - cut.mass
    assert missing == pytest.approx(9 * math.pi, rel=1e-4)
    centre = [(plain.mass * plain.center[i] - cut.mass * cut.center[i]) / missing for i in range(3)]
    assert centre == pytest.approx([-1, 2 - B / 2, 11], abs=1e-3)


def test_a_branch_gets_a_face_of_its_own(drawn):
    branch = "{3: {wall: top, section: {shape: circle, radius: 4}, at: [2, 5]}}"
    shape, said = drawn(
        f"type: tee, section: WR-90, length: 20, branches: {branch}", more=", 3: b0.3"
    )
    assert "port 3 lies 6 mm further out" in said
    face = shape.faces.Max(occ.Y)
    assert [face.center[i] for i in range(3)] == pytest.approx([5, B / 2 + 6, 12])


def test_posts_are_holes_or_solids_of_their_own(drawn):
    shape, _ = drawn(
        "type: planar, plane: H, section: WR-90, outline: [[0, 0], [9, 0], [9, 20], [0, 20]], "
        "ports: {1: 4, 2: 2}, "
        "posts: {a: {at: [4, 5], diameter: 2}, b: {at: [4, 14], diameter: 4, permittivity: 3}}"
    )
    volumes = sorted(solid.mass for solid in shape.solids)
    assert volumes == pytest.approx([4 * math.pi * B, (180 - 5 * math.pi) * B])


def test_what_is_no_closed_solid_is_refused(drawn, crossslot):
    assert (
        "blocks.b1: a STEP file cannot hold"
        in drawn(LINE, f"{IRIS}, thickness: 0", LINE, code=2)[1]
    )
    crossslot("new slot-array")
    assert "open space" in crossslot("draw slot-array.yaml -o a.step", code=2).stderr
    assert not Path("a.step").exists()
