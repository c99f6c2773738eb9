"""The slopes of S over a sweep, with an estimate of their error."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial

import numpy as np

from crossslot.analysis import ports
from crossslot.analysis.data_errors import edge_loss_error
from crossslot.analysis.nudges import Nudge
from crossslot.analysis.refinement import Progress
from crossslot.analysis.sampled import Sampled
from crossslot.analysis.slope import LEAST_CHANGE, Probe, Slope, State
from crossslot.analysis.solutions import Solutions
from crossslot.analysis.sweep import is_cheap
from crossslot.assembly import Model
from crossslot.constants import Array
from crossslot.results.result import Sensitivity

# Of the interpolation, as a share of a parameter's largest slope.
_TOLERANCE = 1e-4
# A slope goes as the square of the field inside, whose relative error is about that of S.
_PER_ERROR_OF_S = 2.0
# A slope whose error is above this share of its largest value draws a warning.
_DOUBTFUL = 0.05


def sensitivity_of(
    fine: Solutions,
    coarse: Model,
    factor: float,
    error_of_s: Array,
    nudges: Sequence[Nudge],
    every_point: bool,
    progress: Progress,
) -> Sensitivity:
    """The slopes of the `fine` model. As for S, their error is `factor` times their distance from
    those of the `coarse` one. What their own checks and their interpolation leave comes on top."""
    report, own, compared = partial(progress, "sensitivities"), [], []
    with fine.cores.blas(is_large=False):
        probe = Probe(fine)
        coarser = probe if coarse is fine.model else Probe(fine.of(coarse))
        for done, nudge in enumerate(nudges):
            progress("parameters", done, len(nudges))
            own.append(slope := Slope.checked(probe, nudge))
            compared.append(slope if coarser is probe else _to_compare(slope, coarser, nudge))
    sweep = _SlopeSweep(fine, own, report)
    slopes = sweep.complete(every_point, _TOLERANCE)
    sizes = abs(slopes).max(axis=(2, 3))
    doubts, probed = np.transpose([(each.doubt, each.size) for each in own])
    error = doubts * np.maximum(sizes / np.maximum(probed, doubts + 1e-300), 1)
    error += (
        sweep.error[:, None] * sizes.max(axis=0) + _PER_ERROR_OF_S * error_of_s[:, None] * sizes
    )
    # What an approximate model leaves out may change as fast as the parameter itself does.
    left_out = sum(solver.model_error for solver in fine.model.plan.solvers.values())
    error += left_out / np.array([nudge.scale for nudge in nudges])
    error += edge_loss_error(fine.model) * sizes * [nudge.changes_metal for nudge in nudges]
    if coarser is not probe:
        others = _SlopeSweep(coarser.design, compared, report).complete(every_point, 5 * _TOLERANCE)
        error += factor * abs(slopes - others).max(axis=(2, 3))
    return Sensitivity(tuple(nudge.name for nudge in nudges), slopes, error)


def _to_compare(fine: Slope, coarse: Probe, nudge: Nudge) -> Slope:
    """One step is enough for the coarse model, unless its slope is far from the fine one."""
    quick = Slope.quick(coarse, nudge)
    is_near = abs(quick.size - fine.size) <= _DOUBTFUL * fine.size
    return quick if is_near else Slope.checked(coarse, nudge)


def doubtful_slopes(sensitivity: Sensitivity, nudges: Sequence[Nudge]) -> Iterator[str]:
    """A warning for each parameter whose slope is poorly known, unless it is next to none."""
    assert sensitivity.error is not None
    sizes, errors = abs(sensitivity.s).max(axis=(0, 2, 3)), sensitivity.error.max(axis=0)
    for nudge, size, error in zip(nudges, sizes, errors, strict=True):
        if error > max(_DOUBTFUL * size, LEAST_CHANGE / abs(nudge.step)):
            yield (
                f"the slope along '{nudge.name}' is doubtful: its largest is {size:.2g}, and its "
                f"estimated error {error:.2g}. A finer accuracy lowers that, unless S has a corner "
                "there"
            )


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

    def complete(self, every_point: bool, tolerance: float) -> Array:
        """The slopes, `[F, P, to, from]`."""
        model, count = self._design.model, len(self.k0)
        if every_point or not model.plan.is_analytic or is_cheap(model.network, count):
            self._solve(np.arange(count))
        else:
            self._solve(np.linspace(0, count - 1, 4).round().astype(int))
            sizes = abs(self._values).reshape(count, len(self._slopes), -1).max(axis=(0, 2))
            least = [LEAST_CHANGE / abs(slope.step) for slope in self._slopes]
            self._scales[:, 0, 0] = np.maximum(sizes, least)
            self._values /= np.repeat(self._scales, self._shape[1] ** 2)
            self._interpolate_between(ports.cutoff_wavenumbers(model), tolerance)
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
            is_own = slope.base is self._design.model or slope.variation is None
            found.append(
                slope.at(design if is_own else State.at(self._design.of(slope.base), indices))
            )
        return np.stack(found, axis=1)
