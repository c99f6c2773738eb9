from dataclasses import replace

import numpy as np
import pytest

from crossslot import InputError, simulate
from crossslot.analysis import estimate_cost, refinement
from crossslot.validate.inputs import example_netlist, swept
from tests.physics.structures import (
    B,
    chain,
    distance,
    iris,
    line,
    netlist,
    rect,
    s_of,
    step,
    tee,
)
from validation.accuracy_study import trial

BAND = {"start": 8.2, "stop": 12.4, "points": 401}


@pytest.mark.parametrize("seed", [0, 1, 2, 5, 12, 34, 121, 122, 135, 138])
def test_the_estimate_bounds_the_error_of_random_structures(seed):
    _, estimate, error, _ = trial(seed)
    assert error < estimate <= 1e-3


def test_a_draft_that_happens_to_agree_is_not_believed():
    """For this cross, level -1 is nearer to level 0 than the truth is."""
    slot = example_netlist("circular-slot")
    slot = replace(swept(slot, slot.frequency[[0, 7, 13, 20]] / 1e9), far_field=None)
    first = simulate(slot, level=0)
    assert 1e-3 < distance(first.s, simulate(slot, level=1).s) < first.error.max()


def test_each_accuracy_is_kept():
    window = chain(iris(rect(12, 4), 0.5))
    finest = simulate(window, level=3)
    for accuracy in (1e-2, 1e-3, 3e-4):
        result = simulate(window, accuracy=accuracy)
        assert distance(result.s, finest.s) < result.error.max() <= accuracy


def test_a_missed_accuracy_names_the_block_at_fault(monkeypatch):
    monkeypatch.setattr(refinement, "_LONGEST_SECONDS", 0)
    gentle = step("WR-90", rect(22.8, B)), line(20, rect(22.8, B)), step(rect(22.8, B), "WR-90")
    result = simulate(chain(*gentle, line(20), iris(rect(14, 1), 0)), accuracy=1e-6)
    assert not result.is_accurate
    assert result.limiting_block == "b4"


def test_the_adaptive_sweep_equals_the_full_one_across_a_cutoff():
    block = tee(a={"section": rect(15, 4), "wall": "top", "at": [0, 4], "angle": 30})
    circuit = netlist(
        {"tee": block}, {name: f"tee.{name}" for name in "12a"}, sweep=BAND | {"points": 241}
    )
    adaptive, full = (simulate(circuit, level=1, every_point=flag) for flag in (False, True))
    assert adaptive.solves < full.solves / 2
    assert distance(adaptive.s, full.s) < 1e-9
    passing = adaptive.s[adaptive.frequency > adaptive.cutoff.max()]
    assert distance(passing.conj().mT @ passing, np.eye(3)) < 1e-9
    assert distance(adaptive.s, adaptive.s.mT) < 1e-9


@pytest.mark.parametrize(
    "conductivity", [{}, {"conductivity": "silver"}], ids=["lossless", "lossy"]
)
def test_the_adaptive_sweep_finds_every_resonance_of_a_narrow_filter(conductivity):
    """Three cavities, 0.2 % wide, somewhere in the whole band."""
    guide = rect(22.86, B, **conductivity)
    outer, inner = iris(rect(7.1, B), 2, guide), iris(rect(3.55, B), 2, guide)
    blocks = (
        outer,
        line(18.912, guide),
        inner,
        line(19.504, guide),
        inner,
        line(18.912, guide),
        outer,
    )
    circuit = chain(*blocks, sweep=BAND | {"points": 8401})
    adaptive, full = (simulate(circuit, level=1, every_point=flag) for flag in (False, True))
    assert adaptive.solves < 100
    turns = np.ptp(np.unwrap(np.angle(full.s[:, 1, 0]))) / np.pi
    assert turns > 2.8
    assert np.all(abs(adaptive.s - full.s).max(axis=(1, 2)) < np.minimum(adaptive.error, 1e-4))


@pytest.mark.parametrize("points", [1, 41])
def test_a_sharp_resonance_that_coarse_levels_both_miss_is_allowed_for(points):
    """Levels 0 and 1 both put this cavity's line many of its widths away."""
    hole = iris(rect(2.5, B), 4)

    def cavity(sweep):
        return chain(hole, line(19), hole, sweep=sweep)

    centre = 10.2
    for span in (1e-2, 1e-4, 1e-6, 1e-6):  # near the pole, 1/S21 is linear in frequency
        low, high = 1 / s_of(cavity([centre, centre + span]), level=5)[:, 1, 0]
        centre -= span * (low / (high - low)).real
    circuit = cavity(centre + 0.01 * (np.arange(points) - points // 3))
    true, coarse = (simulate(circuit, level=level, every_point=True) for level in (5, 1))
    result = simulate(circuit, accuracy=2e-2)
    assert distance(coarse.s, s_of(circuit, 0)) < 2e-2 < distance(coarse.s, true.s)
    assert distance(coarse.s, true.s) < coarse.error.max()
    assert distance(result.s, true.s) < result.error.max()


def test_a_mode_that_leaves_unlisted_is_reported():
    result = simulate(chain(iris(rect(10, B), 1, at=[4, 0]), sweep=[14]))
    assert result.power.unlisted.min() > 0.05
    assert any("TE20" in warning for warning in result.warnings)


def test_too_large_a_structure_is_refused_before_any_solving():
    huge = chain(iris(rect(200, 150), 1, rect(400, 300), at=[20, 10]), modes=["TE10"])
    assert estimate_cost(huge).memory > 12e9
    with pytest.raises(InputError, match=r"block 'b0'.*GB of memory"):
        simulate(huge)
