"""Outlines with edges along x and y: their grids, against closed forms and the general solvers."""

import numpy as np
import pytest

from crossslot import simulate
from crossslot.analysis.cost import plan_of
from crossslot.apertures import BasisNeeds, build_basis
from crossslot.apertures.grid import resolution
from crossslot.apertures.grid.basis import GridBasis
from crossslot.apertures.grid.families import rectangle_grid
from crossslot.apertures.needs import GridLine, GridLines
from crossslot.assembly import Model
from crossslot.sections import Placement, Rectangle
from crossslot.sections.catalogue import polygon
from crossslot.solvers.guide.rectangular import RectangularSolver
from tests.physics.structures import chain, circle, distance, iris, line, netlist, rect, step

L_SHAPE = polygon([-1 - 1j, -1j, 0, 1, 1 + 1j, -1 + 1j])
ELBOW = {"shape": "polygon", "points": [[-7, -3], [1, -3], [1, 0], [6, 0], [6, 3], [-7, 3]]}


def ridge(gap, width=22.86, ridge_width=3):
    return {
        "shape": "ridge",
        "width": width,
        "height": 10.16,
        "ridge_width": ridge_width,
        "gap": gap,
    }


def grid_basis(shape, level, lines=((), ())):
    merged = resolution.merged_lines(shape.outline, GridLines(*lines))
    return build_basis(shape, BasisNeeds(2.0, lines=merged), level)


def has_grids(circuit):
    plan = plan_of(circuit)
    return [bool(rule.needs.lines) for rule in plan.rules(plan.uniform(1)).bases.values()]


def test_the_l_shapes_cut_offs_converge_to_the_published_ones():
    """The figures are those that `cross-cutoffs` uses."""
    errors = []
    for level in (1, 3, 5):
        modes = grid_basis(L_SHAPE, level).modes
        found = modes.kc[modes.is_te][0] ** 2, modes.kc[~modes.is_te][0] ** 2
        errors.append(distance(np.divide(found, (1.47562182408, 9.63972384402)), 1))
    assert errors[0] < 1e-3
    assert errors[1] < errors[0] / 10
    assert errors[2] < errors[1] / 10


@pytest.mark.parametrize("turn", [Placement(), Placement(0.1 - 0.2j, np.pi / 2, mirrored=True)])
def test_the_operator_agrees_with_quadrature_and_with_its_transpose(turn):
    basis, guide = grid_basis(L_SHAPE, 1), Rectangle(3.0, 2.6)
    edges = tuple(
        tuple(GridLine(at + i, 0.0) for i in (-1, 0, 1))
        for at in (turn.centre.real, turn.centre.imag)
    )
    lines = resolution.merged_lines(guide.outline, GridLines(*edges))
    grid = rectangle_grid(resolution.grid_partitions(guide.outline, lines, 8.0, False, 3), (0, 0))
    operator, true = basis.modes.operator(grid, turn), guide.modes(3.0)
    matrix = operator @ np.eye(basis.size)
    probes = np.random.default_rng(0).normal(size=(len(matrix), 3))
    assert distance(operator.T @ probes, matrix.T @ probes) < 1e-9
    rows = [
        np.argmin(abs(grid.kc - kc) + (grid.is_te != te))
        for kc, te in zip(true.kc, true.is_te, strict=True)
    ]
    by_axes, by_points = basis.overlap(true, turn), super(GridBasis, basis).overlap(true, turn)
    assert distance(by_axes, by_points) < 1e-8
    assert distance(matrix[rows].T @ matrix[rows], by_axes.T @ by_axes) < 1e-6


def test_the_series_agrees_with_the_greens_function_for_the_same_functions(monkeypatch):
    circuit = chain(iris(ELBOW, 1.5, at=[1.5, -0.7]), sweep=[10])
    plan, k0 = plan_of(circuit), np.array([209.0])
    on_grid = Model(plan, plan.uniform(1)).solve(k0).waves
    monkeypatch.setattr(RectangularSolver, "grid_coupler", lambda *_: None)
    assert 0 < distance(Model(plan, plan.uniform(1)).solve(k0).waves, on_grid) < 5e-5


@pytest.mark.parametrize(
    "blocks",
    [
        [iris(ELBOW, 1.5, at=[1.5, -0.7])],
        [iris(ELBOW | {"permittivity": 2.5, "loss_tangent": 0.02}, 2, angle=180)],
        [step("WR-90", ridge(5, 16))],
    ],
    ids=["lopsided iris", "lossy filling", "ridged port"],
)
def test_a_grid_agrees_with_a_mesh_within_both_estimates(monkeypatch, blocks):
    circuit = chain(*blocks, sweep=[9.5, 11])
    assert all(has_grids(circuit))
    on_grid = simulate(circuit, level=2)
    monkeypatch.setattr(resolution, "LARGEST_GRID", 0)
    assert not any(has_grids(circuit))
    meshed = simulate(circuit, level=1)
    assert 0 < distance(on_grid.s, meshed.s) < min(on_grid.error.max() + meshed.error.max(), 2e-3)


def test_a_ridged_guide_may_have_a_grid_at_one_end_alone(monkeypatch):
    hole = iris(circle(2), 0.5, section=ridge(6), at=[5, 1])
    circuit = chain(step("WR-90", ridge(6)), line(6, ridge(6)), hole, sweep=[10])
    assert sorted(set(has_grids(circuit))) == [False, True]
    mixed = simulate(circuit, level=1)
    monkeypatch.setattr(resolution, "LARGEST_GRID", 0)
    assert 0 < distance(mixed.s, simulate(circuit, level=1).s) < 2e-3


def test_turning_everything_by_a_right_angle_changes_nothing():
    upright = rect(10.16, 22.86)
    plain = chain(iris(ELBOW, 1, at=[1.5, -0.7]), line(0.8), iris(rect(12, 4), 0.5), modes=["TE10"])
    turned = chain(
        iris(ELBOW, 1, upright, at=[0.7, 1.5], angle=90),
        line(0.8, upright),
        iris(rect(4, 12), 0.5, upright),
        modes=["TE01"],
    )
    assert all(has_grids(plain))
    assert distance(simulate(plain, level=0).s, simulate(turned, level=0).s) < 3e-5


def test_a_full_septum_splits_a_wave_without_reflection():
    """A sheet across E does nothing; as the septum thins, its steps vanish."""
    side, gap = 16.0, 0.02
    half = (side - gap) / 2
    fin = {"shape": "ridge", "width": side, "height": side, "ridge_width": gap, "gap": 9}
    halves = {
        name: {"section": rect(half, side), "at": [sign * (half + gap) / 2, 0]}
        for name, sign in (("a", -1), ("b", 1))
    }
    blocks = {
        "start": step(rect(side, side), fin),
        "fin": line(5, fin),
        "split": {"type": "junction", "from": fin, "to": halves},
    }
    ports = {"in": {"port": "start.1", "modes": ["TE01"]}} | {
        name: f"split.{name}" for name in halves
    }
    s = simulate(netlist(blocks, ports, [["start", "fin", "split.1"]], sweep=[11]), level=0).s[0]
    assert abs(s[0, 0]) < 2 * gap / side
    assert distance(abs(s[1:, 0]), 0.5**0.5) < 1e-4


def test_rectangles_alone_get_no_grid():
    assert not any(has_grids(chain(iris(rect(12, 4), 1), line(0.5), step("WR-90", rect(20, 6)))))
