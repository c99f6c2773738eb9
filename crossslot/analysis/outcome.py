"""A model's response, as a result."""

import math

import numpy as np

from crossslot.analysis import ports
from crossslot.analysis.cores import Cores
from crossslot.analysis.far_field import pattern_table, radiated_fields
from crossslot.analysis.refinement import Progress
from crossslot.assembly import Model, Response
from crossslot.constants import FREE_SPACE_IMPEDANCE, LIGHT_SPEED, Array
from crossslot.errors import InputError, Place, Problem
from crossslot.netlist import Netlist
from crossslot.results.result import PeakFields, Result


def plain_result(
    netlist: Netlist,
    model: Model,
    k0: Array,
    response: Response,
    cores: Cores,
    progress: Progress = lambda *_: None,
    pattern_points: Array | None = None,
) -> Result:
    """Without warnings, and with an unknown error. The pattern's table holds the sweep's
    `pattern_points`, or else as many as it can."""
    s = ports.scattering_matrix(model, k0, response)
    _require_finite(netlist, s)
    count, shift = s.shape[1], ports.deembedding(model, k0)
    gamma, admittance = (part[:, :count] for part in ports.channel_constants(model, k0))
    fields = response.fields * shift[:, None]
    far_field, apertures = radiated_fields(netlist, model, k0, fields, cores)
    return Result(
        peak_fields=_peak_fields(netlist, model, k0, cores, progress),
        frequency=netlist.frequency,
        s=s,
        ports=netlist.circuit.labels,
        error=np.full(len(k0), np.inf),
        cutoff=ports.cutoff_wavenumbers(model)[:count] * LIGHT_SPEED / math.tau,
        propagation=gamma,
        impedance=FREE_SPACE_IMPEDANCE / admittance * ports.impedance_factors(model),
        power=ports.power_shares(model, k0, response),
        accuracy=netlist.accuracy,
        radiation=response.radiation * shift[:, None] * shift.conj()[:, :, None]
        if model.radiators
        else None,
        far_field=far_field,
        apertures=apertures,
        pattern=pattern_table(netlist, model, fields, far_field, pattern_points)
        if far_field
        else None,
        aperture_area=model.radiators[0].area if far_field else 0.0,
        absorbed=ports.absorbed_by_block(model, k0, response),
        excitation=netlist.excitation,
        level=max(model.levels, default=1),
        title=netlist.title,
        netlist=netlist.text,
        overrides=netlist.overrides,
    )


def _peak_fields(
    netlist: Netlist, model: Model, k0: Array, cores: Cores, progress: Progress
) -> PeakFields | None:
    if not any(
        each.quantity == "breakdown_power" and each.covers(netlist.frequency).any()
        for each in netlist.specifications
    ):
        return None
    from crossslot.analysis.field import peak_fields

    return peak_fields(netlist, model, k0, cores, progress)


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
