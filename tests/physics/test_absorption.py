"""Which block absorbs what."""

import numpy as np
import pytest

from crossslot import simulate
from tests.physics.structures import A, B, chain, circle, gamma, iris, line, netlist, rect, tee
from tests.physics.test_losses import CONDUCTIVITY, COPPER, LIGHT, surface_resistance


def by_block(circuit, drive=0, **options):
    result = simulate(circuit, **options)
    assert result.absorbed.shares.sum(axis=2) == pytest.approx(result.power.absorbed, abs=1e-7)
    return dict(zip(result.absorbed.blocks, result.absorbed.shares[:, drive].T, strict=True))


def test_lines_before_a_short_lose_as_the_standing_wave_lies():
    """By the power-loss method, with the transverse H as cos(beta d) and the axial one as sin."""
    k, beta, kc, lengths = 2 * np.pi * 10 / LIGHT, gamma(10).imag, np.pi / A, [4, 7]
    blocks = {"far": line(lengths[1]), "near": line(lengths[0])}
    blocks["end"] = {"type": "short", "section": "WR-90"}
    circuit = netlist(
        blocks, {"1": "far.1"}, [["far", "near", "end.1"]], [10], conductivity=CONDUCTIVITY
    )
    found, on_short = by_block(circuit), 4 * surface_resistance(10) * beta / k
    assert found["end"] == pytest.approx(on_short, rel=2e-3)
    for name, start, length in (("near", 0, lengths[0]), ("far", lengths[0], lengths[1])):
        phase = beta * (start + length * (np.arange(1000) + 0.5) / 1000)
        walls = A * np.cos(phase) ** 2 + (A + 2 * B) * (kc / beta * np.sin(phase)) ** 2
        expected = on_short * 2 / (A * B) * length * walls.mean()
        assert found[name] == pytest.approx(expected, rel=2e-3)


def test_two_irises_in_one_guide_lose_what_each_does_alone():
    """The first is resonant, and so lets the second's wave through both ways."""
    slot, plate = iris(rect(15.2, 1), 1.5), iris(rect(8, B), 2)
    options = {"sweep": [10.0], "conductivity": CONDUCTIVITY}
    both = by_block(chain(slot, line(60), plate, **options), drive=1, level=2)
    first, second = (simulate(chain(each, **options), level=2) for each in (slot, plate))
    assert abs(first.s[0, 0, 0]) < 0.03
    assert both["b2"] == pytest.approx(second.power.absorbed[0, 1], rel=0.03)
    passed = abs(second.s[0, 0, 1]) ** 2
    assert both["b0"] == pytest.approx(passed * first.power.absorbed[0, 0], rel=0.06)


@pytest.mark.parametrize("leads", [(60, 0), (4, 20)])
def test_an_iris_between_lines_takes_all_that_it_loses_without_them(leads):
    plate, options = iris(rect(9, 4), 1, at=[4, 2]), {"sweep": [10], "conductivity": CONDUCTIVITY}
    alone = simulate(chain(plate, **options), level=1).power.absorbed[0, 0]
    between = by_block(chain(line(leads[0]), plate, line(leads[1]), **options), level=1)
    assert between["b1"] == pytest.approx(alone, rel=0.01)


def test_a_mirrored_circuit_has_mirrored_shares():
    blocks = [iris(circle(4), 1, at=[2, 0]), line(3), line(12), iris(rect(9, 6), 0.5)]
    forwards, backwards = (
        by_block(chain(*blocks[::way], conductivity=CONDUCTIVITY), drive, level=1)
        for drive, way in enumerate((1, -1))
    )
    for i in range(4):
        assert forwards[f"b{i}"] == pytest.approx(backwards[f"b{3 - i}"], rel=1e-3)


def test_a_load_a_filling_a_bend_and_a_tee_each_take_their_own():
    filled = rect(A, B, permittivity=1.01, loss_tangent=1e-3)
    blocks = {
        "filling": line(30, filled),
        "bend": {"type": "bend", "section": COPPER, "plane": "H", "radius": 300, "angle": 30},
        "lead": line(50, COPPER),
        "tee": tee(COPPER, 100, a={"section": rect(8, 0.2), "wall": "top"}),
        "lid": {"type": "short", "section": rect(8, 0.2)},
        "load": {"type": "load", "section": COPPER},
    }
    links = [["filling", "bend", "lead", "tee", "load.1"], ["tee.a", "lid.1"]]
    found = by_block(netlist(blocks, {"1": "filling.1"}, links, [10]))
    per_mm = simulate(chain(line(1, COPPER), sweep=[10])).power.absorbed[0, 0]
    k = 2 * np.pi * 10 / LIGHT
    in_filling = 30 * 1.01e-3 * k**2 / np.sqrt(1.01 * k**2 - (np.pi / A) ** 2)
    assert found["filling"] == pytest.approx(in_filling, rel=0.01)
    for name, length in (("bend", 50 * np.pi), ("lead", 50), ("tee", 100)):
        assert found[name] == pytest.approx(length * per_mm, rel=0.02)
    assert found["load"] > 0.98


def test_an_adaptive_sweep_has_the_shares_of_every_point():
    slot = iris(rect(9, 5), 1)
    sweep = {"start": 9, "stop": 11, "points": 201}
    cavity = chain(slot, line(17), slot, sweep=sweep, conductivity=CONDUCTIVITY)
    results = [simulate(cavity, level=2, every_point=is_full) for is_full in (False, True)]
    assert results[0].solves < 60
    assert results[0].absorbed.shares == pytest.approx(results[1].absorbed.shares, abs=3e-5)
