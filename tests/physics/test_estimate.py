"""The error estimate, on parts whose true S is known and whose error at each level is scripted."""

from dataclasses import dataclass, replace

import numpy as np
import pytest

from crossslot import simulate
from crossslot.structure import Scatterer
from tests.physics.structures import TwoPort, chain, distance, line

THROUGH = np.array([[0, 1], [1, 0]])


@dataclass(frozen=True)
class Scripted(TwoPort, Scatterer):
    """A joint of no length, whose transmission is wrong by `errors[level]`."""

    errors: tuple[complex, ...]

    def solver(self, modes, k0_max, level):
        error = self.errors[level] if level < len(self.errors) else 0
        names = [np.array(modes[port].names) for port in "12"]
        across = (1 + error + 0j) * (names[0][:, None] == names[1])
        s = np.block([[0 * across @ across.T, across], [across.T, 0 * across.T @ across]])
        return lambda k0: np.tile(s, (len(k0), 1, 1))


def scripted(*scripts):
    netlist = chain(*[line(0)] * len(scripts))
    parts = {
        name: Scripted(part.section, tuple(errors))
        for (name, part), errors in zip(netlist.circuit.parts.items(), scripts, strict=True)
    }
    return replace(netlist, circuit=replace(netlist.circuit, parts=parts))


@pytest.mark.parametrize(
    "errors",
    [
        (1.7e-3, 8e-4),
        (6.8e-3, 2e-3, 8e-4),
        (6.6e-3, 6e-4, 5.9e-4),
        (4e-3, 2.4e-3, 1.4e-3, 8e-4, 4e-4),
    ],
    ids=["a weak first step", "a weak later step", "agreement by chance", "slow all along"],
)
def test_the_estimate_covers_levels_that_gain_less_than_they_should(errors):
    result = simulate(scripted(errors))
    assert 3e-4 < distance(result.s, THROUGH) <= result.error.max() <= 1e-3


def test_changes_that_cancel_between_two_parts_are_still_counted():
    result = simulate(scripted([2.8e-3, 8e-4, 2e-4, 5e-5], [-1.4e-3, 6e-4, 1e-4, 2e-5]))
    assert distance(result.s, THROUGH) <= result.error.max() <= 1e-3


def test_the_coarsest_level_states_its_own_error():
    result = simulate(scripted([3e-3, 1e-3]), level=0)
    assert 2.9e-3 < distance(result.s, THROUGH) <= result.error.max()


def test_a_level_that_fails_is_not_taken_for_agreement():
    result = simulate(scripted([np.nan, 5e-3, 1e-3, 2e-4, 4e-5]))
    assert distance(result.s, THROUGH) <= result.error.max() <= 1e-3
