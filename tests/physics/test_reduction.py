"""A costly sweep runs on a network that is confined to the fields of a few solved frequencies."""

import numpy as np
import pytest

from crossslot import simulate
from crossslot.analysis import sweep
from crossslot.analysis.cost import plan_of
from crossslot.assembly import Model
from crossslot.assembly.reduction import reduced_spans
from crossslot.network import ProjectedNetwork
from tests.physics.structures import chain, distance, iris, line, rect

SLOTS = [{"section": rect(14, 1.5), "at": [21 * i, 1.5 * (-1) ** i]} for i in range(6)]
ARRAY = {"type": "slotted-guide", "section": "WR-90", "thickness": 1, "slots": SLOTS}
WINDOW = iris(rect(9, 4), 1, at=[2, 1])


def test_the_error_falls_with_the_energy_that_is_lost():
    plan = plan_of(chain(ARRAY, sweep=[9, 10]))
    model, k0 = Model(plan, plan.uniform(1)), np.array([1.04 * plan.band.lowest])
    solutions, whole = model.solve_inside(np.linspace(*plan.band, 4))[1], model.solve(k0)
    for loss in (1e-4, 1e-8):
        reduced = ProjectedNetwork(model.network, reduced_spans(model, solutions, loss))
        answer = model.solve(k0, reduced)
        assert reduced.network.operations < model.network.operations / 2
        assert 0 < distance(answer.waves, whole.waves) < 100 * loss
        assert distance(answer.radiation, whole.radiation) < 100 * loss
        assert distance(answer.fields, whole.fields) < 10 * loss**0.5 * abs(whole.fields).max()


@pytest.mark.parametrize("losses", [(1e-2,), (1e5,)], ids=["accepted", "found wanting"])
def test_a_reduced_sweep_follows_a_resonance_and_conserves_power(monkeypatch, losses):
    monkeypatch.setattr(sweep, "_WORTH_REDUCING", 0)
    monkeypatch.setattr(sweep, "_REDUCTION_LOSSES", losses)
    cavity = chain(WINDOW, line(18), WINDOW, sweep={"start": 8.2, "stop": 12.4, "points": 161})
    reduced, full = (simulate(cavity, level=1, every_point=flag) for flag in (False, True))
    assert abs(full.s[:, 1, 0]).max() > 0.7
    assert distance(reduced.s, full.s) < 2.5e-5
    assert distance(reduced.s.conj().mT @ reduced.s, np.eye(2)) < 1e-9
