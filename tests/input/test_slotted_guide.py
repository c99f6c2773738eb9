import pytest

from crossslot.structure import Terminal

TABLE = "x,y,angle,length\n-20,2.5,0,15.25\n0,-2.5,10,15.5\n20,2.5,20,15.75\n"


def guide(slots, more=""):
    return (
        f"blocks:\n  g:\n    type: slotted-guide\n    section: WR-90\n    thickness: 1\n"
        f"    slots: {slots}\n{more}ports: {{1: g.1, 2: g.2}}"
    )


ROW = guide(
    "{repeat: 3, at: [20*(i - 2), -2.5*(-1)^i], angle: 10*i - 10, length: 15 + i/4, width: 2}"
)
FROM_FILE = guide("{file: slots.csv, width: 2}")


def test_each_slot_is_an_opening_a_wall_and_an_aperture(read):
    circuit = read(ROW).circuit
    opening, mouth = circuit.parts["g.guide"].openings[1], circuit.parts["g"].apertures[1]
    assert opening.placement.centre == mouth.placement.centre == -0.0025j
    assert circuit.parts["g.slot2.wall"].length == 0.001
    assert (Terminal("g.guide", "slot2"), Terminal("g.slot2.wall", "1")) in circuit.links
    assert (Terminal("g.slot2.wall", "2"), Terminal("g", "slot2")) in circuit.links


@pytest.mark.parametrize(
    "saved",
    [
        TABLE.encode(),
        TABLE.encode("utf-16"),
        TABLE.replace(",", "\t").encode(),
        TABLE.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-8-sig"),
        ("sep=;\nSchlitze für x, y;;;\n;;;\n" + TABLE.replace(",", ";") + "\n;;;\n").encode(
            "cp1252"
        ),
        TABLE.replace("15.5", '"15,5"').replace("-", "\N{MINUS SIGN}").encode(),
        "X [cm], Y (mm), Angle/°, length, note\n-2,2.5,,15.25,first\n# left out\n"
        "0,-2.5,10,31/2\n2,2500 um,20,15.75,\n".encode(),
    ],
    ids=range(7),
)
def test_a_table_as_spreadsheets_save_it_equals_the_row(read, tmp_path, saved):
    (tmp_path / "slots.csv").write_bytes(saved)
    assert read(FROM_FILE).circuit.parts == read(ROW).circuit.parts


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            TABLE.replace("angle", "angel"),
            "slots.csv:1: unknown column 'angel'; did you mean 'angle'?",
        ),
        (TABLE.replace("15.5", "15,5"), "slots.csv:3: a cell has no heading"),
        (TABLE.replace("15.5", "-15"), "slots.csv:3: length: must be positive"),
        (TABLE.replace("\n0,", "\n,"), "slots.csv:3: x: expected a number"),
        (TABLE.replace("\n20,2.5", "\n20,12"), "slots.csv:4: 'slot3' leaves the top wall"),
        (TABLE.replace("\n20,2.5", "\n5,-2"), "slots.csv:4: 'slot2' and 'slot3' overlap"),
        ("x;length\n1.250;15,5\n", "slots.csv:2: '1.250' is ambiguous"),
        (TABLE.replace("-2.5", "(2.5)"), "slots.csv:3: '(2.5)' may be a negative number"),
        (TABLE.replace("-2.5", ""), "slots.csv:3: y: expected a number"),
        ("1,2,3\n", "found no header"),
    ],
)
def test_a_tables_mistakes_have_its_lines(refusal, tmp_path, table, message):
    (tmp_path / "slots.csv").write_text(table)
    (found,) = refusal(FROM_FILE)
    assert message in found


def two_guides(pitch, coupling="all"):
    more = (
        f"    coupling: {coupling}\n"
        f"    guides: {{run: {{repeat: 2, at: [0, {pitch}*i], angle: 180*i}}}}\n"
    )
    return guide("[{at: [5, 2], length: 15, width: 2}]", more).replace(
        "{1: g.1, 2: g.2}", "{a: {repeat: 2, port: g.run.$i.1}, b: {repeat: 2, port: g.run.$i.2}}"
    )


def test_guides_share_one_ground_plane(read):
    parts = read(two_guides(25)).circuit.parts
    assert [face.placement.centre for face in parts["g"].apertures] == [
        -0.005 + 0.023j,
        0.005 + 0.052j,
    ]
    assert parts["g"].groups == ()
    assert parts["g.run.1.guide"] == parts["g.run.2.guide"]
    assert read(two_guides(25, "guide")).circuit.parts["g"].groups == (0, 1)


def test_guides_may_share_a_wall_but_not_their_inside(read, refusal):
    assert len(read(two_guides(22.86)).circuit.ports) == 4
    (message,) = refusal(two_guides(20))
    assert "g.guides.run: 'run.1' and 'run.2' overlap" in message


def test_a_branch_in_another_wall_is_a_port(read, refusal):
    text = """
        blocks:
          g:
            type: slotted-guide
            section: WR-90
            thickness: 1
            slots: {length: 15, width: 2, at: [9, 3]}
            branches: {feed: {wall: bottom, section: {shape: rect, width: 16, height: 2}, angle: 7}}
        ports: {1: g.1, 2: g.2, 3: g.feed}
    """
    assert read(text).circuit.labels == ("1:TE10", "2:TE10", "3:TE10")
    assert (
        "branches.feed: that wall is the slotted one" in refusal(text.replace("bottom", "top"))[0]
    )
    assert "branches.feed: 'feed' leaves" in refusal(text.replace("angle: 7", "at: [0, 11]"))[0]
