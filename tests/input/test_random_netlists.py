"""Random valid netlists are finite, reciprocal and passive, and lossless where nothing absorbs."""

import random

import numpy as np
import pytest

from crossslot.analysis import simulate
from crossslot.netlist import build_netlist

WALLS = {"top": 11, "bottom": 11, "left": 5, "right": 5}


def hole(rng):
    """A section that fits into a circle of radius 4.5 mm."""
    size, thin = rng.uniform(4, 6.3), rng.uniform(1, 3)
    return rng.choice(
        [
            {"shape": "rect", "width": size, "height": thin},
            {"shape": "rect", "width": size, "height": size},
            {"shape": "circle", "diameter": size},
            {"shape": "cross", "span": size, "arm": thin},
            {"shape": "slot", "length": size, "width": thin},
            {"shape": "polygon", "points": [[-3, -thin], [size / 2, -2], [0, 3]]},
        ]
    )


def placed(rng, room):
    return {
        "at": [rng.choice([0, rng.uniform(-room, room)]) for _ in "xy"],
        "angle": rng.choice([0, 0, 90, rng.uniform(-180, 180)]),
    }


def two_port(rng):
    """A block with WR-90 at both ends."""
    wall = rng.choice(list(WALLS))
    depth = rng.choice([0, rng.uniform(0.5, 3)])
    guide = {"shape": "rect", "width": rng.uniform(15, 25), "height": rng.uniform(5, 12)}
    return {"section": "WR-90"} | rng.choice(
        [
            {
                "type": "line",
                "length": depth,
                "section": {"shape": "WR-90", "permittivity": rng.uniform(1, 3)},
            },
            {"type": "iris", "opening": hole(rng), "thickness": depth, **placed(rng, 3)},
            {"type": "iris", "opening": guide, "thickness": 3 * depth, "at": placed(rng, 3)["at"]},
            {
                "type": "bend",
                "plane": rng.choice("EH"),
                "radius": rng.uniform(12, 30),
                "angle": rng.uniform(-180, 180),
            },
            {
                "type": "slotted-guide",
                "wall": wall,
                "thickness": depth,
                "slots": [{"section": hole(rng), **placed(rng, WALLS[wall] - 4.5)}],
            },
        ]
    )


def random_netlist(seed):
    rng = random.Random(seed)
    blocks, chain = {}, ["feed"]
    for number in range(rng.randint(1, 3)):
        blocks[f"b{number}"] = two_port(rng)
        blocks[f"gap{number}"] = {
            "type": "line",
            "section": "WR-90",
            "length": rng.choice([0, 2, rng.uniform(5, 40)]),
        }
        chain += [*(f"b{number}.{port}" for port in rng.sample("12", 2)), f"gap{number}"]
    return build_netlist(
        {
            "sweep": sorted(rng.uniform(7, 12.9) for _ in range(2)),
            "conductivity": rng.choice(["perfect", "perfect", "brass"]),
            "blocks": {"feed": {"type": "line", "section": "WR-90", "length": 5}, **blocks},
            "connections": [chain],
            "ports": {"in": "feed.1", "out": f"{chain[-1]}.2"},
        }
    )


# Seeds 16 and 113 have a circle off its guide's axis, and 92 a triangle that is hard to mesh.
@pytest.mark.parametrize("seed", [*range(12), 16, 92, 113])
def test_a_random_netlist_is_finite_reciprocal_and_passive(seed):
    netlist = random_netlist(seed)
    s = simulate(netlist, level=0, jobs=1).s
    assert np.isfinite(s).all()
    assert s == pytest.approx(s.transpose(0, 2, 1), abs=1e-9)
    gains = np.linalg.svd(s, compute_uv=False)
    assert gains.max() < 1 + 1e-9
    if "brass" not in netlist.text and "slotted-guide" not in netlist.text:
        assert gains.min() > 1 - 1e-9
