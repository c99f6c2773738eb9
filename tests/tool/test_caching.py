"""What is kept between runs stays within its budget of bytes."""

import gc
import tracemalloc

import numpy as np

from crossslot import caching, simulate
from tests.physics.structures import chain, rect


def test_the_oldest_results_go_first_and_what_they_gain_later_counts(monkeypatch):
    monkeypatch.setattr(caching, "BUDGET", 2.5e6)
    made = []

    @caching.kept(100)
    def result(name):
        made.append(name)
        return {}

    for name in "abac" + "acb":
        caching.trim()
        result(name)["detail"] = np.zeros(10**6, np.uint8)[::2]
    assert "".join(made) == "abcb"


def test_memory_stops_growing_over_many_different_tapers(monkeypatch):
    monkeypatch.setattr(caching, "BUDGET", 1e7)
    held = []
    for length in range(10, 16):
        simulate(chain({"type": "taper", "from": "WR-90", "to": rect(20, 8), "length": length}))
        tracemalloc.start()  # after the first run, which imports modules
        caching.trim()
        gc.collect()
        held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert max(held) < 1.3 * caching.BUDGET
