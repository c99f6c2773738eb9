import math
import pickle

import numpy as np
import pytest

from crossslot.errors import InputError
from crossslot.netlist import build_netlist, load_netlist, read_section, rewrite_parameters
from crossslot.sections import Circle, Rectangle
from crossslot.structure import Terminal

WR90 = Rectangle(0.02286, 0.01016)
LINE = "blocks: {a: {type: line, section: WR-90, length: 5}}\nports: {1: a.1, 2: a.2}\n"
TEE = """\
title: Tee for 10 GHz, 20 µm off
parameters:
  offset: -20 µm   # of the slot
  turn: 45°
sweep: {start: 9, stop: 11, points: 3}
blocks:
  tee:
    type: tee
    section: WR-90
    branches:
      arm: {section: {shape: rect, width: 0.5", height: 2}, wall: top, at: [0, offset], angle: turn}
ports: {1: tee.1, 2: tee.2, 3: {port: tee.arm, modes: [TE10]}}
"""


@pytest.mark.parametrize(
    ("sweep", "gigahertz"),
    [
        ("10", [10]),
        ("9375 MHz", [9.375]),
        ("[12, 9, 010, 9]", [9, 10, 12]),
        ("[8,9,10, 11]", [8, 9, 10, 11]),
        ("{start: 8, stop: 9, points: 3}", [8, 8.5, 9]),
        ("{start: 8.2, stop: 8.5, step: 100 MHz}", [8.2, 8.3, 8.4, 8.5]),
        ("{start: 8, stop: 9, step: 0.4}", [8, 8.4, 8.8]),
    ],
)
def test_sweep(read, sweep, gigahertz):
    assert read(f"{LINE}sweep: {sweep}").frequency == pytest.approx(np.array(gigahertz) * 1e9)


@pytest.mark.parametrize(
    "saved",
    [
        TEE.encode("utf-8-sig"),
        TEE.encode("utf-16"),
        TEE.encode("utf-16-le"),
        TEE.encode("utf-16-be"),
        TEE.encode("cp1252"),
        TEE.encode() + "# pasted: Maße".encode("cp1252"),
        TEE.replace("\n", "\r\n").encode(),
        TEE.replace("\n", "\r").encode(),
        TEE.replace(" ", "\N{NO-BREAK SPACE}").encode(),
        TEE.replace("-", "\N{MINUS SIGN}").encode(),
        f"---\n{TEE}...\n".encode(),
        TEE.replace("type: tee", "type: TEE")
        .replace(" top", " Top")
        .replace("TE10", "te10")
        .replace("WR-90", "wr90")
        .replace("rect", "RECT")
        .encode(),
    ],
    ids=range(12),
)
def test_a_file_as_people_save_it_reads_like_a_clean_one(read, tmp_path, saved):
    path = tmp_path / "Übergang à 10 GHz.yaml"
    path.write_bytes(saved)
    netlist = load_netlist(path)
    assert netlist.circuit.parts == read(TEE).circuit.parts
    assert netlist.circuit.labels == ("1:TE10", "2:TE10", "3:TE10")
    assert netlist.title == "Tee for 10 GHz, 20 µm off"
    assert netlist.inputs == (path,)


def test_values_reach_the_parts_in_si_units(read):
    tee = read(TEE).circuit.parts["tee"]
    assert tee.openings[0].placement.centre == -20e-6j
    assert tee.openings[0].placement.angle == math.pi / 4
    assert tee.length == pytest.approx((12.7 + 2) / math.sqrt(2) * 1e-3)


def test_anchors_merge_keys_and_names_that_yaml_would_convert(read):
    circuit = read("""
        blocks:
          on: &line {type: line, section: WG16, length: 5}
          null: {length: 7, <<: *line}
          010: *line
        connections: [[on, null, 010]]
        ports: {no: on.1, 1.50: 010.2}
    """).circuit
    assert {name: part.length for name, part in circuit.parts.items()} == {
        "on": 0.005,
        "null": 0.007,
        "010": 0.005,
    }
    assert circuit.links == ((("on", "2"), ("null", "1")), (("null", "2"), ("010", "1")))
    assert circuit.labels == ("no:TE10", "1.50:TE10")


def test_port_modes_and_reference_planes(read):
    ports = read("""
        sweep: [10, 15]
        blocks: {a: {type: line, section: WR-90, length: 5}}
        ports: {b: {port: a.2, modes: propagating}, a: {port: a.1, modes: te01, deembed: 2}}
    """).circuit.ports
    assert [port.modes for port in ports] == [("TE10", "TE20", "TE01"), ("TE01",)]
    assert (ports[1].terminal, ports[1].deembed) == (Terminal("a", "1"), 0.002)


@pytest.mark.parametrize("name", ["WR-90", "wr90", "WR 90", "WG16", "wg-16", "R100"])
def test_standard_names(name):
    assert read_section(name).shape == WR90


@pytest.mark.parametrize(
    ("text", "area"),
    [
        ("{shape: rect, width: 8, height: 4, radius: 1}", 28 + math.pi),
        ("{shape: slot, length: 8, width: 2}", 12 + math.pi),
        ("{shape: cross, span: 8, arm: 2}", 28),
        ("{shape: cross, span: 8, arm: 2, span_y: 6, arm_y: 1}", 20),
        ("{shape: circle, diameter: 4}", 4 * math.pi),
        ("{shape: ridge, width: 8, height: 4, ridge_width: 2, gap: 1}", 26),
        ("{shape: double-ridge, width: 8, height: 4, ridge_width: 2, gap: 2}", 28),
        ("{shape: polygon, points: [[0, 0], [0, 3], [4, 0]]}", 6),
    ],
)
def test_shapes(text, area):
    assert read_section(text).shape.outline.area == pytest.approx(area * 1e-6)


def test_materials_build_on_named_sections_and_the_netlists_metal(read):
    parts = read("""
        conductivity: Copper
        sections:
          lossy: {shape: filled, loss_tangent: 0.01, conductivity: 41 MS/m}
          filled: {shape: circle, radius: 10, permittivity: 2}
        blocks:
          a: {type: step, from: WR-90, to: filled}
          b: {type: load, section: lossy}
        connections: [[a, b]]
        ports: {1: a.1}
    """).circuit.parts
    assert parts["a"].face("1").section.conductivity == 5.8e7
    lossy = parts["b"].section
    assert (lossy.shape, lossy.permittivity, lossy.conductivity) == (Circle(0.01), 2 - 0.02j, 4.1e7)


def test_overrides_reach_dependent_parameters_and_survive_pickling(read):
    text = "parameters: {b: 2*a, a: 1, c: 3}\n" + LINE.replace("5", "b + c")
    netlist = pickle.loads(pickle.dumps(read(text, a="0.1 in"))).with_parameters({"c": 1.5})
    assert netlist.circuit.parts["a"].length == 0.00658
    assert netlist.overrides == {"a": "0.1 in", "c": "1.5"}
    assert netlist.evaluate("c + 20 um") == pytest.approx(1.52)


def test_excitation_and_specifications_refer_to_rows(read):
    netlist = read("""
        sweep: [9, 10, 11]
        blocks:
          air: {type: radiator, apertures: {a: {repeat: 2, section: WR-90, at: [0, 15*i]}}}
        ports: {in: {repeat: 2, port: air.a.$i, modes: [TE10, TE01]}}
        far_field: {theta: {start: -10, stop: 10, step: 10}, phi: 90}
        excitation: {in: {repeat: 2, amplitude: i, phase: 90*i}, "in.1:te01": -0.5}
        specifications:
          - {isolation: [in.1, "in.2:TE01"], above: 20 dB, from: 9.5}
          - {gain: excitation, theta: 10, above: 5, name: beam}
    """)
    assert netlist.excitation == pytest.approx([1j, -0.5, -2, 0])
    isolation, gain = netlist.specifications
    assert (isolation.source, isolation.target, isolation.above) == (0, 3, 20)
    assert isolation.covers(netlist.frequency).tolist() == [False, True, True]
    assert (gain.name, gain.source, gain.direction) == ("beam", None, (10, 90))


def test_a_mapping_builds_the_same_netlist_as_its_text(read):
    built = build_netlist(
        {
            "sweep": np.linspace(9, 10, 2),
            "blocks": {"a": {"type": "line", "section": "WR-90", "length": np.float64(5)}},
            "ports": {1: "a.1", 2: {"port": "a.2", "modes": ("TE10",)}},
        }
    )
    assert built.circuit.parts == read(LINE).circuit.parts == read(built.text).circuit.parts


def test_rewriting_keeps_comments_layout_and_units(read):
    text = rewrite_parameters(read(TEE, turn="min(30, 40)"), {"offset": 0.125})
    assert text == TEE.replace("-20 µm", "125 um").replace("45°", "'min(30, 40)'")
    assert read(text).parameters == pytest.approx({"offset": 0.125, "turn": 30})


def test_rewriting_a_flow_mapping_with_an_anchor(read):
    text = "parameters: {a: &x 1, b: '2'}\nsweep: 10\n" + LINE.replace("5", "*x")
    assert rewrite_parameters(read(text), {"b": -4}) == text.replace("'2'", "-4")
    with pytest.raises(InputError, match="alias"):
        rewrite_parameters(read(text), {"a": 3})
