"""Steps, twists and irises, all along z."""

from dataclasses import replace

import netgen.occ as occ
import numpy as np

from validation.fem.model import (
    BOTH,
    QUARTER,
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
    end_ports,
    inside,
    near,
    span,
    turned,
)


def step() -> Case:
    lead = 10.0
    return Case(
        "step",
        box(span(15.8), span(7.9), (-lead, 0)) + box(span(22.9), span(10.2), (0, lead)),
        [
            Port("1", (0, 0, -lead), X, Y, 15.8, 7.9, lead),
            Port("2", (0, 0, lead), X, Y, 22.9, 10.2, lead),
        ],
        [10.0, 12.0, 14.0, 16.0, 18.0, 21.0, 25.0],
        lambda p: near(p[2], 0) and inside(p, 22.9, 10.2),
        size=5,
        edge_size=3.5,
        notes="Centred step from 15.8 x 7.9 mm (port 1) to 22.9 x 10.2 mm (port 2).",
    )


def step_modes() -> Case:
    plain = step()
    small, large = plain.ports
    return replace(
        plain,
        name="step-modes",
        ports=[
            replace(small, keep=("TE10", "TE30")),
            replace(large, keep=("TE10", "TE30", "TE12", "TM12")),
        ],
        frequencies=[21.0, 24.0, 27.0, 31.5, 34.0],
        size=3,
        edge_size=1.5,
        mirrors=QUARTER,
        layers=4,
    )


def twist() -> Case:
    lead, large = 14.0, 22.86
    small = 16.16  # 4 um under large / sqrt(2), so that the corners do not touch the walls
    solid = turned(box(span(small), span(small), (-lead, 0)), Z, 45)
    c = np.sqrt(0.5)
    return Case(
        "twist",
        solid + box(span(large), span(large), (0, lead)),
        [
            Port("1", (0, 0, -lead), (c, c, 0), (-c, c, 0), small, small, lead, BOTH),
            Port("2", (0, 0, lead), X, Y, large, large, lead, BOTH),
        ],
        [9.6, 10.5, 12.0, 13.5, 14.3],
        lambda p: near(p[2], 0) and inside(p, large, large),
        size=6,
        edge_size=4,
        notes="Square 16.16 mm (port 1), turned 45 deg, into square 22.86 mm (port 2).",
    )


def step_twist() -> Case:
    lead, degrees = 12.0, 30
    c, s = np.cos(np.radians(degrees)), np.sin(np.radians(degrees))

    def bounds_overlap(p: np.ndarray) -> bool:
        in_second = c * p[0] + s * p[1], c * p[1] - s * p[0]
        return near(p[2], 0) and (inside(p, A, B) or inside(in_second, A, B))

    return Case(
        "step-twist",
        box(span(A), span(B), (-lead, 0)) + turned(box(span(A), span(B), (0, lead)), Z, degrees),
        [
            Port("1", (0, 0, -lead), X, Y, A, B, lead),
            Port("2", (0, 0, lead), (c, s, 0), (-s, c, 0), A, B, lead),
        ],
        [8.2, 9.6, 11.0, 12.4],
        bounds_overlap,
        size=6,
        edge_size=3.5,
        notes="Two WR-90 guides, face to face and turned by 30 deg.",
    )


def cross_iris() -> Case:
    side, width, length, lead = 15.8, 3.634, 4.0, 10.0
    z = span(length)
    solid = box(span(side), span(width), z) + box(span(width), span(side), z)
    solid += box(span(side), span(side), (z[0] - lead, z[0]))
    solid += box(span(side), span(side), (z[1], z[1] + lead))
    return Case(
        "cross-iris",
        solid,
        end_ports(side, side, z[1] + lead, lead),
        [10.0, 11.0, 12.0, 15.0, 18.0, 20.0],
        lambda p: inside(p, side, side) and abs(p[2]) < z[1] + TINY,
        size=5,
        edge_size=3.5,
        notes="Square guide 15.8 mm, then 4 mm of cross guide (span 15.8 mm, arm width 3.634 mm), "
        "then square guide again. Ports refer to the two junctions.",
    )


def round_iris() -> Case:
    lead, radius, face = 12.0, 4.5, 0.5
    solid = box(span(A), span(B), (face, face + lead)) + box(
        span(A), span(B), (-face - lead, -face)
    )
    return Case(
        "round-iris",
        solid + occ.Cylinder((0, 0, -face), Z, r=radius, h=2 * face),
        end_ports(A, B, face + lead, lead),
        X_BAND,
        lambda p: near(p[2], face) and np.hypot(p[0], p[1]) < radius + TINY,
        size=4,
        edge_size=1,
        notes="A centred hole of 9 mm in a plate 1 mm thick across WR-90. Ports refer to the "
        "plate's faces.",
        mirrors={**QUARTER, "z": "em"},
        is_curved=True,
        layers=4,
    )


def thin_iris() -> Case:
    lead, width, height = 12.0, 14.0, 4.0
    return Case(
        "thin-iris",
        box(span(A), span(B), span(2 * lead)),
        end_ports(A, B, lead, lead),
        X_BAND,
        lambda p: near(p[2], 0) and inside(p, A, B),
        size=4,
        edge_size=1.5,
        notes="A centred, resonant window of 14 x 4 mm in a sheet of no thickness across WR-90.",
        mirrors=QUARTER,
        window=occ.WorkPlane().RectangleC(width, height).Face(),
        layers=6,
    )


def stepped_ridge() -> Case:
    lead, width, half = 14.0, 2.0, 3.5
    solid = box(span(A), span(B), span(2 * (half + lead)))
    for height, start in ((3, -half), (6, 0.5)):
        solid -= box(span(width), (-B, height - B / 2), (start, half))
    return Case(
        "stepped-ridge",
        solid,
        end_ports(A, B, half + lead, lead),
        [8.5, 10.0, 11.5],
        lambda p: inside(p, width + 0.1, B) and abs(p[2]) < half + TINY,
        size=5,
        edge_size=2.5,
        notes="A centred ridge, 2 mm wide, on the bottom wall of WR-90: 3 mm high over 4 mm, and "
        "then 6 mm high over 3 mm. Ports refer to its two ends.",
        mirrors={"x": "m"},
        layers=4,
    )


def milled_screw() -> Case:
    lead, thickness, width, cutter, radius, depth = 14.0, 2.0, 8.0, 3.0, 1.5, 4.0
    far, reach = lead + thickness / 2, thickness / 2 + cutter
    solid = box(span(A), span(B), span(2 * far))
    for side in (-1, 1):
        metal = box(sorted((side * width / 2, side * A)), span(2 * B), span(thickness))
        metal += box(sorted((side * (A / 2 - cutter), side * A)), span(2 * B), span(2 * reach))
        for z in (-reach, reach):
            metal -= occ.Cylinder((side * (A / 2 - cutter), -B, z), Y, r=cutter, h=2 * B)
        solid -= metal
    tip = B / 2 - depth

    def is_sharp(p: np.ndarray) -> bool:
        return near(p[1], tip) or (near(p[1], 0) and near(abs(p[0]), width / 2))

    return Case(
        "milled-screw",
        solid - occ.Cylinder((0, tip, 0), Y, r=radius, h=B),
        end_ports(A, B, far, lead),
        [8.2, 10.3, 12.4],
        is_sharp,
        size=4,
        edge_size=1.5,
        notes="An inductive iris in WR-90, 8 mm wide and 2 mm thick, with corners rounded to 3 mm. "
        "A screw 3 mm across reaches 4 mm into the middle of its window.",
        mirrors={"x": "m", "z": "em"},
        is_curved=True,
    )
