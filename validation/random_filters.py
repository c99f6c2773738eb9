"""Seeded requests for filters: how far the return loss of an ordinary run lies from each.

python -m validation.random_filters [COUNT]
"""

import json
import subprocess
import sys
import time
from tempfile import TemporaryDirectory

import numpy as np

from crossslot.synthesis.guide import Guide


def random_request(seed: int) -> tuple[list[str], int]:
    """The options, and the return loss among them. Every fifth has a tool radius."""
    random = np.random.default_rng(seed)
    name = str(random.choice(["WR-137", "WR-90", "WR-62", "WR-28"]))
    guide, share = Guide.read(name), np.exp(random.uniform(np.log(0.003), np.log(0.1)))
    middle, return_loss = guide.cutoff * random.uniform(1.35, 1.8), int(random.integers(15, 31))
    options = {
        "guide": name,
        "band": f"{middle * (1 - share / 2):.3f}:{middle * (1 + share / 2):.3f}",
        "return-loss": return_loss,
        "order": random.integers(2, 13),
        "thickness": f"{guide.width * random.uniform(0.02, 0.12):.2f}",
        "tool-radius": f"{guide.width * random.uniform(0.03, 0.1) * (seed % 5 == 4):.2f}",
    }
    return [
        word for key, value in options.items() for word in (f"--{key}", str(value))
    ], return_loss


def _crossslot(folder: str, *words: str) -> dict:
    command = [sys.executable, "-m", "crossslot", *words, "--json"]
    return json.loads(subprocess.run(command, cwd=folder, capture_output=True, check=False).stdout)


def report(seed: int) -> None:
    (options, return_loss), start = random_request(seed), time.perf_counter()
    with TemporaryDirectory() as folder:
        _crossslot(folder, "synthesize", "filter", *options)
        seconds = time.perf_counter() - start
        worst = _crossslot(folder, "run", "filter.yaml")["runs"][0]["specifications"][0]["worst"]
    print(seed, *options, f"-> {worst - return_loss:+.2f} dB, {seconds:.1f} s", flush=True)


if __name__ == "__main__":
    for each in range(int(sys.argv[1]) if sys.argv[1:] else 20):
        report(each)
