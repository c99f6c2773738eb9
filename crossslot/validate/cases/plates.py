"""Apertures between parallel plates that open into a horn."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from crossslot.analysis import simulate
from crossslot.netlist import Netlist
from crossslot.structure import Ground, Plates
from crossslot.validate.cases.radiation import pattern_integral
from crossslot.validate.inputs import MM, reference_netlist
from crossslot.validate.model import Case, Check, Evidence
from crossslot.validate.reference import reference_case


def _with_plates(netlist: Netlist, plates: Plates | None) -> Netlist:
    parts = {
        name: replace(part, plates=plates) if isinstance(part, Ground) else part
        for name, part in netlist.circuit.parts.items()
    }
    return replace(netlist, circuit=replace(netlist.circuit, parts=parts))


def _no_height() -> Iterator[Check]:
    """A netlist's reader drops such plates, so they are put in here, for their own solver."""
    angles = np.array([-70.0, 0, 40]), np.array([0.0, 60, 90])
    netlist = replace(reference_netlist("plate-horn"), far_field=angles)
    flat, plain = (
        simulate(_with_plates(netlist, plates), level=2)
        for plates in (Plates(30 * MM, 0, 0, 30 * MM), None)
    )
    assert flat.far_field and plain.far_field
    yield Check("S", Evidence.SELF_CONSISTENCY, abs(flat.s - plain.s).max(), 1e-4)
    ours, theirs = (
        np.array([each.e_theta, each.e_phi]) for each in (flat.far_field, plain.far_field)
    )
    error = abs(ours - theirs).max() / abs(theirs).max()
    yield Check("complex far field", Evidence.SELF_CONSISTENCY, error, 1e-2)


def _integral(name: str, *_: object) -> Iterator[Check]:
    yield pattern_integral("pattern integral", reference_netlist(name), samples=24)


CASES = (
    reference_case(
        "plate-horn",
        "Two guides that feed parallel plates and a horn",
        2e-3,
        thesis="Sec. 6.2",
        extra=partial(_integral, "plate-horn"),
    ),
    reference_case(
        "plate-cross",
        "A crossed slot between plates that carry two modes",
        2e-3,
        extra=partial(_integral, "plate-cross"),
    ),
    Case("flat-plates", "Plates of no height, against the plain radiator", _no_height),
)
