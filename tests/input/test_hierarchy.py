import pickle

import pytest

CELL = """
circuits:
  cell:
    parameters: {size: 1, twice: 2*size}
    blocks: {run: {type: line, section: WR-90, length: twice + extra}}
    ports: {1: run.1, 2: run.2}
parameters: {extra: 0.5}
"""


def lengths(netlist):
    return {name: round(part.length * 1e3, 9) for name, part in netlist.circuit.parts.items()}


def test_repeated_circuits_are_chained_and_see_their_index(read):
    netlist = read(
        CELL + "blocks: {row: {type: cell, repeat: 3, size: i}}\nports: {a: row.1, b: row.2}"
    )
    circuit = netlist.circuit
    assert lengths(netlist) == {"row.1.run": 2.5, "row.2.run": 4.5, "row.3.run": 6.5}
    assert [(a.part, a.port, b.part, b.port) for a, b in circuit.links] == [
        ("row.1.run", "2", "row.2.run", "1"),
        ("row.2.run", "2", "row.3.run", "1"),
    ]
    assert [port.terminal for port in circuit.ports] == [("row.1.run", "1"), ("row.3.run", "2")]
    assert circuit.places[circuit.owner("row.2.run")].key == "circuits.cell.blocks.run"


def test_copies_side_by_side_are_joined_by_a_repeated_chain(read):
    circuit = read("""
        blocks:
          feed: {type: line, section: WR-90, length: 5, repeat: 2, chained: false}
          end: {type: load, section: WR-90, repeat: 2}
        connections:
          - {repeat: 2, index: k, chain: [feed.$k, end.$(3 - k)]}
        ports: {in: {repeat: 2, port: feed.$i.1}}
    """).circuit
    assert circuit.links == ((("feed.1", "2"), ("end.2", "1")), (("feed.2", "2"), ("end.1", "1")))
    assert circuit.labels == ("in.1:TE10", "in.2:TE10")


def test_another_file_keeps_its_units_and_is_read_once(read, tmp_path):
    (tmp_path / "my parts").mkdir()
    library = tmp_path / "my parts" / "pièce.yaml"
    library.write_text(
        "units: {length: in}" + CELL + "blocks: {c: {type: cell}}\n"
        "ports: {1: c.1, 2: {port: c.2, deembed: 1}}\nsweep: 9",
        encoding="utf-16",
    )
    netlist = read(r"""
        parameters: {w: 25.4 mm}
        circuits:
          part: {file: my parts/pièce.yaml, circuit: cell}
          whole: {file: my parts\pièce.yaml}
        blocks: {a: {type: part, size: w}, b: {type: whole, extra: 2}}
        connections: [[a, b]]
        ports: {1: a.1, 2: b.2}
    """)
    assert lengths(netlist) == {"a.run": 63.5, "b.c.run": 101.6}
    assert netlist.inputs == (library,)
    assert [warning.place.key for warning in netlist.warnings] == ["blocks.b.extra"]
    library.unlink()
    assert (
        lengths(pickle.loads(pickle.dumps(netlist)).with_parameters({"w": "0 mm"}))["a.run"] == 12.7
    )


def test_a_cycle_is_named(refusal):
    (message,) = refusal("""
        circuits:
          a: {blocks: {x: {type: b}}, ports: {1: x.1}}
          b: {blocks: {x: {type: a}}, ports: {1: x.1}}
        blocks: {x: {type: a}}
        ports: {1: x.1}
    """)
    assert message.endswith("circuits.b.blocks.x.type: a circuit contains itself: a -> b -> a")


def test_a_file_that_uses_itself_is_a_cycle(refusal, tmp_path):
    text = "circuits: {me: {file: ./me.yaml}}\nblocks: {x: {type: me}}\nports: {1: x.1}"
    (tmp_path / "me.yaml").write_text(text)
    (message,) = refusal(text)
    assert "contains itself" in message


@pytest.mark.parametrize(
    ("block", "message"),
    [
        ("{type: cell, sise: 1}", "blocks.a.sise: unknown key; did you mean 'size'?"),
        (
            "{type: cell, repeat: 30, size: -1}",
            "circuits.cell.blocks.run.length: must not be negative",
        ),
        ("{type: line, section: WR-90, repeat: 30, length: 2 - i}", "is -1 mm (at i = 3)"),
        ("{type: cell, index: k}", "blocks.a.index: has no meaning without 'repeat'"),
    ],
)
def test_a_mistake_in_many_copies_is_reported_once(refusal, block, message):
    (found,) = refusal(f"{CELL}blocks: {{a: {block}}}\nports: {{1: a.1, 2: a.2}}")
    assert message in found


def test_a_chain_passes_through_a_block_by_any_two_ports(read, refusal):
    text = """
        blocks: {a: &line {type: line, section: WR-90, length: 1}, b: *line, c: *line}
        connections: [[a, b.2, b.1, c]]
        ports: {1: a.1, 2: c.2}
    """
    assert read(text).circuit.links == ((("a", "2"), ("b", "2")), (("b", "1"), ("c", "1")))
    (message,) = refusal(text.replace("b.1, ", ""))
    assert "connections[1][2]: 'b.2' is one port" in message


def test_a_chain_passes_through_a_row_and_through_one_copy(read):
    links = read("""
        blocks:
          row: &line {type: line, section: WR-90, length: 1, repeat: 2}
          apart: {<<: *line, chained: false}
        connections: [[apart.1, row, apart.2]]
        ports: {1: apart.1.1, 2: apart.2.2}
    """).circuit.links
    assert links[1:] == ((("apart.1", "2"), ("row.1", "1")), (("row.2", "2"), ("apart.2", "1")))
