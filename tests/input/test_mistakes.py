import pytest

from crossslot.errors import InputError
from crossslot.netlist import load_netlist

GOOD = """\
parameters: {gap: 5}
sweep: {start: 9, stop: 11, points: 3}
sections:
  hole: {shape: rect, width: 12, height: 5}
blocks:
  feed: {type: line, section: WR-90, length: gap}
  plate:
    type: iris
    section: WR-90
    opening: hole
    thickness: 1
connections:
  - [feed, plate]
ports:
  in: feed.1
  out: plate.2
"""
LAST = "out: plate.2\n"


@pytest.mark.parametrize(
    ("old", "new", "place", "cause"),
    [
        ("thickness:", "thicknes:", "11: blocks.plate.thicknes", "did you mean 'thickness'?"),
        ("    thickness: 1\n", "", "7: blocks.plate", "'thickness' is missing"),
        ("thickness: 1", "thickness:", "11: blocks.plate.thickness", "has no value"),
        ("thickness: 1", "thickness: 1\n    thickness: 2", "12: blocks.plate.thickness", "line 11"),
        ("    thickness", "\tthickness", "11", "a tab indents"),
        ("thickness: 1", "thickness: 1,5", "11: blocks.plate.thickness", "write '1.5'"),
        ("width: 12", "width: 12,7", "4: sections.hole.width", "write '12.7'"),
        ("width: 12", "width:12", "4: sections.hole.width:12", "a space must follow"),
        ("{start: 9, stop: 11, points: 3}", "[8,2, 9]", "2: sweep", "write '8.2'"),
        ("thickness: 1", "thickness: -1", "11: blocks.plate.thickness", "must not be negative"),
        ("thickness: 1", "thickness: .nan", "11: blocks.plate.thickness", "not a finite number"),
        ("thickness: 1", "thickness: 1:30", "11: blocks.plate.thickness", "no number"),
        (
            "thickness: 1",
            "thickness: !!python/name:os.system 1",
            "11: blocks.plate.thickness",
            "tag",
        ),
        ("stop: 11", "stop: 11e9", "2: sweep.stop", "if you mean hertz"),
        ("9, stop: 11", "9000, stop: 11000", "6: blocks.feed", "megahertz"),
        ("12, height: 5", "0.012, height: 0.005", "7: blocks.plate", "typed in metres"),
        ("points: 3", "points: 2.5", "2: sweep.points", "whole number"),
        ("points: 3", "points: 3, step: 1", "2: sweep", "either 'points' or 'step'"),
        ("stop: 11", "stop: 8", "2: sweep.stop", "below 'start'"),
        ("sweep:", "sweeps:", "2: sweeps", "did you mean 'sweep'?"),
        ("connections:", "conections:", "12: conections", "did you mean 'connections'?"),
        ("type: iris", "type: irs", "8: blocks.plate.type", "did you mean 'iris'?"),
        ("shape: rect", "shape: rekt", "4: sections.hole.shape", "did you mean 'rect'?"),
        ("opening: hole", "opening: hol", "10: blocks.plate.opening", "did you mean 'hole'?"),
        (
            "height: 5",
            "height: 5, conductivity: coper",
            "4: sections.hole.conductivity",
            "'copper'",
        ),
        ("height: 5", "height: 5, radius: 3", "4: sections.hole", "radius does not fit"),
        ("{gap: 5}", "{gap: b, b: 2*gap}", "1: parameters.gap", "circular: gap -> b -> gap"),
        ("{gap: 5}", "{gap: 5 GHz}", "6: blocks.feed.length", "unit of frequency"),
        ("[feed, plate]", "[fed, plate]", "13: connections[1][1]", "did you mean 'feed'?"),
        ("[feed, plate]", "[feed, plate", "14", "starts in line 13"),
        ("  out: plate.2\n", "", "7: blocks.plate", "open port 'plate.2'"),
        (LAST, LAST + "  x: feed.2\n", "17: ports.x", "used twice; it is also in line 13"),
        ("plate.2", "plate.3", "16: ports.out", "no port '3'; choose from 1, 2"),
        ("plate.2", "{port: plate.2, modes: [TM10]}", "16: ports.out.modes", "no mode TM10"),
        ("WR-90, length", "WR-75, length", "13: connections[1][2]", "'feed.2' is WR-75 (19.05 mm"),
        (
            "thickness: 1",
            "thickness: 1\n    at: [30, 0]",
            "12: blocks.plate.at",
            "outside the guide",
        ),
        (LAST, LAST + "format: 2\nnew: 1\n", "17: format", "needs a newer crossslot"),
        (LAST, LAST + "accuracy: 0\n", "17: accuracy", "such as 1e-3"),
        (LAST, LAST + "far_field: {theta: 0, phi: 0}\n", "17: far_field", "needs a radiator"),
        (LAST, LAST + "excitation: {inn: 1}\n", "17: excitation.inn", "did you mean 'in'?"),
        (LAST, LAST + "specifications: [{vswr: in}]", "17: specifications[1]", "give a bound"),
        (
            LAST,
            LAST + "specifications: [{return_loss: in, below: -20}]",
            "17: specifications[1].below",
            "a loss is positive",
        ),
        (
            LAST,
            LAST + "specifications: [{vswr: in, below: 2, to: 12}]",
            "17: specifications[1].to",
            "outside the sweep",
        ),
        (
            LAST,
            LAST + "specifications: [{vswr: in, below: 2, from: 9.4, to: 9.2}]",
            "17: specifications[1].to",
            "must not lie below 'from'",
        ),
        (LAST, LAST + "---\ntitle: second\n", "18", "second YAML document"),
    ],
)
def test_one_mistake_gives_one_message(refusal, old, new, place, cause):
    assert old in GOOD
    (message,) = refusal(GOOD.replace(old, new))
    assert message.startswith(f"n.yaml:{place}: ")
    assert cause in message


def test_all_mistakes_come_at_once_in_the_files_order(refusal):
    text = GOOD + "  out: feed.1\n"
    for old, new in [
        ("thickness: 1", "thikness: 1"),
        ("height: 5", "height: -5"),
        ("points: 3", "points: x"),
        ("length: gap", "length: 1,5"),
    ]:
        text = text.replace(old, new)
    assert [int(message.split(":")[1]) for message in refusal(text)] == [2, 4, 6, 11, 17]


def test_a_wrong_override_is_named(refusal):
    assert refusal(GOOD, gab=1) == [
        "n.yaml: --set gab: the netlist has no such parameter; did you mean 'gap'?"
    ]
    assert refusal(GOOD, gap="1/0") == ["n.yaml: --set gap: '1/0' divides by zero"]


def test_a_length_typed_in_metres_is_doubted(read):
    (warning,) = read(GOOD, gap=0.02).warnings
    assert (warning.place.line, "not in metres" in warning.cause) == (6, True)


def test_a_list_that_may_be_one_number_with_a_decimal_comma_is_doubted(read):
    (warning,) = read(GOOD.replace("{start: 9, stop: 11, points: 3}", "[9,8]")).warnings
    assert "decimal mark" in warning.cause


def test_a_port_mode_below_its_cut_off_draws_a_warning(read):
    warning, _ = read(GOOD.replace("start: 9", "start: 6")).warnings
    assert str(warning).startswith("n.yaml:15: ports.in: TE10 is below its cut-off, 6.5571 GHz")


def test_control_characters_never_reach_a_message_or_a_title(read, refusal):
    messages = refusal(GOOD.replace("  in:", '  "\\e[31m":'))
    assert all(message.isprintable() for message in messages)
    assert read(GOOD + 'title: "a\\0b\\nc"').title == "a\\x00b c"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "expected a mapping"),
        (b"- a\n", "not a list"),
        (b"\x89HDF\r\n\x1a\n\0\0\0\0", "no text"),
        (None, "there is no file 'a.yaml'"),
    ],
)
def test_a_file_that_is_no_netlist(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "a.yaml").write_bytes(content)
    with pytest.raises(InputError, match=cause):
        load_netlist(tmp_path / "a.yaml")
