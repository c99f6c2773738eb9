"""Each aperture and region is refined for its own share of the error."""

import numpy as np
import pytest

from crossslot import simulate
from crossslot.analysis.cost import plan_of
from crossslot.analysis.pinning import group_levels
from crossslot.analysis.simulate import simulate_at
from crossslot.assembly import Model
from crossslot.assembly.shares import error_shares
from tests.physics.structures import B, chain, cross, distance, iris, line, netlist, rect, step, tee
from tests.physics.test_estimate import THROUGH, scripted

TAPER = {"type": "taper", "from": "WR-90", "to": rect(19, 8), "length": 8}
PERIODIC = {
    "type": "radiator",
    "periodic": {"width": 20, "height": 18, "theta": 30, "phi": 50},
    "apertures": {
        "a": {"section": rect(17, 3), "at": [0, 4]},
        "b": {"section": rect(18, 5), "at": [0, -4]},
    },
}
SLOTS = [{"section": rect(14 + i % 2, 1.5), "at": [19 * i, 3 * (-1) ** i]} for i in range(5)]
CIRCUITS = {
    "close": chain(iris(rect(12, 5), 1), line(3), TAPER, step(rect(19, 8), "WR-90")),
    "meshed": chain(iris(cross(9, 2), 1), line(10), iris(rect(14, 6), 0)),
    "non-reciprocal": netlist({"air": PERIODIC}, {"a": "air.a", "b": "air.b"}),
    "array": chain({"type": "slotted-guide", "section": "WR-90", "thickness": 1, "slots": SLOTS}),
    "tee": netlist(
        {
            "t": tee(
                a={"section": rect(18, 4), "wall": "top"},
                b={"section": rect(17, 5), "wall": "left"},
            )
        },
        {name: f"t.{name}" for name in "12ab"},
    ),
}


def block_levels(circuit, **settings):
    result, reached = simulate_at(circuit, None, **settings)
    plan = plan_of(circuit)
    levels = zip(plan.groups, group_levels(plan, reached), strict=True)
    return result, {plan.owner(group.members[0]): level for group, level in levels}


def s_at(plan, levels):
    waves = Model(plan, levels).solve(np.array([plan.band.highest])).waves
    return waves[0, : waves.shape[2]].ravel()


def first_shares(plan):
    """Of each aperture and region, in the change from level 0 to level 1; and that change."""
    k0, count = np.array([plan.band.highest]), len(plan.circuit.labels)
    coarse, fine = (Model(plan, plan.uniform(level)) for level in (0, 1))
    adjoint, solution = fine.solve_inside(k0, transposed=True)[1], coarse.solve_inside(k0)[1]
    entries = np.indices((count, count)).reshape(2, -1)
    shares = error_shares(coarse, fine, k0, adjoint, solution, entries)
    return shares, s_at(plan, fine.levels) - s_at(plan, coarse.levels)


@pytest.mark.parametrize("name", CIRCUITS)
def test_the_shares_add_up_to_the_change_of_s(name):
    shares, change = first_shares(plan_of(CIRCUITS[name]))
    assert distance(sum(shares.values()), change) < 1e-6 * abs(change).max()


@pytest.mark.parametrize("name", [name for name in CIRCUITS if name != "tee"])
def test_a_share_is_what_refining_that_group_alone_changes(name):
    """Not in the tee, whose apertures nearly touch: either of them refines what couples them."""
    plan = plan_of(CIRCUITS[name])
    shares, change = first_shares(plan)
    for number, group in enumerate(plan.groups):
        levels = tuple(int(i == number) for i in range(len(plan.groups)))
        alone = s_at(plan, levels) - s_at(plan, plan.uniform(0))
        assert distance(sum(shares[node] for node in group.members), alone) < abs(change).max() / 4


def test_a_narrow_cavity_leaves_a_gentle_neighbour_at_its_first_level():
    window = iris(rect(6, B), 2)
    blocks = (
        iris(rect(22, 9.8), 1),
        line(30),
        window,
        line(18),
        window,
    )
    circuit = chain(*blocks, sweep={"start": 10, "stop": 10.6, "points": 121})
    result, levels = block_levels(circuit)
    assert abs(result.s[:, 1, 0]).max() > 0.9
    assert result.is_accurate
    assert levels["b0"] == 1 and levels["b2"] >= 3


def test_only_the_part_at_fault_is_refined_and_a_level_pins_them_all():
    circuit = scripted([3e-5, 1e-5, 3e-6], 0.1 * 4.0 ** -np.arange(8))
    result, levels = block_levels(circuit)
    assert levels == {"b0": 1, "b1": 4}
    assert distance(result.s, THROUGH) < result.error.max() <= 1e-3
    assert simulate(circuit, level=0).s[0, 1, 0] == pytest.approx(1.1 * (1 + 3e-5))
    assert simulate(circuit, level=2).s[0, 1, 0] == pytest.approx((1 + 0.1 / 16) * (1 + 3e-6))


def test_an_aperture_that_no_wave_reaches_is_not_refined():
    narrow = rect(8, 4)
    hidden = iris({"shape": "circle", "radius": 1.5}, 1, narrow)
    blocks = (
        step("WR-90", narrow),
        line(30, narrow),
        hidden,
        line(30, narrow),
        step(narrow, "WR-90"),
    )
    result, levels = block_levels(chain(*blocks), accuracy=1e-5)
    assert result.is_accurate
    assert levels["b2"] == 1 < levels["b0"]


def test_a_part_that_cannot_improve_is_named_and_does_not_drive_the_others():
    result, levels = block_levels(scripted([3e-5, 1e-5, 3e-6], 0.01 * (-1.05) ** np.arange(8)))
    assert (result.is_accurate, result.limiting_block, levels["b0"]) == (False, "b1", 1)
