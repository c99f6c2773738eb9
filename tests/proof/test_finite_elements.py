"""The reference generator still gives the stored tables, with and without its symmetries."""

from dataclasses import replace

import numpy as np
import pytest

pytest.importorskip("ngsolve")

from crossslot.validate.reference import Reference
from validation.fem import CASES, solve

PORTS = ("1:TE10", "2:TE10", "3:TE10")


def matrix(case, order, frequency):
    rows = {(row["to"], row["from"]): row["s"] for row in solve(case, order, 1, [frequency])}
    return np.array([[[rows[to, source] for source in PORTS] for to in PORTS]])


@pytest.mark.parametrize("mirrors", [{}, {"z": "em"}])
def test_a_coarse_tee_is_near_the_stored_one(mirrors):
    stored = Reference.read("e-plane-tee", PORTS)
    stored = Reference(stored.gigahertz[:1], stored.s[:1], stored.gain[:1])
    s = matrix(replace(CASES["e-plane-tee"](), mirrors=mirrors), 1, stored.gigahertz[0])
    assert stored.largest(s - stored.signed_like(s)) < 1e-2
