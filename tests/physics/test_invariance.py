"""One structure, described in two ways, has one S-matrix."""

import numpy as np
import pytest

from crossslot import simulate
from crossslot.analysis.cost import plan_of
from crossslot.apertures import Symmetry
from crossslot.assembly import Model, Plan
from tests.physics.structures import (
    A,
    B,
    chain,
    circle,
    cross,
    distance,
    iris,
    line,
    netlist,
    rect,
    s_of,
    step,
    tee,
)

SQUARE = rect(20, 20)
BOTH = ["TE10", "TE01"]
TRIANGLE = {"shape": "polygon", "points": [[-7, -4], [8, -3], [2, 4]]}


@pytest.mark.parametrize(
    "block",
    [
        iris(rect(11, 5), 1, SQUARE, at=[3, 2], angle=25),
        iris(TRIANGLE, 2, SQUARE),
        step(SQUARE, rect(19, 21), at=[3, -1]),
        {"type": "bend", "section": SQUARE, "plane": "H", "radius": 15, "angle": 60},
        {
            "type": "taper",
            "from": SQUARE,
            "to": rect(18, 21),
            "length": 12,
            "at": [2, 1],
            "angle": 10,
        },
    ],
    ids=["iris", "triangle", "step", "bend", "taper"],
)
def test_a_block_bolted_on_backwards_is_mirrored_in_x(block):
    forwards = s_of(chain(block, modes=BOTH), level=0)
    blocks = {"block": block, "a": line(0, block.get("to", SQUARE)), "b": line(0, SQUARE)}
    ports = {"1": {"port": "b.2", "modes": BOTH}, "2": {"port": "a.1", "modes": BOTH}}
    backwards = s_of(netlist(blocks, ports, [["a.2", "block.2"], ["block.1", "b.1"]]), level=0)
    signs = np.array([1, -1, 1, -1])
    assert abs(forwards[:, 1, 0]).max() > 1e-3 or block["type"] == "bend"
    assert distance(backwards * np.outer(signs, signs), forwards) < 1e-9


def test_a_quarter_turn_swaps_the_polarisations():
    upright = s_of(chain(iris(rect(12, 5), 1, SQUARE, at=[3, 2], angle=20), modes=BOTH))
    turned = s_of(chain(iris(rect(12, 5), 1, SQUARE, at=[-2, 3], angle=110), modes=BOTH))
    rotation = np.kron(np.eye(2), [[0, 1], [-1, 0]])
    assert distance(turned, rotation @ upright @ rotation.T) < 1e-9


def test_all_four_walls_of_a_square_tee_are_alike():
    found = []
    for wall, mode in (("top", "TE10"), ("right", "TE01"), ("bottom", "TE10"), ("left", "TE01")):
        block = tee(SQUARE, 30, a={"section": rect(18, 4), "wall": wall, "at": [2, 3], "angle": 25})
        ports = {name: {"port": f"tee.{name}", "modes": [mode]} for name in "12"} | {"a": "tee.a"}
        signs = np.array([1, 1, 1 if wall in ("top", "right") else -1])
        found.append(s_of(netlist({"tee": block}, ports)) * np.outer(signs, signs))
    assert distance(found, found[0]) < 1e-9


@pytest.mark.parametrize("wall", ["top", "right"])
def test_a_tee_may_be_passed_backwards(wall):
    blocks = {
        "tee": tee(length=24, a={"section": rect(18, 3), "wall": wall, "at": [2, 1], "angle": 12}),
        "iris": iris(rect(12, 6), 1, at=[4, 1]),
    }
    ports = {"1": "iris.1", "2": "tee.1", "a": "tee.a"}
    backwards = s_of(netlist(blocks, ports, [["iris.2", "tee.2"]]))
    # Half a turn about y turns the top wall within itself, and brings the right wall to the left.
    branch = {
        "section": rect(18, 3),
        "wall": wall.replace("right", "left"),
        "at": [-2, -1],
        "angle": 192,
    }
    blocks["tee"] = tee(length=24, a=branch)
    forwards = s_of(netlist(blocks, ports | {"2": "tee.2"}, [["iris.2", "tee.1"]]))
    assert distance(backwards, forwards) < 1e-9


@pytest.mark.parametrize("scale", [25.6, 1 / 90])
def test_scaling_sizes_and_wavelength_changes_nothing(scale):
    def scaled(by):
        slot = {"section": cross(9 * by, 2 * by), "at": [0, 4 * by], "angle": 30}
        guide = {
            "type": "slotted-guide",
            "section": rect(A * by, B * by),
            "wall": "top",
            "thickness": by,
            "slots": [slot],
        }
        return s_of(chain(guide, sweep=[10 / by]), level=0)

    assert distance(scaled(scale), scaled(1)) < 1e-7


def test_moving_and_turning_a_whole_array_changes_nothing():
    def pair(shift, angle):
        centres = shift + np.array([0, 9 + 14j]) * np.exp(1j * np.radians(angle))
        apertures = {
            name: {
                "section": rect(18, 6),
                "at": [float(c.real), float(c.imag)],
                "angle": angle + own,
            }
            for name, c, own in zip("ab", centres, (0, 20), strict=True)
        }
        return s_of(
            netlist(
                {"air": {"type": "radiator", "apertures": apertures}}, {"a": "air.a", "b": "air.b"}
            )
        )

    assert distance(pair(5 - 3j, 67), pair(0j, 0)) < 1e-6


def test_two_openings_in_one_tee_or_in_two():
    a, b = (
        {"section": rect(18, 3), "wall": wall, "angle": angle}
        for wall, angle in (("top", 90), ("right", 0))
    )
    ports = {"1": "t.1", "2": "u.2", "a": "t.a", "b": "u.b"}
    two = s_of(netlist({"t": tee(length=4, a=a), "u": tee(length=18, b=b)}, ports, [["t", "u"]]))
    one = tee(length=22, a=a | {"at": [-9, 0]}, b=b | {"at": [2, 0]})
    assert distance(s_of(netlist({"t": one}, {name: f"t.{name}" for name in ports})), two) < 1e-9


def test_a_shorted_tee_is_a_corner_from_either_arm():
    blocks = {
        "tee": tee(a={"section": "WR-90", "wall": "right"}),
        "end": {"type": "short", "section": "WR-90"},
    }
    s = s_of(netlist(blocks, {"1": "tee.1", "2": "tee.a"}, [["tee.2", "end.1"]]), level=3)
    assert distance(s[:, 0, 0], s[:, 1, 1]) < 2e-5


def test_a_meshed_rectangle_acts_as_the_rectangle():
    """A micrometre's notch hides the rectangle, so that guide and iris take the general path."""
    outline = [[-A / 2, -B / 2], [A / 2, -B / 2], [A / 2, B / 2], [-A / 2, B / 2]]
    guide = {"shape": "polygon", "points": outline, "radius": 0.01}
    meshed = s_of(chain(iris(rect(12, 5), 1, guide)), level=2)
    assert distance(meshed, s_of(chain(iris(rect(12, 5), 1)), level=3)) < 4e-4


@pytest.mark.parametrize(
    ("block", "level"),
    [
        (iris(cross(9, 2), 1), 1),
        (iris(rect(10, B), 2), 3),
        (step("WR-90", rect(A, 5), at=[0, 2]), 3),
    ],
)
def test_symmetry_only_saves_work(block, level):
    """The last two are uniform along one axis, so two different sums are compared."""
    circuit = chain(block)
    plan = plan_of(circuit)
    k0 = np.array(plan.band)
    models = [
        Model(each, each.uniform(level))
        for each in (plan, Plan(circuit.circuit, *k0, use_symmetry=False))
    ]
    assert models[0].network.largest_front < models[1].network.largest_front
    assert distance(*(model.solve(k0).waves[:, :2] for model in models)) < 1e-5


def test_a_chain_of_no_length_is_its_narrowest_opening():
    hole = rect(12, 5)
    steps = [
        step("WR-90", rect(30, 30)),
        {"type": "twist", "from": rect(30, 30), "to": hole, "angle": 15},
        line(0, hole),
        step(hole, "WR-90", angle=-15),
    ]
    assert distance(simulate(chain(*steps)).s, simulate(chain(iris(hole, 0, angle=15))).s) < 1e-9


def test_a_tee_close_to_an_iris_is_the_cascade_of_their_s_matrices():
    indices = [(m, n) for m in range(7) for n in range(4)]
    many = [f"TE{m}{n}" for m, n in indices if m + n] + [f"TM{m}{n}" for m, n in indices if m * n]
    blocks = {
        "tee": tee(length=8, a={"section": rect(16, 3), "wall": "top", "at": [0, 2], "angle": 90}),
        "iris": iris(rect(13, 5), 1, at=[3, 2]),
    }
    whole = s_of(
        netlist(blocks, {"1": "tee.1", "a": "tee.a", "2": "iris.2"}, [["tee", "iris"]], [10])
    )[0]
    ports = {
        "1": "tee.1",
        "a": "tee.a",
        "x": {"port": "tee.2", "modes": many},
        "y": {"port": "iris.1", "modes": many},
        "2": "iris.2",
    }
    apart = s_of(netlist(blocks, ports, sweep=[10]))[0]
    outer, inner = [0, 1, -1], slice(2, -1)
    joint = np.kron([[0, 1], [1, 0]], np.eye(len(many))) - apart[inner, inner]
    cascade = apart[outer][:, outer] + apart[outer, inner] @ np.linalg.solve(
        joint, apart[inner, outer]
    )
    assert distance(whole, cascade) < 1e-3


WINDOW, OFF_CENTRE = iris(rect(9, 10.16), 2), iris(rect(12, 5), 1, at=[2, 1])
GROOVE = iris(circle(15), 2, circle(11))


@pytest.mark.parametrize(
    ("blocks", "kept"),
    [
        ([WINDOW, line(16), WINDOW, line(70), OFF_CENTRE], Symmetry((1, -1), (None, 0))),
        ([WINDOW, line(16), WINDOW, line(45), OFF_CENTRE], Symmetry((0, -1), (None, 0))),
        ([WINDOW, line(16), WINDOW, line(10), OFF_CENTRE], Symmetry()),
        (
            [GROOVE, line(35, circle(11)), step(circle(11), rect(19, 8))],
            Symmetry((1, -1), orders=(1,)),
        ),
    ],
    ids=["far", "nearer", "close", "round"],
)
def test_a_part_behind_a_long_guide_keeps_its_own_symmetry(blocks, kept):
    circuit, k0 = chain(*blocks, sweep=[9, 10]), np.array([190.0, 205.0])
    plans = [Plan(circuit.circuit, *k0, use_symmetry) for use_symmetry in (True, False)]
    first = next(i for i, each in enumerate(plans[0].layout.apertures) if "b0" in each.blocks)
    assert plans[0].rules(plans[0].uniform(1)).bases[first].needs.symmetry == kept
    with_it, without = (Model(plan, plan.uniform(2)).solve(k0).waves[:, :2] for plan in plans)
    assert distance(with_it, without) < 1e-4
