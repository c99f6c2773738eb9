"""Reciprocity and power balance. They hold at any truncation, so they find slips in the algebra
and say nothing about accuracy."""

import numpy as np
import pytest

from crossslot import load_netlist, simulate
from crossslot.shipped import shipped_folder
from crossslot.validate.inputs import swept
from tests.physics.structures import distance

REFERENCES = sorted((shipped_folder("validation") / "reference").glob("*.yaml"))


@pytest.mark.parametrize("path", REFERENCES, ids=lambda path: path.stem)
def test_a_reference_structure_is_reciprocal_and_loses_no_power(path):
    netlist = load_netlist(path)
    result = simulate(swept(netlist, netlist.frequency[[0, -1]] / 1e9), level=0)
    assert distance(result.s, result.s.mT) < 1e-9
    travels = result.frequency[:, None] > result.cutoff
    leaving = np.sum(abs(result.s) ** 2 * travels[:, :, None], axis=1)
    if path.stem.startswith("copper"):
        assert 0 < result.power.absorbed.min() <= result.power.absorbed.max() < 0.05
        return
    assert distance((leaving + result.power.unlisted + result.power.radiated)[travels], 1) < 1e-9
