"""From a netlist to the field inside it."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from crossslot import caching
from crossslot.analysis import ports
from crossslot.analysis.cores import Cores
from crossslot.analysis.cost import cost_at, plan_of
from crossslot.analysis.inner_field import InnerField, Scene
from crossslot.analysis.peak import Peak, PeakSearch, instantaneous
from crossslot.analysis.refinement import Progress, Refinement
from crossslot.analysis.solutions import Solutions
from crossslot.assembly import Levels, Model
from crossslot.assembly.model import Unknowns
from crossslot.constants import AIR_BREAKDOWN, FREE_SPACE_IMPEDANCE, LIGHT_SPEED, Array
from crossslot.errors import GeometryError, InputError, Place, Problem
from crossslot.netlist import Netlist
from crossslot.results.drive import Drive, waves_into
from crossslot.results.result import PeakFields
from crossslot.space.air import METAL
from crossslot.space.volumes import unit_grid
from crossslot.structure.placing import open_loops

# Levels rise until the field at a probe changes by less than this share, or the next would take so
# many seconds;
_PROBE_CHANGE, _PROBE_SECONDS = 0.01, 25
# and the same for the peak. Beside an edge, levels below this one may agree by chance.
_PEAK_CHANGE, _PEAK_SECONDS = 0.01, 6
_EDGE_LEVEL, _EDGE_SECONDS = 3, 2
_WORTH_A_WARNING = 0.03
# Where E or H has a null, its change counts against this share of the other.
_NULL = 0.1
# A mesh has so many points a wavelength, unless that makes more than these.
_PER_WAVELENGTH, _MOST_POINTS = 40, 150_000


@dataclass(frozen=True, eq=False)
class Field:
    """At `frequency` in Hz, for `power` watts. Points are in metres, in the axes of `draw`.
    `peak_change` is the share by which the peak differs from that of the level before."""

    frequency: float
    power: float
    peak: Peak
    peak_change: float
    warnings: tuple[str, ...]
    inner: InnerField
    _coarser: InnerField

    def at(self, points: ArrayLike) -> tuple[Array, Array]:
        """The complex amplitudes of E in V/m and of H in A/m, at `[..., 3]` points. They are NaN
        in metal, and in a block that has no field."""
        places = _positions(points)
        electric, magnetic = math.sqrt(self.power) * self.inner.at(places.reshape(-1, 3))
        return electric.reshape(places.shape), magnetic.reshape(places.shape)

    def change_at(self, points: ArrayLike) -> Array:
        """The share by which E or H differs from that of the level before."""
        places = _positions(points)
        return _change(self.inner, self._coarser, places.reshape(-1, 3)).reshape(places.shape[:-1])

    def block_at(self, point: ArrayLike) -> str:
        """Raises an InputError if there is no field at this point."""
        return _block_at(self.inner, _positions(point).reshape(3))

    def breakdown_power(self, limit: float = AIR_BREAKDOWN) -> float:
        """In watts: that at which the peak reaches `limit` V/m."""
        return self.power * (limit / self.peak.field) ** 2 if self.peak.field else math.inf

    def write_vtu(self, path: str | os.PathLike[str]) -> None:
        """The field on a mesh of the air, for ParaView (extra `vtu`)."""
        from crossslot.formats.vtu import write_vtu

        air = self.inner.scene.air
        charts = [
            (number, chart)
            for number, volume in enumerate(air.volumes)
            for chart in volume.charts
            if self.inner.has_field(volume.region)
        ]
        step = LIGHT_SPEED / self.frequency / _PER_WAVELENGTH
        while sum(chart.counts(step).prod() - 27 for _, chart in charts) > _MOST_POINTS:
            step *= 1.1
        shapes = [tuple(chart.counts(step).tolist()) for _, chart in charts]
        points = np.concatenate([chart.place(unit_grid(chart.counts(step))) for _, chart in charts])
        numbers = np.repeat([number for number, _ in charts], np.prod(shapes, axis=1))
        values = math.sqrt(self.power) * self.inner.at(points, numbers)
        write_vtu(Path(path), points, shapes, {"E": values[0], "H": values[1]})


def solve_field(
    netlist: Netlist,
    frequency: float,
    *,
    power: float = 1.0,
    drive: Drive = None,
    accuracy: float | None = None,
    edge_distance: float | None = None,
    probes: ArrayLike = (),
    jobs: int | None = None,
    progress: Progress | None = None,
) -> Field:
    """The field for `power` watts into `drive`, at a `frequency` in Hz.

    It is refined until S has its `accuracy`, and then, as far as that is quick, until the peak and
    the field at the `probes` settle. The peak keeps `edge_distance` from every sharp edge.
    """
    for name, value in (
        ("frequency", frequency),
        ("power", power),
        ("edge distance", edge_distance),
    ):
        if value is not None and not 0 < value < math.inf:
            raise InputError(f"the {name} must be a finite number above 0, not {value:g}")
    caching.trim()
    single, cores = replace(netlist, frequency=np.array([frequency])), Cores(jobs)
    k0, points = math.tau * single.frequency / LIGHT_SPEED, _positions(probes).reshape(-1, 3)
    waves = waves_into(netlist.circuit.labels, netlist.excitation, drive)
    try:
        plan = plan_of(single)
        report = progress or (lambda *_: None)
        refinement = Refinement(plan, k0, accuracy or netlist.accuracy, True, None, cores, report)
        refined = refinement.run()
    except GeometryError as refusal:
        raise InputError(Problem(str(refusal), Place(str(netlist.path or "")))) from refusal
    _require_power(refined.model, k0, waves)
    scene = Scene(refined.model, k0[0], edge_distance)

    def field_of(solutions: Solutions) -> InnerField:
        solutions.keep(np.arange(1))
        return _driven(scene, solutions.model, k0, solutions.unknowns(np.arange(1)), waves)

    coarse, fine = (field_of(each.solutions) for each in (refined.coarse, refined.fine))
    for point in points:
        _block_at(fine, point)
    find_peak = PeakSearch()
    while True:
        report("field", 0, 1)
        with cores.blas(is_large=False):
            peak = find_peak(fine)
            peak_change, change = _peak_change(peak, coarse), _change(fine, coarse, points)
        if not (levels := _finer(fine, peak, peak_change, points[change > _PROBE_CHANGE])):
            break
        with cores.blas(is_large=True):
            coarse, fine = fine, field_of(Solutions(Model(plan, levels), k0, cores, 1e-7))
    warnings = [*map(str, (*netlist.warnings, *open_loops(netlist.circuit)))]
    warnings += [
        f"the block '{name}' has no field, and is left out" for name in fine.blocks_without_field
    ]
    if refined.error.max() > refinement.accuracy:
        warnings.append(f"S misses its accuracy: the estimated error is {refined.error.max():.1e}")
    if change.max(initial=0) > _PROBE_CHANGE or peak_change > _WORTH_A_WARNING:
        share = 100 * change.max(initial=peak_change)
        warnings.append(
            f"the last level changed the field by {share:.2g} %; ask for a finer accuracy"
        )
    peak = replace(peak, field=peak.field * math.sqrt(power))
    return Field(frequency, power, peak, peak_change, tuple(warnings), fine, coarse)


def _finer(
    field: InnerField, peak: Peak, peak_change: float, unsettled_probes: Array
) -> Levels | None:
    """One level more around the peak and those probes, as far as they need it and that is quick."""
    plan, levels, air = field.model.plan, field.model.levels, field.scene.air

    def groups_around(points: Array) -> set[int]:
        regions = (air.volumes[number].region for number in air.locate(points))
        nodes = (node for each in regions for node in (each, *(a.index for a in each.apertures)))
        return {plan.group_of[node] for node in nodes if node in plan.group_of}

    at_peak = groups_around(peak.place[None])
    is_early = peak.edge_distance and min((levels[i] for i in at_peak), default=9) < _EDGE_LEVEL
    for chosen, seconds in (
        (groups_around(unsettled_probes), _PROBE_SECONDS),
        (at_peak, _PEAK_SECONDS if peak_change > _PEAK_CHANGE else _EDGE_SECONDS * bool(is_early)),
    ):
        finer = plan.raised(levels, chosen)
        if seconds and finer != levels and cost_at(plan, finer, 1).seconds < seconds:
            return finer
    return None


def peak_fields(
    netlist: Netlist, model: Model, k0: Array, cores: Cores, progress: Progress
) -> PeakFields:
    """For one watt, as far as the `breakdown_power` specifications need them."""
    wanted = [each for each in netlist.specifications if each.quantity == "breakdown_power"]
    labels, sources = netlist.circuit.labels, list(dict.fromkeys(each.source for each in wanted))
    drives = [None if source is None else labels[source] for source in sources]
    indices = np.flatnonzero(np.any([each.covers(netlist.frequency) for each in wanted], axis=0))
    waves = [waves_into(labels, netlist.excitation, drive) for drive in drives]
    strengths = peak_strengths(model, k0[indices], waves, cores, progress)
    names = tuple(drive or "excitation" for drive in drives)
    return PeakFields(netlist.frequency[indices], names, strengths)


def peak_strengths(
    model: Model, k0: Array, drives: Sequence[Array], cores: Cores, progress: Progress
) -> Array:
    """`[F, drives]`: the largest field in V/m, for each set of incident waves of one watt."""
    solutions, strengths = Solutions(model, k0, cores, 1e-6), []
    for index in range(len(k0)):
        progress("peak field", index, len(k0))
        ((_, (_, unknowns)),) = solutions.solve(np.array([index]))
        scene = Scene(model, k0[index])
        with cores.blas(is_large=False):
            fields = (_driven(scene, model, k0[[index]], unknowns, waves) for waves in drives)
            strengths.append([PeakSearch()(each).field for each in fields])
    return np.reshape(strengths, (len(k0), len(drives)))


def _driven(scene: Scene, model: Model, k0: Array, unknowns: Unknowns, waves: Array) -> InnerField:
    """The `waves` have their phase at the reference planes, and their power at the ports."""
    waves = waves * np.exp(1j * np.angle(ports.deembedding(model, k0)[0]))
    return InnerField(scene, model, k0[0], {label: x[0] @ waves for label, x in unknowns.items()})


def _positions(points: ArrayLike) -> Array:
    places = np.asarray(points, float)
    if not places.size:
        return np.zeros((0, 3))
    if places.shape[-1:] != (3,) or not np.isfinite(places).all():
        raise InputError("a point is three finite numbers: x, y and z")
    return places


def _require_power(model: Model, k0: Array, waves: Array) -> None:
    cutoffs = ports.cutoff_wavenumbers(model)
    for i in np.flatnonzero((waves != 0) & (cutoffs[: len(waves)] >= k0)).tolist():
        raise InputError(
            f"no power enters {model.plan.circuit.labels[i]}, which is cut off below "
            f"{cutoffs[i] * LIGHT_SPEED / math.tau / 1e9:.6g} GHz"
        )


def _block_at(field: InnerField, point: Array) -> str:
    air = field.scene.air
    (number,) = air.locate(point[None])
    place = f"the point {_in_mm(point)} mm"
    if number == METAL:
        low, high = map(_in_mm, air.bounds)
        raise InputError(
            f"{place} lies in metal, or outside; the air reaches from {low} to {high} mm"
        )
    block = air.volumes[number].block_at(point)
    if not field.has_field(air.volumes[number].region):
        raise InputError(f"{place} lies in the block '{block}', which has an S-matrix but no field")
    return block


def _in_mm(point: Array) -> str:
    return "(" + ", ".join(f"{round(1e3 * value, 6) + 0:.5g}" for value in point) + ")"


def _peak_change(peak: Peak, other: InnerField) -> float:
    before = instantaneous(other.at(peak.place[None])[0, 0])
    return float(abs(before - peak.field) / max(peak.field, 1e-300))


def _change(fine: InnerField, coarse: InnerField, points: Array) -> Array:
    new, old = (
        each.at(points) * np.array([1, FREE_SPACE_IMPEDANCE])[:, None, None]
        for each in (fine, coarse)
    )
    sizes = np.linalg.norm(new, axis=2)
    scale = np.maximum(sizes, _NULL * sizes[::-1]) + 1e-300
    return np.asarray((np.linalg.norm(new - old, axis=2) / scale).max(axis=0))
