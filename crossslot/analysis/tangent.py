"""A design's result at fixed levels, and its straight continuation along some parameters."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from crossslot import caching
from crossslot.analysis import ports
from crossslot.analysis.cores import Cores
from crossslot.analysis.nudges import Nudge
from crossslot.analysis.outcome import plain_result
from crossslot.analysis.pinning import NodeLevels, model_at
from crossslot.analysis.refinement import Progress
from crossslot.analysis.slope import Probe, Slope, State
from crossslot.analysis.solutions import Solutions
from crossslot.analysis.tabulation import at_nodes_of
from crossslot.analysis.verdicts.quantities import OF_RADIATED_POWER
from crossslot.assembly.model import Model, Unknowns
from crossslot.assembly.variation import Moved
from crossslot.constants import LIGHT_SPEED, Array
from crossslot.netlist import Netlist
from crossslot.results.hemisphere import BY_POINT, resampled, table_waves
from crossslot.results.result import PatternTable, Result

# By name, the arrays of a result that specifications judge.
Arrays = dict[str, Array]

# From a netlist as it is written to the one that is solved, and the points of that one's sweep at
# which the pattern is wanted, if not all.
Sampling = Callable[[Netlist], tuple[Netlist, Array | None]]

_PARAMETERS_AT_ONCE = 8
_GROUPS = {
    **dict.fromkeys(("e_theta", "e_phi"), "far_field"),
    **dict.fromkeys(("e_x", "e_y"), "pattern"),
    "strengths": "peak_fields",
}


class Design:
    """Solved at every point of its sweep, or of its `sampling`, with no estimate of the error."""

    def __init__(
        self,
        netlist: Netlist,
        levels: int | NodeLevels,
        cores: Cores,
        sampling: Sampling | None = None,
    ) -> None:
        caching.trim()
        self._levels, self._cores = levels, cores
        self._sampling = sampling or (
            lambda other: (
                replace(other, frequency=netlist.frequency, far_field=netlist.far_field),
                None,
            )
        )
        self.netlist, pattern_points = self._sampling(netlist)
        k0 = math.tau * self.netlist.frequency / LIGHT_SPEED
        with cores.blas(is_large=False):
            self.model = model_at(self.netlist, (float(k0.min()), float(k0.max())), levels)
        self.solutions = Solutions(self.model, k0, cores, netlist.accuracy / 160)
        self._state = State.in_batches(self.solutions)
        self.result = plain_result(
            self.netlist, self.model, k0, self._state.response, cores, pattern_points=pattern_points
        )

    def tangent(
        self, names: Sequence[str], progress: Progress = lambda *_: None, is_checked: bool = False
    ) -> "Tangent":
        """Slopes that are not checked with a second step take half the time."""
        found: dict[str, Arrays] = {}
        for start in range(0, len(names), _PARAMETERS_AT_ONCE):
            alike: dict[Model, dict[str, Slope]] = defaultdict(dict)
            for name in names[start : start + _PARAMETERS_AT_ONCE]:
                progress("parameters", len(found), len(names))
                nudge = Nudge.of(self.netlist, name)
                if slope := self._slope(nudge, is_checked):
                    alike[slope.base][name], found[name] = slope, _excitation_slope(nudge)
                else:
                    near, far = self._solved(nudge.near), self._solved(nudge.far)
                    found[name] = {key: (far[key] - near[key]) / nudge.step for key in near}
            for base, slopes in alike.items():
                turns = [found[name].get("excitation", 0) for name in slopes]
                for name, arrays in zip(
                    slopes, self._swept(base, [*slopes.values()], turns), strict=True
                ):
                    found[name] |= arrays
        keys = set.intersection(*map(set, found.values()))
        return Tangent(self.result, {key: np.array([found[n][key] for n in names]) for key in keys})

    def _slope(self, nudge: Nudge, is_checked: bool) -> Slope | None:
        """None where both netlists must be solved, as for the peak of a field."""
        moved = self._sampling(nudge.far)[0]
        if self.result.peak_fields or not np.array_equal(moved.frequency, self.netlist.frequency):
            return None
        with self._cores.blas(is_large=False):
            slope = (Slope.checked if is_checked else Slope.quick)(self._probe, nudge)
        return slope if slope.variation else None

    @cached_property
    def _probe(self) -> Probe:
        return Probe(self.solutions)

    def _swept(self, base: Model, slopes: list[Slope], turns: list[Array | int]) -> list[Arrays]:
        """`turns` are the slopes of the excitation."""
        solutions = self.solutions if base is self.model else self.solutions.of(base)
        state = self._state if base is self.model else State.in_batches(solutions)
        batches = solutions.each_batch(
            lambda batch: self._changes(state.part(batch), slopes, turns), np.arange(len(state.k0))
        )
        return [
            {key: np.concatenate([part[key] for part in parts]) for key in parts[0]}
            for parts in zip(*(found for _, found in batches), strict=True)
        ]

    def _changes(self, state: State, slopes: list[Slope], turns: list[Array | int]) -> list[Arrays]:
        """A pattern needs the change of every unknown: one more solution, loaded by residuals."""
        variations = [slope.variation for slope in slopes if slope.variation]
        residuals = [each.residuals(state.k0, state.unknowns) for each in variations]
        found = [{"s": slope.at(state, own)} for slope, own in zip(slopes, residuals, strict=True)]
        if not (self.result.far_field or self._judges_radiation):
            return found
        loads = {
            label: np.concatenate([own.get(label, 0 * x) for own in residuals], axis=2)
            for label, x in state.unknowns.items()
            if any(label in own for own in residuals)
        }
        changes = slopes[0].base.network.solve_loaded(state.k0, loads) if loads else {}
        parts = {label: np.split(x, len(slopes), axis=2) for label, x in changes.items()}
        for i, (slope, variation) in enumerate(zip(slopes, variations, strict=True)):
            moved = {
                key: x + parts[key][i] if key in parts else x for key, x in state.unknowns.items()
            }
            near = self._radiated(variation.near, state.k0, state.unknowns, 0)
            far = self._radiated(variation.far, state.k0, moved, turns[i] * slope.step)
            found[i] |= {key: (far[key] - near[key]) / slope.step for key in near}
        return found

    @property
    def _judges_radiation(self) -> bool:
        quantities = {each.quantity for each in self.netlist.specifications}
        return bool(self.model.radiators and quantities.intersection(OF_RADIATED_POWER))

    def _radiated(self, moved: Moved, k0: Array, unknowns: Unknowns, turn: Array | float) -> Arrays:
        """With the excitation changed by `turn`."""
        model, own, found = moved.model, moved.all_carried(unknowns), {}
        shift = ports.deembedding(model, k0)
        if self._judges_radiation:
            found["radiation"] = model.radiated(k0, own) * shift[:, None] * shift.conj()[:, :, None]
        if not (self.netlist.far_field and self.result.far_field):
            return found
        radiator = model.radiators[0]
        fields = radiator.fields_of([own[label] for label in radiator.labels]) * shift[:, None]
        angles = map(np.radians, self.netlist.far_field)
        found["e_theta"], found["e_phi"] = radiator.far_field(fields, k0, *angles)
        if table := self.result.pattern:
            tabulated = math.tau * table.points / LIGHT_SPEED
            _, points, rows = np.intersect1d(k0, tabulated, return_indices=True)
            excitation = None if self.netlist.excitation is None else self.netlist.excitation + turn
            fields = fields[points] @ table_waves(self.result.ports, excitation, table.drives)
            part = _rows_of(table, rows)
            part = at_nodes_of(part, radiator, fields) if len(rows) else part
            found["e_x"], found["e_y"] = part.e_x, part.e_y
        return found

    def _solved(self, moved: Netlist) -> Arrays:
        """A pattern's table gets the nodes of this design's."""
        if moved is self.netlist:
            return _arrays(self.result)
        other = Design(moved, self._levels, self._cores, self._sampling)
        arrays, table = _arrays(other.result), self.result.pattern
        if table and (theirs := other.result.pattern):
            arrays["e_x"], arrays["e_y"] = resampled(theirs, table)
        return arrays


def _rows_of(table: PatternTable, rows: Array) -> PatternTable:
    return replace(table, **{name: getattr(table, name)[rows] for name in BY_POINT})


class Tangent:
    """`slopes` has the parameters along its first axes."""

    def __init__(self, result: Result, slopes: Arrays) -> None:
        self.result, self.slopes = result, slopes

    def at(self, moves: Array) -> Result:
        """After these `moves` of the parameters, to first order."""
        result, arrays = self.result, _arrays(self.result)
        for key, slopes in self.slopes.items():
            change = np.tensordot(moves, slopes, 1)
            values = _moved_s(arrays[key], change) if key == "s" else arrays[key] + change
            group = _GROUPS.get(key)
            changed = {group: replace(getattr(result, group), **{key: values})} if group else {}
            result = replace(result, **(changed or {key: values}))
        return result


def _excitation_slope(nudge: Nudge) -> Arrays:
    near, far = nudge.near.excitation, nudge.far.excitation
    return {} if near is None else {"excitation": (far - near) / nudge.step}


def _moved_s(s: Array, change: Array) -> Array:
    """In a two-port, 1/S21 and each S/S21 follow a straight line much further than S does: they
    are free of the resonances in its denominator."""
    if s.shape[1] != 2:
        return np.asarray(s + change)
    through, growth = s[:, 1:, :1], change[:, 1:, :1]
    scale = 1 - np.divide(growth, through, out=0 * through, where=abs(through) > 1e-9)
    return np.asarray(s + change / scale)


def _arrays(result: Result) -> Arrays:
    owners = {key: getattr(result, group) for key, group in _GROUPS.items()}
    owners |= dict.fromkeys(("s", "radiation", "excitation"), result)
    found = {key: getattr(owner, key, None) for key, owner in owners.items()}
    return {key: values for key, values in found.items() if values is not None}
