"""Seeded random netlists whose sweeps and patterns are far too coarse for their specifications."""

from collections.abc import Callable

import numpy as np

from validation import random_blocks, random_hardware, random_structures
from validation.random_hardware import HEIGHT, WIDTH, Mapping, Random
from validation.random_structures import circle, in_a_row, line, open_ended, rectangle


def _inductive(width: float, thickness: float = 1.0) -> Mapping:
    opening = rectangle(width, HEIGHT)
    return {"type": "iris", "section": "WR-90", "opening": opening, "thickness": thickness}


def _metal(random: Random) -> Mapping:
    return {"conductivity": "copper"} if random.random() < 0.4 else {}


def band_pass(random: Random) -> Mapping:
    """Two to four cavities, roughly tuned."""
    count, length, blocks = random.integers(2, 5), random.uniform(15, 19), {}
    for i in range(count + 1):
        is_outer = i in (0, count)
        blocks[f"iris{i}"] = _inductive(
            random.uniform(10.5, 12) if is_outer else random.uniform(6, 8)
        )
        if i < count:
            shorter = 0.8 * (i in (0, count - 1))
            blocks[f"cavity{i}"] = line("WR-90", length - shorter + random.uniform(-0.1, 0.1))
    return in_a_row(**blocks) | _metal(random)


def spike(random: Random) -> Mapping:
    """A cavity with a Q of some 1,000 to 50,000, which passes in one narrow spike."""
    first, second = (_inductive(random.uniform(3.2, 5.5)) for _ in range(2))
    cavity = line("WR-90", random.uniform(16, 21))
    return in_a_row(first=first, cavity=cavity, second=second) | _metal(random)


def notch(random: Random) -> Mapping:
    """A cavity behind a small window in the side wall, which is all but unseen off resonance."""
    window = rectangle(random.uniform(4.5, 7), HEIGHT)
    branch = {"section": window, "wall": "right"}
    blocks = {
        "tee": {"type": "tee", "section": "WR-90", "length": 12, "branches": {"side": branch}},
        "wall": line(window, random.uniform(0.5, 1.5)),
        "step": {"type": "step", "from": window, "to": "WR-90"},
        "cavity": line("WR-90", random.uniform(17, 21)),
        "end": {"type": "short", "section": "WR-90"},
    }
    connections = [["tee.side", "wall", "step", "cavity", "end"]]
    ports = {"1": "tee.1", "2": "tee.2"}
    return {"blocks": blocks, "connections": connections, "ports": ports} | _metal(random)


def echo(random: Random) -> Mapping:
    """Two irises far apart, whose reflections turn many times within the band."""
    first, second = (_inductive(random.uniform(15, 20)) for _ in range(2))
    return in_a_row(first=first, long=line("WR-90", 10 ** random.uniform(2, 3.3)), second=second)


def past_a_cutoff(random: Random) -> Mapping:
    """The second port's next mode starts to travel within the band."""
    to = rectangle(random.uniform(27, 31), HEIGHT)
    step = {"type": "step", "from": "WR-90", "to": to, "at": [random.uniform(0.5, 2), 0]}
    return in_a_row(step=step)


def slot_row(random: Random) -> Mapping:
    """Resonant or with a travelling wave, and so at broadside or squinted."""
    count, pitch = int(random.integers(3, 11)), random.uniform(19, 26)
    slots = [
        {"length": 15.2, "width": 1.6, "at": [pitch * (i - (count - 1) / 2), offset * (-1) ** i]}
        for i, offset in enumerate([round(random.uniform(1.5, 3), 1)] * count)
    ]
    guide = {"type": "slotted-guide", "section": "WR-90", "thickness": 1.27, "slots": slots}
    return in_a_row(row=guide | {"angle": float(random.choice([0, 90, random.uniform(0, 180)]))})


def conical_horn(random: Random) -> Mapping:
    feed, mouth = circle(random.uniform(11.5, 13)), circle(random.uniform(16, 40))
    cone = {"type": "taper", "from": feed, "to": mouth, "length": random.uniform(30, 90)}
    return open_ended(mouth, cone=cone)


def phased_array(random: Random) -> Mapping:
    """Open guides on a lattice, steered to a random direction."""
    pitch, lags = random.uniform([24, 12], [30, 22]), random.uniform(-90, 90, 2)
    cells = list(np.ndindex(int(random.integers(1, 4)), int(random.integers(2, 4))))
    names = [f"a{i}{j}" for i, j in cells]
    opening = rectangle(WIDTH, HEIGHT)
    apertures = {
        name: {"section": opening, "at": (pitch * cell).tolist()}
        for name, cell in zip(names, cells, strict=True)
    }
    return {
        "blocks": {"air": {"type": "radiator", "apertures": apertures}},
        "ports": {name: f"air.{name}" for name in names},
        "excitation": {
            name: {"amplitude": 1, "phase": float(lags @ cell)}
            for name, cell in zip(names, cells, strict=True)
        },
    }


def circular_slot(random: Random) -> Mapping:
    """A square hole beside the centre line, whose wave is elliptic."""
    side = random.uniform(6, 9)
    slot = {"section": rectangle(side, side), "at": [0, random.uniform(4, 6.5)]}
    guide = {"type": "slotted-guide", "section": "WR-90", "thickness": 1, "slots": [slot]}
    return in_a_row(guide=guide)


NETWORKS: list[Callable[[Random], Mapping]] = [
    band_pass,
    spike,
    notch,
    echo,
    past_a_cutoff,
    random_structures.thick_iris,
    random_structures.round_part,
    random_structures.ridged,
    random_hardware.rods,
    random_hardware.planar,
    random_blocks.measured,
    random_blocks.lossy,
]
ANTENNAS = [slot_row, conical_horn, phased_array, circular_slot, random_blocks.plates]
# Those with sharp features come twice.
KINDS = [*NETWORKS, *ANTENNAS, band_pass, spike, slot_row]


def network_quantities(mapping: Mapping, random: Random, has_delay: bool) -> list[Mapping]:
    """Three of its ports' quantities, each with the key of its bound."""
    first, last = (list(mapping["ports"])[end] for end in (0, -1))
    through = [first, last]
    choices = [
        {"return_loss": first, "above": 0},
        {"vswr": last, "below": 0},
        {"insertion_loss": through, "below": 0},
        {"isolation": through, "above": 0},
        {"group_delay": through, "below": 0} if has_delay else {"coupling": through, "below": 0},
        {"phase": through, "above": 0},
    ]
    return [choices[i] for i in random.permutation(len(choices))[:3]]


def pattern_quantities(mapping: Mapping, random: Random) -> list[Mapping]:
    drive = "excitation" if "excitation" in mapping else next(iter(mapping["ports"]))
    plane, theta = round(random.uniform(0, 180), 1), round(random.uniform(10, 50), 1)
    choices = [
        {"gain": drive, "below": 0},
        {"directivity": drive, "above": 0},
        {"gain": drive, "theta": theta, "phi": plane, "above": 0},
        {"side_lobe_level": drive, "below": 0},
        {"side_lobe_level": drive, "phi": plane, "below": 0},
        {"beamwidth": drive, "phi": plane, "below": 0},
        {"beam_theta": drive, "phi": plane, "below": 0},
        {"cross_polar_level": drive, "polarisation": "y", "below": 0},
        {"edge_taper": drive, "theta": theta, "polarisation": "right", "below": 0},
        {"axial_ratio": drive, "theta": theta, "phi": plane, "below": 0},
        {"return_loss": drive, "above": 0},
    ]
    return [choices[i] for i in random.permutation(len(choices))[:3]]


def coarse_mapping(seed: int) -> tuple[str, Mapping]:
    """Its kind, and a netlist whose specifications' bounds are still 0."""
    kind, random = KINDS[seed % len(KINDS)], np.random.default_rng([2, seed])
    mapping, points = kind(random), int(random.integers(2, 6))
    if kind in ANTENNAS:
        start = random.uniform(8.8, 9.6)
        sweep = {"start": start, "stop": start + random.uniform(0.1, 0.6), "points": 2}
        angles = {"start": -90, "stop": 90, "step": int(random.choice([10, 15, 30]))}
        mapping["far_field"] = {"theta": angles, "phi": [0, 90]}
        quantities = pattern_quantities(mapping, random)
    else:
        sweep = {
            "start": random.uniform(8.2, 9),
            "stop": random.uniform(11.5, 12.4),
            "points": points,
        }
        # At a cut-off the delay grows without bound, so that no sampling gives its worst value.
        quantities = network_quantities(mapping, random, kind is not past_a_cutoff)
        ends = np.sort(random.uniform(sweep["start"], sweep["stop"], 2)).tolist()
        quantities[0] |= dict(zip(("from", "to"), ends, strict=True))
    return kind.__name__.replace("_", " "), mapping | {"sweep": sweep, "specifications": quantities}
