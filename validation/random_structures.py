"""Seeded random parts of every kind, for the accuracy study. Sizes are in mm and GHz."""

from collections.abc import Callable

import numpy as np

from crossslot import Netlist, build_netlist, simulate
from validation.random_hardware import HARDWARE, HEIGHT, WIDTH, Mapping, Random


def rectangle(width: float, height: float) -> Mapping:
    return {"shape": "rect", "width": float(width), "height": float(height)}


def _inside(random: Random, width: float, height: float) -> list[float]:
    """A centre at which a box of this size stays within the guide's section."""
    return [random.uniform(-0.45, 0.45) * room for room in (WIDTH - width, HEIGHT - height)]


def in_a_row(**blocks: Mapping) -> Mapping:
    names = list(blocks)
    return {
        "blocks": blocks,
        "connections": [names] if len(names) > 1 else [],
        "ports": {"1": f"{names[0]}.1", "2": f"{names[-1]}.2"},
    }


def window(random: Random, thickness: float) -> Mapping:
    width, height = random.uniform(8, 18), random.uniform(2, 8)
    return {
        "type": "iris",
        "section": "WR-90",
        "opening": rectangle(width, height),
        "at": _inside(random, width, height),
        "thickness": thickness,
    }


def step(random: Random) -> Mapping:
    to = rectangle(random.uniform(19, 27), random.uniform(4, 13))
    at = random.uniform(-2, 2, 2).tolist()
    return in_a_row(step={"type": "step", "from": "WR-90", "to": to, "at": at})


def thin_iris(random: Random) -> Mapping:
    return in_a_row(iris=window(random, float(random.choice([0, 0.02, 0.1]))))


def thick_iris(random: Random) -> Mapping:
    return in_a_row(iris=window(random, random.uniform(0.5, 4)))


def close_junctions(random: Random) -> Mapping:
    gap = {"type": "line", "section": "WR-90", "length": 10 ** random.uniform(-0.7, 0.5)}
    height = random.uniform(4, 8)
    narrower = {
        "type": "step",
        "from": "WR-90",
        "to": rectangle(21, height),
        "at": _inside(random, 21, height),
    }
    return in_a_row(iris=window(random, 1), gap=gap, step=narrower)


def tee(random: Random) -> Mapping:
    if random.random() < 0.5:
        branch = {
            "section": rectangle(random.uniform(19, 21), random.uniform(3, 6)),
            "wall": "top",
            "at": [0, random.uniform(-0.4, 0.4)],
            "angle": random.uniform(0, 180),
        }
    else:
        branch = {
            "section": rectangle(random.uniform(19, 25), random.uniform(4, 8)),
            "wall": "right",
            "at": [0, random.uniform(-1, 1)],
        }
    mapping = in_a_row(tee={"type": "tee", "section": "WR-90", "branches": {"3": branch}})
    mapping["ports"]["3"] = "tee.3"
    return mapping


def _radiating(random: Random, slot: Mapping) -> Mapping:
    return in_a_row(
        guide={
            "type": "slotted-guide",
            "section": "WR-90",
            "wall": "top",
            "thickness": random.uniform(0.5, 1.5),
            "slots": [slot],
        }
    )


def resonant_slot(random: Random) -> Mapping:
    section = rectangle(random.uniform(14, 16), random.uniform(0.6, 2))
    angle = float(random.choice([0, random.uniform(10, 35)]))
    return _radiating(random, {"section": section, "at": [0, random.uniform(2, 5)], "angle": angle})


def cross(random: Random) -> Mapping:
    span = random.uniform(7, 9.8)
    section = {"shape": "cross", "span": span, "arm": random.uniform(1, 3)}
    if random.random() < 0.5:
        return in_a_row(
            iris={
                "type": "iris",
                "section": "WR-90",
                "opening": section,
                "at": _inside(random, span, span),
                "thickness": random.uniform(0.2, 2),
            }
        )
    section["span"] = span + 3
    return _radiating(
        random,
        {"section": section, "at": [0, random.uniform(1, 4)], "angle": random.uniform(0, 45)},
    )


def circle(radius: float) -> Mapping:
    return {"shape": "circle", "radius": float(radius)}


def line(section: Mapping | str, length: float) -> Mapping:
    return {"type": "line", "section": section, "length": length}


def open_ended(section: Mapping, **blocks: Mapping) -> Mapping:
    air = {"type": "radiator", "apertures": {"mouth": {"section": section}}}
    return {
        "blocks": {**blocks, "air": air},
        "connections": [[*blocks, "air.mouth"]],
        "ports": {"1": f"{next(iter(blocks))}.1"},
    }


def round_part(random: Random) -> Mapping:
    """A step, a groove or an iris in a round guide, a change to one, or a round hole in WR-90."""
    guide, variant = circle(random.uniform(11.2, 12.5)), random.integers(4)
    if variant == 0:
        to = circle(random.uniform(13, 16))
        return in_a_row(step={"type": "step", "from": guide, "to": to})
    if variant == 1:
        opening = circle(random.choice([random.uniform(6, 10), random.uniform(14, 18)]))
        plate = {"section": guide, "opening": opening, "thickness": random.uniform(0.5, 3)}
        return in_a_row(iris={"type": "iris", **plate})
    if variant == 2:
        return in_a_row(
            step={"type": "step", "from": "WR-90", "to": circle(random.uniform(13, 14))}
        )
    radius = random.uniform(3, 4.8)
    hole = {"opening": circle(radius), "at": [random.uniform(-5, 5), 0]}
    return in_a_row(iris=window(random, random.uniform(0.3, 2)) | hole)


def ridged(random: Random) -> Mapping:
    section = {
        "shape": str(random.choice(["ridge", "double-ridge"])),
        "width": WIDTH if random.random() < 0.5 else random.uniform(14, 20),
        "height": HEIGHT,
        "ridge_width": random.uniform(2, 8),
        "gap": random.uniform(2, 7),
    }
    enter, variant = {"type": "step", "from": "WR-90", "to": section}, random.integers(3)
    if variant == 0:
        return in_a_row(step=enter)
    if variant == 1:
        other = section | {"gap": random.uniform(2, 7), "ridge_width": random.uniform(1, 8)}
        return in_a_row(
            enter=enter,
            first=line(section, random.uniform(0.5, 8)),
            change={"type": "step", "from": section, "to": other},
        )
    plate = {"section": "WR-90", "opening": section, "thickness": random.uniform(1, 8)}
    return in_a_row(iris={"type": "iris", **plate})


def flared(random: Random) -> Mapping:
    """A horn, a taper into a step or into another taper, or a cone."""
    variant, length = random.integers(4), random.uniform(12, 25)
    mouth = rectangle(random.uniform(25, 34), random.uniform(12, 22))
    flare = {"type": "taper", "from": "WR-90", "to": mouth, "length": length}
    if variant == 0:
        return open_ended(mouth, flare=flare)
    if variant == 1:
        gap = line(mouth, float(random.choice([0, random.uniform(0.5, 4)])))
        return in_a_row(flare=flare, gap=gap, back={"type": "step", "from": mouth, "to": "WR-90"})
    if variant == 2:
        back = {"type": "taper", "from": mouth, "to": "WR-90", "length": random.uniform(12, 25)}
        return in_a_row(flare=flare, back=back)
    radius = random.uniform(11.2, 12)
    mouth = circle(radius + random.uniform(1, 4))
    cone = flare | {"from": circle(radius), "to": mouth}
    return open_ended(mouth, cone=cone) if random.random() < 0.5 else in_a_row(cone=cone)


def cavity(random: Random) -> Mapping:
    """Between two different irises, at its resonance and on both flanks."""
    if random.random() < 0.5:
        openings = [rectangle(random.uniform(6, 9), HEIGHT) for _ in range(2)]
    else:
        openings = [
            rectangle(random.uniform(8, 10), random.uniform(3, 6)),
            circle(random.uniform(4, 4.8)),
        ]
    first, second = (
        {
            "type": "iris",
            "section": "WR-90",
            "opening": opening,
            "thickness": random.uniform(0.5, 2),
        }
        for opening in openings
    )
    mapping = in_a_row(first=first, cavity=line("WR-90", random.uniform(15, 19)), second=second)
    rough = simulate(
        build_netlist(mapping | {"sweep": {"start": 8.5, "stop": 12, "points": 1401}}),
        level=1,
        jobs=1,
    )
    passed = abs(rough.s[:, 1, 0])
    inside = np.flatnonzero(passed > passed.max() / np.sqrt(2))
    return mapping | {
        "sweep": (rough.frequency[[inside[0] - 1, passed.argmax(), inside[-1]]] / 1e9).tolist()
    }


def mixed(random: Random) -> Mapping:
    """Unlike blocks in a row, which are refined to different levels."""
    length = random.uniform(13, 16)
    slot = {
        "opening": {"shape": "slot", "length": length, "width": random.uniform(2, 5)},
        "at": [0, 0],
    }
    bend = {
        "type": "bend",
        "section": "WR-90",
        "plane": str(random.choice(["E", "H"])),
        "radius": random.uniform(13, 25),
        "angle": random.uniform(-90, 90),
    }
    return in_a_row(
        window=window(random, random.uniform(0.5, 2)) | {"at": [0, 0]},
        gap=line("WR-90", float(random.choice([0, random.uniform(1, 10)]))),
        bend=bend,
        line=line("WR-90", random.uniform(5, 30)),
        slot=window(random, random.uniform(0.5, 2)) | slot,
    )


KINDS: list[Callable[[Random], Mapping]] = [
    step,
    thin_iris,
    thick_iris,
    close_junctions,
    tee,
    resonant_slot,
    cross,
    round_part,
    ridged,
    flared,
    cavity,
    mixed,
]
_EACH = 10
COUNT = _EACH * (len(KINDS) + len(HARDWARE))


def _kind(seed: int) -> Callable[[Random], Mapping]:
    """Hardware comes last."""
    place = seed % COUNT - _EACH * len(KINDS)
    return KINDS[place % len(KINDS)] if place < 0 else HARDWARE[place % len(HARDWARE)]


def kind_of(seed: int) -> str:
    return _kind(seed).__name__.replace("_", " ")


def with_sweep(kind: Callable[[Random], Mapping], random: Random) -> Mapping:
    """A part of this kind, at three frequencies across the band unless it has its own."""
    mapping = kind(random)
    return {"sweep": random.uniform([8.2, 9.3, 10.5], [9.3, 10.5, 12.4]).tolist()} | mapping


def random_netlist(seed: int) -> Netlist:
    return build_netlist(with_sweep(_kind(seed), np.random.default_rng(seed)))
