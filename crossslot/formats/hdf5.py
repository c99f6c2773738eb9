"""The result file, format 1. docs/results.md describes it."""

import json
import os
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any

import numpy as np

from crossslot.formats.container import Field, damaged, read_container, refusal, write_container
from crossslot.results.drive import active_reflection, driven_pattern
from crossslot.results.result import (
    Absorbed,
    Apertures,
    Extremes,
    FarField,
    PatternTable,
    PeakFields,
    Power,
    Result,
    Sensitivity,
)

BY_PORT = ("frequency", "ports")
MATRIX = ("frequency", "to_port", "from_port")
ANGLES = ("far_field/theta", "far_field/phi")
PEAKS = ("peak_fields/points", "peak_fields/drives")
VARIED = "sensitivity/parameters"
AXIS = "apertures/axis"
TABLE = ("pattern/points", "pattern/drives", "pattern/alpha", "pattern/node")
SPACE = "pattern/axis"
SUBJECTS = "extremes/subjects"
DRIVEN = "excited/driven_ports"

SWEEP_LAYOUT = {
    "frequency": Field(("frequency",), "Hz", "frequency"),
    "to_port": Field(("to_port",), "", "port mode that a wave leaves by", str),
    "from_port": Field(("from_port",), "", "port mode that a wave enters by", str),
}
LAYOUT = SWEEP_LAYOUT | {
    "ports": Field(("ports",), "", "port mode, as name:mode", str),
    "s": Field(MATRIX, "1", "S-parameters", complex),
    "error": Field(("frequency",), "1", "estimated largest error of S"),
    "cutoff": Field(("ports",), "Hz", "cut-off frequency"),
    "propagation": Field(BY_PORT, "1/m", "propagation constant alpha + j beta", complex),
    "impedance": Field(BY_PORT, "ohm", "wave impedance; of TEM, line impedance", complex),
    "radiation": Field(MATRIX, "1", "R, with a^H R a the radiated power", complex),
    "excitation": Field(("ports",), "1", "incident waves of the netlist's excitation", complex),
    **{f"power/{f.name}": Field(BY_PORT, "1", f"share of power, {f.name}") for f in fields(Power)},
    "absorbed/blocks": Field(("absorbed/blocks",), "", "block that may absorb", str),
    "absorbed/shares": Field((*BY_PORT, "absorbed/blocks"), "1", "share of power, absorbed"),
    PEAKS[0]: Field(PEAKS[:1], "Hz", "frequency"),
    PEAKS[1]: Field(PEAKS[1:], "", "port mode that is driven, or the excitation", str),
    "peak_fields/strengths": Field(PEAKS, "V/m", "largest electric field for one watt"),
    VARIED: Field((VARIED,), "", "parameter of the netlist", str),
    "sensitivity/s": Field(
        ("frequency", VARIED, *MATRIX[1:]), "1", "change of S per unit of the parameter", complex
    ),
    "sensitivity/error": Field(
        ("frequency", VARIED), "1", "estimated largest error of that change"
    ),
    "far_field/theta": Field(ANGLES[:1], "degree", "angle from the radiator's +z"),
    "far_field/phi": Field(ANGLES[1:], "degree", "angle from the radiator's +x"),
    "far_field/gain": Field(BY_PORT + ANGLES, "1", "realised gain"),
    "far_field/e_theta": Field(BY_PORT + ANGLES, "1", "far field along theta", complex),
    "far_field/e_phi": Field(BY_PORT + ANGLES, "1", "far field along phi", complex),
    "far_field/error": Field(BY_PORT, "1", "estimated largest error of the far field"),
    TABLE[0]: Field(TABLE[:1], "Hz", "frequency"),
    TABLE[1]: Field(TABLE[1:2], "", "port mode that is driven, or the excitation", str),
    TABLE[2]: Field(TABLE[2:3], "degree", "angle round the pole, from +z"),
    TABLE[3]: Field(TABLE[3:], "1", "number of the node along beta", int),
    "pattern/beta": Field(TABLE[::3], "degree", "angle towards the pole"),
    SPACE: Field((SPACE,), "", "axis of the radiator's frame", str),
    "pattern/pole": Field((SPACE,), "1", "direction in which beta is 90 degrees"),
    "pattern/centre": Field((SPACE,), "m", "point to which the phase refers"),
    "pattern/half_size": Field((SPACE,), "m", "reach of the antenna from that point"),
    "pattern/e_x": Field(TABLE, "1", "far field along x, by Ludwig's third definition", complex),
    "pattern/e_y": Field(TABLE, "1", "far field along y, by Ludwig's third definition", complex),
    "pattern/error": Field(TABLE[:2], "1", "estimated largest error of the far field"),
    SUBJECTS: Field((SUBJECTS,), "", "quantity that a specification bounds, in its band", str),
    "extremes/at": Field((SUBJECTS,), "Hz", "frequency of the worst value"),
    "extremes/value": Field((SUBJECTS,), "the specification's", "worst value"),
    "extremes/low": Field((SUBJECTS,), "the specification's", "least that the true one may be"),
    "extremes/high": Field((SUBJECTS,), "the specification's", "most that the true one may be"),
    "apertures/names": Field(("apertures/names",), "", "aperture", str),
    AXIS: Field((AXIS,), "", "axis of the radiator's frame", str),
    "apertures/centres": Field(("apertures/names", AXIS), "m", "centre"),
    "apertures/amplitudes": Field(
        (*BY_PORT, "apertures/names", AXIS), "1", "share of the broadside field", complex
    ),
}
# These follow from the rest, so they are written for other readers and never read back.
DERIVED_LAYOUT = {
    DRIVEN: Field((DRIVEN,), "", "port mode that the excitation drives", str),
    "excited/active_reflection": Field(("frequency", DRIVEN), "1", "active reflection", complex),
    "far_field/excited_gain": Field(("frequency", *ANGLES), "1", "realised gain"),
    "far_field/excited_e_theta": Field(
        ("frequency", *ANGLES), "1", "far field along theta", complex
    ),
    "far_field/excited_e_phi": Field(("frequency", *ANGLES), "1", "far field along phi", complex),
}

ARRAYS = ("frequency", "s", "ports", "error", "cutoff", "propagation", "impedance")
OPTIONAL_ARRAYS = ("radiation", "excitation")
GROUPS = {
    "power": Power,
    "far_field": FarField,
    "apertures": Apertures,
    "absorbed": Absorbed,
    "peak_fields": PeakFields,
    "sensitivity": Sensitivity,
    "pattern": PatternTable,
    "extremes": Extremes,
}
SCALARS = {"accuracy": float, "solves": int, "level": int, "aperture_area": float}
SCALARS |= dict.fromkeys(("title", "netlist", "limiting_block", "program_version"), str)
_WITHOUT_GROUPS = (
    "the file was saved again without its groups: any far field is lost, and the power that "
    "leaves in unlisted modes counts as absorbed"
)


def write_result(result: Result, path: str | os.PathLike[str]) -> None:
    """Write an HDF5 result file. An older file is replaced only by a complete new one."""
    arrays = _arrays(result)
    for name, values in arrays.items():
        is_solved = isinstance(values, np.ndarray) and not name.startswith("extremes/")
        if is_solved and not np.isfinite(values).all():
            raise refusal(Path(path), f"not written: /{name} holds values that are not finite")
    attributes = {name: kind(getattr(result, name)) for name, kind in SCALARS.items()}
    attributes["content"] = "result"
    attributes["overrides"] = json.dumps(dict(result.overrides))
    attributes["warnings"] = json.dumps(result.warnings)
    write_container(Path(path), LAYOUT | DERIVED_LAYOUT, arrays, attributes)


def _arrays(result: Result) -> dict[str, Any]:
    arrays = {name: getattr(result, name) for name in ARRAYS + OPTIONAL_ARRAYS}
    arrays["to_port"] = arrays["from_port"] = result.ports
    for group, kind in GROUPS.items():
        if (member := getattr(result, group)) is not None:
            arrays |= {f"{group}/{f.name}": getattr(member, f.name) for f in fields(kind)}
    if result.apertures:
        arrays[AXIS] = ("x", "y")
    if result.pattern:
        arrays[SPACE], arrays[TABLE[3]] = ("x", "y", "z"), np.arange(result.pattern.beta.shape[1])
    if result.far_field:
        arrays["far_field/gain"] = result.far_field.gain
    if result.excitation is not None:
        reflections = active_reflection(result)
        arrays[DRIVEN] = tuple(reflections)
        arrays["excited/active_reflection"] = np.transpose(list(reflections.values()))
        if result.far_field:
            pattern = driven_pattern(result)
            for name in ("gain", "e_theta", "e_phi"):
                arrays[f"far_field/excited_{name}"] = getattr(pattern, name)
    return {name: values for name, values in arrays.items() if values is not None}


def read_result(path: str | os.PathLike[str]) -> Result:
    """Read a result file, or raise an InputError that says why it cannot be read."""
    arrays, attributes = read_container(Path(path), LAYOUT, "result")
    attributes.setdefault("aperture_area", 0.0)  # older files have none
    try:
        members = {name: arrays[name] for name in ARRAYS}
        members |= {name: arrays.get(name) for name in OPTIONAL_ARRAYS}
        members |= {name: kind(attributes[name]) for name, kind in SCALARS.items()}
        for group, kind in GROUPS.items():
            if any(name.startswith(f"{group}/") for name in arrays):
                members[group] = _group(arrays, group, kind)
        warnings = tuple(json.loads(attributes["warnings"]))
        if "power" not in members:
            members["power"], warnings = _power_from_s(members), (*warnings, _WITHOUT_GROUPS)
        return Result(**members, overrides=json.loads(attributes["overrides"]), warnings=warnings)
    except KeyError as error:
        raise damaged(Path(path), ValueError(f"{error} is missing")) from error
    except (TypeError, ValueError) as error:
        raise damaged(Path(path), error) from error


def _group(arrays: dict[str, Any], group: str, kind: Any) -> Any:
    """A member that has a default may be missing, as it is in older files."""
    names = {f.name: f"{group}/{f.name}" for f in fields(kind)}
    wanted = [f.name for f in fields(kind) if f.default is MISSING or names[f.name] in arrays]
    return kind(**{name: arrays[names[name]] for name in wanted})


def _power_from_s(members: dict[str, Any]) -> Power:
    """xarray's `Dataset` keeps only the root of a file."""
    propagates = members["frequency"][:, None] > members["cutoff"]
    leaving = abs(members["s"]) ** 2 * propagates[:, :, None]
    reflected, listed = leaving.diagonal(0, 1, 2), leaving.sum(axis=1)
    radiation = members["radiation"]
    radiated = 0 * listed if radiation is None else radiation.diagonal(0, 1, 2).real
    shares = reflected, listed - reflected, 0 * listed, 1 - listed - radiated, radiated
    return Power(*(share * propagates for share in shares))
