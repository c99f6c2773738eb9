"""What a filter loses in its band, and where it passes again."""

from dataclasses import replace
from typing import Any

import numpy as np

from crossslot.analysis.simulate import simulate
from crossslot.netlist import Netlist
from crossslot.results.entries import magnitude_db
from crossslot.synthesis.filter_netlist import FilterRequest, filter_netlist

USUAL_METAL = "copper"
# A band is spurious where the rejection falls below this, or below half of the most before it.
_LEAST_REJECTION = 20.0
# The search goes on until each cavity is this many half-waves long, in so many steps.
_HALF_WAVES, _STEPS = 2.4, 1500


def filter_figures(request: FilterRequest, netlist: Netlist, jobs: int | None) -> dict[str, Any]:
    metal, (low, high) = request.metal or USUAL_METAL, request.band
    sizes = np.array([netlist.parameters[name] for name in request.names])
    lossy = filter_netlist(replace(request, metal=metal), sizes)
    points = replace(lossy, frequency=1e9 * np.array([low, (low + high) / 2, high]))
    losses = -magnitude_db(simulate(points, accuracy=3e-3, jobs=jobs).s[:, 1, 0])
    perfect = filter_netlist(replace(request, metal=""), sizes)
    return {
        "metal": metal,
        "insertion_loss_db": losses[1],
        "edge_insertion_loss_db": losses.max(),
        **_spurious_band(request, perfect, jobs),
    }


def _spurious_band(request: FilterRequest, netlist: Netlist, jobs: int | None) -> dict[str, Any]:
    guide, high = request.guide, request.band[1]
    frequency = np.linspace(high, guide.frequency(guide.wavelength(high) / _HALF_WAVES), _STEPS)
    result = simulate(replace(netlist, frequency=1e9 * frequency), level=1, jobs=jobs)
    rejection = -magnitude_db(result.s[:, 1, 0])
    least = np.minimum(np.maximum.accumulate(rejection) / 2, _LEAST_REJECTION)
    passes = (rejection < least) & (least > 1)
    if not passes.any():
        return {"spurious_band_ghz": None, "searched_to_ghz": frequency[-1]}
    first = int(np.argmax(passes))
    last = first + int(np.argmin(np.append(passes[first:], False))) - 1
    return {
        "spurious_band_ghz": [frequency[first], frequency[last]],
        "spurious_rejection_db": least[first],
        "searched_to_ghz": frequency[-1],
    }
