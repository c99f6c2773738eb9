"""Bends, irises, twists, tapers and tees beyond the thesis, against finite elements."""

from collections.abc import Iterator

import numpy as np

from crossslot.analysis import simulate
from crossslot.results.entries import magnitude_db
from crossslot.results.result import Result
from crossslot.validate.inputs import GHZ, reference_netlist, swept
from crossslot.validate.model import Check, Evidence
from crossslot.validate.reference import Reference, reference_case

# The default accuracy, and as much again for the reference's own error.
LIMIT = 2e-3
# Where |S11| is -10 dB, in GHz: Aghanim et al., E3S Web of Conferences 351, 01059 (2022), as
# digitised in the repository bk-squared/rfx.
FILTER_EDGES = {"HFSS": (10.8064, 11.1603), "CST": (10.7847, 11.1382)}


def _published_edges(_result: Result, _reference: Reference) -> Iterator[Check]:
    """The two published results are 22 MHz apart, so ours may be that far from the nearer."""
    result = simulate(swept(reference_netlist("iris-filter"), np.linspace(10.7, 11.25, 276)))
    gigahertz, level = result.frequency / GHZ, magnitude_db(result.s[:, 0, 0])
    first, *_, last = np.flatnonzero(level < -10)
    pairs = [first, first - 1], [last, last + 1]
    edges = np.array([np.interp(-10, level[pair], gigahertz[pair]) for pair in pairs])
    apart = {tool: 1e3 * abs(edges - theirs).max() for tool, theirs in FILTER_EDGES.items()}
    detail = f"{edges[0]:.4f} and {edges[1]:.4f} GHz: " + ", ".join(
        f"{megahertz:.1f} MHz from {tool}" for tool, megahertz in apart.items()
    )
    yield Check("band edges", Evidence.PUBLISHED, min(apart.values()), 22, "MHz", detail)


CASES = (
    reference_case("round-ended-slot", "A tee coupled by a resonant slot with round ends", LIMIT),
    reference_case("step-twist", "Two WR-90 guides that partly overlap at 30 degrees", LIMIT),
    # These have no edge, so both methods get much further.
    reference_case("e-bend", "A tight 180 degree E-plane bend", 1e-5),
    reference_case("h-bend", "A tight 90 degree H-plane bend", 1e-6),
    reference_case("taper", "A short linear taper", 1e-4),
    reference_case("round-iris", "A round hole in a thick plate", LIMIT),
    reference_case(
        "five-grooves",
        "Five grooves in a round guide, on and off a sharp resonance",
        1e-3,
        evidence=Evidence.MODE_MATCHING,
    ),
    reference_case("thin-iris", "A resonant window in a sheet of no thickness", LIMIT),
    reference_case("stepped-ridge", "A ridge that rises in two steps, as a septum does", 1e-3),
    reference_case("magic-tee", "An unmatched magic tee", LIMIT),
    reference_case("iris-filter", "A published four-pole filter", LIMIT, extra=_published_edges),
)
