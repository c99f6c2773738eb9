"""Every reference structure, by the name of its netlist and its table."""

from collections.abc import Callable
from functools import partial

from validation.fem import junctions, lossy, radiators, runs, tees
from validation.fem.model import Case

CASES: dict[str, Callable[[], Case]] = {
    "step": junctions.step,
    "step-modes": junctions.step_modes,
    "twist": junctions.twist,
    "step-twist": junctions.step_twist,
    "cross-iris": junctions.cross_iris,
    "round-iris": junctions.round_iris,
    "thin-iris": junctions.thin_iris,
    "milled-screw": junctions.milled_screw,
    "stepped-ridge": junctions.stepped_ridge,
    "iris-filter": runs.iris_filter,
    "e-bend": runs.e_bend,
    "h-bend": runs.h_bend,
    "taper": runs.taper,
    "copper-cavity": lossy.copper_cavity,
    "copper-gap": lossy.copper_gap,
    "copper-slot": lossy.copper_slot,
    "copper-tee": lossy.copper_tee,
    "copper-wall-slot": lossy.copper_wall_slot,
    "e-plane-tee": tees.e_plane_tee,
    "magic-tee": tees.magic_tee,
    "slot-coupled-tee": tees.slot_coupled_tee,
    "round-ended-slot": tees.round_ended_slot,
    "open-end": radiators.open_end,
    "short-horn": radiators.short_horn,
    "aperture-pair": radiators.aperture_pair,
    "aperture-pair-e": partial(radiators.principal_pair, "E"),
    "aperture-pair-h": partial(radiators.principal_pair, "H"),
    "broad-wall-slot": radiators.broad_wall_slot,
    "synthesised-array": radiators.synthesised_array,
    "plate-cross": radiators.plate_cross,
    "thin-crossed-slot": radiators.thin_crossed_slot,
    "crossed-slot-pair": radiators.crossed_slot_pair,
    "crossed-slot-pair-ka": radiators.crossed_slot_pair_ka,
}
