"""dS/dp from the network's adjoint, eq. (44)."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from crossslot.analysis import ports
from crossslot.analysis.nudges import Nudge
from crossslot.analysis.pinning import model_at, node_levels
from crossslot.analysis.sampled import Sampled
from crossslot.analysis.solutions import Solutions
from crossslot.analysis.sweep import is_cheap
from crossslot.assembly import Model, Response
from crossslot.assembly.model import Unknowns
from crossslot.assembly.variation import Moved, Variation, are_alike
from crossslot.constants import Array

# Of the interpolation, as a share of a parameter's largest slope.
_TOLERANCE = 1e-4
# No slope is resolved that changes S by less over its step.
_LEAST_CHANGE = 1e-9


class State(NamedTuple):
    """A model's solution and adjoint solution at some frequencies."""

    k0: Array
    response: Response
    unknowns: Unknowns
    adjoint: Unknowns

    @classmethod
    def at(cls, solutions: Solutions, indices: Array) -> "State":
        response, unknowns = solutions.solved(indices)
        is_own = solutions.model.plan.is_reciprocal
        adjoint = unknowns if is_own else solutions.solved(indices, unknowns, transposed=True)[1]
        return cls(solutions.k0[indices], response, unknowns, adjoint)

    def part(self, indices: Array) -> "State":
        unknowns, adjoint = (
            {label: values[indices] for label, values in each.items()}
            for each in (self.unknowns, self.adjoint)
        )
        response = Response(*(each[indices] for each in self.response))
        return State(self.k0[indices], response, unknowns, adjoint)

    @classmethod
    def in_batches(cls, solutions: Solutions) -> "State":
        """At every frequency."""
        batches = solutions.each_batch(partial(cls.at, solutions), np.arange(len(solutions.k0)))
        _, responses, *solved = zip(*(state for _, state in batches), strict=True)
        unknowns, adjoint = (
            {label: np.concatenate([part[label] for part in parts]) for label in parts[0]}
            for parts in solved
        )
        response = Response(*map(np.concatenate, zip(*responses, strict=True)))
        return cls(solutions.k0, response, unknowns, adjoint)


class Slope:
    """Along one parameter. It is written in the unknowns of the `base`: the design's own model, or
    the nearer moved one where moving changes the network, as when it breaks a symmetry. Where even
    the two moved networks differ, there is no `variation`, and both are solved."""

    def __init__(self, design: Model, nudge: Nudge) -> None:
        build = partial(model_at, band=design.plan.band, levels=node_levels(design))
        self.near = design if nudge.near is nudge.netlist else build(nudge.near)
        build = partial(build, like=self.near.plan)
        self.step, self.far = nudge.step, build(nudge.far)
        if not are_alike(self.near, self.far):
            self.near, self.far = self.far, build(nudge.beyond)
        self.base = design if are_alike(design, self.near) else self.near
        self.variation = (
            Variation(Moved(self.near, self.base), Moved(self.far, self.base))
            if are_alike(self.near, self.far)
            else None
        )

    def of_s(self, state: State, residuals: Unknowns) -> Array:
        """`[F, N, N]`, from the base's `state` and the variation's `residuals` for it."""
        waves = state.response.waves
        waves = waves[:, : waves.shape[2]]
        change = sum((state.adjoint[label].mT @ rows for label, rows in residuals.items()), 0)
        near, far = (_shifts(each, state.k0) for each in (self.near, self.far))
        return np.asarray((change * near + waves * (far - near)) / self.step)


def _shifts(model: Model, k0: Array) -> Array:
    if not any(port.deembed for port in model.plan.circuit.ports):
        return np.ones(1)
    shift = ports.deembedding(model, k0)
    return np.asarray(shift[:, None] * shift[:, :, None])


def swept_slopes(
    solutions: Solutions,
    nudges: Sequence[Nudge],
    every_point: bool,
    progress: Callable[[str, int, int], None],
) -> Array:
    """`[F, P, to, from]`"""
    slopes = []
    with solutions.cores.blas(is_large=False):
        for done, nudge in enumerate(nudges):
            progress("parameters", done, len(nudges))
            slopes.append(Slope(solutions.model, nudge))
    sweep = _SlopeSweep(solutions, slopes, partial(progress, "sensitivities"))
    return sweep.complete(every_point)


class _SlopeSweep(Sampled):
    def __init__(
        self, solutions: Solutions, slopes: list[Slope], report: Callable[[int, int], None]
    ) -> None:
        super().__init__(solutions.k0)
        self._design, self._slopes, self._report = solutions, slopes, report
        count = len(solutions.model.plan.circuit.labels)
        self._shape = len(slopes), count, count
        self._values = np.zeros((len(self.k0), len(slopes) * count**2), complex)
        self._scales = np.ones((len(slopes), 1, 1))

    def complete(self, every_point: bool) -> Array:
        model, count = self._design.model, len(self.k0)
        if every_point or not model.plan.is_analytic or is_cheap(model.network, count):
            self._solve(np.arange(count))
        else:
            self._solve(np.linspace(0, count - 1, 4).round().astype(int))
            sizes = abs(self._values).reshape(count, len(self._slopes), -1).max(axis=(0, 2))
            least = [_LEAST_CHANGE / abs(slope.step) for slope in self._slopes]
            self._scales[:, 0, 0] = np.maximum(sizes, least)
            self._values /= np.repeat(self._scales, self._shape[1] ** 2)
            self._interpolate_between(ports.cutoff_wavenumbers(model), _TOLERANCE)
        return self._values.reshape(count, *self._shape) * self._scales

    def _solve(self, indices: Array) -> None:
        indices = np.unique(indices[self.error[indices] > 0])
        for batch, slopes in self._design.each_batch(self._slopes_at, indices):
            self._values[batch] = (slopes / self._scales).reshape(len(batch), -1)
            self.error[batch] = 0
            self._report(int(np.sum(self.error == 0)), len(self.k0))

    def _slopes_at(self, indices: Array) -> Array:
        design, found = State.at(self._design, indices), []
        for slope in self._slopes:
            is_own = slope.base is self._design.model
            state = design if is_own else State.at(self._design.of(slope.base), indices)
            if slope.variation:
                found.append(slope.of_s(state, slope.variation.residuals(state.k0, state.unknowns)))
            else:
                near, far = (
                    ports.scattering_matrix(model, state.k0, model.solve(state.k0))
                    for model in (slope.near, slope.far)
                )
                found.append((far - near) / slope.step)
        return np.stack(found, axis=1)
