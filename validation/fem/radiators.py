"""Structures that radiate into the half-space y > 0."""

from itertools import permutations

import netgen.occ as occ
import numpy as np

from validation.fem.model import (
    BOTH,
    TINY,
    X_BAND,
    A,
    B,
    Case,
    Port,
    X,
    Y,
    Z,
    box,
    near,
    span,
    turned,
)

LEAD = 16.0


def open_end() -> Case:
    return Case(
        "open-end",
        box(span(B), (-LEAD, 0), span(A)),
        [Port("1", (0, -LEAD, 0), Z, X, A, B, LEAD)],
        X_BAND,
        lambda p: near(p[1], 0) and near(p[0], B / 2, B / 4),
        size=6,
        edge_size=5,
        notes="WR-90 opening into an infinite ground plane; the port refers to the plane.",
        sky=(19, 14),
        mirrors={"x": "e"},
    )


def short_horn() -> Case:
    length, width, height = 30.0, 48.0, 34.0
    rims = [
        occ.WorkPlane(occ.Axes((0, y, 0), Y, Z)).RectangleC(*sides).Wire()
        for y, sides in ((-length, (A, B)), (0, (width, height)))
    ]
    return Case(
        "short-horn",
        box(span(B), (-length - LEAD, -length), span(A)) + occ.ThruSections(rims),
        [Port("in", (0, -length - LEAD, 0), Z, X, A, B, LEAD)],
        [8.6, 11.4],
        lambda p: near(p[1], 0, -length) and np.hypot(p[0], p[2]) < width / 2 + TINY,
        size=6,
        edge_size=4,
        notes="WR-90 flared over 30 mm to a mouth of 48 x 34 mm in an infinite ground plane.",
        sky=(38, 14),
        mirrors={"x": "e", "z": "m"},
        layers=2,
    )


def aperture_pair() -> Case:
    first, second = 20.0, 18.0
    c = 24 / np.sqrt(8) * 1.3
    solid = box(span(first, -c), (-LEAD, 0), span(first, -c))
    return Case(
        "aperture-pair",
        solid + box(span(second, c), (-LEAD, 0), span(second, c)),
        [
            Port("1", (-c, -LEAD, -c), X, Z, first, first, LEAD, BOTH),
            Port("2", (c, -LEAD, c), X, Z, second, second, LEAD, BOTH),
        ],
        [9.0, 10.0, 11.0, 12.0],
        lambda p: near(p[1], 0) and 1 < np.hypot(p[0], p[2]) < 26,
        size=8,
        edge_size=6,
        notes="Square guides of 20 mm (port 1) and 18 mm (port 2) opening into one ground plane, "
        f"centres {2 * c:.4f} mm apart along both axes (the 45 deg plane).",
        sky=(34, 14),
    )


def principal_pair(plane: str) -> Case:
    """The same two guides side by side, along TE10's electric (`E`) or magnetic (`H`) field."""
    u, v = (Z, X) if plane == "H" else (X, Z)
    guides = (("1", 20.0, -11.5), ("2", 18.0, 12.5))
    first, second = (box(span(side), (-LEAD, 0), span(side, z)) for _, side, z in guides)
    return Case(
        f"aperture-pair-{plane.lower()}",
        first + second,
        [Port(name, (0, -LEAD, z), u, v, side, side, LEAD) for name, side, z in guides],
        [9.0, 10.0, 12.0],
        lambda p: near(p[1], 0) and np.hypot(p[0], p[2]) < 24,
        size=8,
        edge_size=6,
        notes="Square guides of 20 mm (port 1) and 18 mm (port 2) opening into one ground plane, "
        f"centres 24 mm apart in the {plane} plane.",
        sky=(29, 14),
        mirrors={"x": "e" if plane == "H" else "m"},
    )


def broad_wall_slot() -> Case:
    length, width, wall, offset = 15.4, 1.6, 1.27, 3.0
    far, middle = length / 2 + 14, -wall - B / 2
    solid = box(span(A, -offset), span(B, middle), span(2 * far))
    return Case(
        "broad-wall-slot",
        solid + box(span(width), (-wall, 0), span(length)),
        [
            Port(name, (-offset, middle, z), X, Y, A, B, far)
            for name, z in (("1", -far), ("2", far))
        ],
        [8.4, 9.0, 9.4, 10.4],
        lambda p: abs(p[0]) < width and near(p[1], 0, -wall) and abs(p[2]) < length / 2 + TINY,
        size=7,
        edge_size=2,
        notes="A longitudinal slot of 15.4 x 1.6 mm, 3 mm off the middle of the 1.27 mm broad wall "
        "of WR-90, radiating over an infinite ground plane. Ports refer to the slot's centre.",
        sky=(15, 14),
        mirrors={"z": "em"},
    )


def synthesised_array() -> Case:
    """With the sizes that `crossslot synthesize slot-array` gave."""
    width, wall, pitch, lead = 1.6, 1.27, 22.3714, 12.0
    offsets, lengths, end = (-3.083, 5.383, -3.094), (15.465, 15.881, 15.51), 1.5 * pitch
    middle = -wall - B / 2
    solid = box(span(A), span(B, middle), (-end - lead, end))
    for i, (offset, length) in enumerate(zip(offsets, lengths, strict=True)):
        solid += box(span(width, offset), (-wall, 0), span(length, (i - 1) * pitch))
    return Case(
        "synthesised-array",
        solid,
        [Port("in", (0, middle, -end - lead), X, Y, A, B, lead)],
        [9.375],
        lambda p: abs(p[0]) < 7 and near(p[1], 0, -wall) and abs(p[2]) < pitch + 8,
        size=8,
        edge_size=3,
        notes="Three longitudinal slots, 1.6 mm wide, in the 1.27 mm broad wall of WR-90, before a "
        "short. The port refers to a plane half their pitch before the first.",
        sky=(36, 14),
    )


def plate_cross() -> Case:
    reach, arm, wall, offset = 11.0, 3.0, 1.27, 4.5
    gap, length, flare, mouth = 18.0, 6.0, 6.0, 24.0
    beside, above, along, layer = 18.0, 6.0, 19.0, 16.0
    floor, far = -length - flare, 18.0
    corners = [(gap / 2, floor), (gap / 2, -flare), (mouth / 2, 0), (beside + layer, 0)]
    corners += [(beside + layer, above + layer)]
    outline = occ.WorkPlane(occ.Axes((0, 0, -along - layer), Z, X)).MoveTo(*corners[0])
    for corner in corners[1:] + [(-x, y) for x, y in reversed(corners)]:
        outline = outline.LineTo(*corner)
    solid, middle = outline.Close().Face().Extrude(2 * (along + layer)), floor - wall - B / 2
    solid += box(span(A, -offset), span(B, middle), span(2 * far))
    for width, height in permutations((reach, arm)):
        solid += box(span(width), (floor - wall, floor), span(height))

    def is_edge(p: np.ndarray) -> bool:
        of_slot = max(abs(p[0]), abs(p[2])) < reach / 2 + TINY and near(p[1], floor, floor - wall)
        is_rim = near(abs(p[0]), gap / 2, mouth / 2) and near(p[1], 0, -flare)
        is_inner_corner = near(abs(p[0]), arm / 2) and near(abs(p[2]), arm / 2)
        return of_slot or is_inner_corner or (is_rim and not near(p[2], along, along + layer))

    return Case(
        "plate-cross",
        solid,
        [
            Port(name, (-offset, middle, z), X, Y, A, B, far)
            for name, z in (("1", -far), ("2", far))
        ],
        [11.5],
        is_edge,
        size=8,
        edge_size=6,
        notes="A crossed slot (span 11 mm, arm width 3 mm), 4.5 mm off the middle of the 1.27 mm "
        "broad wall of WR-90, centred between plates 18 mm apart that run along the guide. They "
        "rise by 6 mm, and open over 6 mm more to 24 mm. Ports refer to the slot's centre.",
        mirrors={"z": "em"},
        clear=((-beside, -1e3, -along), (beside, above, along)),
        layer=layer,
    )


def thin_crossed_slot() -> Case:
    a, b, length, width, far = 7.1, 3.55, 3.55, 0.3, 6.0
    plane = occ.Axes((0, 0, 0), Y, X)
    one, other = (
        occ.WorkPlane(plane).RectangleC(*sides).Face() for sides in permutations((length, width))
    )
    return Case(
        "thin-crossed-slot",
        box(span(b), (-a, 0), span(2 * far)),
        [Port(name, (0, -a / 2, z), Y, X, a, b, far) for name, z in (("1", -far), ("2", far))],
        [34.0, 38.0],
        lambda p: near(p[1], 0) and abs(p[0]) < b / 2 - TINY and abs(p[2]) < length / 2,
        size=2.0,
        edge_size=0.6,
        notes="A crossed slot (span 3.55 mm, arm width 0.3 mm, turned 45 deg), centred in a narrow "
        "wall of no thickness of a 7.1 x 3.55 mm guide, radiating over an infinite ground plane. "
        "Ports refer to the slot's centre.",
        sky=(3.8, 3.8),
        mirrors={"x": "e", "z": "em"},
        window=turned((one + other).UnifySameDomain(), Y, 45),
        layers=5,
    )


def crossed_slot_pair() -> Case:
    return _crossed_slots("crossed-slot-pair", (A, B), (8.0, 1.5), 1.2, 9.06, X_BAND)


def crossed_slot_pair_ka() -> Case:
    frequencies = (33.5, 34.3, 35.1, 38.0)
    return _crossed_slots("crossed-slot-pair-ka", (7.1, 3.55), (3.432, 0.5), 0.4, 3.2, frequencies)


def _crossed_slots(
    name: str,
    guide: tuple[float, float],
    arm: tuple[float, float],
    wall: float,
    apart: float,
    frequencies: tuple[float, ...],
) -> Case:
    (a, b), (length, width) = guide, arm
    scale, reach, middle = a / A, apart / 2 + length / 2, -wall - a / 2
    far = reach + 14 * scale
    solid = box(span(b), span(a, middle), span(2 * far))
    cross = box(span(length), (-wall, 0), span(width)) + box(span(width), (-wall, 0), span(length))
    for z in span(apart):
        solid += turned(cross, Y, 45).Move((0, 0, z))
    return Case(
        name,
        solid,
        [Port(port, (0, middle, z), Y, X, a, b, far) for port, z in (("1", -far), ("2", far))],
        frequencies,
        lambda p: abs(p[0]) < b / 2 - TINY and TINY < abs(p[2]) < reach and p[1] > -wall - TINY,
        size=7 * scale,
        edge_size=2.2 * scale,
        notes=f"Two crossed slots (span {length} mm, arm width {width} mm, turned 45 deg), "
        f"{apart} mm apart, centred in the {wall} mm narrow wall of a {a} x {b} mm guide, "
        "radiating over an infinite ground plane. Ports refer to the pair's centre.",
        sky=(reach + 6 * scale, 13 * scale),
        mirrors={"x": "e"},
    )
