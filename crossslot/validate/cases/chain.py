"""The thesis's chain of junctions of no length, against the direct model of the same slots."""

import time
from collections.abc import Iterator
from typing import TYPE_CHECKING

from crossslot.analysis import simulate
from crossslot.validate.inputs import example_netlist, swept
from crossslot.validate.model import Case, Check, Evidence
from crossslot.validate.reference import Reference

if TYPE_CHECKING:
    pass

GIGAHERTZ = (8.2, 9.0, 9.8, 10.6, 11.4, 12.4)


def _checks() -> Iterator[Check]:
    results, seconds = [], []
    for name in ("crossed-slot-pair", "thesis-chain"):
        start = time.perf_counter()
        results.append(simulate(swept(example_netlist(name), GIGAHERTZ)))
        seconds.append(time.perf_counter() - start)
    direct, chain = results
    detail = f"the chain takes {seconds[1]:.2f} s and the direct model {seconds[0]:.2f} s"
    distance = abs(chain.s - direct.s).max()
    yield Check(
        "S against the direct model", Evidence.SELF_CONSISTENCY, distance, 5e-4, detail=detail
    )
    reference = Reference.read("crossed-slot-pair", ("1:TE10", "2:TE10"))
    distance = reference.largest(chain.s - reference.signed_like(chain.s))
    yield Check("S", Evidence.FINITE_ELEMENTS, distance, 5e-4)


CASES = (
    Case(
        "thesis-chain",
        "The slot pair as a chain of steps, twists and cross junctions",
        _checks,
        None,
        "Fig. 5.7, 6.3",
    ),
)
