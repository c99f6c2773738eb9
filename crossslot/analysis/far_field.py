"""A result's far field: its samples, the table that holds all of it, and the error of both."""

from dataclasses import replace

import numpy as np

from crossslot.analysis import ports
from crossslot.analysis.cores import Cores
from crossslot.analysis.tabulation import MOST_DIRECTIONS, Tabulation, at_nodes_of
from crossslot.assembly import Model, Response
from crossslot.constants import Array
from crossslot.netlist import Netlist
from crossslot.netlist.specifications import OF_THE_PATTERN
from crossslot.results.entries import nearest_point
from crossslot.results.hemisphere import EXCITATION, table_waves
from crossslot.results.result import Apertures, FarField, PatternTable, Result

# A table may hold so many values, or as many as the samples do, for the sake of every port; and
# that many for the sake of every frequency.
_FOR_ALL_PORTS, _FOR_ALL_POINTS = 1e6, 4e6
# Between its nodes, a field may be so many times as large as at the largest of them.
_BETWEEN_NODES = 1.25


def radiated_fields(
    netlist: Netlist, model: Model, k0: Array, coefficients: Array, cores: Cores
) -> tuple[FarField | None, Apertures | None]:
    if len(model.radiators) != 1:
        return None, None
    (radiator,) = model.radiators
    apertures = Apertures(*radiator.apertures(coefficients, k0))
    if netlist.far_field is None:
        return None, apertures
    theta, phi = netlist.far_field
    batches = np.array_split(np.arange(len(k0)), min(cores.count, len(k0)))
    parts = cores.map(
        lambda batch: radiator.far_field(
            coefficients[batch], k0[batch], np.radians(theta), np.radians(phi)
        ),
        batches,
    )
    e_theta, e_phi = map(np.concatenate, zip(*parts, strict=True))
    return FarField(theta, phi, e_theta, e_phi), apertures


def pattern_table(
    netlist: Netlist, model: Model, coefficients: Array, samples: FarField, points: Array | None
) -> PatternTable | None:
    """For every port mode, or else for the usual drive and those that specifications name. There is
    none of an antenna that is too large to be searched."""
    labels, frequency = netlist.circuit.labels, netlist.frequency
    sources = [x.source for x in netlist.specifications if x.quantity in OF_THE_PATTERN]
    sources.insert(0, 0 if netlist.excitation is None else None)
    drives = tuple(EXCITATION if row is None else labels[row] for row in dict.fromkeys(sources))
    example = coefficients[-1:] @ table_waves(labels, netlist.excitation, drives)
    tabulation = Tabulation(model.radiators[0], model.plan.band.highest, example)
    if tabulation.directions > MOST_DIRECTIONS:
        return None
    each, stored = 2 * tabulation.directions, 2 * samples.e_theta.size
    if each * len(frequency) * len(labels) <= max(_FOR_ALL_PORTS, stored):
        drives = labels
    if points is None:
        count = min(int(max(_FOR_ALL_POINTS, stored) / (each * len(drives))), len(frequency))
        even = np.linspace(0, len(frequency) - 1, count).round().astype(int)
        points = np.union1d(even, nearest_point(frequency, None))
    fields = coefficients[points] @ table_waves(labels, netlist.excitation, drives)
    return tabulation.table(fields, frequency[points], drives)


def field_errors(
    table: PatternTable, coarse: PatternTable, factor: float, unseen: Array
) -> tuple[Array, Array]:
    """`[points, drives]` each: the largest error of the field, and that of its shape, which is
    the field over its value at the peak. Both are `factor` times the distance from the `coarse`
    model's table, and a share `unseen` `[points]` of the peak, which that distance does not
    show."""
    own, other = (
        np.stack([each.e_x, each.e_y], axis=-1).reshape(*table.error.shape, -1, 2)
        for each in (table, coarse)
    )
    sizes = np.linalg.norm(own, axis=-1)
    at_peak = (*np.indices(table.error.shape), sizes.argmax(axis=-1))
    common = np.sum(own[at_peak].conj() * other[at_peak], axis=-1) / (sizes[at_peak] ** 2 + 1e-300)
    whole, shape = (
        factor * _BETWEEN_NODES * np.linalg.norm(other - scale * own, axis=-1).max(axis=-1)
        + unseen[:, None] * sizes[at_peak]
        + table.error
        for scale in (1, common[..., None, None])
    )
    return whole, shape


def with_field_errors(
    result: Result,
    netlist: Netlist,
    coarse: Model,
    k0: Array,
    response: Response,
    factor: float,
    cores: Cores,
) -> Result:
    """From the `response` of the `coarse` model. The error of S is `factor` times its distance from
    that model's, and whatever else it holds counts as a share of each pattern's peak."""
    samples, table = result.far_field, result.pattern
    if samples is None:
        return result
    change = abs(result.s - ports.scattering_matrix(coarse, k0, response)).max(axis=(1, 2))
    unseen = np.maximum(result.error - factor * change, 0)
    coefficients = response.fields * ports.deembedding(coarse, k0)[:, None]
    if table:
        points = np.searchsorted(result.frequency, table.points)
        fields = coefficients[points] @ table_waves(result.ports, result.excitation, table.drives)
        other = at_nodes_of(table, coarse.radiators[0], fields)
        table = replace(table, error=field_errors(table, other, factor, unseen[points])[0])
    if table and table.error.shape == samples.e_theta.shape[:2] and table.drives == result.ports:
        error = table.error
    else:
        theirs, _ = radiated_fields(netlist, coarse, k0, coefficients, cores)
        assert theirs is not None
        apart = np.hypot(abs(samples.e_theta - theirs.e_theta), abs(samples.e_phi - theirs.e_phi))
        peaks = np.sqrt(samples.gain.max(axis=(2, 3)))
        error = factor * _BETWEEN_NODES * apart.max(axis=(2, 3)) + unseen[:, None] * peaks
    return replace(result, far_field=replace(samples, error=error), pattern=table)
