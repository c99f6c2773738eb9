import math

import pytest

from crossslot.structure import Lattice, Load, Plate

SLOT = "section: {shape: rect, width: 10, height: 2}"
COAX = "{shape: coax, outer: 7, inner: 3}"
WEDGE = "{shape: polygon, points: [[-10, -5], [10, -5], [10, 5]]}"


def alone(block, *ports):
    listed = ", ".join(f"p{port}: x.{port}" for port in ports or (1, 2))
    return f"blocks: {{x: {{{block}}}}}\nports: {{{listed}}}"


def tee(first, second="wall: bottom", length=""):
    return alone(
        f"type: tee, section: WR-90, {length} branches: "
        f"{{a: {{{SLOT}, {first}}}, b: {{{SLOT}, {second}}}}}",
        1,
        2,
        "a",
        "b",
    )


def posts(second):
    return alone(
        "type: tee, section: WR-90, "
        f"posts: {{a: {{diameter: 3, depth: 4}}, b: {{diameter: 3, {second}}}}}"
    )


def radiator(second, more=""):
    return alone(
        f"type: radiator, {more} apertures: {{a: {{{SLOT}}}, b: {{{SLOT}, {second}}}}}", "a", "b"
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (alone("type: step, from: WR-90, to: WR-90, at: [22.86, 0]"), "x: the two sections do not"),
        (alone("type: twist, from: WR-90"), "'angle' is missing"),
        (
            tee("wall: left, at: [0, 4.2]"),
            "x.branches.a: 'a' leaves the left wall: it reaches 0.12 mm",
        ),
        (tee("wall: top, at: [2, 0]", length="length: 12,"), "1 mm past its end"),
        (tee("wall: top", "wall: top, angle: 90"), "x.branches.b: 'a' and 'b' overlap"),
        (tee("wall: top").replace("WR-90", "{shape: circle, radius: 12}"), "plain rectangle"),
        (tee("wall: top").replace("{a:", "{2:"), "ends of the main guide"),
        (radiator("at: [9, 1]"), "x.apertures.b: 'a' and 'b' overlap"),
        (
            radiator("at: [0, 5]", "periodic: {width: 12, height: 10},"),
            "'b' leaves the periodic cell",
        ),
        (
            radiator("at: [0, 3]", "periodic: {width: 12, height: 10},")
            + "\nfar_field: {theta: 0, phi: 0}",
            "has no far field",
        ),
        (radiator("at: [0, 5]", "into: WR-90,"), "'b' leaves the guide"),
        (
            alone("type: radiating-pair, apertures: {a: {section: WR-90}}", "a"),
            "two apertures, not 1",
        ),
        (alone("type: bend, section: WR-90, plane: H, radius: 11, angle: 90"), "at least 11.43 mm"),
        (
            alone(f"type: taper, from: {COAX}, to: {{shape: circle, radius: 9}}, length: 9"),
            "x.to: a coaxial line takes no taper",
        ),
        (
            alone("type: post, section: WR-90, diameter: 3, depth: 11"),
            "x.depth: reaches 0.84 mm past the opposite wall",
        ),
        (alone("type: post, section: WR-90, diameter: 3, offset: 10"), "touches a wall beside it"),
        (posts("at: [0, 2.9]"), "x.posts.b: cuts or touches 'a'"),
        (posts("wall: bottom, depth: 6.2"), "x.posts.b: cuts or touches 'a'"),
        (posts("wall: left, at: [1, 1]"), "x.posts.b: cuts or touches 'a'"),
        (
            tee("wall: top", length="posts: {p: {diameter: 3, at: [0, 2.4], depth: 2}},"),
            "x.posts.p: cuts the opening 'a'",
        ),
        (
            tee("wall: top", length="posts: {p: {diameter: 3, wall: bottom, at: [6, 0]}},").replace(
                "wall: bottom}", "wall: left}"
            ),
            "x.posts.p: cuts the opening 'a'",
        ),
        (tee("wall: top, probe: 3"), "a.probe: only a coaxial branch has an inner conductor"),
        (
            tee("wall: top, probe: 12").replace(SLOT, f"section: {COAX}", 1),
            "a.probe: reaches 1.84 mm past the opposite wall",
        ),
        (alone("type: load, section: {shape: coax, outer: 2, inner: 3}", 1), "inner"),
        (
            alone(f"type: junction, from: WR-90, to: {{a: {{{SLOT}, at: [0, 9]}}}}", 1, "a"),
            "x.to.a: 'a' does not overlap",
        ),
        (
            alone(
                "type: load, section: {shape: polygon, points: [[0, 0], [9, 9], [9, 0], [0, 9]]}", 1
            ),
            "x.section: the polygon crosses",
        ),
    ],
)
def test_impossible_geometry_is_refused_by_name(refusal, text, message):
    (found,) = refusal(text)
    assert message in found


def test_touching_is_allowed(read):
    guide = read(tee("wall: left, at: [0, 4.08]", "wall: left, at: [10, 4.08]")).circuit.parts["x"]
    assert guide.length == 0.03
    assert len(read(radiator("at: [6, 0], angle: 90")).circuit.parts["x"].apertures) == 2


@pytest.mark.parametrize(
    ("keys", "towards"),
    [("plane: e, angle: 90", 1j), ("plane: E, angle: -90", -1j), ("plane: H, angle: -90", -1)],
)
def test_a_bends_sign_gives_its_direction(read, keys, towards):
    bend = read(alone(f"type: bend, section: WR-90, radius: 11.43, {keys}")).circuit.parts["x"]
    assert (bend.towards, bend.angle) == (towards, math.pi / 2)


def test_a_taper_keeps_whole_turns(read):
    text = alone("type: taper, from: WR-90, to: WR-62, length: 200, angle: 450, profile: Cosine")
    taper = read(text).circuit.parts["x"]
    assert (taper.placement.angle, taper.profile) == (2.5 * math.pi, "cosine")


def test_the_kinds_of_outside(read):
    cell = "periodic: {width: 12, height: 14, theta: 30},"
    assert read(radiator("at: [0, 3]", cell)).circuit.parts["x"].lattice == Lattice(
        0.012, 0.014, math.radians(30)
    )
    assert read(radiator("at: [0, 3], group: 4")).circuit.parts["x"].groups == (0, 4)
    parts = read(radiator("at: [0, 3]", "into: WR-90,")).circuit.parts
    assert [type(part) for part in parts.values()] == [Plate, Load]


def test_joining_like_ports_mirrors_the_section(read, refusal):
    def pair(second, chain, ports):
        return (
            f"blocks:\n  a: {{type: line, section: {WEDGE}, length: 5}}\n"
            f"  b: {{type: line, section: {second}, length: 5}}\n"
            f"connections: [{chain}]\nports: {ports}"
        )

    assert len(read(pair(WEDGE, "[a, b]", "{1: a.1, 2: b.2}")).circuit.links) == 1
    assert "mirrors x" in refusal(pair(WEDGE, "[a.2, b.2]", "{1: a.1, 2: b.1}"))[0]
    image = "{shape: polygon, points: [[10, -5], [-10, -5], [-10, 5]]}"
    assert len(read(pair(image, "[a.2, b.2]", "{1: a.1, 2: b.1}")).circuit.links) == 1
