"""The thesis's building blocks and its slot pairs, against finite elements."""

from collections.abc import Iterator

import numpy as np

from crossslot.analysis import simulate
from crossslot.constants import Array
from crossslot.results.result import Result
from crossslot.validate.cases import aperture_sizes
from crossslot.validate.inputs import GHZ, case_netlist
from crossslot.validate.model import Check, Evidence
from crossslot.validate.reference import Reference, reference_case


def _single_mode_band(_result: Result, _reference: Reference) -> Iterator[Check]:
    """From the cut-off of the smaller guide to that of the first higher mode that is excited."""
    result = simulate(case_netlist("twist-overmoded"), accuracy=1e-2)
    is_higher = np.array([not port.endswith((":TE10", ":TE01")) for port in result.ports])
    is_excited = abs(result.s[-1, :, 0]) > 1e-3
    band = np.array([result.cutoff[0], result.cutoff[is_higher & is_excited].min()]) / GHZ
    detail = f"{band[0]:.2f} to {band[1]:.2f} GHz; the thesis has 9.2 to 14.6"
    yield Check(
        "single-mode band", Evidence.PUBLISHED, abs(band - [9.2, 14.6]).max(), 0.1, "GHz", detail
    )


def _resonance(result: Result, reference: Reference) -> Iterator[Check]:
    ours, theirs = (_peak(reference.gigahertz, s[:, 2, 0]) for s in (result.s, reference.s))
    detail = f"{ours:.4f} GHz; the thesis saw other tools move it by 200 to 350 MHz"
    yield Check("resonance", Evidence.FINITE_ELEMENTS, abs(ours - theirs) * 1e3, 2, "MHz", detail)


def _peak(gigahertz: Array, coupling: Array) -> float:
    """Near a resonance, 1 / |S|^2 is a parabola."""
    top = np.argsort(abs(coupling))[-3:]
    curvature, slope, _ = np.polyfit(gigahertz[top], abs(coupling[top]) ** -2, 2)
    return float(-slope / (2 * curvature))


def _radiated_power(result: Result, reference: Reference) -> Iterator[Check]:
    missing = 1 - np.sum(abs(reference.s) ** 2, axis=1)
    error = abs(result.power.radiated / missing - 1).max()
    through = abs(result.s[:, 1, 0])
    detail = f"|S21| lies between {through.min():.4f} and {through.max():.4f}"
    yield Check("radiated power", Evidence.FINITE_ELEMENTS, 100 * error, 3, "%", detail)


JUNCTIONS = (
    reference_case("step", "A centred step in width and height", 1e-3, "Fig. 5.10"),
    reference_case("step-modes", "The same step's TE30, TE12 and TM12", 1e-3, "Fig. 5.10"),
    reference_case(
        "twist",
        "A square guide into a larger one at 45 degrees",
        1e-3,
        "Fig. 5.12",
        _single_mode_band,
    ),
    reference_case("e-plane-tee", "An E-plane tee", 1e-3, "Fig. 5.15"),
)
RADIATORS = (
    reference_case("cross-iris", "Two junctions of a square and a cross guide", 2e-3, "Fig. 5.25"),
    reference_case("aperture-pair-e", "Two square apertures in the E plane", 1e-3, "Fig. 5.29"),
    reference_case("aperture-pair-h", "Two square apertures in the H plane", 1e-3, "Fig. 5.30"),
    reference_case(
        "aperture-pair", "Two square apertures in the 45 degree plane", 1e-3, "Fig. 5.31"
    ),
    aperture_sizes.CASE,
    reference_case(
        "slot-coupled-tee",
        "An H-plane tee coupled by a resonant slot",
        1e-3,
        "Fig. 5.34",
        _resonance,
    ),
    reference_case(
        "crossed-slot-pair-ka", "Two radiating crossed slots in Ka band", 1e-3, "Fig. 6.1"
    ),
    reference_case(
        "crossed-slot-pair",
        "Two radiating crossed slots in X band",
        5e-4,
        "Fig. 6.5",
        _radiated_power,
    ),
)
