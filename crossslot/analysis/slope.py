"""The slope of S along one parameter: from the network's adjoint, eq. (44), and checked."""

from functools import partial
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from crossslot.analysis import ports
from crossslot.analysis.nudges import Nudge
from crossslot.analysis.pinning import model_at, node_levels
from crossslot.analysis.solutions import Solutions
from crossslot.assembly import Model, Response
from crossslot.assembly.model import Unknowns
from crossslot.assembly.variation import Moved, Variation, are_alike
from crossslot.constants import Array
from crossslot.errors import InputError

# A slope is clear if its checks agree to this share of it, or to this change of S over one step.
_CLEAR, LEAST_CHANGE = 2e-3, 1e-9
# Rounding leaves this in a difference of two S-matrices. An iterated one is solved to the second.
_ROUNDING, _ITERATED = 1e-12, 1e-9
# Without a third model, a difference of S keeps its curvature, and may be this far off.
_UNCORRECTED = 0.05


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
        """The state at every frequency."""
        batches = solutions.each_batch(partial(cls.at, solutions), np.arange(len(solutions.k0)))
        _, responses, *solved = zip(*(state for _, state in batches), strict=True)
        unknowns, adjoint = (
            {label: np.concatenate([part[label] for part in parts]) for label in parts[0]}
            for parts in solved
        )
        response = Response(*map(np.concatenate, zip(*responses, strict=True)))
        return cls(solutions.k0, response, unknowns, adjoint)


class Probe:
    """One frequency of a design, at which its slopes are checked."""

    def __init__(self, design: Solutions) -> None:
        self.design, self._index = design, np.array([len(design.k0) // 2])
        self.state = State.at(design, self._index)
        self._own_s: Array | None = None

    def state_of(self, model: Model) -> State:
        is_own = model is self.design.model
        return self.state if is_own else State.at(self.design.of(model), self._index)

    def s_of(self, model: Model) -> Array:
        if model is not self.design.model:
            return self.solved(model, self.state.k0)
        if self._own_s is None:
            self._own_s = self.solved(model, self.state.k0)
        return self._own_s

    def solved(self, model: Model, k0: Array) -> Array:
        """S at any frequencies, exact enough for its differences."""
        solutions = Solutions(model, k0, self.design.cores, _ITERATED)
        response = solutions.solved(np.arange(len(k0)))[0]
        return ports.scattering_matrix(model, k0, response)

    @property
    def noise(self) -> float:
        return _ITERATED if self.design.is_iterated else _ROUNDING


class Slope:
    """dS/dp from `models` that lie one `step` apart, at the levels of the design.

    The `variation` between the first two is written in the unknowns of the `base`: the design's own
    model, or the first moved one where moving changes the network, as when it breaks a symmetry.
    There is none where it contradicts the difference of their S, which is then taken instead.

    With three models, the second step is compared with the first. `doubt` is by how much those
    checks disagree at the probe, where the slope's largest entry has the `size`.
    """

    def __init__(self, probe: Probe, nudge: Nudge, count: int) -> None:
        design, self.step, self._probe = probe.design.model, nudge.step, probe
        self._first, self.models = _moved_models(design, nudge, count)
        self.base = design if are_alike(design, self.models[0]) else self.models[0]
        self.variation: Variation | None = None
        differences = np.diff([probe.s_of(each) for each in self.models], axis=0) / self.step
        direct, bend = self._at_the_design(differences), _spread(differences)
        self.size, self.doubt = float(abs(direct).max()), (self._first + 0.5) * bend
        if not all(are_alike(*pair) for pair in pairwise(self.models)):
            return
        moved, state = [Moved(each, self.base) for each in self.models], probe.state_of(self.base)
        variations = [Variation(*pair) for pair in pairwise(moved)]
        adjoint = np.array(
            [
                self._adjoint(each, state, each.residuals(state.k0, state.unknowns))
                for each in variations
            ]
        )
        miss = float(abs(adjoint[0] - direct).max())
        allowed = (_CLEAR if count > 2 else _UNCORRECTED) * self.size + 2 * bend
        if miss <= allowed + 4 * probe.noise / abs(self.step):
            # A resonance bends the differences of S, but not those of the network's matrices.
            third_order = 4 * bend**2 / max(self.size, 1e-300)
            self.variation = variations[0]
            self.doubt = (self._first + 0.5) * _spread(adjoint) + max(miss - third_order, 0)

    @classmethod
    def quick(cls, probe: Probe, nudge: Nudge) -> "Slope":
        """From one step, as a search needs it."""
        return cls(probe, nudge, 2)

    @classmethod
    def checked(cls, probe: Probe, nudge: Nudge) -> "Slope":
        """From the shortest steps that agree, or else from those that disagree least."""
        tried, refusals = [], []
        for each in chain([nudge], nudge.wider()):
            try:
                tried.append(slope := cls(probe, each, 3))
            except InputError as refusal:  # its last step leaves the parameter's range
                refusals.append(refusal)
                continue
            if slope.doubt <= max(_CLEAR * slope.size, LEAST_CHANGE / abs(nudge.step)):
                return slope
        if not tried:
            raise refusals[0]
        return min(tried, key=lambda each: each.doubt)

    def at(self, state: State, residuals: Unknowns | None = None) -> Array:
        """dS/dp `[F, N, N]`, from the base's `state`. `residuals` are the variation's for it."""
        if self.variation is None:
            solved = [self._probe.solved(each, state.k0) for each in self.models]
            return self._at_the_design(np.diff(solved, axis=0) / self.step)
        if residuals is None:
            residuals = self.variation.residuals(state.k0, state.unknowns)
        return self._adjoint(self.variation, state, residuals)

    def _at_the_design(self, differences: Array) -> Array:
        """The differences hold in the middles of their steps, and are extrapolated from there."""
        return np.asarray(differences[0] - (self._first + 0.5) * (differences[-1] - differences[0]))

    def _adjoint(self, variation: Variation, state: State, residuals: Unknowns) -> Array:
        waves = state.response.waves
        waves = waves[:, : waves.shape[2]]
        change = sum((state.adjoint[label].mT @ rows for label, rows in residuals.items()), 0)
        near, far = (_shifts(each.model, state.k0) for each in (variation.near, variation.far))
        return np.asarray((change * near + waves * (far - near)) / self.step)


def _moved_models(design: Model, nudge: Nudge, count: int) -> tuple[int, list[Model]]:
    """So many models a step apart, and the number of steps from the design to the first."""
    build = partial(model_at, band=design.plan.band, levels=node_levels(design))
    first = nudge.first
    models = [build(nudge.moved(first)) if first else design]
    build = partial(build, like=models[0].plan)
    models.append(build(nudge.moved(first + 1)))
    if not are_alike(*models):  # sizes tie at the first
        first, models = first + 1, models[1:]
    return first, models + [build(nudge.moved(first + i)) for i in range(len(models), count)]


def _spread(slopes: Array) -> float:
    return float(abs(slopes[-1] - slopes[0]).max())


def _shifts(model: Model, k0: Array) -> Array:
    if not any(port.deembed for port in model.plan.circuit.ports):
        return np.ones(1)
    shift = ports.deembedding(model, k0)
    return np.asarray(shift[:, None] * shift[:, :, None])
