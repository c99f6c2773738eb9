import numpy as np
import pytest

from crossslot.netlist import load_netlist, parse_netlist
from crossslot.plots.geometry import draw
from crossslot.shipped import shipped_folder
from crossslot.structure.placing import assemble, open_loops, port_frame

PAIR = """\
parameters: {shift: 0, turn: 0, thicker: 0}
sweep: 10
sections: {slot: {shape: rect, width: 5, height: 1}}
blocks:
  feed:
    type: tee
    section: WR-90
    branches:
      a: {section: slot, wall: WALL, at: [-5, 1], angle: 30}
      b: {section: slot, wall: WALL, at: [5, -2], angle: 70}
  wall_a: {type: line, section: slot, length: 1}
  wall_b: {type: line, section: slot, length: 1 + thicker}
  air:
    type: radiator
    apertures:
      a: {section: slot, at: [-5, 1], angle: 30}
      b: {section: slot, at: [5 + shift, -2], angle: 70 + turn}
connections: [[feed.a, wall_a, air.a], [air.b, wall_b, feed.b]]
ports: {1: feed.1, 2: feed.2}
"""
RING = """\
parameters: {side: 10}
sweep: 10
blocks:
  tee: {type: tee, section: WR-90, length: 30, branches: {feed: {section: WR-90, wall: WALL}}}
  turn: {type: bend, section: WR-90, plane: PLANE, radius: 20, angle: 180}
  back: {type: line, section: WR-90, length: side}
  home: {type: bend, section: WR-90, plane: PLANE, radius: 20, angle: 180}
connections: [[tee.2, turn, back, home, tee.1]]
ports: {1: tee.feed}
"""


def warnings(text, **overrides):
    return list(map(str, open_loops(parse_netlist(text, overrides=overrides).circuit)))


@pytest.mark.parametrize("wall", ["top", "bottom", "left", "right"])
def test_equal_placements_in_a_tee_and_its_radiator_close(wall):
    assert warnings(PAIR.replace("WALL", wall)) == []


@pytest.mark.parametrize(
    ("overrides", "misfit"),
    [
        ({"shift": 0.5}, "0.5 mm apart"),
        ({"thicker": 0.02}, "0.02 mm apart"),
        ({"turn": 3}, "turned by 3 degrees"),
    ],
)
def test_a_misfit_is_measured_and_its_blocks_are_named(overrides, misfit):
    (warning,) = warnings(PAIR.replace("WALL", "top"), **overrides)
    assert warning.endswith(misfit)
    assert all(name in warning for name in ("feed", "wall_a", "wall_b", "air", "<netlist>:"))


@pytest.mark.parametrize("plane", ["E", "H"])
def test_a_ring_of_bends_closes_only_with_equal_sides(plane):
    ring = RING.replace("PLANE", plane).replace("WALL", "right")
    assert warnings(ring, side=30) == []
    assert warnings(ring, side=34)[0].endswith("4 mm apart")


def test_a_loop_through_a_measured_part_is_not_judged(tmp_path):
    (tmp_path / "thru.s2p").write_text("# GHz S RI R 50\n9 0 0 1 0 1 0 0 0\n11 0 0 1 0 1 0 0 0\n")
    ring = RING.replace("PLANE", "E").replace("WALL", "right")
    ring = ring.replace("type: line", "type: touchstone").replace("length: side", "file: thru.s2p")
    circuit = parse_netlist(ring, folder=tmp_path).circuit
    assert open_loops(circuit) == []
    assert "unknown shape" in [text.get_text() for text in draw(circuit).legends[0].texts]


@pytest.mark.parametrize(
    ("wall", "centre", "up"),
    [
        ("top", (2, 5.08, 16), (1, 0, 0)),
        ("bottom", (-2, -5.08, 16), (-1, 0, 0)),
        ("right", (11.43, -2, 16), (0, -1, 0)),
        ("left", (-11.43, 2, 16), (0, 1, 0)),
    ],
)
def test_a_walls_plane_is_the_wall_seen_from_outside(wall, centre, up):
    circuit = parse_netlist(
        "sweep: 10\nports: {1: tee.1, 2: tee.2, 3: tee.a}\n"
        "blocks: {tee: {type: tee, section: WR-90, length: 30, branches: {a: "
        f"{{section: {{shape: rect, width: 20, height: 2}}, wall: {wall}, at: [1, 2]}}}}}}}}"
    ).circuit
    frame = port_frame(circuit, assemble(circuit), circuit.ports[2].terminal)
    np.testing.assert_allclose(frame[:3, 3] * 1e3, centre)
    np.testing.assert_allclose(frame[:3, 1], up, atol=1e-12)
    assert np.linalg.det(frame) == pytest.approx(1)


@pytest.mark.parametrize(
    "path", sorted(shipped_folder("netlists").glob("*.yaml")), ids=lambda path: path.stem
)
def test_every_example_can_be_built_and_is_drawn_with_its_ports(path):
    circuit = load_netlist(path).circuit
    assert open_loops(circuit) == []
    labels = {name for text in draw(circuit).axes[0].texts for name in text.get_text().split(", ")}
    assert labels == {port.name for port in circuit.ports}
