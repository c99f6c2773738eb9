"""Steps that lower a set of excesses, within a box, on a model that is cheap to evaluate."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from crossslot.constants import Array

# Least squares aim a little inside each bound.
FIRST_AIM = -0.2
_DIFFERENCE_STEP = 1e-5
# A slight pull, so that a parameter which changes nothing stays where it is.
_STAY = 1e-5
# Newton's method aims at the first gap of duality; where rounding stops it, the second will do.
_MOST_NEWTON_STEPS, _LEAST_GAP, _FAIR_GAP = 80, 1e-12, 1e-7
_SHORTEST_STEP = 1e-7

Excesses = Callable[[Array], Array]


class UnsolvedProgrammeError(ArithmeticError):
    """Newton's method did not reach the least value of a quadratic programme."""


class Descent(NamedTuple):
    """The best `move` that was found, and its `merit`. If a step could not be planned, it
    `has_failed`, and a better move may exist."""

    move: Array
    merit: float
    has_failed: bool = False


class Goal(NamedTuple):
    """The `merit` of some excesses, and the `step` that would make it least if they were linear:
    from the excesses, their slopes, and the step's lower and upper bounds."""

    merit: Callable[[Array], float]
    step: Callable[[Array, Array, Array, Array], Array]


def _least_squares_step(excess: Array, slopes: Array, low: Array, high: Array) -> Array:
    misses, rows = excess - FIRST_AIM, excess > FIRST_AIM
    scaled = slopes[rows] / max(np.linalg.norm(misses[rows]), 1e-300)
    linear = scaled.T @ misses[rows] / max(np.linalg.norm(misses[rows]), 1e-300)
    box = np.eye(len(low))
    return quadratic_programme(
        scaled.T @ scaled + _STAY * box, linear, np.vstack([box, -box]), np.append(high, -low)
    )


def _minimax_step(excess: Array, slopes: Array, low: Array, high: Array) -> Array:
    """Minimise t, with every excess below t. Rows that cannot become the largest are left out."""
    reach = abs(slopes) @ np.maximum(-low, high)
    rows, axes = excess + reach >= (excess - reach).max(), np.eye(len(low) + 1)
    ceiling = np.column_stack([slopes[rows], -np.ones(rows.sum())])
    return quadratic_programme(
        _STAY * axes[:-1].T @ axes[:-1],
        axes[-1],
        np.vstack([ceiling, axes[:-1], -axes[:-1]]),
        np.concatenate([excess.max() - excess[rows], high, -low]),
    )[:-1]


def quadratic_programme(curvature: Array, linear: Array, matrix: Array, bounds: Array) -> Array:
    """The least of x `curvature` x / 2 + `linear` x, with `matrix` x <= `bounds`, by a primal-dual
    interior-point method. Loading SciPy's solvers would take longer than most searches spend here.
    """
    x, slack, dual = np.zeros(len(linear)), np.maximum(bounds, 1.0), np.ones(len(bounds))
    for _ in range(_MOST_NEWTON_STEPS):
        gap, outside = slack @ dual / len(bounds), matrix @ x + slack - bounds
        if not _LEAST_GAP <= (left := max(gap, abs(outside).max())) < np.inf:
            break
        pull = (0.1 * gap + dual * outside) / slack
        system = curvature + matrix.T @ (matrix * (dual / slack)[:, None])
        move = np.linalg.lstsq(system, -curvature @ x - linear - matrix.T @ pull, 1e-15)[0]
        more_slack = -outside - matrix @ move
        more_dual = (0.1 * gap - dual * more_slack) / slack - dual
        share = 1 / max(1, (-more_slack / slack).max() / 0.99, (-more_dual / dual).max() / 0.99)
        x, slack, dual = x + share * move, slack + share * more_slack, dual + share * more_dual
    if not left < _FAIR_GAP:
        raise UnsolvedProgrammeError
    return x


LEAST_SQUARES = Goal(
    lambda excess: float(np.linalg.norm(np.maximum(excess - FIRST_AIM, 0))), _least_squares_step
)
MINIMAX = Goal(lambda excess: float(excess.max()), _minimax_step)


def descend(model: Excesses, goal: Goal, low: Array, high: Array, rounds: int) -> Descent:
    """From the origin, which lies in the box, in so many `rounds`. A step is shortened until it
    gains; if none does, the model has its least there."""
    x, reach = np.zeros(len(low)), float(np.max(high - low))
    excess, has_failed = model(x), False
    for _ in range(rounds):
        ahead = [model(x + _DIFFERENCE_STEP * axis) for axis in np.eye(len(x))]
        slopes, gain = (np.transpose(ahead) - excess[:, None]) / _DIFFERENCE_STEP, 0.0
        while reach > _SHORTEST_STEP:
            try:
                step = goal.step(
                    excess, slopes, np.maximum(low - x, -reach), np.minimum(high - x, reach)
                )
            except UnsolvedProgrammeError:
                reach, gain, has_failed = reach / 10, 0.0, True
                continue
            trial = model(x + step)
            gain, hoped = (
                goal.merit(excess) - goal.merit(e) for e in (trial, excess + slopes @ step)
            )
            if gain > 0.1 * hoped or hoped <= _SHORTEST_STEP:
                break
            reach = float(abs(step).max()) / 3
        if gain <= 0:
            break
        x, excess = x + step, trial
        if gain > 0.9 * hoped and abs(step).max() < 0.999 * reach:
            break
    return Descent(x, goal.merit(excess), has_failed)
