"""What a filter loses in its band, and where it passes again."""

from collections.abc import Iterator, Mapping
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
# The search goes on until each cavity is this many half-waves long, in so many steps; and to the
# second length if it then stands inside a spurious band.
_HALF_WAVES, _STEPS = (2.4, 3.4), 1500


def filter_figures(request: FilterRequest, netlist: Netlist, jobs: int | None) -> dict[str, Any]:
    metal, (low, high) = request.metal or USUAL_METAL, request.band
    sizes = np.array([netlist.parameters[name] for name in request.names])
    lossy = filter_netlist(replace(request, metal=metal), sizes)
    points = replace(
        lossy, specifications=(), frequency=1e9 * np.array([low, (low + high) / 2, high])
    )
    losses = -magnitude_db(simulate(points, accuracy=3e-3, jobs=jobs).s[:, 1, 0])
    perfect = filter_netlist(replace(request, metal=""), sizes)
    return {
        "metal": metal,
        "insertion_loss_db": losses[1],
        "edge_insertion_loss_db": losses.max(),
        **_spurious_band(request, perfect, jobs),
    }


def _spurious_band(request: FilterRequest, netlist: Netlist, jobs: int | None) -> dict[str, Any]:
    """Its upper end is None if the filter still passes where the search ends."""
    guide, high = request.guide, request.band[1]
    frequency, rejection, found = np.zeros(0), np.zeros(0), dict[str, Any]()
    for half_waves in _HALF_WAVES:
        end = guide.frequency(guide.wavelength(high) / half_waves)
        more = np.linspace(frequency.max(initial=high), end, _STEPS)
        swept = replace(netlist, frequency=1e9 * more, specifications=())
        passed = simulate(swept, level=1, jobs=jobs).s[:, 1, 0]
        frequency, rejection = (
            np.append(frequency, more),
            np.append(rejection, -magnitude_db(passed)),
        )
        least = np.minimum(np.maximum.accumulate(rejection) / 2, _LEAST_REJECTION)
        passes = (rejection < least) & (least > 1)
        found = {"spurious_band_ghz": None, "searched_to_ghz": end}
        if not passes.any():
            break
        first = int(np.argmax(passes))
        last = None if passes[first:].all() else frequency[first + np.argmin(passes[first:]) - 1]
        found |= {
            "spurious_band_ghz": [frequency[first], last],
            "spurious_rejection_db": least[first],
        }
        if last:
            break
    return found


def filter_notes(figures: Mapping[str, Any]) -> Iterator[str]:
    yield (
        f"insertion loss with {figures['metal']}: {figures['insertion_loss_db']:.2f} dB at "
        f"mid-band, and {figures['edge_insertion_loss_db']:.2f} dB at the worse edge"
    )
    end = f"{figures['searched_to_ghz']:.4g} GHz"
    if not figures["spurious_band_ghz"]:
        yield f"no distinct spurious band up to {end}"
        return
    first, last = figures["spurious_band_ghz"]
    band = f"{first:.4g} to " + (f"{last:.4g} GHz" if last else f"beyond the search's end at {end}")
    level = figures["spurious_rejection_db"]
    yield f"first spurious band: {band}, where the rejection is below {level:.3g} dB"
