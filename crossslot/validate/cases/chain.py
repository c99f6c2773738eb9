"""The thesis's chain of junctions of no length, against the direct model of the same slots."""

from collections.abc import Iterator
from functools import partial

from crossslot.analysis import estimate_cost, simulate
from crossslot.validate.inputs import example_netlist, swept
from crossslot.validate.model import Case, Check, Evidence
from crossslot.validate.reference import Reference, reference_figure

GIGAHERTZ = (8.2, 9.0, 9.8, 10.6, 11.4, 12.4)


def _checks() -> Iterator[Check]:
    """Junctions with no length between them are one aperture: what all of them leave open."""
    netlists = [
        swept(example_netlist(name), GIGAHERTZ) for name in ("crossed-slot-pair", "thesis-chain")
    ]
    direct, chain = map(simulate, netlists)
    unknowns = [estimate_cost(netlist).unknowns for netlist in netlists]
    detail = f"the chain has {unknowns[1]} unknowns and the direct model {unknowns[0]}"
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
        partial(reference_figure, "crossed-slot-pair", "thesis-chain"),
        "Fig. 5.7, 6.3",
    ),
)
