"""Longer runs of guide: a filter, bends and a taper."""

import netgen.occ as occ
import numpy as np

from validation.fem.model import (
    QUARTER,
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
    near,
    positive_side,
    span,
)

# The fields of an H-plane structure do not vary with height, so a thin slice has the same S.
SLICE = 2.0


def iris_filter() -> Case:
    lead, thickness = 16.0, 2.0
    openings, cavities = (10.27, 6.65, 6.18, 6.65, 10.27), (14.29, 15.73, 15.73, 14.29)
    starts = np.cumsum([0, *(cavity + thickness for cavity in cavities)])
    centres = starts - starts[-1] / 2
    far = centres[-1] + thickness / 2 + lead
    solid = box(span(A), span(SLICE), span(2 * far))
    for centre, opening in zip(centres, openings, strict=True):
        for x in ((-A, -opening / 2), (opening / 2, A)):
            solid -= box(x, span(2 * SLICE), span(thickness, centre))
    return Case(
        "iris-filter",
        solid,
        end_ports(A, SLICE, far, lead),
        [10.6, 10.75, 10.8, 10.85, 10.95, 11.05, 11.1, 11.15, 11.3],
        lambda p: near(p[1], 0) and near(2 * abs(p[0]), *openings),
        size=4,
        edge_size=2,
        notes="Four-pole filter in WR-90: centred full-height irises 2 mm thick, openings 10.27, "
        "6.65, 6.18, 6.65, 10.27 mm, cavities 14.29, 15.73, 15.73, 14.29 mm. Ports refer to the "
        "outer faces.",
        mirrors={"x": "m", "z": "em"},
        order=4,
        layers=5,
    )


def _ring(across: float, radial: float, radius: float) -> occ.Solid:
    """The half z > 0 of a ring around the x axis."""
    outer, inner = (
        occ.Cylinder((-across / 2, 0, 0), X, r=r, h=across) for r in span(radial, radius)[::-1]
    )
    return (outer - inner) * positive_side(Z)


def e_bend() -> Case:
    a, b, radius, lead = 7.1, 3.55, 2.25, 5.0
    solid = _ring(a, b, radius)
    for y in (-radius, radius):
        solid += box(span(a), span(b, y), (-lead, 0))
    return Case(
        "e-bend",
        solid,
        [
            Port(name, (0, y, -lead), X, Y, a, b, lead)
            for name, y in (("1", -radius), ("2", radius))
        ],
        [27.0, 30.0, 33.5, 35.1, 39.0],
        lambda p: near(p[2], 0) and near(abs(p[1]), radius - b / 2),
        size=1.2,
        edge_size=0.6,
        notes="A 180 deg E-plane bend of a 7.1 x 3.55 mm guide, with a radius of 2.25 mm at its "
        "axis.",
        mirrors={"x": "m", "y": "em"},
        is_curved=True,
        layers=2,
    )


def h_bend() -> Case:
    radius, lead = 15.0, 16.0
    solid = _ring(SLICE, A, radius) * positive_side(Y)
    solid += box(span(SLICE), span(A, radius), (-lead, 0))
    solid += box(span(SLICE), (-lead, 0), span(A, radius))
    return Case(
        "h-bend",
        solid,
        [
            Port("1", (0, radius, -lead), Y, X, A, SLICE, lead),
            Port("2", (0, -lead, radius), Z, X, A, SLICE, lead),
        ],
        X_BAND,
        lambda p: False,
        size=3,
        edge_size=3,
        notes="A 90 deg H-plane bend of WR-90, with a radius of 15 mm at its axis.",
        is_curved=True,
        order=4,
        layers=1,
    )


def taper() -> Case:
    lead, length, a, b = 12.0, 12.0, 15.8, 5.0
    rims = [
        occ.WorkPlane(occ.Axes((0, 0, z), Z, X)).RectangleC(width, height).Wire()
        for z, width, height in ((0, a, b), (length, A, B))
    ]
    solid = box(span(a), span(b), (-lead, 0)) + occ.ThruSections(rims)
    return Case(
        "taper",
        solid + box(span(A), span(B), (length, length + lead)),
        [
            Port("1", (0, 0, -lead), X, Y, a, b, lead),
            Port("2", (0, 0, length + lead), X, Y, A, B, lead),
        ],
        [10.0, 11.0, 12.4, 14.0],
        lambda p: near(p[2], 0),
        size=4,
        edge_size=2,
        notes="A linear taper, 12 mm long, from 15.8 x 5 mm (port 1) to WR-90 (port 2).",
        mirrors=QUARTER,
    )
