"""Closed structures with openings in the walls of a guide."""

from dataclasses import replace

import netgen.occ as occ
import numpy as np

from validation.fem.model import TINY, A, B, Case, Port, X, Y, Z, box, end_ports, near, span

WALL = 1.27
SLOT_LEAD = 16.0


def e_plane_tee() -> Case:
    lead, a, b1, b3 = 10.0, 15.8, 3.95, 7.9
    far = lead + b3 / 2
    return Case(
        "e-plane-tee",
        box(span(a), (-b1, 0), span(2 * far)) + box(span(a), (0, lead), span(b3)),
        [
            Port("1", (0, -b1 / 2, -far), X, Y, a, b1, far),
            Port("2", (0, -b1 / 2, far), X, Y, a, b1, far),
            Port("3", (0, lead, 0), X, Z, a, b3, lead),
        ],
        [10.0, 12.0, 14.0, 16.0, 18.0],
        lambda p: near(p[0], 0) and near(p[1], 0),
        size=4,
        edge_size=4,
        notes="E-plane tee: main guide 15.8 x 3.95 mm, branch 15.8 x 7.9 mm (port 3). Ports 1 and "
        "2 refer to the branch's centre, port 3 to the inner wall.",
    )


def magic_tee() -> Case:
    lead = 12.0
    solid = box(span(A), span(B), span(A + 2 * lead))
    solid += box(span(A), (0, B / 2 + lead), span(B)) + box((0, A / 2 + lead), span(B), span(A))

    def is_rim(p: np.ndarray) -> bool:
        on_top, on_side = near(p[1], B / 2), near(p[0], A / 2)
        across = (on_top and near(p[2], B / 2)) or (on_side and near(p[2], A / 2))
        return (across and not (on_top and on_side)) or (on_top and on_side and p[2] < B / 2)

    return Case(
        "magic-tee",
        solid,
        [
            *end_ports(A, B, A / 2 + lead, lead),
            Port("e", (0, B / 2 + lead, 0), X, Z, A, B, lead),
            Port("h", (A / 2 + lead, 0, 0), Z, Y, A, B, lead),
        ],
        [8.2, 9.6, 11.0, 12.4],
        is_rim,
        size=6,
        edge_size=3.5,
        notes="An unmatched magic tee of WR-90 guides. Ports 1 and 2 refer to the edges of the "
        "H arm, ports e and h to the inner walls.",
        mirrors={"z": "em"},
    )


def _joined_by(slot: occ.Solid) -> occ.Solid:
    main = box(span(B), (-WALL - A, -WALL), span(2 * SLOT_LEAD + 16))
    return main + slot + box(span(B), (0, SLOT_LEAD), span(A))


def slot_coupled_tee() -> Case:
    far, middle = SLOT_LEAD + 8, -WALL - A / 2
    return Case(
        "slot-coupled-tee",
        _joined_by(box(span(0.8), (-WALL, 0), span(16))),
        [
            Port("1", (0, middle, -far), Y, X, A, B, far),
            Port("2", (0, middle, far), Y, X, A, B, far),
            Port("3", (0, SLOT_LEAD, 0), Z, X, A, B, SLOT_LEAD),
        ],
        [8.2, 8.8, 9.1, 9.3, 9.5, 9.8, 10.6, 12.4],
        lambda p: abs(p[0]) < 0.5 and near(p[1], 0, -WALL) and abs(p[2]) < 8.1,
        size=6,
        edge_size=2,
        notes="H-plane tee of WR-90 guides, coupled by a 16 x 0.8 mm slot along the axis, centred "
        "in the 1.27 mm narrow wall. Ports 1 and 2 refer to the slot's centre, port 3 to the "
        "outer face of the wall.",
        mirrors={"x": "e"},
    )


def round_ended_slot() -> Case:
    length, width = 16.0, 2.0
    slot = box(span(width), (-WALL, 0), span(length - width))
    for z in span(length - width):
        slot += occ.Cylinder((0, -WALL, z), Y, r=width / 2, h=WALL)
    return replace(
        slot_coupled_tee(),
        name="round-ended-slot",
        solid=_joined_by(slot),
        frequencies=[9.0, 9.8, 10.6, 12.4],
        metal_edge=lambda p: (
            abs(p[0]) < width / 2 + TINY and near(p[1], 0, -WALL) and abs(p[2]) < length / 2
        ),
        size=3,
        edge_size=0.7,
        notes="H-plane tee of WR-90 guides, coupled by a slot of 16 x 2 mm with semicircular ends, "
        "along the axis and centred in the 1.27 mm narrow wall. Ports 1 and 2 refer to the slot's "
        "centre, port 3 to the outer face of the wall.",
        mirrors={"x": "e", "z": "em"},
        is_curved=True,
    )
