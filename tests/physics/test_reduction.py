"""The short cuts of a costly network give what eliminating all of it gives."""

import numpy as np
import pytest

from crossslot import simulate
from crossslot.analysis import sweep
from crossslot.analysis.cost import plan_of
from crossslot.assembly import Model, iteration
from crossslot.assembly.iteration import iterate
from crossslot.assembly.reduction import reduced_spans
from crossslot.linear_algebra import solve
from crossslot.network import ProjectedNetwork
from crossslot.solvers.guide.base import GuideSolver
from tests.physics.structures import chain, distance, iris, line, rect

SLOTS = [{"section": rect(14, 1.5), "at": [21 * i, 1.5 * (-1) ** i]} for i in range(6)]
ARRAY = {"type": "slotted-guide", "section": "WR-90", "thickness": 1, "slots": SLOTS}
CELL = ARRAY | {"slots": SLOTS[:1], "periodic": {"width": 24, "height": 25, "theta": 20}}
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


@pytest.mark.parametrize("transposed", [False, True])
@pytest.mark.parametrize("blocks", [[WINDOW, line(3), WINDOW], [CELL]], ids=["guides", "periodic"])
def test_iteration_reaches_the_eliminated_solution_and_states_its_error(blocks, transposed):
    plan = plan_of(chain(*blocks))
    model, k0 = Model(plan, plan.uniform(1)), np.linspace(*plan.band, 2)
    response, unknowns = model.solve_inside(k0, transposed)
    for tolerance in (1e-4, 1e-8):
        found = iterate(model, k0, tolerance, None, transposed)
        assert 0 < found.error < tolerance
        assert transposed or distance(found.response.waves, response.waves) < 3 * found.error
        for label in model.fields[0].labels:
            size = abs(unknowns[label]).max()
            assert distance(found.unknowns[label], unknowns[label]) < 30 * tolerance**0.5 * size


def test_a_run_that_cannot_iterate_eliminates(monkeypatch):
    circuit = chain(WINDOW, line(3), WINDOW)
    eliminated = simulate(circuit, level=1)
    monkeypatch.setattr(iteration, "_WORTH_ITERATING", 0)
    monkeypatch.setattr(iteration, "_USUAL_ROUNDS", 0)
    iterated = simulate(circuit, level=1)
    assert 0 < distance(iterated.s, eliminated.s) < 1e-4
    monkeypatch.setattr(iteration, "_MOST_ROUNDS", 1)
    assert distance(simulate(circuit, level=1).s, eliminated.s) < 1e-12


def test_a_closed_guide_needs_no_rows_for_its_waves(monkeypatch):
    filled = rect(12, 6, permittivity=3, loss_tangent=0.01)
    plan, k0 = plan_of(chain(WINDOW, line(4), iris(filled, 2))), np.array([190.0, 220.0])
    short = Model(plan, plan.uniform(1))
    monkeypatch.setattr(GuideSolver, "_cavity", lambda *_: None)
    whole = Model(plan, plan.uniform(1))
    assert len(short.network.elements) < len(whole.network.elements)
    assert distance(short.solve(k0).waves, whole.solve(k0).waves) < 1e-11


@pytest.mark.parametrize("condition", [1e2, 1e9])
def test_a_large_matrix_is_solved_to_double_precision(condition):
    random = np.random.default_rng(0)
    unit = np.linalg.qr(random.normal(size=(640, 640)))[0]
    matrix = (unit * np.geomspace(1, condition, 640) * (1 + 0.5j) @ unit[::-1].T)[None]
    wanted = random.normal(size=(1, 640, 3)) + 0j
    assert distance(solve(matrix, matrix @ wanted), wanted) < 1e-13 * condition


def test_a_reduced_order_model_that_runs_out_of_rounds_says_so(monkeypatch):
    def milled(width):
        return chain(iris(rect(width, 10.16), 2, tool_radius=2), sweep=[8.5, 10, 12])

    true = simulate(milled(11.1234), level=1)
    monkeypatch.setattr("crossslot.solvers.reduction._MOST_ROUNDS", 1)
    result = simulate(milled(11.1234001), level=1)
    assert any("did not converge" in warning for warning in result.warnings)
    assert 1e-3 < distance(result.s, true.s) < result.error.max()
