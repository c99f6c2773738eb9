"""Parts of copper, with the surface impedance on all metal."""

from dataclasses import replace

from validation.fem import radiators, tees
from validation.fem.model import QUARTER, A, B, Case, box, end_ports, inside, near, span

COPPER = 5.8e7
NOTE = (
    " All metal is copper, the leads too. The phases leave the leads out, so compare the absorbed "
    "power, 1 - |S11|^2 - |S21|^2."
)


def copper_cavity() -> Case:
    lead, width, thickness, length = 16.0, 8.0, 2.0, 16.0
    far = length / 2 + thickness + lead
    solid = box(span(A), span(B), span(2 * far))
    for side in (-1, 1):
        for x in ((-A, -width / 2), (width / 2, A)):
            solid -= box(x, span(2 * B), span(thickness, side * (length + thickness) / 2))
    return Case(
        "copper-cavity",
        solid,
        end_ports(A, B, far, lead),
        [10.4, 10.5],
        lambda p: (
            near(2 * abs(p[0]), width) and near(2 * abs(p[2]), length, length + 2 * thickness)
        ),
        size=4,
        edge_size=2,
        notes="A cavity of 16 mm in WR-90, between inductive irises 8 mm wide and 2 mm thick, with "
        "leads of 16 mm." + NOTE,
        mirrors={**QUARTER, "z": "em"},
        layers=5,
        conductivity=COPPER,
    )


def copper_gap() -> Case:
    lead, gap, thickness = 9.0, 0.6, 3.0
    far = thickness / 2 + lead
    solid = box(span(A), span(B), span(2 * far))
    for y in ((-B, -gap / 2), (gap / 2, B)):
        solid -= box(span(2 * A), y, span(thickness))
    return Case(
        "copper-gap",
        solid,
        end_ports(A, B, far, lead),
        [8.5, 10.0, 12.0],
        lambda p: near(2 * abs(p[1]), gap) and near(2 * abs(p[2]), thickness),
        size=4,
        edge_size=2,
        notes="A centred gap of 0.6 mm in a plate 3 mm thick across WR-90, with leads of 9 mm."
        + NOTE,
        mirrors={**QUARTER, "z": "em"},
        layers=4,
        conductivity=COPPER,
    )


def copper_slot() -> Case:
    lead, length, width, thickness = 12.0, 15.0, 1.0, 1.5
    far = thickness / 2 + lead
    solid = box(span(length), span(width), span(thickness))
    for z in ((-far, -thickness / 2), (thickness / 2, far)):
        solid += box(span(A), span(B), z)
    return Case(
        "copper-slot",
        solid,
        end_ports(A, B, far, lead),
        [9.5, 10.0],
        lambda p: inside(p, A, B) and near(2 * abs(p[2]), thickness),
        size=4,
        edge_size=1.5,
        notes="A centred, resonant slot of 15 x 1 mm in a plate 1.5 mm thick across WR-90, with "
        "leads of 12 mm." + NOTE,
        mirrors={**QUARTER, "z": "em"},
        layers=5,
        conductivity=COPPER,
    )


def copper_tee() -> Case:
    return replace(
        tees.e_plane_tee(),
        name="copper-tee",
        frequencies=[11.0, 16.0],
        metal_edge=lambda p: near(p[1], 0) and near(p[2], 3.95),
        notes="E-plane tee: main guide 15.8 x 3.95 mm and 27.9 mm long, branch 15.8 x 7.9 mm and "
        "10 mm long (port 3). All metal is copper. The phases leave the leads out, so compare the "
        "power that is missing from S.",
        mirrors={"x": "m", "z": "em"},
        layers=5,
        conductivity=COPPER,
    )


def copper_wall_slot() -> Case:
    return replace(
        radiators.broad_wall_slot(),
        name="copper-wall-slot",
        frequencies=[9.0],
        notes="A longitudinal slot of 15.4 x 1.6 mm, 3 mm off the middle of the 1.27 mm broad wall "
        "of 43.4 mm of WR-90, radiating over an infinite ground plane. All metal is copper. "
        "`absorbed` is the loss integrated over it, on the ground plane up to 15 mm from the "
        "slot's centre.",
        layers=4,
        conductivity=COPPER,
    )
