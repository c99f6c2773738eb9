"""A design's result at fixed levels, and its straight continuation along some parameters."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from crossslot import caching
from crossslot.analysis import ports
from crossslot.analysis.cores import Cores
from crossslot.analysis.nudges import Nudge
from crossslot.analysis.outcome import plain_result, radiated_fields
from crossslot.analysis.pinning import NodeLevels, model_at
from crossslot.analysis.sensitivity import Slope, State
from crossslot.analysis.solutions import Solutions
from crossslot.assembly.model import Unknowns
from crossslot.assembly.variation import Moved
from crossslot.constants import LIGHT_SPEED, Array
from crossslot.netlist import Netlist
from crossslot.results.result import Result

# By name, the arrays of a result that specifications judge.
Arrays = dict[str, Array]

_GROUPS = {"e_theta": "far_field", "e_phi": "far_field", "strengths": "peak_fields"}


class Design:
    """Solved at every point of its sweep, with no estimate of the error."""

    def __init__(self, netlist: Netlist, levels: NodeLevels, cores: Cores) -> None:
        caching.trim()
        self.netlist, self._levels, self._cores = netlist, levels, cores
        k0 = math.tau * netlist.frequency / LIGHT_SPEED
        with cores.blas(is_large=False):
            self.model = model_at(netlist, (float(k0.min()), float(k0.max())), levels)
        self._solutions = Solutions(self.model, k0, cores, netlist.accuracy / 160)
        self._state = State.in_batches(self._solutions)
        self.result = plain_result(netlist, self.model, k0, self._state.response, cores)

    def tangent(self, names: Sequence[str]) -> "Tangent":
        with self._cores.blas(is_large=False):
            slopes = [self._slopes(Nudge.of(self.netlist, name)) for name in names]
        return Tangent(self.result, {key: np.array([s[key] for s in slopes]) for key in slopes[0]})

    def _slopes(self, nudge: Nudge) -> Arrays:
        """The peak of a field has no adjoint, and is solved twice."""
        is_plain = nudge.keeps_sweep and not self.result.peak_fields
        slope = Slope(self.model, nudge) if is_plain else None
        if not (slope and slope.variation):
            near, far = (_arrays(self._solved(each)) for each in (nudge.near, nudge.far))
            return {key: (far[key] - near[key]) / nudge.step for key in near}
        state = self._state
        if slope.base is not self.model:
            state = State.in_batches(self._solutions.of(slope.base))
        residuals = slope.variation.residuals(state.k0, state.unknowns)
        found = {"s": slope.of_s(state, residuals)}
        if nudge.near.excitation is not None:
            found["excitation"] = (nudge.far.excitation - nudge.near.excitation) / nudge.step
        if self.model.radiators:
            change = slope.base.network.solve_loaded(state.k0, residuals) if residuals else {}
            moved = {label: x + change.get(label, 0) for label, x in state.unknowns.items()}
            near = self._radiated(slope.variation.near, state.unknowns)
            far = self._radiated(slope.variation.far, moved)
            found |= {key: (far[key] - near[key]) / nudge.step for key in near}
        return found

    def _radiated(self, moved: Moved, unknowns: Unknowns) -> Arrays:
        model, k0, own = moved.model, self._state.k0, moved.all_carried(unknowns)
        shift = ports.deembedding(model, k0)
        found = {"radiation": model.radiated(k0, own) * shift[:, None] * shift.conj()[:, :, None]}
        if self.result.far_field:
            fields = np.concatenate([own[label] for label in model.radiators[0].labels], axis=1)
            far = radiated_fields(self.netlist, model, k0, fields * shift[:, None], self._cores)[0]
            assert far is not None
            found |= {"e_theta": far.e_theta, "e_phi": far.e_phi}
        return found

    def _solved(self, moved: Netlist) -> Result:
        """At the points of its sweep that stand for this design's."""
        if moved is self.netlist:
            return self.result
        points = np.flatnonzero(np.isin(self._whole_sweep, self.netlist.frequency))
        alike = replace(moved, frequency=moved.frequency[points], far_field=self.netlist.far_field)
        return Design(alike, self._levels, self._cores).result

    @cached_property
    def _whole_sweep(self) -> Array:
        return self.netlist.with_parameters({}).frequency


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
