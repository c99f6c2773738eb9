"""The estimate compares two levels, so whatever is truncated must differ between them."""

import ast
import importlib
from itertools import pairwise

import pytest

from crossslot.analysis.cost import plan_of
from crossslot.apertures import Symmetry
from crossslot.apertures.resolution import MESH_STEPS, meshed_rule, side_rules
from crossslot.levels import Geometric, Linear
from crossslot.sections import Circle, Rectangle
from crossslot.shipped import PACKAGE
from crossslot.solvers.deformed.resolution import mode_limit, radial_functions
from crossslot.solvers.guide.resolution import series_limit
from tests.physics.structures import chain, circle, rect, step

LEVELS = range(8)


def rises(values):
    return all(low < high for low, high in pairwise(values))


def test_only_a_resolution_module_computes_with_a_level():
    """The refinement itself counts levels up, and the cost grows with them."""
    exempt = {"resolution", "levels", "refinement", "cost", "building"}
    found = [
        f"{path.relative_to(PACKAGE)}:{node.lineno}"
        for package in ("sections", "apertures", "solvers", "assembly", "analysis")
        for path in (PACKAGE / package).rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.BinOp) and path.stem not in exempt
        for side in (node.left, node.right)
        if getattr(side, "id", getattr(side, "attr", "")) == "level"
    ]
    assert found == []


def test_every_named_rule_moves():
    rules = []
    for path in PACKAGE.rglob("resolution.py"):
        module = ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts)
        values = vars(importlib.import_module(module)).values()
        rules += [value for value in values if isinstance(value, Linear | Geometric)]
    assert len(rules) > 40
    assert [rule for rule in rules if len(set(map(rule, LEVELS))) < len(LEVELS)] == []
    assert rises([(degree, -ratio) for degree, ratio in MESH_STEPS])


@pytest.mark.parametrize("size", [20, 200], ids=["one mode", "hundreds"])
def test_the_frequency_masks_no_rule_in_a_large_guide(size):
    """Where a rule is the larger of what the level and the frequency ask, the level can vanish."""
    small, large = ({"shape": "circle", "radius": share * size} for share in (0.5, 0.6))
    cone = {"type": "taper", "from": small, "to": large, "length": size}
    back = cone | {"from": large, "to": small}
    square = rect(size, size)
    blocks = cone, back, step(small, square), step(square, rect(size / 2, size / 2))
    plan = plan_of(chain(*blocks))
    rules = [plan.rules(plan.uniform(level)) for level in LEVELS]
    between_cones = plan.layout.feeding["b0", "2"]
    assert rises([each.regions[between_cones].wave_limit for each in rules])
    taper, k = plan.circuit.parts["b0"], plan.band.highest
    assert rises([mode_limit(taper, 2 * k, 2 * k, True, level) for level in LEVELS])
    for index, aperture in enumerate(plan.layout.apertures):
        bases = [each.bases[index] for each in rules]
        if isinstance(aperture.shape, Rectangle):
            assert rises([side_rules(*basis)[0].sines for basis in bases])
        else:
            assert isinstance(aperture.shape, Circle)
            assert rises([meshed_rule(shape.outline, *rest).kc_max for shape, *rest in bases])
        for region in (region for region, placed in aperture.sides if not placed.is_whole):
            assert rises([series_limit(region, each.regions[region], 1.0) for each in rules])


@pytest.mark.parametrize("orders", [None, (1,)], ids=["bend", "cone"])
def test_every_count_of_a_round_part_rises(orders):
    cone = {"type": "taper", "from": circle(11), "to": circle(14), "length": 20}
    part, waves = chain(cone).circuit.parts["b0"], [Circle(0.011).modes(400)]
    rules = [radial_functions(part, waves, 1e9, Symmetry(orders=orders), n) for n in LEVELS]
    assert rises([each[0].modes for each in rules])
    assert rises([len(each[0].rates) for each in rules])
    assert orders or rises([each[-1].order for each in rules])
