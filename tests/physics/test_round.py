"""Round guides and apertures, against plain mode matching and against the general solvers."""

from dataclasses import replace

import numpy as np
import pytest

from crossslot import simulate
from crossslot.sections import Circle, Profile, Rectangle
from tests.physics.structures import chain, circle, distance, iris, line, netlist, rect, s_of, step
from validation import round_chain


def meshed(thing, is_chosen=lambda shape: isinstance(shape, Circle)):
    """The same, with every circle disguised as any other outline."""
    if is_chosen(thing):
        return Profile(thing.outline)
    if isinstance(thing, tuple):
        return tuple(meshed(each, is_chosen) for each in thing)
    if hasattr(thing, "__dataclass_fields__"):
        names = thing.__dataclass_fields__
        return replace(thing, **{name: meshed(getattr(thing, name), is_chosen) for name in names})
    return thing


def with_meshed_opening(circuit):
    def is_opening(shape):
        return isinstance(shape, Circle | Rectangle) and shape != Circle(0.012)

    parts = {name: meshed(part, is_opening) for name, part in circuit.circuit.parts.items()}
    return replace(circuit, circuit=replace(circuit.circuit, parts=parts))


def by_the_general_solvers(circuit, **settings):
    """The ports then name the lowest mode as any other outline does."""
    parts = {name: meshed(part) for name, part in circuit.circuit.parts.items()}
    ports = tuple(replace(port, modes=("TEme1",)) for port in circuit.circuit.ports)
    return simulate(
        replace(circuit, circuit=replace(circuit.circuit, parts=parts, ports=ports)), **settings
    )


def test_steps_and_a_filling_agree_with_plain_mode_matching():
    sizes = [(11, 0, 1), (8, 3, 1), (14, 2, 2.5), (13.5, 0.4, 1), (12, 0, 1)]
    sections = [circle(radius, permittivity=filling) for radius, _, filling in sizes]
    blocks = []
    for before, behind, (_, length, _) in zip(sections, sections[1:], sizes[1:], strict=False):
        blocks += [step(before, behind), line(length, behind)]
    result = simulate(chain(*blocks, sweep=[9.5, 12]), accuracy=1e-5)
    pieces = [round_chain.Piece(*size) for size in sizes]
    coarse, fine = (round_chain.chain(pieces, [9.5, 12], density) for density in (4, 8))
    assert distance(result.s[:, :, 0], fine) < distance(coarse, fine) < 2e-3
    assert result.is_accurate


def test_each_level_gains_a_factor_of_four_at_least():
    groove = chain(iris(circle(16), 2, circle(11)), sweep=[11])
    errors = [distance(s_of(groove, level), s_of(groove, 7)) for level in range(5)]
    assert np.all(np.diff(np.log(errors)) < -np.log(4))


@pytest.mark.parametrize("modes", [["TE11"], ["TM01"], ["TE01"], ["TE21s"]])
def test_one_order_alone_is_that_order_among_all(modes):
    """A hair off the axis, the general solver takes the guides, with every order."""
    alone, among_all = (
        s_of(chain(iris(circle(8), 1, circle(12), at=[shift, 0]), modes=modes, sweep=[16]), 2)
        for shift in (0, 1e-4)
    )
    assert abs(alone[0, 0, 0]) > 0.05
    assert 0 < distance(alone, among_all) < 5e-4


@pytest.mark.parametrize("reverse", [False, True])
def test_turning_a_round_opening_changes_nothing(reverse):
    def plate(angle):
        blocks = {
            "a": iris(circle(8), 1, circle(12), angle=angle),
            "b": iris(circle(9), 0, circle(12)),
        }
        blocks["gap"], way_in = line(2, circle(12)), 1 + reverse
        ports = {"1": "a.1", "2": f"b.{3 - way_in}"}
        listed = {name: {"port": end, "modes": "propagating"} for name, end in ports.items()}
        return s_of(netlist(blocks, listed, [["a", "gap", f"b.{way_in}"]], sweep=[13]))

    assert distance(plate(25), plate(0)) < 1e-9


def test_a_round_iris_bolted_on_backwards_is_mirrored_in_x():
    def plates(way_in):
        blocks = {"a": iris(circle(8), 1, circle(12)), "gap": line(2, circle(12))}
        blocks["b"] = iris(circle(9), 0, circle(12))
        ports = {"1": "a.1", "2": f"b.{3 - way_in}"}
        listed = {
            name: {"port": end, "modes": ["TE11", "TE11s", "TM01"]} for name, end in ports.items()
        }
        return s_of(netlist(blocks, listed, [["a", "gap", f"b.{way_in}"]], sweep=[11]))

    signs = np.array([1, 1, 1, 1, -1, 1])
    assert distance(plates(2) * np.outer(signs, signs), plates(1)) < 1e-9


def test_an_open_cone_agrees_with_the_general_solvers_in_s_and_gain():
    blocks = {
        "cone": {"type": "taper", "from": circle(10), "to": circle(11), "length": 10},
        "air": {"type": "radiator", "apertures": {"mouth": {"section": circle(11)}}},
    }
    directions = {"theta": [0, 40], "phi": [0, 90]}
    horn = netlist(blocks, {"1": "cone.1"}, [["cone", "air.mouth"]], [11], far_field=directions)
    special, general = simulate(horn, accuracy=1e-5), by_the_general_solvers(horn)
    assert 0 < distance(special.s, general.s) < general.error.max()
    assert special.far_field.gain == pytest.approx(general.far_field.gain, rel=2e-3)


def test_a_round_bend_agrees_with_the_general_solver():
    bend = chain({"type": "bend", "section": circle(11), "plane": "E", "radius": 25, "angle": 40})
    special, general = simulate(bend), by_the_general_solvers(bend)
    assert 0 < distance(special.s, general.s) < general.error.max() + special.error.max()


def test_a_long_groove_in_which_no_mode_of_the_order_crosses():
    result = simulate(chain(iris(circle(14.39), 13.65, circle(11.49)), sweep=[9.5, 12]))
    pieces = [round_chain.Piece(*size) for size in ((11.49, 0), (14.39, 13.65), (11.49, 0))]
    assert distance(result.s[:, :, 0], round_chain.chain(pieces, [9.5, 12], 8)) < 1e-3


@pytest.mark.parametrize(
    ("opening", "placing"),
    [
        (circle(11.95), {}),
        (circle(9), {}),
        (rect(12, 6), {"at": [2, 3], "angle": 25}),
    ],
)
def test_a_rim_gives_what_closed_forms_give(opening, placing):
    """The first opening hugs the wall, and reflects only 1e-3."""
    plate = chain(iris(opening, 2, circle(12), **placing), modes=["TE11", "TE11s"], sweep=[9, 12.5])
    by_rim, special = simulate(with_meshed_opening(plate), level=2), simulate(plate, level=3)
    reflection = abs(special.s[:, 0, 0]).max()
    assert 1e-9 < distance(by_rim.s, special.s) < min(0.005 * reflection, by_rim.error.max())
