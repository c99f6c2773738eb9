"""From a netlist to its result."""

import math

import numpy as np

from crossslot import caching
from crossslot.analysis import ports
from crossslot.analysis.cores import Cores
from crossslot.analysis.cost import plan_of
from crossslot.analysis.refinement import Progress, Refinement
from crossslot.assembly import Model
from crossslot.constants import FREE_SPACE_IMPEDANCE, LIGHT_SPEED, Array
from crossslot.errors import GeometryError, InputError, Place, Problem
from crossslot.netlist import Netlist
from crossslot.regions.far_field import far_fields, field_integrals, gain_scale
from crossslot.regions.half_space import function_slices
from crossslot.results.result import Apertures, FarField, Result
from crossslot.structure import Scatterer


def simulate(
    netlist: Netlist,
    *,
    accuracy: float | None = None,
    every_point: bool = False,
    jobs: int | None = None,
    level: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Sweep a netlist, refining until the estimated error of S is within `accuracy`.

    A missed accuracy is no exception: see `Result.is_accurate`. `every_point` turns the adaptive
    sweep off, `jobs` is the number of cores to use, and `level` (0 or more) pins the refinement.
    `progress` is called with a stage's name, and how many of its steps are done, of how many.
    """
    caching.trim()
    k0 = math.tau * np.asarray(netlist.frequency) / LIGHT_SPEED
    try:
        refinement = Refinement(
            plan_of(netlist),
            k0,
            accuracy or netlist.accuracy,
            every_point,
            level,
            Cores(jobs),
            progress or (lambda *_: None),
        )
        refined = refinement.run()
    except GeometryError as refusal:
        raise InputError(Problem(str(refusal), Place(str(netlist.path or "")))) from refusal
    model, response = refined.sweep.model, refined.sweep.at(np.arange(len(k0)))
    s = ports.scattering_matrix(model, k0, response)
    _require_finite(netlist, s)
    approximate = {
        netlist.circuit.owner(name): part.model_error
        for name, part in netlist.circuit.parts.items()
        if isinstance(part, Scatterer) and part.model_error
    }
    error, limiting_block = refined.error + sum(approximate.values()), ""
    if sum(approximate.values()) > max(
        refined.error.max(), refinement.accuracy - refined.error.max()
    ):
        limiting_block = max(approximate, key=approximate.__getitem__)
    elif error.max() > refinement.accuracy and level is None:
        limiting_block = refinement.limiting_block(refined)
    count, shift = s.shape[1], ports.deembedding(model, k0)
    gamma, admittance = (part[:, :count] for part in ports.channel_constants(model, k0))
    far_field, apertures = _radiated_fields(
        netlist, model, k0, response.fields * shift[:, None], refinement.cores
    )
    unlisted = ports.port_warnings(model, k0, response, refinement.accuracy)
    return Result(
        frequency=netlist.frequency,
        s=s,
        ports=netlist.circuit.labels,
        error=error,
        cutoff=ports.cutoff_wavenumbers(model)[:count] * LIGHT_SPEED / math.tau,
        propagation=gamma,
        impedance=FREE_SPACE_IMPEDANCE / admittance,
        power=ports.power_shares(model, k0, response),
        accuracy=refinement.accuracy,
        radiation=response.radiation * shift[:, None] * shift.conj()[:, :, None]
        if model.skies
        else None,
        far_field=far_field,
        apertures=apertures,
        excitation=netlist.excitation,
        limiting_block=limiting_block,
        warnings=tuple(map(str, (*netlist.warnings, *unlisted))),
        level=refined.level,
        solves=len(refined.sweep.solved),
        title=netlist.title,
        netlist=netlist.text,
        overrides=netlist.overrides,
    )


def _radiated_fields(
    netlist: Netlist, model: Model, k0: Array, coefficients: Array, cores: Cores
) -> tuple[FarField | None, Apertures | None]:
    if len(model.skies) != 1:
        return None, None
    slots, mounts = model.skies[0].slots, model.skies[0].sky.mounts
    integrals = [
        field_integrals(slot) @ coefficients[:, place]
        for slot, place in zip(slots, function_slices(slots), strict=True)
    ]
    faces = model.skies[0].sky.ground.apertures
    by_face = np.array([[mount.name == face.name for mount in mounts] for face in faces], float)
    amplitudes = np.einsum(
        "am,mfxn,f->fnax", by_face, np.array(integrals), gain_scale(k0), optimize=True
    )
    centres = np.array([face.placement.centre for face in faces])
    apertures = Apertures(
        tuple(face.name for face in faces),
        np.column_stack([centres.real, centres.imag]),
        amplitudes,
    )
    if netlist.far_field is None:
        return None, apertures
    theta, phi = netlist.far_field
    batches = np.array_split(np.arange(len(k0)), min(cores.count, len(k0)))
    parts = cores.map(
        lambda batch: far_fields(
            slots, coefficients[batch], k0[batch], np.radians(theta), np.radians(phi)
        ),
        batches,
    )
    e_theta, e_phi = map(np.concatenate, zip(*parts, strict=True))
    return FarField(theta, phi, e_theta, e_phi), apertures


def _require_finite(netlist: Netlist, s: Array) -> None:
    is_bad = ~np.isfinite(s).all(axis=(1, 2))
    if is_bad.any():
        moved = [port for port in netlist.circuit.ports if port.deembed]
        cause = f"S has no finite value at {netlist.frequency[is_bad][0] / 1e9:g} GHz"
        if moved:
            raise InputError(
                Problem(f"{cause}: 'deembed' is too long for a mode below cut-off", moved[0].place)
            )
        raise InputError(Problem(cause, Place(str(netlist.path or ""))))
